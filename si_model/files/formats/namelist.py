"""Values that are assigned by name in a Fortran namelist, read as a Fortran program reads them.

f90nml parses each assignment that is asked for. The text is cut into groups and assignments here, because
f90nml drops a group after an unclosed one in silence, and fails on a whole file for one placeholder.
"""

import copy
import functools
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from si_model.core.case import limits
from si_model.files.tables.text import refuse_size
from si_model.support.errors import InputError, warn

GROUP = re.compile(r"^[ \t]*[&$]([a-z]\w*)", re.I | re.M | re.A)
_NEXT_ON_LINE = re.compile(r"[ \t]*[&$]([a-z]\w*)", re.I | re.A)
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
_BARE = re.compile(
    r"(?:\d+\*)?(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+|[-+]\d+)?|\.[tf]\w*\.?|true|false|t|f)?", re.I
)


class Line(NamedTuple):
    group: str
    head: str  # the name, any subscript, and the sign
    values: str


class Namelist:
    """Names and groups are in lower case."""

    def __init__(self, text: str) -> None:
        refuse_size(len(text))
        text = text.replace("\xa0", " ").replace("−", "-")
        self.lines: dict[str, list[Line]] = {}  # by name
        self.groups: list[str] = []
        self.unclosed: list[str] = []  # the groups that the next one follows with no / between
        self._unfinished = ""  # the group in which the text ends
        self._ignored: dict[str, str] = {}  # where a name is set to no effect
        # CDO's files have assignments without any group.
        for group, body in self._parts(text if GROUP.search(text) else f"&none\n{text}\n/"):
            heads = list(_HEAD.finditer(body))
            if not group or group in self.groups:
                place = f"in a second &{group.upper()}" if group else "outside any group"
                self._ignored |= {head[1].lower(): place for head in heads}
                continue
            self.groups.append(group)
            for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(body)], strict=False):
                if not head[2]:
                    self.lines.setdefault(head[1].lower(), []).append(
                        Line(group, head[0], body[head.end() : end])
                    )

    def _parts(self, text: str) -> Iterator[tuple[str, str]]:
        """Each group's name and its body without comments and strings; and the text between, with no name."""
        at = 0
        while start := _NEXT_ON_LINE.match(text, at) or GROUP.search(text, at):
            yield "", re.sub(r"[!#].*", "", text[at : start.start()])
            at = start.end()
            group = start[1].lower()
            if group == "end":
                continue
            body = []
            for token in _TOKEN.finditer(text, at):
                body.append(text[at : token.start()])
                at = token.end()
                if token.lastgroup == "text":
                    body.append("''")
                elif token.lastgroup == "variable":
                    body.append(f" '{token[0].strip()}'")
                elif token.lastgroup != "comment":
                    break
            if token.lastgroup == "next":
                self.unclosed.append(group)
            elif not token[0]:
                self._unfinished = group
            yield group, "".join(body)
        yield "", re.sub(r"[!#].*", "", text[at:])

    def __contains__(self, name: str) -> bool:
        if place := self._ignored.pop(name.lower(), None):
            warn(f"{name.upper()} is set {place}, which the model does not read; that value is not used")
        return bool(self.lines.get(name.lower()))

    def replacing(self, lines: Mapping[str, list[Line]]) -> "Namelist":
        """A copy in which each of these names has only these lines."""
        changed = copy.copy(self)
        changed.lines = self.lines | dict(lines)
        return changed

    def refuse_if_cut(self) -> None:
        if self._unfinished:
            raise InputError(
                f"the group &{self._unfinished:.40} has no end, so the file is probably cut short; copy it "
                "again, or end the group with /"
            )

    def typed(self, name: str, first: int = 1) -> dict[int, Any]:
        """Each place's bool, int or float, or else its text. A later line overwrites value by value."""
        entries: dict[int, Any] = {}
        for line in self.lines[name.lower()] if name in self else []:
            entries |= _assigned(name.lower(), line.head, line.values, first)
        return entries

    def entries(self, name: str) -> list[float | str | None]:
        """A list as a program would hold it, with None where nothing is assigned. A logical is 1 or 0."""
        typed = self.typed(name)
        values = (typed.get(place) for place in range(1, max(typed, default=0) + 1))
        return [float(value) if isinstance(value, int) else value for value in values]

    def values(self, name: str, first: int = 1) -> list[float]:
        """A list of numbers with subscripts from `first`. If it is given from 1, any before is zero."""
        if name not in self:
            raise InputError(f"the namelist has no {name.upper()}; add it")
        groups = self.groups_of(name)
        if len(groups) > 1 and len({line.values.strip(", \n") for line in self.lines[name.lower()]}) > 1:
            warn(f"{name.upper()} differs between &{' and &'.join(groups).upper()}; the last is used")
        typed = self.typed(name, first)
        start = min(typed, default=first)
        values = [typed.get(place, "") for place in range(start, max(typed, default=start) + 1)]
        if start not in (first, 1) or any(isinstance(value, str) for value in values):
            raise InputError(
                f"{name.upper()} has a gap, more values than its range, or a value that is not a number; "
                "correct it"
            )
        return [0.0] * (start - first) + list(map(float, values))

    def value(self, name: str) -> float | None:
        """A number, or the first of a list."""
        return self.values(name)[0] if name in self else None

    def groups_of(self, name: str) -> list[str]:
        return list(dict.fromkeys(line.group for line in self.lines[name.lower()]))

    def lists(self) -> list[str]:
        """The names that are given three or more numbers, not all the same."""
        numbers = {name: [one for one in self.entries(name) if isinstance(one, float)] for name in self.lines}
        return [name for name, own in numbers.items() if len(own) >= 3 and len(set(own)) > 1]


@functools.lru_cache(1024)
def _assigned(name: str, head: str, values: str, first: int) -> dict[int, Any]:
    """What one assignment gives each place of a list whose subscripts start from `first`."""
    import f90nml

    def quoted(value: re.Match[str]) -> str:
        return value[0] if value[0].startswith("'") or _BARE.fullmatch(value[0]) else f"'{value[0]}'"

    # Subscripts and repeat counts are expanded in memory.
    extent = math.prod(float(digits) + 1 for digits in re.findall(r"\d+", head.partition("(")[2]))
    count = sum(map(float, re.findall(r"(?<!\d)(\d+)\s*\*", values))) + len(re.findall(r"[^\s,=]+|,", values))
    if extent > 1e6 or count > 5 * limits.TABLE_ROWS:
        raise InputError(f"a list is far longer than the limit of {limits.LEVELS} levels; correct it")
    parser = f90nml.Parser()
    parser.default_start_index = first
    parser.strict_logical = False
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
    places = enumerate(given if isinstance(given, list) else [given], first if start is None else start)
    return {
        place: value if isinstance(value, int | float) and abs(value) < 1e300 else str(value)
        for place, value in places
        if value is not None
    }
