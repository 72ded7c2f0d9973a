"""Levels, soundings and transects held in netCDF files, in any of their groups."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from si_model.arrays import Array
from si_model.case import limits
from si_model.errors import InputError, warn
from si_model.readers.cells import unit_of
from si_model.readers.names import LEVELS, SOUNDING, TRANSECT, Named, Names, matched, plain
from si_model.readers.results import opened
from si_model.readers.table import NoTable

# CF's standard names, which outrank the variables' own.
_STANDARD = {
    "pressure": ["air_pressure"],
    "temperature": ["air_temperature"],
    "theta": ["air_potential_temperature"],
    "height": [
        "height",
        "altitude",
        "geopotential_height",
        "surface_altitude",
        "height_above_mean_sea_level",
    ],
    "distance": ["projection_x_coordinate", "projection_y_coordinate"],
    "surface": ["surface_air_pressure"],
}
Variables = dict[str, Any]  # of the netCDF4 library, by name


def _groups(group: Any, inherited: Variables | None = None) -> Iterator[tuple[str, Variables]]:
    """Each group's name and numeric variables, with those of the groups around it."""
    own = {name: v for name, v in group.variables.items() if np.dtype(v.dtype).kind in "fiu"}
    variables = own | {name: v for name, v in (inherited or {}).items() if name not in own}
    yield group.path.lstrip("/"), variables
    for child in group.groups.values():
        yield from _groups(child, variables)


def _loaded(variable: Any) -> Any:
    """As an xarray Variable, with NaN for fill values.

    Values past valid_min or valid_max are real, and stay.
    """
    import netCDF4
    import xarray as xr

    if variable.size > 20 * limits.FILE_ROWS:
        raise InputError(f"{variable.name} has shape {variable.shape}, which is too large; extract a part")
    variable.set_auto_maskandscale(False)
    attributes = {name: variable.getncattr(name) for name in variable.ncattrs()}
    raw = np.asarray(variable[...])
    packed = xr.Dataset({"values": xr.Variable(variable.dimensions, raw, attributes)})
    unpacked = xr.decode_cf(packed, decode_times=False, decode_timedelta=False, decode_coords=False)
    decoded = (
        unpacked["values"].variable.astype(float).where(raw != netCDF4.default_fillvals[raw.dtype.str[1:]])
    )
    if np.isinf(decoded.values).any():
        raise InputError(f"{variable.name} holds a value that is not finite; correct it")
    return decoded


def _line(variable: Any) -> Array:
    if sum(length > 1 for length in variable.shape) > 1:
        raise NoTable(f"{variable.name} has shape {variable.shape}, not that of one list")
    return _loaded(variable).values.ravel()


def _units(variables: Variables) -> dict[str, str | None]:
    return {name: unit_of(str(getattr(variable, "units", ""))) for name, variable in variables.items()}


def _lines(variables: Variables, label: str = "") -> Named:
    return Named(
        {name: _line(variable) for name, variable in variables.items()}, _units(variables), label=label
    )


def _candidates(variables: Variables, wanted: str, names: Sequence[str]) -> list[Any]:
    """By standard name, or else by name, but never against a standard name."""
    standard = {name: getattr(variable, "standard_name", None) for name, variable in variables.items()}
    rank = {name: place for place, name in enumerate(names)}
    fitting = [
        name
        for name in variables
        if standard[name] in _STANDARD[wanted] or (plain(name) in rank and not standard[name])
    ]
    fitting.sort(key=lambda name: (not standard[name], rank.get(plain(name), len(rank))))
    return [variables[name] for name in fitting if variables[name].size > 1 or wanted == "surface"]


def _pair(variables: Variables, forms: Sequence[Names]) -> Variables:
    """The first form's coordinate and quantity that lie along each other."""
    for form in forms:
        (along, coordinates), (wanted, quantities) = (
            (name, _candidates(variables, name, names)) for name, names in form.items()
        )
        for quantity, coordinate in itertools.product(quantities, coordinates):
            spans = {
                dim for dim, size in zip(coordinate.dimensions, coordinate.shape, strict=True) if size > 1
            }
            if spans <= set(quantity.dimensions):
                twins = [
                    v.name
                    for v in quantities
                    if v.dimensions == quantity.dimensions and hasattr(v, "standard_name")
                ]
                if len(twins) > 1:
                    warn(f"{' and '.join(twins)} have the same standard name; {quantity.name} is used")
                return {along: coordinate, wanted: quantity}
    return {}


def _nothing_in(file: Any) -> NoTable:
    names = dict.fromkeys(name for _, variables in _groups(file) for name in variables)
    return NoTable(f"its variables are {', '.join(list(names)[:12]) or 'none'}{', …' * (len(names) > 12)}")


def read_soundings(path: Path) -> list[Named]:
    """Every column of every group that has a profile."""
    soundings: list[Named] = []
    seen = set()
    with opened(path) as file:
        for group, variables in _groups(file):
            pair = _pair(variables, SOUNDING)
            if pair and (identity := tuple(map(id, pair.values()))) not in seen:
                seen.add(identity)
                soundings += _columns(pair, variables, group)
        if not soundings:
            raise _nothing_in(file)
    return soundings


def _columns(pair: Variables, variables: Variables, group: str) -> Iterator[Named]:
    (along, coordinate), (wanted, quantity) = ((name, _loaded(variable)) for name, variable in pair.items())
    coordinate = coordinate.squeeze()
    # The vertical is the dimension along which the pressure or the height varies most.
    vertical = max(
        coordinate.dims,
        key=lambda dim: np.nan_to_num(float((coordinate.max(dim) - coordinate.min(dim)).max())),
    )
    across = {dim: size for dim, size in quantity.sizes.items() if dim != vertical}
    if np.prod(list(across.values())) > limits.SOUNDINGS:
        raise InputError(
            f"{pair[wanted].name} holds more than the limit of {limits.SOUNDINGS} soundings; extract some"
        )
    whole = {
        along: coordinate.set_dims(quantity.sizes).transpose(*across, vertical),
        wanted: quantity.transpose(*across, vertical),
    }
    # Heights above the ground start from the surface pressure, but those above the sea do not.
    above_sea = getattr(pair[along], "standard_name", "height") != "height" or plain(pair[along].name) in (
        "zg",
        "altitude",
        "alt",
    )
    for surface in (
        []
        if along != "height" or above_sea
        else _candidates(variables, "surface", ["ps", "psurf", "surfacepressure"])[:1]
    ):
        if set(surface.dimensions) <= set(across):
            pair = pair | {"surface": surface}
            whole["surface"] = _loaded(surface).set_dims(across).transpose(*across)
    marks = {dim: _marks(variables.get(dim), size) for dim, size in across.items() if size > 1}
    for place in np.ndindex(*across.values()):
        label = " ".join(
            [group, *(f"{dim} {marks[dim][n]}" for dim, n in zip(across, place, strict=True) if dim in marks)]
        )
        columns = {name: np.atleast_1d(values.values[place]) for name, values in whole.items()}
        yield Named(columns, _units(pair), label=label.strip())


def _marks(variable: Any, size: int) -> list[str]:
    """What to call each place along a dimension."""
    import netCDF4

    if variable is None or variable.shape != (size,):
        return [str(number) for number in range(1, size + 1)]
    values = _loaded(variable).values
    try:
        dates: Any = netCDF4.num2date(values, variable.units, getattr(variable, "calendar", "standard"))
        return [str(date)[:16] for date in dates]
    except (AttributeError, ValueError, TypeError, OverflowError):
        return [f"{value:g}" for value in values]


def read_transect(path: Path) -> Named:
    with opened(path) as file:
        for _, variables in _groups(file):
            if pair := _pair(variables, TRANSECT):
                return _lines(pair)
        raise _nothing_in(file)


def read_levels(path: Path) -> Named:
    """The half levels by name or by CF's formula terms, and `p0` if the file has it."""
    with opened(path) as file:
        for _, variables in _groups(file):
            names = matched([name for name, variable in variables.items() if variable.size > 1], LEVELS)
            named = {wanted: variables[name] for wanted, name in names.items()}
            found = _by_formula(variables) if not {"hyai", "interface_height"} & set(names.values()) else None
            if found is None and "vct" in variables and "a" not in named:
                found = Named({"vct": _line(variables["vct"])}, {})
            if found is None and named:
                found = _lines(
                    {
                        wanted: named[wanted]
                        for wanted in next(form for form in LEVELS if form.keys() <= named.keys())
                    }
                )
            if found:
                p0 = [_line(variable) for name, variable in variables.items() if name.lower() == "p0"]
                p0 += [
                    np.array(file.getncattr(name), float).ravel()
                    for name in file.ncattrs()
                    if name.lower() == "p0"
                ]
                return found._replace(columns=({"p0": p0[0]} if p0 else {}) | found.columns)
        raise _nothing_in(file)


def _by_formula(variables: Variables) -> Named | None:
    """From the bounds of a vertical coordinate, or from one that lies on the half levels itself."""
    for variable in variables.values():
        kind = str(getattr(variable, "standard_name", ""))
        wanted = {
            "atmosphere_hybrid_sigma_pressure_coordinate": {"ap": "a", "a": "a", "b": "b"},
            "atmosphere_sigma_coordinate": {"sigma": "sigma"},
            "atmosphere_hybrid_height_coordinate": {"a": "height"},
        }.get(kind, {})
        for source in (variables.get(str(getattr(variable, "bounds", ""))), variable) if wanted else ():
            terms = dict(re.findall(r"(\w+): *(\S+)", str(getattr(source, "formula_terms", ""))))
            own = {
                name: variables[terms[term]] for term, name in wanted.items() if terms.get(term) in variables
            }
            own = {name: variables.get(str(getattr(v, "bounds", "")), v) for name, v in own.items()}
            if own.keys() != set(wanted.values()):
                continue
            columns = {name: _interfaces(v) for name, v in own.items()}
            last = columns[list(wanted.values())[-1]]
            if abs(last.min() if "height" in own else last.max() - 1) < 1e-6:  # it reaches the ground
                units = _units(own)
                if "a" in own and "a" in terms and terms.get("p0") in variables:
                    columns["p0"], units["a"] = _line(variables[terms["p0"]]), "p0"
                return Named(columns, units)
    return None


def _interfaces(variable: Any) -> Array:
    if variable.ndim != 2 or variable.shape[1] != 2 or variable.shape[0] < 2:
        return _line(variable)
    bounds = _loaded(variable).values
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        bounds = bounds[:, ::-1]
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        raise InputError(f"the layers in {variable.name} do not meet; correct them")
    return np.r_[bounds[:, 0], bounds[-1, 1]]
