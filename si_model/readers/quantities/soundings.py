"""Files of soundings, in any of their forms, as `Sounding`s of pressure and temperature in SI units."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from si_model.arrays import Array
from si_model.case import Sounding, limits
from si_model.case.tables import Atmosphere, State, Wind
from si_model.column import hydrostatic
from si_model.errors import InputError, warn
from si_model.readers.formats.foreign import offering
from si_model.readers.quantities.profiles import (
    MISSING_VALUE,
    coordinate,
    find_profiles,
    has_level,
    present,
    warms_upward,
)
from si_model.readers.tables.cells import METRES
from si_model.readers.tables.choosing import choose
from si_model.readers.tables.identifying import NoTable, UnknownColumns, could_be_pressure, with_columns
from si_model.readers.tables.names import SOUNDING, Named
from si_model.readers.tables.text import Source, naming

_PLAIN = "a table with the header 'pressure (hPa),temperature (C)', and a row for each level"
PASCALS = {"Pa": 1.0, "hPa": 100.0, "kPa": 1000.0}
_KELVINS = {"K": (1.0, 0.0), "C": (1.0, 273.15), "F": (5 / 9, 459.67 * 5 / 9)}  # factor, offset
_DEFAULTS = Atmosphere()


def read_sounding(path: Source, state: State = _DEFAULTS) -> Sounding:
    """The file's one sounding, or the one that `state` picks, whose keys override what the file says."""
    found = find_soundings(path, state)
    return as_sounding(path, found, pick(path, found, state), state)


def pick(path: Source, found: Sequence[Named], state: State | Wind) -> int:
    """The place of the sounding that the case asks for."""
    with naming(path):
        more = ", or give the file to advise, which takes them all" * isinstance(state, Atmosphere)
        return choose(
            [one.label for one in found], state.sounding, "soundings", _key(state, "sounding"), more
        )


def _offering(path: Source, state: State) -> AbstractContextManager[None]:
    example = 'pressure = "NAME", temperature = 3'
    return offering(path, _PLAIN, _key(state, "columns"), example, state.columns)


def find_soundings(path: Source, state: State) -> list[Named]:
    with naming(path), _offering(path, state):
        return find_profiles(path, with_columns(SOUNDING, state.columns), "temperature")


def title(path: Source, found: Sequence[Named], place: int) -> str:
    """What to call one of a file's soundings."""
    label = found[place].label
    return path.name + (f", sounding {place + 1}" + f" ({label})" * bool(label)) * (len(found) > 1)


def warn_of_doubts(path: Source, table: Named, used: Sequence[str], state: State | Wind) -> None:
    """Name a column that was known by its unit alone, and any likely pressure that was passed over."""
    key = _key(state, "columns")
    for quantity in sorted(set(used) & set(table.guessed)):
        warn(
            f"{path.name}: {table.written[quantity]!r} is taken as the {quantity}, by its unit; "
            f"{key} can say otherwise"
        )
    if "height" in used:
        height = table.columns["height"]
        passed = {table.written["pressure"]: table.columns["pressure"]} if "pressure" in table.guessed else {}
        for name, values in (passed | dict(table.unused)).items():
            if values.size != height.size:
                continue
            rows = has_level(height, "height") & present(values, MISSING_VALUE)
            p = values[rows][np.argsort(height[rows])]
            if (
                p.size > 1
                and (np.diff(p) <= 0).mean() > 0.9
                and p[-1] < p[0]
                and could_be_pressure(np.r_[p, p[0] / 2])
            ):
                warn(
                    f"{path.name}: {name!r} looks like a pressure, but is passed over, "
                    "and the heights are used; "
                    f'to read it, set {key} = {{ pressure = "{name}" }}'
                )


def as_sounding(path: Source, found: list[Named], place: int, state: State) -> Sounding:
    table, name = found[place], title(path, found, place)
    with naming(path if len(found) == 1 else name), _offering(path, state):
        along, thermal = coordinate(table), table.columns.get("temperature", np.empty(0))
        is_theta = "theta" in table.columns and int(present(thermal, MISSING_VALUE).sum()) < 2
        wanted = "theta" if is_theta else "temperature"
        level, t = table.columns[along], table.columns[wanted]
        rows = np.flatnonzero(has_level(level, along) & present(t, MISSING_VALUE))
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
            unit = pressure_unit(level, table.units.get(along), state)
        else:
            unit = height_unit(level, table.units.get(along), state)
        t_unit = state.temperature_units or _temperature_unit(t, _declared(table, wanted), state)
        kelvins, mend = t * _KELVINS[t_unit][0] + _KELVINS[t_unit][1], _key(state, "temperature_units")
        refuse(kelvins < 1, t, f"{t_unit} is at or below absolute zero; correct it, or set {mend}")
        notes = [("θ in " * is_theta) + (t_unit if t_unit == "K" else f"°{t_unit}")]
        if along == "pressure":
            pascals, notes = level * PASCALS[unit], [unit, *notes]
            refuse(pascals <= 0, level, f"{unit} is not a pressure above zero; correct it")
        else:
            pascals, origin = _from_heights(level * METRES[unit], kelvins, is_theta, table, state)
            notes = [f"height in {unit}", *notes, f"made hydrostatic from {origin}"]
            refuse(
                pascals <= 0,
                level,
                f"{unit} is above the top of such an atmosphere; remove the rows from there on",
            )
        if wanted in table.guessed and warms_upward(pascals, kelvins):
            raise UnknownColumns(f"{table.written[wanted]!r} has the unit of a temperature, but looks like θ")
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
        warn_of_doubts(path, table, (along, wanted), state)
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
        surface, origin = (
            hydrostatic.standard_pressure(z[:1])[0],
            f"the standard atmosphere's at {ground:g} m",
        )
    pascals = hydrostatic.pressures(np.r_[ground, z], np.r_[values[0], values], is_theta, surface)[1:]
    return pascals[np.argsort(order)], f"{surface / 100:.6g} hPa, {origin}"


def _key(state: State | Wind, name: str) -> str:
    return f"{type(state).__name__.lower()}.{name}"


def _said(declared: str | None) -> str:
    return f"the file says {declared!r}" if declared else "the file gives no unit"


def pressure_unit(p: Array, declared: str | None, state: State | Wind) -> str:
    """The unit in which the lowest level is between 250 and 1200 hPa, unless the case gives one."""
    if state.pressure_units:
        return state.pressure_units
    fitting = [unit for unit, factor in PASCALS.items() if 2.5e4 <= p.max() * factor <= 1.2e5]
    if declared in fitting or (declared is None and fitting in (["Pa"], ["hPa"])):
        return fitting[0]
    raise InputError(
        f"the pressure reaches {p.max():g} and {_said(declared)}, which makes no sure surface pressure; "
        f'if it is a pressure, set {_key(state, "pressure_units")} to "Pa", "hPa" or "kPa", '
        "and if not, name it in the header"
    )


def height_unit(z: Array, declared: str | None, state: State | Wind) -> str:
    if state.height_units:
        return state.height_units
    if declared in METRES or (declared is None and 200 < z.max() < 1.5e5):
        return declared or "m"
    if declared:
        raise NoTable(f"the height is in {declared!r}")
    raise InputError(
        f'the height reaches {z.max():g} and {_said(declared)}; set {_key(state, "height_units")} to "m", '
        f'"km" or "ft"'
    )


def _declared(table: Named, quantity: str) -> str | None:
    in_fahrenheit = table.written.get(quantity, "").lower() in ("tmpf", "tempf")
    return table.units.get(quantity) or ("F" if in_fahrenheit else None)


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
