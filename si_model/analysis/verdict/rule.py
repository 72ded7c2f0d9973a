"""The one rule for when growth counts against a scheme. docs/verdict.md gives it in words."""

import math
from collections.abc import Mapping

from si_model.analysis.probe import RISING, USUAL_DEPTH, Trace
from si_model.analysis.routes import Routes
from si_model.analysis.verdict import thresholds
from si_model.analysis.verdict.atmospheres import Atmosphere
from si_model.analysis.verdict.value import Finding
from si_model.analysis.wave_search import failing
from si_model.core.case import Case
from si_model.support.errors import warn


def tolerance_of(routes: Routes, asked: float | None) -> float:
    """The Γ − 1 that counts as no growth: the user's, the usual one, or one too slow for the forecast."""
    least = routes.least_tolerance
    length = routes.case.run.forecast_length
    too_slow = routes.case.scheme.dt / length if length else 0.0
    too_slow = min(too_slow, thresholds.weak_gamma(routes.case) - 1)  # no forecast length excuses a blow-up
    default = least if length and least else routes.usual_tolerance
    tolerance = max(asked or default, too_slow)
    if tolerance < least:
        warn(
            f"a tolerance of {asked:g} cannot be met over terrain, where runs have to resolve it; "
            f"{least:g} is used"
        )
    return max(tolerance, least)


def telling_steps(case: Case, tolerance: float) -> int:
    """The length of the shortest run that counts as stable if it stays quiet."""
    steps = USUAL_DEPTH / tolerance
    if not case.run.forecast_length:
        steps = min(steps, max(thresholds.QUIET_STEPS, thresholds.QUIET_SECONDS / case.scheme.dt))
    return math.ceil(max(steps, thresholds.BEATING_STEPS))


def is_amplified(atmosphere: Atmosphere, trace: Trace) -> bool:
    """Whether a run alone proves the scheme unstable, whatever the matrix says.

    Two kinds of growth do not count. In neutral air, exact solutions drift. In σ and η, a long step
    amplifies unbalanced noise once, in its first steps, by up to ω Δt for the fastest sound wave.
    """
    return not atmosphere.drifts and atmosphere.is_amplified(trace, thresholds.BLOW_UP_AMPLIFICATION)


def find(atmosphere: Atmosphere, predicted: Mapping[int, float], trace: Trace) -> Finding:
    """The finding from the matrix's Γ for some waves, or for none, and from a run in that atmosphere."""
    if not predicted:
        return _by_the_run_alone(atmosphere, trace)
    if failing(predicted, atmosphere.limit):
        return Finding.UNSTABLE
    return Finding.TRANSIENT if is_amplified(atmosphere, trace) else Finding.STABLE


def _by_the_run_alone(atmosphere: Atmosphere, trace: Trace) -> Finding:
    """A run is unstable once it has grown steadily. It is stable if it is quiet after `telling_steps`."""
    if not trace.steps:
        return Finding.UNDECIDED
    if shows_a_mode(atmosphere, trace):
        return Finding.UNSTABLE
    if is_amplified(atmosphere, trace):
        return Finding.TRANSIENT
    index, gamma = trace.fastest
    limit = atmosphere.limit(index, gamma)
    if trace.steps < telling_steps(atmosphere.routes.case, atmosphere.tolerance):
        return Finding.UNDECIDED
    if trace.steps >= USUAL_DEPTH / atmosphere.tolerance:  # the run resolves the tolerance
        return Finding.UNSTABLE if gamma > limit else Finding.STABLE
    is_rising = trace.is_rising(limit, thresholds.DRIFT if atmosphere.drifts else RISING)
    return Finding.UNDECIDED if is_rising else Finding.STABLE


def overrules(atmosphere: Atmosphere, predicted: Mapping[int, float], run: Trace) -> bool:
    """Whether the user's run shows growth that the probe did not, and that no luck of the noise explains."""
    if not predicted and shows_a_mode(atmosphere, run):
        return True
    return not atmosphere.drifts and atmosphere.is_amplified(run, 2 * thresholds.BLOW_UP_AMPLIFICATION)


def shows_a_mode(atmosphere: Atmosphere, trace: Trace) -> bool:
    """Whether some wave has grown steadily past the limit, up to the end of the run."""
    if not trace.is_rising(1 + atmosphere.tolerance, thresholds.MODE_LATE_GROWTH):
        return False
    limit = atmosphere.limit(*trace.fastest)
    second_half = trace.gain(limit, 1 / 2)
    is_large = trace.excess(limit).max(axis=0) > math.log(thresholds.MODE_GROWTH)
    is_late = second_half > math.log(thresholds.MODE_LATE_GROWTH)
    goes_on = trace.gain(limit, 1 / 4) > second_half / 4  # at half the rate or more
    return bool((is_large & is_late & goes_on).any())
