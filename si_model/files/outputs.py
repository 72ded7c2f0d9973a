"""Another model's output as a list of times, each of which is read only when it is asked for."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from si_model.files.formats.netcdf_file import opened_lazily
from si_model.files.tables.cells import name_and_unit
from si_model.files.tables.identifying import NoTable, listed
from si_model.files.tables.names import plain
from si_model.files.tables.table import find_table
from si_model.files.tables.text import naming, read_text
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

# Names in lower case without punctuation, the likeliest first.
_VERTICAL_WIND = "w wa wvel wwind upwardairvelocity verticalvelocity verticalwind wz omega wap".split()
_AMPLITUDE = "amplitude norm rms wrms rmsw wnorm normw wmax maxw maxabsw l2 l2norm".split()
_STEP = "step nstep steps istep kstep stepno timestep itimestep iteration iter it n".split()
_TIME = "xtime time validtime elapsed elapsedtime modeltime t seconds minutes hours days".split()
_VERTICAL = re.compile(r"bottom_top|lev|height|alt|sig|eta|pres|^[zk].?.?$|^n[zk]", re.I)
_SECONDS = {"s sec second": 1, "min minute": 60, "h hr hour": 3600, "d day": 86400, "ms millisecond": 1e-3}
_SUFFIXES = "s sec secs seconds min minutes h hr hours d days".split()  # as in time_s
_UNWRITTEN = 9.969209968386869e36  # netCDF's own fill value


class Output:
    """One variable of an open file or object, with the step of each of its times."""

    def __init__(self, data: xr.Dataset, name: str | None, dt: float) -> None:
        self._data = data
        self._values = _chosen(data, name)
        self.name = str(self._values.name)
        clock, self.steps = _steps(data, self._values, dt)
        self._time = clock.dims[0] if clock.ndim else None
        self._dims = [str(dim) for dim in self._values.dims if dim != self._time]
        across = [dim for dim in self._dims[:-1] if self._values.sizes[dim] > 1]
        vertical = [dim for dim in across if _VERTICAL.search(dim) or "positive" in data[dim].attrs]
        self.vertical = next(
            iter(vertical or [dim for dim in across if not re.match("south|lat|y", dim)]), None
        )

    def read(self, place: int) -> tuple[Array, float]:
        """One time as (levels, rows, x), and the logarithm of a factor that was taken out of it."""
        at = {} if self._time is None else {self._time: place}
        order = sorted(self._dims, key=lambda dim: dim != self.vertical)
        values = np.atleast_1d(self._values.variable.isel(at).load().transpose(*order).values)
        if order and order[-1] == "west_east_stag":  # WRF's last face is its first again
            values = values[..., :-1]
        values = values.reshape(len(values) if self.vertical else 1, -1, values.shape[-1])
        log_scale = self._data["log_scale"].isel(at) if "log_scale" in self._data else 0
        return (values * np.nan if values.max() == _UNWRITTEN else values), float(log_scale)

    def heights(self, case_heights: Array) -> Array | None:
        """Of the levels in m, if that can be told. The case's own full levels run from the top down."""
        for name, values in self._data.variables.items():
            is_height = values.attrs.get("units") in ("m", "km") and values.dims[:1] == (self.vertical,)
            if is_height and name in (self.vertical, "height"):
                return values.values.reshape(len(values), -1)[:, 0] * (
                    1000 if values.attrs["units"] == "km" else 1
                )
        size = self._values.sizes.get(self.vertical, 0)
        offset = {"bottom_top": 0.0, "bottom_top_stag": 0.5}.get(str(self.vertical))
        if offset is None or size != case_heights.size + 2 * offset:
            return None
        places = np.r_[-0.5, np.arange(case_heights.size)]
        return np.interp(np.arange(size) - offset, places, np.r_[0, case_heights[::-1]])


@contextmanager
def open_output(source: Any, name: str | None, dt: float) -> Iterator[Output]:
    """`source` is a path, or xarray or pandas data. `dt` turns times into steps."""
    if not isinstance(source, Path):
        yield Output(_of_an_object(source), name, dt)
        return
    with naming(source):
        if (text := read_text(source)) is not None:
            yield Output(_of_a_table(text, name), name, dt)
            return
        with opened_lazily(source) as data:
            yield Output(data, name, dt)


def _of_a_table(text: str, wanted: str | None) -> xr.Dataset:
    text = re.sub(r"(?<![\w.])[+-]?inf(?:inity)?\b", "NaN", text, flags=re.I)
    text = re.sub(r"(\.\d+)([+-]\d{3})(?![\d.])", r"\1E\2", text)  # Fortran prints 1e100 as 0.1+101
    clocks = [{"step": _STEP}, {"time": _TIME + [name + unit for name in _TIME for unit in _SUFFIXES]}]
    measured = {"measured": [plain(wanted)] if wanted else _VERTICAL_WIND + _AMPLITUDE}
    try:  # the reader leaves out a damaged column, unless the form names it
        table = find_table(text, [*(clock | measured for clock in clocks), *clocks])
        if "0" in table.columns:
            raise NoTable("its columns have no header")
    except NoTable as error:
        raise InputError(
            f"{error}; give a table with a header such as 'step,norm' or 'time (s),norm'"
        ) from None
    return _of_columns(
        {table.written[name]: column for name, column in table.columns.items()} | {**table.unused}
    )


def _of_an_object(data: Any) -> xr.Dataset:
    if isinstance(data, xr.DataArray):
        return data.to_dataset(name="values" if data.name is None else data.name)
    if isinstance(data, xr.Dataset):
        return data
    frame = data.to_frame(data.name or "amplitude") if data.ndim == 1 else data
    if frame.index.name is None and frame.index.dtype.kind in "mM":
        frame = frame.rename_axis("time")
    elif frame.index.name is None and data.ndim == 1:
        warn("the index of the Series has no name, and is taken as the step; name it step or time (s)")
        frame = frame.rename_axis("step")
    frame = frame.reset_index(drop=frame.index.name is None)
    return _of_columns({str(name): column.to_numpy() for name, column in frame.items()})


def _of_columns(columns: dict[str, Array]) -> xr.Dataset:
    data = xr.Dataset()
    for written, values in columns.items():
        name, unit = name_and_unit(re.sub(rf"[_/ ]({'|'.join(_SUFFIXES)})$", r"(\1)", written, flags=re.I))
        if name not in _TIME:
            data[written] = "row", values
            continue
        if not unit and values.dtype.kind not in "mM" and not _unit(name) and name != "xtime":
            warn(f"{written!r} has no unit, and is read as seconds; write it as in 'time (h)' if it is not")
            unit = "s"
        data[name] = "row", values, {"units": unit or name}
    return data


def _chosen(data: xr.Dataset, wanted: str | None) -> xr.DataArray:
    """The variable of that name, or else the vertical wind, a norm, or the only one that there is."""
    names = [str(name) for name, values in data.items() if values.dtype.kind in "fiu"]
    if wanted is not None:
        found = [name for name in names if name == wanted]
        found += [name for name in names if plain(wanted) in (plain(name), name_and_unit(name)[0])]
    else:
        names = [name for name in names if plain(name) not in _STEP + _TIME]
        found = [name for name in names if data[name].attrs.get("standard_name") == "upward_air_velocity"]
        found += [
            name for known in _VERTICAL_WIND + _AMPLITUDE for name in names if name_and_unit(name)[0] == known
        ]
        found += names if len(names) == 1 else []
    if not found:
        what = "the vertical wind or a norm" if wanted is None else repr(wanted)
        raise InputError(f"no variable is known as {what}; choose one with --variable from {listed(names)}")
    return data[found[0]]


def _unit(text: str) -> float | None:
    """In s."""
    word = text.strip().lower()
    return next(
        (size for names, size in _SECONDS.items() if {word, word.removesuffix("s")} & {*names.split()}), None
    )


def _steps(data: xr.Dataset, values: xr.DataArray, dt: float) -> tuple[xr.Variable, Array]:
    """The variable that tells the time, and its values in steps. A file of one time may have a scalar."""
    clocks = []
    for name, clock in data.variables.items():
        if clock.ndim > 1 or not {*clock.dims} <= {*values.dims} or name == values.name:
            continue
        if (steps := _in_steps(plain(str(name)), clock, dt)) is not None:
            clocks.append(
                (-clock.size, plain(str(name)) not in ("xtime", "time", "validtime", "step"), clock, steps)
            )
    if not clocks:
        raise InputError(
            f"{values.name} has no time. It needs XTIME, or step, or a coordinate with units such as "
            f"'seconds since 2000-01-01'. Its dimensions are {listed(list(map(str, values.dims)))}, and "
            f"the variables are {listed(list(map(str, data.variables)))}"
        )
    *_, clock, steps = min(clocks, key=lambda entry: entry[:2])
    if not np.isfinite(steps).all():
        raise InputError("a time or a step is missing; correct it")
    return clock, steps


def _in_steps(name: str, clock: xr.Variable, dt: float) -> Array | None:
    """None if the variable is no time."""
    import cftime

    times = np.atleast_1d(clock.values)
    units = str(clock.attrs.get("units", ""))
    unit, is_dated, _ = units.partition(" since ")
    if times.dtype.kind in "mM":
        elapsed = times - np.datetime64("2000-01-01") if times.dtype.kind == "M" else times
        return elapsed / np.timedelta64(1, "s") / dt
    if times.size and isinstance(times[0], cftime.datetime):
        return cftime.date2num(times, "seconds since 2000-01-01", times[0].calendar) / dt
    if times.dtype.kind not in "fiu":
        return None
    times = np.where(times == _UNWRITTEN, np.nan, times.astype(float))
    if name == "xtime":
        return 60 * times / dt
    size = _unit(unit)
    if size and is_dated:  # each file may count from a date of its own
        calendar = clock.attrs.get("calendar", "standard")
        with suppress(ValueError):  # such as "seconds since the start"
            start = cftime.num2date(0, units, calendar)
            return (cftime.date2num(start, "seconds since 2000-01-01", calendar) + size * times) / dt
    if size and (is_dated or name in _TIME + _STEP or clock.attrs.get("axis") == "T"):
        return size * times / dt
    return times if name in _STEP[:-2] or (name in _STEP and clock.dims == ("row",)) else None
