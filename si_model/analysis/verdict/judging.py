"""The one function that judges a case."""

import math
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from typing import Any

from si_model.analysis.oscillation import explicit_growth
from si_model.analysis.probe import CLEAR_GROWTH, PROBE_SEED, Trace
from si_model.analysis.routes import Routes
from si_model.analysis.slope import too_steep
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict import rule
from si_model.analysis.verdict.atmospheres import Atmosphere, atmospheres_of
from si_model.analysis.verdict.value import Evidence, Finding, Verdict
from si_model.analysis.wave_search import ROUND_OFF_DIGITS, failing, fastest_of, log_spaced
from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian, step_of
from si_model.core.column.advection import fastest_sound, strongest_wind
from si_model.core.column.differences import differences
from si_model.core.column.states import Column, checked_column
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.options import PREDICT
from si_model.support.threads import Work
from si_model.support.words import rounded_down

# The damping of an ordinary model: AROME's diffusion, whose e-folding time is Δx over this speed in m/s,
# and the usual filter of leap-frog.
ORDINARY_SPEED = 123 / 20
ORDINARY_FILTER = 0.05
BLAMED = 0.1  # a speed is named as the cause if, by itself, it gives this fraction of the growth rate


class Goal(IntEnum):
    """How much is wanted of a verdict. Each goal adds work to the one before. None changes the finding."""

    FINDING = 0  # whether the case is stable
    LARGEST = 1  # its largest Γ, and where the mode lives
    SPECTRUM = 2  # Γ by each route at the chosen wavenumbers, the cause, and any ordinary damping that cures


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
        verdict = _with_details(verdict, atmospheres, count, whole_spectrum=goal == Goal.SPECTRUM)
    if goal == Goal.SPECTRUM and verdict.finding == Finding.UNSTABLE:
        cure = {} if verdict.blows_up else _ordinary_damping(verdict, work, count)
        verdict = replace(verdict, cure=cure, too_fast=_too_fast(verdict, routes.column))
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


def _with_details(
    verdict: Verdict, atmospheres: list[Atmosphere], count: int, whole_spectrum: bool
) -> Verdict:
    """The verdict with Γ by each route, and with its mode. `atmospheres` are those of its evidence."""
    own = verdict.evidence[0]
    leading = verdict.leading
    verdict = replace(verdict, spectra=_spectra(atmospheres[0].routes, own, count, whole_spectrum))
    if not verdict.grows:
        return verdict
    routes = atmospheres[0 if leading is own else -1].routes
    mode = routes.locate(leading.index, leading.trace, bool(leading.predicted))
    shape = routes.shape(leading.index) if whole_spectrum and leading.predicted else None
    return replace(verdict, mode=mode, shape=shape)


def _spectra(routes: Routes, own: Evidence, count: int, whole: bool) -> dict[str, Array]:
    """At the fastest wave and others, `count` in all. Unless `whole`, only where the largest Γ may be."""
    chosen = []
    if own.predicted:
        chosen = list(dict.fromkeys([fastest_of(own.predicted), *log_spaced(routes.size, count)]))[:count]
    if not whole:
        air_grows = own.physical > 1 + 10**-ROUND_OFF_DIGITS
        physical = routes.spectrum("physical", chosen if air_grows else routes.usual[:count])
        return {"matrix": routes.spectrum("matrix", chosen[:1]), "physical": physical}
    spectra = {route: routes.spectrum(route, chosen) for route in ("matrix", "analytic", "nu")}
    if not chosen and own.drifts:  # a run alone is set against the longest and the shortest wave
        chosen = log_spaced(routes.size, 2)
    return spectra | {"physical": routes.spectrum("physical", chosen)}


def _ordinary_damping(verdict: Verdict, work: Work, count: int) -> dict[str, Any]:
    """The mildest damping of an ordinary model that removes weak growth. It is empty if there is none."""
    case = verdict.case
    tried: list[dict[str, Any]] = []
    if case.scheme.label == "leapfrog" and not case.scheme.asselin:
        tried.append({"scheme.asselin": ORDINARY_FILTER})
    if not case.diffusion.is_on and case.scheme.family != SPLIT_EXPLICIT:
        diffusion = {
            "diffusion.time": rounded_down(case.grid.dx / ORDINARY_SPEED, 2),
            "diffusion.profile": "aladin",
        }
        tried += [diffusion | filtering for filtering in [{}, *tried]]
    with suppress(InputError):  # the levels cross at the diffusion profile's surface pressure
        for changes in tried:
            if judge(case.replace(changes), verdict.tolerance, work, Goal.FINDING, count).stable:
                return changes
    return {}


def _too_fast(verdict: Verdict, column: Column) -> str:
    """The explicit term that is past its Courant limit in the leading wave, if one is."""
    case = verdict.case
    leading = verdict.leading
    seen = differences(case, 2 * math.pi / (leading.wavelength or 2 * case.grid.dx))
    rates = {}
    if not is_semi_lagrangian(case):
        rates["Eulerian advection"] = -(1j * seen.advection + seen.upwind) * abs(strongest_wind(column))
    if case.scheme.implicit != "all" and case.scheme.family != SPLIT_EXPLICIT:
        is_vertical = case.scheme.implicit == "none" and case.equations.system == "euler"
        k = max(seen.gradient, 2 / column.depth.min()) if is_vertical else seen.gradient
        rates["explicit sound"] = sum(rates.values()) - 1j * k * fastest_sound(column)
    growths = {name: explicit_growth(step_of(case), rate) for name, rate in rates.items()}
    return next((name for name, growth in growths.items() if growth > leading.gamma**BLAMED), "")
