"""What a job will take, roughly, so that a slow one can say so before it starts."""

import logging

from si_model.case import Case
from si_model.column.states import Column
from si_model.stability.coupled import KRYLOV_POINTS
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
    """One step of that many columns, on one core. Over terrain it is always all of them."""
    per_level = 4e-8 * case.grid.nx if column.ground else 1.5e-9 * max(columns, 8)
    return per_level * column.size * case.scheme.iterations


def verdict_seconds(case: Case, column: Column, count: int) -> float:
    """A probe and the predictions for `count` wavenumbers, on one core."""
    if column.ground:
        by_krylov = column.size * case.grid.nx <= KRYLOV_POINTS
        return (6e4 if by_krylov else 1e4) * step_seconds(case, column, 0) * bool(count)
    return 1.3 * min(count, case.grid.nx // 2) * solve_seconds(case, column)


def announce_predictions(case: Case, column: Column, count: int, after_run: bool) -> None:
    threads = 1 if column.ground else min(threads_for(column.size), case.grid.nx // 2)
    gigabytes = 0 if column.ground else threads * 80 * unknowns(case, column) ** 2 / 1e9
    mend = "--predict none skips that, and so does Ctrl-C once the run is done."
    announce(
        f"Predicting on {column.size} levels",
        verdict_seconds(case, column, count) / threads,
        f"It needs some {gigabytes:.0f} GB. " * (gigabytes > 1)
        + (mend if after_run else "`run --predict none` judges by a short run instead."),
    )


def announce_advice(case: Case, column: Column, soundings: int) -> None:
    seconds = 1e6 * step_seconds(case, column, min(case.grid.nx // 2, 64))
    seconds += 0 if column.ground else (15 if case.run.forecast_length else 80) * solve_seconds(case, column)
    is_spared = column.ground or case.run.forecast_length
    mend = "Fewer levels or a lower grid.nx take less" + (
        "." if is_spared else ", as does run.forecast_length."
    )
    announce(f"Advice on {column.size} levels", soundings * seconds / threads_for(column.size), mend)


def announce_steps(case: Case, column: Column) -> None:
    threads = min(cores(), max(case.grid.nx // 8, 1))
    seconds = case.run.steps * step_seconds(case, column, case.grid.nx) / threads
    announce(f"Taking {case.run.steps} steps", seconds, "Fewer run.steps, or a lower grid.nx, take less.")


def announce(job: str, seconds: float, mend: str) -> None:
    if seconds > SLOW:
        log.warning(f"{job} will take roughly {duration(float(f'{seconds:.1g}'))}. {mend}")
