"""Advice beside the last release's, and a sweep beside solving every wave."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.analysis.flat_routes import FlatRoutes
from si_model.files.casefile import examples, from_toml, to_toml
from si_model.files.preparing import prepare
from si_model.support.threads import Work
from validation.benchmark.released import against_release
from validation.outside import data_file
from validation.table import Row

WHOLE = "si_model.advise(case)"
QUICK = "si_model.advise(case, quick=True)"
ONLY = "si_model.advise(case, only='scheme.dt')"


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


def _c() -> Case:
    return Case(
        grid={"coordinate": "eta", "levels": data_file("levels/harmonie_65.toml"), "dx": 2000, "nx": 64},
        atmosphere={"temperature": "us1976"},
        reference={"temperature": 350, "acoustic_temperature": 100},
        scheme={"name": "two_level_extrapolating", "dt": 60},
    )


def _timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - began, result


def _wrf() -> Case:
    return from_toml(examples()["wrf"], {"origin.assumed_wind": None})  # a key that the release lacks


def _settls() -> Case:
    return Case(
        grid={"coordinate": "eta", "levels": data_file("levels/ifs_137.csv"), "dx": 9000},
        atmosphere={"temperature": "us1976"},
        reference={"temperature": 350, "acoustic_temperature": 100},
        scheme={"name": "settls", "dt": 450},
        wind={"profile": "jet", "speed": 80},
    )


def _mont_blanc() -> Case:
    """The case in docs/terrain.md."""
    ground = {"terrain.shape": data_file("terrain/mont_blanc.csv"), "terrain.start": 20_400}
    damping = {"diffusion.time": 48.8, "diffusion.profile": "aladin"}
    return _a().replace({"grid.dx": 300, "scheme.dt": 12, "equations.vertical": "d4"} | ground | damping)


def _over_the_release(name: str, case: Case, timed: str, most: float, goal: float) -> Row:
    """The quick advice is set against the release's search for the step alone."""
    set_up = (
        f"import si_model, tomllib; case = si_model.Case(**tomllib.loads({to_toml(case)!r}))\n"
        "for change in ({}, {'diffusion.time': 100}, {'wind.speed': 0}):  # to compile before the timing\n"
        "    si_model.run(case.replace({'run.steps': 1, **change}), predict='none')"
    )
    here, released = against_release(set_up, timed, there=ONLY if timed == QUICK else timed)
    return Row(
        f"{name}: {here:.1f} s, over the release's {released:.1f} s", here / released, most=most, goal=goal
    )


def quick() -> Iterator[Row]:
    yield _over_the_release("init wrf", _wrf(), QUICK, 0.7, 1 / 3)
    yield _over_the_release("SETTLS on 137 levels in a jet", _settls(), QUICK, 0.7, 1 / 3)
    case = _mont_blanc()
    si_model.run(case.replace({"run.steps": 1}), predict="none")
    yield Row("over Mont Blanc, s", _timed(lambda: si_model.advise(case, quick=True))[0])


def whole() -> Iterator[Row]:
    yield _over_the_release("init wrf", _wrf(), WHOLE, 1, 0.7)
    yield _over_the_release("C", _c(), WHOLE, 2.2, 1)
    yield _over_the_release("A", _a(), WHOLE, 2.2, 1)
    yield _over_the_release("B", _b(), WHOLE, 3, 1)
    in_a_jet = _a().replace({"wind.profile": "jet", "wind.speed": 50})
    yield _over_the_release("A in a jet of 50 m/s", in_a_jet, WHOLE, 1.7, 0.7)


def sweep(count: int = 5) -> Iterator[Row]:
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
        return [
            max(map(abs, FlatRoutes(*prepare(one), Work()).factors(range(case.grid.nx // 2))))
            for one in cases
        ]

    slow, gammas = _timed(every_wave)
    yield Row(
        f"a map of {count} × {count} points at 90 levels, {result.stable.sum().item()} of them stable, s",
        seconds,
    )
    yield Row(
        f"times as fast as solving every wave, {count} × the diagonal's {slow:.0f} s",
        count * slow / seconds,
        least=1,
    )
    yield Row(
        "difference in Γ on the diagonal", np.abs(np.diag(result.gamma_matrix) / gammas - 1).max(), most=1e-9
    )
