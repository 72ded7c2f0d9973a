"""Levels, soundings and cases held in netCDF files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from si_model.case import limits
from si_model.errors import InputError
from si_model.readers.cells import unit_of
from si_model.readers.results import opened
from si_model.readers.table import Names, Table


def _named(file: Any, names: Sequence[str]) -> list[Any]:
    return [
        variable for name in names for written, variable in file.variables.items() if written.lower() == name
    ]


def _column(variable: Any) -> list[float]:
    if sum(length > 1 for length in variable.shape) > 1:
        raise InputError(f"{variable.name} has shape {variable.shape}; extract a single column")
    if variable.size > limits.TABLE_ROWS:
        raise InputError(f"{variable.name} has more than the limit of {limits.TABLE_ROWS} values; thin it")
    values: Any = np.ma.filled(np.ma.asarray(variable[...], float), np.nan).ravel()
    if np.isinf(values).any():
        raise InputError(f"{variable.name} holds a value that is not finite; correct it")
    return values.tolist()


def _table(**variables: Any) -> Table:
    columns = {name: _column(variable) for name, variable in variables.items()}
    if len({len(values) for values in columns.values()}) > 1:
        raise InputError(f"{' and '.join(v.name for v in variables.values())} differ in length")
    return Table(columns, {name: unit_of(str(getattr(v, "units", ""))) for name, v in variables.items()}, [])


def read_levels(path: Path, forms: Sequence[Names]) -> tuple[Table, float | None]:
    """The half levels, and P0 in Pa if the file has it."""
    with opened(path) as file:
        for form in forms:
            found = {wanted: _named(file, names) for wanted, names in form.items()}
            if all(found.values()):
                return _table(**{wanted: variables[0] for wanted, variables in found.items()}), _p0(file)
    raise InputError("no half levels found; expected the variables hyai and hybi")


def _p0(file: Any) -> float | None:
    values = [_column(variable)[0] for variable in _named(file, ["p0"])]
    values += [float(file.getncattr(name)) for name in file.ncattrs() if name.lower() == "p0"]
    if not values:
        return None
    # A reference pressure is about one atmosphere, whatever its unit.
    for factor in (1, 100):
        if 5e4 <= values[0] * factor <= 2e5:
            return values[0] * factor
    raise InputError(f"P0 = {values[0]:g} is not about one atmosphere in Pa or hPa; correct it")


def read_sounding(path: Path, names: Names) -> Table:
    """A column found by its CF standard names or, without them, by its variables' names."""
    with opened(path) as file:
        found: dict[str, Any] = {}
        for wanted in ("temperature", "pressure"):
            standard = file.get_variables_by_attributes(standard_name=f"air_{wanted}")
            candidates = [variable for variable in standard if variable.size > 1]
            if not standard:
                candidates = [variable for variable in _named(file, names[wanted]) if variable.size > 1][:1]
            if wanted == "pressure" and len(candidates) > 1:
                along = set(found["temperature"].dimensions)
                candidates = [variable for variable in candidates if set(variable.dimensions) <= along]
            if len(candidates) != 1:
                raise InputError(
                    f"expected one profile with standard_name air_{wanted}, found {len(candidates)}"
                )
            found[wanted] = candidates[0]
        return _table(**found)
