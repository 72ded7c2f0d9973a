"""Files of half levels, in any of their forms, as `Levels` in SI units."""

import re
from collections.abc import Sequence

import numpy as np

from si_model.core.case import Levels, limits
from si_model.core.case.values import Columns
from si_model.core.column.constants import P00
from si_model.files.formats import listing, model_levels, namelist, nested, netcdf_levels
from si_model.files.formats.foreign import refuse_foreign
from si_model.files.quantities.hints import hinting
from si_model.files.tables.choosing import choose
from si_model.files.tables.identifying import UnknownColumns, given_in, with_columns
from si_model.files.tables.names import LEVELS, Named, Names
from si_model.files.tables.table import find_table
from si_model.files.tables.text import Source, naming, read_text
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_PLAIN = "a table with a row for each half level, under the header 'a (Pa),b', or 'sigma', or 'height (m)'"
_FACTORS = {"Pa": 1.0, "hPa": 100.0, "m": 1.0, "km": 1000.0}


def read_levels(
    path: Source,
    units: str | None = None,
    pick: str | None = None,
    given: Columns | None = None,
    keeps_top: bool = False,
) -> Levels:
    """A file's half levels.

    The options are `grid.levels_units`, `grid.level_set` and `grid.columns`, and whether `grid.top_boundary`
    keeps a top above zero pressure.
    """
    with naming(path), hinting(path, _PLAIN, "grid.columns", "a b", given):
        table = _read(path, pick, with_columns(LEVELS, given), keeps_top)
        p0 = _in_pascals(table.columns.pop("p0")[0]) if "p0" in table.columns else None
        _refuse_gaps(table)
        columns, model = _understood(table, units)
        placed = ""
        if model and not (model == "WRF" and keeps_top):
            placed = f"; only the placement of {model}'s levels is used, not its vertical scheme"
        if given and "height" in columns:
            columns["height"] = _down_to_the_ground(path, columns["height"], table.written.get("height", ""))

        if "sigma" in columns:
            if units or columns["sigma"].max() > 1 + 1e-6:
                raise InputError("σ should run from 0 to 1, and takes no grid.levels_units")
            return Levels(sigma=tuple(columns["sigma"]), source=f"{path.name} (σ{placed})")
        name = "a" if "a" in columns else "height"
        if name == "a":
            unit = units or _unit_of_a(columns["a"], columns["b"], table.units.get("a"), p0, path)
        else:
            declared = None if _is_subscript(table.units.get("height")) else table.units.get("height")
            unit = units or declared or ("m" if model else _unit_of_height(columns["height"]))
        if unit not in (("Pa", "hPa", "p0") if name == "a" else ("m", "km")):
            raise InputError(f"{name} cannot be in {unit!r}; correct the file or grid.levels_units")
        factor = _FACTORS.get(unit) or p0 or 1e5
        if np.abs(columns[name]).max() > 1e7 / factor:
            raise InputError(f"{name} is far too large to be in {unit}; correct it, or set grid.levels_units")
        shown = f"units of {factor:g} Pa" if unit == "p0" else unit
        values = {
            key: (column * factor if key == name else column).tolist() for key, column in columns.items()
        }
        return Levels(**values, source=f"{path.name} ({name} in {shown}{placed})")


def _is_subscript(unit: str | None) -> bool:
    """Whether what looked like a unit is an index, as in A(K)."""
    return str(unit).lower() in ("k", "n", "i")


def _down_to_the_ground(path: Source, height: Array, name: str) -> Array:
    """The heights that the case picks, with the ground added if they leave it out."""
    if re.match(r"dz|del|thick|depth", name, re.I):
        raise InputError(
            f"{name} looks like the layers' thicknesses; add them up, and give the heights from 0"
        )
    if height.min() <= 0:
        return height
    warn(
        f"{path.name}: the lowest height is {height.min():g}, so the ground is added at 0; "
        "the heights should be those of the half levels"
    )
    return np.r_[0, height] if height[0] < height[-1] else np.r_[height, 0]


def _read(path: Source, pick: str | None, forms: Sequence[Names], keeps_top: bool) -> Named:
    text = read_text(path)
    if text is None:
        return netcdf_levels.read_levels(path, forms)
    if not given_in(forms) and listing.is_listing(text):
        return Named(
            {name: np.array(values) for name, values in listing.read_levels(text).items()}, {"a": "Pa"}
        )
    if namelist.GROUP.search(text) or re.search(r"^\s*(?:vct|eta_levels)\s*=\s*[^\s\[]", text, re.I | re.M):
        return model_levels.from_namelist(text, forms, pick, keeps_top)
    if not given_in(forms) and not nested.is_json(text):
        refuse_foreign(text)
    if nested.is_json(text) or nested.is_toml(text):
        sets = nested.read_sets(text, forms)
        if len(sets) > 1 and pick is None and not nested.is_json(text):
            warn(
                f"{path.name} holds {len(sets)} sets of levels; the first is used "
                "(grid.level_set picks another)"
            )
            pick = sets[0].label or "1"
        return sets[choose([one.label for one in sets], pick, "sets of levels", "grid.level_set")]._replace(
            label=""
        )
    return model_levels.from_blocks(text, forms) or find_table(text, forms, gaps_are_last=True)


def _understood(table: Named, units: str | None) -> tuple[dict[str, Array], str]:
    """a and b, or sigma, or height; and the model, if it is known to be one with another vertical scheme."""
    columns = table.columns
    if "0" in columns:
        return _name_columns(list(columns.values()), units), ""
    if "vct" in columns:  # CDO's and GRIB's: all of a, then all of b
        if columns["vct"].size % 2:
            raise InputError(
                f"vct has {columns['vct'].size} values, which is not as many of b as of a; correct it"
            )
        table.units["a"] = "Pa"
        return dict(zip("ab", np.split(columns["vct"], 2), strict=True)), ""
    if "vct_a" in columns:
        # As a pressure, a rises from the top before it falls, or else it is a multiple of 1 − b.
        a, b = columns["vct_a"], columns["b"]
        if len(set(np.sign(np.diff(a)))) == 1 and not np.allclose(a, a.max() * (1 - b), rtol=1e-3, atol=1):
            table.units["height"] = "m"  # whatever its label
            return {"height": a}, "ICON"
        table.units["a"] = "Pa"
        return {"a": a, "b": b}, "ICON"
    form = next(form for form in LEVELS if form.keys() <= columns.keys())
    return {name: columns[name] for name in form}, table.label


def _in_pascals(p0: float) -> float:
    """A reference pressure is about one atmosphere, whatever its unit."""
    for factor in (1, 100):
        if 5e4 <= p0 * factor <= 2e5:
            return p0 * factor
    raise InputError(f"P0 = {p0:g} is not about one atmosphere in Pa or hPa; correct it")


def _refuse_gaps(table: Named) -> None:
    form = next((form for form in LEVELS if form.keys() <= table.columns.keys()), table.columns)
    used = [table.columns[name] for name in form]
    lengths = {len(values) for values in used}
    if len(lengths) > 1 or 0 in lengths:
        raise InputError(
            "the lists of levels are empty or differ in length; give one value for each half level"
        )
    if max(lengths) > (limits.LEVELS + 1) * (2 if "vct" in form else 1):
        raise InputError(f"{max(lengths) - 1} levels are more than the limit of {limits.LEVELS}")
    for values in used:
        if not np.isfinite(values).all():
            place = table.place(int(np.isfinite(values).argmin()))
            raise InputError(f"{place}: a level is missing or not a finite number; correct it")


def _name_columns(columns: list[Array], units: str | None) -> dict[str, Array]:
    """Tell the columns of a bare table by their values."""
    if len(columns[0]) == 1:  # one row
        columns = [np.concatenate(columns)]
    if len(columns) > 1:
        columns = [values for values in columns if set(np.abs(np.diff(values))) != {1}]  # not a row number
    if len(columns) == 3 and not columns[2].any():  # the GFS's coefficient of temperature, unused
        columns.pop()
    if len(columns) == 1:
        return {"sigma" if columns[0].max() <= 1 + 1e-6 and not units else "height": columns[0]}
    ends_at_one = [abs(max(values[0], values[-1]) - 1) < 1e-6 and max(values) < 1.001 for values in columns]
    if sorted(ends_at_one) != [False, True]:
        raise UnknownColumns(
            f"{len(columns)} columns without a header, which are not a and a b that ends at 1"
        )
    return {"a": columns[ends_at_one.index(False)], "b": columns[ends_at_one.index(True)]}


def _unit_of_a(a: Array, b: Array, declared: str | None, p0: float | None, path: Source) -> str:
    """In real level sets a peaks between 10 and 500 hPa, so its size gives its unit away."""
    largest = max(map(abs, a))
    if p0 and largest < 1 and (declared is None or largest > 0.01):  # such files often mislabel hyai as Pa
        return "p0"
    if declared and not _is_subscript(declared):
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


def _unit_of_height(height: Array) -> str:
    if max(height) > 1100:
        return "m"
    raise InputError(
        f"a column without a unit that reaches {max(height):g} is ambiguous; "
        'if it holds heights, set grid.levels_units to "m" or "km"; σ should run from 0 to 1'
    )
