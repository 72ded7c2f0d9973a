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

from si_model.arrays import Array
from si_model.equations import build_system
from si_model.inputs.preparing import prepare
from si_model.stability import amplification, matrix
from validation.benchmark.timing import CASE, COLUMNS, LEVELS, STEPS, race
from validation.discrete import noisy_model
from validation.table import Row, Unavailable

COMMAND = ["-m", "si_model"]
LIBRARIES = "import numpy, scipy.linalg, numba, xarray, netCDF4, pydantic, typer"


def predictions() -> Iterator[Row]:
    case, column = prepare(CASE)
    system, step, k = build_system(case, column), case.scheme.step, case.grid.wavenumbers[-1]

    def form() -> Array:
        return amplification.amplification(system.wave(k, step.span), step)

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
        least=5,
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
    yield Row("that, over importing its libraries", seconds["run"] / seconds["libraries"], most=2)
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


def peak_memory(keys: dict[str, Any], predict: str) -> int:
    """Of a whole run to a file, in bytes."""
    if sys.platform != "linux":
        raise Unavailable("peak memory is read from Linux's /proc")
    with tempfile.TemporaryDirectory() as folder:
        arguments = [f"--set={key}={value}" for key, value in keys.items()]
        finished = _python("-c", _MEASURED, "run", "--predict", predict, "-o", f"{folder}/run.nc", *arguments)
    return 1024 * int(finished.stdout.split()[-1])


def memory() -> Iterator[Row]:
    state, keys = (
        noisy_model(CASE).state.nbytes,
        {"grid.levels": LEVELS, "grid.nx": COLUMNS, "run.steps": STEPS},
    )
    interpreter = peak_memory({"grid.levels": 2, "grid.nx": 2}, "8")
    longer = keys | {"run.steps": 10 * STEPS, "run.snapshots": 110}
    yield Row("the state, both time levels, MB", state / 1e6)
    yield Row(
        "peak beyond the interpreter's, in states", (peak_memory(keys, "none") - interpreter) / state, most=4
    )
    yield Row(
        "with ten times the steps and snapshots", (peak_memory(longer, "none") - interpreter) / state, most=4
    )
    yield Row("with the dense matrices of 8 predictions", (peak_memory(keys, "8") - interpreter) / state)
