"""The one function that judges a case."""

from dataclasses import replace
from enum import IntEnum
from typing import Any

from si_model.analysis.probe import CLEAR_GROWTH, PROBE_SEED, Trace
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict import details, rule
from si_model.analysis.verdict.atmospheres import Atmosphere, atmospheres_of
from si_model.analysis.verdict.ground import too_steep
from si_model.analysis.verdict.value import Evidence, Finding, Verdict
from si_model.analysis.wave_search import failing, fastest_of, log_spaced
from si_model.core.case import SPLIT_EXPLICIT, Case
from si_model.core.column.states import checked_column
from si_model.support.errors import InputError
from si_model.support.options import PREDICT
from si_model.support.threads import Work

# The damping of an ordinary model: AROME's diffusion, whose e-folding time is Δx over this speed in m/s,
# and the usual filter of leap-frog.
ORDINARY_SPEED = 123 / 20
ORDINARY_FILTER = 0.05


class Goal(IntEnum):
    """How much is wanted of a verdict. Each goal adds work to the one before. None changes the finding."""

    FINDING = 0  # whether the case is stable
    LARGEST = 1  # its largest Γ, where the mode lives, and the Courant numbers
    SPECTRUM = 2  # Γ by each route at the chosen wavenumbers, and whether ordinary damping would help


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
    routes = routes_for(case, checked_column(case), work)
    tolerance = rule.tolerance_of(routes, tolerance)
    steps = run.steps if run and not count else routes.probe_steps(tolerance)
    atmospheres = atmospheres_of(routes, tolerance, predicting=count > 0)
    evidence = []
    for atmosphere in atmospheres:
        evidence.append(_gather(atmosphere, steps, goal, count, None if atmosphere.adjustment else run))
        if goal == Goal.FINDING and evidence[-1].finding > Finding.UNDECIDED:
            break
    verdict = Verdict(case, tolerance, tuple(evidence), run, ground=too_steep(case, routes.column, work))
    if goal >= Goal.LARGEST:
        verdict = details.described(verdict, atmospheres, count, whole_spectrum=goal == Goal.SPECTRUM)
    if goal == Goal.SPECTRUM and verdict.finding == Finding.UNSTABLE and not verdict.blows_up:
        verdict = replace(verdict, damping=_with_ordinary_damping(verdict, work, count))
    return verdict


def _gather(atmosphere: Atmosphere, steps: int, goal: Goal, count: int, run: Trace | None) -> Evidence:
    routes = atmosphere.routes
    if run and (not count or _stands_for_the_probe(atmosphere, run, steps)):
        trace = run
    else:
        e_folds = CLEAR_GROWTH if goal == Goal.FINDING else routes.settled
        trace = routes.probe(steps, lambda trace: atmosphere.is_amplified(trace, e_folds))
    predicted = _predict(atmosphere, trace, run, goal, count) if count else {}
    finding = rule.find(atmosphere, predicted, trace)
    if finding == Finding.STABLE and run and rule.overrules(atmosphere, predicted, run):
        trace = run
        finding = rule.find(atmosphere, predicted, run)
    evidence = evidence_of(atmosphere, finding, predicted, trace)
    if goal > Goal.FINDING:
        evidence = replace(evidence, physical=atmosphere.physical(evidence.index, *routes.usual))
    if finding == Finding.UNSTABLE and evidence.is_weak(routes.case) and evidence.further_growth:
        # What ends a run is then its transient amplification, and not the mode.
        transient = evidence_of(atmosphere, Finding.TRANSIENT, predicted, trace)
        return replace(transient, physical=evidence.physical)
    return evidence


def evidence_of(
    atmosphere: Atmosphere, finding: Finding, predicted: dict[int, float], trace: Trace
) -> Evidence:
    """A finding, with the wave that decides it. The atmosphere's own growth is left at 1."""
    index, gamma = trace.fastest
    if predicted:
        index = fastest_of(failing(predicted, atmosphere.limit) or predicted)
        gamma = predicted[index]
    if finding == Finding.TRANSIENT:
        index = trace.indices[int(trace.excess(1).max(axis=0).argmax())]
    return Evidence(
        finding=finding,
        index=index,
        wavelength=atmosphere.routes.wavelength(index),
        gamma=gamma,
        limit=atmosphere.limit(index, gamma),
        physical=1.0,
        predicted=predicted,
        trace=trace,
        drifts=atmosphere.drifts,
        adjustment=atmosphere.adjustment,
    )


def _stands_for_the_probe(atmosphere: Atmosphere, run: Trace, steps: int) -> bool:
    """Where runs decide they are costly. The user's will do if it is the probe, or has shown a clear mode."""
    if not atmosphere.routes.runs_decide:
        return False
    start = atmosphere.routes.case.run
    is_the_probe = (start.initial, start.seed) == ("noise", PROBE_SEED) and run.steps >= steps
    return is_the_probe or (rule.shows_a_mode(atmosphere, run) and rule.is_amplified(atmosphere, run))


def _predict(
    atmosphere: Atmosphere, trace: Trace, run: Trace | None, goal: Goal, count: int
) -> dict[int, float]:
    """Γ by the matrix, for the waves that the goal needs."""
    routes = atmosphere.routes
    deciding = 1 + atmosphere.tolerance if goal == Goal.FINDING else None
    search = routes.search(count, trace, rule.shows_a_mode(atmosphere, trace), deciding)
    if search.candidates and run and run.is_rising(1 + atmosphere.tolerance):  # a probe lacks some waves
        search.solve([run.fastest[0]])
    if search.candidates and goal == Goal.SPECTRUM:
        search.solve(log_spaced(routes.size, count))
    search.find_a_failure(atmosphere.limit)
    if goal >= Goal.LARGEST:
        search.find_the_fastest(atmosphere.limit)
    return search.found


def _with_ordinary_damping(verdict: Verdict, work: Work, count: int) -> tuple[dict[str, Any], bool] | None:
    """For weak growth: the mildest ordinary damping that cures it, or else all of it; and whether it does."""
    case = verdict.case
    if case.scheme.family == SPLIT_EXPLICIT:
        return None
    filtering: dict[str, Any] = {}
    diffusion: dict[str, Any] = {}
    if case.scheme.label == "leapfrog" and not case.scheme.asselin:
        filtering["scheme.asselin"] = ORDINARY_FILTER
    if not case.diffusion.is_on:
        diffusion["diffusion.time"] = float(f"{case.grid.dx / ORDINARY_SPEED:.2g}")
        diffusion["diffusion.profile"] = "aladin"
    try:
        for changes in filter(None, [filtering, diffusion, diffusion | filtering]):
            if judge(case.replace(changes), verdict.tolerance, work, Goal.FINDING, count).stable:
                return changes, True
    except InputError:  # the levels cross at the diffusion profile's surface pressure
        return None
    return diffusion | filtering, False
