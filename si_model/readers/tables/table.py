"""Finding the one table in a text, among titles, rules, comments and footers."""

import bisect
import html
import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from si_model.case import limits
from si_model.errors import InputError, warn
from si_model.readers.tables import cells, rows
from si_model.readers.tables.identifying import (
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
from si_model.readers.tables.names import KNOWN, Named, Names
from si_model.readers.tables.rows import SPACES, Cell
from si_model.readers.tables.text import refuse_size

_LOOKALIKES = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\f": " "})
_DECORATION = re.compile(r"[-=_+|:*\s,;\"]*$|\s*%RAW%", re.I)
_COMMENT = re.compile(rf"\s*(?!{cells.SPREADSHEET_ERROR})(?:[#!%]|//(?!/))", re.I)
_REMARK = re.compile(rf"\s(?!{cells.SPREADSHEET_ERROR})[#!].*", re.I)
_PROSE = re.compile(r"[^,;\t:=]*[a-z\])] ?[:=]|\W*(?:total|sum|mean|average)\b", re.I)
_HEADER_SEARCH = 500  # lines


class Line(NamedTuple):
    number: int
    text: str


def find_table(text: str, forms: Sequence[Names], gaps_are_last: bool = False) -> Named:
    """The columns of `forms` that a header names; failing that, those of a bare table.

    `gaps_are_last` takes a short row whose cells do not line up to lack its last cells. That is safe only
    where a shifted value cannot pass the checks that follow.
    """
    lines = _lines(text)
    one_column = _takes_one_column(forms)
    first = _first_row(lines, forms)
    above = [line for line in lines[:first] if len(line.text) < 2000][-3:]
    body = [_without_remark(line) for line in lines[first:] if not _COMMENT.match(line.text)]
    repeats = {line.text.strip() for line in lines[:first]}  # a header may be repeated on each page
    pages = [line.number for line in lines[first:] if line.text.strip() in repeats]
    body = [line for line in body if line.text.strip() not in repeats]

    sample = list(itertools.islice((line.text for line in body if _is_numeric(line.text)), 30)) or [
        lines[first].text
    ]
    heading = [_uncommented(line.text) for line in above]
    delimiter = rows.find_delimiter(sample, one_column and not any("," in text for text in heading[-1:]))
    data, interruption = _data_rows(body, delimiter, pages)
    width = max(map(len, data.values()), default=1)
    headers = [
        (at, *found)
        for at in reversed(range(len(heading)))
        if (found := _find_header(heading[at], width, forms, heading[at + 1 :], delimiter))
    ]
    if headers:
        at, header, fields, places = min(headers, key=lambda one: _doubt(one[2], one[3]))
        _refuse_interruption(interruption)
        data = _damaged_rows(above[at + 1 :], delimiter) | data
        return _convert(rows.align(header, data, delimiter, gaps_are_last), list(data), fields, places)

    numbered = [form for form in forms if all(map(_is_number, form.values()))]
    if not numbered:
        _refuse_other_header(above, heading, delimiter, width, given_in(forms))
    _refuse_interruption(interruption)
    data = _without_count(data)
    width = max(map(len, data.values()), default=1)
    fields = [field(f"column {n + 1}") for n in range(width)]
    bare = {str(n): n for n in range(width)}
    positions = identify(fields, numbered) if given_in(forms) else Found(bare, bare, [])
    if not positions or (width > 3 and len(data) > 1 and not numbered):
        raise UnknownColumns(f"line {body[0].number}: {width} columns, and no header that names them")
    if len({len(row) for row in data.values()}) > 1 and delimiter == SPACES:
        number, row = next((number, row) for number, row in data.items() if len(row) != width)
        raise NoTable(f"line {number}: {len(row)} cells in a table of {width} columns without a header")
    return _convert(rows.align([Cell("")] * width, data, ",", gaps_are_last), list(data), fields, positions)


def _uncommented(text: str) -> str:
    """With spaces in the place of a comment's opening mark."""
    end = mark.end() if (mark := _COMMENT.match(text)) else 0
    return " " * end + text[end:]


def _is_number(names: Sequence[str | int]) -> bool:
    return isinstance(names, Given) and isinstance(names[0], int)


def _doubt(fields: list[Field], found: Found) -> tuple[int, int]:
    """Least for the likeliest header: it needs no guess, and is not a mere row of units."""
    only_units = any(cells.unit_of(fields[n].written) in cells.UNITS for n in found.places.values())
    return len(found.places.keys() & found.guessed), only_units


def _takes_one_column(forms: Sequence[Names]) -> bool:
    return any(len(form) == 1 for form in forms)


def _refuse_other_header(
    above: list[Line], heading: list[str], delimiter: str, width: int, given: list[str | int]
) -> None:
    """Values are never guessed at under a line that says what they are, be it a comment."""
    for line, text in reversed(list(zip(above, heading, strict=True))):
        fitting = [[cell.text for cell in split] for split in rows.header_splits(text) if len(split) == width]
        parsed = [cells.name_and_unit(cell) for split in fitting for cell in split]
        is_last, is_comment = line is above[-1], bool(_COMMENT.match(line.text))
        names = [word for word in cells.words(text) if word in KNOWN and len(word) > 1]
        if (
            any(name in KNOWN or unit in cells.UNITS for name, unit in parsed)
            or (
                len(names) >= min(width, 2)
                and not re.search(r"\d", text)
                and set(names) - {"pressure", "temperature", "sigma", "level"}
            )
            or (is_last and not is_comment and width > 1 and len(rows.split(text, delimiter)) == width)
            or (given and fitting)
        ):
            seen = fitting[0] if fitting else text.split()
            if line is not above[0] and any(cells.unit_of(cell) in cells.UNITS for cell in seen):
                line = above[above.index(line) - 1]  # that was the row of units
                seen = [cell.text for cell in rows.split(line.text, delimiter)]
            raise UnknownColumns(f"line {line.number}: the header names other columns: {listed(seen)}")
        if is_last and is_comment and width > 1 and len(rows.split(text, delimiter)) == width:
            warn(
                f"line {line.number}, {text.strip()[:40]!r}, is not a known header, so the "
                "columns are told by their values"
            )


def _refuse_interruption(line: Line | None) -> None:
    if line:
        raise NoTable(f"line {line.number}: {line.text.strip()[:40]!r} interrupts the table")


def _without_count(data: dict[int, list[Cell]]) -> dict[int, list[Cell]]:
    """Fortran programs put a line of counts first: of the rows or the layers, and perhaps of the columns."""
    first, *rest = data
    texts = [cell.text for cell in data[first]]
    counts = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 7]
    if len(counts) < len(texts) or 0 in counts or max(counts, default=0) not in (len(rest), len(rest) - 1):
        return data
    has_decimals = any("." in cell.text for number in rest for cell in data[number])
    return {number: data[number] for number in rest} if has_decimals else data


def _lines(text: str) -> list[Line]:
    refuse_size(len(text))
    if re.search(r"<pre\b", text, re.I):  # a saved page: keep its preformatted parts, on their own lines
        parts = re.split(r"</?pre\b[^<>]*>", text, flags=re.I)
        kept = [part if n % 2 else "\n" * part.count("\n") for n, part in enumerate(parts)]
        text = html.unescape(re.sub(r"<[^<>\n]*>", "", "".join(kept)))
    texts = cells.with_plain_minus(text.translate(_LOOKALIKES)).split("\n")
    lines = [Line(n, line.rstrip(" ")) for n, line in enumerate(texts, 1) if line.strip()]
    if len(lines) > limits.FILE_ROWS or max((len(line.text) for line in lines), default=0) > 100_000:
        raise InputError(f"past the limit of {limits.FILE_ROWS} rows of 100000 characters; thin the table")
    return [line for line in lines if not _DECORATION.match(line.text) or line.text.strip() == "-"]


def _without_remark(line: Line) -> Line:
    return Line(line.number, _REMARK.sub("", line.text))


def _is_numeric(text: str) -> bool:
    """Whether a line is mostly numbers, however it is delimited."""
    tokens = re.findall(r"[^\s,;|\"']+", _REMARK.sub("", text[:2000]))
    numbers = sum(map(cells.is_number, tokens))
    words = sum(cells.is_word(token) and not token[0].isdigit() for token in tokens)
    return numbers > words and not _PROSE.match(text) and not _COMMENT.match(text)


def _first_row(lines: list[Line], forms: Sequence[Names]) -> int:
    places = range(min(len(lines), _HEADER_SEARCH))
    # In a table that is mostly text, only the header shows where the rows start.
    headed = (
        n + 1
        for n in places[:20]
        if n + 1 < len(lines)
        and re.search(r"\d", lines[n + 1].text)
        and _find_header(lines[n].text[:2000], 2, forms, [], SPACES)
    )
    for n in itertools.chain((n for n in places if _starts_data(lines, n)), headed):
        return n
    raise NoTable(
        f"no table of numbers, in text that begins {lines[0].text.strip()[:40]!r}"
        if lines
        else "no table of numbers"
    )


def _damaged_rows(lines: list[Line], delimiter: str) -> dict[int, list[Cell]]:
    """Of the lines between a header and the first sound row, those that were meant as rows."""
    split = {line.number: rows.split(line.text, delimiter) for line in lines if not _COMMENT.match(line.text)}
    return {
        number: row
        for number, row in split.items()
        if not any(cells.unit_of(cell.text) in cells.UNITS for cell in row)
        and any(
            re.search(r"\d\W*$", cell.text)
            or (cell.text != "-" and cell.text and cells.is_missing(cell.text))
            for cell in row
        )
    }


def _starts_data(lines: list[Line], n: int) -> bool:
    """A title may be mostly numbers too, but a header then comes between it and the next such line."""
    following = [line for line in lines[n + 1 : n + 9] if not _COMMENT.match(line.text)][:1]
    return _is_numeric(lines[n].text) and all(
        _is_numeric(line.text) or re.match(r"\W*(?:\d|nan|inf)", line.text, re.I) for line in following
    )


def _data_rows(
    body: list[Line], delimiter: str, pages: list[int]
) -> tuple[dict[int, list[Cell]], Line | None]:
    """The rows by line number, and any line that interrupts them.

    Text may follow the table, or a page of it: `pages` are the lines where its heading comes again.
    """
    data: dict[int, list[Cell]] = {}
    usual_words, width, text = None, 0, None
    for line in body:
        row = rows.split(line.text, delimiter)
        words = sum(cells.is_word(cell.text) for cell in row)
        usual_words = words if usual_words is None else usual_words
        values = sum(bool(cell.text) for cell in row) - words
        if text and bisect.bisect(pages, line.number) > bisect.bisect(pages, text.number):
            text = None if words <= usual_words and values else text
        damaged = not text and len(row) == width and cells.is_number(row[0].text)
        wordy = not values or words > usual_words + max(1, values - 1) or _PROSE.match(line.text)
        if data and wordy and not damaged:
            text = text or line
        elif not text:
            data[line.number], width = row, max(width, len(row))
        elif sum(cells.is_number(cell.text) for cell in row) >= min(2, width) and (
            words <= usual_words or cells.is_number(row[0].text)
        ):
            return data, text
    return data, None


def _find_header(
    text: str, width: int, forms: Sequence[Names], below: list[str], delimiter: str
) -> tuple[list[Cell], list[Field], Found] | None:
    """The header's cells, and the places of the quantities. A split as wide as the rows is preferred."""
    by_number = any(isinstance(column, int) for column in given_in(forms))  # any line would pass
    readings = []
    for header in rows.header_splits(text):
        if len(header) < width or (
            len(header) > width and (by_number or (width == 1 and _takes_one_column(forms)))
        ):
            continue
        units = _units(header, below, delimiter)
        fields = [field(cell.text, unit) for cell, unit in zip(header, units, strict=True)]
        if found := identify(fields, forms):
            readings.append((header, fields, found))
    return min(readings, key=lambda one: (_doubt(one[1], one[2])[0], len(one[0]) != width), default=None)


def _units(header: list[Cell], below: list[str], delimiter: str) -> list[str | None]:
    """Each column's unit, from its header or from a row of units under it."""
    units = [cells.name_and_unit(cell.text)[1] for cell in header]
    for line in below:
        row = rows.split(line, delimiter)
        if any(cells.unit_of(cell.text) in cells.UNITS for cell in row):
            in_order = delimiter != SPACES or len(row) == len(header)
            texts = [cell.text for cell in row] if in_order else rows.place(row, header) or []
            for n, text in enumerate(texts[: len(header)]):
                units[n] = units[n] or cells.unit_of(text)
    return units


def _convert(table: list[list[str]], lines: list[int], fields: list[Field], found: Found) -> Named:
    """The columns as numbers. A damaged one is left out, unless the first form needs it."""
    others = [text for row in table[:200] for text in row]
    has_pressure = "pressure" in found.places and "pressure" not in found.guessed
    values = {}
    for n in sorted(set(found.every.values())) if has_pressure else range(len(fields)):
        with suppress(*[InputError] * (n not in found.places.values())):
            values[n] = np.array(cells.numbers([row[n] for row in table], lines, others))
    return as_named(fields, values, found)._replace(lines=lines)
