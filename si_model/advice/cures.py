"""Single changes that make an unstable case stable, cheapest first, and a run to confirm one."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.advice.trials import Trials
from si_model.advice.windows import STEP, Scan, middle, rounded
from si_model.case import value_of, variables
from si_model.errors import InputError
from si_model.progress import progress_bar
from si_model.stability.verdict import largest_stable, measurable

CONFIRMING_STEPS = 10_000  # at least


class Cure(NamedTuple):
    key: str
    value: Any
    gamma: float
    stable: bool


def rank_cures(trials: Trials, scans: dict[str, Scan], progress: bool) -> list[Cure]:
    """Those that cure, in the order of `_candidates`; then those that do not, by their Γ."""
    candidates, cures = list(_candidates(trials, scans)), []
    with progress_bar("Trying cures", len(candidates), progress) as update:
        for number, (key, values) in enumerate(candidates):
            update(number)
            if not values:
                continue
            value = next((value for value in values if trials.holds({key: value})), values[-1])
            try:
                worst = trials.worst({key: value})
            except InputError:  # it means nothing in this case
                continue
            cures.append(Cure(key, value, worst.gamma, worst.stable))
    return sorted(cures, key=lambda cure: 0 if cure.stable else cure.gamma)


def _candidates(trials: Trials, scans: dict[str, Scan]) -> Iterator[tuple[str, list[Any]]]:
    """Each setting with values to try, the mildest first.

    Variables and reference values cost a model nothing. Off-centring, the filter and a reference far below
    the atmosphere's temperatures cost accuracy. Iterations and a shorter step cost time.
    """
    case = trials.cases[0]
    scheme, (vertical, pressure) = case.scheme, variables(case)
    # dw and w are d_hat in effect, and in Gal-Chen they are each other.
    yield "equations.vertical", ["d_hat" if vertical == "d" else "d"]
    yield from (("equations.pressure", [name]) for name in ("P", "log_p", "P_hat", "p") if name != pressure)
    yield "equations.surface", ["ps" if case.equations.surface == "log_ps" else "log_ps"]
    coldest, extreme = min(column.temperature.min() for column in trials.columns), []
    for key in [key for key in scans if key != STEP]:
        now = value_of(case, key) or case.reference.acoustic
        values = [_inside(window, now) for window in sorted(scans[key].windows, key=lambda w: w[0] / w[1])]
        if usual := [value for value in values if value > coldest / 5]:
            yield key, usual
        else:
            extreme.append((key, values))
    if case.reference.surface_pressure:
        pressures = sorted({column.surface_pressure for column in trials.columns})
        yield "reference.surface_pressure", [p for p in pressures if p != case.reference.surface_pressure]
    yield "scheme.off_centring", [e for e in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if e > scheme.off_centring]
    yield "scheme.asselin", [a for a in (0.01, 0.02, 0.05, 0.1, 0.2) if a > scheme.asselin]
    yield from extreme
    yield "scheme.iterations", [scheme.iterations + more for more in (1, 2, 3)]
    yield STEP, [high for _, high in reversed(scans[STEP].windows) if high < scheme.dt]


def _inside(window: tuple[float, float], now: float) -> float:
    """The value nearest `now` that keeps 10% from the window's ends, or else the window's middle."""
    low, high = 1.1 * window[0], window[1] / 1.1
    return rounded(min(max(now, low), high)) if low < high else middle(window)


def confirm(trials: Trials, cure: Cure, progress: bool) -> tuple[float, bool, int]:
    """Run the cure on every sounding: the largest Γ measured, whether that is stable, and the steps."""
    from si_model.model import initial
    from si_model.model.slice import Slice

    steps, gammas, stable = max(trials.cases[0].run.steps, CONFIRMING_STEPS), [], True
    change = {cure.key: cure.value, "run.steps": steps}
    with progress_bar("Confirming", steps * len(trials.cases), progress) as update:
        for sounding in range(len(trials.cases)):
            predictor = trials.predictor(change, sounding)
            model = Slice(predictor.case, predictor.column)
            initial.noise(model, predictor.case, predictor.column)
            while model.steps_done < steps:
                model.advance(min(math.ceil(steps / 50), steps - model.steps_done))
                update(sounding * steps + model.steps_done)
            gammas.append(float(model.growth().max()))
            tolerance = max(trials.tolerance, measurable(steps))
            stable &= gammas[-1] <= largest_stable(trials.physical(change, sounding), tolerance)
    return max(gammas), stable, steps
