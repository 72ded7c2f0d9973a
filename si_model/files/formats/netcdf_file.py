"""Opening netCDF files safely, and checking those that this package wrote."""

import errno
import fcntl
import functools
import hashlib
import mmap
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from si_model.support.errors import InputError, warn
from si_model.support.words import utf8
from si_model.version import FORMAT_VERSION

LOCK = threading.RLock()  # the netCDF library crashes if two threads are in it, even for different files

# A result ends with this and the SHA-256, in hex, of all that comes before. Readers of netCDF ignore it.
SEAL = b"si-model sha256: "
_SEAL_SIZE = len(SEAL) + 64
_SMALL = 2**20  # bytes


@contextmanager
def plain_name(path: Path) -> Iterator[Path]:
    """A name for the file that the netCDF library takes as it is.

    The library drops spaces at the start of a name, and refuses one that is not UTF-8. Such a file is
    reached through a link. One that does not exist yet needs a plain name within its folder.
    """
    path = path.absolute()
    if utf8(str(path)) == str(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "link")
        link.symlink_to(path if path.exists() else path.parent)
        yield link if path.exists() else link / path.name


class Unreadable(InputError):
    """A file is damaged, is still being written, or cannot be opened."""


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import netCDF4

    try:
        with LOCK, plain_name(path) as name, netCDF4.Dataset(name) as file:
            if file.data_model.startswith("NETCDF3") and _is_cut_short(path):
                raise Unreadable(
                    "the netCDF file is cut short, or is still being written; copy or write it again"
                )
            yield file
    except InputError:
        raise
    except Exception as error:  # the library reports damage by many kinds of exception
        if _is_lack_of_memory(error):
            raise InputError("there is not enough memory to read it; free some, or crop the file") from None
        if _is_locked(path):
            raise Unreadable("another program is still writing it; wait until that has closed it") from None
        raise Unreadable(f"a damaged or unreadable netCDF file ({error}); copy or write it again") from None


def _is_lack_of_memory(error: Exception) -> bool:
    is_refused = getattr(error, "errno", None) == errno.ENOMEM
    return is_refused or isinstance(error, MemoryError) or "Memory allocation" in str(error)


def _is_locked(path: Path) -> bool:
    """HDF5 locks a file while it writes it."""
    with suppress(OSError), open(path, "rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def _is_cut_short(path: Path) -> bool:
    """Whether a classic file lacks its end. The library reads zeros past a file's end, but not a buffer's."""
    with open(path, "rb") as file:
        try:
            if path.stat().st_size > _SMALL:
                _last_values(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
                return False
            # It reads ahead of the header, so a small file needs padding, which no value may depend on.
            content = file.read()
            padded = _last_values(content + bytes(_SMALL))
            return padded != _last_values(content + b"\1" * _SMALL)
        except (OSError, RuntimeError, ValueError, IndexError, TypeError) as error:
            if _is_lack_of_memory(error):
                raise
            return True


def _last_values(content: Any) -> list[bytes]:
    import netCDF4

    with netCDF4.Dataset("whole", memory=content) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        return [np.asarray(v[(-1,) * v.ndim]).tobytes() for v in file.variables.values() if v.size]


def digest(path: Path, size: int) -> bytes:
    """Of the file's first `size` bytes."""
    total = hashlib.sha256()
    with open(path, "rb") as file:
        for first in range(0, size, 2**20):
            total.update(file.read(min(2**20, size - first)))
    return total.hexdigest().encode()


@functools.lru_cache(16)
def _is_as_written(path: Path, size: int, *_identity: int) -> bool:
    with open(path, "rb") as file:
        # The classic formats come in words of 4 bytes, so the size gives away where a seal was.
        had_seal = file.read(3) == b"CDF" and (size - _SEAL_SIZE) % 4 == 0
        file.seek(max(size - _SEAL_SIZE, 0))
        tail = file.read()
    if had_seal and not any(tail):  # an edit moves data over the seal's start at most
        raise InputError("the file is damaged: its end was overwritten with zeros; copy or write it again")
    return tail.startswith(SEAL) and tail.removeprefix(SEAL) == digest(path, size - _SEAL_SIZE)


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes of a file that this package wrote, if it is whole. Format 1 has no seal."""
    with opened(path) as file:
        attributes = {name: file.getncattr(name) for name in file.ncattrs()}
    version = attributes.get("si_model_format")
    if isinstance(version, int | np.integer) and version > FORMAT_VERSION:
        raise InputError(
            f"format {version} is newer than this release reads ({FORMAT_VERSION}); upgrade si-model"
        )
    if not isinstance(version, int | np.integer):
        raise InputError("not a file that si-model wrote (it has no si_model_format attribute)")
    status = os.stat(path)
    if version > 1 and not _is_as_written(path, status.st_size, status.st_ino, status.st_ctime_ns):
        warn(
            f"{path.name} has been edited or saved again since si-model wrote it, "
            "so its checksum does not hold; "
            "if you did not change it, it may be damaged"
        )
    return attributes
