"""Values that are assigned by name in a Fortran namelist, or in text like one.

Only the assignments that are asked for are parsed, so the rest of the file may hold anything.
"""

import re
import warnings
from typing import Any

from si_model.case import limits
from si_model.errors import InputError
from si_model.readers.text import refuse_size

GROUP = re.compile(r"^[ \t]*[&$][a-z]\w*", re.I | re.M | re.A)
_NAME = r"(?<![\w%])([a-z][\w%]*)[ \t]*(\([^()=\n]*\))?[ \t]*="
_MARKS = re.compile(rf"{_NAME}|[/&$]", re.I | re.A)


class Namelist:
    def __init__(self, text: str) -> None:
        refuse_size(len(text))
        text = re.sub(r"""'[^'\n]*'|"[^"\n]*"|[!#].*""", lambda found: "''" * (found[0][0] in "'\""), text)
        marks = list(_MARKS.finditer(text))
        self._assigned: dict[str, list[tuple[str, str]]] = {}
        for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=False):
            if mark[1]:
                self._assigned.setdefault(mark[1].lower(), []).append((mark[2] or "", text[mark.end() : end]))

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._assigned

    def value(self, name: str) -> float | None:
        """A number, or the first of a list; a logical is 1 or 0."""
        return self.values(name)[0] if name in self else None

    def values(self, name: str, first: int = 1) -> list[float]:
        """A list whose subscripts start from `first`.

        If it is given from 1 rather than 0, the first is zero.
        """
        import f90nml

        if name not in self:
            raise InputError(f"the namelist has no {name.upper()}; add it")
        parts = self._assigned[name.lower()]
        # Compilers let A(0) = … run on into the next elements; f90nml needs the range left open.
        body = "\n".join(f"x{at if ':' in at else at.replace(')', ':)')} = {given}" for at, given in parts)
        _refuse_odd(name.upper(), body)
        parser = f90nml.Parser()
        parser.default_start_index = first
        try:
            with warnings.catch_warnings(action="error"):
                group = parser.reads(f"&group\n{body}\n/\n")["group"]
            given: Any = group["x"]
        except Exception as error:  # f90nml reports bad syntax by many kinds of exception
            raise InputError(f"{name.upper()} is not a valid assignment ({error}); correct it") from None
        values = given if isinstance(given, list) else [given]
        while values and values[-1] is None:
            values.pop()
        start = group.start_index.get("x", [first])[0]
        start = first if start is None else start
        if (
            not values
            or start not in (first, 1)
            or not all(type(value) in (int, float, bool) for value in values)
        ):
            raise InputError(f"{name.upper()} has a gap or a value that is not a number; correct it")
        return [0.0] * (start - first) + [
            float(value) if abs(value) < 1e300 else float("inf") for value in values
        ]


def _refuse_odd(name: str, body: str) -> None:
    if odd := re.search(r"[^\w\s.,=():*+-]", body, re.A):
        raise InputError(f"{name} holds {odd[0]!r}; it should hold numbers alone")
    # Subscripts and repeat counts are expanded in memory.
    counts = re.findall(r"(?<=[(:])[\s+-]*(\d+)", body)
    repeats = re.findall(r"(?<!\d)(\d+)\s*\*", body)
    if any(float(count) > limits.LEVELS for count in counts) or (
        sum(map(float, repeats)) + len(re.findall(r"[^\s,=]+|,", body)) > limits.TABLE_ROWS
    ):
        raise InputError(f"{name} holds more than the limit of {limits.LEVELS} levels")
    if re.search(r"\([^)=]*,", body):
        raise InputError(f"{name} has a subscript with a comma, but only one dimension")
