"""Advice beside the last release's, and a sweep beside solving every wave."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.analysis.flat_routes import FlatRoutes
from si_model.files.casefile import examples, from_toml, to_toml
from si_model.files.preparing import prepare
from si_model.support.threads import Work
from validation.benchmark.released import ROOT, command_seconds, release_folder
from validation.outside import data_file
from validation.table import Row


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
    return from_toml(examples()["wrf"], {})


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


def _seconds(case: Case, *jobs: tuple[Path, list[str]]) -> list[float]:
    """The time of each whole `advise` command, with the package in its folder, once that has compiled."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "case.toml")
        path.write_text(to_toml(case), "utf-8")
        for folder in dict.fromkeys(folder for folder, _ in jobs):
            for change in ("run.seed=0", "diffusion.time=100", "wind.speed=0"):
                command_seconds(folder, "run", path, "--predict=none", "--set=run.steps=1", "--set", change)
        return [command_seconds(folder, "advise", path, *flags) for folder, flags in jobs]


def _over_the_release(name: str, case: Case, flags: list[str], by_runs_too: bool = False) -> Iterator[Row]:
    """The advice with these flags, and then perhaps also with --blow-up."""
    released, here = _seconds(case, (release_folder(), flags), (ROOT, flags))
    what = f"{name}: {here:.1f} s, over the release's {released:.1f} s"
    yield Row(what, here / released, most=1.5, goal=1.15)
    if by_runs_too:
        yield from _over_the_release("  with --blow-up", case, [*flags, "--blow-up"])


def quick() -> Iterator[Row]:
    yield from _over_the_release("init wrf", _wrf(), ["--quick"])
    yield from _over_the_release("SETTLS on 137 levels in a jet", _settls(), ["--quick"], True)
    yield from _over_the_release("over Mont Blanc", _mont_blanc(), ["--quick"], True)


def whole() -> Iterator[Row]:
    yield from _over_the_release("init wrf", _wrf(), [])
    yield from _over_the_release("C", _c(), [])
    yield from _over_the_release("A", _a(), [])
    yield from _over_the_release("B", _b(), [], True)
    in_a_jet = _a().replace({"wind.profile": "jet", "wind.speed": 50})
    yield from _over_the_release("A in a jet of 50 m/s", in_a_jet, [], True)


def levels() -> Iterator[Row]:
    """Without starting Python, which would hide the cost of few levels."""
    cases = [_settls().replace({"grid.levels": count}) for count in (60, 60, 600)]  # the first warms up
    _, few, many = (_timed(partial(si_model.advise, one, quick=True, blow_up=True))[0] for one in cases)
    yield Row(f"--quick --blow-up on 600 levels: {many:.1f} s, over 60 levels", many / few, most=30, goal=15)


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
