"""Semi-Lagrangian advection: each quantity of a block of waves, multiplied by its factors Φ and Φt."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.advection import fetching_factors
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, MassColumn
from si_model.core.model.kernels.lanes import (
    WIDTH,
    Lanes,
    Slab,
    aligned_zeros,
    broadcast,
    inlined,
    slab,
    swapped,
)
from si_model.core.model.kernels.tables import records
from si_model.support.arrays import Array

# The fields of a slab of factors: their real parts and ∓ their imaginary parts, at full levels and half
# levels.
FULL, HALF = 0, 2


def fetching_levels(case: Case, column: Column) -> Array:
    """(L + 1,) records.

    The advected w at a layer's top is `from_own` · its unknown + `from_below` · the w below.
    """
    in_mass, own = isinstance(column, MassColumn), np.ones(column.size + 1)
    if sums := in_mass and case.advection.vertical == "w":
        own[:-1] = column.depth / column.carried.vertical
    return records(from_own=own, to_own=1 / own, from_below=sums, temperature_at=FULL if in_mass else HALF)


def fetching_slabs(case: Case, column: Column, span: float, k: Array) -> Array:
    """Φ and Φt, (2 × blocks, 4, L + 1, WIDTH), for waves whose k is (blocks, WIDTH / 2)."""
    assert column.wind is not None
    full = np.r_[column.wind, column.surface_wind if isinstance(column, MassColumn) else 0]
    half = np.r_[full[0], (full[1:-1] + full[:-2]) / 2, 0] if case.advection.vertical == "w" else full
    slabs = aligned_zeros((len(k), 2, 4, full.size, WIDTH))
    for field, wind in ((FULL, full), (HALF, half)):
        for n, factor in enumerate(fetching_factors(case, span * wind[:, None], k[:, None])):
            slabs[:, n, field] = factor.real.repeat(2, axis=-1)
            slabs[:, n, field + 1] = factor.imag.repeat(2, axis=-1) * np.resize([-1, 1], WIDTH)
    return slabs.reshape(-1, *slabs.shape[2:])


@inlined
def _fetched(on_state: Slab, on_tendency: Slab, l: int, at: int, state: Lanes, tendency: Lanes) -> Lanes:
    turned = swapped(on_state[l, at + 1] * state + on_tendency[l, at + 1] * tendency)
    return on_state[l, at] * state + on_tendency[l, at] * tendency - turned


@inlined
def fetch(
    levels: Array, factors: Array, state: Slab, tendency: Slab, weight: float, arrival: Slab, result: Slab
) -> None:
    """result = Φ state + Φt tendency + weight · arrival, from the ground up."""
    one, two, at = slab(factors, 0), slab(factors, 1), int(levels[0].temperature_at)
    w = w_tendency = fetched_below = broadcast(0.0)
    for l in range(len(levels) - 1, -1, -1):
        for field, level in ((DIVERGENCE, FULL), (TEMPERATURE, at), (PRESSURE, FULL)):
            fetched = _fetched(one, two, l, level, state[l, field], tendency[l, field])
            result[l, field] = fetched + weight * arrival[l, field]
        c = levels[l]
        w = c.from_below * w + c.from_own * state[l, VERTICAL]
        w_tendency = c.from_below * w_tendency + c.from_own * tendency[l, VERTICAL]
        fetched = _fetched(one, two, l, HALF, w, w_tendency)
        result[l, VERTICAL] = (
            c.to_own * (fetched - c.from_below * fetched_below) + weight * arrival[l, VERTICAL]
        )
        fetched_below = fetched
