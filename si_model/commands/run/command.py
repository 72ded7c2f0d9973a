"""A run: start or resume the model, step it, predict its growth, and keep the result."""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xarray as xr

from si_model.analysis import analytic
from si_model.analysis.probe import Trace
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.value import Verdict
from si_model.commands import dataset
from si_model.commands.run.analysing import judge_with_progress
from si_model.commands.run.checkpoints import CHECKPOINT, DiskRecord, MemoryRecord, Record
from si_model.commands.run.initial_state import start
from si_model.core.case import Case
from si_model.core.column import adjustment
from si_model.core.column.states import Column
from si_model.core.model import fields
from si_model.core.model.slice import Slice
from si_model.core.model.terrain_slice import slice_for
from si_model.files import saving
from si_model.files.casefile import to_toml
from si_model.support import interrupts
from si_model.support.errors import InputError, warn
from si_model.support.options import TOLERANCE
from si_model.support.progress import progress_bar
from si_model.support.threads import Work

log = logging.getLogger(__name__)

_STRETCH = 0.25  # s of stepping between looks at the clock, the signals and the bar


def run_case(
    case: Case, column: Column, target: Path | None, count: int, tolerance: float | None, progress: bool
) -> xr.Dataset:
    """`api.run` on checked input, with predictions for `count` wavenumbers."""
    with ExitStack() as stack:
        work = Work(check=stack.enter_context(interrupts.deferred()))
        record: Record
        if target:
            folder = stack.enter_context(saving.work_folder(target, to_toml(case, whole=True), CHECKPOINT))
            record = DiskRecord(case, column.size, target, folder)
        else:
            record = MemoryRecord(case, column.size)
        model = slice_for(case, column)
        if not record.restore(model):
            start(model, work, count)
        try:
            _step_through(model, record, work.check, progress)
        except interrupts.Stop:
            record.checkpoint(model, force=True)
            kept = record.abandon(_dataset(model, Verdict(case, tolerance or TOLERANCE, (), Trace.of(model))))
            log.warning(f"Stopped after step {model.steps_done} of {case.run.steps}; {kept}.")
            raise KeyboardInterrupt from None

        run, stopped = Trace.of(model), False
        if count:  # the predictions may take long enough to be killed in
            record.checkpoint(model, force=True)
        try:
            verdict = judge_with_progress(case, count, tolerance, work, run, progress)
        except interrupts.Stop:
            verdict, stopped = _by_the_run_alone(case, column, tolerance, run), True
        except (InputError, MemoryError) as error:
            warn(f"the predictions failed, so the run is judged alone: {str(error) or 'out of memory'}")
            verdict = _by_the_run_alone(case, column, tolerance, run)
        finished = record.finish(_dataset(model, verdict))
        if stopped:
            log.warning(
                "Stopped while predicting. The run itself is whole, and is judged alone if it can be."
            )
            raise interrupts.Finished(finished)
        return finished


def _by_the_run_alone(case: Case, column: Column, tolerance: float | None, run: Trace) -> Verdict:
    """No verdict where that would take an eigenvalue problem, for the atmosphere's own growth."""
    if case.wind.blows or adjustment.may_convect(column):
        return Verdict(case, tolerance or TOLERANCE, (), run)
    return judge(case, tolerance, Work(), Goal.LARGEST, 0, run)


def _dataset(model: Slice, verdict: Verdict) -> xr.Dataset:
    case, column = model.case, model.column
    result = dataset.growth_dataset("run", column, verdict).set_coords(dataset.HEIGHTS)
    result.update(dataset.history(model.log_amplitude, model.stride))
    result.attrs |= {
        "status": "complete" if model.steps_done == case.run.steps else "partial",
        "steps_done": np.int32(model.steps_done),
    }
    if case.run.initial == "packet" and not analytic.obstacle(case, column):
        rates, _ = analytic.fastest_modes(case, column, model.wavenumbers, np.array([case.run.packet_nu]))
        result["gamma_packet"] = dataset.described(
            "wavenumber", rates, "1", "analytic growth per step of the packet's mode"
        )
    return result


def _step_through(model: Slice, record: Record, check: Callable[[], None], progress: bool) -> None:
    last = model.case.run.steps
    stretch = max(1, model.stretch // 4)
    with progress_bar("Stepping", last, progress) as update:
        while True:
            pending = record.steps[len(record.log_scales) :]
            if pending.size and pending[0] == model.steps_done:
                record.add(*fields.snapshot(model))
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
