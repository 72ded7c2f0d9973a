"""Files of soundings, in any of their forms, as `Sounding`s of pressure and temperature in SI units."""

import itertools
from pathlib import Path

import numpy as np

from si_model.arrays import Array
from si_model.case import Sounding, limits
from si_model.case.tables import Atmosphere, State
from si_model.column import hydrostatic
from si_model.errors import InputError
from si_model.readers import archives, nested, netcdf
from si_model.readers.choosing import choose
from si_model.readers.foreign import offering, refuse_foreign
from si_model.readers.names import SOUNDING, Named
from si_model.readers.table import NoTable, find_table
from si_model.readers.text import naming, read_text

_PLAIN = "a table with the header 'pressure (hPa),temperature (C)', and a row for each level"
_PASCALS = {"Pa": 1.0, "hPa": 100.0, "kPa": 1000.0}
_KELVINS = {"K": (1.0, 0.0), "C": (1.0, 273.15), "F": (5 / 9, 459.67 * 5 / 9)}  # factor, offset
_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_MISSING = [-9999, -9999.9, -9999.99, -99999, -999, -999.9, -999.99, -8888, -32768, -32767]
_MISSING_TEMPERATURE = [*_MISSING, -99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999]
_DEFAULTS = Atmosphere()


def read_sounding(path: Path, state: State = _DEFAULTS) -> Sounding:
    """The file's one sounding, or the one that `state` picks.

    Its keys override what the file says or suggests.
    """
    return pick_sounding(path, find_soundings(path), state)


def pick_sounding(path: Path, found: list[Named], state: State) -> Sounding:
    with naming(path):
        more = ", or give the file to advise, which takes them all" * isinstance(state, Atmosphere)
        place = choose(
            [table.label for table in found], state.sounding, "soundings", _key(state, "sounding"), more
        )
    return as_sounding(path, found, place, state)


def find_soundings(path: Path) -> list[Named]:
    """Each sounding's columns as they are written."""
    with naming(path), offering(_PLAIN):
        text = read_text(path)
        if text is None:
            found = netcdf.read_soundings(path)
        elif nested.is_json(text):
            found = nested.read_sets(text, SOUNDING)
        else:
            refuse_foreign(text)
            found = archives.read_igra(text) or archives.read_spc(text) or archives.read_input_sounding(text)
            found = found or [_told_apart(find_table(text, SOUNDING))]
        if any(
            len({values.size for name, values in table.columns.items() if name != "surface"}) > 1
            for table in found
        ):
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
    large = [bool((values[_present(values, _MISSING_TEMPERATURE)] > 450).any()) for values in columns]
    if sorted(large) != [False, True]:
        raise NoTable(f"{len(columns)} columns without a header, which cannot be told apart")
    p, t = columns[large.index(True)], columns[large.index(False)]
    known = _present(p, _MISSING) & _present(t, _MISSING_TEMPERATURE)
    share = p[known] / np.abs(p[known]).max(initial=1)
    low, high = t[known][share > 0.5], t[known][(share > 0.1) & (share < 0.4)]
    if low.size and high.size and low.mean() < high.mean() - 10:
        raise NoTable("two columns without a header, which look like heights, or like potential temperatures")
    return table._replace(columns={"pressure": p, "temperature": t})


def _coordinate(table: Named) -> str:
    """Pressure, unless that column is empty or only numbers the levels."""
    p = table.columns.get("pressure", np.empty(0))
    p = p[_present(p, _MISSING)]
    is_index = (
        p.size > 1 and not table.units.get("pressure") and np.median(np.abs(np.diff(p))) == 1 and p.min() <= 1
    )
    return "height" if "height" in table.columns and (p.size < 2 or is_index) else "pressure"


def _restarts(table: Named) -> list[Named]:
    """Ordered rows that start over are several soundings. Rows in no order are one, shuffled."""
    values = table.columns[along := _coordinate(table)]
    rows = np.flatnonzero(_has_level(values, along))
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
        Named(
            {name: column[a:b] for name, column in table.columns.items()},
            table.units,
            table.lines[a:b],
            f"from {table.place(a)}",
        )
        for a, b in itertools.pairwise([0, *rows[starts], values.size])
    ]


def as_sounding(path: Path, found: list[Named], place: int, state: State) -> Sounding:
    table = found[place]
    name = path.name + (f", sounding {place + 1}" + f" ({table.label})" * bool(table.label)) * (
        len(found) > 1
    )
    with naming(path if len(found) == 1 else path.with_name(name.replace("/", " "))), offering(_PLAIN):
        along, thermal = _coordinate(table), table.columns.get("temperature", np.empty(0))
        is_theta = "theta" in table.columns and int(_present(thermal, _MISSING_TEMPERATURE).sum()) < 2
        wanted = "theta" if is_theta else "temperature"
        level, t = table.columns[along], table.columns[wanted]
        rows = np.flatnonzero(_has_level(level, along) & _present(t, _MISSING_TEMPERATURE))
        if np.unique(level[rows]).size < 2:
            raise InputError(f"fewer than two levels have both a {along} and a temperature")
        if rows.size > limits.TABLE_ROWS:
            raise InputError(
                f"{rows.size} rows are more than the limit of {limits.TABLE_ROWS} in a sounding; thin it"
            )
        level, t = level[rows], t[rows]

        def refuse(wrong: Array, values: Array, complaint: str) -> None:
            if wrong.any():
                raise InputError(
                    f"{table.place(rows[wrong.argmax()])}: {values[wrong.argmax()]:g} {complaint}"
                )

        if along == "pressure":
            unit = state.pressure_units or _pressure_unit(level, table.units.get(along), state)
        else:
            unit = state.height_units or _height_unit(level, table.units.get(along), state)
        t_unit = state.temperature_units or _temperature_unit(t, table.units.get(wanted), state)
        kelvins, mend = t * _KELVINS[t_unit][0] + _KELVINS[t_unit][1], _key(state, "temperature_units")
        refuse(kelvins < 1, t, f"{t_unit} is at or below absolute zero; correct it, or set {mend}")
        notes = [("θ in " * is_theta) + (t_unit if t_unit == "K" else f"°{t_unit}")]
        if along == "pressure":
            pascals, notes = level * _PASCALS[unit], [unit, *notes]
            refuse(pascals <= 0, level, f"{unit} is not a pressure above zero; correct it")
        else:
            pascals, origin = _from_heights(level * _METRES[unit], kelvins, is_theta, table, state)
            notes = [f"height in {unit}", *notes, f"made hydrostatic from {origin}"]
            refuse(
                pascals <= 0,
                level,
                f"{unit} is above the top of such an atmosphere; remove the rows from there on",
            )
        if is_theta:
            kelvins = hydrostatic.temperature_of(kelvins, pascals)
            notes[1] += " turned into T"
        coldest, warmest = (1, 10_000) if state.temperature_units else (80, 400)
        refuse(
            (kelvins < coldest)
            | (kelvins > np.where(pascals < 1, 10_000, warmest)),  # the thermosphere is hot
            t,
            f"{t_unit} {'gives' if is_theta else 'is'} no air temperature; correct it, or set {mend}",
        )
        return Sounding(
            pressure=pascals.tolist(), temperature=kelvins.tolist(), source=f"{name} ({', '.join(notes)})"
        )


def _from_heights(
    height: Array, kelvins: Array, is_theta: bool, table: Named, state: State
) -> tuple[Array, str]:
    """The pressures, and their start: the case's surface pressure, the file's, or the standard one."""
    order = np.argsort(height, kind="stable")
    z, values, given = height[order], kelvins[order], table.columns.get("surface", [np.nan])[0]
    ground = z[0]
    if state.surface_pressure:
        surface, origin = state.surface_pressure, _key(state, "surface_pressure")
    elif np.isfinite(given):
        surface, origin, ground = given * (100 if given < 2000 else 1), "the file's", 0
        if not 2.5e4 <= surface <= 1.2e5:
            raise InputError(
                f"{given:g} is no surface pressure; correct it, or set {_key(state, 'surface_pressure')}"
            )
    else:
        surface, origin = hydrostatic.standard_pressure(ground), f"the standard atmosphere's at {ground:g} m"
    pascals = hydrostatic.pressures(np.r_[ground, z], np.r_[values[0], values], is_theta, surface)[1:]
    return pascals[np.argsort(order)], f"{surface / 100:.6g} hPa, {origin}"


def _key(state: State, name: str) -> str:
    return f"{type(state).__name__.lower()}.{name}"


def _present(values: Array, marks: list[float]) -> Array:
    return (np.abs(values) < 1e19) & ~np.isclose(values[:, None], marks, rtol=1e-6).any(axis=1)


def _has_level(values: Array, along: str) -> Array:
    """Among hectopascals, 9999 is a mark too."""
    present = _present(values, _MISSING)
    in_hectopascals = (
        along == "pressure" and np.isclose(values[present & (values > 1200)], 9999, atol=1).all()
    )
    return present & (values <= 1200) if in_hectopascals else present


def _said(declared: str | None) -> str:
    return f"the file says {declared!r}" if declared else "the file gives no unit"


def _pressure_unit(p: Array, declared: str | None, state: State) -> str:
    """The unit in which the lowest level is between 250 and 1200 hPa."""
    fitting = [unit for unit, factor in _PASCALS.items() if 2.5e4 <= p.max() * factor <= 1.2e5]
    if declared in fitting or (declared is None and fitting in (["Pa"], ["hPa"])):
        return fitting[0]
    raise InputError(
        f"the pressure reaches {p.max():g} and {_said(declared)}, which makes no sure surface pressure; "
        f'if it is a pressure, set {_key(state, "pressure_units")} to "Pa", "hPa" or "kPa", '
        "and if not, name it in the header"
    )


def _height_unit(z: Array, declared: str | None, state: State) -> str:
    if declared in _METRES or (declared is None and 200 < z.max() < 1.5e5):
        return declared or "m"
    if declared:
        raise NoTable(f"the height is in {declared!r}")
    raise InputError(
        f'the height reaches {z.max():g} and {_said(declared)}; set {_key(state, "height_units")} to "m", '
        f'"km" or "ft"'
    )


def _temperature_unit(t: Array, declared: str | None, state: State) -> str:
    """Without a unit, values are kelvin if most are above 100, and °C if all fit the Earth's range."""
    if declared in _KELVINS:
        return declared
    if declared is None and np.median(t) > 100:
        return "K"
    if declared is None and (np.abs(t + 25) > 75).mean() < 0.02:
        return "C"
    raise InputError(
        f"the temperature runs from {t.min():g} to {t.max():g} and {_said(declared)}; "
        f'set {_key(state, "temperature_units")} to "K", "C" or "F"'
    )
