"""The ranges of each setting in which a case is stable. That is not monotonic, so a scan comes first."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from si_model.advice.scrutiny import PASSED, Outcome, Scrutiny
from si_model.advice.trials import Each, Trials
from si_model.case import Case, value_of
from si_model.case.options import SCANNED

TEMPERATURE, ACOUSTIC, STEP, SLOPE = SCANNED
# An end is bisected to four digits or, where trials are costly, to these shares of itself.
RESOLUTION, RESOLUTION_OVER_TERRAIN = 0.003, 0.01

Window = tuple[float, float]


@dataclass
class Scan:
    key: str
    values: list[float]  # those scanned, ascending
    own: float | None  # the case's
    windows: list[Window] = field(default_factory=list)  # an end that is the scan's own is not a limit
    outcomes: dict[float, Outcome] = field(default_factory=dict)  # of the values that have been decided
    confirmed: set[float] = field(default_factory=set)


class Point(NamedTuple):
    scan: Scan
    value: float
    lead: Outcome = PASSED


def own_value(case: Case, key: str) -> float | None:
    value = case.reference.acoustic if key == ACOUSTIC else value_of(case, key)
    return value if isinstance(value, float) else None


def scans_of(trials: Trials) -> list[Scan]:
    """The values to try for each setting that the case has."""
    case, columns = trials.cases[0], trials.atmospheres.columns
    cold = min(float(column.temperature.min()) for column in columns)
    warm = max(float(column.temperature.max()) for column in columns)
    hottest, stride = min(4 * warm, 10_000), 2 if case.terrain.is_on else 1
    values = {TEMPERATURE: [*ladder(max(cold / 4, 1), hottest, 1.03**stride), cold, warm]}
    if case.grid.coordinate != "gal_chen" and case.equations.system == "euler":
        values[ACOUSTIC] = [*ladder(max(cold / 20, 1), hottest, 1.06**stride), cold]
    values[STEP] = ladder(min(case.grid.dx / 2000, 100), 10_000, 1.14**stride)
    owns = {key: own_value(case, key) for key in values}
    if ground := columns[0].ground:
        owns[SLOPE] = rounded(ground.steepest) if case.terrain.slope is None else case.terrain.slope
        values[SLOPE] = [
            rounded(slope) for slope in np.linspace(0, max(3, math.ceil(1.5 * ground.steepest)), 31)
        ]
    return [Scan(key, sorted({*values[key], *filter(None, [own])}), own) for key, own in owns.items()]


def ladder(low: float, high: float, ratio: float) -> list[float]:
    count = math.ceil(math.log(high / low) / math.log(ratio)) + 1
    return [rounded(value) for value in np.geomspace(low, high, count)]


def rounded(value: float, digits: int = 4) -> float:
    """To a few digits, so that a value that is reported is the very one that was tried."""
    return float(f"{value:.{digits}g}")


def middle(window: Window) -> float:
    return min(max(rounded(math.sqrt(window[0] * window[1])), window[0]), window[1])


def find_windows(trials: Trials, scans: list[Scan], each: Each) -> None:
    """Screen every value, spot-check the quiet ones, bisect each change of verdict, and confirm each window.

    Where a confirmation fails, the search goes on from there, and looks where that failure was found.
    """

    def attempt(points: list[Point], scrutiny: Scrutiny, share: float) -> list[tuple[Point, Outcome]]:
        outcomes = each(
            lambda point: trials.attempt({point.scan.key: point.value}, scrutiny, point.lead), points, share
        )
        return list(zip(points, outcomes, strict=True))

    def screen(share: float) -> list[tuple[Point, Outcome]]:
        points = [
            Point(scan, value)
            for scan in scans
            for value in scan.values
            if scan.outcomes.get(value, PASSED).stable
        ]
        screened = attempt(points, Scrutiny.SCREEN, share)
        for point, outcome in screened:
            if not outcome.stable:
                point.scan.outcomes[point.value] = outcome
        return screened

    doubtful = {(point.scan.key, point.value) for point, outcome in screen(0.25) if outcome.doubtful}
    for point, outcome in attempt(
        [p for scan in scans for p in _spots(trials, scan, doubtful)], Scrutiny.SPOT, 0.3
    ):
        if point.lead == PASSED or not outcome.stable:  # that the longest wave passes says little
            point.scan.outcomes[point.value] = outcome
    coarse = scans if trials.is_cheap else []
    while True:
        ends = [(scan, *pair) for scan in scans for pair in _ends(scan)]
        for (scan, *_), tried in zip(ends, each(lambda end: _bisect(trials, *end), ends, 0.3), strict=True):
            scan.outcomes |= tried
        for scan in scans:
            goods = [good for good, _ in _ends(scan)]
            scan.windows = list(zip(goods[::2], goods[1::2], strict=True))

        watched, failures = len(trials.atmospheres.watched), []
        for point, outcome in attempt(
            [p for scan in scans for p in _to_confirm(trials, scan)], Scrutiny.CONFIRM, 0.4
        ):
            point.scan.outcomes[point.value] = outcome
            if outcome.stable:
                point.scan.confirmed.add(point.value)
            else:
                failures.append(point._replace(lead=outcome))
                trials.atmospheres.watch(outcome.sounding)
        if not failures:
            if not (finer := [point for scan in coarse for point in _between(scan)]):
                return
            for point, outcome in attempt(finer, Scrutiny.SPOT, 0.3):
                point.scan.outcomes[point.value] = outcome
            coarse = []
        if len(trials.atmospheres.watched) > watched:
            screen(0.1)
        walks = [(point, side) for point in failures for side in (-1, 1)]
        for (point, _), refuted in zip(
            walks, each(lambda walk: _walk(trials, *walk), walks, 0.1), strict=True
        ):
            point.scan.outcomes |= refuted


def _spots(trials: Trials, scan: Scan, doubtful: set[tuple[str, float]]) -> Iterable[Point]:
    """In each quiet stretch: its ends, any doubtful value, and as many between as can be afforded.

    Weak growth favours the shortest wave or the longest. Where both cannot be afforded, some between take the
    latter.
    """
    every = trials.is_cheap or scan.key == SLOPE
    stride = 1 if every else min(5 + int(trials.examiner.solve_seconds * 10), 10)
    for decided, group in itertools.groupby(scan.values, scan.outcomes.__contains__):
        stretch = [] if decided else list(group)
        even = np.linspace(0, len(stretch) - 1, max(math.ceil((len(stretch) - 1) / stride) + 1, 0)).round()
        for place, value in enumerate(stretch):
            if place in even or (scan.key, value) in doubtful or value == scan.own:
                yield Point(scan, value)
            elif place in (even[1:] + even[:-1])[::2] // 2 and not trials.over_terrain:
                yield Point(scan, value, Outcome(False, waves=(0,)))


def _between(scan: Scan) -> Iterable[Point]:
    """Where there are many windows there are narrow holes too, so those are scanned three times as finely."""
    for pair in itertools.pairwise(scan.values if len(scan.windows) > 2 else []):
        for value in map(rounded, np.geomspace(*pair, 4)[1:3]):
            if value not in scan.outcomes and any(low < value < high for low, high in scan.windows):
                yield Point(scan, value)


def _ends(scan: Scan) -> Iterable[tuple[float, float]]:
    """For the low and then the high end of each stable stretch: its last stable value, and the next."""
    values = sorted(scan.outcomes)
    for good, group in itertools.groupby(
        range(len(values)), lambda place: scan.outcomes[values[place]].stable
    ):
        if good:
            places = list(group)
            yield values[places[0]], values[max(places[0] - 1, 0)]
            yield values[places[-1]], values[min(places[-1] + 1, len(values) - 1)]


def _bisect(trials: Trials, scan: Scan, good: float, bad: float) -> dict[float, Outcome]:
    """Halve the bracket or, for as long as that does better, go to where the known growths point."""
    resolution = 0 if trials.is_cheap else RESOLUTION_OVER_TERRAIN if trials.over_terrain else RESOLUTION
    tried, lead, misses = {value: scan.outcomes[value] for value in (good, bad)}, scan.outcomes[bad], 0
    while (width := abs(good - bad)) >= (fine := resolution * max(good, scan.key == SLOPE)):
        between = (good + bad) / 2
        if misses < 2 and min(good, bad) < (crossing := _crossing(tried, good, bad)) < max(good, bad):
            # Just past it, on the side of the farther end, so that the bracket closes from both.
            between = crossing + math.copysign(0.4 * fine, good + bad - 2 * crossing)
        if not min(good, bad) < rounded(between) < max(good, bad):
            between = (good + bad) / 2
        if not min(good, bad) < (between := rounded(between)) < max(good, bad):
            break
        tried[between] = outcome = trials.attempt({scan.key: between}, Scrutiny.SPOT, lead)
        if outcome.stable:
            good = between
        else:
            bad, lead = between, outcome._replace(slowly=outcome.slowly or lead.slowly)
        misses += abs(good - bad) > 0.6 * width
    return tried


def _crossing(tried: dict[float, Outcome], good: float, bad: float) -> float:
    """Where growth reaches its limit, or NaN: from the two ends if both grow, else from two failures."""
    inside, outside = tried[good].growth, tried[bad].growth
    if 1e-3 < inside < 1 < outside and good * bad > 0:
        return good * (bad / good) ** (math.log(inside) / math.log(inside / outside))
    further = [value for value in tried if value != bad and tried[value].growth > outside > 1]
    if not further:
        return math.nan
    other = min(further, key=lambda value: abs(value - bad))
    return bad + (bad - other) * (outside - 1) / (tried[other].growth - outside)


def _walk(trials: Trials, failure: Point, side: int) -> dict[float, Outcome]:
    """The values beside a failed confirmation that passed before, and fail in the same way."""
    scan, refuted = failure.scan, {}
    for value in sorted(value for value in scan.outcomes if side * (value - failure.value) > 0)[::side]:
        if not scan.outcomes[value].stable or value in scan.confirmed:
            break
        outcome = trials.attempt({scan.key: value}, Scrutiny.SPOT, failure.lead)
        if not outcome.stable:
            refuted[value] = outcome
        elif not trials.is_cheap:
            break
    return refuted


def _to_confirm(trials: Trials, scan: Scan) -> list[Point]:
    values = {end for window in scan.windows for end in window}
    for low, high in scan.windows:
        if scan.own is not None and low <= scan.own <= high:
            values.add(scan.own)
        is_checked = any(low < value < high for value in scan.confirmed)
        if trials.is_cheap and not is_checked and len(trials.atmospheres.watched) == len(trials.cases):
            values.add(middle((low, high)))
    return [Point(scan, value) for value in sorted(values - scan.confirmed)]
