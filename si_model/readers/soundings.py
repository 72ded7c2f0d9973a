"""Files of pressure and temperature, in any of their forms, as a `Sounding` in SI units."""

import re
from pathlib import Path

import numpy as np

from si_model.arrays import Array
from si_model.case import Sounding
from si_model.errors import InputError
from si_model.readers import netcdf
from si_model.readers.table import Table, find_table
from si_model.readers.text import naming, read_text

NAMES = {
    "pressure": "pressure airpressure pres press p prs plev pressurelevel pression druck level lev".split(),
    "temperature": "temperature airtemperature temp ta tmp tmpc tempc tempk tdry temperatur t".split(),
}
_PASCALS = {"Pa": 1.0, "hPa": 100.0, "kPa": 1000.0}
_KELVINS = {"K": (1.0, 0.0), "C": (1.0, 273.15), "F": (5 / 9, 459.67 * 5 / 9)}  # factor, offset
_MISSING = [-9999, -9999.9, -9999.99, -99999, -999, -999.9, -999.99, -8888, -32768, -32767]
_MISSING_TEMPERATURE = [*_MISSING, -99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999]
_SPC_HEADER = "pressure[hPa],height,temperature[C],dewpoint,direction,speed"


def read_sounding(
    path: Path,
    pressure_units: str | None = None,
    temperature_units: str | None = None,
    state: str = "atmosphere",
) -> Sounding:
    """The units, keys of `[atmosphere]`, override whatever the file says or suggests."""
    with naming(path):
        text = read_text(path)
        table = netcdf.read_sounding(path, NAMES) if text is None else find_table(_from_spc(text), [NAMES])
        p, t = _columns(table)
        keep = _present(p, _MISSING) & _present(t, _MISSING_TEMPERATURE)
        if np.unique(p[keep]).size < 2:
            raise InputError("fewer than two levels have both a pressure and a temperature")
        p, t, rows = p[keep], t[keep], np.flatnonzero(keep)

        p_unit = pressure_units or _pressure_unit(p, table.units.get("pressure"))
        t_unit = temperature_units or _temperature_unit(t, table.units.get("temperature"))
        pascals, kelvins = p * _PASCALS[p_unit], t * _KELVINS[t_unit][0] + _KELVINS[t_unit][1]
        coldest, warmest = (1, 10_000) if temperature_units else (80, 400)
        faults = [
            (pascals <= 0, p, f"{p_unit} is not a pressure above zero; correct it"),
            (
                kelvins < 1,
                t,
                f"{t_unit} is at or below absolute zero; correct it, or set atmosphere.temperature_units",
            ),
            (
                (kelvins < coldest)
                | (kelvins > np.where(pascals < 1, 10_000, warmest)),  # the thermosphere is hot
                t,
                f"{t_unit} is no air temperature; correct it, or set atmosphere.temperature_units",
            ),
        ]
        for wrong, values, complaint in faults:
            if wrong.any():
                n = wrong.argmax()
                place = f"line {table.lines[rows[n]]}" if table.lines else f"value {rows[n] + 1}"
                raise InputError(f"{place}: {values[n]:g} {complaint}")
        _refuse_several(p)
        shown = t_unit if t_unit == "K" else f"°{t_unit}"
        return Sounding(
            pressure=pascals.tolist(), temperature=kelvins.tolist(), source=f"{path.name} ({p_unit}, {shown})"
        )


def _from_spc(text: str) -> str:
    """The SPC form has fixed columns between %RAW% and %END%. Other text is returned as it is."""
    before, *after = re.split("%RAW%", text, flags=re.I)
    if len(after) > 1:
        raise InputError("the file holds more than one sounding; keep one")
    if not after:
        return text
    table = re.split("%END%", after[0], flags=re.I)[0]
    if re.search(r"\bTEMP\b", before, re.I):
        return before + table
    return "\n" * before.count("\n") + _SPC_HEADER + table


def _columns(table: Table) -> tuple[Array, Array]:
    if "pressure" in table.columns:
        return np.array(table.columns["pressure"]), np.array(table.columns["temperature"])
    columns = [np.array(values) for values in table.columns.values()]
    large = [bool((values[_present(values, _MISSING_TEMPERATURE)] > 450).any()) for values in columns]
    if sorted(large) != [False, True]:
        raise InputError("cannot tell the columns apart; add a header that names pressure and temperature")
    return columns[large.index(True)], columns[large.index(False)]


def _present(values: Array, marks: list[float]) -> Array:
    return (np.abs(values) < 1e19) & ~np.isclose(values[:, None], marks, rtol=1e-6).any(axis=1)


def _pressure_unit(p: Array, declared: str | None) -> str:
    """The unit in which the lowest level is between 250 and 1200 hPa."""
    fitting = [unit for unit, factor in _PASCALS.items() if 2.5e4 <= p.max() * factor <= 1.2e5]
    if declared in fitting or (declared is None and fitting in (["Pa"], ["hPa"])):
        return fitting[0]
    said = f"the file says {declared!r}" if declared else "the file gives no unit"
    raise InputError(
        f"the pressure reaches {p.max():g} and {said}, which makes no sure surface pressure; "
        'set atmosphere.pressure_units to "Pa", "hPa" or "kPa"'
    )


def _temperature_unit(t: Array, declared: str | None) -> str:
    """Without a unit, values are kelvin if most are above 100, and °C if all fit the Earth's range."""
    if declared in _KELVINS:
        return declared
    if declared is None and np.median(t) > 100:
        return "K"
    if declared is None and (np.abs(t + 25) > 75).mean() < 0.02:
        return "C"
    said = f"the file says {declared!r}" if declared else "the file gives no unit"
    raise InputError(
        f"the temperature runs from {t.min():g} to {t.max():g} and {said}; "
        'set atmosphere.temperature_units to "K", "C" or "F"'
    )


def _refuse_several(p: Array) -> None:
    """Refuse ordered rows that start over. Rows in no order are one sounding, shuffled."""
    steps = np.diff(p)
    steps *= np.sign(np.median(steps))
    restarts = np.flatnonzero(steps[2:-2] < -0.5 * np.ptp(p))
    if restarts.size and (steps < 0).mean() < 0.15:
        raise InputError(
            f"the pressure starts over at {p[restarts[0] + 3]:g}: more than one sounding; keep one"
        )
