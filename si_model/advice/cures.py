"""Single changes that make an unstable case stable, cheapest first, and a run to confirm one."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.advice.scrutiny import Outcome, Scrutiny
from si_model.advice.trials import Each, Trials
from si_model.advice.windows import ACOUSTIC, SLOPE, STEP, TEMPERATURE, Scan, Window, ladder, middle, rounded
from si_model.case import variables
from si_model.errors import InputError
from si_model.inputs.preparing import checked_column
from si_model.stability import analytic
from si_model.stability.evidence import Evidence, deciding, probed
from si_model.stability.verdict import Finding, telling_steps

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
    candidates = [(key, values) for key, values in _candidates(trials, scans) if values]
    slowest_first = each(lambda candidate: _mildest(trials, *candidate), candidates[::-1], 0.7)
    return sorted(filter(None, slowest_first[::-1]), key=lambda cure: 0 if cure.stable else cure.gamma)


def _mildest(trials: Trials, key: str, values: list[Any]) -> Cure | None:
    if key == DIFFUSION:
        value = _weakest_diffusion(trials, values) or values[-1]
    else:
        value = next((value for value in values if trials.holds({key: value})), values[-1])
    try:
        sounding, gathered = trials.worst({key: value}, exact=False)
    except InputError:  # it means nothing in this case
        return None
    stable, damping_time = trials.holds({key: value}), math.nan
    if key in DAMPING:
        case = trials.cases[sounding].replace({key: value})
        damping_time = analytic.gravity_wave_life(case, checked_column(case))
    gamma = trials.examiner.best_gamma(gathered[0] if stable else deciding(gathered))
    return Cure(key, value, gamma, stable, damping_time)


def _weakest_diffusion(trials: Trials, times: list[float]) -> float | None:
    """The longest time that cures, to within 5%. `times` descend."""
    bad, lead = None, trials.attempt({}, Scrutiny.SCREEN)
    for good in times:
        outcome = trials.attempt({DIFFUSION: good}, Scrutiny.SCREEN)
        if outcome.stable:
            outcome = trials.attempt({DIFFUSION: good}, Scrutiny.SPOT, lead)
        while outcome.stable:
            weakest = _bisected(trials, good, bad or good, lead)
            if (found := trials.attempt({DIFFUSION: weakest}, Scrutiny.CONFIRM)).stable:
                return weakest
            bad, lead = weakest, found
            outcome = found if weakest == good else trials.attempt({DIFFUSION: good}, Scrutiny.SPOT, lead)
        bad, lead = good, outcome
    return None


def _bisected(trials: Trials, good: float, bad: float, lead: Outcome) -> float:
    while bad > 1.05 * good and good < (between := rounded(math.sqrt(good * bad), 2)) < bad:
        if trials.attempt({DIFFUSION: between}, Scrutiny.SPOT, lead).stable:
            good = between
        else:
            bad = between
    return good


def _candidates(trials: Trials, scans: dict[str, Scan]) -> Iterator[tuple[str, list[Any]]]:
    """Each setting with values to try, the mildest first.

    Variables and reference values cost a model nothing. Damping, the implicit weight and a reference far
    below the atmosphere's temperatures cost accuracy, and a window under 1% wide leaves no margin. Iterations
    and a shorter step cost time, and gentler slopes cost the mountains.
    """
    case, columns = trials.cases[0], trials.atmospheres.columns
    scheme, (vertical, pressure) = case.scheme, variables(case)
    # dw and w are d_hat in effect, and in Gal-Chen they are each other.
    if trials.over_terrain:
        yield "equations.vertical", ["d" if case.equations.vertical == "d4" else "d4"]
    else:
        yield "equations.vertical", ["d_hat" if vertical == "d" else "d"]
    yield from (("equations.pressure", [name]) for name in ("P", "log_p", "P_hat", "p") if name != pressure)
    yield "equations.surface", ["ps" if case.equations.surface == "log_ps" else "log_ps"]
    coldest, extreme = min(column.temperature.min() for column in columns), []
    for scan in [scans[key] for key in (TEMPERATURE, ACOUSTIC) if key in scans]:
        now = scan.own or float(columns[0].reference_temperature.max())
        windows = sorted(scan.windows, key=lambda window: window[0] / window[1])
        values = [_inside(window, now) for window in windows]
        if usual := [
            value
            for value, (low, high) in zip(values, windows, strict=True)
            if value > coldest / 5 and high > 1.01 * low
        ]:
            yield scan.key, usual
        else:
            extreme.append((scan.key, values))
    if case.reference.surface_pressure:
        pressures = sorted({columns[sounding].surface_pressure for sounding in trials.atmospheres.watched})
        yield "reference.surface_pressure", [p for p in pressures if p != case.reference.surface_pressure]
    yield "scheme.off_centring", [e for e in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if e > scheme.off_centring]
    yield "scheme.asselin", [a for a in (0.01, 0.02, 0.05, 0.1, 0.2) if a > scheme.asselin]
    yield (
        "scheme.implicit_weight",
        [b for b in (1.02, 1.05, 1.1, 1.15, 1.2, 1.5) if b > scheme.implicit_weight],
    )
    longest = case.diffusion.time or 1e5 * scheme.dt
    times = ladder(scheme.dt / 4, longest, 3)[-2::-1] if longest > scheme.dt else []
    yield DIFFUSION, [rounded(time, 2) for time in times]
    yield from extreme
    yield "scheme.iterations", [scheme.iterations + more for more in (1, 2, 3)]
    yield STEP, [high for _, high in reversed(scans[STEP].windows) if high < scheme.dt]
    if slopes := scans.get(SLOPE):
        yield SLOPE, [high for _, high in slopes.windows[:1] if 0 < high < (slopes.own or 0)]


def _inside(window: Window, now: float) -> float:
    """The value nearest `now` that keeps 10% from the window's ends, or else the window's middle."""
    low, high = 1.1 * window[0], window[1] / 1.1
    return rounded(min(max(now, low), high)) if low < high else middle(window)


def confirm(trials: Trials, cure: Cure, each: Each) -> tuple[float, bool, int]:
    """Run the cure afresh on the watched soundings: the largest Γ, whether it is stable, and the steps."""
    change = {cure.key: cure.value, "run.seed": (trials.cases[0].run.seed + 1) % 2**63}
    gathered = [
        evidence for sounding in trials.atmospheres.watched for evidence in trials.evidence(change, sounding)
    ]
    case = gathered[0].case
    steps = max(
        case.run.steps,
        CONFIRMING_STEPS,
        min(telling_steps(case, gathered[0].tolerance), 10 * CONFIRMING_STEPS),
    )

    def run(evidence: Evidence) -> bool:
        evidence.trace = probed(evidence, steps)
        return evidence.finding not in (Finding.UNSTABLE, Finding.TRANSIENT)

    stable = all(each(run, gathered, 1.0))
    return max(evidence.fastest[1] for evidence in gathered), stable, steps
