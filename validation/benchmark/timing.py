"""Timing contenders side by side on a machine whose speed drifts."""

import statistics
import time
from collections.abc import Callable, Mapping
from typing import Any

from si_model import Case
from validation.discrete import noisy_model

LEVELS, COLUMNS, STEPS = 137, 1024, 2000
CASE = Case(grid={"levels": LEVELS, "nx": COLUMNS}, run={"steps": STEPS})


def race(contenders: Mapping[str, Callable[[], Any]], rounds: int = 3) -> dict[str, float]:
    """Each one's median seconds. They take turns, after a round to warm up."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, work in contenders.items():
            time.sleep(0.15)  # BLAS's and XLA's threads spin for a while after their work
            began = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - began)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def whole_run(changes: Mapping[str, Any], threads: int = 2) -> Callable[[], Any]:
    """The steps of a run of the benchmark's case with these changes, and the measurement of its growth."""
    case = CASE.replace(changes)
    model = noisy_model(case, threads)

    def work() -> Any:
        model.steps_done = 0
        model.advance(case.run.steps)
        return model.growth()

    return work
