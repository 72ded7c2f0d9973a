"""The test of a domain's slope, which `check` and `smooth` share.

`longest` is the length in s to which an adaptive step grows from the case's own, and None for a fixed step.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from si_model.analysis import slope
from si_model.core.case import Case, limits
from si_model.core.case.steps import nominal_dx
from si_model.core.column.states import build_column
from si_model.core.schemes.split_explicit import longest_step_with
from si_model.support.options import MARGIN

EPSSM = "scheme.off_centring"
SMOOTHING_EPSSM = 0.9  # to set before any ground is smoothed


class SlopeTest(NamedTuple):
    limit: float | None = None  # None if none was found, or the layers are too few
    gamma: float | None = None  # on the domain's own slope, if that is known
    blows_up: bool = False
    lacks_margin: bool = False  # whether it blows up, or would on ground that is steeper by the margin
    step: float | None = None  # s: the length of an adaptive step that is at fault, if it is not the first


def slope_test(case: Case, own: float | None, longest: float | None) -> SlopeTest:
    """`own` is the domain's effective slope."""
    tests = [_at_one_step(case, own)]
    if longest:
        tests.append(_at_one_step(_at(case, longest), own)._replace(step=longest))
    worst = max(tests, key=lambda test: (test.blows_up, test.lacks_margin, -(test.limit or math.inf)))
    if own and worst.gamma is not None and not worst.lacks_margin:
        for passed in _on_the_way(case, longest):
            if not slope.holds(own, passed, build_column(case)):
                return worst._replace(lacks_margin=True, step=passed.scheme.dt)
    return worst


def _at_one_step(case: Case, own: float | None) -> SlopeTest:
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


def _at(case: Case, dt: float) -> Case:
    return case.replace({"scheme.dt": dt})


def _on_the_way(case: Case, longest: float | None) -> list[Case]:
    """At the last step of each count of sound steps that an adaptive step passes, where it holds least."""
    ends = (longest_step_with(count, nominal_dx(case)) for count in range(4, limits.SOUND_STEPS, 2))
    return [_at(case, dt) for dt in ends if case.scheme.dt < dt < (longest or 0)]


def _with_margins(case: Case, longest: float | None) -> list[tuple[Case, float]]:
    """Each step that a fix has to hold, with its margin on the slope. Growth comes in bands of the step."""
    steps = [factor * dt for dt in (longest, case.scheme.dt) if dt for factor in (1, MARGIN)]
    return [(_at(case, dt), MARGIN) for dt in steps] + [(one, 1.0) for one in _on_the_way(case, longest)]


def holds_with_margin(case: Case, own: float, longest: float | None) -> bool:
    """Whether the case holds ground that is steeper than `own` by the margin, as a fix has to."""
    column = build_column(case)
    if slope.obstacle(case, column):
        return True
    return all(slope.holds(margin * own, one, column) for one, margin in _with_margins(case, longest))


def slope_with_margin(case: Case, own: float, longest: float | None) -> float:
    """The steepest slope that the case holds with the margin, but at most `own`."""
    column = build_column(case)
    slopes = [own]
    for one, margin in _with_margins(case, longest):
        if (limit := slope.steepest_slope(one, column, MARGIN * own)) is not None:
            slopes.append(limit / margin)
    return min(slopes)


def larger_epssm(case: Case) -> Iterator[float]:
    """The values to try, from the least."""
    return (tenths / 10 for tenths in range(1, 11) if tenths / 10 > case.scheme.off_centring + 1e-6)
