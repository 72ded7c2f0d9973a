"""Single changes that make an unstable case stable, cheapest first, and a run to confirm one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from si_model.advice.scans import ACOUSTIC, SLOPE, STEP, TEMPERATURE, Scan, ladder
from si_model.advice.trials import Setting, Trials
from si_model.advice.windows import Each, Precision, Window, highest_stable, rounded
from si_model.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian, limits, variables
from si_model.case.steps import sound_steps
from si_model.column.states import build_column
from si_model.errors import InputError
from si_model.stability import analytic
from si_model.stability.probe import PROBE_SEED, probe
from si_model.stability.terrain import routes_for
from si_model.verdict.judging import Goal, judge
from si_model.verdict.rule import telling_steps, tolerance_of
from si_model.verdict.thresholds import weak_gamma
from si_model.verdict.value import Verdict

CONFIRMING_STEPS = 10_000  # the least length of the run that confirms a cure
DIFFUSION = "diffusion.time"
DAMPING = ("scheme.off_centring", "scheme.asselin", "scheme.implicit_weight", DIFFUSION)

Candidates = Iterator[tuple[str, list[Any]]]  # each key with the values to try, the mildest first


class Cure(NamedTuple):
    key: str
    value: Any
    gamma: float
    stable: bool
    damping_time: float  # s for a well-resolved gravity wave to decay e-fold; NaN unless the change damps
    ends_blow_up: bool  # whether the case blows up as it stands, and does not after the change


def rank_cures(trials: Trials, scans: dict[str, Scan], each: Each, blows_up: bool) -> list[Cure]:
    """The changes that cure, cheapest first; then the changes that do not, by their Γ."""
    candidates = [(Setting(trials, key), values) for key, values in _candidates(trials, scans) if values]
    slowest_first = each(lambda candidate: _mildest(candidate[0], candidate[1], blows_up), candidates[::-1])
    return sorted(filter(None, slowest_first[::-1]), key=lambda cure: 0 if cure.stable else cure.gamma)


def _mildest(setting: Setting, values: list[Any], blows_up: bool) -> Cure | None:
    if setting.key == DIFFUSION:
        value = highest_stable(setting, values, Precision(0.05, digits=2)) or values[-1]
    else:
        passing = (
            value for value in values[:-1] if not (setting.screen(value, True) or setting.verdict(value))
        )
        value = next(passing, values[-1])
    try:
        _, verdict = setting.trials.worst({setting.key: value})
    except InputError:  # it means nothing in this case
        return None
    life = math.nan
    if setting.key in DAMPING:
        life = analytic.gravity_wave_life(verdict.case, build_column(verdict.case))
    ends_blow_up = (
        blows_up
        and verdict.leading.gamma < weak_gamma(verdict.case.scheme.dt)
        and not Setting(replace(setting.trials, blow_up=True), setting.key).verdict(value)
    )
    return Cure(setting.key, value, verdict.leading.gamma, verdict.stable, life, ends_blow_up)


def _candidates(trials: Trials, scans: dict[str, Scan]) -> Candidates:
    """The changes to try, in the order of what they cost a model.

    Variables and reference values cost nothing. Damping, the implicit weight and a reference far below the
    atmosphere's temperatures cost accuracy, and a window under 1% wide leaves no margin. Iterations and a
    shorter step cost time, and gentler slopes cost the mountains.
    """
    case = trials.cases[0]
    scheme = case.scheme
    references, extreme_references = _references(trials, scans)
    if scheme.has_reference:
        yield from _variables(case)
    yield from _advection(case)
    yield from references
    if scheme.family == SPLIT_EXPLICIT:
        yield from _sound_steps(case)
    yield "scheme.off_centring", _above(scheme.off_centring, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
    yield "scheme.asselin", _above(scheme.asselin, 0.01, 0.02, 0.05, 0.1, 0.2)
    yield "scheme.implicit_weight", _above(scheme.implicit_weight, 1.02, 1.05, 1.1, 1.15, 1.2, 1.5)
    if case.wind.blows and case.grid.horizontal == "staggered":
        yield "advection.order", [order for order in (5, 4, 6, 2, 3) if order != case.advection.order]
    yield DIFFUSION, _diffusion_times(case)
    yield from extreme_references
    yield "scheme.iterations", [scheme.iterations + more for more in (1, 2, 3)]
    yield STEP, [high for _, high in reversed(scans[STEP].windows) if high < scheme.dt]
    if slopes := scans.get(SLOPE):
        yield SLOPE, [high for _, high in slopes.windows[:1] if 0 < high < (slopes.own or 0)]


def _above(own: float, *values: float) -> list[float]:
    return [value for value in values if value > own]


def _variables(case: Case) -> Candidates:
    """dw and w act as d_hat does, and in Gal-Chen they act as each other, so they are not tried."""
    vertical, pressure = variables(case)
    if case.terrain.is_on:
        yield "equations.vertical", ["d" if case.equations.vertical == "d4" else "d4"]
    else:
        yield "equations.vertical", ["d_hat" if vertical == "d" else "d"]
    for name in ("P", "log_p", "P_hat", "p"):
        if name != pressure:
            yield "equations.pressure", [name]
    yield "equations.surface", ["ps" if case.equations.surface == "log_ps" else "log_ps"]


def _advection(case: Case) -> Candidates:
    if not (case.wind.blows and is_semi_lagrangian(case)):
        return
    if case.advection.vertical == "d":
        yield "advection.vertical", ["w"]
    if case.scheme.name in ("two_level", "two_level_extrapolating"):
        yield "scheme.name", ["settls"]
    if case.scheme.name == "two_level" and case.advection.trajectory == "scheme":
        yield "advection.trajectory", ["settls"]


def _references(trials: Trials, scans: dict[str, Scan]) -> tuple[list[tuple[str, list[Any]]], ...]:
    """The changes of the reference state: the ordinary ones, and those that are extreme or marginal."""
    coldest = min(column.temperature.min() for column in trials.columns)
    ordinary = []
    extreme = []
    for key in (TEMPERATURE, ACOUSTIC):
        if key not in scans:
            continue
        now = scans[key].own or float(trials.columns[0].reference_temperature.max())
        widest_first = sorted(scans[key].windows, key=lambda window: window[0] / window[1])
        values = {_inside(window, now): window for window in widest_first}
        usual = [value for value, (low, high) in values.items() if value > coldest / 5 and high > 1.01 * low]
        if usual:
            ordinary.append((key, usual))
        else:
            extreme.append((key, list(values)))
    own = trials.cases[0].reference.surface_pressure
    if own and trials.cases[0].scheme.has_reference:
        pressures = {trials.columns[sounding].surface_pressure for sounding in trials.judged}
        ordinary.append(("reference.surface_pressure", sorted(pressures - {own})))
    return ordinary, extreme


def _sound_steps(case: Case) -> Candidates:
    """Divergence damping shortens the longest stable sound step, so less of it may cure too."""
    scheme = case.scheme
    count = sound_steps(case)
    more = [count + 2, count + 4, 2 * count]
    yield "scheme.sound_steps", sorted({n for n in more if n <= limits.SOUND_STEPS})
    less = [0.1] if scheme.divergence_damping > 0.1 else []
    yield "scheme.divergence_damping", less + _above(scheme.divergence_damping, 0.05, 0.1, 0.2, 0.3)
    yield "scheme.external_damping", _above(scheme.external_damping, 0.01)
    yield "scheme.stages", _above(scheme.stages, 3)


def _diffusion_times(case: Case) -> list[float]:
    """From the case's own, or from next to no diffusion, down to the strongest that its model can have."""
    dt = case.scheme.dt
    longest = case.diffusion.time or 1e5 * dt
    shortest = dt / 4
    if case.origin.model == "wrf":  # its diff_6th_factor is of order 6, and is at most 1
        shortest = 2 * dt
        if case.diffusion.order != 6:
            return []
    return (
        [rounded(time, 2) for time in ladder(shortest, longest, 3)[::-1]]
        if longest > max(dt, shortest)
        else []
    )


def _inside(window: Window, now: float) -> float:
    """The value nearest `now` that keeps 10% from the window's ends, or else the window's middle."""
    low = 1.1 * window[0]
    high = window[1] / 1.1
    if low < high:
        return rounded(min(max(now, low), high))
    return min(max(rounded(math.sqrt(low * high)), window[0]), window[1])


def confirm(trials: Trials, cure: Cure, each: Each) -> Verdict:
    """The worst verdict by a run alone, from fresh noise, on the cure in the judged soundings."""

    def by_a_run(case: Case) -> Verdict:
        routes = routes_for(case, build_column(case), trials.work)
        telling = min(telling_steps(case, tolerance_of(routes, trials.tolerance)), 10 * CONFIRMING_STEPS)
        steps = max(case.run.steps, CONFIRMING_STEPS, telling)
        run = probe(case, routes.column, routes.probed, steps, lambda _: False, trials.work, PROBE_SEED + 1)
        return judge(case, trials.tolerance, trials.work, Goal.FINDING, 0, run)

    verdicts = each(by_a_run, [case for _, case in trials.changed({cure.key: cure.value}, trials.judged)])
    return max(verdicts, key=lambda verdict: (verdict.finding, verdict.leading.gamma))
