"""Advice beside the last release's and beside calm air's, and a sweep beside solving every wave."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.inputs.casefile import examples, from_toml, to_toml
from si_model.inputs.preparing import prepare
from si_model.stability.flat import FlatRoutes
from si_model.threads import Work
from validation.benchmark.released import against_release
from validation.benchmark.timing import race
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


def against_the_release() -> Iterator[Row]:
    for name, case in (("A", _a()), ("B", _b()), ("C", _c())):
        set_up = (
            f"import si_model, tomllib; case = si_model.Case(**tomllib.loads({to_toml(case)!r}))\n"
            "for e_folding in (None, 100):  # so that nothing is compiled while timing\n"
            "    si_model.run(case.replace({'run.steps': 1, 'diffusion.time': e_folding}), predict='none')"
        )
        here, released = against_release(set_up, "si_model.advise(case)", 3)
        yield Row(f"{name}: {here:.1f} s, over the release's {released:.1f} s", here / released, most=1.5)


def in_wind() -> Iterator[Row]:
    """Calm air is timed before and after, since the machine's speed drifts.

    The sounding's own wind has shear instability, so every trial in it is judged twice.
    """
    calm = _a()
    jet = calm.replace({"wind.profile": "jet", "wind.speed": 50})
    own = calm.replace({"wind.profile": calm.atmosphere.temperature})
    for case in (calm, jet):
        si_model.run(case.replace({"run.steps": 1}), predict="none")
    before, in_jet, between, in_own, after = (
        _timed(si_model.advise, case)[0] for case in (calm, jet, calm, own, calm)
    )
    yield Row(
        f"A in a jet of 50 m/s: {in_jet:.0f} s, over calm air's", 2 * in_jet / (before + between), most=5
    )
    yield Row(f"A in its sounding's wind: {in_own:.0f} s, over calm air's", 2 * in_own / (between + after))


def for_wrf() -> Iterator[Row]:
    """The search for the step's limits in `init wrf`, against SETTLS on the same levels in the same jet."""
    wrf = from_toml(examples()["wrf"], {})
    settls = Case(
        grid={"coordinate": "eta", "levels": wrf.grid.levels, "dx": wrf.grid.dx},
        atmosphere=wrf.atmosphere,
        wind=wrf.wind,
        run=wrf.run,
        reference={"temperature": 350, "acoustic_temperature": 100},
        scheme={"name": "settls", "dt": wrf.scheme.dt},
    )
    cases = {"wrf": wrf, "settls": settls}
    seconds = race(
        {name: partial(si_model.advise, case, only="scheme.dt") for name, case in cases.items()}, 3
    )
    what = f"init wrf: {seconds['wrf']:.1f} s, over {seconds['settls']:.1f} s for settls"
    yield Row(what, seconds["wrf"] / seconds["settls"], most=2)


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
        f"times as fast as solving every wave, {count} × the diagonal's {slow:.0f} s", count * slow / seconds
    )
    yield Row(
        "difference in Γ on the diagonal", np.abs(np.diag(result.gamma_matrix) / gammas - 1).max(), most=1e-9
    )
