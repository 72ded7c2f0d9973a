"""`compare`: the measured growth beside the predicted, and what their difference means."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from si_model.analysis.flat_routes import ALL_WAVES, FlatRoutes
from si_model.analysis.slope import too_steep
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.wording import what_was_tested
from si_model.analysis.wave_search import Search, fastest_of, log_spaced
from si_model.commands.compare import wording
from si_model.commands.compare.measuring import (
    LEAST_RISE,
    LEAST_TIMES,
    VISIBLE,
    Measured,
    log_amplitudes,
    measure,
)
from si_model.commands.dataset import described, stamp
from si_model.core.case import Case
from si_model.core.column.states import Column
from si_model.files.outputs import open_output
from si_model.support.arrays import Array
from si_model.support.errors import add_caveat
from si_model.support.options import TOLERANCE
from si_model.support.threads import Work
from si_model.support.words import one_line

AGREEMENT = 1.25  # the factor within which two ln Γ agree. It was chosen after seeing 32 runs of WRF
LEAST_WAVES = 16  # that are solved for on a large grid, before the search goes uphill


class Predicted(NamedTuple):
    gamma: float
    k: float = math.nan  # rad/m; NaN where the waves couple
    w: Array | None = None  # the size of the mode's w on each level, if it grows


def compare_outputs(
    case: Case, column: Column, sources: list[Any], variable: str | None, progress: bool
) -> xr.Dataset:
    found = measure(sources, variable, case.scheme.dt, progress)
    is_whole = found.points == 1 or column.terrain is not None
    predicted = _predict(case, column, found)
    gamma = found.gamma(is_whole) if found.is_fitted else math.nan
    k = level = height = math.nan
    variables = _history(found, is_whole)
    if found.is_fitted and found.points > 1:
        k = 2 * math.pi * (found.leading + 1) / (found.points * case.grid.dx)
        last = found.times[found.fitted][-1]
        with (
            open_output(sources[last.source], variable, case.scheme.dt) as output,
            np.errstate(divide="ignore"),
        ):
            logs = log_amplitudes(output.read(last.place)[0])[:, found.leading]
            heights = output.heights(column.height)
        if output.vertical:
            level = int(logs.argmax()) + 1
            heights = np.full(logs.size, np.nan) if heights is None else heights
            height = heights[level - 1]
            variables["shape_output"] = described(
                "half_level", np.exp(logs - logs.max()), "1", "leading wave"
            )
            variables["level_height"] = described("half_level", heights, "m", "height of the output's levels")
    if predicted.w is not None:
        variables["shape_predicted"] = described("level", predicted.w, "1", "w of the predicted mode")
        variables["height"] = described("level", column.height, "m", "height of the case's levels")
    mode_height = math.nan if predicted.w is None else column.height[predicted.w.argmax()]
    variables |= {
        "gamma_output": described((), gamma, "1", "growth per step in the output"),
        "gamma_predicted": described((), predicted.gamma, "1", "largest growth per step of the matrix"),
        "wavenumber_output": described((), k, "rad m-1", "wavenumber of the output's leading wave"),
        "wavenumber_predicted": described((), predicted.k, "rad m-1", "wavenumber of the predicted growth"),
        "level_output": described((), level, "1", "the output's level, from 1, where that wave is largest"),
        "height_output": described((), height, "m", "height of that level"),
        "height_predicted": described((), mode_height, "m", "height at which the predicted w is largest"),
    }
    finding = _finding(found, gamma, predicted.gamma)
    sentences = [wording.opening(finding, found)]
    if found.is_fitted:
        sentences.append(f"{one_line(found.name)} grows by {wording.growth(gamma, k, height, level)}.")
    expected = wording.growth(predicted.gamma, predicted.k, mode_height)
    sentences.append(f"The prediction for {what_was_tested(case)} is {expected}.")
    answer = "\n".join(
        [" ".join(sentences), *wording.advice(finding, found, predicted.gamma, case.scheme.dt)]
    )
    return xr.Dataset(variables, attrs=stamp("comparison", case, finding=finding, answer=answer))


def _predict(case: Case, column: Column, found: Measured) -> Predicted:
    """The largest Γ of the matrix among the waves that the output's grid holds."""
    work = Work()
    if column.terrain:
        verdict = judge(case, None, work, Goal.SPECTRUM)
        return Predicted(verdict.evidence[0].gamma, w=verdict.shape and np.abs(verdict.shape.fields[1]))
    points = found.points if found.points > 1 else case.grid.nx
    stride = 1 + points % 2  # an odd number of points holds every second wave of twice as many
    routes = FlatRoutes(case.replace({"grid.nx": stride * points}), column, work)
    waves = range(stride - 1, routes.size, stride)
    search = Search(
        lambda places: routes.gammas([waves[place] for place in places]),
        log_spaced(len(waves), max(LEAST_WAVES, int(ALL_WAVES / column.size**3))),
        climb_among=len(waves),
        at_once=2 * LEAST_WAVES,
    )
    search.solve([found.leading if found.is_fitted and found.points > 1 else 0])
    search.find_the_fastest(lambda *_: 0)
    if len(search.found) < len(waves):
        add_caveat(f"the prediction rests on a search among {len(search.found)} of the {len(waves)} waves")
    place = fastest_of(search.found)
    gamma = search.found[place]
    if (ground := too_steep(case, column, work)) and ground.gamma > gamma:
        return Predicted(ground.gamma)
    w = np.abs(routes.shape(waves[place]).fields[1]) if gamma > 1 + TOLERANCE else None
    return Predicted(gamma, routes.wavenumbers[waves[place]], w)


def _finding(found: Measured, gamma: float, predicted: float) -> str:
    rate = math.log(predicted)
    if found.is_fitted:
        if rate <= 0 or math.log(gamma) > AGREEMENT * rate:
            return "faster"
        return "slower" if AGREEMENT * math.log(gamma) < rate else "agrees"
    if found.rise >= LEAST_RISE or found.overflow is not None or len(found.times) < LEAST_TIMES:
        return "too_few"
    return "slower" if rate * found.length > VISIBLE else "no_growth"


def _history(found: Measured, is_whole: bool) -> dict[str, xr.Variable]:
    steps = [time.step for time in found.times]
    fitted = np.zeros(len(steps), bool)
    fitted[found.fitted] = found.is_fitted
    variables = {
        "step": described("step", steps, "1", "steps since the first time of the output"),
        "log_amplitude": described("step", [time.total for time in found.times], "1", "ln of the amplitude"),
        "fitted": described("step", fitted, "", "whether this time is in the fit"),
    }
    if found.is_fitted and not is_whole:
        logs = [time.logs[found.leading] for time in found.times]
        variables["log_amplitude_leading"] = described("step", logs, "1", "the same of the leading wave")
    return variables
