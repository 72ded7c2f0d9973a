"""Files of soundings, in any of their forms, as `Sounding`s of pressure and temperature in SI units."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from si_model.core.case import Sounding, limits
from si_model.core.case.tables import Atmosphere, State, Wind
from si_model.core.column import hydrostatic
from si_model.files.quantities.hints import hinting
from si_model.files.quantities.profiles import (
    MISSING_VALUE,
    coordinate,
    find_profiles,
    has_level,
    present,
    warms_upward,
)
from si_model.files.tables.cells import METRES
from si_model.files.tables.choosing import choose
from si_model.files.tables.identifying import (
    NoTable,
    UnknownColumns,
    could_be_pressure,
    listed,
    with_columns,
)
from si_model.files.tables.names import SOUNDING, Named
from si_model.files.tables.text import Source, naming
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_PLAIN = "a table with the header 'pressure (hPa),temperature (C)', and a row for each level"
PASCALS = {"Pa": 1.0, "hPa": 100.0, "kPa": 1000.0}
_KELVINS = {"K": (1.0, 0.0), "C": (1.0, 273.15), "F": (5 / 9, 459.67 * 5 / 9)}  # factor, offset


def pick(path: Source, found: Sequence[Named], state: State | Wind) -> int:
    """The place of the sounding that the case asks for."""
    with naming(path):
        more = ", or give the file to advise, which takes them all" if isinstance(state, Atmosphere) else ""
        return choose(
            [one.label for one in found], state.sounding, "soundings", _key(state, "sounding"), more
        )


def _hinting(path: Source, state: State) -> AbstractContextManager[None]:
    return hinting(path, _PLAIN, _key(state, "columns"), "pressure temperature", state.columns)


def find_soundings(path: Source, state: State) -> list[Named]:
    with naming(path), _hinting(path, state):
        return find_profiles(path, with_columns(SOUNDING, state.columns), "temperature")


def title(path: Source, found: Sequence[Named], place: int) -> str:
    """What to call one of a file's soundings."""
    if len(found) == 1:
        return path.name
    label = found[place].label
    return f"{path.name}, sounding {place + 1} ({label})" if label else f"{path.name}, sounding {place + 1}"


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
    name = title(path, found, place)
    with naming(path if len(found) == 1 else name), _hinting(path, state):
        pascals, kelvins, notes = in_si_units(path, found[place], state)
    return Sounding(
        pressure=pascals.tolist(), temperature=kelvins.tolist(), source=f"{name} ({', '.join(notes)})"
    )


def thermal_rows(table: Named) -> tuple[str, Array]:
    """Whether the temperature or θ is used, and the rows that have both it and a level."""
    along = coordinate(table)
    temperatures = int(present(table.columns.get("temperature", np.empty(0)), MISSING_VALUE).sum())
    wanted = "theta" if "theta" in table.columns and temperatures < 2 else "temperature"
    has_both = has_level(table.columns[along], along) & present(table.columns[wanted], MISSING_VALUE)
    return wanted, np.flatnonzero(has_both)


def in_si_units(path: Source, table: Named, state: State) -> tuple[Array, Array, list[str]]:
    """The pressure in Pa and the temperature in K at the `thermal_rows`, and how they were read."""
    along = coordinate(table)
    wanted, rows = thermal_rows(table)
    is_theta = wanted == "theta"
    level = table.columns[along][rows]
    t = table.columns[wanted][rows]
    if np.unique(level).size < 2:
        lack = f"fewer than two rows have both a {along} and a value of {table.written.get(wanted, wanted)!r}"
        if table.others:
            raise UnknownColumns(f"{lack}; the other columns are {listed(table.others)}")
        raise InputError(lack)
    if rows.size > limits.TABLE_ROWS:
        raise InputError(
            f"{rows.size} rows are more than the limit of {limits.TABLE_ROWS} in a sounding; thin it"
        )

    def refuse(wrong: Array, values: Array, complaint: str) -> None:
        if wrong.any():
            raise InputError(f"{table.place(rows[wrong.argmax()])}: {values[wrong.argmax()]:g} {complaint}")

    unit = (pressure_unit if along == "pressure" else height_unit)(level, table.units.get(along), state)
    t_unit = state.temperature_units or _temperature_unit(t, _declared(table, wanted), state)
    factor, offset = _KELVINS[t_unit]
    kelvins = factor * t + offset
    remedy = f"correct it, or set {_key(state, 'temperature_units')}"
    refuse(kelvins < 1, t, f"{t_unit} is at or below absolute zero; {remedy}")
    shown = t_unit if t_unit == "K" else f"°{t_unit}"
    if is_theta:
        shown = f"θ in {shown} turned into T"
    if along == "pressure":
        pascals = level * PASCALS[unit]
        notes = [unit, shown]
        refuse(pascals <= 0, level, f"{unit} is not a pressure above zero; correct it")
    else:
        pascals, origin = _from_heights(level * METRES[unit], kelvins, is_theta, table, state)
        notes = [f"height in {unit}", shown, f"made hydrostatic from {origin}"]
        refuse(
            pascals <= 0,
            level,
            f"{unit} is above the top of such an atmosphere; remove the rows from there on",
        )

    if is_theta:
        kelvins = hydrostatic.temperature_of(kelvins, pascals)
    elif warms_upward(pascals, kelvins):
        _doubt_theta(path, table, state)
    coldest, warmest = (1, 10_000) if state.temperature_units else (80, 400)
    is_wrong = (kelvins < coldest) | (
        kelvins > np.where(pascals < 1, 10_000, warmest)
    )  # the thermosphere is hot
    refuse(is_wrong, t, f"{t_unit} {'gives' if is_theta else 'is'} no air temperature; {remedy}")
    warn_of_doubts(path, table, (along, wanted), state)
    return pascals, kelvins, notes


def _doubt_theta(path: Source, table: Named, state: State) -> None:
    """A temperature that rises through the troposphere is refused if only its unit said that it is one."""
    name = table.written.get("temperature", "temperature")
    if "temperature" in table.guessed:
        raise UnknownColumns(f"{name!r} has the unit of a temperature, but looks like θ")
    warn(
        f"{path.name}: {name!r} is read as the temperature, but it rises with height as θ does; "
        f"if it is θ, name it as theta in {_key(state, 'columns')}"
    )


def _from_heights(
    height: Array, kelvins: Array, is_theta: bool, table: Named, state: State
) -> tuple[Array, str]:
    """The pressures, and their start: the case's surface pressure, the file's, or the standard one."""
    order = np.argsort(height, kind="stable")
    z = height[order]
    values = kelvins[order]
    given = table.columns.get("surface", [np.nan])[0]
    ground = z[0]
    if state.surface_pressure:
        surface = state.surface_pressure
        origin = _key(state, "surface_pressure")
    elif np.isfinite(given):
        surface = given * (100 if given < 2000 else 1)
        origin = "the file's"
        ground = 0
        if not 2.5e4 <= surface <= 1.2e5:
            raise InputError(
                f"{given:g} is no surface pressure; correct it, or set {_key(state, 'surface_pressure')}"
            )
    else:
        surface = hydrostatic.standard_pressure(z[:1])[0]
        origin = f"the standard atmosphere's at {ground:g} m"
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
