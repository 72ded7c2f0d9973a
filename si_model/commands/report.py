"""What every report is made of: plain values, tables and paragraphs."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from si_model.support.words import one_line

if TYPE_CHECKING:
    import xarray as xr


_STAMP = ("Conventions", "title", "source", "history", "si_model_format", "si_model_kind", "case")
_FIELD_DIMENSIONS = {"time", "step", "level", "half_level", "x"}


class Report(NamedTuple):
    """What the command line prints. The results of `check` and `smooth` carry theirs in their `encoding`."""

    data: dict[str, Any]
    text: str
    ending: str = ""  # which comes after any caveats


def separate_figures(result: xr.Dataset) -> list[str]:
    """The sentences on the strongest updraught and the steepest slope, which are no part of the verdict."""
    return [result.attrs[name] for name in ("updraught", "steep_ground") if name in result.attrs]


def plain(value: Any) -> Any:
    """Python's own types, with None for what was not computed."""
    if isinstance(value, list):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def data_of(result: xr.Dataset, *more: str) -> dict[str, Any]:
    """A result for JSON: its figures and words, and of its fields and profiles those named in `more`."""
    data = {name: np.asarray(value).item() for name, value in result.attrs.items() if name not in _STAMP}
    for name, variable in result.variables.items():
        if name in more or not _FIELD_DIMENSIONS.intersection(variable.dims):
            data[str(name)] = plain(variable.values.tolist())
    return data


def take_records(data: dict[str, Any], result: xr.Dataset, dimension: str) -> list[dict[str, Any]]:
    """Take the lists on one dimension out of a result's `data`, as one object for each place along it."""
    names = [str(name) for name, variable in result.variables.items() if variable.dims == (dimension,)]
    keys = [name.removeprefix(f"{dimension}_") for name in names]
    return [dict(zip(keys, row, strict=True)) for row in zip(*map(data.pop, names), strict=True)]


def tabulated(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rows = [list(map(one_line, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def joined(*parts: str) -> str:
    """Tables as they are, and paragraphs wrapped."""
    return "\n\n".join(part if "\n" in part else _wrapped(part) for part in parts if part)


def _wrapped(paragraph: str) -> str:
    """A command in backticks is kept on one line, so that it can be pasted, and so is "key = value"."""
    held = re.sub(r"`[^`]*`| = ", lambda whole: whole[0].replace(" ", "\xa0"), paragraph)
    return textwrap.fill(held, 100, break_long_words=False, break_on_hyphens=False).replace("\xa0", " ")


def shown(value: float | None, form: str = ".7f") -> str:
    return "-" if value is None or math.isnan(value) else format(value, form if abs(value) < 1e5 else ".6g")
