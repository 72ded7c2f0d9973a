"""Files of distance and height along a line of real ground."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from si_model.arrays import Array
from si_model.errors import InputError
from si_model.readers import nested, netcdf
from si_model.readers.foreign import offering
from si_model.readers.names import TRANSECT, Named
from si_model.readers.table import NoTable, find_table
from si_model.readers.text import naming, read_text

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_PLAIN = "a table with the header 'distance (km),height (m)', and a row for each point"


class Transect(NamedTuple):
    distance: Array  # m, ascending
    height: Array  # m
    source: str


def read_transect(path: Path, distance_units: str | None = None, height_units: str | None = None) -> Transect:
    """The units, keys of `[terrain]`, override whatever the file says or suggests."""
    with naming(path), offering(_PLAIN):
        table = _read(path)
        distance, height = table.columns["distance"], table.columns["height"]
        if distance.size != height.size or distance.size < 2:
            raise NoTable(f"it has {distance.size} distances and {height.size} heights")
        # A void in an elevation model is marked by a large number, most often a negative one.
        gaps = (
            ~np.isfinite(distance + height)
            | (np.abs(height) >= 32767)
            | np.isin(height, [-9999, -999, 9999, -8888])
        )
        if gaps.any():
            raise InputError(
                f"{table.place(int(gaps.argmax()))}: a distance or a height is missing; "
                "fill it in, or remove the row"
            )
        order = slice(None, None, 1 if distance[-1] > distance[0] else -1)
        steps = np.diff(distance) * order.step
        if (steps <= 0).any():
            raise InputError(
                f"{table.place(int((steps <= 0).argmax()) + 1)}: the distance repeats or turns back; sort "
                "the rows, and keep one transect"
            )
        height_unit = _unit(
            "height",
            height_units or table.units.get("height") or ("m" if np.abs(height).max() > 10 else None),
        )
        height = height * _METRES[height_unit]
        distance_unit = _unit(
            "distance", distance_units or table.units.get("distance") or _distance_unit(steps, height)
        )
        if np.abs(height).max() > 30_000 or np.abs(distance).max() > 1e9:
            raise InputError(
                f"heights in {height_unit} and distances in {distance_unit} are too large for ground; "
                "correct them, or set terrain.height_units or terrain.distance_units"
            )
        source = f"{path.name} ({distance_unit}, {height_unit})"
        return Transect(distance[order] * _METRES[distance_unit], height[order], source)


def _read(path: Path) -> Named:
    text = read_text(path)
    if text is None:
        return netcdf.read_transect(path)
    table = nested.read_sets(text, TRANSECT)[0] if nested.is_json(text) else find_table(text, TRANSECT)
    if "distance" in table.columns:
        return table
    if len(table.columns) != 2:
        raise NoTable(f"{len(table.columns)} columns, and no header that names them")
    return table._replace(columns={"distance": table.columns["0"], "height": table.columns["1"]})


def _distance_unit(steps: Array, height: Array) -> str | None:
    """Km if the ground would be sheer in m, and m if it would be all but level in km."""
    steepness = np.abs(np.diff(height)).sum() / steps.sum()
    return "km" if steepness > 5 else "m" if 0.005 < steepness < 1 and np.median(steps) >= 1 else None


def _unit(quantity: str, unit: str | None) -> str:
    if unit is None:
        raise InputError(
            f"the {quantity} has no unit, and its size leaves it unclear; set terrain.{quantity}_units to "
            f'"m" or "km"'
        )
    if unit not in _METRES:
        raise NoTable(f"the {quantity} is in {unit!r}")
    return unit
