"""The two limits on the step or on the wind: up to where nothing grows, and up to where nothing blows up."""

import math
from dataclasses import replace
from typing import NamedTuple

from si_model.analysis.verdict.judging import Goal
from si_model.commands.advise.scans import STEP, Scan, search_along, shortest_step
from si_model.commands.advise.search import Search, Window, rounded
from si_model.commands.advise.trials import CALM, Air, Trials
from si_model.core.case import SPLIT_EXPLICIT
from si_model.support.errors import InputError

JUST_PAST = 1.02  # the multiple of a limit at which its cause is looked for


class Limits(NamedTuple):
    """Each end belongs to the window that holds the case's own value, or else to the nearest one below.

    An end is None if there is no such window. It is no limit if it is the last value of the scan.
    """

    stable: float | None
    blow_up: float | None
    cause: str  # of a limit on the step: sound, wind, or nothing if it is neither


class Below(NamedTuple):
    """What happens below the window of the case's own value."""

    blow_up: float | None  # the lowest value that blows up there
    sample: float | None  # a value in the middle of the nearest range that grows
    gamma: float | None  # the growth per step at that value


def limits_of(trials: Trials, key: str, scan: Scan, search: Search) -> Limits:
    """`search` is the one for stability along the scan."""
    assert scan.own is not None
    stable = search.limit(scan.own)
    if stable is None and key == STEP:
        search.reach_down(shortest_step(trials.cases[0], trials.columns[0]))
        stable = search.limit(scan.own)
    blow_up = blow_up_limit(trials, key, scan._replace(values=search.values), stable)
    if key == STEP and blow_up is not None and blow_up < scan.values[-1]:
        return Limits(stable, blow_up, cause_of_blow_up(trials, JUST_PAST * blow_up))
    return Limits(stable, blow_up, "")


def blow_up_limit(trials: Trials, key: str, scan: Scan, stable: float | None = None) -> float | None:
    """The value up to which nothing blows up. `stable` is the limit up to which nothing grows, if known."""
    assert scan.own is not None
    trials = replace(trials, blow_up=True)
    if key == STEP and trials.cases[0].scheme.family == SPLIT_EXPLICIT:
        # Its bands of growth move with the wind, so the gaps between them cannot be trusted.
        return search_along(trials, key, scan.values).first_limit()
    if stable is None:
        return search_along(trials, key, scan.values).limit(scan.own)
    above = [value for value in scan.values if value > stable]
    return search_along(trials, key, [stable, *above]).limit(max(scan.own, stable))


def cause_of_blow_up(trials: Trials, dt: float) -> str:
    """What makes the case blow up at this step: sound, wind, or nothing if it is neither."""
    calm = {STEP: dt, **CALM}
    failure = replace(trials, blow_up=True).failure(calm)
    if failure is None:
        return "wind" if trials.cases[0].wind.blows else ""
    if trials.cases[0].scheme.implicit == "all":
        return ""
    try:
        verdict = trials.verdict(trials.case(calm, failure.air), Goal.LARGEST)
    except InputError:  # the step is too long to compute with
        return ""
    is_sound = any(sound and sound.is_cause for sound in (verdict.sound, verdict.vertical_sound))
    return "sound" if is_sound else ""


def below(trials: Trials, key: str, scan: Scan, windows: list[Window], limits: Limits) -> Below:
    """Whether lower values than the case's own blow up too, or else how weakly they grow."""
    assert scan.own is not None
    highest = min(scan.own, limits.blow_up or 0)
    unstable = [
        value
        for value in scan.values
        if value < highest and not any(low <= value <= high for low, high in windows)
    ]
    question = replace(trials, blow_up=True)
    failures = question.each(lambda trials, value: trials.failure({key: value}), unstable)
    blow_up = next((value for value, failure in zip(unstable, failures, strict=True) if failure), None)

    lower = [window for window in windows if window[0] <= scan.own]
    if blow_up is not None or key != STEP or not lower or lower[-1][0] == scan.values[0]:
        return Below(blow_up, None, None)
    start = lower[-2][1] if len(lower) > 1 else scan.values[0]
    sample = rounded(math.sqrt(start * lower[-1][0]), 3)
    air, _ = trials.worst({key: sample})
    return Below(None, sample, _gamma(trials, {key: sample}, air))


def _gamma(trials: Trials, change: dict[str, float], air: Air) -> float | None:
    verdict = trials.verdict(trials.case(change, air), Goal.GRADE)
    return None if verdict.stable else verdict.leading.gamma
