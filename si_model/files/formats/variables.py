"""The numeric variables of a netCDF file, an xarray object or a pandas object, read only when asked for."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from si_model.core.case import limits
from si_model.core.case.values import Held
from si_model.files.formats.netcdf_file import opened
from si_model.files.tables.cells import unit_of
from si_model.files.tables.identifying import Field, field
from si_model.files.tables.names import KNOWN
from si_model.files.tables.text import Source
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    sizes: Mapping[str, int]  # by dimension
    attributes: Mapping[str, Any]
    read: Callable[[Any], Array]  # the values at an index, unpacked, with NaN where missing

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    @property
    def spans(self) -> set[str]:
        """The dimensions that are longer than one."""
        return {dim for dim, size in self.sizes.items() if size > 1}

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, ""))

    def at(self, place: Mapping[str, int]) -> Array:
        """The values at these indices of some dimensions, as a flat list."""
        return np.ravel(self.values[tuple(place.get(dim, slice(None)) for dim in self.sizes)])

    @cached_property
    def field(self) -> Field:
        unit, standard = unit_of(self.text("units")), self.text("standard_name")
        by_unit = {"degrees_north": "latitude", "degrees_east": "longitude"}.get(self.text("units"), "")
        standard = "" if standard == "unknown" else standard or by_unit
        return field(self.name, unit, standard, self.text("long_name") or self.text("description"))

    @cached_property
    def values(self) -> Array:
        if self.size > 20 * limits.FILE_ROWS:
            raise InputError(f"{self.name} has {self.size} values, which is too many; extract a part")
        values = self.read(...)
        if np.isinf(values).any():
            raise InputError(f"{self.name} holds a value that is not finite; correct it")
        return values


Variables = dict[str, Variable]
Groups = list[tuple[str, Variables]]


@contextmanager
def groups_of(source: Source, lone: str) -> Iterator[tuple[Groups, Mapping[str, Any]]]:
    """Each group's name and variables, with those of the groups around it; and the global attributes.

    A Series or a DataArray whose name says nothing is called `lone`.
    """
    if isinstance(source, Held):
        yield [("", _of_object(source.data, lone))], source.data.attrs
        return
    with opened(source) as file:
        yield list(_groups(file, {})), {name: file.getncattr(name) for name in file.ncattrs()}


def _groups(group: Any, inherited: Variables) -> Iterator[tuple[str, Variables]]:
    own = {
        name: Variable(name, dict(zip(v.dimensions, v.shape, strict=True)), v.__dict__, partial(_unpacked, v))
        for name, v in group.variables.items()
        if np.dtype(v.dtype).kind in "fiu"
    }
    variables = own | {name: v for name, v in inherited.items() if name not in own}
    yield group.path.lstrip("/"), variables
    for child in group.groups.values():
        yield from _groups(child, variables)


def _unpacked(variable: Any, index: Any) -> Array:
    """The library's default fill is missing only where the variable has no fill of its own, nor is bytes."""
    import netCDF4
    import xarray as xr

    variable.set_auto_maskandscale(False)
    attributes, raw = variable.__dict__, np.asarray(variable[index])
    packed = xr.Dataset({"values": xr.Variable("n", raw.ravel(), attributes)})
    unpacked = xr.decode_cf(packed, decode_times=False, decode_timedelta=False, decode_coords=False)
    values = unpacked["values"].values.astype(float).reshape(raw.shape)
    if "_FillValue" not in attributes and raw.itemsize > 1:
        values[raw == netCDF4.default_fillvals[raw.dtype.str[1:]]] = np.nan
    return values


def warn_past_range(variable: Variable, values: Array) -> None:
    """Values past valid_range are kept, since archives flag real extremes too."""
    get = variable.attributes.get
    bounds = np.ravel(get("valid_range", [get("valid_min", -np.inf), get("valid_max", np.inf)]))
    if bounds.size != 2 or bounds.dtype.kind not in "fiu":
        return
    given = [get(name) for name in ("valid_range", "valid_min", "valid_max") if get(name) is not None]
    if all(np.asarray(bound).dtype.kind != "f" for bound in given):  # then they are packed, as CF says
        bounds = np.sort(bounds * get("scale_factor", 1) + get("add_offset", 0))
    excess = np.maximum(bounds[0] - values, values - bounds[1])
    if count := int((excess > 1e-6 * np.abs(values)).sum()):
        warn(
            f"{variable.name} has {count} {'values' if count > 1 else 'value'} outside its valid range of "
            f"{bounds[0]:g} to {bounds[1]:g}, "
            f"as far as {values.flat[np.nanargmax(excess)]:g}; kept as data, so check the file"
        )


def _of_object(data: Any, lone: str) -> Variables:
    if not hasattr(data, "columns") and not hasattr(data, "data_vars"):
        own = field(str(data.name))
        if own.name not in KNOWN and "standard_name" not in data.attrs:
            data = data.rename(f"{lone} ({own.unit})" if own.unit else lone)
        data = data.to_frame() if hasattr(data, "to_frame") else data.to_dataset(name=data.name or lone)
    if hasattr(data, "columns"):  # the index comes last, so that the columns keep their numbers
        index = [(name or "index", data.index.get_level_values(n)) for n, name in enumerate(data.index.names)]
        columns = [*data.infer_objects().items(), *(one for one in index if one[0] not in data)]
        return {
            str(name): Variable(
                str(name), {"row": len(data)}, {}, column.to_numpy(float, na_value=np.nan).__getitem__
            )
            for name, column in columns
            if column.dtype.kind in "fiu"
        }
    return {
        str(name): Variable(str(name), dict(v.sizes), v.attrs, partial(_of_xarray, v))
        for name, v in data.variables.items()
        if v.dtype.kind in "fiu"
    }


def _of_xarray(variable: Any, index: Any) -> Array:
    return np.asarray(variable[index].values, float)
