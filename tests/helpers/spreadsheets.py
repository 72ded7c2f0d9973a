"""One table, written in the many ways that people save it."""

from hypothesis import strategies as st

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
# A delimiter (None is fixed width) and a decimal mark.
DIALECTS = [
    (",", "."),
    (", ", "."),
    ("\t", "."),
    ("\t", ","),
    (";", "."),
    (";", ","),
    (" ", "."),
    (None, "."),
]
TITLES = ["", "Station Bâle, 12 June", "# written by a script", "Set 3 of the 2024 tests\n"]


@st.composite
def encoded(draw, text):
    return text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"]))).encode(
        draw(st.sampled_from(ENCODINGS))
    )


@st.composite
def saved(draw, columns):
    """The bytes of a table. `columns` maps (name, unit) to cells: a number's text, or None if missing."""
    delimiter, decimal = draw(st.sampled_from(DIALECTS))
    blank = draw(st.sampled_from(["-", "NaN", "-9999", "#N/A"] + [""] * (delimiter != " ")))
    style = draw(st.sampled_from(["{} [{}]", "{} ({})", "{}_{}", "{}[{}]"]))
    letters = draw(st.sampled_from([str, str.upper, str.lower]))
    table = [
        [letters(style.format(name, unit) if unit else name)]
        + [blank if cell is None else cell.replace(".", decimal) for cell in cells]
        for (name, unit), cells in draw(st.permutations(list(columns.items())))
    ]
    header, *rows = zip(*table, strict=True)
    lines = [
        delimiter.join(row) if delimiter else "".join(cell.rjust(22) for cell in row)
        for row in [header, *rows[:: draw(st.sampled_from([1, -1]))]]
    ]
    for place in draw(st.lists(st.integers(1, len(lines)), max_size=2)):
        lines.insert(place, "")
    text = "\n".join([draw(st.sampled_from(TITLES)), *lines]) + draw(st.sampled_from(["", "\n", "\n\n"]))
    return draw(encoded(text))
