"""Named lists of numbers in TOML and JSON, at any depth."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from si_model.case import limits
from si_model.errors import InputError
from si_model.readers.tables.identifying import NoTable, UnknownColumns, as_named, field, identify, listed
from si_model.readers.tables.names import Named, Names
from si_model.readers.tables.text import parse_toml, refuse_size


def is_json(text: str) -> bool:
    return bool(re.match(r"""\s*(?:\{|\[\s*[{\[]\s*["\d-])""", text))


def is_toml(text: str) -> bool:
    return bool(re.search(r"""^[ \t]*[\w."']+[ \t]*=[ \t]*\[""", text[: limits.TABLE_BYTES], re.M))


def read_sets(text: str, forms: Sequence[Names]) -> list[Named]:
    """Every table that holds one of `forms`, labelled by where it is. A list of records counts as a table."""
    sets, seen = [], set()
    for place, table in _tables(_parse_json(text) if is_json(text) else parse_toml(text)):
        lists = [name for name, values in table.items() if isinstance(values, list)]
        seen.update(lists)
        fields = [field(name) for name in lists]
        if found := identify(fields, forms):
            values = {}
            for n, name in enumerate(lists):
                with suppress(*[InputError] * (n not in found.places.values())):
                    values[n] = _numbers(name, table[name])
            count = next((value for name, value in table.items() if name.lower() == "nlev"), None)
            size = len(values[next(iter(found.places.values()))])
            if count is not None and str(count) != str(size - 1):
                raise InputError(f"nlev = {count!r}, but there are {size} half levels")
            sets.append(as_named(fields, values, found)._replace(label=place))
    if not sets:
        raise (
            UnknownColumns(f"its lists are named {listed(sorted(seen))}")
            if seen
            else NoTable("it holds no named lists")
        )
    return sets


def _parse_json(text: str) -> Any:
    refuse_size(len(text))
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None


def _tables(whole: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    queue = [("", whole)]
    for place, item in queue:  # grows as it goes
        if isinstance(item, Mapping):
            yield place, item
            inner = list(item.items())
        elif not isinstance(item, list) or not item or not all(isinstance(row, Mapping) for row in item):
            continue
        elif any(isinstance(value, list | Mapping) for value in item[0].values()):
            inner = [(str(number), row) for number, row in enumerate(item, 1)]
        else:
            yield place, {name: [row.get(name) for row in item] for name in item[0]}
            continue
        queue += [
            (f"{place}.{name}".lstrip("."), value)
            for name, value in inner
            if isinstance(value, list | Mapping)
        ]


def _numbers(name: str, values: list[Any]) -> Any:
    with suppress(ValueError):  # some programs quote their numbers
        values = [float(value) if isinstance(value, str) else value for value in values]
    if not all(value is None or (type(value) in (int, float) and not abs(value) > 1e300) for value in values):
        raise InputError(f"the list {name} holds something other than a finite number; correct it")
    return np.array([math.nan if value is None else value for value in values], float)
