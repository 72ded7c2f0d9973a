"""From a case that names files to one that holds their contents."""

import functools
import os
from pathlib import Path
from typing import Any

from si_model.core.case import FILE_KEYS, Case, value_of
from si_model.core.case.keys import NAMED_VALUES, names_file
from si_model.core.case.tables import Atmosphere, Terrain, Wind
from si_model.core.case.values import Held, is_object
from si_model.core.column.states import checked_column
from si_model.files.ground_on_slice import on_slice
from si_model.files.quantities.levels import read_levels
from si_model.files.quantities.soundings import as_sounding, find_soundings, pick
from si_model.files.quantities.transects import read_transect
from si_model.files.quantities.winds import as_winds, find_winds
from si_model.files.tables.text import Source
from si_model.support.errors import InputError

AIR, WIND = "atmosphere.temperature", "wind.profile"
_TRANSECT_KEYS = ("from", "to", "distance_units", "height_units", "columns")


class Files:
    """Reads each file once, however many cases name it."""

    def __init__(self) -> None:
        self._levels, self._transect = functools.cache(read_levels), functools.cache(read_transect)
        self._soundings, self._winds = functools.cache(find_soundings), functools.cache(find_winds)

    def read_into(self, case: Case) -> Case:
        return case.replace(self._contents(case, list(FILE_KEYS)))

    def every_sounding(self, case: Case) -> tuple[list[Case], list[InputError]]:
        """The case in each sounding of its file that can be used, and why each of the others cannot.

        A wind from the same file is each sounding's own. A file that is unclear raises.
        """
        air, source = case.atmosphere, _source(case, AIR)
        count = len(self._soundings(source, _for_finding(air))) if source and not air.sounding else 1
        if count == 1:
            return [self.read_into(case)], []
        own = [AIR, WIND] if has_one_sounding(case) and not case.wind.sounding else [AIR]
        others = self._contents(case, [key for key in FILE_KEYS if key not in own])
        fit = []
        faults = []
        for place in range(count):
            try:
                checked_column(one := case.replace(others | self._contents(case, own, place)))
                fit.append(one)
            except InputError as error:
                faults.append(error)
        return fit, faults

    def _contents(self, case: Case, keys: list[str], place: int | None = None) -> dict[str, Any]:
        """The changes that write these keys' files out. `place` picks the sounding, if the case does not."""
        changes: dict[str, Any] = {option: None for key in keys for option in FILE_KEYS[key]}
        for key in keys:
            source, table = _source(case, key), getattr(case, key.partition(".")[0])
            if source is None:
                continue
            if key == "grid.levels":
                changes[key] = self._levels(
                    source,
                    table.levels_units,
                    table.level_set,
                    table.columns,
                    table.top_boundary != "zero_pressure",
                )
            elif key == "terrain.shape":
                options = {name: getattr(table, name) for name in _TRANSECT_KEYS}
                changes[key] = on_slice(self._transect(source, Terrain(**options)), case)
            elif key == WIND:
                wind, air = _wind_options(case)
                found = self._winds(source, Wind(columns=wind.columns), _for_finding(air))
                changes[key] = as_winds(
                    source, found, pick(source, found, wind) if place is None else place, wind, air
                )
            else:
                found = self._soundings(source, _for_finding(table))
                changes[key] = as_sounding(
                    source, found, pick(source, found, table) if place is None else place, table
                )
        return changes


def has_one_sounding(case: Case) -> bool:
    """Whether the wind comes from the atmosphere's own file."""
    source = _source(case, AIR)
    return source is not None and source == _source(case, WIND)


def with_sounding(case: Case, sounding: Any) -> Case:
    """The case in another atmosphere. A wind from the old one's file gives way to the new file's own."""
    is_read = names_file(AIR, sounding) or is_object(sounding)
    return case.replace({AIR: sounding} | ({WIND: sounding} if is_read and has_one_sounding(case) else {}))


def _for_finding(state: Any) -> Any:
    """Without the keys that do not change what is found in a file, so that it is read once."""
    return type(state)(columns=state.columns)


def _wind_options(case: Case) -> tuple[Wind, Atmosphere]:
    """How to read the wind's file. In the atmosphere's own, that table's keys hold for the wind too."""
    wind, air = case.wind, case.atmosphere
    if not has_one_sounding(case):
        return wind, Atmosphere(surface_pressure=air.surface_pressure)
    shared = {
        key: getattr(wind, key) or getattr(air, key) for key in ("sounding", "pressure_units", "height_units")
    }
    levels = {key: name for key, name in (air.columns or {}).items() if key in ("pressure", "height")}
    return wind.model_copy(update=shared | {"columns": levels | (wind.columns or {}) or None}), air


def _source(case: Case, key: str) -> Source | None:
    """The file or the object that a key names, if it names one."""
    value = value_of(case, key)
    if isinstance(value, Held):
        return value
    if not names_file(key, value):
        return None
    path = Path(value)
    if NAMED_VALUES[key] and not path.suffix and not os.path.exists(path):
        names = ["kelvin", *NAMED_VALUES[key]] if key.endswith("temperature") else NAMED_VALUES[key]
        raise InputError(f"{key}: {path} is not {', '.join(names)} or a file")
    return path
