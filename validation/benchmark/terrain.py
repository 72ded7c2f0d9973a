"""The cost of a solve over terrain."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.fft

from si_model.core.equations import build_system
from si_model.core.equations.coupled import Coupled
from si_model.files.preparing import prepare
from validation.benchmark.timing import CASE, race, whole_run
from validation.benchmark.waiting import peak_memory
from validation.table import Row

LEVELS, COLUMNS, STEPS = 90, 256, 200
KEYS = {
    "grid.coordinate": "eta",
    "grid.levels": LEVELS,
    "grid.dx": 300,
    "grid.nx": COLUMNS,
    "reference.temperature": 350,
    "reference.acoustic_temperature": 100,
    "equations.vertical": "d4",
    "scheme.name": "two_level",
    "scheme.dt": 12,
    "scheme.iterations": 2,
    "terrain.slope": 0.8,
    "run.steps": STEPS,
}
REPEATS = 20  # of the peers' work, in one timing


def _numpy_solves(keys: dict[str, Any]) -> Callable[[], None]:
    """The leanest form: one Lbar and one inverse, for the change from Xm."""
    case, column = prepare(CASE.replace(keys))
    assert column.terrain
    coupled, tau = Coupled(case, column.terrain, build_system(case, column)), case.scheme.dt / 2
    start, guess = (coupled.states(np.random.default_rng(n).standard_normal(coupled.size))[0] for n in (0, 1))

    def work() -> None:
        for _ in range(REPEATS):
            np.add(guess, coupled.implicit_inverse(start - guess + tau * coupled.actual(guess), tau))

    return work


def _transforms(workers: int) -> Callable[[], None]:
    """A solve takes 6 L rows to the grid and 5 L back."""
    points = np.random.default_rng(0).standard_normal((5 * LEVELS, 2 * COLUMNS))
    waves = scipy.fft.rfft(np.resize(points, (6 * LEVELS, 2 * COLUMNS)))

    def work() -> None:
        for _ in range(REPEATS):
            scipy.fft.irfft(waves, workers=workers)
            scipy.fft.rfft(points, workers=workers)

    return work


def solve() -> Iterator[Row]:
    short = KEYS | {"grid.nx": 16, "run.steps": 16 * STEPS}
    seconds = race(
        {
            "model": whole_run(KEYS),
            "one thread": whole_run(KEYS, threads=1),
            "short": whole_run(short, threads=1),
            "NumPy": _numpy_solves(KEYS),
            "NumPy, short": _numpy_solves(short),
            "1": _transforms(1),
            "2": _transforms(2),
        }
    )
    solves = {"model": 2 * STEPS, "one thread": 2 * STEPS, "short": 32 * STEPS}
    cost = {name: value / solves.get(name, REPEATS) for name, value in seconds.items()}
    yield Row(f"a solve at {LEVELS} levels × {COLUMNS} columns, ms", 1000 * cost["model"])
    yield Row("times as fast as plain NumPy", cost["NumPy"] / cost["model"], least=3, goal=5)
    yield Row(
        "over scipy.fft's time for the 11 L transforms, on one core",
        cost["model"] / cost["1"],
        most=1.5,
        goal=1.5,
    )
    yield Row("over that on both cores", cost["model"] / cost["2"], most=2.5, goal=1.5)
    yield Row("two threads, times as fast as one", cost["one thread"] / cost["model"])
    yield Row("a solve at 16 columns, on one core, ms", 1000 * cost["short"])
    yield Row(
        "  its cost per point over that at 256", 16 * cost["short"] / cost["one thread"], most=1.6, goal=1
    )
    yield Row("  times as fast as plain NumPy", cost["NumPy, short"] / cost["short"])


def scaling() -> Iterator[Row]:
    base, tenfold = KEYS | {"run.steps": STEPS // 4}, {"grid.levels": 10 * LEVELS, "grid.nx": 10 * COLUMNS}
    seconds = race(
        {"plain": whole_run(base)} | {key: whole_run(base | {key: tenfold[key]}) for key in tenfold}, 1
    )
    for key in tenfold:
        yield Row(f"ten times {key}: times the time", seconds[key] / seconds["plain"], most=26, goal=15)
    short, long = (peak_memory(KEYS | {"run.steps": steps}, "none") for steps in (200, 2000))
    yield Row("peak memory with ten times the steps, over that without", long / short, most=1.15, goal=1.05)
