"""The test of a domain's slope, which `check` and `smooth` share."""

from collections.abc import Iterator
from typing import NamedTuple

from si_model.analysis import slope
from si_model.core.case import Case
from si_model.core.column.states import build_column
from si_model.support.options import MARGIN

EPSSM = "scheme.off_centring"
SMOOTHING_EPSSM = 0.9  # to set before any ground is smoothed


class SlopeTest(NamedTuple):
    limit: float | None = None  # None if none was found, or the layers are too few
    gamma: float | None = None  # on the domain's own slope, if that is known
    blows_up: bool = False
    lacks_margin: bool = False  # whether it blows up, or would on ground that is steeper by the margin


def slope_test(case: Case, own: float | None) -> SlopeTest:
    """`own` is the domain's effective slope."""
    column = build_column(case)
    if slope.obstacle(case, column):
        return SlopeTest()
    limit = slope.steepest_slope(case, column, MARGIN * (own or 0))
    if own is None:
        return SlopeTest(limit)
    gamma = slope.gamma_on(own, case, column)
    if limit is None or MARGIN * own <= limit:
        return SlopeTest(limit, gamma)
    return SlopeTest(limit, gamma, own > limit, own > limit or not slope.holds(MARGIN * own, case, column))


def _and_longer(case: Case) -> list[Case]:
    """Growth comes in bands of the step, so a slope is tested at a longer step too."""
    return [case, case.replace({"scheme.dt": MARGIN * case.scheme.dt})]


def holds_with_margin(case: Case, own: float) -> bool:
    """Whether the case holds ground that is steeper than `own` by the margin, as a fix has to."""
    column = build_column(case)
    if slope.obstacle(case, column):
        return True
    return all(slope.holds(MARGIN * own, one, column) for one in _and_longer(case))


def slope_with_margin(case: Case, own: float) -> float:
    """The steepest slope that the case holds with the margin, but at most `own`."""
    column = build_column(case)
    limits = (slope.steepest_slope(one, column, MARGIN * own) for one in _and_longer(case))
    return min([own, *(limit / MARGIN for limit in limits if limit is not None)])


def larger_epssm(case: Case) -> Iterator[float]:
    """The values to try, from the least."""
    return (tenths / 10 for tenths in range(1, 11) if tenths / 10 > case.scheme.off_centring + 1e-6)
