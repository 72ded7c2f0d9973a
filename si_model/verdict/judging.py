"""The one function that judges a case, and the screen that may spare it by proving instability."""

import bisect
import math
from dataclasses import replace
from typing import Any

from si_model.case import Case, is_semi_lagrangian
from si_model.case.options import PREDICT
from si_model.column.advection import fastest_sound, strongest_wind
from si_model.errors import InputError
from si_model.inputs.preparing import checked_column
from si_model.stability.analytic import explicit_growth
from si_model.stability.flat import FlatGround, Goal, fastest_of, log_spaced
from si_model.stability.probe import Trace
from si_model.stability.terrain import ground_for
from si_model.threads import Work
from si_model.verdict import rule
from si_model.verdict.atmospheres import Atmosphere, atmospheres_of, weak_gamma
from si_model.verdict.value import Courant, Evidence, Finding, Verdict

SCREEN_STEPS = 1500  # after which a quiet screening run ends
ORDINARY_SPEED, ORDINARY_FILTER = 123 / 20, 0.05  # Δx over the e-folding time of AROME's diffusion, in m/s


def judge(
    case: Case,
    tolerance: float | None,
    work: Work,
    goal: Goal,
    count: int = PREDICT,
    run: Trace | None = None,
) -> Verdict:
    """The verdict on a case whose files are read in, from the matrix at `count` wavenumbers and from runs.

    `run` is the user's own. With a `count` of 0 it is judged alone, and no probe is longer than it.
    """
    ground = ground_for(case, checked_column(case), work)
    tolerance = rule.tolerance_of(ground, tolerance)
    steps = run.steps if run and not count else ground.probe_steps(tolerance)
    atmospheres, evidence = atmospheres_of(ground, tolerance, count > 0), []
    for atmosphere in atmospheres:
        evidence.append(_gather(atmosphere, steps, goal, count, None if atmosphere.original else run))
        if goal is Goal.FINDING and evidence[-1].finding > Finding.UNDECIDED:
            break
    verdict = Verdict(case, tolerance, tuple(evidence), run)
    if goal is Goal.FINDING:
        return verdict
    leading, spoken_of = verdict.leading, atmospheres[verdict.leading is not evidence[0]].ground
    is_weak = leading.finding == Finding.UNSTABLE and leading.gamma < weak_gamma(case.scheme.dt)
    speed, sound = strongest_wind(ground.column), fastest_sound(ground.column)
    return replace(
        verdict,
        spectra=_spectra(ground, evidence[0], goal, count),
        mode=spoken_of.locate(leading.index, leading.trace, bool(leading.predicted))
        if verdict.grows
        else None,
        wind=_courant(verdict, speed, 0 if is_semi_lagrangian(case) else speed) if speed else None,
        sound=_courant(verdict, sound, sound + speed) if case.scheme.implicit == "vertical" else None,
        damping=_with_damping(verdict, work, count) if is_weak and goal is Goal.SPECTRUM else None,
    )


def screen(
    case: Case, tolerance: float | None, work: Work, thorough: bool, near: int | None = None
) -> int | None:
    """A wave that is unstable by the same rule, if a part of the evidence shows one. None proves nothing.

    A short run is made and, if `thorough`, the likeliest waves are solved, `near` among them.
    """
    ground = ground_for(case, checked_column(case), work)
    tolerance, whole = rule.tolerance_of(ground, tolerance), thorough and ground.runs_decide
    steps = ground.probe_steps(tolerance)
    for atmosphere in reversed(atmospheres_of(ground, tolerance)):

        def enough(trace: Trace, air: Atmosphere = atmosphere) -> bool:
            is_quiet = not whole and trace.steps >= SCREEN_STEPS and not trace.is_rising(1 + air.tolerance)
            return is_quiet or rule.is_amplified(air, trace)

        ground = atmosphere.ground
        trace = None if atmosphere.drifts else ground.probe(steps, enough, screening=True)
        if trace and (
            rule.is_amplified(atmosphere, trace)
            or (whole and rule.find(atmosphere, {}, trace) > Finding.UNDECIDED)
        ):
            return trace.fastest[0]
        for index in ground.suspects(trace, near) if thorough else []:
            if (gamma := ground.gammas([index])[0]) > atmosphere.limit(index, gamma):
                return index
    return None


def _gather(atmosphere: Atmosphere, steps: int, goal: Goal, count: int, run: Trace | None) -> Evidence:
    ground, traces = atmosphere.ground, [run] if run else []
    is_proof = (
        run
        and ground.runs_decide
        and rule.shows_a_mode(atmosphere, run)
        and rule.is_amplified(atmosphere, run)
    )
    if not run or (run.steps < steps and not is_proof):
        until = 40 if goal is Goal.FINDING else ground.settled
        traces.insert(0, ground.probe(steps, lambda trace: atmosphere.amplification(trace, until) >= until))
    grows = bool(count) and rule.shows_a_mode(atmosphere, traces[0])
    predicted = ground.search(count, traces, grows, goal, atmosphere.limit) if count else {}
    # A verdict never contradicts the run beside it, but one that is too short has nothing to add.
    findings = [rule.find(atmosphere, predicted, trace) for trace in traces]
    by_run = findings[0] == Finding.STABLE and findings[-1] > Finding.UNDECIDED
    finding, trace = (findings[-1], traces[-1]) if by_run else (findings[0], traces[0])
    index, gamma = trace.fastest
    if predicted:
        failing = {n: gamma for n, gamma in predicted.items() if gamma > atmosphere.limit(n, gamma)}
        gamma = predicted[index := fastest_of(failing or predicted)]
    if finding == Finding.TRANSIENT:
        index = trace.indices[int(trace.excess(1).max(axis=0).argmax())]
    physical = 1.0 if goal is Goal.FINDING else atmosphere.physical(index, *ground.usual)
    return Evidence(
        finding,
        index,
        ground.wavelength(index),
        gamma,
        atmosphere.limit(index, gamma),
        physical,
        predicted,
        trace,
        atmosphere.drifts,
        atmosphere.adjustment,
    )


def _spectra(ground: FlatGround, own: Evidence, goal: Goal, count: int) -> dict[str, Any]:
    """Γ by each route: at the fastest wave and, for a spectrum, at up to `count` in all."""
    fastest = [fastest_of(dict(own.predicted))] if own.predicted else []
    chosen = list(dict.fromkeys(fastest + log_spaced(ground.size, count)))[:count] if fastest else []
    if goal is Goal.LARGEST:
        wanted = {"matrix": fastest, "physical": chosen if own.physical > 1 + 1e-7 else ground.usual[:count]}
    else:
        wanted = {
            "matrix": chosen,
            "analytic": chosen,
            "physical": chosen or log_spaced(ground.size, 2 * own.drifts),
        }
    return {route: ground.spectrum(route, indices) for route, indices in wanted.items()}


def _courant(verdict: Verdict, speed: float, explicit: float) -> Courant:
    """A speed's Courant number. Its limit is blamed if `explicit` alone gives a tenth of the growth."""
    case, leading, step = verdict.case, verdict.leading, verdict.case.scheme.step
    k = 2 * math.pi / (leading.wavelength or 2 * case.grid.dx)
    per_speed, exceeded = (
        case.scheme.dt / (case.grid.dx if explicit else case.advection.spacing or case.grid.dx),
        None,
    )
    if leading.finding == Finding.UNSTABLE and explicit_growth(step, k * explicit) > leading.gamma**0.1:
        share = bisect.bisect(
            range(1000), 1 + verdict.tolerance, key=lambda n: explicit_growth(step, k * explicit * n / 1000)
        )
        exceeded = speed * per_speed * share / 1000
    return Courant(speed, speed * per_speed, exceeded)


def _with_damping(verdict: Verdict, work: Work, count: int) -> tuple[dict[str, Any], bool] | None:
    """The damping of an ordinary model that the case lacks, and whether the case is stable with it."""
    case, changes = verdict.case, dict[str, Any]()
    if not case.diffusion.time:
        changes = {
            "diffusion.time": float(f"{case.grid.dx / ORDINARY_SPEED:.2g}"),
            "diffusion.profile": "aladin",
        }
    if case.scheme.label == "leapfrog" and not case.scheme.asselin:
        changes["scheme.asselin"] = ORDINARY_FILTER
    try:
        return changes, bool(changes) and judge(
            case.replace(changes), verdict.tolerance, work, Goal.FINDING, count
        ).stable
    except InputError:  # the levels cross at the diffusion profile's surface pressure
        return None
