"""Advice beside the same search with every trial solved densely, and a sweep beside solving every wave."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.inputs.preparing import prepare
from si_model.stability.prediction import Predictor
from validation.outside import data_file
from validation.table import Row
from validation.windows import dense_advice

RIDGE = {"grid.dx": 300, "grid.nx": 16, "scheme.dt": 12, "equations.vertical": "d4", "terrain.slope": 1.0}


def _case(levels: str, **scheme: Any) -> Case:
    return Case(
        grid={"coordinate": "eta", "levels": data_file(levels), "dx": 1300, "nx": 64},
        atmosphere={"temperature": data_file("soundings/norman_20181222.txt")},
        reference={"temperature": 350, "acoustic_temperature": 100, "surface_pressure": 90_000},
        scheme={"dt": 50, **scheme},
    )


def _a() -> Case:
    return _case("levels/arome_90.toml", name="two_level", iterations=2)


def _b() -> Case:
    return _case("levels/ifs_137.csv", name="two_level_extrapolating")


def _timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - began, result


def _compared(case: Case, least: float) -> Iterator[Row]:
    """The quick search is timed before the slow one and after it, since the machine's speed drifts."""
    for time_scale in (None, 100):  # so that nothing is compiled while timing
        si_model.run(case.replace({"run.steps": 1, "diffusion.time": time_scale}), predict="none")
    (before, advice), (slow, dense), (after, _) = (
        _timed(work, case) for work in (si_model.advise, dense_advice, si_model.advise)
    )
    yield Row("advice, s", (before + after) / 2)
    yield Row("every trial solved densely, s", slow)
    yield Row("times as fast", 2 * slow / (before + after), least=least)
    for name in ("reference_temperature", "acoustic_temperature", "dt"):
        ours, theirs = advice[f"{name}_windows"].values, dense[f"{name}_windows"].values
        error = np.abs(ours / theirs - 1).max(initial=0) if ours.shape == theirs.shape else np.nan
        yield Row(f"{name}: {ours.tolist()} against {theirs.tolist()}", error, most=0.01)


def case_a() -> Iterator[Row]:
    rows = list(_compared(_a(), 10))
    yield from rows
    ridge = _a().replace(RIDGE | {"grid.levels": data_file("listings/arome_41.NODE.txt")})
    ridge = ridge.replace({"diffusion.time": 48.8, "diffusion.profile": "aladin"})
    si_model.run(ridge.replace({"run.steps": 1}), predict="none")
    seconds = _timed(si_model.advise, ridge)[0]
    yield Row(
        f"over a ridge, 41 levels × 16 columns: {seconds:.0f} s, over the dense search's",
        seconds / rows[1].value,
        most=1,
    )


def case_b() -> Iterator[Row]:
    return _compared(_b(), 10)


def case_b_with_forecast() -> Iterator[Row]:
    return _compared(_b().replace({"run.forecast_length": 172_800}), 40)


def sweep(count: int = 20) -> Iterator[Row]:
    """Solving every wave costs the same at each point, so it is timed on the map's diagonal."""
    case = prepare(_a())[0]
    vary = {
        "reference.temperature": np.linspace(150, 530, count),
        "reference.acoustic_temperature": np.linspace(20, 400, count),
    }
    seconds, result = _timed(si_model.sweep, case, vary)

    def every_wave() -> list[float]:
        cases = [
            case.replace(dict(zip(vary, values, strict=True))) for values in zip(*vary.values(), strict=True)
        ]
        return [max(Predictor(*prepare(one)).gammas(range(case.grid.nx // 2))) for one in cases]

    slow, gammas = _timed(every_wave)
    yield Row(
        f"a map of {count} × {count} points at 90 levels, {result.stable.sum().item()} of them stable, s",
        seconds,
    )
    yield Row(
        f"times as fast as solving every wave, {count} × the diagonal's {slow:.0f} s", count * slow / seconds
    )
    yield Row(
        "difference in Γ on the diagonal", np.abs(np.diag(result.gamma_matrix) / gammas - 1).max(), most=1e-9
    )
