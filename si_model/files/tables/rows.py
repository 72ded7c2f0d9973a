"""Cutting a table's lines into cells, whether delimited or in columns of fixed width."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from si_model.files.tables.cells import UNITS, is_number, unit_of
from si_model.support.errors import InputError

DELIMITERS = ("\t", ";", "|", ",")
SPACES = " "  # as a delimiter: any run of white space


class Cell(NamedTuple):
    text: str
    start: int = 0  # its place in the line, when split at spaces
    end: int = 0


def split(line: str, delimiter: str) -> list[Cell]:
    """The line's cells, without empty ones at its end."""
    if delimiter == SPACES:
        return _matches(r'"[^"]*"|\S+', line)
    try:
        texts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        texts = [line]
    cells = [Cell(text.strip().strip("'")) for text in texts]
    while cells and not cells[-1].text:
        cells.pop()
    return cells


def has_unit(row: Sequence[Cell]) -> bool:
    """Whether any cell is a known unit, as in a row of units."""
    return any(unit_of(cell.text) in UNITS for cell in row)


def _matches(pattern: str, line: str) -> list[Cell]:
    return [Cell(found[0].strip("\"'"), *found.span()) for found in re.finditer(pattern, line.expandtabs())]


def find_delimiter(lines: Sequence[str], one_column: bool) -> str:
    """What separates the cells of these rows. With `one_column`, a lone `0,25` is a number."""
    for delimiter in DELIMITERS[:-1]:
        if 2 * sum(delimiter in line for line in lines) >= len(lines):
            return delimiter
    if 2 * sum("," in line for line in lines) < len(lines):
        return SPACES
    rows = [[cell.text for cell in split(line, SPACES)] for line in lines if '","' not in line]
    decimal = sum(all(is_number(text) for text in row if "," in text) for row in rows) > 0.8 * len(lines)
    return SPACES if decimal and (one_column or 2 * sum(len(row) > 1 for row in rows) > len(rows)) else ","


def header_splits(line: str) -> Iterator[list[Cell]]:
    """Each way to read a header. Its names may hold spaces, and its delimiter need not be the rows'."""
    yield from (split(line, delimiter) for delimiter in DELIMITERS if delimiter in line)
    words = split(line, SPACES)
    yield _join(words, [_is_unit(word.text) for word in words])
    yield words
    yield _matches(r"\S+(?: \S+)*", line)
    closed = [True] + [word.text.endswith(("]", ")")) for word in words]
    yield _join(words, [not after and len(word.text) > 1 for word, after in zip(words, closed, strict=False)])
    yield _matches(r'"[^"]*"|[^\[(\s][^\[(]*(?:[\[(][^\])]*[\])])?', line)


def _is_unit(word: str) -> bool:
    return (
        word.startswith(("[", "(", "/"))
        or word.endswith(("]", ")")) > any(c in word for c in "[(")
        or (len(word) > 1 and (unit_of(word) in UNITS or word == "in"))
    )


def _join(words: list[Cell], continues: list[bool]) -> list[Cell]:
    cells: list[Cell] = []
    for word, joined in zip(words, continues, strict=True):
        if joined and cells:
            cells[-1] = Cell(f"{cells[-1].text} {word.text}", cells[-1].start, word.end)
        else:
            cells.append(word)
    return cells


def column_spans(header: list[Cell], rows: Sequence[list[Cell]]) -> list[Cell] | None:
    """Where each column of a fixed-width table lies, or None if the rows do not line up."""
    complete = [row for row in rows if len(row) == len(header)]
    if not complete:
        return header
    columns = list(zip(*complete, strict=True))
    flush = all(len({c.start for c in cells}) == 1 or len({c.end for c in cells}) == 1 for cells in columns)
    padded = any(right.start - left.end > 1 for row in complete for left, right in itertools.pairwise(row))
    spans = [Cell("", min(c.start for c in cells), max(c.end for c in cells)) for cells in columns]
    return spans if flush and padded else None


def place(row: list[Cell], spans: list[Cell] | None) -> list[str] | None:
    """Put a short row's cells in the columns that they stand under, or None if that is unclear."""
    if spans is None:
        return None
    texts = [""] * len(spans)
    for cell in row:
        under = [n for n, span in enumerate(spans) if cell.start < span.end and span.start < cell.end]
        if len(under) != 1 or texts[under[0]]:
            return None
        texts[under[0]] = cell.text
    return texts


def align(
    header: list[Cell], rows: dict[int, list[Cell]], delimiter: str, gaps_are_last: bool
) -> list[list[str]]:
    """Every row, keyed by its line number, with exactly one text for each cell of the header."""
    width = len(header)
    spans = column_spans(header, list(rows.values())) if delimiter == SPACES else None
    table = []
    for number, row in rows.items():
        if len(row) > width:
            raise InputError(
                f"line {number}: {len(row)} cells in a table of {width} columns; "
                "remove the extra ones, or use semicolons if the numbers have decimal commas"
            )
        texts = place(row, spans) if len(row) < width else None
        if texts is None and len(row) < width and delimiter == SPACES and not gaps_are_last:
            raise InputError(
                f"line {number}: {len(row)} cells in a table of {width} columns that do not line up, "
                "so it is unclear which are blank; write - in each blank cell"
            )
        table.append(texts or [cell.text for cell in row] + [""] * (width - len(row)))
    return table
