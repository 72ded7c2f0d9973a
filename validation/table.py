"""Figures beside their targets, printed as they come."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple


class Row(NamedTuple):
    """A figure that has to lie from `least` to `most`. With neither, it is only reported.

    A `goal` is what we aim at, on the side of the one bound. To miss it is reported, and is no failure.
    """

    what: str
    value: float
    least: float = -math.inf
    most: float = math.inf
    goal: float | None = None

    @property
    def target(self) -> str:
        if math.isinf(self.least):
            return "" if math.isinf(self.most) else f"≤ {self.most:g}"
        return f"≥ {self.least:g}" if math.isinf(self.most) else f"{self.least:g} to {self.most:g}"

    @property
    def holds(self) -> bool:
        """NaN never holds, even where there is no bound."""
        return self.least <= self.value <= self.most

    @property
    def meets_goal(self) -> bool:
        if self.goal is None:
            return True
        return self.value >= self.goal if math.isinf(self.most) else self.value <= self.goal

    def __str__(self) -> str:
        result = "FAILED"
        if self.holds:
            result = "ok" if self.target else ""
        goal = ""
        if self.goal is not None:
            goal = f"goal {self.goal:.3g}: {'met' if self.meets_goal else 'missed'}"
        return f"  {self.what:<78}{self.value:>11.4g}  {self.target:<16}{result:<8}{goal}".rstrip()


class Unavailable(Exception):
    """What a section needs is not on this machine."""


def show(sections: Mapping[str, Callable[[], Iterable[Row]]], chosen: Sequence[str]) -> int:
    """Run the chosen sections, or all. The exit status is 1 if a figure fails, or if none was checked."""
    if unknown := set(chosen) - set(sections):
        print(f"no section is called {', '.join(unknown)}; choose from {', '.join(sections)}")
        return 2
    rows: list[Row] = []
    skipped = 0
    for name in chosen or sections:
        print(f"\n{name}", flush=True)
        before = len(rows)
        try:
            for row in sections[name]():
                rows.append(row)
                print(row, flush=True)
            if len(rows) == before:
                rows.append(Row("the section checked nothing", math.nan))
                print(rows[-1])
        except Unavailable as reason:
            print(f"  skipped: {reason}")
            skipped += 1
    held = sum(bool(row.holds and row.target) for row in rows)
    failed = sum(not row.holds for row in rows)
    print(f"\n{held} held, {failed} failed, {skipped} sections skipped")
    if goals := [row.meets_goal for row in rows if row.goal is not None]:
        print(f"{sum(goals)} of {len(goals)} goals met")
    if not rows:
        print("FAILED: every section was skipped, so nothing was checked")
    return int(bool(failed) or not rows)
