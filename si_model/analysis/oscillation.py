"""A single oscillation that a scheme takes explicitly: its growth, and the strongest updraught."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from si_model.core.case import Case, is_semi_lagrangian, step_of
from si_model.core.column.differences import advection_symbol
from si_model.core.column.states import Column, MassColumn
from si_model.core.schemes.split_explicit import SplitExplicitStep
from si_model.core.schemes.steps import Equation, Step, step_matrix
from si_model.support.arrays import Array

UPDRAUGHT_GROWTH = 1.001  # the Γ up to which vertical advection counts as stable
LARGEST_COURANT = 20.0  # beyond that of any explicit scheme with up to 16 stages


@dataclass(frozen=True)
class _Oscillation(Equation):
    """∂X/∂t = rate · X for many rates at once, with nothing implicit."""

    rate: Array

    def explicit_terms(self, x: Array) -> Array:
        return self.rate * x

    def implicit_terms(self, x: Array) -> Array:
        return 0 * x

    def implicit_inverse(self, x: Array, tau: float) -> Array:
        return x


def explicit_growth(step: Step, rate: Array | complex) -> Array:
    """Γ of ∂X/∂t = rate · X, for each complex rate in 1/s. A split-explicit step takes its bare stages."""
    if isinstance(step, SplitExplicitStep):
        step = step.without_sound()
    equation = _Oscillation(np.asarray(rate, complex)[..., None, None])
    matrix = step_matrix(step, equation, 1)
    if step.time_levels == 1:
        return np.abs(matrix[..., 0, 0])
    if step.time_levels > 2:
        return np.abs(np.linalg.eigvals(matrix)).max(axis=-1)
    (a, b), (c, d) = np.moveaxis(matrix, (-2, -1), (0, 1))
    root = np.sqrt((a - d) ** 2 + 4 * b * c)  # which is far quicker for many matrices
    return np.maximum(np.abs(a + d + root), np.abs(a + d - root)) / 2


class Updraught(NamedTuple):
    """The limit that Eulerian vertical advection puts on a mean updraught."""

    courant: float  # the largest w Δt/Δz
    strongest: Array  # m/s in each layer, from the top; NaN for a layer of infinite depth


def strongest_updraught(case: Case, column: Column) -> Updraught | None:
    """The limit at the case's own step; None with semi-Lagrangian advection, which has no such limit."""
    if is_semi_lagrangian(case):
        return None
    courant = _courant_limit(step_of(case), case.scheme.dt, case.advection.vertical_order)
    strongest = courant * column.depth / case.scheme.dt
    if isinstance(column, MassColumn) and not column.actual.half[0]:
        strongest[0] = np.nan
    return Updraught(courant, strongest)


@functools.lru_cache(64)
def _courant_limit(step: Step, dt: float, order: int) -> float:
    """The Courant number up to which no wave on even layers grows by more than `UPDRAUGHT_GROWTH`."""
    advection, upwind = advection_symbol(order, np.linspace(0, np.pi, 361)[1:])
    rate = -(1j * advection + upwind) / dt
    low = 0.0
    for spacing in (0.05, 0.002, 5e-5):  # each scan refines the gap in which the last one first failed
        numbers = low + spacing * np.arange(41)
        while (
            stable := explicit_growth(step, numbers[:, None] * rate).max(axis=1) <= UPDRAUGHT_GROWTH
        ).all():
            if numbers[-1] >= LARGEST_COURANT:
                return LARGEST_COURANT
            numbers = numbers + 40 * spacing
        low = float(numbers[max(int(stable.argmin()) - 1, 0)])
    return round(low, 5)
