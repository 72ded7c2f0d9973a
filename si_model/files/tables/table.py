"""Reading the table in a text: by its header if it has one, and otherwise as bare columns."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from si_model.files.tables import cells, headers, rows
from si_model.files.tables.identifying import (
    Field,
    Found,
    Given,
    NoTable,
    UnknownColumns,
    as_named,
    field,
    given_in,
    identify,
    listed,
)
from si_model.files.tables.lines import (
    Line,
    Rows,
    damaged_rows,
    data_rows,
    lines_of,
    separate_tables,
    starts_data,
    without_count,
)
from si_model.files.tables.names import Named, Names
from si_model.files.tables.rows import SPACES, Cell
from si_model.support.errors import InputError, warn

_HEADER_SEARCH = 500  # the lines within which the rows have to start
_MOST_TABLES = 200  # that are looked at in one text


class _Layout(NamedTuple):
    """Where a table lies in its text."""

    above: list[Line]  # the last few lines before the rows, among which any header is
    rows: Rows
    delimiter: str
    interruption: Line | None  # a line of words with further rows after it

    @property
    def width(self) -> int:
        return max(map(len, self.rows.values()), default=1)


def find_table(text: str, forms: Sequence[Names], gaps_are_last: bool = False) -> Named:
    """The columns of `forms` that a header names; failing that, those of a bare table.

    `gaps_are_last` takes a short row whose cells do not line up to lack its last cells. That is safe only
    where a shifted value cannot pass the checks that follow.
    """
    lines = lines_of(text)
    try:
        return _read(lines, forms, gaps_are_last)
    except InputError:
        tables = separate_tables(lines)[:_MOST_TABLES]
        if len(tables) < 2 or not _has_other_tables(tables):
            raise
    return _one_of_several(tables, forms, gaps_are_last)


def _has_other_tables(tables: list[list[Line]]) -> bool:
    """Whether the parts are more than one table's pages, which repeat their heading."""
    headings = [{line.text.strip() for line in table if not line.is_numeric} for table in tables]
    return not any(earlier & later for earlier, later in itertools.pairwise(headings))


def _one_of_several(tables: list[list[Line]], forms: Sequence[Names], gaps_are_last: bool) -> Named:
    """The one table whose header names a form. Columns that are given by number are those of the longest."""
    by_number = bool(_numbered(forms))
    longest = max(tables, key=lambda table: sum(line.is_numeric for line in table))
    found = []
    for table in [longest] if by_number else tables:
        layout = _layout(table, forms)
        if by_number or headers.find_header(layout.above, layout.width, forms, layout.delimiter):
            found.append(_read(table, forms, gaps_are_last))
    if len(found) == 1:
        lines = found[0].lines
        warn(f"the file holds {len(tables)} tables, and the one in lines {lines[0]} to {lines[-1]} is read")
        return found[0]
    layouts = [_layout(table, forms) for table in tables]
    titles = [" ".join(layout.above[-1].text.split()) for layout in layouts if layout.above]
    raise UnknownColumns(
        f"it holds {len(tables)} tables, and {len(found) or 'none'} of them have known names; they stand "
        f"under {listed([repr(title) for title in titles])}"
    )


def _read(lines: list[Line], forms: Sequence[Names], gaps_are_last: bool) -> Named:
    layout = _layout(lines, forms)
    found = headers.find_header(layout.above, layout.width, forms, layout.delimiter)
    if found is None:
        return _read_bare(layout, forms, gaps_are_last)
    place, header = found
    _refuse_interruption(layout)
    data = dict(layout.rows)
    if not _numbered(forms):  # a header by number may be any line, so it does not show where the rows start
        data = damaged_rows(layout.above[place + 1 :], layout.delimiter) | data
    try:
        table = rows.align(header.cells, data, layout.delimiter, gaps_are_last)
    except InputError:
        if {len(row) for row in data.values()} != {layout.width} or len(header.cells) <= layout.width:
            raise
        raise UnknownColumns(
            f"the header has {len(header.cells)} words for {layout.width} columns: "
            f"{listed([cell.text for cell in header.cells])}"
        ) from None
    return _convert(table, list(data), header.fields, header.found, layout.delimiter)


def _read_bare(layout: _Layout, forms: Sequence[Names], gaps_are_last: bool) -> Named:
    """A table without a known header. Its columns are named by their places, unless the case numbers them."""
    numbered = _numbered(forms)
    if not numbered:
        headers.refuse_other_header(layout.above, layout.delimiter, layout.width, forms)
    _refuse_interruption(layout)
    layout = layout._replace(rows=without_count(layout.rows))
    width = layout.width
    fields = [field(f"column {n + 1}") for n in range(width)]
    places = {str(n): n for n in range(width)}
    found = identify(fields, numbered) if given_in(forms) else Found(places, places, [])
    if not found or (width > 3 and len(layout.rows) > 1 and not numbered):
        raise UnknownColumns(f"line {min(layout.rows)}: {width} columns, and no header that names them")
    for number, row in layout.rows.items():
        if len(row) != width and layout.delimiter == SPACES:
            raise NoTable(f"line {number}: {len(row)} cells in a table of {width} columns without a header")
    table = rows.align([Cell("")] * width, layout.rows, ",", gaps_are_last)
    return _convert(table, list(layout.rows), fields, found, layout.delimiter)


def _numbered(forms: Sequence[Names]) -> list[Names]:
    """The forms whose every column the case gives by number."""

    def is_number(names: Sequence[str | int]) -> bool:
        return isinstance(names, Given) and isinstance(names[0], int)

    return [form for form in forms if all(map(is_number, form.values()))]


def _layout(lines: list[Line], forms: Sequence[Names]) -> _Layout:
    first = _first_row(lines, forms)
    above = [line for line in lines[:first] if len(line.text) < 2000][-3:]
    heading = {line.text.strip() for line in lines[:first]}  # which may come again on each page
    pages = [line.number for line in lines[first:] if line.text.strip() in heading]
    body = [line.without_remark() for line in lines[first:] if not line.is_comment]
    body = [line for line in body if line.text.strip() not in heading]

    sample = [line.text for line in itertools.islice((line for line in body if line.is_numeric), 30)]
    may_be_one_column = headers.takes_one_column(forms) and not (above and "," in above[-1].text)
    delimiter = rows.find_delimiter(sample or [lines[first].text], may_be_one_column)
    data, interruption = data_rows(body, delimiter, pages)
    return _Layout(above, data, delimiter, interruption)


def _first_row(lines: list[Line], forms: Sequence[Names]) -> int:
    for n in range(min(len(lines), _HEADER_SEARCH)):
        if starts_data(lines, n):
            return n
    # In a table that is mostly text, only the header shows where the rows start.
    for n, (line, following) in enumerate(itertools.pairwise(lines[:21]), 1):
        if re.search(r"\d", following.text) and headers.read_header(line.text[:2000], 2, forms, [], SPACES):
            return n
    beginning = f", in text that begins {lines[0].text.strip()[:40]!r}" if lines else ""
    raise NoTable(f"no table of numbers was recognised{beginning}")


def _refuse_interruption(layout: _Layout) -> None:
    if line := layout.interruption:
        raise NoTable(f"line {line.number}: {line.text.strip()[:40]!r} interrupts the table")


def _convert(
    table: list[list[str]], lines: list[int], fields: list[Field], found: Found, delimiter: str
) -> Named:
    """The columns as numbers. A damaged column is left out, unless the first form needs it."""
    others = [text for row in table[:200] for text in row]
    has_pressure = "pressure" in found.places and "pressure" not in found.guessed
    values = {}
    for n in sorted(set(found.every.values())) if has_pressure else range(len(fields)):
        try:
            values[n] = np.array(cells.numbers([row[n] for row in table], lines, others, delimiter == ","))
        except InputError:
            if n in found.places.values():
                raise
    return as_named(fields, values, found)._replace(lines=lines)
