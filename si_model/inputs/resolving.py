"""From a case that names files to one that holds their contents."""

import functools
import os
from pathlib import Path
from typing import Any

from si_model.case import FILE_KEYS, Case, Sounding
from si_model.case.tables import State
from si_model.errors import InputError
from si_model.inputs.casefile import is_file
from si_model.inputs.transects import on_slice
from si_model.readers.levels import read_levels
from si_model.readers.names import Named
from si_model.readers.soundings import as_sounding, find_soundings, pick_sounding
from si_model.readers.transects import read_transect


class Files:
    """Reads each file once, however many cases name it."""

    def __init__(self) -> None:
        self._levels, self._transect = functools.cache(read_levels), functools.cache(read_transect)
        self._found = functools.cache(find_soundings)

    def read_into(self, case: Case) -> Case:
        grid, terrain = case.grid, case.terrain
        changes: dict[str, Any] = {key: None for options in FILE_KEYS.values() for key in options}
        if is_file("grid.levels", grid.levels):
            changes["grid.levels"] = self._levels(Path(str(grid.levels)), grid.levels_units, grid.level_set)
        if is_file("terrain.shape", terrain.shape):
            path = _existing("terrain.shape", terrain.shape, "ridge")
            changes["terrain.shape"] = on_slice(
                self._transect(path, terrain.distance_units, terrain.height_units), case
            )
        for key, state in (
            ("atmosphere.temperature", case.atmosphere),
            ("reference.temperature", case.reference),
        ):
            if is_file(key, state.temperature):
                changes[key] = pick_sounding(*self._soundings(key, state), state)
        return case.replace(changes)

    def every_sounding(self, case: Case) -> list[Case | InputError]:
        """The case in each sounding of its file, or why that one cannot be used.

        A file that is unclear raises.
        """
        air, key = case.atmosphere, "atmosphere.temperature"
        if not is_file(key, air.temperature) or air.sounding or len(self._soundings(key, air)[1]) == 1:
            return [self.read_into(case)]
        path, found = self._soundings(key, air)
        others = self.read_into(case.replace({key: 300, **dict.fromkeys(FILE_KEYS[key])}))

        def converted(place: int) -> Case | InputError:
            try:
                sounding: Sounding = as_sounding(path, found, place, air)
            except InputError as error:
                return error
            return others.replace({key: sounding})

        return [converted(place) for place in range(len(found))]

    def _soundings(self, key: str, state: State) -> tuple[Path, list[Named]]:
        path = _existing(key, state.temperature, "kelvin, benard2004, us1976")
        return path, self._found(path)


def _existing(key: str, name: object, others: str) -> Path:
    path = Path(str(name))
    if not path.suffix and not os.path.exists(path):
        raise InputError(f"{key}: {path} is not {others} or a file")
    return path
