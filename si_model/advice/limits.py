"""The two limits on the step or on the wind: up to where nothing grows, and up to where nothing blows up."""

from dataclasses import replace
from typing import NamedTuple

from si_model.advice.scans import STEP, Scan
from si_model.advice.trials import Setting, Trials
from si_model.advice.windows import Precision, upper_end
from si_model.errors import InputError
from si_model.verdict.judging import Goal

RESOLUTION = 0.003  # the line between weak growth and a blow-up is a convention, so finer would mean nothing
JUST_PAST = 1.02  # the multiple of a limit at which its cause is looked for


class Limits(NamedTuple):
    """Each end belongs to the stretch that holds the case's own value, or else to the nearest one below.

    An end is None if there is no such stretch. It is no limit if it is the last value of the scan.
    """

    stable: float | None
    blow_up: float | None
    earlier_blow_up: float | None  # the lowest value that blows up, if that lies below `blow_up`
    cause: str  # of a limit on the step: sound, wind, or nothing if it is neither


def limits_of(trials: Trials, key: str, scan: Scan, precision: Precision) -> Limits:
    """`scan` holds the stable windows of the key."""
    assert scan.own is not None
    own = scan.own
    stable = next((high for low, high in reversed(scan.windows) if low <= own), None)
    question = Setting(replace(trials, blow_up=True), key)
    precision = precision._replace(resolution=max(precision.resolution, RESOLUTION))
    floor = stable or 0.0  # nothing in a stable window blows up, so the search need not go below its end
    values = sorted({value for value in [*scan.values, stable] if value is not None and value >= floor})
    blow_up = upper_end(question, values, max(own, floor), precision)

    unstable_below = [
        value
        for value in scan.values
        if value < min(own, blow_up or 0) and not any(low <= value <= high for low, high in scan.windows)
    ]
    earlier = next((value for value in unstable_below if question.screen(value, True)), None)
    cause = ""
    if key == STEP and blow_up is not None and blow_up < scan.values[-1]:
        cause = _cause(question.trials, JUST_PAST * blow_up)
    return Limits(stable, blow_up, earlier, cause)


def _cause(trials: Trials, dt: float) -> str:
    """What makes the case blow up at this step."""
    calm = {STEP: dt, "wind.speed": 0}
    try:
        failure = trials.screen(calm, True, trials.judged, None)
        if failure is None:
            return "wind" if trials.cases[0].wind.blows else ""
        if trials.cases[0].scheme.implicit == "all":
            return ""
        verdict = trials.verdict(trials.cases[failure.sounding].replace(calm), Goal.LARGEST)
    except InputError:  # the step is too long to compute with
        return ""
    return (
        "sound" if any(sound and sound.is_cause for sound in (verdict.sound, verdict.vertical_sound)) else ""
    )
