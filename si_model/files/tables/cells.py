"""What one cell of a table says: a number, a missing value, or a column's name and unit."""

import math
import re
from collections.abc import Sequence

from si_model.support.errors import InputError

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
# A unit of length, followed by what the height is measured from.
_DATUM = re.compile(r"^(m|met(?:er|re)s?|km|ft|feet)(?:a?msl|asl|agl|(?:above|over|relativeto)\w+)$")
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


def numbers(
    cells: Sequence[str], lines: Sequence[int], others: Sequence[str], comma_separated: bool = False
) -> list[float]:
    """A column's values, NaN where missing. `others` are cells from the rest of its table."""
    for cell, line in zip(cells, lines, strict=True):
        if not is_missing(cell) and not is_number(cell):
            raise InputError(f"line {line}: {cell[:40]!r} is not a number; correct it")
    decimal = _decimal_mark(cells, lines, others, comma_separated)
    values = []
    for cell, line in zip(cells, lines, strict=True):
        if is_missing(cell):
            values.append(math.nan)
            continue
        grouped = _GROUPED.fullmatch(cell)
        if grouped and (grouped[1] != decimal or not _PLAIN.fullmatch(cell)):
            cell = cell.replace(grouped[1], "")
        values.append(float(cell.replace(",", ".").lower().replace("d", "e")))
        if math.isinf(values[-1]):
            raise InputError(f"line {line}: {cell[:40]!r} is not a finite number; correct it")
    return values


def _decimal_mark(
    cells: Sequence[str], lines: Sequence[int], others: Sequence[str], comma_separated: bool
) -> str:
    """The column's decimal mark, which settles whether 1,250 and 1.250 are above a thousand.

    The column's own cells are asked first, and then the `others`. If neither tells, it is not guessed at.
    """
    doubtful = [n for n, cell in enumerate(cells) if _GROUPED.fullmatch(cell) and _PLAIN.fullmatch(cell)]
    if not doubtful:
        return "."
    first = cells[doubtful[0]]
    whole = [abs(int(cell)) for cell in cells if re.fullmatch(r"[+-]?\d{1,9}", cell, re.A)]
    # In a column that separates its thousands, the other whole numbers are in the hundreds at most.
    has_hundreds = 100 <= max(whole, default=0) < 1000
    marks = _decimal_marks(cells)
    if not marks and "," in first and has_hundreds:
        marks = {"."} if comma_separated else _decimal_marks(others) - {","}
    elif not marks:
        marks = _decimal_marks(others)
    if not marks and "." in first and (comma_separated or not has_hundreds):
        return "."
    if len(marks) != 1:
        raise InputError(
            f"line {lines[doubtful[0]]}: {first!r} is ambiguous, since it may be {first.replace(',', '.')} "
            f"or {re.sub('[.,]', '', first)}; write the numbers with decimal points, and without thousands "
            "separators"
        )
    return marks.pop()


def _decimal_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    marks: set[str] = set()
    for cell in cells:
        grouped = _GROUPED.fullmatch(cell)
        if grouped and not _PLAIN.fullmatch(cell):
            marks |= {",": {"."}, ".": {","}}.get(grouped[1], {*cell} & {*".,"})
        elif not grouped and _PLAIN.fullmatch(cell):
            marks |= {*cell} & {*".,"}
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
    joined = _DATUM.sub(r"\1", "".join(words(text)))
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
