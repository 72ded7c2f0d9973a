"""Files of half levels, in any of their forms, as `Levels` in SI units."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from si_model.case import Levels, limits
from si_model.column.constants import P00
from si_model.errors import InputError, warn
from si_model.readers import listing, namelist, netcdf
from si_model.readers.table import Names, Table, find_table
from si_model.readers.text import naming, parse_toml, read_text

FORMS: list[Names] = [
    {
        "a": ("hyai", "ahalf", "a", "ak", "ai", "an", "ap", "dvalh", "valh", "acoefficient", "acoeff", "hya"),
        "b": ("hybi", "bhalf", "b", "bk", "bi", "bn", "bp", "dvbh", "vbh", "bcoefficient", "bcoeff", "hyb"),
    },
    {"sigma": ("sigmahalf", "sigma", "sig", "sigmalevels", "eta")},
    {"height": ("interfaceheight", "zhalf", "height", "heights", "z", "altitude", "zeta")},
]
_FACTORS = {"Pa": 1.0, "hPa": 100.0, "m": 1.0, "km": 1000.0}


def read_levels(path: Path, units: str | None = None) -> Levels:
    """`units` is `grid.levels_units`, which overrides whatever the file says or suggests."""
    with naming(path):
        text, p0 = read_text(path), None
        if text is None:
            table, p0 = netcdf.read_levels(path, FORMS)
        elif listing.is_listing(text):
            table = Table(listing.read_levels(text), {"a": "Pa"}, [])
        elif namelist.GROUP.search(text):
            table = Table(namelist.read_levels(text), {}, [])
        elif re.search(r"""(?:ahalf|\ba|sigma|height)["']?\s*=\s*\[""", text[: limits.TABLE_BYTES], re.I):
            table = Table(_from_toml(text), {}, [])
        else:
            table = find_table(text, FORMS, gaps_are_last=True)
        _refuse_gaps(table)
        columns = _name_columns(table.columns, units) if "0" in table.columns else table.columns

        if "sigma" in columns:
            if units or max(columns["sigma"]) > 1 + 1e-6:
                raise InputError("σ should run from 0 to 1, and takes no grid.levels_units")
            return Levels(sigma=tuple(columns["sigma"]), source=f"{path.name} (σ)")
        name = "a" if "a" in columns else "height"
        if name == "a":
            unit = units or _unit_of_a(columns["a"], columns["b"], table.units.get("a"), p0, path)
        else:
            unit = units or table.units.get("height") or _unit_of_height(columns["height"])
        if unit not in (("Pa", "hPa", "p0") if name == "a" else ("m", "km")):
            raise InputError(f"{name} cannot be in {unit!r}; correct the file or grid.levels_units")
        factor = _FACTORS.get(unit) or p0 or 1e5
        values: dict[str, Any] = columns | {name: [value * factor for value in columns[name]]}
        if max(map(abs, values[name])) > 1e7:
            raise InputError(f"{name} is far too large to be in {unit}; correct it, or set grid.levels_units")
        shown = f"units of {factor:g} Pa" if unit == "p0" else unit
        return Levels(**values, source=f"{path.name} ({name} in {shown})")


def _refuse_gaps(table: Table) -> None:
    lengths = {len(values) for values in table.columns.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise InputError(
            "the lists of levels are empty or differ in length; give one value for each half level"
        )
    if max(lengths) > limits.LEVELS + 1:
        raise InputError(f"{max(lengths) - 1} levels are more than the limit of {limits.LEVELS}")
    for values in table.columns.values():
        for n, value in enumerate(values):
            if not math.isfinite(value):
                place = f"line {table.lines[n]}" if table.lines else f"value {n + 1}"
                raise InputError(f"{place}: a level is missing or not a finite number; correct it")


def _from_toml(text: str) -> dict[str, list[float]]:
    tables: list[Any] = [parse_toml(text)]
    for table in tables:  # grows as it goes, to take in nested tables
        tables += [value for value in table.values() if isinstance(value, Mapping)]
        keys = {key.lower(): value for key, value in table.items()}
        for form in FORMS:
            found = {
                wanted: next((keys[n] for n in names if n in keys), None) for wanted, names in form.items()
            }
            lists = {wanted: values for wanted, values in found.items() if isinstance(values, list)}
            if len(lists) < len(form):
                continue
            for values in lists.values():
                if not all(type(value) in (int, float) for value in values):
                    raise InputError("a list of levels holds something other than a number; correct it")
                if str(keys.get("nlev", len(values) - 1)) != str(len(values) - 1):
                    raise InputError(f"nlev = {keys['nlev']!r}, but there are {len(values)} half levels")
            return {wanted: [float(str(value)) for value in values] for wanted, values in lists.items()}
    raise InputError("no levels found; expected the lists ahalf and bhalf")


def _name_columns(by_position: dict[str, list[float]], units: str | None) -> dict[str, list[float]]:
    """Tell the columns of a bare table by their values."""
    columns = list(by_position.values())
    if len(columns[0]) == 1:  # one row
        columns = [[values[0] for values in columns]]
    if len(columns) > 1:
        columns = [values for values in columns if set(np.abs(np.diff(values))) != {1}]  # not a row number
    if len(columns) == 1:
        return {"sigma" if max(columns[0]) <= 1 + 1e-6 and not units else "height": columns[0]}
    ends_at_one = [abs(max(values[0], values[-1]) - 1) < 1e-6 and max(values) < 1.001 for values in columns]
    if sorted(ends_at_one) != [False, True]:
        raise InputError("cannot tell which columns are the levels; add a header that names a and b")
    return {"a": columns[ends_at_one.index(False)], "b": columns[ends_at_one.index(True)]}


def _unit_of_a(a: list[float], b: list[float], declared: str | None, p0: float | None, path: Path) -> str:
    """In real level sets a peaks between 10 and 500 hPa, so its size gives its unit away."""
    largest = max(map(abs, a))
    if p0 and largest < 1 and (declared is None or largest > 0.01):  # such files often mislabel hyai as Pa
        return "p0"
    if declared and declared.lower() not in ("k", "n", "i"):  # A(K) is a subscript
        return declared
    if largest == 0 or largest > 1100:
        return "Pa"
    steps = np.diff(100 * np.array(a) + P00 * np.array(b))
    if not ((steps > 0).all() or (steps < 0).all()):
        return "Pa"  # as hPa the levels would cross
    if largest >= 10 and largest not in (a[0], a[-1]):
        warn(f"{path.name}: a has no unit and peaks at {largest:g}; read as hPa (grid.levels_units)")
        return "hPa"
    raise InputError(
        f"a has no unit and peaks at {largest:g}, which is ambiguous; "
        'set grid.levels_units to "Pa", "hPa" or "p0" (a fraction of 100000 Pa)'
    )


def _unit_of_height(height: list[float]) -> str:
    if max(height) > 1100:
        return "m"
    raise InputError(
        f"a column without a unit that reaches {max(height):g} is ambiguous; "
        'if it holds heights, set grid.levels_units to "m" or "km"; σ should run from 0 to 1'
    )
