"""The lines of a namelist that WRF cannot read."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Any

from si_model.files.formats.namelist import Namelist
from si_model.support.words import one_line
from si_model.wrf.check.stops import Stop
from si_model.wrf.namelist_lines import fixed_step
from si_model.wrf.run.registry import GROUPS, SETTINGS, as_text

LIKENESS = 0.8  # from which an unknown name is a misspelling, since the registry has each real one so near


def typing_errors(namelist: Namelist) -> Iterator[Stop]:
    for group in filter(GROUPS.__contains__, namelist.unclosed):
        yield Stop(
            f"&{group}", None, f"WRF cannot read &{group}, because it has no closing /. Add that line."
        )
    for name in namelist.lines:
        for complaint in _complaints(namelist, name):
            yield Stop(name, None, one_line(f"WRF cannot read {name:.60}, because {complaint}"))


def unreadable_values(namelist: Namelist, name: str) -> list[Any]:
    """Those that mean nothing as the setting's type. A whole number with a point still has a meaning."""
    kinds = (bool,) if SETTINGS[name].type == "logical" else (int, float)
    return [value for value in namelist.typed(name).values() if type(value) not in kinds]


def _complaints(namelist: Namelist, name: str) -> Iterator[str]:
    groups = [group for group in namelist.groups_of(name) if group in GROUPS]
    if not groups:
        return
    if name not in SETTINGS:
        for near in difflib.get_close_matches(name, SETTINGS, 1, LIKENESS):
            yield f"it has no setting of that name. Did you mean {near}?"
        return
    setting = SETTINGS[name]
    yield from (
        f"it stands in &{one}. Move it to &{setting.group}." for one in groups if one != setting.group
    )
    entries = namelist.entries(name)
    if wrong := unreadable_values(namelist, name):
        wanted = {"logical": ".true. or .false.", "integer": "a whole number"}.get(setting.type, "a number")
        yield f"it takes {wanted} in the place of {as_text(wrong[0]) or 'text in quotes':.40}; correct that."
    elif setting.type == "integer" and float in map(type, namelist.typed(name).values()):
        yield f"it takes whole numbers, with no point. Type {_whole(name, entries)},"
    if len(entries) > 1 and not setting.is_list:
        yield f"it takes one value, and not a list. Type {name} = {as_text(entries[0]):.40},"


def _whole(name: str, entries: list[float | str | None]) -> str:
    """The line with whole numbers. A step keeps its length, by a fraction."""
    first = entries[0]
    lines: Mapping[str, Any] = {name: [round(one) if isinstance(one, float) else one for one in entries]}
    if isinstance(first, float) and first > 0 and not first.is_integer() and name == "time_step":
        lines = fixed_step(first)
    elif f"{name}_den" in SETTINGS and any(isinstance(one, float) and one % 1 for one in entries):
        hundredths = [round(100 * one) if isinstance(one, float) and one > 0 else -1 for one in entries]
        lines = {name: hundredths, f"{name}_den": [100 if one > 0 else 0 for one in hundredths]}
    return ", ".join(f"{own} = {as_text(values)}" for own, values in lines.items())
