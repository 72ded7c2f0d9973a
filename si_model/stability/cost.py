"""What a job will take, roughly, so that a slow one can say so before it starts."""

import logging

from si_model.case import Case
from si_model.column.states import Column
from si_model.threads import cores, threads_for
from si_model.words import duration

log = logging.getLogger(__name__)

SLOW = 20.0  # s


def unknowns(case: Case, column: Column) -> int:
    """The size of one wavenumber's eigenvalue problem."""
    step = case.scheme.step
    halved = not step.uses_previous or (step.is_plain_leapfrog and not column.damping)
    return (4 if case.equations.system == "euler" else 2) * column.size * (1 if halved else 2)


def solve_seconds(case: Case, column: Column) -> float:
    """One wavenumber's prediction, on one core."""
    size = unknowns(case, column) / 1000
    return 0.3 * size**2 + 0.3 * size**3


def step_seconds(case: Case, column: Column, columns: int) -> float:
    """One step of that many columns, on one core."""
    return 1.5e-9 * column.size * max(columns, 8) * case.scheme.iterations


def announce_predictions(case: Case, column: Column, count: int, after_run: bool) -> None:
    count, threads = min(count, case.grid.nx // 2), threads_for(column.size)
    gigabytes = threads * 80 * unknowns(case, column) ** 2 / 1e9
    announce(
        f"Predicting {count} wavenumbers on {column.size} levels",
        1.3 * count * solve_seconds(case, column) / threads,
        f"It needs some {gigabytes:.0f} GB. " * (gigabytes > 1)
        + ("--predict none skips that, and so does Ctrl-C once the run is done." if after_run
           else "`run --predict none` judges by a run instead, and --predict 1 solves one."),
    )  # fmt: skip


def announce_advice(case: Case, column: Column, soundings: int) -> None:
    seconds = 60 * solve_seconds(case, column) + 1e6 * step_seconds(case, column, min(case.grid.nx // 2, 64))
    mend = "run.forecast_length, fewer levels or a lower grid.nx make it quicker."
    announce(f"Advice on {column.size} levels", soundings * seconds / threads_for(column.size), mend)


def announce_steps(case: Case, column: Column) -> None:
    seconds = (
        case.run.steps * step_seconds(case, column, case.grid.nx) / min(cores(), max(case.grid.nx // 8, 1))
    )
    announce(f"Taking {case.run.steps} steps", seconds, "Fewer run.steps, or a lower grid.nx, take less.")


def announce(job: str, seconds: float, mend: str) -> None:
    if seconds > SLOW:
        log.warning(f"{job} will take roughly {duration(float(f'{seconds:.1g}'))}. {mend}")
