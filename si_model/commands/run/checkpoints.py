"""Where a run keeps its snapshots: in memory, or beside its output with checkpoints to resume from."""

import logging
import os
import time
import zlib
from collections.abc import Iterable
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from si_model.commands import dataset
from si_model.core.case import Case, limits
from si_model.core.model.slice import Slice
from si_model.files import saving
from si_model.files.formats.netcdf_file import LOCK, read_attributes
from si_model.support.arrays import Array
from si_model.support.errors import InputError

log = logging.getLogger(__name__)

CHECKPOINT = "checkpoint"  # its name in the folder
SMALL_BYTES = 2**21  # snapshots that a result holds in memory, sparing it an open file
CHECKPOINT_SECONDS = 1.0  # at the most often
CHECKPOINT_FRACTION = 0.03  # of the run's time, at the most


def snapshot_steps(case: Case) -> Array:
    """Evenly spaced from first to last. A single snapshot is the last."""
    return np.unique(np.rint(np.linspace(case.run.steps, 0, case.run.snapshots)).astype(int))


class MemoryRecord:
    def __init__(self, case: Case, levels: int) -> None:
        self.case, self.steps = case, snapshot_steps(case)
        self.log_scales: list[float] = []
        self._fields = np.empty((self.steps.size, len(dataset.FIELDS), levels, case.grid.nx))

    def add(self, log_scale: float, fields: Iterable[Array]) -> None:
        for n, field in enumerate(fields):
            self._fields[len(self.log_scales), n] = field
        self.log_scales.append(log_scale)

    def restore(self, model: Slice) -> bool:
        return False

    def checkpoint(self, model: Slice, force: bool = False) -> None:
        pass

    def finish(self, result: xr.Dataset) -> xr.Dataset:
        return _with_snapshots(result, self, self._fields)

    def abandon(self, result: xr.Dataset) -> str:
        return "nothing was written"


class DiskRecord:
    """Snapshots go to a raw file in `folder`. The netCDF file is made from it at the end, then renamed."""

    def __init__(self, case: Case, levels: int, target: Path, folder: Path) -> None:
        self.case, self.steps = case, snapshot_steps(case)
        self.log_scales: list[float] = []
        self._checksum = 0  # of the snapshots so far
        self._shape = (len(dataset.FIELDS), levels, case.grid.nx)
        self._target = target
        self._folder, self._spool, self._saved = folder, folder / "snapshots", folder / CHECKPOINT
        self._due = time.monotonic() + CHECKPOINT_SECONDS

    def add(self, log_scale: float, fields: Iterable[Array]) -> None:
        with saving.writing(self._target), open(self._spool, "ab") as spool:
            for field in fields:
                data = np.ascontiguousarray(field).data
                spool.write(data)
                self._checksum = zlib.crc32(data, self._checksum)
        self.log_scales.append(log_scale)

    def restore(self, model: Slice) -> bool:
        """Put the last checkpoint, if there is one, into the model, and drop the snapshots taken after it."""
        size, restored = 8 * int(np.prod(self._shape)), False
        with saving.writing(self._target):
            self._spool.touch()
            if self._saved.exists():
                restored = self._read_checkpoint(model, size)
                if restored:
                    log.info(f"Resuming from the checkpoint at step {model.steps_done}.")
                else:
                    log.warning(f"{self._folder}: its files are damaged, so the run starts afresh.")
            os.truncate(self._spool, size * len(self.log_scales))
            # The snapshots still to be spooled, and all of them again in the file.
            saving.refuse_full_disk(self._target, size * (2 * self.steps.size - len(self.log_scales)))
        return restored

    def _read_checkpoint(self, model: Slice, size: int) -> bool:
        try:
            with np.load(self._saved) as arrays:  # whose archive has a checksum for each array
                names = "steps", "log_scales", "checksum", "state", "exponents", "history"
                steps, log_scales, expected, state, exponents, history = (arrays[name] for name in names)
        except Exception:  # damage shows as many kinds of exception
            return False
        checksum = 0
        with open(self._spool, "rb") as spool:
            for _ in log_scales:
                checksum = zlib.crc32(spool.read(size), checksum)
        if checksum != expected or state.shape != model.state.shape:
            return False
        model.steps_done, self.log_scales, self._checksum = int(steps), log_scales.tolist(), checksum
        model.state[:], model.exponents[:], model.recorded[:] = state, exponents, history
        return True

    def checkpoint(self, model: Slice, force: bool = False) -> None:
        """Save the model, if it is time to."""
        began = time.monotonic()
        if began < self._due and not force:
            return
        with saving.writing(self._target), open(self._spool, "ab") as spool:
            saving.sync(spool)
        with saving.replacing(self._saved, self._folder) as draft, open(draft, "wb") as file:
            np.savez(
                file, steps=model.steps_done, log_scales=self.log_scales, checksum=self._checksum,
                state=model.state, exponents=model.exponents, history=model.recorded,
            )  # fmt: skip
        self._due = began + max(CHECKPOINT_SECONDS, (time.monotonic() - began) / CHECKPOINT_FRACTION)

    def finish(self, result: xr.Dataset) -> xr.Dataset:
        self._write(result, self._target)
        self._partial_path(result).unlink(missing_ok=True)
        # From the raw file, which no later run can replace. It outlives its name for as long as it is mapped.
        shape, size = (self.steps.size, *self._shape), self._spool.stat().st_size
        if size < SMALL_BYTES:
            return _with_snapshots(result, self, np.fromfile(self._spool).reshape(shape))
        return _with_snapshots(
            result, self, np.memmap(self._spool, float, "c" if size < limits.HELD_BYTES else "r", shape=shape)
        )

    def abandon(self, result: xr.Dataset) -> str:
        """Write what was done, over no file but this run's own earlier partial one, and say where."""
        path = self._partial_path(result)
        self._write(result, path)
        return f"what was done is in {path}; run the same command to resume"

    def _partial_path(self, result: xr.Dataset) -> Path:
        """A free name, or that of this run's own earlier partial file."""
        return saving.partial_path(self._target, lambda path: self._is_own_partial(path, result))

    def _is_own_partial(self, path: Path, result: xr.Dataset) -> bool:
        try:
            attributes = read_attributes(path)
        except InputError:
            return False
        return attributes.get("case") == result.attrs["case"] and attributes.get("status") == "partial"

    def _write(self, result: xr.Dataset, path: Path) -> None:
        empty = np.empty((0, *self._shape))
        fields = dataset.snapshots(self.case, self.steps[:0], np.empty(0), empty) if self.log_scales else {}
        with saving.replacing(path, self._folder) as draft:
            saving.write_netcdf(result.assign(fields), draft)
            with LOCK, netCDF4.Dataset(draft, "a") as file, open(self._spool, "rb") as spool:
                for name in fields.keys() & dataset.FIELDS:  # each slice is written once, and whole
                    file[name].set_var_chunk_cache(0)
                for n, log_scale in enumerate(self.log_scales):
                    file["time"][n] = file["elapsed"][n] = self.steps[n] * self.case.scheme.dt
                    file["log_scale"][n] = log_scale
                    for name in dataset.FIELDS:
                        file[name][n] = np.fromfile(spool, count=np.prod(self._shape[1:])).reshape(
                            self._shape[1:]
                        )


Record = MemoryRecord | DiskRecord


def _with_snapshots(result: xr.Dataset, record: Record, fields: Array) -> xr.Dataset:
    if not record.steps.size:
        return result
    result.update(dataset.snapshots(record.case, record.steps, np.array(record.log_scales), fields))
    return xr.decode_cf(result)
