"""The listing (NODE file) of an ARPEGE, ALADIN or AROME run: its levels, settings and tables."""

import re

from si_model.core.case import limits
from si_model.support.errors import InputError

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ED][+-]?\d+)?"
_HALF_LEVEL = re.compile(
    rf"UVALH\(\s*(\d{{1,6}})\)\s*=\s*({_NUMBER})\s+UVBH\(\s*\1\)\s*=\s*({_NUMBER})", re.I | re.A
)
_MODES_HEADER = re.compile(r"VERTICAL RESOLUTION\s+A\(K\)\s+B\(K\).*\n", re.I)
_MODES_ROW = re.compile(rf"\s*\d+\s+({_NUMBER})\s+({_NUMBER})\s+{_NUMBER}[ \t]*\n", re.I | re.A)
_SET_UP = 8 * 2**20  # characters: the set-up is printed first, and the rest may be long


def is_listing(text: str) -> bool:
    return bool(_HALF_LEVEL.search(text, 0, _SET_UP) or _MODES_HEADER.search(text, 0, _SET_UP))


def read_levels(text: str) -> dict[str, list[float]]:
    """a (Pa) and b, from the full-precision UVALH and UVBH or else from the table of vertical modes."""
    rows: list[tuple[str, str]] = []
    for found in _HALF_LEVEL.finditer(text, 0, _SET_UP):
        if int(found[1]) == 0 and rows:  # printed again for another file
            break
        if int(found[1]) != len(rows):
            raise InputError(f"UVALH({len(rows)}) is missing or damaged; give the whole listing")
        rows.append((found[2], found[3]))
    if not rows and (last := _MODES_HEADER.search(text, 0, _SET_UP)):
        while len(rows) <= limits.LEVELS and (last := _MODES_ROW.match(text, last.end())):
            rows.append((last[1], last[2]))
        rows.append(("0", "1"))  # that table leaves out the ground
    count = setting(text, "NFLEVG")
    if count is not None and count != len(rows) - 1:
        raise InputError(
            f"NFLEVG = {count:g}, but {len(rows)} half levels are printed; give the whole listing"
        )
    return {"a": [_number(a) for a, _ in rows], "b": [_number(b) for _, b in rows]}


def setting(text: str, name: str) -> float | None:
    """The first value printed as `name = value`; a logical is 1 or 0."""
    pattern = rf"{name}(?<![\w%]{name})[ \t]*=[ \t]*({_NUMBER}|\.?[TF](?:RUE|ALSE)?\b)"
    found = re.compile(pattern, re.I | re.A).search(text, 0, _SET_UP)
    if not found:
        return None
    letter = found[1].lstrip(".")[0].upper()
    return float(letter == "T") if letter in "TF" else _number(found[1])


def _number(text: str) -> float:
    return float(text.upper().replace("D", "E"))


def numbers_under(text: str, title: str) -> list[float]:
    """The numbers in the lines that follow `* title:`."""
    found = re.compile(rf"\* {title}:[ \t]*\n((?:[ \t\d.E+-]*\d[ \t]*\n)+)", re.I | re.A).search(
        text, 0, _SET_UP
    )
    return [_number(cell) for cell in re.findall(_NUMBER, found[1], re.I)] if found else []


def e_folding_hours(text: str) -> dict[str, dict[int, float]]:
    """ECMWF's print of the shortest wave's e-folding time, by field and level."""
    hours: dict[str, dict[int, float]] = {}
    entry = rf"HOURS AT LEVEL\s+(\d{{1,6}})((?:\s+FOR \w+ *=\s*{_NUMBER})+)"
    for level, fields in re.compile(entry, re.I | re.A).findall(text, 0, _SET_UP):
        for field, value in re.findall(r"FOR (\w+) *=\s*(\S+)", fields, re.I):
            hours.setdefault(field.upper(), {}).setdefault(int(level), _number(value))
    return hours


def sponge_factors(text: str) -> list[float]:
    """RSPONGF, from the top: the fourth column of the table of absorption."""
    table = re.compile(
        r"ABSORBANT COEFFICIENT ON FULL LEVELS.*\n(?:.*[a-z].*\n){0,2}((?:[ \t\d.]+\n)+)", re.I
    )
    found = table.search(text, 0, _SET_UP)
    rows = [line.split() for line in found[1].splitlines()] if found else []
    return [_number(row[3]) for row in rows if len(row) > 3 and re.fullmatch(_NUMBER, row[3])]
