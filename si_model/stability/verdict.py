"""The one rule for when growth counts against a scheme. docs/verdict.md gives it in words."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any, NamedTuple

from si_model.case import Case
from si_model.case.options import TOLERANCE
from si_model.column.states import build_column
from si_model.stability import convection
from si_model.stability.prediction import Predictor, per_step, spread
from si_model.stability.probe import EMERGING, UNLUCKY, Trace

WRECK = math.log(1000)  # the amplification that spoils a forecast, with or without a growing mode
WEAK_SECONDS, WEAK_STEPS = 1200.0, 20  # growth is weak if it takes longer than both to e-fold
PROBE_STEPS = 20_000
USUAL_OVER_TERRAIN, LEAST_OVER_TERRAIN = 5e-4, 5e-5  # tolerances
NO_GROWTH = 1e-8  # 1/s


class Finding(Enum):
    """From the mildest to the worst."""

    STABLE, UNDECIDED, TRANSIENT, UNSTABLE = range(4)


class Subject(NamedTuple):
    """An atmosphere in which the scheme has to be stable."""

    changes: Mapping[str, Any]  # from the case's own
    rate: float  # its own growth, 1/s
    convection: float = 0.0  # the growth that was taken out of it, 1/s
    adjustment: float = 0.0  # the largest change that this took, K
    drifts: bool = False  # whether it has neutral or convective layers, where even exact solutions grow

    def limit(self, dt: float, tolerance: float) -> float:
        """The largest Γ that is not held against the scheme.

        A scheme reproduces physical growth eˣ only to within its truncation error, which is allowed for as
        x², up to a quarter of x. Weak growth that convection outruns twice over is lost beside it.
        """
        x = math.log(per_step(self.rate, dt))
        outrun = min(self.convection / 2, weak_rate(dt)) * dt
        return math.exp(max(x + min(x * x, x / 4), outrun)) * (1 + tolerance)


def weak_rate(dt: float) -> float:
    return 1 / max(WEAK_SECONDS, WEAK_STEPS * dt)


def subjects(predictor: Predictor, count: int = 8) -> list[Subject]:
    """The case's own atmosphere and, if convection could hide the scheme's faults, the same made just stable.

    Their own growth is taken from `count` wavenumbers. With none, it is solved for only where it is likely.
    """
    case, column = predictor.case, predictor.column
    stability = convection.least_stability(column)
    if not count and stability > convection.MARGINS[-1]:
        return [Subject({}, 0.0)]
    indices = spread(len(predictor.wavenumbers), max(count, 2))
    rate = max(predictor.physical_rates(indices))
    margins = convection.MARGINS
    if column.ground and stability < 0:  # other columns may convect faster than the flat one
        rate, margins = max(rate, convection.buoyant_rate(column)), margins[-1:]
    if stability > (convection.MARGINS[-1] if rate > NO_GROWTH else convection.NEUTRAL):
        return [Subject({}, rate)]
    for margin in margins:
        changes, adjustment = convection.made_stable(column, margin)
        stable = case.replace(changes)
        left = max(
            Predictor(stable, build_column(stable), predictor.threads, predictor.check).physical_rates(
                indices
            )
        )
        if left <= NO_GROWTH:
            break
    return [Subject({}, rate, drifts=True), Subject(changes, left, rate, adjustment)]


def tolerance_of(case: Case, tolerance: float) -> float:
    """The Γ − 1 that counts as none: the user's, or growth that is too slow for the forecast."""
    forecast = case.run.forecast_length
    if case.terrain.is_on:  # runs have to resolve it
        tolerance = max(
            tolerance, LEAST_OVER_TERRAIN if forecast or tolerance != TOLERANCE else USUAL_OVER_TERRAIN
        )
    return max(tolerance, case.scheme.dt / forecast) if forecast else tolerance


def probe_steps(case: Case, tolerance: float) -> int:
    """How long a probe runs: until it resolves the tolerance if that is within reach."""
    if case.terrain.is_on:
        return max(1000 * math.ceil(EMERGING / tolerance / 1000), PROBE_STEPS // 10)
    resolving = math.ceil(1.1 * UNLUCKY / tolerance)
    steps = max(resolving, PROBE_STEPS // 10) if resolving <= 3 * PROBE_STEPS else PROBE_STEPS
    return max(steps, min(case.run.steps, 10 * PROBE_STEPS))


def telling_steps(case: Case, tolerance: float) -> int:
    """The shortest run whose quiet counts as stability.

    Without a forecast length that is a matter of custom.
    """
    resolving = EMERGING / tolerance
    custom = math.inf if case.run.forecast_length else max(1000, 7200 / case.scheme.dt)
    return math.ceil(max(min(resolving, custom), 500))


def find(case: Case, subject: Subject, tolerance: float, gamma: float, trace: Trace | None) -> Finding:
    """The rule.

    `gamma` is the matrix's largest, or NaN; `trace` is from a run in the subject's atmosphere.
    """
    limit = subject.limit(case.scheme.dt, tolerance)
    if gamma > limit:
        return Finding.UNSTABLE
    by_run = math.isnan(gamma)
    if trace is None or not trace.steps:
        return Finding.UNDECIDED if by_run else Finding.STABLE
    peaks, late = trace.excess(limit).max(axis=0), trace.gain(limit, 1 / 2)
    if by_run:
        steady = (late > math.log(10)) & (peaks > math.log(30)) & (trace.gain(limit, 1 / 4) > late / 4)
        if steady.any():
            return Finding.UNSTABLE
    if trace.peak(limit) >= WRECK and not subject.drifts:
        return Finding.TRANSIENT
    if not by_run:
        return Finding.STABLE
    if trace.steps >= max(EMERGING / tolerance, telling_steps(case, tolerance)):
        return Finding.UNSTABLE if trace.gammas.max() > limit else Finding.STABLE
    rising = trace.is_rising(limit, 2.5 if subject.drifts else 1.5)  # a steady drift doubles
    return Finding.UNDECIDED if rising or trace.steps < telling_steps(case, tolerance) else Finding.STABLE
