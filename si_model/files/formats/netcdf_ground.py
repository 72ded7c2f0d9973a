"""The ground among the variables of a netCDF file or an object."""

import re
from collections.abc import Sequence

import numpy as np

from si_model.core.case import limits
from si_model.files.formats.netcdf import as_list, candidates, named_by, nothing_in
from si_model.files.formats.variables import Variable, Variables, groups_of
from si_model.files.tables.names import PRESSURE, Named, Names
from si_model.files.tables.text import Source
from si_model.support.errors import InputError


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
            for height in sorted(ground_heights(variables, forms[0]), key=lambda one: len(one.spans)):
                if len(height.spans) > 1:
                    raise InputError(
                        f"{height.name} is a grid; set terrain.from and terrain.to, each "
                        "[latitude, longitude], to take a line across it"
                    )
                if coordinates := _coordinates(height, variables, forms):
                    found = coordinates | {"height": height}
                    return named_by(
                        found, {name: np.resize(as_list(one), height.size) for name, one in found.items()}
                    )
        raise nothing_in(groups)


def _coordinates(height: Variable, variables: Variables, forms: Sequence[Names]) -> Variables:
    """Those of every form that is complete. Along a meridian or a parallel, one may be a single number."""
    beside = {name: one for name, one in variables.items() if one.spans <= height.spans and one is not height}
    found: Variables = {}
    for form in forms:
        options = {name: candidates(beside, name, names) for name, names in form.items() if name != "height"}
        chosen = {name: some[0] for name, some in options.items() if some}
        if len(set(chosen.values())) == len(options) and any(one.spans for one in chosen.values()):
            found = chosen | found
    return found
