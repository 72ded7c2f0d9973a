"""Rough times, so that a slow job can say so before it starts. Nothing is decided by them."""

import logging

from si_model.case import Case
from si_model.column.states import Column
from si_model.stability.matrix import size_of
from si_model.threads import threads_for
from si_model.words import duration

log = logging.getLogger(__name__)


def step_seconds(case: Case, column: Column) -> float:
    """One step of the whole slice, on one core."""
    per_point = 4e-8 if column.ground else 8e-9 if case.wind.blows else 3e-9
    return per_point * column.size * case.grid.nx * case.scheme.step.solves


def verdict_seconds(case: Case, column: Column, count: int) -> float:
    """A verdict from `count` wavenumbers, on all cores."""
    if column.ground:
        return 2e4 * step_seconds(case, column) * bool(count)
    size, solves = size_of(case, column.size) / 1000, min(count, case.grid.nx // 2)
    return 0.4 * solves * (size**2 + size**3) * (3 if case.wind.blows else 1) / threads_for(column.size)


def announce(job: str, seconds: float, mend: str) -> None:
    if seconds > 20:
        log.warning(f"{job} will take roughly {duration(float(f'{seconds:.1g}'))}. {mend}")
