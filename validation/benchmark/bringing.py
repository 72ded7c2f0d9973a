"""What users bring: a formula, many modes, and another model's output."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

import si_model
from si_model.files.casefile import to_toml
from validation.benchmark.timing import race, whole_run
from validation.benchmark.waiting import peak_of
from validation.table import Row

SETTLS = "x[1] = solve(dt/2, upstream(x[0] + dt/2*(L(x[0]) + E(2*x[0] - x[-1]))) + dt/2*E(x[0]))"


def formulas() -> Iterator[Row]:
    jet = {"wind.profile": "jet", "wind.speed": 50}
    cases: dict[str, dict] = {
        "leap-frog": {},
        "sbdf2": {"scheme.name": "sbdf2"},
        "θ": {"equations.temperature": "theta", "equations.pressure": "exner"},
        "named": jet | {"scheme.name": "settls"},
        "traced": jet | {"scheme.formula": SETTLS},
    }
    seconds = race({name: whole_run(keys) for name, keys in cases.items()})
    yield Row(
        "a step of SBDF2, in leap-frog steps", seconds["sbdf2"] / seconds["leap-frog"], most=4, goal=2.5
    )
    yield Row("a leap-frog step with θ and the Exner function", seconds["θ"] / seconds["leap-frog"])
    yield Row("SETTLS in a jet: the formula over the hand-written step", seconds["traced"] / seconds["named"])


def modes(count: int = 100) -> Iterator[Row]:
    k, nu = np.linspace(1e-5, 1.5e-3, count), np.linspace(0.5, 50, count)
    dense = np.random.default_rng(0).standard_normal((count**2, 8, 16)).view(complex)
    for name in ("leapfrog", "settls", "sbdf3"):
        case = si_model.Case(atmosphere={"temperature": 250}, scheme={"name": name})
        seconds = race(
            {
                "map": lambda case=case: si_model.mode(case, k=k, nu=nu),  # type: ignore[misc]
                "bare": lambda: np.linalg.eigvals(dense),
            }
        )
        what = f"{name}: {count} × {count} modes, {seconds['map']:.2f} s, over eigvals of as many 8 × 8"
        yield Row(what, seconds["map"] / seconds["bare"], most=20, goal=10)


def compare() -> Iterator[Row]:
    """Through the command line, on 50 times of growing noise."""
    for rows in (1, 2700):
        case = si_model.Case(grid={"nx": 128}, equations={"vertical": "d_hat"})
        field = np.random.default_rng(0).standard_normal((30, rows, 128), np.float32)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "case.toml").write_text(to_toml(case))
            with netCDF4.Dataset(path := Path(folder, "out.nc"), "w") as file:
                for name, size in zip(("step", "level", "y", "x"), (50, *field.shape), strict=True):
                    file.createDimension(name, size)
                file.createVariable("step", "i4", "step")[:] = 4 * np.arange(50)
                wind = file.createVariable("w", "f4", tuple(file.dimensions))
                for number in range(50):
                    wind[number] = field * np.float32(2**number)
            began = time.perf_counter()
            peak = peak_of("compare", f"{folder}/case.toml", str(path))
            yield Row(f"a file of {path.stat().st_size / 1e6:.0f} MB, s", time.perf_counter() - began)
        yield Row("  its peak memory, MB", peak / 1e6, most=1000, goal=500)
