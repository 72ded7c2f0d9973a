"""What a worker does with one point."""

import math
import warnings
from typing import NamedTuple

from si_model.errors import InputError, InputWarning
from si_model.inputs.preparing import checked_column
from si_model.stability.prediction import Predictor
from si_model.stability.verdict import largest_stable
from si_model.sweeps.plan import Point


class Outcome(NamedTuple):
    failure: str = ""
    matrix: float = math.nan
    physical: float = math.nan
    measured: float = math.nan
    wavenumber: float = math.nan
    stable: bool = False


def evaluate(point: Point) -> Outcome:
    """On one core. A failure is an outcome too."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # not once for each point
            return _evaluate(point)
    except InputError as error:
        return Outcome(str(error))
    except Exception as error:
        return Outcome(f"{type(error).__name__}: {error}")


def _evaluate(point: Point) -> Outcome:
    case, column = point.case, checked_column(point.case)
    predictor = Predictor(case, column, threads=1)
    indices = predictor.choose(point.count)
    gamma, physical = max(predictor.gammas(indices)), max(predictor.physical(indices))
    measured = math.nan
    if point.measure:
        from si_model.model.slice import Slice
        from si_model.runs.starting import start

        model = Slice(case, column, threads=1)
        start(model, predictor)
        model.advance(case.run.steps)
        measured = float(model.growth().max())
    stable = max(predictor.practical(indices)) <= largest_stable(physical, point.tolerance)
    return Outcome("", gamma, physical, measured, predictor.wavenumbers[predictor.fastest()], stable)
