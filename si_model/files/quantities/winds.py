"""The wind of a sounding, as `Winds` along the slice in SI units."""

import numpy as np

from si_model.core.case import Winds, limits
from si_model.core.case.tables import Atmosphere, Wind
from si_model.core.column import hydrostatic
from si_model.files.quantities import soundings
from si_model.files.quantities.hints import hinting
from si_model.files.quantities.profiles import MISSING_VALUE, coordinate, find_profiles, has_level, present
from si_model.files.tables.cells import METRES
from si_model.files.tables.identifying import NoTable, UnknownColumns, with_columns
from si_model.files.tables.names import SOUNDING, WIND, Named
from si_model.files.tables.text import Source, naming
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

_PLAIN = "a table with the header 'pressure (hPa),u (m/s),v (m/s)', or with direction and speed"
_METRES_A_SECOND = {"m/s": 1.0, "kt": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704}


def find_winds(path: Source, wind: Wind, air: Atmosphere) -> list[Named]:
    """Each sounding's columns as they are written. `air` says how to read the temperature beside them."""
    forms = with_columns(WIND, wind.columns)
    # The temperature turns heights into pressures.
    thermal = [
        {**own, **form, **own}
        for own in forms
        if "height" in own
        for form in with_columns(SOUNDING[2:], air.columns)
    ]
    with naming(path), hinting(path, _PLAIN, "wind.columns", "pressure u v", wind.columns):
        try:
            found = find_profiles(path, [*forms, *thermal], "speed")
        except UnknownColumns as error:
            raise UnknownColumns(f"no wind is recognised: {error}") from None
        if not found[0].columns.keys() & {"u", "speed"}:
            raise NoTable("its two columns have no header, and look like pressure and temperature")
    return found


def as_winds(path: Source, found: list[Named], place: int, wind: Wind, air: Atmosphere) -> Winds:
    """Taken along `wind.direction` row by row. Rows without a wind are skipped."""
    table = found[place]
    name = soundings.title(path, found, place)
    with naming(path if len(found) == 1 else name):
        along = coordinate(table)
        u, v, unit = _components(path, table, wind)
        rows = np.flatnonzero(has_level(table.columns[along], along) & np.isfinite(u + v))
        if not 0 < rows.size <= limits.TABLE_ROWS:
            raise InputError(
                f"{rows.size} rows are more than the limit of {limits.TABLE_ROWS} in a sounding; thin it"
                if rows.size
                else f"the sounding has no wind at any {along}; give wind.profile another, or use jet"
            )
        u, v = u[rows], v[rows]
        speed = np.hypot(u, v)
        if speed[fastest := speed.argmax()] > limits.WIND:
            raise InputError(
                f"{table.place(rows[fastest])}: a wind of {speed[fastest]:.4g} m/s is past the limit of "
                f"{limits.WIND}; correct it, or set wind.speed_units"
            )
        pascals, origin = _pressures(path, table, along, rows, wind, air)
    soundings.warn_of_doubts(path, table, [along], wind)
    own_bearing = np.degrees(np.arctan2(u[fastest], v[fastest]))
    bearing = own_bearing if wind.direction is None else wind.direction
    whose = "where its fastest row blows to" if wind.direction is None else "as wind.direction says"
    angle = np.radians(bearing)
    along_slice = np.clip(u * np.sin(angle) + v * np.cos(angle), -speed, speed)
    if np.abs(along_slice).max() < speed[fastest] / 2:
        warn(
            f"{name}: the wind blows mostly across the slice, so only {np.abs(along_slice).max():.1f} m/s "
            f"of its {speed[fastest]:.3g} m/s is used. Its fastest row blows to the bearing "
            f"{own_bearing % 360:.0f}°; set wind.direction to that, or remove the key"
        )
    return Winds(
        pressure=pascals.tolist(),
        wind=along_slice.tolist(),
        source=f"{name} ({origin}, {unit}), along the bearing {round(bearing, 1) % 360:.4g}°, {whose}",
    )


def _components(path: Source, table: Named, wind: Wind) -> tuple[Array, Array, str]:
    """The eastward and northward wind in m/s, NaN where missing, and the unit that they were in."""
    columns = {
        name: np.where(present(values, MISSING_VALUE), values, np.nan)
        for name, values in table.columns.items()
        if name in ("u", "v", "speed", "direction")
    }
    pairs = [pair for pair in (("u", "v"), ("speed", "direction")) if set(pair) <= columns.keys()]
    filled = [pair for pair in pairs if np.isfinite(columns[pair[0]]).any()]
    first, second = (filled or pairs or [("u" if "u" in columns else "speed", "")])[0]
    written = table.written.get(first, first)
    unit = wind.speed_units or table.units.get(first) or ("kt" if written.lower() == "sknt" else None)
    if unit is None:
        warn(f"{path.name}: {written!r} has no unit, and is read as m/s; wind.speed_units can say otherwise")
    elif unit not in _METRES_A_SECOND:
        raise InputError(f'the wind is in {unit!r}; set wind.speed_units to "m/s", "kt", "km/h" or "mph"')
    factor, values = _METRES_A_SECOND[unit := unit or "m/s"], columns[first]
    if second == "v":
        return factor * values, factor * columns["v"], unit
    if not second:
        warn(
            f"{path.name}: no {'v' if first == 'u' else 'direction'} is found beside {written!r}, "
            "which is taken as a wind to the east; if the file has one, name it in wind.columns"
        )
        return factor * values, 0 * values, unit
    direction = np.where(values == 0, 0, columns["direction"])
    if (wrong := (values < 0) | (np.abs(direction) > 360)).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{table.place(row)}: {values[row]:g} {unit} from {direction[row]:g}° is no wind; correct it"
        )
    # A direction is where the wind comes from, clockwise from north.
    angle = direction if str(table.units.get("direction")).startswith("rad") else np.radians(direction)
    return -factor * values * np.sin(angle), -factor * values * np.cos(angle), unit


def _pressures(
    path: Source, table: Named, along: str, rows: Array, wind: Wind, air: Atmosphere
) -> tuple[Array, str]:
    """In Pa at the rows, and how they are known."""
    every = has_level(table.columns[along], along)
    levels, declared = table.columns[along], table.units.get(along)
    if along == "pressure":
        unit = soundings.pressure_unit(levels[every], declared, wind)
        if (wrong := levels[rows] <= 0).any():
            raise InputError(
                f"{table.place(rows[wrong.argmax()])}: the pressure is not above zero; correct it"
            )
        return levels[rows] * soundings.PASCALS[unit], unit
    unit = soundings.height_unit(levels[every], declared, wind)
    metres = levels * METRES[unit]
    known = _air_pressures(path, table, air.model_copy(update={"height_units": unit}))
    if known is None:
        return hydrostatic.standard_pressure(metres[rows]), f"height in {unit} in the standard atmosphere"
    places, pascals = known
    order = np.argsort(metres[places])
    heights = metres[places][order]
    # Past the ends of the temperature, the pressure falls as in the standard atmosphere.
    within = np.clip(metres[rows], heights[0], heights[-1])
    beyond = hydrostatic.standard_pressure(metres[rows]) / hydrostatic.standard_pressure(within)
    return np.exp(np.interp(within, heights, np.log(pascals[order]))) * beyond, f"height in {unit}"


def _air_pressures(path: Source, table: Named, air: Atmosphere) -> tuple[Array, Array] | None:
    """The rows that have a temperature, and the pressures that the atmosphere's reader gives them."""
    if not table.columns.keys() & {"temperature", "theta"}:
        return None
    columns = {name: values for name, values in table.columns.items() if name != "pressure"}
    own = table._replace(
        columns=columns, guessed=[name for name in table.guessed if name != "pressure"], unused={}
    )
    _, rows = soundings.thermal_rows(own)
    if np.unique(columns["height"][rows]).size < 2:
        return None
    try:
        return rows, soundings.in_si_units(path, own, air)[0]
    except UnknownColumns as error:
        warn(f"{path.name}: {error}, so the wind's heights are placed in the standard atmosphere")
        return None
