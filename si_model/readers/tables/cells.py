"""What one cell of a table says: a number, a missing value, or a column's name and unit."""

import math
import re
from collections.abc import Sequence

from si_model.errors import InputError

SPREADSHEET_ERROR = r"#(?:N/A|NV\b|DIV/0!|(?:VALUE|REF|NUM|NULL)!|NAME\?)"
_MISSING = re.compile(
    r"-{0,2}|[–—.?mx]|/+|\*+|[+-]?nan|n[/.]?a\.?|null|none|missing|miss|--\.-|" + SPREADSHEET_ERROR, re.I
)
_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?|inf(?:inity)?)", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.A)

_DAMAGED = re.compile(r"[^\w\s]{0,3}\d[\d.,]*(?:[^\w\s]{1,2}|[a-z])?", re.I)
_SUBSCRIPT = re.compile(r"\([kni]\)", re.I)
_DASH = re.compile(r"[‐‑‒–—﹣－](?=[.,]?\d)")
_TRAILING_MINUS = re.compile(r"(?<![^\s,;|\"])(\d+(?:\.\d*)?)-(?![^\s,;|\"])")

# Spellings, in lower case and without degree signs.
UNITS = {
    "Pa": ("pa", "pascal", "pascals"),
    "hPa": ("hpa", "mb", "mbar", "millibar", "millibars", "hectopascal", "hectopascals"),
    "kPa": ("kpa", "cb"),
    "K": ("k", "kelvin", "kelvins", "degk"),
    "C": ("c", "degc", "celsius", "centigrade", "oc"),
    "F": ("f", "degf", "fahrenheit"),
    "m": ("m", "gpm", "meter", "meters", "metre", "metres", "masl", "magl", "mmsl", "mamsl"),
    "km": ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
    "ft": ("ft", "feet", "foot", "ftus", "ussurveyfoot"),
    "m/s": ("ms", "ms1", "mps", "msec", "meterspersecond", "metrespersecond", "meterssecond", "metersecond"),
    "kt": ("kt", "kts", "kn", "knot", "knots"),
    "km/h": ("kmh", "kmh1", "kmhr", "kph"),
    "mph": ("mph",),
    "m2/s2": ("m2s2", "m2sec2", "jkg", "jkg1"),
}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_UNIT_OF = {spelling: unit for unit, spellings in UNITS.items() for spelling in spellings}
_FILLERS = ("in", "deg", "degree", "degrees")


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell)) and cell[-1] != ","


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Text, as opposed to a number, a missing value or a number that is damaged."""
    return not is_number(cell) and not is_missing(cell) and not _DAMAGED.fullmatch(cell)


def with_plain_minus(text: str) -> str:
    """Word processors make dashes of minus signs, and some programs write the sign last."""
    return _TRAILING_MINUS.sub(r"-\1", _DASH.sub("-", text))


def numbers(cells: Sequence[str], lines: Sequence[int], others: Sequence[str]) -> list[float]:
    """A column's values, NaN where missing.

    Whether 1,250 has a decimal comma is settled by the column's other cells or, failing that, by `others`.
    """
    marks = _decimal_marks(cells) or _decimal_marks(others)
    values = []
    for cell, line in zip(cells, lines, strict=True):
        if is_missing(cell):
            values.append(math.nan)
            continue
        if not is_number(cell):
            raise InputError(f"line {line}: {cell[:40]!r} is not a number; correct it")
        plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
        if plain and grouped and len(marks) == 2:
            raise InputError(
                f"line {line}: {cell!r} is ambiguous among both decimal points and commas; use one"
            )
        if grouped and (not plain or (marks and grouped[1] not in marks)):
            cell = cell.replace(grouped[1], "")
        values.append(float(cell.replace(",", ".").lower().replace("d", "e")))
        if math.isinf(values[-1]):
            raise InputError(f"line {line}: {cell[:40]!r} is not a finite number; correct it")
    return values


def _decimal_marks(cells: Sequence[str]) -> set[str]:
    marks = set()
    for cell in cells:
        plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
        if bool(plain) != bool(grouped):
            marks |= {mark for mark in ".," if mark in cell and not (grouped and mark == grouped[1])}
    return marks


def words(text: str) -> list[str]:
    text = (
        text.lower()
        .replace("σ", " sigma ")
        .replace("η", " eta ")
        .replace("θ", " theta ")
        .replace("℃", " c ")
        .replace("é", "e")
    )
    return [word for word in re.findall(r"[a-z0-9]+", text) if word not in _FILLERS]


def unit_of(text: str) -> str | None:
    """The standard name of a unit, the text itself if it is unknown, or None if there is none."""
    joined = "".join(words(text))
    return None if joined in ("", "1", "none", "dimensionless") else _UNIT_OF.get(joined, text.strip())


def name_and_unit(cell: str) -> tuple[str, str | None]:
    """Split a header such as `Temp (°C)`, `pressure_hPa` or `p/hPa`."""
    bracket = re.search(r"[\[({]([^\[\](){}]*)[\])}]\s*$", cell)
    if bracket:
        return "".join(words(_SUBSCRIPT.sub("", cell[: bracket.start()]))), unit_of(bracket[1])
    parts = words(cell)
    for cut in range(max(len(parts) - 4, 1), len(parts)):  # m/s and m s-1 are several words
        if unit := _UNIT_OF.get("".join(parts[cut:])):
            return "".join(parts[:cut]), unit
    return "".join(parts), None
