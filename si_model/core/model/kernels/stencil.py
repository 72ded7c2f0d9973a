"""What Eulerian advection on the staggered grid adds to second-order differences, at any other order."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CV
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, MassColumn
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined, swapped
from si_model.core.model.kernels.tables import records
from si_model.core.model.kernels.wave_constants import IK_EXCESS, UPWIND
from si_model.support.arrays import Array


def stencil_levels(case: Case, column: Column) -> Array:
    """The records of `add_excess`, one for each level. There are none if it has nothing to add."""
    wind = np.zeros(column.size) if column.wind is None else column.wind
    half = np.r_[wind[0], (wind[1:] + wind[:-1]) / 2]
    by_theta = isinstance(column, MassColumn) and case.equations.system == "euler"
    response = column.actual.full_response if isinstance(column, MassColumn) else 0
    stretch = (
        np.diff(column.actual.half_response) / column.actual.delta if isinstance(column, MassColumn) else 0
    )
    levels = records(
        by_theta=by_theta,
        wind=wind,
        half_wind=half,
        temperature_wind=wind if isinstance(column, MassColumn) else half,
        temperature=column.temperature,
        per_temperature=1 / column.temperature,
        depth=column.depth,
        per_depth=1 / column.depth,
        response=response,
        stretch=stretch,
    )
    return levels if case.advection.order != 2 and wind.any() else levels[:0]


@inlined
def _rate(facts: Slab, wind: float, x: Lanes) -> Lanes:
    """−(i (k_a − k₂) U + ν |U|) x."""
    return (-wind) * (facts[0, IK_EXCESS] * swapped(x)) - abs(wind) * (facts[0, UPWIND] * x)


@inlined
def add_excess(levels: Array, facts: Slab, x: Slab, result: Slab) -> None:
    """Add the difference from second-order advection of x to `result`.

    The Euler equations in σ and η advect D, θ, and the w and z of the half levels. The other systems advect
    the state itself.
    """
    q = x[len(levels), PRESSURE]
    w = z = w_rate_below = z_rate_below = broadcast(0.0)
    for l in range(len(levels) - 1, -1, -1):
        c = levels[l]
        result[l, DIVERGENCE] += _rate(facts, c.wind, x[l, DIVERGENCE])
        if not c.by_theta:
            result[l, VERTICAL] += _rate(facts, c.half_wind, x[l, VERTICAL])
            result[l, TEMPERATURE] += _rate(facts, c.temperature_wind, x[l, TEMPERATURE])
            result[l, PRESSURE] += _rate(facts, c.wind, x[l, PRESSURE])
            continue
        p = x[l, PRESSURE]
        warmth = c.per_temperature * x[l, TEMPERATURE]
        w += c.depth * x[l, VERTICAL]
        z += c.depth * (warmth - p + c.stretch * q)
        theta_rate = _rate(facts, c.wind, warmth - (1 - CV / CP) * (p + c.response * q))
        w_rate = _rate(facts, c.half_wind, w)
        z_rate = (-c.half_wind) * (facts[0, IK_EXCESS] * swapped(z))

        lightness_rate = c.per_depth * (z_rate - z_rate_below)  # of T/T̄ − P
        p_rate = (CP / CV) * (theta_rate - lightness_rate)
        result[l, VERTICAL] += c.per_depth * (w_rate - w_rate_below)
        result[l, TEMPERATURE] += c.temperature * (lightness_rate + p_rate)
        result[l, PRESSURE] += p_rate
        w_rate_below = w_rate
        z_rate_below = z_rate
