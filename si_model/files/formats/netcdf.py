"""Levels, soundings and transects among the variables of a netCDF file or an object."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from si_model.core.case import limits
from si_model.core.case.values import Held
from si_model.files.formats.variables import Groups, Variable, Variables, groups_of, warn_past_range
from si_model.files.tables.identifying import (
    Given,
    NoTable,
    UnknownColumns,
    by_name,
    by_unit,
    could_be_pressure,
    given_in,
    identify,
    listed,
)
from si_model.files.tables.names import HEIGHT, LEVEL, PRESSURE, SOUNDING, Named, Names, plain
from si_model.files.tables.text import Source
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_ABOVE_SEA = ("zg", "altitude", "alt")


def _line(variable: Variable) -> Array:
    if len(variable.spans) > 1:
        raise NoTable(f"{variable.name} has shape {tuple(variable.sizes.values())}, not that of one list")
    warn_past_range(variable, variable.values)
    return variable.values.ravel()


def _described(variables: Variables, columns: dict[str, Array]) -> Named:
    return Named(
        columns,
        {quantity: variable.field.unit for quantity, variable in variables.items()},
        written={quantity: variable.name for quantity, variable in variables.items()},
    )


def candidates(variables: Variables, quantity: str, names: Sequence[str | int]) -> list[Variable]:
    """The variables that are called this quantity, the likeliest first."""
    every = list(variables.values())
    found = [every[n] for n in by_name([variable.field for variable in every], quantity, names)]
    return [one for one in found if one.size > 1 or quantity in ("surface", "latitude", "longitude")]


def _with_guesses(variables: Variables, quantity: str, named: list[Variable]) -> list[Variable]:
    """Those with the quantity's name, then those with its unit, and last a `level` that may be a pressure."""
    levels = [one for one in named if one.field.name in LEVEL and not one.field.unit]
    every = [variable for variable in variables.values() if variable.size > 1]
    by_their_unit = [every[n] for n in by_unit([variable.field for variable in every], quantity)]
    return [
        *(one for one in named if one not in levels),
        *(one for one in by_their_unit if quantity != "pressure" or could_be_pressure(one.values)),
        *(one for one in levels if (one.values >= 250).any()),  # which is no level's number
    ]


def _profile(variables: Variables, forms: Sequence[Names]) -> tuple[Variables, list[str]]:
    """The first form whose quantities lie along its coordinate, and those known by their units alone."""
    for guessing, form in itertools.product((["pressure"], ["pressure", "temperature"]), forms):
        named = {quantity: candidates(variables, quantity, names) for quantity, names in form.items()}
        options = dict(named)
        for quantity in guessing:
            if quantity in form and not isinstance(form[quantity], Given):
                options[quantity] = _with_guesses(variables, quantity, named[quantity])
        if not (fitting := _fitting(options)):
            continue
        best = fitting[0]
        guessed = [quantity for quantity in form if best[quantity] not in named[quantity]]
        rivals = {  # the variables that could each take the place of one of the best
            quantity: [one[quantity] for one in fitting if one | {quantity: best[quantity]} == best]
            for quantity in form
        }
        if any(len(rivals[quantity]) > 1 for quantity in guessed):
            continue
        for quantity in list(form)[1:]:
            if len(twins := [one.name for one in rivals[quantity] if one.field.standard]) > 1:
                warn(f"{' and '.join(twins)} have the same standard name; {twins[0]} is used")
        return best, guessed
    return {}, []


def _fitting(options: dict[str, list[Variable]]) -> list[Variables]:
    """Each choice in which the other quantities have one shape, and the first is a coordinate of that."""
    return [
        dict(zip(options, (along, first, *others), strict=True))
        for along, first, *others in itertools.islice(itertools.product(*options.values()), 10_000)
        if along is not first and along.spans <= first.spans and all(v.sizes == first.sizes for v in others)
    ]


def nothing_in(groups: Groups) -> UnknownColumns:
    names = dict.fromkeys(name for _, variables in groups for name in variables)
    return UnknownColumns(f"its variables are {listed(list(names))}")


def _refuse_wrf(groups: Groups) -> None:
    """WRF's files mean something only beside their namelist, so they have a reader of their own."""
    variables = groups[0][1]
    dims = {dim for variable in variables.values() for dim in variable.sizes}
    if "num_metgrid_levels" in dims:
        what = "a met_em file of WRF, whose lowest pressure levels may lie under the ground"
    elif {"P", "PB"} <= variables.keys() or dims & {"bottom_top", "bottom_top_stag"}:
        what = "a file of WRF, whose P and T are only perturbations, and whose levels need P_TOP"
    else:
        return
    raise InputError(
        f"this is {what}. Put it in a folder with its namelist.input. Then `si-model import FOLDER` makes a "
        "case of it, and `si-model check FOLDER` tests the run"
    )


def read_soundings(source: Source, forms: Sequence[Names], lone: str) -> list[Named]:
    """Every column of every group that has a profile."""
    soundings: list[Named] = []
    seen = set()
    with groups_of(source, lone) as (groups, _):
        _refuse_wrf(groups)
        for group, variables in groups:
            variables = _on_one_axis(variables, forms)
            found, guessed = _profile(variables, forms)
            if found and (identity := tuple(found.values())) not in seen:
                seen.add(identity)
                soundings += _columns(found, guessed, variables, group)
        if not soundings:
            raise nothing_in(groups)
    return soundings


def _on_one_axis(variables: Variables, forms: Sequence[Names]) -> Variables:
    """If each quantity has its own heights, as in DEPHY's files, all are interpolated to one set."""
    found, _ = _profile(variables, forms)
    if "height" not in found or len(found["height"].spans) != 1:
        return variables
    axis = found["height"]
    heights = [one for one in candidates(variables, "height", HEIGHT) if len(one.spans) == 1]
    moved = dict(variables)
    for name, variable in variables.items():
        own = next((one for one in heights if one.spans == variable.spans != axis.spans), None)
        if own and variable not in heights and own.field.unit == axis.field.unit:
            moved[name] = replace(
                variable, sizes=axis.sizes, read=partial(_interpolated, variable, own, axis)
            )
    return moved


def _interpolated(variable: Variable, own: Variable, axis: Variable, index: Any) -> Array:
    """A profile on its `own` heights, at those of `axis`. It is held constant past its ends."""
    order = np.argsort(own.values.ravel())
    return np.interp(axis.values, own.values.ravel()[order], variable.values.ravel()[order])[index]


def _columns(found: Variables, guessed: list[str], variables: Variables, group: str) -> Iterator[Named]:
    import xarray as xr

    def loaded(variable: Variable) -> Any:
        return xr.Variable(tuple(variable.sizes), variable.values).squeeze()

    (along, coordinate), (_, first), *_ = found.items()
    levels, sizes = loaded(coordinate), loaded(first).sizes
    # The vertical is the dimension along which the pressure or the height varies most.
    vertical = max(
        levels.dims, key=lambda dim: np.nan_to_num(float((levels.max(dim) - levels.min(dim)).max()))
    )
    across = {dim: size for dim, size in sizes.items() if dim != vertical}
    if math.prod(across.values()) > limits.SOUNDINGS:
        raise InputError(
            f"{first.name} holds more than the limit of {limits.SOUNDINGS} soundings; extract some"
        )
    beside = {
        name: v
        for name, v in variables.items()
        if vertical in v.spans <= first.spans and v not in found.values()
    }
    unused = beside if along == "height" else {}
    if along == "height" and not found.keys() & {"temperature", "theta"}:
        # A wind's heights need the air's temperature too.
        air, guessed_air = _profile(beside | {coordinate.name: coordinate}, SOUNDING[2:])
        found = air | found
        guessed = [*guessed, *guessed_air]
    for variable in found.values():
        warn_past_range(variable, variable.values)
    whole = {name: loaded(v).set_dims(sizes).transpose(*across, vertical) for name, v in found.items()}
    others = {name: loaded(v).set_dims(sizes).transpose(*across, vertical) for name, v in unused.items()}
    # Heights above the ground start from the surface pressure, but those above the sea do not.
    above_sea = coordinate.field.standard not in ("", "height") or plain(coordinate.name) in _ABOVE_SEA
    if along == "height" and not above_sea:
        for surface in candidates(variables, "surface", ["ps", "psurf", "surfacepressure"])[:1]:
            if surface.spans <= set(across):
                found = found | {"surface": surface}
                whole["surface"] = loaded(surface).set_dims(across).transpose(*across)
    marks = [_marks(variables.get(dim), size) for dim, size in across.items()]
    for place in np.ndindex(*across.values()):
        label = " ".join(
            [group, *(f"{dim} {own[n]}" for dim, own, n in zip(across, marks, place, strict=True))]
        )
        columns = {name: np.atleast_1d(values.values[place]) for name, values in whole.items()}
        yield _described(found, columns)._replace(
            label=label.strip(),
            guessed=guessed,
            unused={name: values.values[place] for name, values in others.items()},
            others=list(beside),
        )


def _marks(variable: Variable | None, size: int) -> list[str]:
    """What to call each place along a dimension."""
    import netCDF4

    if variable is None or list(variable.sizes.values()) != [size]:
        return [str(number) for number in range(1, size + 1)]
    try:
        dates: Any = netCDF4.num2date(
            variable.values, variable.text("units"), variable.text("calendar") or "standard"
        )
        return [str(date)[:16] for date in dates]
    except (AttributeError, ValueError, TypeError, OverflowError, IndexError):
        return [f"{value:g}" for value in variable.values]


def ground_heights(variables: Variables, form: Names) -> list[Variable]:
    """The variables that may be the height of the ground. The height of a pressure level is not."""
    heights = candidates(variables, "height", form["height"])
    levels = {height: _pressure_level(height, variables) for height in heights}
    if heights and all(levels.values()):
        raise InputError(
            f"{heights[0].name} is the height or the geopotential of a pressure level "
            f"({levels[heights[0]]}), and not of the ground; give a file of the orography, or of the "
            "geopotential at the surface"
        )
    return [height for height in heights if not levels[height]]


def _pressure_level(height: Variable, variables: Variables) -> str | None:
    """What shows that a variable lies on a pressure level, if anything does."""
    if height.field.standard.startswith("surface"):
        return None
    for name, one in variables.items():
        is_coordinate = name in height.sizes or name in height.text("coordinates").split()
        is_vertical = one.field.name in PRESSURE or "isobaric" in name.lower()
        if one.size > limits.LEVELS or not (is_coordinate or (is_vertical and not one.sizes)):
            continue
        if one.field.unit in ("Pa", "hPa", "kPa") or (is_vertical and (one.values >= 200).any()):
            return name
    about = f"{height.field.description} {height.text('GRIB_typeOfLevel')} {height.text('level_desc')}"
    found = re.search(r"isobaric\w*|pressure levels?|\d+ ?(?:hPa|mb)", about, re.I)
    return found[0] if found else None


def read_transect(source: Source, forms: Sequence[Names]) -> Named:
    """The heights, with every coordinate that lies along them."""
    with groups_of(source, "height") as (groups, _):
        for _, variables in groups:
            for height in sorted(ground_heights(variables, forms[0]), key=lambda v: len(v.spans)):
                if len(height.spans) > 1:
                    raise InputError(
                        f"{height.name} is a grid; set terrain.from and terrain.to, each "
                        "[latitude, longitude], to take a line across it"
                    )
                beside = {
                    name: v for name, v in variables.items() if v.spans <= height.spans and v is not height
                }
                found: Variables = {}
                for form in forms:
                    own = {q: candidates(beside, q, names) for q, names in form.items() if q != "height"}
                    places = {quantity: some[0] for quantity, some in own.items() if some}
                    if len(set(places.values())) == len(own) and any(v.spans for v in places.values()):
                        found = places | found | {"height": height}
                if found:
                    return _described(found, {q: np.resize(_line(v), height.size) for q, v in found.items()})
        raise nothing_in(groups)


def read_levels(source: Source, forms: Sequence[Names]) -> Named:
    """The half levels by name or by CF's formula terms, and `p0` if the file has it."""
    is_sigma = isinstance(source, Held) and np.ndim(source.data) == 1 and source.data.max() <= 1 + 1e-6
    with groups_of(source, "sigma" if is_sigma else "height") as (groups, attributes):
        _refuse_wrf(groups)
        for _, variables in groups:
            # Only names count: a height by its standard name is seldom that of the half levels.
            lists = [v for v in variables.values() if v.size > 1 or given_in(forms)]
            places = identify([v.field._replace(standard="", description="") for v in lists], forms)
            named = {quantity: lists[n] for quantity, n in places.places.items()} if places else {}
            found = None
            if not given_in(forms) and not {"hyai", "interface_height"} & {v.name for v in named.values()}:
                found = _by_formula(variables)
                if found is None and "vct" in variables and "a" not in named:
                    found = Named({"vct": _line(variables["vct"])}, {})
            if found is None and named:
                found = _described(named, {quantity: _interfaces(v) for quantity, v in named.items()})
            if found:
                p0 = [_line(variable) for name, variable in variables.items() if name.lower() == "p0"]
                p0 += [
                    np.array(value, float).ravel()
                    for name, value in attributes.items()
                    if str(name).lower() == "p0"
                ]
                return found._replace(columns=({"p0": p0[0]} if p0 else {}) | found.columns)
        raise nothing_in(groups)


def _by_formula(variables: Variables) -> Named | None:
    """From the bounds of a vertical coordinate, or from one that lies on the half levels itself."""
    for variable in variables.values():
        kind = variable.text("standard_name")
        wanted = {
            "atmosphere_hybrid_sigma_pressure_coordinate": {"ap": "a", "a": "a", "b": "b"},
            "atmosphere_sigma_coordinate": {"sigma": "sigma"},
            "atmosphere_hybrid_height_coordinate": {"a": "height"},
        }.get(kind, {})
        for source in (variables.get(variable.text("bounds"), variable), variable) if wanted else ():
            terms = dict(re.findall(r"(\w+): *(\S+)", source.text("formula_terms")))
            own = {
                name: variables[terms[term]] for term, name in wanted.items() if terms.get(term) in variables
            }
            own = {name: variables.get(v.text("bounds"), v) for name, v in own.items()}
            if own.keys() != set(wanted.values()):
                continue
            columns = {name: _interfaces(v) for name, v in own.items()}
            last = columns[list(wanted.values())[-1]]
            if abs(last.min() if "height" in own else last.max() - 1) < 1e-6:  # it reaches the ground
                units = {quantity: v.field.unit for quantity, v in own.items()}
                if "a" in own and "a" in terms and terms.get("p0") in variables:
                    columns["p0"], units["a"] = _line(variables[terms["p0"]]), "p0"
                return Named(columns, units)
    return None


def _interfaces(variable: Variable) -> Array:
    """The half levels from a list of them, or from each layer's two bounds."""
    if list(variable.sizes.values())[1:] != [2] or len(variable.spans) < 2:
        return _line(variable)
    bounds = variable.values
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        bounds = bounds[:, ::-1]
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        raise InputError(f"the layers in {variable.name} do not meet; correct them")
    return np.r_[bounds[:, 0], bounds[-1, 1]]
