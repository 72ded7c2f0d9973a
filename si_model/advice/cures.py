"""Single changes that make an unstable case stable, cheapest first, and a run to confirm one."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.advice.scans import ACOUSTIC, SLOPE, STEP, TEMPERATURE, Scan, ladder
from si_model.advice.trials import Setting, Trials
from si_model.advice.windows import Each, Precision, Window, highest_stable, rounded
from si_model.case import Case, is_semi_lagrangian, variables
from si_model.column.states import build_column
from si_model.errors import InputError
from si_model.stability import analytic
from si_model.stability.flat import Goal
from si_model.stability.terrain import ground_for
from si_model.verdict.judging import judge
from si_model.verdict.rule import telling_steps, tolerance_of
from si_model.verdict.value import Verdict

CONFIRMING_STEPS = 10_000  # at least
DIFFUSION = "diffusion.time"
DAMPING = ("scheme.off_centring", "scheme.asselin", "scheme.implicit_weight", DIFFUSION)


class Cure(NamedTuple):
    key: str
    value: Any
    gamma: float
    stable: bool
    damping_time: float  # s for a well-resolved gravity wave to decay e-fold; NaN unless the change damps


def rank_cures(trials: Trials, scans: dict[str, Scan], each: Each) -> list[Cure]:
    """Those that cure, in the order of `_candidates`; then those that do not, by their Γ."""
    candidates = [(Setting(trials, key), values) for key, values in _candidates(trials, scans) if values]
    slowest_first = each(lambda candidate: _mildest(*candidate), candidates[::-1])
    return sorted(filter(None, slowest_first[::-1]), key=lambda cure: 0 if cure.stable else cure.gamma)


def _mildest(setting: Setting, values: list[Any]) -> Cure | None:
    if setting.key == DIFFUSION:
        value = highest_stable(setting, values, Precision(0.05, digits=2)) or values[-1]
    else:
        passing = (
            value for value in values[:-1] if not (setting.screen(value, True) or setting.verdict(value))
        )
        value = next(passing, values[-1])
    try:
        verdict = setting.trials.worst({setting.key: value})[1]
    except InputError:  # it means nothing in this case
        return None
    life = (
        analytic.gravity_wave_life(verdict.case, build_column(verdict.case))
        if setting.key in DAMPING
        else math.nan
    )
    return Cure(setting.key, value, verdict.leading.gamma, verdict.stable, life)


def _candidates(trials: Trials, scans: dict[str, Scan]) -> Iterator[tuple[str, list[Any]]]:
    """Each setting with values to try, the mildest first.

    Variables and reference values cost a model nothing. Damping, the implicit weight and a reference far
    below the atmosphere's temperatures cost accuracy, and a window under 1% wide leaves no margin. Iterations
    and a shorter step cost time, and gentler slopes cost the mountains.
    """
    case, columns = trials.cases[0], trials.columns
    scheme, (vertical, pressure) = case.scheme, variables(case)
    # dw and w are d_hat in effect, and in Gal-Chen they are each other.
    if SLOPE in scans:
        yield "equations.vertical", ["d" if case.equations.vertical == "d4" else "d4"]
    else:
        yield "equations.vertical", ["d_hat" if vertical == "d" else "d"]
    yield from (("equations.pressure", [name]) for name in ("P", "log_p", "P_hat", "p") if name != pressure)
    yield "equations.surface", ["ps" if case.equations.surface == "log_ps" else "log_ps"]
    if case.wind.blows and is_semi_lagrangian(case):
        yield "advection.vertical", ["w"] * (case.advection.vertical == "d")
        yield "scheme.name", ["settls"] * (scheme.name in ("two_level", "two_level_extrapolating"))
    coldest, extreme = min(column.temperature.min() for column in columns), []
    for key, scan in [(key, scans[key]) for key in (TEMPERATURE, ACOUSTIC) if key in scans]:
        now = scan.own or float(columns[0].reference_temperature.max())
        windows = sorted(scan.windows, key=lambda window: window[0] / window[1])
        values = [_inside(window, now) for window in windows]
        if usual := [
            value
            for value, (low, high) in zip(values, windows, strict=True)
            if value > coldest / 5 and high > 1.01 * low
        ]:
            yield key, usual
        else:
            extreme.append((key, values))
    if case.reference.surface_pressure:
        pressures = sorted({columns[sounding].surface_pressure for sounding in trials.judged})
        yield "reference.surface_pressure", [p for p in pressures if p != case.reference.surface_pressure]
    yield "scheme.off_centring", [e for e in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if e > scheme.off_centring]
    yield "scheme.asselin", [a for a in (0.01, 0.02, 0.05, 0.1, 0.2) if a > scheme.asselin]
    yield (
        "scheme.implicit_weight",
        [b for b in (1.02, 1.05, 1.1, 1.15, 1.2, 1.5) if b > scheme.implicit_weight],
    )
    longest = case.diffusion.time or 1e5 * scheme.dt
    times = ladder(scheme.dt / 4, longest, 3)[::-1] if longest > scheme.dt else []
    yield DIFFUSION, [rounded(time, 2) for time in times]
    yield from extreme
    yield "scheme.iterations", [scheme.iterations + more for more in (1, 2, 3)]
    yield STEP, [high for _, high in reversed(scans[STEP].windows) if high < scheme.dt]
    if slopes := scans.get(SLOPE):
        yield SLOPE, [high for _, high in slopes.windows[:1] if 0 < high < (slopes.own or 0)]


def _inside(window: Window, now: float) -> float:
    """The value nearest `now` that keeps 10% from the window's ends, or else the window's middle."""
    low, high = 1.1 * window[0], window[1] / 1.1
    return (
        rounded(min(max(now, low), high))
        if low < high
        else min(max(rounded(math.sqrt(low * high)), window[0]), window[1])
    )


def confirm(trials: Trials, cure: Cure, each: Each) -> Verdict:
    """The worst verdict by a run alone, from fresh noise, on the cure in the judged soundings."""
    change = {cure.key: cure.value, "run.seed": (trials.cases[0].run.seed + 1) % 2**63}

    def by_a_run(case: Case) -> Verdict:
        ground = ground_for(case, build_column(case), trials.work)
        telling = min(telling_steps(case, tolerance_of(ground, trials.tolerance)), 10 * CONFIRMING_STEPS)
        run = ground.probe(max(case.run.steps, CONFIRMING_STEPS, telling), lambda _: False)
        return judge(case, trials.tolerance, trials.work, Goal.FINDING, 0, run)

    verdicts = each(by_a_run, [case for _, case in trials.changed(change, trials.judged)])
    return max(verdicts, key=lambda verdict: (verdict.finding, verdict.leading.gamma))
