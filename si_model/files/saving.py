"""Writing files so that a failure loses nothing: checks first, a folder for work in hand, a rename last."""

import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from si_model.files.formats.netcdf_file import LOCK, read_attributes
from si_model.support.errors import InputError
from si_model.support.words import utf8
from si_model.version import __version__

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]
PICTURE = "picture"  # the kind of file that `plot` writes


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a plain error. netCDF4 reports one as a RuntimeError."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot write it ({reason}); make room, or choose another path") from None


def checked_target(path: PathLike | None, kind: str, inputs: Iterable[PathLike] = ()) -> Path | None:
    """The file to write, past any links, once it is known that it can be written.

    It may replace an empty file, or an earlier result of the same `kind` that is not among the `inputs`.
    """
    if path is None:
        return None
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
        if target.exists() and target.stat().st_size and not _is_earlier_result(target, kind):
            earlier = "a picture" if kind == PICTURE else "an earlier result of this command"
            raise InputError(
                f"{path}: this file is not {earlier}, so it is not overwritten; choose another path, or "
                "delete the file first"
            )
        if len(os.fsencode(target.name)) > 220 or utf8(str(target)) != str(target):
            raise InputError(f"{path}: the name is longer than 220 bytes, or is not UTF-8; choose another")
        tempfile.TemporaryFile(dir=target.parent).close()
    return target


def _is_earlier_result(path: Path, kind: str) -> bool:
    if kind == PICTURE:
        with open(path, "rb") as file:
            start = file.read(2**24)
        # PDF, EPS and SVG may be documents, so they count only if matplotlib made them, and them alone.
        is_drawn = start.startswith((b"%PDF", b"%!PS", b"<?xml")) and b"Matplotlib v" in start
        return start.startswith((b"\x89PNG", b"\xff\xd8\xff")) or (is_drawn and b"TeX" not in start)
    try:
        return read_attributes(path).get("si_model_kind") == kind
    except InputError:
        return False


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
def work_folder(target: Path, job: str = "", record: str = "") -> Iterator[Path]:
    """A locked folder beside the target. The same `job` finds it again, so a kill leaves nothing for good.

    It goes once the job is done, or if the job fails before it has written the file `record` there.
    """
    from filelock import FileLock, Timeout

    name = hashlib.sha256(f"{__version__}\n{job}".encode(errors="replace")).hexdigest()[:10]
    folder = target.with_name(f"{target.name}.{name}.resume" if job else f"{target.name}.si-model-drafts")
    lock = FileLock(folder / "lock", timeout=0)
    with writing(target):
        folder.mkdir(exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"{target}: the same job is already writing it; wait for that one") from None
    is_done = False
    try:
        yield folder
        is_done = True
    finally:
        if is_done or not (folder / record).is_file():
            shutil.rmtree(folder, ignore_errors=True)
        lock.release()


@contextmanager
def replacing(target: Path, folder: Path) -> Iterator[Path]:
    """Yields the path of a draft in `folder`, which replaces the target once it is whole on disk."""
    draft = folder / "draft"
    with writing(target):
        yield draft
        with open(draft, "ab") as file:
            sync(file)
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)


def sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    """As netCDF-4, with the format's own checksum on every array of numbers."""
    encoding: dict = {}
    for name, variable in dataset.variables.items():
        encoding[name] = {"fletcher32": variable.ndim > 0 and variable.dtype.kind in "fiub"}
        if not variable.isnull().any():  # CF allows no fill value on a coordinate
            encoding[name]["_FillValue"] = None
    unlimited = ["time"] if "time" in dataset.dims else None
    with LOCK:
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding, unlimited_dims=unlimited)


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
        with work_folder(target) as folder, replacing(target, folder) as draft:
            write_netcdf(dataset, draft)
    return dataset
