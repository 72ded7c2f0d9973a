"""The search along one setting for the ranges in which a case is stable.

It walks along a scan with cheap screens, narrows the gap in which they first fail, and asks for one whole
verdict at the end that it finds. If that verdict fails, it goes back a value and narrows the gap again. It
remembers what it has tried, so a limit and the window around it always agree.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from si_model.commands.advise.trials import Failure, Trials
from si_model.support.threads import cores

Window = tuple[float, float]
UP, DOWN = 1, -1


class Precision(NamedTuple):
    resolution: float  # the fraction of itself to which an end is found
    stride: int = 1  # one in so many values of the scan gets a thorough screen
    digits: int = 4  # so that a value that is reported is the very one that was tried
    floor: float = 0.0  # the least value of which the resolution is a fraction


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


class Search:
    """The question of `trials`, along the ascending `values` of a key. Stability need not be monotonic."""

    def __init__(self, trials: Trials, key: str, values: Sequence[float], precision: Precision) -> None:
        self.trials = trials
        self.key = key
        self.values = list(values)
        self.precision = precision
        self._unseen = set(values)
        self._sampled = {*values[:: precision.stride], values[-1]}  # for a thorough screen
        self._failed: dict[float, Failure] = {}
        self._obvious: set[float] = set()  # the failures that a short run alone has shown
        self._passed: set[float] = set()  # by a thorough screen
        self._ends: set[float] = set()  # of windows

    def is_stable(self, value: float) -> bool:
        """Whether the value passes the whole verdict."""
        return self._passes(value) and self._passes_the_verdict(value)

    def limit(self, own: float) -> float | None:
        """The upper end of the window that holds `own`, or else of the nearest one below; None if none."""
        if own not in self._failed and own not in self._passed:
            self._unseen.add(own)
            self._look_at([own])
        if self.is_stable(own):
            return self._end(own, UP)
        return self._first_end(self._beyond(own, DOWN))

    def first_limit(self) -> float | None:
        """The upper end of the lowest window; None if there is no window."""
        return self._first_end(self.values)

    def windows(self) -> list[Window]:
        """Every window, from the lowest up."""
        self._look_at(self.values)
        found = []
        rest = self._beyond(float("inf"), DOWN)
        while (high := self._first_end(rest)) is not None:
            low = self._end(high, DOWN)
            assert low is not None
            found.append((low, high))
            rest = self._beyond(low, DOWN)
        return found[::-1]

    def learn_from(self, other: "Search") -> None:
        """Take over the failures of a search whose question is milder, and try the ends that it found."""
        self._failed |= other._failed
        self._obvious |= other._obvious
        self._unseen -= self._failed.keys()
        self._ends |= other._ends
        self._unseen |= other._ends

    def reach_down(self, floor: float) -> None:
        """Halve the lowest value of the scan until it passes a thorough screen, or is below `floor`."""
        while self.values[0] > floor and not self._passes(self.values[0]):
            self.values.insert(0, rounded(self.values[0] / 2, self.precision.digits))
            self._passes(self.values[0])

    def _first_end(self, values: list[float]) -> float | None:
        """The upper end of the first window that is met among these values, taken in their order."""
        for value in self._walk(values):
            if value in self._failed or not (value in self._passed or self._is_at_an_edge(value)):
                continue
            if self._passes(value) and (end := self._end(value, UP)) is not None:
                return end
        return None

    def _is_at_an_edge(self, value: float) -> bool:
        """Whether a short run fails at a neighbour. A narrow window may start there."""
        neighbours = [*self._beyond(value, DOWN)[:1], *self._beyond(value, UP)[:1]]
        self._look_at(neighbours)
        return bool(self._obvious.intersection(neighbours))

    def _end(self, start: float, side: int) -> float | None:
        """The last stable value on one side of `start`. It is None if even `start` proves to be unstable."""
        trail, bad = self._up_to_a_failure(start, side)
        while trail:
            good = trail.pop()
            if bad is None or self._passes(good, bad):
                good = good if bad is None else self._narrowed(good, bad, trail)
                if self._passes_the_verdict(good):
                    self._ends.add(good)
                    return good
            bad = good  # the screens missed something, so go back to the value before
        return None

    def _up_to_a_failure(self, start: float, side: int) -> tuple[list[float], float | None]:
        """The values to go back to, of which the last is next to the first failure; and that failure."""
        quiet = [start]
        bad = None
        for value in self._walk(self._beyond(start, side)):
            if value in self._failed:
                bad = value
                break
            quiet.append(value)
        return [value for value in quiet if value in self._passed or value in (start, quiet[-1])], bad

    def _narrowed(self, good: float, bad: float, trail: list[float]) -> float:
        """The value nearest to the failure that passes a screen. Those on the way join the `trail`."""
        while inner := self._between(good, bad):
            self._screen(inner, bad)
            for value in inner:
                if value in self._failed:
                    bad = value
                    break
                trail.append(good)
                good = value
        return good

    def _between(self, good: float, bad: float) -> list[float]:
        """The values that cut the gap in three, from `good` on. There are none once it is narrow enough."""
        precision = self.precision
        if abs(good - bad) <= precision.resolution * max(good, precision.floor):
            return []
        thirds = (rounded(good + (bad - good) * part / 3, precision.digits) for part in (1, 2))
        return [value for value in dict.fromkeys(thirds) if min(good, bad) < value < max(good, bad)]

    def _beyond(self, start: float, side: int) -> list[float]:
        """The values of the scan, and all others that were tried, on one side of `start`, nearest first."""
        known = {*self.values, *self._failed, *self._passed, *self._ends}
        return sorted((value for value in known if side * value > side * start), reverse=side == DOWN)

    def _walk(self, values: list[float]) -> Iterator[float]:
        """Each value once it has been looked at. A few are looked at together, to keep the cores busy."""
        for place, value in enumerate(values):
            if value in self._unseen:
                self._look_at(values[place : place + 2 * cores()])
            yield value

    def _look_at(self, values: Iterable[float]) -> None:
        """Give each new value a short run, and then a thorough screen if it is in the sample."""
        new = [value for value in values if value in self._unseen]
        self._unseen.difference_update(new)
        for value, failure in zip(new, self._screens(new, False), strict=True):
            if failure:
                self._failed[value] = failure
                self._obvious.add(value)
        self._screen([value for value in new if value in self._sampled])

    def _screen(self, values: list[float], bad: float | None = None) -> None:
        """Give these values a thorough screen, which looks hardest where the value `bad` failed."""
        near = None if bad is None else self._failed[bad]
        open_ones = [value for value in values if value not in self._failed]
        for value, failure in zip(open_ones, self._screens(open_ones, True, near), strict=True):
            self._record(value, failure)

    def _passes(self, value: float, bad: float | None = None) -> bool:
        self._screen([value], bad)
        return value not in self._failed

    def _record(self, value: float, failure: Failure | None) -> None:
        if failure:
            self._failed[value] = failure
        else:
            self._passed.add(value)

    def _passes_the_verdict(self, value: float) -> bool:
        self._record(value, self.trials.judged_failure({self.key: value}))
        return value not in self._failed

    def _screens(
        self, values: list[float], thorough: bool, near: Failure | None = None
    ) -> list[Failure | None]:
        return self.trials.each(
            lambda trials, value: trials.failure({self.key: value}, thorough, near), values
        )
