"""A text's lines, and which of them are the rows of a table: not titles, rules, comments or footers."""

import html
import itertools
import re
import statistics
from typing import NamedTuple

from si_model.core.case import limits
from si_model.files.tables import cells, rows
from si_model.files.tables.rows import Cell
from si_model.files.tables.text import refuse_size
from si_model.support.errors import InputError

_LOOKALIKES = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\f": " "})
_DECORATION = re.compile(r"[-=_+|:*\s,;\"]*$|\s*%RAW%", re.I)
_COMMENT = re.compile(rf"\s*(?!{cells.SPREADSHEET_ERROR})(?:[#!%]|//(?!/))", re.I)
_REMARK = re.compile(rf"\s(?!{cells.SPREADSHEET_ERROR})[#!].*", re.I)
_PROSE = re.compile(r"[^,;\t:=]*[a-z\])] ?[:=]|\W*(?:total|sum|mean|average)\b", re.I)

Rows = dict[int, list[Cell]]  # by line number


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    @property
    def is_numeric(self) -> bool:
        """Whether the line is mostly numbers, however it is delimited."""
        tokens = _tokens(self.text)
        numbers = sum(map(cells.is_number, tokens))
        words = sum(cells.is_word(token) and not token[0].isdigit() for token in tokens)
        return numbers > words and not _PROSE.match(self.text) and not self.is_comment

    @property
    def uncommented(self) -> str:
        """The text, with spaces in the place of a comment's opening mark."""
        end = mark.end() if (mark := _COMMENT.match(self.text)) else 0
        return " " * end + self.text[end:]

    def without_remark(self) -> "Line":
        return Line(self.number, _REMARK.sub("", self.text))


def _tokens(text: str) -> list[str]:
    return re.findall(r"[^\s,;|\"']+", _REMARK.sub("", text[:2000]))


def lines_of(text: str) -> list[Line]:
    """The lines that hold anything, without rules."""
    refuse_size(len(text))
    if re.search(r"<pre\b", text, re.I):  # a saved page: keep its preformatted parts, on their own lines
        parts = re.split(r"</?pre\b[^<>]*>", text, flags=re.I)
        kept = [part if n % 2 else "\n" * part.count("\n") for n, part in enumerate(parts)]
        text = html.unescape(re.sub(r"<[^<>\n]*>", "", "".join(kept)))
    if width := _width_of_padding_tabs(text):
        text = text.expandtabs(width)
    texts = cells.with_plain_minus(text.translate(_LOOKALIKES)).split("\n")
    lines = [Line(n, line.rstrip(" ")) for n, line in enumerate(texts, 1) if line.strip()]
    if len(lines) > limits.FILE_ROWS or max((len(line.text) for line in lines), default=0) > 100_000:
        raise InputError(f"past the limit of {limits.FILE_ROWS} rows of 100000 characters; thin the table")
    return [line for line in lines if not _DECORATION.match(line.text) or line.text.strip() == "-"]


def _width_of_padding_tabs(text: str) -> int | None:
    """The width of a tab, if an editor has turned some of the spaces of a fixed-width table into tabs.

    Such a table mixes tabs and spaces, and its numbers end in the same columns once the tabs are expanded.
    """
    sample = [_REMARK.sub("", line[:2000]) for line in text[:100_000].split("\n")]
    rows = [line for line in sample if "\t" in line and Line(0, line).is_numeric]
    if 2 * sum(bool(re.search(r"\t |\d  +-?\d", row)) for row in rows) <= len(rows):
        return None
    if _has_a_tab_after_each_cell(rows, sample):
        return None
    for width in (8, 4):
        ends = [{cell.end() for cell in re.finditer(r"\S+", row.expandtabs(width))} for row in rows]
        if set().union(*ends) in ends:
            return width
    return None


def _has_a_tab_after_each_cell(rows: list[str], lines: list[str]) -> bool:
    """Whether a header and every row have the same number of tabs, and no cell is several numbers."""
    counts = {row.count("\t") for row in rows}
    has_header = sum(line.count("\t") in counts for line in lines) > len(rows)
    pieces = (piece.split() for row in rows for piece in row.split("\t"))
    is_shared = any(len(words) > 1 and all(map(cells.is_number, words)) for words in pieces)
    return len(counts) == 1 and has_header and not is_shared


def starts_data(lines: list[Line], n: int) -> bool:
    """Whether line n is a first row. A title may be mostly numbers too, but a header then follows it."""
    following = next((line for line in lines[n + 1 : n + 9] if not line.is_comment), None)
    if not lines[n].is_numeric or following is None:
        return lines[n].is_numeric
    return following.is_numeric or bool(re.match(r"\W*(?:\d|nan|inf)", following.text, re.I))


def separate_tables(lines: list[Line]) -> list[list[Line]]:
    """The lines of each table in a text, with the words above it. A text with one table gives one part.

    Rows that words interrupt count as two tables only if they differ in their number of cells, since the
    words may be damage.
    """
    tables: list[list[Line]] = []
    above: list[Line] = []
    width = 0
    for is_numeric, group in itertools.groupby(lines, lambda line: line.is_numeric):
        run = list(group)
        if not is_numeric:
            above += run
            continue
        own_width = statistics.mode(len(_tokens(line.text)) for line in run[:30])
        has_words = any(not line.is_comment for line in above)
        if not tables or (own_width != width and has_words and len(run) > 1):
            tables.append([])
            width = own_width
        tables[-1] += above + run
        above = []
    return tables


def data_rows(body: list[Line], delimiter: str, pages: list[int]) -> tuple[Rows, Line | None]:
    """The rows, and any line of words that has further rows after it.

    Words may follow the table, or a page of it: `pages` are the lines where its heading comes again.
    """
    data: Rows = {}
    width = 0
    usual_words = 0  # the cells of the first row that are words, such as a station's name
    footer: Line | None = None  # the first line of words after the rows
    for line in body:
        row = rows.split(line.text, delimiter)
        words = sum(cells.is_word(cell.text) for cell in row)
        values = sum(bool(cell.text) for cell in row) - words  # numbers, and marks for missing ones
        if not data:
            usual_words = words
        has_few_words = words <= usual_words
        if footer and has_few_words and values and any(footer.number < page <= line.number for page in pages):
            footer = None  # the rows go on, on a new page
        is_text = not values or words > usual_words + max(1, values - 1) or _PROSE.match(line.text)
        if footer:
            if not is_text and _could_be_a_row(row, width, has_few_words):
                return data, footer
        elif data and is_text and not (len(row) == width and cells.is_number(row[0].text)):
            footer = line  # but a whole row with a damaged cell is kept, to be refused by its line
        else:
            data[line.number] = row
            width = max(width, len(row))
    return data, None


def _could_be_a_row(row: list[Cell], width: int, has_few_words: bool) -> bool:
    numbers = sum(cells.is_number(cell.text) for cell in row)
    return numbers >= min(2, width) and (has_few_words or cells.is_number(row[0].text))


def damaged_rows(lines: list[Line], delimiter: str) -> Rows:
    """Of the lines between a header and the first sound row, those that were meant as rows."""

    def is_value(text: str) -> bool:
        return bool(re.search(r"\d\W*$", text)) or (text not in ("", "-") and cells.is_missing(text))

    split = {line.number: rows.split(line.text, delimiter) for line in lines if not line.is_comment}
    return {
        number: row
        for number, row in split.items()
        if any(is_value(cell.text) for cell in row) and not rows.has_unit(row)
    }


def without_count(data: Rows) -> Rows:
    """Fortran programs put a line first that counts the rows or the layers, and may hold other values."""
    first, *rest = data
    texts = [cell.text for cell in data[first]]
    counts = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 7]
    if 0 in counts or max(counts, default=0) not in (len(rest), len(rest) - 1):
        return data
    is_shorter = all(len(texts) < len(data[number]) for number in rest)
    has_decimals = any("." in cell.text for number in rest for cell in data[number])
    if (counts and is_shorter) or (len(counts) == len(texts) and has_decimals):
        return {number: data[number] for number in rest}
    return data
