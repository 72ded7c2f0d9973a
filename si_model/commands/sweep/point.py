"""What a worker does with one point."""

import math
from typing import NamedTuple

import numpy as np

from si_model.analysis import analytic
from si_model.analysis.probe import Trace
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.wording import headline, words
from si_model.commands.run.initial_state import start
from si_model.commands.sweep.plan import Point
from si_model.core.case import Case
from si_model.core.column.states import Column, checked_column
from si_model.core.model.terrain_slice import slice_for
from si_model.support.errors import InputError, quietly
from si_model.support.threads import Work


class Outcome(NamedTuple):
    failure: str = ""
    matrix: float = math.nan
    analytic: float = math.nan
    physical: float = math.nan
    measured: float = math.nan
    stable: bool = False
    verdict: str = ""
    headline: str = ""
    is_transient: bool = False


def evaluate(point: Point) -> Outcome:
    """On one core. A failure is an outcome too."""
    try:
        return _evaluate(point)
    except InputError as error:
        return Outcome(str(error))
    except Exception as error:
        return Outcome(f"{type(error).__name__}: {error}")


def _evaluate(point: Point) -> Outcome:
    work, run = Work(threads=1), None
    if point.measure:
        model = slice_for(point.case, checked_column(point.case), threads=1)
        start(model, work, 1)
        model.advance(point.case.run.steps)
        run = Trace.of(model)
    with quietly():  # the sweep gives them once
        verdict = judge(point.case, point.tolerance, work, Goal.LARGEST, point.count, run)
    own = verdict.evidence[0]
    return Outcome(
        matrix=max(own.predicted.values(), default=math.nan),
        analytic=_analytic(point.case, verdict.column),
        physical=np.fmax.reduce(verdict.spectra["physical"]),
        measured=(run or own.trace).fastest[1],
        stable=verdict.stable,
        verdict=words(verdict),
        headline=headline(verdict),
        is_transient=verdict.is_transient,
    )


def _analytic(case: Case, column: Column) -> float:
    if analytic.obstacle(case, column):
        return math.nan
    return analytic.fastest_modes(case, column, np.array(case.grid.wavenumbers))[0].max()
