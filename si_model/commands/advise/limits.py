"""The limits on the step or on the wind: up to where nothing blows up, and up to where nothing grows."""

import math
from typing import NamedTuple

from si_model.analysis.verdict.blow_up import Length, is_from_sound
from si_model.analysis.verdict.judging import Goal
from si_model.commands.advise.scans import STEP, shortest_step
from si_model.commands.advise.search import Search, Window, rounded
from si_model.commands.advise.trials import CALM, BlowUpTrials, GrowthTrials, Trials
from si_model.core.case import SPLIT_EXPLICIT
from si_model.support.errors import InputError

JUST_PAST = 1.02  # the multiple of a limit at which its cause is looked for


class Limit(NamedTuple):
    """The end of the window that holds the case's own value, or else of the nearest one below."""

    end: float | None  # None if there is no such window
    lowest: float  # of the values that were tried
    highest: float
    cause: str = ""  # of a blow-up just past a step: sound, wind, or nothing if it is neither

    @property
    def value(self) -> float | None:
        """The end, unless it is only the end of the scan."""
        return None if self.end == self.highest else self.end


class WeakGrowth(NamedTuple):
    dt: float
    gamma: float


def limit_of(trials: Trials, key: str, own: float, search: Search) -> Limit:
    """The limit for the question of `trials`. `search` asks that question along the key."""
    end = search.limit(own)
    if end is None and key == STEP:
        search.reach_down(shortest_step(trials.cases[0], trials.columns[0]))
        end = search.limit(own)
    return Limit(end, search.values[0], search.values[-1])


def blow_up_limit(trials: BlowUpTrials, key: str, own: float, search: Search) -> Limit:
    if key == STEP and trials.cases[0].scheme.family == SPLIT_EXPLICIT:
        # Its bands of growth move with the wind, so the gaps between them cannot be trusted.
        return Limit(search.first_limit(), search.values[0], search.values[-1])
    return limit_of(trials, key, own, search)


def cause_of_blow_up(trials: BlowUpTrials, limit: float) -> str:
    """What makes the case blow up just past this step: sound, wind, or nothing if it is neither."""
    case = trials.cases[0]
    if case.scheme.implicit == "all" and not case.wind.blows:
        return ""
    calm = {STEP: JUST_PAST * limit, **CALM}
    failure = trials.failure(calm)
    if failure is None:
        return "wind" if case.wind.blows else ""
    try:
        verdict = trials.verdict(trials.case(calm, failure.air), Length.THOROUGH)
    except InputError:  # the step is too long to compute with
        return ""
    return "sound" if is_from_sound(verdict, trials.work) else ""


def earlier_blow_up(
    trials: BlowUpTrials, key: str, values: list[float], windows: list[Window]
) -> float | None:
    """The lowest of these values that blows up. Those in the windows are known not to."""
    unstable = [value for value in values if not any(low <= value <= high for low, high in windows)]
    failures = trials.each(lambda trials, value: trials.failure({key: value}, thorough=False), unstable)
    return next((value for value, failure in zip(unstable, failures, strict=True) if failure), None)


def growth_at_shorter_steps(trials: GrowthTrials, lowest: float, windows: list[Window]) -> WeakGrowth | None:
    """The growth in the middle of the nearest unstable range under the window of the case's own step."""
    lower = [window for window in windows if window[0] <= trials.cases[0].scheme.dt]
    if not lower or lower[-1][0] == lowest:
        return None
    start = lower[-2][1] if len(lower) > 1 else lowest
    change = {STEP: rounded(math.sqrt(start * lower[-1][0]), 3)}
    air, _ = trials.worst(change)
    verdict = trials.verdict(trials.case(change, air), Goal.LARGEST)
    return None if verdict.stable else WeakGrowth(change[STEP], verdict.leading.gamma)
