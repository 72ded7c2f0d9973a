"""Opening users' files and decoding them, for every reader."""

import re
import shlex
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from si_model.core.case import limits
from si_model.core.case.values import Held
from si_model.support.errors import InputError

Source = Path | Held

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "utf_16_le", "utf_16_be"]

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")


@contextmanager
def naming(path: Source | str) -> Iterator[None]:
    """Put the file's name in front of any complaint about it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise


def is_netcdf(start: bytes) -> bool:
    return start.startswith(_NETCDF)


def read_text(path: Source) -> str | None:
    """The file's text with `\\n` line ends, or None if it is netCDF or an object."""
    if isinstance(path, Held):
        return None
    try:
        with open(path, "rb") as file:
            data = file.read(8)
            if is_netcdf(data):
                return None
            if data.startswith(_TIFF):
                raise InputError(f"this is a TIFF image, which is not read; {converting(path)}")
            data += file.read(limits.TEXT_BYTES)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it ({getattr(error, 'strerror', error)}); check the path") from None
    refuse_size(len(data), limits.TEXT_BYTES)
    decoded = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1).best()
    text = str(decoded).rstrip("\0\x1a")
    if re.match(r"\s*&\w+\s", text):  # Fortran pads the strings of a namelist that it writes with NUL
        text = re.sub(r"""(["'])[^"']*\1""", lambda string: string[0].replace("\0", " "), text)
    if decoded is None or "\0" in text or data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError("neither text nor netCDF; unpack it, or save a spreadsheet as CSV")
    if not text.strip():
        raise InputError("the file is empty")
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def converting(path: Path) -> str:
    """How to turn a raster into a netCDF grid.

    Without these options GDAL converts feet to metres but keeps the label, fills the corners with zeros, and
    makes steps in the ground.
    """
    options = "-t_srs EPSG:4326 -novshift -dstnodata -9999 -ot Float32 -r bilinear -overwrite -of netCDF"
    return (
        f"convert it with `gdalwarp {options} {shlex.quote(str(path))} ground.nc`, "
        "and set terrain.from and terrain.to"
    )


def refuse_size(size: int, limit: int = limits.TABLE_BYTES) -> None:
    if size > limit:
        raise InputError(f"larger than the limit of {limit // 2**20} MiB for such a file; cut it down")


def parse_toml(text: str) -> dict[str, Any]:
    """No-break spaces, which come with pasted text, count as spaces only if the text is invalid with them."""
    refuse_size(len(text), limits.TOML_BYTES)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if "\xa0" in text:
            return parse_toml(text.replace("\xa0", " "))
        hint = "; write Windows paths in single quotes" if "\\" in text else ""
        raise InputError(f"not valid TOML: {error}{hint}") from None


def without_colours(text: str) -> str:
    """The text without a terminal's colour codes."""
    return re.sub(r"\x1b\[[\d;]*m", "", text)
