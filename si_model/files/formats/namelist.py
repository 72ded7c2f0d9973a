"""Values that are assigned by name in a Fortran namelist, read as a Fortran program reads them.

The text is only cut into groups and assignments here. f90nml parses each assignment that is asked for, so a
template's placeholder spoils no other name.
"""

import copy
import functools
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from si_model.core.case import limits
from si_model.files.tables.text import refuse_size
from si_model.support.errors import InputError, warn

GROUP = re.compile(r"^[ \t]*[&$]([a-z]\w*)", re.I | re.M | re.A)
_NEXT_ON_LINE = re.compile(r"[ \t]*[&$]([a-z]\w*)", re.I | re.A)
_NAME = re.compile(r"(?<![\w%])([a-z]\w*)\s*(?:\([^()=]*\)\s*)?=", re.I | re.A)
# The start of any assignment, which may be to a part of a derived type.
_HEAD = re.compile(r"(?<![\w%])([a-z]\w*)\s*(?:\([^()=]*\)\s*)?(%[\w%(),: ]{1,200})?=", re.I | re.A)
# Within a group: a string or a script's variable, a comment, or what ends the group.
_TOKEN = re.compile(
    r"""(?P<text>'[^'\n]*'|"[^"\n]*"|'[^'=]*')"""
    r"|(?P<variable>(?<=[=,])[ \t]*\$(?!end\b)[{(]?\w+[})]?)"
    r"|(?P<comment>[!#].*)|(?P<next>^(?=[ \t]*[&$](?!end\b)[a-z]))|/|[&$](?:end\b)?|\Z",
    re.I | re.M,
)
_VALUE = re.compile(r"'[^']*'|\{\{[^{}']*\}\}|[^\s,']+")
# What a list may hold without quotes: a number or a logical, perhaps after a repeat count.
_BARE = re.compile(r"(?:\d+\*)?(?:[-+.\d][-+.\ded]*|\.[tf]\w*\.?|true|false|t|f)?", re.I)


class _Decimal(float):
    """A number that Fortran would not read into an integer."""


class Namelist:
    def __init__(self, text: str) -> None:
        refuse_size(len(text))
        text = text.replace("\xa0", " ").replace("−", "-")
        self._bodies: dict[str, str] = {}
        self._groups: dict[str, list[str]] = {}  # of each name
        self._ignored: dict[str, str] = {}  # where a name is set to no effect
        self.unfinished: str | None = None  # the group in which the text ends
        for group, body in _groups(text) if GROUP.search(text) else _assignments(text):
            if body is None:
                self.unfinished = group
                continue
            names = dict.fromkeys(name.lower() for name in _NAME.findall(body))
            if not group or group in self._bodies:
                place = f"in a second &{group}" if group else "outside any group"
                self._ignored |= dict.fromkeys(names, place)
                continue
            self._bodies[group] = body
            for name in names:
                self._groups.setdefault(name, []).append(group)
        self.names = list(self._groups)
        self.groups = list(self._bodies)
        self._replaced: dict[str, str] = {}  # the values that take the place of a name's own

    def __contains__(self, name: str) -> bool:
        if place := self._ignored.pop(name.lower(), None):
            warn(f"{name.upper()} is set {place}, which the model does not read; that value is not used")
        return name.lower() in self._groups

    def replacing(self, lines: Mapping[str, tuple[str, str]]) -> "Namelist":
        """A copy in which each of these names has only this line: its group, and its values as text."""
        changed = copy.copy(self)
        changed._groups = self._groups | {name: [group.upper()] for name, (group, _) in lines.items()}
        changed._replaced = self._replaced | {name: values for name, (_, values) in lines.items()}
        changed.names = list(changed._groups)
        return changed

    def groups_of(self, name: str) -> list[str]:
        return [group.lower() for group in self._groups.get(name, [])]

    def has_decimals(self, name: str) -> bool:
        """Whether any value of the name is written with a point or an exponent."""
        assigned = (self._assigned_in(group, name, 1) for group in self._groups.get(name, []))
        return any(type(value) is _Decimal for entries in assigned for value in entries.values())

    def refuse_if_cut(self) -> None:
        if self.unfinished:
            raise InputError(
                f"the group &{self.unfinished.lower():.40} has no end, so the file is probably cut short; "
                "copy it again, or end the group with /"
            )

    def value(self, name: str) -> float | None:
        """A number, or the first of a list; a logical is 1 or 0."""
        return self.values(name)[0] if name in self else None

    def values(self, name: str, first: int = 1) -> list[float]:
        """A list whose subscripts start from `first`.

        If it is given from 1 rather than 0, the first is zero.
        """
        if name not in self:
            raise InputError(f"the namelist has no {name.upper()}; add it")
        groups = self._groups[name.lower()]
        *others, last = (self._values_in(group, name.lower(), first) for group in groups)
        if any(other != last for other in others):
            warn(f"{name.upper()} differs between &{' and &'.join(groups)}; the last is used")
        return last

    def entries(self, name: str) -> list[float | str | None]:
        """A list as a program would hold it: None where nothing is assigned, and text for what is no number.

        A later assignment overwrites an earlier one value by value.
        """
        entries: dict[int, float | str] = {}
        for group in self._groups[name.lower()] if name in self else []:
            entries |= self._assigned_in(group, name.lower(), 1)
        values = (entries.get(place) for place in range(1, max(entries, default=0) + 1))
        return [float(value) if isinstance(value, float) else value for value in values]

    def lists(self) -> list[str]:
        """The names that are given three or more numbers, not all the same."""
        return [
            name
            for name in self.names
            if len(numbers := [value for value in self.entries(name) if isinstance(value, float)]) >= 3
            and len(set(numbers)) > 1
        ]

    def _assigned_in(self, group: str, name: str, first: int) -> dict[int, float | str]:
        if name in self._replaced:
            return _assigned(name, f"{name}=", self._replaced[name], first)
        body = self._bodies[group]
        heads = list(_HEAD.finditer(body))
        entries: dict[int, float | str] = {}
        for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(body)], strict=True):
            if head[1].lower() == name and not head[2]:
                entries |= _assigned(name, head[0], body[head.end() : end], first)
        return entries

    def _values_in(self, group: str, name: str, first: int) -> list[float]:
        entries = self._assigned_in(group, name, first)
        start = min(entries, default=first)
        values = [entries.get(place) for place in range(start, max(entries, default=start) + 1)]
        numbers = [float(value) for value in values if isinstance(value, float)]
        if start not in (first, 1) or len(numbers) < len(values):
            raise InputError(
                f"{name.upper()} has a gap, more values than its range, or a value that is not a number; "
                "correct it"
            )
        return [0.0] * (start - first) + numbers


@functools.lru_cache(1024)
def _assigned(name: str, head: str, values: str, first: int) -> dict[int, float | str]:
    """What one assignment gives each place of a list whose subscripts start from `first`."""
    import f90nml

    def quoted(value: re.Match[str]) -> str:
        return value[0] if value[0].startswith("'") or _BARE.fullmatch(value[0]) else f"'{value[0]}'"

    _refuse_large(head + values)
    parser = f90nml.Parser()
    parser.default_start_index = first
    has_range = re.search(r":\s*\d", head)  # f90nml only warns of values that overrun it
    # Compilers let A(0) = … run on into the next elements; f90nml needs the range left open.
    text = re.sub(r"\(\s*([+-]?\d+)\s*\)", r"(\1:)", head) + _VALUE.sub(quoted, values)
    text = re.sub(r"[^\S\n]", " ", text)  # f90nml 1.4 never returns from a space that is not ASCII's
    try:
        with warnings.catch_warnings(action="error" if has_range else "ignore"):
            parsed = parser.reads(f"&group\n{text}\n/\n")["group"]
        given = parsed[name]
        start = parsed.start_index.get(name, [None])[0]
    except Exception:  # f90nml reports bad syntax by many kinds of exception
        return {first: values.strip(" ,\n")}
    listed = given if isinstance(given, list) else [given]
    places = enumerate(listed, first if start is None else start)
    return {place: _entry(value) for place, value in places if value is not None}


def _entry(value: Any) -> float | str:
    if not isinstance(value, int | float) or not abs(value) < 1e300:
        return str(value)
    return _Decimal(value) if isinstance(value, float) else float(value)


def _groups(text: str) -> Iterator[tuple[str, str | None]]:
    """Each group's name and its body without comments and strings; and the text between, without a name.

    If the text ends inside a group, that group's name comes once more, with None.
    """
    at = 0
    while start := _NEXT_ON_LINE.match(text, at) or GROUP.search(text, at):
        yield "", re.sub(r"[!#].*", "", text[at : start.start()])
        at, parts = start.end(), []
        if start[1].lower() == "end":
            continue
        for token in _TOKEN.finditer(text, at):
            parts.append(text[at : token.start()])
            at = token.end()
            if token.lastgroup == "text":
                parts.append("''")
            elif token.lastgroup == "variable":
                parts.append(f" '{token[0].strip()}'")
            elif token.lastgroup != "comment":
                break
        yield start[1].upper(), "".join(parts)
        if not token[0] and token.lastgroup != "next":
            yield start[1].upper(), None
    yield "", re.sub(r"[!#].*", "", text[at:])


def _assignments(text: str) -> Iterator[tuple[str, str]]:
    """In text without groups, such as CDO's, each assignment is taken as one."""
    for part in re.split(r"^(?=[ \t]*\w+[ \t]*=)", re.sub(r"[!#].*", "", text), flags=re.M):
        if found := _NAME.search(part):
            yield found[1].upper(), part


def _refuse_large(body: str) -> None:
    """Subscripts and repeat counts are expanded in memory."""
    extents = (
        math.prod(float(digits) + 1 for digits in re.findall(r"\d+", subscripts))
        for subscripts in re.findall(r"\([^()=]*\)(?:\s*%\s*\w+\s*\([^()=]*\))*", body)
    )
    repeats = sum(map(float, re.findall(r"(?<!\d)(\d+)\s*\*", body)))
    if (
        max(extents, default=0) > 1e6
        or repeats + len(re.findall(r"[^\s,=]+|,", body)) > 5 * limits.TABLE_ROWS
    ):
        raise InputError(f"a list is far longer than the limit of {limits.LEVELS} levels; correct it")
