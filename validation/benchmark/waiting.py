"""What a user waits for, and the memory that a run takes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from si_model.analysis import amplification, matrix
from si_model.commands.waves.command import mountain_waves
from si_model.core.case import step_of
from si_model.core.equations import build_system
from si_model.files.preparing import prepare, prepare_waves
from si_model.support.arrays import Array
from si_model.support.threads import cores, threaded
from validation.benchmark.timing import CASE, COLUMNS, LEVELS, STEPS, race
from validation.discrete import noisy_model
from validation.table import Row, Unavailable

COMMAND = ["-m", "si_model"]
LIBRARIES = "import numpy, scipy.linalg, numba, xarray, netCDF4, pydantic, typer"


def predictions() -> Iterator[Row]:
    case, column = prepare(CASE)
    system, step, k = build_system(case, column), step_of(case), case.grid.wavenumbers[-1]

    def form() -> Array:
        return amplification.amplification(system.wave(k), step)

    def plain() -> float:
        return float(np.abs(np.linalg.eigvals(form())).max())

    def halved() -> float:
        return abs(matrix.leading(system, step, k))

    yield Row("the halved solve's Γ differs from the plain one's by", abs(halved() / plain() - 1), most=1e-6)
    with threadpool_limits(1):
        seconds = race({"plain": plain, "form": form, "halved": halved})
    yield Row("one prediction, ms", 1000 * seconds["halved"])
    yield Row(
        "times as fast as the plain solve, each forming its matrix",
        seconds["plain"] / seconds["halved"],
        least=2.5,
        goal=5,
    )
    yield Row("with the plain one's matrix given", (seconds["plain"] - seconds["form"]) / seconds["halved"])


def _python(*arguments: str, **environment: str) -> Any:
    return subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, check=True
    )


def start_up() -> Iterator[Row]:
    seconds = race(
        {
            "libraries": lambda: _python("-c", LIBRARIES),
            "run": lambda: _python(*COMMAND, "run"),
            "help": lambda: _python(*COMMAND, "--help"),
        }
    )
    yield Row("--help, s", seconds["help"])
    yield Row("the default run with a warm cache, s", seconds["run"])
    yield Row("that, over importing its libraries", seconds["run"] / seconds["libraries"], most=4, goal=2)
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        _python(*COMMAND, "run", NUMBA_CACHE_DIR=cache)
        yield Row("the default run with a cold cache, s", time.perf_counter() - began)


# The peak that this process has reached, in kB, is printed as it ends.
_MEASURED = """
import atexit
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
from si_model.cli import main
main()
"""


def peak_of(*arguments: str) -> int:
    """The peak memory of a command, in bytes."""
    if sys.platform != "linux":
        raise Unavailable("peak memory is read from Linux's /proc")
    return 1024 * int(_python("-c", _MEASURED, *arguments).stdout.split()[-1])


def peak_memory(keys: dict[str, Any], predict: str) -> int:
    """That of a whole run to a file."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [f"--set={key}={value}" for key, value in keys.items()]
        return peak_of("run", "--predict", predict, "-o", f"{folder}/run.nc", *arguments)


def memory() -> Iterator[Row]:
    state, keys = (
        noisy_model(CASE).state.nbytes,
        {"grid.levels": LEVELS, "grid.nx": COLUMNS, "run.steps": STEPS},
    )
    interpreter = peak_memory({"grid.levels": 2, "grid.nx": 2}, "8")
    longer = keys | {"run.steps": 10 * STEPS, "run.snapshots": 110}
    yield Row("the state, both time levels, MB", state / 1e6)
    yield Row(
        "peak beyond the interpreter's, in states",
        (peak_memory(keys, "none") - interpreter) / state,
        most=6,
        goal=4,
    )
    yield Row(
        "with ten times the steps and snapshots",
        (peak_memory(longer, "none") - interpreter) / state,
        most=6,
        goal=4,
    )
    yield Row("with the dense matrices of 8 predictions", (peak_memory(keys, "8") - interpreter) / state)


def waves(levels: int = 120, columns: int = 512) -> Iterator[Row]:
    """The bare solves are complex, of a wave's order, and shared between the cores as the waves are."""
    keys: dict[str, Any] = {
        "grid.levels": levels,
        "grid.nx": columns,
        "scheme.name": "two_level",
        "scheme.iterations": 2,
    }
    keys |= {
        "wind.speed": 20,
        "sponge.bottom": 10_000,
        "sponge.time": 200,
        "terrain.shape": "agnesi",
        "terrain.height": 100,
    }
    case = CASE.replace(keys | {"reference.temperature": 350, "reference.acoustic_temperature": 100})
    _, flat, column, ground = prepare_waves(case)
    dense = np.random.default_rng(0).standard_normal((4 * levels + 1, 8 * levels + 2)).view(complex)
    seconds = race(
        {
            "waves": lambda: mountain_waves(flat, column, ground),
            "bare": lambda: list(
                threaded(lambda _: np.linalg.solve(dense, dense[0]), range(columns // 2), cores())
            ),
        },
        1,
    )
    yield Row(
        f"the two waves, {seconds['waves']:.0f} s, over a bare solve for each wavenumber",
        seconds["waves"] / seconds["bare"],
        most=35,
        goal=20,
    )


def grid_line() -> Iterator[Row]:
    """A line of 7000 km across a global orography of a gigabyte, through the command line."""
    import netCDF4

    with tempfile.TemporaryDirectory() as folder:
        with netCDF4.Dataset(path := f"{folder}/globe.nc", "w") as file:
            for name, values in (("lat", np.linspace(90, -90, 11_521)), ("lon", np.arange(23_040) / 64)):
                file.createDimension(name, values.size)
                file.createVariable(name, "f8", name)[:] = values
            ground = file.createVariable("orog", "f4", ("lat", "lon"))
            for row in range(0, 11_521, 281):
                ground[row : row + 281] = np.broadcast_to(500 * np.sin(np.arange(23_040) / 20), (281, 23_040))
        keys = {
            "terrain.shape": path,
            "terrain.from": [10, -30],
            "terrain.to": [55, 40],
            "grid.levels": 4,
            "grid.nx": 8,
        }
        began, peak = time.perf_counter(), peak_memory(keys, "none")
        yield Row(
            f"a run on a line across {os.path.getsize(path) / 1e9:.2f} GB, s", time.perf_counter() - began
        )
    yield Row("its peak memory, MB", peak / 1e6, most=500, goal=500)
