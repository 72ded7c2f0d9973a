"""The wording of refusals. pydantic finds the faults, but none of its own text is shown."""

import difflib
from typing import Any

from pydantic import ValidationError

from si_model.core.case.keys import KEYS, keys_of
from si_model.core.case.tables import Tables

_NEAR = 0.7  # the least likeness of a name that is suggested, from 0 to 1
_FORMS = ("number", "inline", "list", "object")  # the tags of `values.either`, which are no keys

# By the start of pydantic's type of error. The fields are filled from the error's context.
_COMPLAINTS = {
    "value_error": "{error}",
    "greater_than_equal": "should be at least {ge:.10g}",
    "greater_than": "should be above {gt:.10g}",
    "less_than_equal": "should be at most {le:.10g}",
    "less_than": "should be below {lt:.10g}",
    "multiple_of": "should be an even number",
    "finite_number": "should be a finite number",
    "too_long": "is past the limit of {max_length} entries; shorten it",
    "too_short": "should not be empty",
    "string_too_short": "should not be empty",
    "string_unicode": "should be text in UTF-8",
    "int_": "should be a whole number",
    "float_": "should be a number",
    "bool_": "should be true or false",
    "string_": "should be text",
    "tuple_": "should be a list",
}


def unknown(key: str) -> str:
    """The refusal of a key, with a suggestion if a known key is near."""
    table, _, name = key.rpartition(".")
    tables = [] if table else difflib.get_close_matches(name, Tables.model_fields, 1, _NEAR)
    same_name = [known for known in KEYS if known.split(".")[1] == name]
    near = tables or difflib.get_close_matches(key, same_name, 1, 0)
    for candidates in (keys_of(table), KEYS):
        names = {known.split(".")[1]: known for known in reversed(candidates)}
        near += [names[match] for match in difflib.get_close_matches(name, names, 1, _NEAR)]
    if near:
        return f"unknown key {key}; did you mean {near[0]}?"
    if table in Tables.model_fields:
        own = (known.split(".")[1] for known in keys_of(table))
        return f"unknown key {key}; [{table}] takes {', '.join(own)}"
    return f"unknown key {key}; the tables are {', '.join(Tables.model_fields)}"


def explain(error: ValidationError) -> str:
    """The first of pydantic's complaints as one plain sentence."""
    first = error.errors()[0]
    path = [part for part in first["loc"] if isinstance(part, str) and part not in _FORMS]
    key = ".".join(path[:2] + [part for part in path[2:] if part != "name"]) or "the case"
    if places := [part + 1 for part in first["loc"] if isinstance(part, int)]:
        key += f", value {places[0]}" if len(places) == 1 else ", row {}, column {}".format(*places)
    if first["type"] == "extra_forbidden":
        return unknown(key) if len(path) <= 2 else f"unknown key {key}; remove it"
    if first["type"] == "missing":
        return f"{key} is missing; add it"
    if first["type"] == "model_type":
        return f"{key} should be a table, [{key}]"
    value = first["input"]
    shown = f" = {value!r:.60}" if isinstance(value, str | int | float) else ""
    return f"{key}{shown}: {_complaint(first)}"


def _complaint(fault: Any) -> str:
    if fault["type"] == "form":  # the message is that of `values.either`
        return fault["msg"]
    for kind, words in _COMPLAINTS.items():
        if fault["type"].startswith(kind):
            return words.format(**fault.get("ctx", {}))
    return "is not a value that this key takes"
