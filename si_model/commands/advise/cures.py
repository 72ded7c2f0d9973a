"""Single changes that make an unstable case stable, cheapest first, and a run to confirm one."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.analysis.slope import too_steep
from si_model.analysis.verdict.value import Verdict
from si_model.commands.advise.scans import ACOUSTIC, SLOPE, STEP, TEMPERATURE, Scan, ladder
from si_model.commands.advise.search import Precision, Search, Window, rounded
from si_model.commands.advise.trials import Trials
from si_model.core.case import SPLIT_EXPLICIT, Case, dialect_of, is_semi_lagrangian, limits
from si_model.core.case.steps import sound_steps
from si_model.support.errors import InputError
from si_model.support.options import MARGIN
from si_model.support.words import rounded_down

SHORTEST = 0.1  # the fraction of the user's step below which a step is no cure
ORDER = "advection.order"

Candidates = Iterator[tuple[str, list[Any]]]  # each key with the values to try, the mildest first


class Cure(NamedTuple):
    key: str
    value: Any
    gamma: float
    stable: bool
    has_margin: bool


def rank_cures(
    trials: Trials, scans: dict[str, Scan], searches: dict[str, Search], steps: list[float]
) -> list[Cure]:
    """The cures with a margin and then those without, each cheapest first; then other changes, by their Γ.

    Args:
        trials: the question that a cure has to pass.
        scans: the settings of the case.
        searches: the search along each of them.
        steps: the limits on the step, in s.
    """
    candidates = [(key, values) for key, values in _candidates(trials, scans, searches, steps) if values]
    # The last are the slowest to try, so they start first.
    tried = trials.each(lambda trials, candidate: _mildest(trials, *candidate), candidates[::-1])

    def rank(cure: Cure) -> tuple[float, bool, bool]:
        is_lower_order = cure.key == ORDER and cure.value < trials.cases[0].advection.order
        return 0 if cure.stable else cure.gamma, is_lower_order, not cure.has_margin

    return sorted(filter(None, tried[::-1]), key=rank)


def _mildest(trials: Trials, key: str, values: list[Any]) -> Cure | None:
    """The first value that cures with a margin, or else the first that cures, or else the last."""
    unrefuted = (value for value in values if not trials.failure({key: value}))
    safe = (value for value in unrefuted if trials.has_margin({key: value}) and trials.passes({key: value}))
    value = next(safe, None)
    is_safe = value is not None
    if not is_safe:
        value = next((value for value in values[:-1] if trials.passes({key: value})), values[-1])
    try:
        _, verdict = trials.worst({key: value})
    except InputError:  # it means nothing in this case
        return None
    return Cure(key, value, verdict.gamma, verdict.stable, is_safe)


def _candidates(
    trials: Trials, scans: dict[str, Scan], searches: dict[str, Search], steps: list[float]
) -> Candidates:
    """The changes to try, in the order of what they cost a model.

    Variables and reference values cost nothing. Damping, the implicit weight and a reference far below the
    atmosphere's temperatures cost accuracy, and a window under 1% wide leaves no margin. Iterations and a
    shorter step cost time, and gentler slopes cost the mountains.
    """
    case = trials.cases[0]
    scheme = case.scheme
    references, extreme_references = _references(trials, scans, searches)
    if scheme.has_reference:
        yield from _variables(case)
    yield from _advection(case)
    yield from references
    if scheme.family == SPLIT_EXPLICIT:
        yield from _sound_steps(case)
    ground = too_steep(case, trials.columns[0], trials.work)
    larger = (0.3, 0.4, 0.5, 0.7, 0.9) if ground else (0.5,)
    yield "scheme.off_centring", _above(scheme.off_centring, 0.01, 0.02, 0.05, 0.1, 0.2, *larger)
    yield "scheme.asselin", _above(scheme.asselin, 0.01, 0.02, 0.05, 0.1, 0.2)
    yield "scheme.implicit_weight", _above(scheme.implicit_weight, 1.02, 1.05, 1.1, 1.15, 1.2, 1.5)
    if case.wind.blows and case.grid.horizontal == "staggered":
        yield ORDER, [order for order in (5, 4, 6, 3, 2) if order != case.advection.order]
    yield _diffusion(trials)
    yield from extreme_references
    yield "scheme.iterations", [scheme.iterations + more for more in (1, 2, 3)]
    if ground:  # on which a shorter step can be worse
        yield "origin.effective_slope", [rounded_down(ground.limit / MARGIN**power, 2) for power in (1, 2, 3)]
    else:
        yield STEP, _shorter_steps(case, steps)
    if SLOPE in scans:
        steepest = searches[SLOPE].first_limit()
        if steepest and steepest < (scans[SLOPE].own or 0):
            yield SLOPE, [rounded(steepest / MARGIN**power, 2) for power in (1, 2)]


def _shorter_steps(case: Case, ends: list[float]) -> list[float]:
    """A few steps below each limit, the longest first."""
    shorter = {
        dialect_of(case.origin).typed_step(case, end / MARGIN**power) for end in ends for power in (1, 2, 3)
    }
    usable = [dt for dt in shorter if SHORTEST * case.scheme.dt <= dt < case.scheme.dt]
    return sorted(usable, reverse=True)


def _above(own: float, *values: float) -> list[float]:
    return [value for value in values if value > own]


def _variables(case: Case) -> Candidates:
    """dw and w act as d_hat does, and in Gal-Chen they act as each other, so they are not tried."""
    usual = case.equations.usual
    if case.terrain.is_on:
        yield "equations.vertical", ["d" if case.equations.vertical == "d4" else "d4"]
    else:
        yield "equations.vertical", ["d_hat" if usual("vertical") == "d" else "d"]
    for name in ("P", "log_p", "P_hat", "p"):
        if name != usual("pressure"):
            yield "equations.pressure", [name]
    if usual("temperature") != "T":
        yield "equations.temperature", ["T"]
    yield "equations.surface", ["ps" if usual("surface") == "log_ps" else "log_ps"]


def _advection(case: Case) -> Candidates:
    if not (case.wind.blows and is_semi_lagrangian(case)):
        return
    if case.advection.vertical == "d":
        yield "advection.vertical", ["w"]
    if case.scheme.name in ("two_level", "two_level_extrapolating"):
        yield "scheme.name", ["settls"]
    if case.scheme.name == "two_level" and case.advection.trajectory == "scheme":
        yield "advection.trajectory", ["settls"]


def _references(
    trials: Trials, scans: dict[str, Scan], searches: dict[str, Search]
) -> tuple[list[tuple[str, list[Any]]], ...]:
    """The changes of the reference state: the ordinary ones, and those that are extreme or marginal."""
    coldest = min(column.temperature.min() for column in trials.columns)
    ordinary = []
    extreme = []
    for key in (TEMPERATURE, ACOUSTIC):
        if key not in scans:
            continue
        now = scans[key].own or float(trials.columns[0].reference_temperature.max())
        widest_first = sorted(searches[key].windows(), key=lambda window: window[0] / window[1])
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
    by_the_rule = sound_steps(case.replace({"scheme.sound_steps": None}))
    more = {count + 2, count + 4, 2 * count, by_the_rule, by_the_rule + 2}
    if dialect_of(case.origin).can_change(case, "scheme.sound_steps"):
        yield "scheme.sound_steps", sorted(n for n in more if count < n <= limits.SOUND_STEPS)
    less = [0.1] if scheme.divergence_damping > 0.1 else []
    yield "scheme.divergence_damping", less + _above(scheme.divergence_damping, 0.05, 0.1, 0.2, 0.3)
    yield "scheme.external_damping", _above(scheme.external_damping, 0.01)
    yield "scheme.stages", _above(scheme.stages, 3)


def _diffusion(trials: Trials) -> tuple[str, list[float]]:
    """The key of the diffusion's strength, with the weakest value that cures and some stronger ones."""
    case = trials.cases[0]
    dt = case.scheme.dt
    if (stronger := dialect_of(case.origin).stronger_diffusion(case)) is not None:
        return "diffusion.steps", stronger

    key = "diffusion.steps" if case.diffusion.steps else "diffusion.time"
    one_step = 1.0 if case.diffusion.steps else dt
    own = case.diffusion.steps or case.diffusion.time or 1e5 * one_step
    if own <= one_step:
        return key, []
    times = ladder(one_step / 4, own, 3, 2)
    weakest = Search(trials, key, times, Precision(0.05, digits=2)).limit(times[-1])
    if weakest is None:
        return key, times[:1]
    return key, [rounded(weakest / factor, 2) for factor in (1, 1.1, 1.25, 1.5, 2)]


def _inside(window: Window, now: float) -> float:
    """The value nearest `now` that keeps 10% from the window's ends, or else the window's middle."""
    low = 1.1 * window[0]
    high = window[1] / 1.1
    if low < high:
        return rounded(min(max(now, low), high), 3)
    return min(max(rounded(math.sqrt(low * high), 3), window[0]), window[1])


def confirm(trials: Trials, cure: Cure) -> Verdict:
    """The worst verdict by a run alone, from fresh noise, on the cure in the judged soundings."""
    cases = [trials.case({cure.key: cure.value}, air) for air in trials.airs({}, trials.judged)]
    verdicts = trials.each(lambda trials, case: trials.confirmation(case), cases)
    return max(verdicts, key=lambda verdict: (verdict.finding, verdict.leading.gamma))
