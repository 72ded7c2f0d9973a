"""Opening netCDF files safely."""

import errno
import mmap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from si_model.support.errors import InputError
from si_model.version import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr

LOCK = threading.RLock()  # the netCDF library crashes if two threads are in it, even for different files
_SMALL = 2**20  # bytes


class Unreadable(InputError):
    """A file is damaged, is still being written, or cannot be opened."""


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The file as a `netCDF4.Dataset`."""
    import netCDF4

    try:
        with LOCK, netCDF4.Dataset(path.absolute()) as file:
            if file.data_model.startswith("NETCDF3") and _is_cut_short(path):
                raise Unreadable(
                    "the netCDF file is cut short, or is still being written; copy or write it again"
                )
            yield file
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library reports damage by many kinds of exception
        raise Unreadable(
            f"a damaged or unreadable netCDF file ({error}); if no program is still writing it, copy or "
            "write it again"
        ) from None


@contextmanager
def opened_lazily(path: Path) -> Iterator["xr.Dataset"]:
    """The file as a dataset that reads only what is asked of it. Times stay numbers."""
    import xarray as xr

    with opened(path) as file:
        store = xr.backends.NetCDF4DataStore(file)
        yield xr.open_dataset(store, cache=False, decode_times=False, decode_timedelta=False)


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
            if getattr(error, "errno", None) == errno.ENOMEM:
                raise MemoryError from None
            return True


def _last_values(content: Any) -> list[bytes]:
    import netCDF4

    with netCDF4.Dataset("whole", memory=content) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        return [np.asarray(v[(-1,) * v.ndim]).tobytes() for v in file.variables.values() if v.size]


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes of a file that this package wrote."""
    with opened(path) as file:
        attributes = {name: file.getncattr(name) for name in file.ncattrs()}
    version = attributes.get("si_model_format")
    if not isinstance(version, int | np.integer):
        raise InputError("not a file that si-model wrote (it has no si_model_format attribute)")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format {version} is newer than this release reads ({FORMAT_VERSION}); upgrade si-model"
        )
    return attributes
