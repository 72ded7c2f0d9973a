"""Soundings in the fixed layouts of archives and idealised models."""

import re
from collections.abc import Sequence

import numpy as np

from si_model.files.tables import cells
from si_model.files.tables.identifying import NoTable
from si_model.files.tables.names import Named, Names
from si_model.files.tables.table import find_table
from si_model.support.errors import InputError

_IGRA = re.compile(r"#([A-Z0-9]{11}) (\d{4}) (\d\d) (\d\d) (\d\d) +\d+ +(\d+)")
_SPC_HEADER = "pressure[hPa],height,temperature[C],dewpoint,direction,speed"


def read_igra(text: str) -> list[Named]:
    """IGRA 2: a # line starts each sounding, and the columns are fixed."""
    if not _IGRA.match(text.lstrip()):
        return []
    parts: list[tuple[re.Match[str], int, list[tuple[int, ...]]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if header := _IGRA.match(line.lstrip()):
            parts.append((header, number, []))
        elif line.strip():
            try:
                if not re.match(r"[123][012] [ \d-]{5} [ \d-]{6}[ AB][ \d-]{5}[ AB][ \d-]{4}\d", line):
                    raise ValueError
                wind = (int(line[first : first + 5].strip() or -9999) for first in (40, 46))
                parts[-1][2].append((number, int(line[9:15]), int(line[22:27]), *wind))
            except ValueError:
                raise NoTable(
                    f"line {number} is not a row of IGRA 2's sounding data, with pressure in columns 10 to "
                    "15 and temperature in 23 to 27"
                ) from None
    soundings = []
    for header, number, rows in parts:
        if len(rows) != int(header[6]):
            raise InputError(
                f"line {number}: the sounding has {len(rows)} of its {header[6]} rows; fetch the file again"
            )
        table = np.array(rows, float).reshape(-1, 5)
        lines, pressure, tenths, direction, speed = np.where(table < -8000, np.nan, table).T
        columns = {
            "pressure": pressure,
            "temperature": tenths / 10,
            "direction": direction,
            "speed": speed / 10,
        }
        units: dict[str, str | None] = {"pressure": "Pa", "temperature": "C", "speed": "m/s"}
        label = "{} {}-{}-{} {}Z".format(*header.groups())
        soundings.append(Named(columns, units, lines.astype(int).tolist(), label))
    return soundings


def read_spc(text: str, forms: Sequence[Names]) -> list[Named]:
    """Fixed columns between %RAW% and %END%, under a title. The wind is in knots."""
    soundings, end = [], 0
    for found in re.finditer(r"%RAW%(.*?)(?:%END%|(?=%TITLE%|%RAW%)|\Z)", text, re.I | re.S):
        before, end = text[end : found.start()], found.end()
        title = re.search(r"%TITLE%\s*(.*)", before, re.I)
        heading = before if re.search(r"\bTEMP\b", before, re.I) else "\n" * before.count("\n") + _SPC_HEADER
        earlier = "\n" * text.count("\n", 0, found.start() - len(before)) if len(text) < 1e6 else ""
        start = re.search(r"%TITLE%", heading, re.I)
        heading = (
            "\n" * heading.count("\n", 0, start.start()) + heading[start.start() :] if start else heading
        )
        table = find_table(earlier + heading + found[1], forms)
        if "0" in table.columns:
            raise NoTable("the rows after %RAW% are not the six columns of an SPC sounding")
        table.units["speed"] = table.units.get("speed") or "kt"
        soundings.append(table._replace(label=" ".join(title[1].split())[:40] if title else ""))
    return soundings


def read_input_sounding(text: str) -> list[Named]:
    """WRF's, CM1's and ERF's: surface pressure (hPa), θ and vapour, then rows of z, θ, vapour, u and v."""
    split = [
        (number, re.sub(r"[#!].*", "", line).replace(",", " ").split())
        for number, line in enumerate(cells.with_plain_minus(text[: 2**22]).split("\n"), 1)
    ]
    rows = [(number, row) for number, row in split if row]
    if (
        len(rows) < 2
        or [len(row) for _, row in rows[:2]] != [3, 5]
        or not all(map(cells.is_number, rows[0][1] + rows[1][1]))
    ):
        return []
    for number, row in rows[1:]:
        if len(row) != 5:
            raise NoTable(
                f"line {number}: {len(row)} cells, where an input_sounding has z, θ, vapour, u and v"
            )
    lines = [number for number, _ in rows]
    padded = [(row + ["-"] * 2)[:5] for _, row in rows]  # the surface's row has no wind
    first, theta, u, v = (
        np.array(cells.numbers([row[n] for row in padded], lines, ["0.0"])) for n in (0, 1, 3, 4)
    )
    kept = slice(int(first[1] <= 0), None)  # the row at z = 0 may be there or not
    columns = {"height": np.r_[0, first[1:]], "theta": theta, "u": u, "v": v}
    columns = {name: values[kept] for name, values in columns.items()} | {"surface": first[:1]}
    return [Named(columns, {"height": "m", "theta": "K", "surface": "hPa", "u": "m/s"}, lines[kept])]
