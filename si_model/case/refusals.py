"""The wording of refusals."""

import difflib

from pydantic import ValidationError

from si_model.case.keys import KEYS
from si_model.case.tables import Tables


def unknown(key: str) -> str:
    same_name = [known for known in KEYS if known.split(".")[1] == key.split(".")[-1]]
    candidates = same_name or (KEYS if "." in key else [*Tables.model_fields, *KEYS])
    return f"unknown key {key}; did you mean {difflib.get_close_matches(key, candidates, 1, 0)[0]}?"


def explain(error: ValidationError) -> str:
    """The first of pydantic's complaints as one plain sentence."""
    first = error.errors()[0]
    path = [
        part
        for part in first["loc"]
        if isinstance(part, str) and part not in ("number", "inline", "list", "object")
    ]
    key = ".".join(path[:2] + [part for part in path[2:] if part != "name"]) or "the case"
    if places := [part + 1 for part in first["loc"] if isinstance(part, int)]:
        key += f", value {places[0]}" if len(places) == 1 else ", row {}, column {}".format(*places)
    if first["type"] == "extra_forbidden":
        return unknown(key) if len(path) <= 2 else f"unknown key {key}"
    if first["type"] == "missing":
        return f"{key} is missing"
    if first["type"] == "model_type":
        return f"{key} should be a table, [{key}]"
    reason = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
    value = first["input"]
    shown = f" = {value!r:.60}" if isinstance(value, str | int | float) else ""
    return f"{key}{shown}: {reason}"
