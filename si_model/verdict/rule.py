"""The one rule for when growth counts against a scheme. docs/verdict.md gives it in words."""

import math
from collections.abc import Mapping

from si_model.case import Case
from si_model.errors import warn
from si_model.stability.flat import FlatGround
from si_model.stability.probe import USUAL_DEPTH, Trace
from si_model.verdict.atmospheres import Atmosphere
from si_model.verdict.value import Finding

BLOW_UP_AMPLIFICATION = math.log(1000)  # which spoils a forecast, with or without a growing mode


def tolerance_of(ground: FlatGround, asked: float | None) -> float:
    """The Γ − 1 that counts as none: the user's or the usual one, or growth too slow for the forecast."""
    case, least = ground.case, ground.least_tolerance
    forecast = case.scheme.dt / (case.run.forecast_length or math.inf)
    tolerance = max(asked or (least if forecast and least else ground.usual_tolerance), forecast)
    if tolerance < least and asked:
        warn(
            f"a tolerance of {asked:g} cannot be met over terrain, where runs have to resolve it; "
            f"{least:g} is used"
        )
    return max(tolerance, least)


def telling_steps(case: Case, tolerance: float) -> int:
    """The shortest run whose quiet counts as stability.

    Without a forecast length that is a matter of custom.
    """
    custom = math.inf if case.run.forecast_length else max(1000, 7200 / case.scheme.dt)
    return math.ceil(max(min(USUAL_DEPTH / tolerance, custom), 500))


def is_amplified(atmosphere: Atmosphere, trace: Trace) -> bool:
    """Whether a run alone proves the scheme unstable, whatever the matrix says."""
    return (
        not atmosphere.drifts
        and atmosphere.amplification(trace, BLOW_UP_AMPLIFICATION) >= BLOW_UP_AMPLIFICATION
    )


def find(atmosphere: Atmosphere, predicted: Mapping[int, float], trace: Trace) -> Finding:
    """The finding from the matrix's Γ by wave, of which there may be none, and a run in that atmosphere."""
    if any(gamma > atmosphere.limit(index, gamma) for index, gamma in predicted.items()):
        return Finding.UNSTABLE
    if not predicted and (not trace.steps or shows_a_mode(atmosphere, trace)):
        return Finding.UNSTABLE if trace.steps else Finding.UNDECIDED
    if trace.steps and is_amplified(atmosphere, trace):
        return Finding.TRANSIENT
    if predicted:
        return Finding.STABLE
    limit, telling = (
        atmosphere.limit(*trace.fastest),
        telling_steps(atmosphere.ground.case, atmosphere.tolerance),
    )
    if trace.steps >= max(USUAL_DEPTH / atmosphere.tolerance, telling):
        return Finding.UNSTABLE if trace.fastest[1] > limit else Finding.STABLE
    rising = trace.is_rising(limit, 2.5 if atmosphere.drifts else 1.5)  # a steady drift doubles
    return Finding.UNDECIDED if rising or trace.steps < telling else Finding.STABLE


def shows_a_mode(atmosphere: Atmosphere, trace: Trace) -> bool:
    """Whether a wave has grown steadily past the limit: thirtyfold, and tenfold in the run's second half."""
    if not trace.is_rising(1 + atmosphere.tolerance, 10):
        return False
    limit = atmosphere.limit(*trace.fastest)
    peaks, late = trace.excess(limit).max(axis=0), trace.gain(limit, 1 / 2)
    return bool(
        ((late > math.log(10)) & (peaks > math.log(30)) & (trace.gain(limit, 1 / 4) > late / 4)).any()
    )
