"""A run: start or resume the model, step it, predict its growth, and keep the result."""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xarray as xr

from si_model import interrupts
from si_model.case import Case
from si_model.column.states import Column
from si_model.errors import InputError, warn
from si_model.inputs.casefile import to_toml
from si_model.model import fields
from si_model.model.slice import Slice
from si_model.model.terrain import slice_for
from si_model.output import dataset, files
from si_model.progress import progress_bar
from si_model.runs.record import CHECKPOINT, DiskRecord, MemoryRecord, Record
from si_model.runs.starting import start
from si_model.stability import analytic, convection, cost
from si_model.stability.assessment import Assessment, assess
from si_model.stability.coupled import predictor_for
from si_model.stability.prediction import Predictor
from si_model.stability.probe import Trace

log = logging.getLogger(__name__)

_STRETCH = 0.25  # s of stepping between looks at the clock, the signals and the bar


def run_case(
    case: Case, column: Column, target: Path | None, count: int, tolerance: float, progress: bool
) -> xr.Dataset:
    """`api.run` on checked input, with predictions for `count` wavenumbers."""
    cost.announce_steps(case, column)
    cost.announce_predictions(case, column, count, after_run=True)
    with ExitStack() as stack:
        check = stack.enter_context(interrupts.deferred())
        record: Record
        if target:
            folder = stack.enter_context(files.resume_folder(target, to_toml(case, whole=True), CHECKPOINT))
            record = DiskRecord(case, column.size, target, folder)
        else:
            record = MemoryRecord(case, column.size)
        model = slice_for(case, column)
        predictor = predictor_for(case, column, check=check)
        if not record.restore(model):
            start(model, predictor, count)
        try:
            _step_through(model, case, column, record, check, progress)
        except interrupts.Stop:
            record.checkpoint(model, force=True)
            unjudged = Assessment.unjudged(model.wavenumbers.size, tolerance, Trace.of(model))
            kept = record.abandon(_dataset(model, case, column, unjudged))
            log.warning(f"Stopped after step {model.steps_done} of {case.run.steps}; {kept}.")
            raise KeyboardInterrupt from None

        run, stopped = Trace.of(model), False
        if count * cost.solve_seconds(case, column) > 5 or column.ground:  # long enough to be killed in
            record.checkpoint(model, force=True)
        try:
            result = assess(predictor, count, tolerance, run, progress)
        except interrupts.Stop:
            record.checkpoint(model, force=True)
            result, stopped = _by_the_run_alone(case, column, tolerance, run), True
        except (InputError, MemoryError) as error:
            warn(f"the predictions failed, so the run is judged alone: {str(error) or 'out of memory'}")
            result = _by_the_run_alone(case, column, tolerance, run)
        finished = record.finish(_dataset(model, case, column, result))
        if stopped:
            log.warning("Stopped while predicting. The run itself is whole, and is judged alone.")
            raise interrupts.Finished(finished)
        return finished


def _by_the_run_alone(case: Case, column: Column, tolerance: float, run: Trace) -> Assessment:
    """Without an eigenvalue problem, even for the atmosphere's own growth."""
    if convection.least_stability(column) > convection.MARGINS[-1]:
        return assess(Predictor(case, column), 0, tolerance, run, False)
    result = Assessment.unjudged(case.grid.nx // 2, tolerance, run)
    result.text = "No verdict: this atmosphere may convect, and its own growth was not computed."
    return result


def _dataset(model: Slice, case: Case, column: Column, assessment: Assessment) -> xr.Dataset:
    result = dataset.growth_dataset("run", case, column, assessment)
    result.update(dataset.history(model.log_amplitude, model.stride))
    result.attrs |= {
        "status": "complete" if model.steps_done == case.run.steps else "partial",
        "steps_done": np.int32(model.steps_done),
    }
    if case.run.initial == "packet" and not analytic.obstacle(case, column):
        rates = [analytic.growth(case, column, k, [case.run.packet_nu]) for k in model.wavenumbers]
        result["gamma_packet"] = dataset.described(
            "wavenumber", rates, "1", "analytic growth per step of the packet's mode"
        )
    return result


def _step_through(
    model: Slice, case: Case, column: Column, record: Record, check: Callable[[], None], progress: bool
) -> None:
    last = case.run.steps
    stretch = max(1, model.stretch // 4)
    with progress_bar("Stepping", last, progress) as update:
        while True:
            pending = record.steps[len(record.log_scales) :]
            if pending.size and pending[0] == model.steps_done:
                record.add(
                    fields.log_scale(model),
                    (fields.grid_field(model, case, column, name) for name in dataset.FIELDS),
                )
                continue
            record.checkpoint(model)
            if model.steps_done == last:
                return
            check()
            steps = min(stretch, int(pending[0] if pending.size else last) - model.steps_done)
            began = time.monotonic()
            model.advance(steps)
            if steps == stretch and time.monotonic() - began < _STRETCH / 2:
                stretch *= 2
            update(model.steps_done)
