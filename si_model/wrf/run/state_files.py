"""WRF's netCDF files, read lazily: wrfinput, wrfout, met_em and geo_em.

Files are often cropped, and may lack any variable or the Time dimension. What a file lacks is None.
Arrays run from the ground up, on (bottom_top, south_north, west_east).
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from si_model.core.column.hydrostatic import temperature_of
from si_model.files.formats.netcdf_file import Unreadable, opened_lazily
from si_model.files.tables.text import naming
from si_model.support.arrays import Array
from si_model.wrf.run.effective_slope import refuse_large_ground

KINDS = ("wrfinput", "wrfout", "met_em", "geo_em")  # the most telling first
OF_WPS = ("geo_em", "met_em")  # the kinds that WPS writes, the earliest first
RESTART = "wrfrst"  # which holds its air under other names, and so comes last
# The attribute that gives each of the namelist's sizes.
SIZES = {
    "e_we": "WEST-EAST_GRID_DIMENSION",
    "e_sn": "SOUTH-NORTH_GRID_DIMENSION",
    "e_vert": "BOTTOM-TOP_GRID_DIMENSION",
}
BASE_THETA = 300.0  # K, which WRF's T leaves out
STRIP_VALUES = 2**24  # the most that is read of a variable at once: 64 MB in single precision
UNWRITTEN = 1e30  # netCDF fills what was never written with a larger value than this
_CHANGING = ("U", "V", "W", "T", "P", "MU")  # the variables in which a crash leaves NaN


@dataclass(frozen=True)
class WrfFile:
    """What a file says about itself."""

    path: Path
    kind: str
    start: str  # its first time, as text that sorts
    title: str
    numbers: Mapping[str, float]  # its global attributes that are numbers, by their names in upper case
    domain: int = 0  # once that is known
    is_named: bool = False  # by the user

    @property
    def dx(self) -> float | None:
        return self.numbers["DX"] if self.numbers.get("DX", 0) > 0 else None

    @property
    def is_output(self) -> bool:
        """Whether wrf.exe wrote it, so that its ground is the one that WRF uses."""
        return self.kind in ("wrfout", RESTART)

    @property
    def is_of_wps(self) -> bool:
        return self.kind in OF_WPS

    @property
    def release(self) -> tuple[int, int] | None:
        """Of WRF. The files of WPS do not tell it."""
        found = re.search(r"\bV(\d{1,3})\.(\d{1,3})", self.title)
        return (int(found[1]), int(found[2])) if found and not self.is_of_wps else None

    @property
    def is_tile(self) -> bool:
        """Whether it holds only one process's part of the domain."""
        for axis in ("WEST-EAST", "SOUTH-NORTH"):
            first = self.numbers.get(f"{axis}_PATCH_START_UNSTAG", 1)
            last = self.numbers.get(f"{axis}_PATCH_END_UNSTAG", math.inf)
            if first > 1 or last < self.numbers.get(f"{axis}_GRID_DIMENSION", 0) - 1:
                return True
        return False


class HalfLevels(NamedTuple):
    """From the ground up. The dry pressure of a half level is a + b times that at the ground."""

    a: Array  # Pa
    b: Array


class State:
    """An open file. `time` counts its records from 0."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        sizes = dataset.sizes
        self.times = sizes.get("Time", 1)
        self.shape = sizes.get("south_north", 0), sizes.get("west_east", 0)
        self.layers = sizes.get("bottom_top", 0)
        refuse_large_ground(self.shape[0] * self.shape[1])
        if not self.times:
            raise Unreadable("the file holds no time, so it has not been written yet; give another")

    def has(self, *names: str) -> bool:
        return all(name in self._dataset.variables for name in names)

    def read(self, name: str, time: int, **places: int | slice) -> Array:
        """A variable at one time, and at these places along any of its dimensions."""
        variable = self._dataset.variables[name].isel({"Time": time, **places}, missing_dims="ignore")
        order = sorted(variable.dims, key=str)  # bottom_top, south_north, west_east
        return np.asarray(variable.transpose(*order).values)

    def first(self, names: str, time: int) -> Array | None:
        """The first of these variables that the file has."""
        return next((self.read(name, time) for name in names.split() if self.has(name)), None)

    def strips(self) -> Iterator[slice]:
        """Ranges of rows that are small enough to read on all the levels."""
        rows, width = self.shape
        count = max(STRIP_VALUES // max(width * self.layers, 1), 1)
        return (slice(first, min(first + count, rows)) for first in range(0, rows, count))

    def is_whole(self, time: int) -> bool:
        """Whether this time is free of NaN."""
        for name in filter(self.has, _CHANGING):
            for rows in self.strips():
                faces = slice(rows.start, rows.stop + 1)
                values = self.read(name, time, south_north=rows, south_north_stag=faces)
                if not -UNWRITTEN < values.min() <= values.max() < UNWRITTEN:
                    return False
        return True

    def map_factor(self, names: str, time: int) -> Array | float:
        """The first of these map factors that the file has. It is 1 if none is there and above zero."""
        for name in filter(self.has, names.split()):
            factor = self.read(name, time).astype(float)
            if 0 < factor.min() <= factor.max() < UNWRITTEN:
                return factor
        return 1.0

    def places(self, shape: tuple[int, ...]) -> tuple[Array, Array] | None:
        """The latitudes and longitudes of ground of this shape, unless the run is idealised."""
        latitude = self.first("XLAT XLAT_M", 0)
        longitude = self.first("XLONG XLONG_M", 0)
        if latitude is None or longitude is None or not latitude.shape == longitude.shape == shape:
            return None
        return (latitude, longitude) if np.ptp(latitude) > 0 or np.ptp(longitude) > 0 else None

    def top(self, time: int) -> float | None:
        """The pressure at the top, in Pa."""
        return float(self.read("P_TOP", time).ravel()[0]) if self.has("P_TOP") else None

    def levels(self, time: int, top: float) -> HalfLevels | None:
        """`top` is the pressure at the top, in Pa."""
        if self.has("C3F", "C4F") and (b := self.read("C3F", time).astype(float)).any():
            return HalfLevels(self.read("C4F", time) + top * (1 - b), b)
        if self.has("ZNW") and (b := self.read("ZNW", time).astype(float)).any():
            return HalfLevels(top * (1 - b), b)
        return None

    def surface_pressure(self, time: int, top: float) -> Array | None:
        """That of the dry air, in Pa, or else the whole air's."""
        if self.has("MU", "MUB"):
            return self.read("MU", time).astype(float) + self.read("MUB", time) + top
        if self.layers and self.has("PSFC") and (pressure := self.read("PSFC", time)).min() > 0:
            return pressure.astype(float)
        return None

    def pressure(self, time: int, j: int, i: int) -> Array | None:
        """In Pa, in one column. The indices count from 0."""
        if not self.has("P", "PB"):
            return None
        at = {"south_north": j, "west_east": i}
        return self.read("P", time, **at).astype(float) + self.read("PB", time, **at)

    def temperature(self, time: int, j: int, i: int, pressure: Array) -> Array | None:
        """In K, in the column that has these pressures."""
        if not self.has("T"):
            return None
        return temperature_of(self.read("T", time, south_north=j, west_east=i) + BASE_THETA, pressure)

    def describe(self, path: Path) -> WrfFile:
        attributes = {str(name).upper(): np.ravel(value) for name, value in self._dataset.attrs.items()}
        numbers = {
            name: float(value[0])
            for name, value in attributes.items()
            if value.size and value.dtype.kind in "fiu" and np.isfinite(value[0])
        }
        if (top := self.top(0)) is not None:
            numbers["P_TOP"] = top
        title = str(self._dataset.attrs.get("TITLE", "")).upper()
        start = self.read("Times", 0).tobytes().decode("latin-1") if self.has("Times") else ""
        return WrfFile(path, self._kind(path.name, title), start, title, numbers)

    def _kind(self, name: str, title: str) -> str:
        if self.has("HGT_M"):
            return "met_em" if "METGRID" in title or name.startswith("met_em") else "geo_em"
        if not (self.has("HGT") or self.layers):
            raise Unreadable(f"this netCDF file is none of WRF's {', '.join(KINDS)}; leave it out")
        if name.startswith(RESTART):
            return RESTART
        return (
            "wrfout" if "PREPROCESSOR" not in title and ("MODEL" in title or "wrfout" in name) else "wrfinput"
        )


@contextmanager
def open_state(path: Path) -> Iterator[State]:
    """The open file. Any error names it."""
    with naming(path), opened_lazily(path) as dataset:
        yield State(dataset)
