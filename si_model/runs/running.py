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
from si_model.inputs.casefile import to_toml
from si_model.model import fields
from si_model.model.slice import Slice
from si_model.output import dataset, files
from si_model.progress import progress_bar
from si_model.runs.record import CHECKPOINT, DiskRecord, MemoryRecord, Record
from si_model.runs.starting import start
from si_model.stability import analytic
from si_model.stability.prediction import Predictor, is_convective, predict_into
from si_model.stability.verdict import Growth, judge

log = logging.getLogger(__name__)

_STRETCH = 0.25  # s of stepping between looks at the clock, the signals and the bar


def run_case(
    case: Case, column: Column, target: Path | None, count: int, tolerance: float, progress: bool
) -> xr.Dataset:
    """`api.run` on checked input, with predictions for `count` wavenumbers."""
    with ExitStack() as stack:
        check = stack.enter_context(interrupts.deferred())
        record: Record
        if target:
            folder = stack.enter_context(files.resume_folder(target, to_toml(case, whole=True), CHECKPOINT))
            record = DiskRecord(case, column.size, target, folder)
        else:
            record = MemoryRecord(case, column.size)
        model = Slice(case, column)
        predictor = Predictor(case, column, tick=check)
        if not record.restore(model):
            start(model, predictor, count)

        growth, interrupted = Growth.unknown(case.grid.wavenumbers), False
        try:
            _step_through(model, case, column, record, check, progress)
            growth.measured = model.growth()
            if count:
                predict_into(growth, predictor, count, tolerance, progress)
            elif is_convective(column):  # the verdict must not blame the scheme for that
                indices = [int(growth.measured.argmax()), growth.measured.size - 1]
                growth.physical[indices] = predictor.physical(indices)
        except interrupts.Stop:
            record.checkpoint(model, force=True)
            growth, interrupted = Growth.unknown(case.grid.wavenumbers), True
            growth.measured = model.growth()

        verdict = judge(growth, column, case.scheme.dt, model.steps_done, tolerance)
        result = dataset.growth_dataset("run", case, column, growth, verdict, tolerance)
        result.update(dataset.history(model.log_amplitude, model.stride))
        result.attrs |= {
            "status": "partial" if interrupted else "complete",
            "steps_done": np.int32(model.steps_done),
        }
        if interrupted:
            log.warning(
                f"Stopped after step {model.steps_done} of {case.run.steps}; {record.abandon(result)}."
            )
            raise KeyboardInterrupt
        if case.run.initial == "packet" and not analytic.obstacle(case, column):
            rates = analytic.growth(case, column, growth.wavenumbers, np.array([case.run.packet_nu]))
            result["gamma_packet"] = dataset.described(
                "wavenumber", rates, "1", "analytic growth per step of the packet's mode"
            )
        return record.finish(result)


def _step_through(
    model: Slice, case: Case, column: Column, record: Record, check: Callable[[], None], progress: bool
) -> None:
    last = case.run.steps
    stretch = max(1, 20_000_000 // (column.size * case.grid.nx * case.scheme.iterations))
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
            check()
            if model.steps_done == last:
                return
            steps = min(stretch, int(pending[0] if pending.size else last) - model.steps_done)
            began = time.monotonic()
            model.advance(steps)
            if steps == stretch and time.monotonic() - began < _STRETCH / 2:
                stretch *= 2
            update(model.steps_done)
