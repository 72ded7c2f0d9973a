"""The ranges of one setting in which a case is stable, found by asking only whether a value is."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Window = tuple[float, float]
Known = dict[float, Any]  # by value: the failure that was found there, or None if none was
Each = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]  # `map`, on every core


class Question(Protocol):
    """Each form gives a failure, or None. Only the verdict's None means stable."""

    def screen(self, value: Any, thorough: bool, near: Any = None) -> Any:
        """A cheap look. `near` is a failure nearby, which says where to look."""

    def verdict(self, value: Any) -> Any: ...


class Precision(NamedTuple):
    resolution: float  # the fraction of itself to which an end is found
    digits: int = 4  # so that a value that is reported is the very one that was tried
    floor: float = 0.0  # the least value of which that fraction is taken


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def find_windows(
    question: Question,
    values: Sequence[float],
    own: float | None,
    stride: int,
    precision: Precision,
    each: Each,
) -> list[Window]:
    """Every stable stretch among the ascending `values`. All are screened, as stability is not monotonic.

    Every `stride`-th value that is left gets a thorough screen. Each change is then bisected, and the verdict
    has to pass both ends of a window, the case's `own` value and, with a stride of 1, the middle. Where it
    fails, the search goes on from there.
    """
    quick = each(lambda value: question.screen(value, False), values)
    known: Known = {value: failure for value, failure in zip(values, quick, strict=True) if failure}
    left = [list(group) for failed, group in itertools.groupby(values, known.__contains__) if not failed]
    chosen = [
        value
        for group in left
        for value in sorted({*_thinned(group, stride), *(v for v in group if v == own)})
    ]
    known.update(zip(chosen, each(lambda value: question.screen(value, True), chosen), strict=True))
    passed: set[tuple[float, float]] = set()  # stable values, each with the failure beside it or with itself
    while True:
        stretches = list(_stretches(known))
        pairs = [
            pair for below, inside, above in stretches for pair in ((inside[0], below), (inside[-1], above))
        ]
        for _, inside, _ in stretches:
            middle = (
                inside[len(inside) // 2]
                if stride == 1 and not any((v, v) in passed for v in inside[1:-1])
                else None
            )
            pairs += [(value, value) for value in inside[1:-1] if value in (own, middle)]
        if not (pending := [pair for pair in dict.fromkeys(pairs) if pair not in passed]):
            return [(inside[0], inside[-1]) for _, inside, _ in stretches]
        for pair, tried in each(lambda pair: _narrow(question, known, pair[0], pair[1], precision), pending):
            known.update({value: known.get(value) or failure for value, failure in tried.items()})
            passed.add(pair)


def highest_stable(question: Question, values: Sequence[float], precision: Precision) -> float | None:
    """The highest stable value, or None. The `values` descend, and the first is not tried."""
    known: Known = {values[0]: question.screen(values[0], True) or question.verdict(values[0])}
    for value in values[1:]:
        known[value] = question.screen(value, True, known[min(known)])
        while stretches := [one for one in _stretches(known) if one[1][-1] < values[0]]:
            _, inside, above = stretches[-1]
            (good, _), tried = _narrow(question, known, inside[-1], above, precision)
            if not (known := known | tried)[good]:
                return good
    return None


def upper_end(
    question: Question, values: Sequence[float], start: float, precision: Precision
) -> float | None:
    """The upper end of the stable stretch that holds `start`, or else of the nearest one below it.

    `values` ascend, and `start` is among them. The result is the last of them if nothing fails up to there,
    and None if nothing is stable from `start` down.
    """
    above = [value for value in values if value > start]
    failed: float | None = start
    if not (question.screen(start, True) or question.verdict(start)):
        failed = next((value for value in above if question.screen(value, True)), None)
    if failed is None and not question.verdict(values[-1]):
        return values[-1]
    highest = values[-1] if failed is None else failed
    return highest_stable(question, [value for value in reversed(values) if value <= highest], precision)


def _thinned(values: list[float], stride: int) -> list[float]:
    """Both ends, and evenly between them at most `stride` apart."""
    gaps = math.ceil((len(values) - 1) / stride)
    return [values[round(n * (len(values) - 1) / max(gaps, 1))] for n in range(gaps + 1)]


def _stretches(known: Known) -> Iterator[tuple[float, list[float], float]]:
    """Each run of values with no failure, between the value below it and the one above, or its own ends."""
    values = sorted(known)
    for failed, group in itertools.groupby(range(len(values)), lambda n: bool(known[values[n]])):
        if not failed:
            places = list(group)
            yield (
                values[max(places[0] - 1, 0)],
                [values[n] for n in places],
                values[min(places[-1] + 1, len(values) - 1)],
            )


def _narrow(
    question: Question, known: Known, good: float, bad: float, precision: Precision
) -> tuple[tuple[float, float], Known]:
    """The last bracket and all that was tried, after bisecting by screens and judging the stable end."""
    near = known[bad]
    tried: Known = {}
    if near and (failure := question.screen(good, True, near)):
        return (good, bad), {good: failure}
    while abs(good - bad) > precision.resolution * max(good, precision.floor):
        between = rounded((good + bad) / 2, precision.digits)
        if not min(good, bad) < between < max(good, bad):
            break
        tried[between] = failure = question.screen(between, True, near)
        if failure:
            bad = between
            near = failure
        else:
            good = between
    return (good, bad), tried | {good: question.verdict(good)}
