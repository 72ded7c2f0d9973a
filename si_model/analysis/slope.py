"""The growth of a split-explicit step over steep ground, and the steepest slope that it holds.

It is a part of the verdict only for a case that was imported with its ground. Runs of WRF are its check.
"""

import math
from typing import NamedTuple

import numpy as np

from si_model.core.case import SPLIT_EXPLICIT, Case, step_of
from si_model.core.column.states import Column, MassColumn
from si_model.core.equations.slope import LEAST_LAYERS, SlopeColumn
from si_model.core.schemes.steps import step_matrix
from si_model.support.errors import InputError
from si_model.support.threads import Work, eigvals, one_blas_thread

BLOW_UP = math.exp(1 / 20)  # the Γ past which WRF blows up on a slope
SPACING = 0.02  # of the slopes that are scanned. Γ is not monotonic, so bisection alone will not do
STEEPEST = 1.5  # the end of the scan
BISECTIONS = 5  # which find the limit to 0.001
FINE_GRID = 100.0  # m: at this Δx or less, waves that vary horizontally can grow first


def obstacle(case: Case, column: Column) -> str | None:
    """Why the case has no column on a slope; None if it has one."""
    if case.scheme.family != SPLIT_EXPLICIT:
        return (
            f"the column on a slope is for split_explicit alone, and this case has {case.scheme.label}; "
            "for other schemes, set terrain.slope and use analyse"
        )
    if column.size < LEAST_LAYERS:
        return f"the column on a slope needs {LEAST_LAYERS} layers or more, and this case has {column.size}"
    return None


def gamma_on(slope: float, case: Case, column: Column) -> float:
    """Γ of the column on an endless slope."""
    assert isinstance(column, MassColumn)
    with one_blas_thread(), np.errstate(all="ignore"):
        equation = SlopeColumn(column, slope)
        matrix = step_matrix(step_of(case), equation, equation.size)
        if not np.isfinite(matrix).all():
            raise InputError(f"the growth on a slope of {slope:g} is too fast to compute; give a gentler one")
        return float(np.abs(eigvals(matrix)).max())


def steepest_slope(case: Case, column: Column, wanted: float = 0.0) -> float | None:
    """The slope up to which the column does not blow up; None if it holds past `STEEPEST` and `wanted`."""
    return limit_below(max(STEEPEST, wanted + SPACING), case, column)


def limit_below(highest: float, case: Case, column: Column) -> float | None:
    """The steepest slope, if a slope of the scan up to `highest` blows up."""
    high = _first_failure(case, column, highest)
    if high is None:
        return None
    low = high - SPACING
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if gamma_on(middle, case, column) > BLOW_UP:
            high = middle
        else:
            low = middle
    return round(low, 6)


def holds(slope: float, case: Case, column: Column) -> bool:
    """Whether the column blows up neither on this slope nor on any gentler one."""
    return gamma_on(slope, case, column) <= BLOW_UP and _first_failure(case, column, slope) is None


def _first_failure(case: Case, column: Column, highest: float) -> float | None:
    slopes = (SPACING * count for count in range(1, math.floor(highest / SPACING + 1e-9) + 1))
    return next((slope for slope in slopes if gamma_on(slope, case, column) > BLOW_UP), None)


class TooSteep(NamedTuple):
    """The ground of an imported case is past what its step holds."""

    limit: float  # the steepest slope
    gamma: float  # on the case's own slope


def too_steep(case: Case, column: Column, work: Work) -> TooSteep | None:
    """None if the step holds the case's own ground, or if the case has none."""
    own = case.origin.effective_slope
    if not own or obstacle(case, column):
        return None
    key = "ground", own, case.grid, case.atmosphere, case.scheme  # the column on a slope has no wind
    if key not in work.results:
        work.results[key] = limit_below(own + SPACING, case, column)
    limit = work.results[key]
    return None if limit is None or own <= limit else TooSteep(limit, gamma_on(own, case, column))


def is_plainly_too_steep(case: Case, column: Column) -> bool:
    """A screen, which tries the case's own slope and no gentler one."""
    own = case.origin.effective_slope
    if not own or obstacle(case, column):
        return False
    return gamma_on(own, case, column) > BLOW_UP
