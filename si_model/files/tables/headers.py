"""Finding a table's header among the lines above its rows, and each column's unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from si_model.files.tables import cells, rows
from si_model.files.tables.identifying import Field, Found, UnknownColumns, field, given_in, identify, listed
from si_model.files.tables.lines import Line
from si_model.files.tables.names import KNOWN, Names
from si_model.files.tables.rows import SPACES, Cell
from si_model.support.errors import warn

_COMMON_IN_TITLES = {"pressure", "temperature", "sigma", "level"}


class Header(NamedTuple):
    """A line that names the quantities of a form."""

    cells: list[Cell]
    fields: list[Field]
    found: Found

    @property
    def guesses(self) -> int:
        """The number of its quantities that are known by their units alone."""
        return len(self.found.places.keys() & self.found.guessed)

    @property
    def is_only_units(self) -> bool:
        """Whether it may be a row of units, in which Pa and K pass for names."""
        return rows.has_unit([self.cells[n] for n in self.found.places.values()])


def takes_one_column(forms: Sequence[Names]) -> bool:
    return any(len(form) == 1 for form in forms)


def find_header(
    above: list[Line], width: int, forms: Sequence[Names], delimiter: str
) -> tuple[int, Header] | None:
    """The likeliest header among the lines above rows of this width, and its place among those lines."""
    texts = [line.uncommented for line in above]
    headers = [
        (place, header)
        for place in reversed(range(len(texts)))
        if (header := read_header(texts[place], width, forms, texts[place + 1 :], delimiter))
    ]
    return min(headers, key=lambda pair: (pair[1].guesses, pair[1].is_only_units), default=None)


def read_header(
    text: str, width: int, forms: Sequence[Names], below: list[str], delimiter: str
) -> Header | None:
    """One line as a header, if it names a form. `below` are the lines between it and the rows."""
    splits = [split for split in rows.header_splits(text) if len(split) >= width]
    # A header may be wider than the rows, whose last cells are then blank. But if it can be cut to their
    # width, its further words belong to longer names. With columns given by number, any line would pass.
    has_long_names = any(len(split) == width for split in splits) and width > 2 and delimiter == SPACES
    by_number = any(isinstance(column, int) for column in given_in(forms))
    if has_long_names or by_number or (width == 1 and takes_one_column(forms)):
        splits = [split for split in splits if len(split) == width]
    # A name may hold spaces, so the rows' own delimiter is tried first, and alone.
    own = rows.split(text, delimiter)
    first = [own] if delimiter != SPACES and len(own) > 1 and own in splits else []
    return _best(first, forms, below, delimiter, width) or _best(splits, forms, below, delimiter, width)


def _best(
    splits: list[list[Cell]], forms: Sequence[Names], below: list[str], delimiter: str, width: int
) -> Header | None:
    readings = []
    for split in splits:
        fields = [
            field(cell.text, unit) for cell, unit in zip(split, _units(split, below, delimiter), strict=True)
        ]
        if found := identify(fields, forms):
            readings.append(Header(split, fields, found))
    return min(readings, key=lambda header: (header.guesses, len(header.cells) != width), default=None)


def _units(header: list[Cell], below: list[str], delimiter: str) -> list[str | None]:
    """Each column's unit, from its header or from a row of units under it."""
    units = [cells.name_and_unit(cell.text)[1] for cell in header]
    for line in below:
        row = rows.split(line, delimiter)
        if not rows.has_unit(row):
            continue
        texts = [cell.text for cell in row]
        if delimiter == SPACES and len(row) != len(header):
            bracketed = re.findall(r"[\[(][^\[\]()]*[\])]", line)
            texts = bracketed if len(bracketed) == len(header) else rows.place(row, header) or []
        for n, text in enumerate(texts[: len(header)]):
            units[n] = units[n] or cells.unit_of(text)
    return units


def refuse_other_header(above: list[Line], delimiter: str, width: int, forms: Sequence[Names]) -> None:
    """Refuse to guess at the columns under a line that says what they are, even if that line is a comment."""
    for place, line in reversed(list(enumerate(above))):
        text = line.uncommented
        fitting = [split for split in rows.header_splits(text) if len(split) == width]
        heads_the_rows = line is above[-1] and width > 1 and len(rows.split(text, delimiter)) == width
        is_header = (heads_the_rows and not line.is_comment) or (fitting and given_in(forms))
        if is_header or _names_quantities(text, fitting, width):
            seen = fitting[0] if fitting else rows.split(text, SPACES)
            if place and rows.has_unit(seen):  # the names are in the line above
                line = above[place - 1]
                seen = rows.split(line.text, delimiter)
            raise UnknownColumns(
                f"line {line.number}: the header names other columns: {listed([cell.text for cell in seen])}"
            )
        if heads_the_rows:
            warn(
                f"line {line.number}, {text.strip()[:40]!r}, is not a known header, so the columns are told "
                "apart by their values"
            )


def _names_quantities(text: str, fitting: list[list[Cell]], width: int) -> bool:
    """Whether a line has known names or units, and is no title. `fitting` are its splits of that width."""
    parsed = [cells.name_and_unit(cell.text) for split in fitting for cell in split]
    if any(name in KNOWN or unit in cells.UNITS for name, unit in parsed):
        return True
    names = [word for word in cells.words(text) if word in KNOWN and len(word) > 1]
    return len(names) >= min(width, 2) and not re.search(r"\d", text) and not {*names} <= _COMMON_IN_TITLES
