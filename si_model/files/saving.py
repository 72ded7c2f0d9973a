"""Writing files so that a failure loses nothing: checks first, a folder for work in hand, a rename last."""

import hashlib
import logging
import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from si_model.files.formats.netcdf_file import LOCK, SEAL, digest, plain_name
from si_model.support.errors import InputError
from si_model.support.words import utf8
from si_model.version import __version__

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a plain error. netCDF4 reports one as a RuntimeError."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot write it ({reason}); make room, or choose another path") from None


def checked_target(path: PathLike, size: int = 0, inputs: Iterable[PathLike] = ()) -> Path:
    """The file to write, past any links, once it is known that `size` bytes can be written there."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    with writing(target):
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {target.parent} does not exist; create it")
        if os.fspath(path).endswith(os.sep) or (target.exists() and not target.is_file()):
            raise InputError(f"{path}: not a regular file; give a file's name")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: the file is read-only; choose another path")
        if target.exists() and any(os.path.exists(name) and target.samefile(name) for name in inputs):
            raise InputError(f"{path}: this file is an input, and would be overwritten; choose another path")
        if len(os.fsencode(target.name)) > 220:
            raise InputError(f"{path}: the name is longer than 220 bytes; shorten it")
        tempfile.TemporaryFile(dir=target.parent).close()
        refuse_full_disk(target, size)
    return target


def checked_folder(path: PathLike) -> Path:
    """A folder to write into, which need not exist yet."""
    folder = Path(path).expanduser()
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{path}: this is not a folder; choose another path")
    if not folder.parent.is_dir():
        raise InputError(f"{path}: the folder {folder.parent} does not exist; create it")
    return folder


def refuse_full_disk(target: Path, size: int) -> None:
    free = shutil.disk_usage(target.parent).free
    if free < size:
        raise InputError(
            f"{target}: the disk has {free / 2**20:.0f} MiB free and this needs {size / 2**20:.0f} MiB; "
            "make room, store less, or choose another path"
        )


@contextmanager
def replacing(target: Path, folder: Path | None = None, sealed: bool = False) -> Iterator[Path]:
    """Yields a draft's path, in `folder` or beside the target, which it replaces once it is whole on disk."""
    draft = (
        folder / "draft" if folder else target.with_name(f".{utf8(target.name)}.{uuid.uuid4().hex[:8]}.draft")
    )
    try:
        with writing(target):
            yield draft
            with open(draft, "ab") as file:
                if sealed:
                    file.write(SEAL + digest(draft, draft.stat().st_size))
                sync(file)
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def resume_folder(target: Path, job: str, record: str) -> Iterator[Path]:
    """A folder beside the target that only the same `job` finds again.

    It goes once the job is done, or if the job fails before it has written the file `record` there.
    """
    name = hashlib.sha256(f"{__version__}\n{job}".encode(errors="replace")).hexdigest()[:10]
    folder = target.with_name(f"{target.name}.{name}.resume")
    with writing(target):
        folder.mkdir(exist_ok=True)
        lock = open(folder / "lock", "wb")  # noqa: SIM115
    with lock:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{target}: the same job is already writing it; wait for that one") from None
            except OSError:
                pass  # a file system without locks
        try:
            yield folder
        except BaseException:
            if not (folder / record).exists():
                shutil.rmtree(folder, ignore_errors=True)
            raise
    shutil.rmtree(folder, ignore_errors=True)


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    """In the classic 64-bit format, which needs no file locks, unless an empty dimension rules that out."""
    classic = all(size or name == "time" for name, size in dataset.sizes.items())
    # CF allows no fill value on a coordinate, and only growth rates and the like can be missing.
    whole = [name for name, variable in dataset.variables.items() if not variable.isnull().any()]
    dataset = _in_utf8(dataset)
    with LOCK, plain_name(path) as name:
        dataset.to_netcdf(
            name,
            format="NETCDF3_64BIT" if classic else "NETCDF4",
            engine="netcdf4",
            encoding={name: {"_FillValue": None} for name in whole},
            unlimited_dims=["time"] if "time" in dataset.dims else None,
        )


def _in_utf8(dataset: "xr.Dataset") -> "xr.Dataset":
    """The dataset with text that netCDF can hold, even where it has a file's name that is not UTF-8."""
    attributes = {name: utf8(text) for name, text in dataset.attrs.items() if isinstance(text, str)}
    texts = {
        name: (one.dims, np.reshape([utf8(text) for text in one.values.flat], one.shape), one.attrs)
        for name, one in dataset.variables.items()
        if one.dtype.kind in "UO"
        and any(isinstance(text, str) and utf8(text) != text for text in one.values.flat)
    }
    return dataset.assign(texts).assign_attrs(attributes)


def partial_path(target: Path, may_replace: Callable[[Path], bool] = lambda _: False) -> Path:
    """Where to write interrupted work: the target if it is free, or else OUT.partial.nc, and so on."""
    path = target
    number = 1
    while path.exists() and (path == target or not may_replace(path)):
        path = target.with_suffix(f".partial{number if number > 1 else ''}{target.suffix}")
        number += 1
    return path


def save_partial(dataset: "xr.Dataset", target: Path) -> None:
    """Write the result of interrupted work, over no file that is there, and say where."""
    path = partial_path(target)
    save(dataset, path)
    log.warning(f"Interrupted. The answers so far are in {path}, marked as partial.")


def save(dataset: "xr.Dataset", target: Path | None) -> "xr.Dataset":
    if target:
        with replacing(target, sealed=True) as draft:
            write_netcdf(dataset, draft)
    return dataset
