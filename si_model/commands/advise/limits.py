"""The limits on the step or on the wind: up to where nothing blows up, and up to where nothing grows."""

from typing import NamedTuple

from si_model.commands.advise.scans import STEP, shortest_step
from si_model.commands.advise.search import Search, Window
from si_model.commands.advise.trials import CALM, BlowUpTrials, Trials
from si_model.core.case import SPLIT_EXPLICIT

JUST_PAST = 1.02  # the multiple of a limit at which its cause is looked for


class Limit(NamedTuple):
    """The end of the window that holds the case's own value, or else of the nearest one below."""

    end: float | None  # None if there is no such window
    lowest: float  # of the values that were tried
    highest: float
    cause: str = ""  # of a blow-up just past a step: slope, wind, sound, or nothing if it is none

    @property
    def value(self) -> float | None:
        """The end, unless it is only the end of the scan."""
        return None if self.end == self.highest else self.end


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


def earlier_blow_up(
    trials: BlowUpTrials, key: str, values: list[float], windows: list[Window]
) -> float | None:
    """The lowest of these values that blows up. Those in the windows are known not to."""
    unstable = [value for value in values if not any(low <= value <= high for low, high in windows)]
    failures = trials.each(lambda trials, value: trials.failure({key: value}, thorough=False), unstable)
    return next((value for value, failure in zip(unstable, failures, strict=True) if failure), None)


def cause_of_blow_up(trials: BlowUpTrials, limit: float) -> str:
    """What makes the case blow up just past this step, as `Limit.cause` names it."""
    case = trials.cases[0]
    longer = {STEP: JUST_PAST * limit}
    if case.origin.effective_slope and trials.verdict(case.replace(longer)).ground:
        return "slope"
    if case.wind.blows and not trials.failure({**longer, **CALM}):
        return "wind"
    return "" if case.scheme.has_reference else "sound"  # a reference state may be at fault instead
