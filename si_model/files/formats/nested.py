"""Named lists of numbers in TOML and JSON, at any depth."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from si_model.core.case import limits
from si_model.files.tables.identifying import NoTable, UnknownColumns, as_named, field, identify, listed
from si_model.files.tables.names import Named, Names
from si_model.files.tables.text import parse_toml, refuse_size
from si_model.support.errors import InputError


def is_json(text: str) -> bool:
    return bool(re.match(r"""\s*(?:\{|\[\s*[{\[]\s*["\d-])""", text))


def is_toml(text: str) -> bool:
    return bool(re.search(r"""^[ \t]*[\w."']+[ \t]*=[ \t]*\[""", text[: limits.TABLE_BYTES], re.M))


def read_sets(text: str, forms: Sequence[Names]) -> list[Named]:
    """Every table that holds one of `forms`, labelled by where it is. A list of records counts as a table."""
    sets = []
    seen: set[str] = set()
    for place, table in _tables(_parse_json(text) if is_json(text) else parse_toml(text)):
        lists = [name for name, values in table.items() if isinstance(values, list)]
        seen.update(lists)
        fields = [field(name) for name in lists]
        if found := identify(fields, forms):
            values = {}
            for n, name in enumerate(lists):
                try:
                    values[n] = _numbers(name, table[name])
                except InputError:
                    if n in found.places.values():
                        raise
            count = next((value for name, value in table.items() if name.lower() == "nlev"), None)
            size = len(values[next(iter(found.places.values()))])
            if count is not None and str(count) != str(size - 1):
                raise InputError(f"nlev = {count!r}, but there are {size} half levels")
            sets.append(as_named(fields, values, found)._replace(label=place))
    if not seen:
        raise NoTable("its numbers are in no named lists, and in no list of records")
    if not sets:
        raise UnknownColumns(f"its lists are named {listed(sorted(seen))}")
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
        else:
            records = list(map(_flat, item))
            yield place, {name: [record.get(name) for record in records] for name in records[0]}
            inner = [(str(number), row) for number, row in enumerate(item, 1) if _has_lists(row)]
        queue += [
            (f"{place}.{name}".lstrip("."), value)
            for name, value in inner
            if isinstance(value, list | Mapping)
        ]


def _has_lists(record: Mapping[str, Any]) -> bool:
    return any(
        isinstance(value, list) or (isinstance(value, Mapping) and _has_lists(value))
        for value in record.values()
    )


def _flat(record: Mapping[str, Any]) -> dict[str, Any]:
    """A record's single values, with those of the records within it, such as a location's coordinates."""
    flat = {name: value for name, value in record.items() if not isinstance(value, list | Mapping)}
    for outer, inner in record.items():
        for name, value in inner.items() if isinstance(inner, Mapping) else ():
            if not isinstance(value, list | Mapping):
                flat[f"{outer}.{name}" if name in flat else name] = value
    return flat


def _numbers(name: str, values: list[Any]) -> Any:
    with suppress(ValueError):  # some programs quote their numbers
        values = [float(value) if isinstance(value, str) else value for value in values]
    if not all(value is None or (type(value) in (int, float) and not abs(value) > 1e300) for value in values):
        raise InputError(f"the list {name} holds something other than a finite number; correct it")
    return np.array([math.nan if value is None else value for value in values], float)
