"""What a worker does with one point."""

import math
from typing import NamedTuple

from si_model.errors import InputError
from si_model.inputs.preparing import checked_column
from si_model.model.terrain import slice_for
from si_model.runs.starting import start
from si_model.stability.coupled import predictor_for
from si_model.stability.evidence import deciding, gather
from si_model.stability.prediction import per_step, spread
from si_model.stability.probe import Trace
from si_model.stability.verdict import NO_GROWTH, Finding
from si_model.stability.wording import verdict_text
from si_model.sweeps.plan import Point


class Outcome(NamedTuple):
    failure: str = ""
    matrix: float = math.nan
    physical: float = math.nan
    measured: float = math.nan
    wavenumber: float = math.nan
    stable: bool = False
    verdict: str = ""


def evaluate(point: Point) -> Outcome:
    """On one core. A failure is an outcome too."""
    try:
        return _evaluate(point)
    except InputError as error:
        return Outcome(str(error))
    except Exception as error:
        return Outcome(f"{type(error).__name__}: {error}")


def _evaluate(point: Point) -> Outcome:
    case, column = point.case, checked_column(point.case)
    predictor = predictor_for(case, column, threads=1)
    run = None
    if point.measure:
        model = slice_for(case, column, threads=1)
        start(model, predictor)
        model.advance(case.run.steps)
        run = Trace.of(model)
    gathered = gather(predictor, point.count, point.tolerance, run, every=False)
    own = gathered[0]
    physical = per_step(own.subject.rate, case.scheme.dt)
    if column.ground:
        physical = predictor.physical([0])[0]
    elif own.subject.rate > NO_GROWTH:
        physical = max(physical, *predictor.physical(spread(len(predictor.wavenumbers), point.count)))
    measured = run or (own.trace if column.ground else None)  # over terrain the matrix may have no answer
    return Outcome(
        "",
        own.predicted,
        physical,
        float(measured.gammas.max()) if measured else math.nan,
        math.nan if column.ground else predictor.wavenumbers[own.fastest[0]],
        deciding(gathered).finding == Finding.STABLE,
        verdict_text(gathered, brief=True),
    )
