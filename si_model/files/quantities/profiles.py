"""Finding the soundings in a file, each as its columns are written."""

import itertools
from collections.abc import Sequence

import numpy as np

from si_model.core.case import limits
from si_model.files.formats import archives, model_levels, namelist, nested, netcdf_soundings
from si_model.files.formats.foreign import refuse_foreign
from si_model.files.tables.identifying import Given, NoTable, UnknownColumns, could_be_pressure, given_in
from si_model.files.tables.names import Named, Names
from si_model.files.tables.table import find_table
from si_model.files.tables.text import Source, read_text
from si_model.support.arrays import Array
from si_model.support.errors import InputError, quietly, warn

_MISSING = [-9999, -9999.9, -9999.99, -99999, -999, -999.9, -999.99, -8888, -32768, -32767]
MISSING_VALUE = [*_MISSING, -99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999]  # no pressure's
LEG_STEPS = 3  # between the rows of the shortest ascent or descent; shuffled rows turn more often
JITTER = 0.01  # of a flight's depth


def find_profiles(source: Source, forms: Sequence[Names], lone: str) -> list[Named]:
    """`lone` is the quantity that a Series or a DataArray holds."""
    text = read_text(source)
    if text is None:
        found = netcdf_soundings.read_soundings(source, forms, lone)
    elif nested.is_json(text):
        found = nested.read_sets(text, forms)
    else:
        found = _in_text(source, text, forms)
    for table in found:
        if len({values.size for name, values in table.columns.items() if name != "surface"}) > 1:
            raise NoTable("its lists differ in length")
    found = _restarts(found[0]) if len(found) == 1 else found
    if len(found) > limits.SOUNDINGS:
        raise InputError(
            f"{len(found)} soundings are more than the limit of {limits.SOUNDINGS}; cut the file down"
        )
    return [_ascent(source, table) for table in found]


def _in_text(source: Source, text: str, forms: Sequence[Names]) -> list[Named]:
    if not given_in(forms):
        refuse_foreign(text)
    found = archives.read_igra(text) or archives.read_input_sounding(text)
    if found and given_in(forms):
        warn(f"{source.name} has a fixed layout, so the columns key is not used")
    try:
        return (
            found
            or archives.read_spc(text, forms)
            or [_with_surface_row(source, _told_apart(find_table(text, forms)))]
        )
    except NoTable as error:
        if namelist.GROUP.search(text) and (lists := namelist.Namelist(text)).lists():
            return [model_levels.named_lists(lists, text, forms)]
        if isinstance(error, UnknownColumns) and "no header" in str(error) and _opens_with_a_pressure(text):
            error.args = (
                f"{error}, and the first number looks like the surface pressure in the place of a height",
            )
        raise


def _opens_with_a_pressure(text: str) -> bool:
    try:
        with quietly():
            return _has_surface_row(find_table(text, [{"height": Given([1])}]).columns["height"])
    except InputError:
        return False


def _has_surface_row(height: Array) -> bool:
    """Whether heights ascend but for the first, which is about one atmosphere in hPa or in Pa."""
    if height.size < 4 or not (500 <= height[0] <= 1100 or 5e4 <= height[0] <= 1.1e5):
        return False
    return bool(0 <= height[1] < height[0] and (np.diff(height[1:]) > 0).all())


def _with_surface_row(source: Source, table: Named) -> Named:
    """UCLA-LES and its kin put the surface pressure in the place of the first height, which is zero."""
    if coordinate(table) != "height" or not _has_surface_row(height := table.columns["height"]):
        return table
    warn(
        f"{source.name}: the first height, {height[0]:g}, is out of order, and is taken as the surface "
        "pressure"
    )
    return table._replace(columns=table.columns | {"height": np.r_[0, height[1:]], "surface": height[:1]})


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
    sigma = pressure / np.abs(pressure).max(initial=1)
    low = values[sigma > 0.5]
    high = values[(sigma > 0.1) & (sigma < 0.4)]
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
        _part(table, a, b)._replace(label=f"from {table.place(a)}")
        for a, b in itertools.pairwise([0, *rows[starts], values.size])
    ]


def _part(table: Named, first: int, end: int) -> Named:
    return table._replace(
        columns={
            name: column if name == "surface" else column[first:end] for name, column in table.columns.items()
        },
        unused={name: column[first:end] for name, column in table.unused.items()},
        lines=table.lines[first:end],
    )


def _ascent(source: Source, table: Named) -> Named:
    """Of a flight that goes both up and down, the deepest ascent. Rows in no order are left as they are."""
    along = coordinate(table)
    values = table.columns[along]
    rows = np.flatnonzero(has_level(values, along))
    if along == "pressure":
        rows = rows[values[rows] > 0]
    rise = values[rows] if along == "height" else -np.log(values[rows])
    turns = _turns(rise)
    legs = list(itertools.pairwise(turns))
    long_legs = [(a, b) for a, b in legs if b - a >= LEG_STEPS]
    descents = [(a, b) for a, b in long_legs if rise[b] < rise[a]]
    if not 0 < len(descents) < len(long_legs) or len(legs) * LEG_STEPS > rise.size:
        return table
    ends = [0, *itertools.chain(*descents), rise.size - 1]
    first, last = max(zip(ends[::2], ends[1::2], strict=True), key=lambda leg: rise[leg[1]] - rise[leg[0]])
    warn(
        f"{source.name} holds a descent as well as an ascent; only the ascent is read, "
        f"from {table.place(rows[first])} to {table.place(rows[last])}"
    )
    return _part(table, rows[first], rows[last] + 1)


def _turns(rise: Array) -> list[int]:
    """The places where a flight starts, turns and ends. A turn has to be larger than a balloon's jitter."""
    if rise.size < 2:
        return [0]
    jitter = JITTER * np.ptp(rise)
    ways = rise, -rise
    if any((np.maximum.accumulate(way) - way).max() < jitter for way in ways):
        return [0]  # it never turns, as with most soundings, which are spared half a second of import
    from scipy.signal import find_peaks

    tops, bottoms = (find_peaks(way, prominence=jitter)[0] for way in ways)
    return sorted([0, *tops, *bottoms, rise.size - 1])


def present(values: Array, marks: list[float]) -> Array:
    return (np.abs(values) < 1e19) & ~np.isclose(values[:, None], marks, rtol=1e-6).any(axis=1)


def has_level(values: Array, along: str) -> Array:
    """Among hectopascals, 9999 is a mark too."""
    known = present(values, _MISSING)
    in_hectopascals = along == "pressure" and np.isclose(values[known & (values > 1200)], 9999, atol=1).all()
    return known & (values <= 1200) if in_hectopascals else known
