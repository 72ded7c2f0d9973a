"""Soundings among the variables of a netCDF file or an object."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from si_model.core.case import limits
from si_model.files.formats.netcdf import candidates, named_by, nothing_in, refuse_wrf
from si_model.files.formats.variables import Variable, Variables, groups_of, warn_past_range
from si_model.files.tables.identifying import Given, by_unit, could_be_pressure
from si_model.files.tables.names import HEIGHT, LEVEL, SOUNDING, Named, Names, plain
from si_model.files.tables.text import Source
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_ABOVE_SEA = ("zg", "altitude", "alt")


def read_soundings(source: Source, forms: Sequence[Names], lone: str) -> list[Named]:
    """Every column of every group that has a profile."""
    soundings: list[Named] = []
    seen = set()
    with groups_of(source, lone) as (groups, _):
        refuse_wrf(groups)
        for group, variables in groups:
            variables = _on_one_axis(variables, forms)
            found, guessed = _profile(variables, forms)
            if found and (identity := tuple(found.values())) not in seen:
                seen.add(identity)
                soundings += _columns(found, guessed, variables, group)
        if not soundings:
            raise nothing_in(groups)
    return soundings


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
    """The variables of the first form that the file holds, and the quantities known by their units alone.

    Every form is tried with a guess at the pressure, and only then with a guess at the temperature too.
    """
    for may_guess, form in itertools.product((["pressure"], ["pressure", "temperature"]), forms):
        named = {quantity: candidates(variables, quantity, names) for quantity, names in form.items()}
        options = dict(named)
        for quantity in may_guess:
            if quantity in form and not isinstance(form[quantity], Given):
                options[quantity] = _with_guesses(variables, quantity, named[quantity])
        if not (choices := _fitting(options)):
            continue
        best = choices[0]
        guessed = [quantity for quantity in form if best[quantity] not in named[quantity]]
        if any(len(_rivals(quantity, choices)) > 1 for quantity in guessed):
            continue
        for quantity in list(form)[1:]:
            if len(twins := [one.name for one in _rivals(quantity, choices) if one.field.standard]) > 1:
                warn(f"{' and '.join(twins)} have the same standard name; {twins[0]} is used")
        return best, guessed
    return {}, []


def _rivals(quantity: str, choices: list[Variables]) -> list[Variable]:
    """The variables that could hold this quantity, beside the other variables of the first choice."""
    best = choices[0]
    return [choice[quantity] for choice in choices if choice | {quantity: best[quantity]} == best]


def _fitting(options: dict[str, list[Variable]]) -> list[Variables]:
    """Each choice in which the other quantities have one shape, and the first is a coordinate of that."""
    return [
        dict(zip(options, (along, first, *others), strict=True))
        for along, first, *others in itertools.islice(itertools.product(*options.values()), 10_000)
        if along is not first and along.spans <= first.spans and all(v.sizes == first.sizes for v in others)
    ]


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
    """A sounding for each place and time. `found` starts with the pressure or the height."""
    (along, coordinate), (_, first), *_ = found.items()
    vertical = _vertical_dimension(coordinate)
    across = {dim: size for dim, size in first.sizes.items() if size > 1 and dim != vertical}
    if math.prod(across.values()) > limits.SOUNDINGS:
        raise InputError(
            f"{first.name} holds more than the limit of {limits.SOUNDINGS} soundings; extract some"
        )
    others = {
        name: one
        for name, one in variables.items()
        if vertical in one.spans <= first.spans and one not in found.values()
    }
    if along == "height" and not found.keys() & {"temperature", "theta"}:
        # A wind's heights need the air's temperature too.
        air, guessed_air = _profile(others | {coordinate.name: coordinate}, SOUNDING[2:])
        found = air | found
        guessed = [*guessed, *guessed_air]
    for variable in found.values():
        warn_past_range(variable, variable.values)
    # Heights above the ground start from the surface pressure, but those above the sea do not.
    is_above_sea = coordinate.field.standard not in ("", "height") or plain(coordinate.name) in _ABOVE_SEA
    surfaces = candidates(variables, "surface", ["ps", "psurf", "surfacepressure"])
    if along == "height" and not is_above_sea and surfaces and surfaces[0].spans <= across.keys():
        found = found | {"surface": surfaces[0]}

    marks = {dim: _marks(variables.get(dim), size) for dim, size in across.items()}
    for indices in np.ndindex(*across.values()):
        place = dict(zip(across, indices, strict=True))
        yield named_by(found, {quantity: one.at(place) for quantity, one in found.items()})._replace(
            label=" ".join([group, *(f"{dim} {marks[dim][n]}" for dim, n in place.items())]).strip(),
            guessed=guessed,
            unused={name: one.at(place) for name, one in others.items() if along == "height"},
            others=list(others),
        )


def _vertical_dimension(coordinate: Variable) -> str:
    """The one along which a pressure or a height varies most."""
    values = coordinate.values
    ranges = {}
    for axis, dim in enumerate(coordinate.sizes):
        if dim in coordinate.spans:
            ranges[dim] = np.nan_to_num(np.fmax.reduce(values, axis) - np.fmin.reduce(values, axis)).max()
    return max(ranges, key=ranges.__getitem__)


def _marks(variable: Variable | None, size: int) -> list[str]:
    """What to call each place along a dimension: its date, its coordinate or its number."""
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
