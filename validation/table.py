"""Figures beside their targets, printed as they come."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple


class Row(NamedTuple):
    """A figure that should lie from `least` to `most`. With neither it is only reported."""

    what: str
    value: float
    least: float = -math.inf
    most: float = math.inf

    @property
    def target(self) -> str:
        if math.isinf(self.least):
            return "" if math.isinf(self.most) else f"≤ {self.most:g}"
        return f"≥ {self.least:g}" if math.isinf(self.most) else f"{self.least:g} to {self.most:g}"


class Unavailable(Exception):
    """What a section needs is not on this machine."""


def show(sections: Mapping[str, Callable[[], Iterable[Row]]], chosen: Sequence[str]) -> int:
    """Run the chosen sections, or all. Returns the exit status: 1 if a figure misses its target."""
    if unknown := set(chosen) - set(sections):
        print(f"no section is called {', '.join(unknown)}; choose from {', '.join(sections)}")
        return 2
    results, skipped = [], 0
    for name in chosen or sections:
        print(f"\n{name}", flush=True)
        try:
            rows = 0
            for row in sections[name]():
                rows += 1
                results += [row.least <= row.value <= row.most] if row.target else []
                result = "" if not row.target else "ok" if results[-1] else "MISS"
                print(f"  {row.what:<78}{row.value:>11.4g}  {row.target:<16}{result}".rstrip(), flush=True)
            if not rows:
                print("  MISS: the section checked nothing")
                results.append(False)
        except Unavailable as reason:
            print(f"  skipped: {reason}")
            skipped += 1
    print(f"\n{sum(results)} met, {results.count(False)} missed, {skipped} sections skipped")
    return int(not all(results))
