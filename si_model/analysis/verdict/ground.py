"""The part of the verdict on a case that was imported with its ground."""

from si_model.analysis import slope
from si_model.analysis.verdict.value import TooSteep
from si_model.core.case import Case
from si_model.core.column.states import Column
from si_model.support.threads import Work


def too_steep(case: Case, column: Column, work: Work) -> TooSteep | None:
    """None if the step holds the case's own ground, or if the case has none."""
    own = case.origin.effective_slope
    if not own or slope.obstacle(case, column):
        return None
    key = "ground", own, case.grid, case.atmosphere, case.scheme  # the column on a slope has no wind
    if key not in work.results:
        work.results[key] = slope.limit_below(own + slope.SPACING, case, column)
    limit = work.results[key]
    return None if limit is None or own <= limit else TooSteep(limit, slope.gamma_on(own, case, column))


def is_plainly_too_steep(case: Case, column: Column) -> bool:
    """A screen, which tries the case's own slope and no gentler one."""
    own = case.origin.effective_slope
    if not own or slope.obstacle(case, column):
        return False
    return slope.gamma_on(own, case, column) > slope.BLOW_UP
