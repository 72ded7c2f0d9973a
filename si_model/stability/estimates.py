"""Rough times, so that a slow job can say so before it starts. Nothing is decided by them."""

import logging

from si_model.case import Case, step_of
from si_model.column.states import Column
from si_model.stability.matrix import size_of
from si_model.threads import threads_for
from si_model.words import duration

log = logging.getLogger(__name__)


def step_seconds(case: Case, column: Column) -> float:
    """One step of the whole slice, on one core."""
    per_point = 8e-9 if case.wind.blows else 3e-9
    if column.terrain:
        per_point = 4e-8
    return per_point * column.size * case.grid.nx * step_of(case).passes


def verdict_seconds(case: Case, column: Column, count: int) -> float:
    """A verdict from `count` wavenumbers, on all cores."""
    if column.terrain:
        return 2e4 * step_seconds(case, column) if count else 0.0
    size = size_of(case, column) / 1000
    solves = min(count, case.grid.nx // 2)
    return 0.4 * solves * (size**2 + size**3) * (3 if case.wind.blows else 1) / threads_for(column.size)


def announce(job: str, seconds: float, remedy: str) -> None:
    if seconds > 20:
        log.warning(f"{job} will take roughly {duration(float(f'{seconds:.1g}'))}. {remedy}")
