"""Finding the soundings in a file, each as its columns are written."""

import itertools
from collections.abc import Sequence

import numpy as np

from si_model.arrays import Array
from si_model.case import limits
from si_model.errors import InputError, warn
from si_model.readers.formats import archives, nested, netcdf
from si_model.readers.formats.foreign import refuse_foreign
from si_model.readers.tables.identifying import NoTable, UnknownColumns, could_be_pressure, given_in
from si_model.readers.tables.names import Named, Names
from si_model.readers.tables.table import find_table
from si_model.readers.tables.text import Source, read_text

_MISSING = [-9999, -9999.9, -9999.99, -99999, -999, -999.9, -999.99, -8888, -32768, -32767]
MISSING_VALUE = [*_MISSING, -99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999]  # no pressure's


def find_profiles(source: Source, forms: Sequence[Names], lone: str) -> list[Named]:
    """`lone` is the quantity that a Series or a DataArray holds."""
    text = read_text(source)
    if text is None:
        found = netcdf.read_soundings(source, forms, lone)
    elif nested.is_json(text):
        found = nested.read_sets(text, forms)
    else:
        if not given_in(forms):
            refuse_foreign(text)
        found = archives.read_igra(text) or archives.read_input_sounding(text)
        if found and given_in(forms):
            warn(f"{source.name} has a fixed layout, so the columns key is not used")
        found = found or archives.read_spc(text, forms) or [_told_apart(find_table(text, forms))]
    for table in found:
        if len({values.size for name, values in table.columns.items() if name != "surface"}) > 1:
            raise NoTable("its lists differ in length")
    found = _restarts(found[0]) if len(found) == 1 else found
    if len(found) > limits.SOUNDINGS:
        raise InputError(
            f"{len(found)} soundings are more than the limit of {limits.SOUNDINGS}; cut the file down"
        )
    return found


def _told_apart(table: Named) -> Named:
    """Two columns without a header are pressure and temperature, if the values leave no doubt."""
    if "0" not in table.columns:
        return table
    columns = list(table.columns.values())
    large = [bool((values[present(values, MISSING_VALUE)] > 450).any()) for values in columns]
    if sorted(large) != [False, True]:
        raise UnknownColumns(f"{len(columns)} columns without a header, which cannot be told apart")
    p, t = columns[large.index(True)], columns[large.index(False)]
    known = present(p, _MISSING) & present(t, MISSING_VALUE)
    if warms_upward(p[known], t[known]):
        raise UnknownColumns(
            "two columns without a header, which look like heights, or like potential temperatures"
        )
    return table._replace(columns={"pressure": p, "temperature": t})


def warms_upward(pressure: Array, values: Array) -> bool:
    """Whether the values rise through the troposphere, as θ does and temperature does not."""
    share = pressure / np.abs(pressure).max(initial=1)
    low, high = values[share > 0.5], values[(share > 0.1) & (share < 0.4)]
    return bool(low.size and high.size and low.mean() < high.mean() - 10)


def coordinate(table: Named) -> str:
    """Pressure, unless that column is empty, only numbers the levels, or has only the unit of one."""
    p = table.columns.get("pressure", np.empty(0))
    p = p[present(p, _MISSING)]
    is_index = (
        p.size > 1 and not table.units.get("pressure") and np.median(np.abs(np.diff(p))) == 1 and p.min() <= 1
    )
    is_other = "pressure" in table.guessed and not could_be_pressure(p)
    return "height" if "height" in table.columns and (p.size < 2 or is_index or is_other) else "pressure"


def _restarts(table: Named) -> list[Named]:
    """Ordered rows that start over are several soundings. Rows in no order are one, shuffled."""
    values = table.columns[along := coordinate(table)]
    rows = np.flatnonzero(has_level(values, along))
    steps = np.diff(values[rows])
    if steps.size < 3:
        return [table]
    steps *= np.sign(np.median(steps))
    starts = np.flatnonzero(steps < -0.3 * np.ptp(values[rows])) + 1
    sizes = np.diff([0, *starts, rows.size])
    others_in_order = (steps < 0).sum() - starts.size <= 0.1 * steps.size
    if not starts.size or sizes.min() < 3 or not others_in_order or "surface" in table.columns:
        return [table]
    return [
        table._replace(
            columns={name: column[a:b] for name, column in table.columns.items()},
            unused={name: column[a:b] for name, column in table.unused.items()},
            lines=table.lines[a:b],
            label=f"from {table.place(a)}",
        )
        for a, b in itertools.pairwise([0, *rows[starts], values.size])
    ]


def present(values: Array, marks: list[float]) -> Array:
    return (np.abs(values) < 1e19) & ~np.isclose(values[:, None], marks, rtol=1e-6).any(axis=1)


def has_level(values: Array, along: str) -> Array:
    """Among hectopascals, 9999 is a mark too."""
    known = present(values, _MISSING)
    in_hectopascals = along == "pressure" and np.isclose(values[known & (values > 1200)], 9999, atol=1).all()
    return known & (values <= 1200) if in_hectopascals else known
