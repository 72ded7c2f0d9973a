"""Files of heights along a line of real ground."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from si_model.core.case.tables import Terrain
from si_model.core.column.constants import GRAVITY
from si_model.files.formats import gpx, nested, netcdf_ground, orography, sphere
from si_model.files.quantities.hints import hinting
from si_model.files.tables.cells import METRES
from si_model.files.tables.identifying import NoTable, UnknownColumns, with_columns
from si_model.files.tables.names import OROGRAPHY, TRANSECT, Named, plain
from si_model.files.tables.table import find_table
from si_model.files.tables.text import Source, converting, naming, read_text
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_PLAIN = "a table with the header 'distance (km),height (m)', and a row for each point"
_ESRI_GRID = re.compile(r"\s*n(?:cols|rows)\s+\d+\s+n(?:cols|rows)\s", re.I)
_DEFAULTS = Terrain()


class Transect(NamedTuple):
    distance: Array  # m, ascending
    height: Array  # m
    source: str


def read_transect(path: Source, terrain: Terrain = _DEFAULTS) -> Transect:
    """The keys of `terrain` override whatever the file says or suggests."""
    example = "height latitude longitude" if terrain.to else "distance height"
    with naming(path), hinting(path, _PLAIN, "terrain.columns", example, terrain.columns):
        table = _read(path, terrain)
        along = _coordinates(table)
        height, sizes = table.columns["height"], [table.columns[name].size for name in along]
        if set(sizes) != {height.size} or height.size < 2:
            raise NoTable(f"it has {min(sizes)} places and {height.size} heights")
        if table.units.get("height") == "m2/s2" and not terrain.height_units:
            height, height_unit = height / GRAVITY, "geopotential over g"
        else:
            height_unit = _height_unit(table, terrain)
            height = height * METRES[height_unit]
        # A void in an elevation model is marked by a large number, most often a negative one.
        voids = np.isin(table.columns["height"], [-9999, -999, 9999, -8888, -32767, -32768, 32767, -99999])
        gaps = (
            voids
            | (np.abs(height) > 1e19)
            | ~np.isfinite(sum(table.columns[name] for name in along) + height)
        )
        if gaps.any():
            raise InputError(
                f"{table.place(int(gaps.argmax()))}: a distance or a height is missing; fill it in, "
                "or remove the row"
            )
        distance, rows, how = (_along_axis if len(along) == 1 else _along_track)(
            table, along, height, terrain
        )
        if np.abs(height).max() > 30_000 or np.abs(distance).max() > 1e9:
            raise InputError(
                f"heights in {height_unit} and distances in {how} are too large for ground; "
                "correct them, or set terrain.height_units or terrain.distance_units"
            )
        return Transect(distance, height[rows], f"{path.name} ({table.label or how}, {height_unit})")


def _read(path: Source, terrain: Terrain) -> Named:
    text = read_text(path)
    forms = with_columns(TRANSECT, terrain.columns)
    if isinstance(path, Path) and _ESRI_GRID.match(text or ""):
        raise InputError(
            f"this is an Esri ASCII grid, which is not read; {converting(path)}. If it has no .prj file "
            "beside it, give gdalwarp its projection too, with -s_srs EPSG:CODE"
        )
    ends = [getattr(terrain, key) for key in ("from", "to")]
    if any(ends):
        if text is not None or not all(ends):
            raise InputError("terrain.from and terrain.to go together, and only with a gridded netCDF file")
        return orography.read_line(path, with_columns(OROGRAPHY, terrain.columns)[0], *ends)
    if text is None:
        return netcdf_ground.read_transect(path, forms)
    if gpx.is_gpx(text):
        return gpx.read_track(text)
    table = (
        nested.read_sets(text, forms)[0]._replace(label="")
        if nested.is_json(text)
        else find_table(text, forms)
    )
    if "height" in table.columns:
        return table
    if len(table.columns) != 2:
        raise UnknownColumns(f"{len(table.columns)} columns, and no header that names them")
    return table._replace(columns={"distance": table.columns["0"], "height": table.columns["1"]})


def _coordinates(table: Named) -> list[str]:
    """The columns that place the heights. x is a distance only where nothing says otherwise."""
    has = table.columns
    if "distance" in has:
        return ["distance"]
    if "latitude" in has and ("y" in has or table.units.get("x") not in METRES):
        return ["longitude", "latitude"]
    if "y" in has and has["y"].any():
        return ["x", "y"]
    for name, values in table.unused.items():
        steps = np.diff(values)
        if (
            values.size == has["x"].size
            and np.abs(has["x"]).min() > np.ptp(has["x"])
            and (np.abs(steps) != 1).any()
        ):
            warn(
                f"x is taken as the distance, and {name!r} is passed over; if that is the other coordinate, "
                f'set terrain.columns = {{ y = "{name}" }}'
            )
    return ["x"]


def _along_axis(table: Named, along: list[str], height: Array, terrain: Terrain) -> tuple[Array, Array, str]:
    """The distances in m, ascending; the rows that they are of; and how they were read."""
    distance = table.columns[along[0]]
    sense = 1 if distance[-1] > distance[0] else -1
    steps = np.diff(distance) * sense
    if (steps <= 0).any():
        raise InputError(
            f"{table.place(int((steps <= 0).argmax()) + 1)}: the distance repeats or turns back; sort "
            "the rows, and keep one transect"
        )
    declared = terrain.distance_units or table.units.get(along[0])
    unit, rows = (
        _unit("distance", declared or _distance_unit(table, steps, height)),
        np.arange(distance.size)[::sense],
    )
    return distance[rows] * METRES[unit], rows, unit


def _along_track(table: Named, along: list[str], height: Array, terrain: Terrain) -> tuple[Array, Array, str]:
    """The same from two coordinates, as the length of the path through the points."""
    x, y = (table.columns[name] for name in along)
    if (
        min(across := np.unique(x).size, up := np.unique(y).size) > 2
        and across * up < 1.5 * np.unique(x + 1j * y).size
    ):
        raise InputError(
            "the points fill a grid, not a line; save it as netCDF, and set terrain.from and terrain.to"
        )
    steps, on_globe = np.hypot(np.diff(x), np.diff(y)), np.abs(x).max() <= 360 and np.abs(y).max() <= 90
    if not steps.any():
        raise InputError("all the points are at one place; give a line of them")
    unit = "degrees" if along[0] == "longitude" else terrain.distance_units or table.units.get("x")
    if unit is None and on_globe:
        if np.abs(np.diff(height)).sum() < 1000 * steps.sum():  # the ground would not be sheer in km
            raise InputError('x and y have no unit; set terrain.distance_units to "degrees", "km" or "m"')
        unit = "degrees"
    if unit == "degrees":
        if not on_globe:
            raise InputError(
                "the latitudes pass 90 degrees, or the longitudes 360; correct them, or terrain.columns"
            )
        steps = sphere.steps(y, x)
        how = (
            f"{table.written.get(along[0], 'lon')} and {table.written.get(along[1], 'lat')} as degrees "
            "east and north"
        )
    else:
        unit = _unit("distance", unit or _distance_unit(table, steps, height))
        steps, how = steps * METRES[unit], f"{table.written['x']} and {table.written['y']} in {unit}"
    rows = np.flatnonzero(np.r_[True, steps > 0])  # a receiver at rest repeats its place
    return np.r_[0, np.cumsum(steps)][rows], rows, how


def _is_in_map_units(table: Named) -> bool:
    """ArcGIS's profiles are in the map's units, feet as often as metres, and do not say which."""
    return plain(table.written.get("height", "")) == "firstz"


def _height_unit(table: Named, terrain: Terrain) -> str:
    is_large = (
        np.nanmax(np.abs(table.columns["height"]), initial=0) > 10 or np.isnan(table.columns["height"]).all()
    )
    likely = "m" if is_large and not _is_in_map_units(table) else None
    return _unit("height", terrain.height_units or table.units.get("height") or likely)


def _distance_unit(table: Named, steps: Array, height: Array) -> str | None:
    """The unit of distances that have none, or None if it is unclear.

    The mean slope is found as if the distances were in m. If it is over 5, which no real ground has, they
    are in km. If it is from 0.005 to 1, they are in m.
    """
    if _is_in_map_units(table):
        return None
    steepness = np.abs(np.diff(height)).sum() / steps.sum()
    return "km" if steepness > 5 else "m" if 0.005 < steepness < 1 and np.median(steps) >= 1 else None


def _unit(quantity: str, unit: str | None) -> str:
    if unit not in METRES:
        fault = f"is in {unit!r}" if unit else "has no unit, and its size leaves it unclear"
        raise InputError(f'the {quantity} {fault}; set terrain.{quantity}_units to "m", "km" or "ft"')
    return unit
