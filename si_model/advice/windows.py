"""The ranges of each setting in which a case is stable. That is not monotonic, so a scan comes first."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from si_model.advice.trials import Each, Lessons, Outcome, Scrutiny, Trials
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
    lessons: Lessons = field(default_factory=Lessons)
    refuted: set[float] = field(default_factory=set)  # values that failed a confirmation
    confirmed: set[float] = field(default_factory=set)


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

    A confirmation that fails teaches the scan where to look, and its search is made again.
    """

    def attempt(points: list[tuple[Scan, float]], scrutiny: Scrutiny, share: float) -> list[Outcome]:
        return each(
            lambda point: trials.attempt({point[0].key: point[1]}, scrutiny, point[0].lessons), points, share
        )

    while scans:
        points = [(scan, value) for scan in scans for value in scan.values]
        screened = dict(
            zip(
                ((scan.key, value) for scan, value in points),
                attempt(points, Scrutiny.SCREEN, 0.2),
                strict=True,
            )
        )
        verdicts = {place: False for place, outcome in screened.items() if not outcome.stable}
        verdicts |= {(scan.key, value): False for scan in scans for value in scan.refuted}
        points = [
            (scan, value)
            for scan in scans
            for value in _spots(trials, scan, [screened[scan.key, value] for value in scan.values])
            if (scan.key, value) not in verdicts
        ]
        for (scan, value), outcome in zip(points, attempt(points, Scrutiny.SPOT, 0.3), strict=True):
            verdicts[scan.key, value] = outcome.stable

        ends = [(scan, *pair) for scan in scans for pair in _ends(scan.key, verdicts)]
        edges = each(lambda end: _edge(trials, *end), ends, 0.3)
        for scan in scans:
            own = [edge for edge, end in zip(edges, ends, strict=True) if end[0] is scan]
            scan.windows = list(zip(own[::2], own[1::2], strict=True))

        points = [(scan, value) for scan in scans for value in _to_confirm(trials, scan)]
        again = []
        for (scan, value), outcome in zip(points, attempt(points, Scrutiny.CONFIRM, 0.4), strict=True):
            (scan.confirmed if outcome.stable else scan.refuted).add(value)
            if not outcome.stable:
                _learn(trials, scan, outcome)
                again.append(scan.key)
        scans = [scan for scan in scans if scan.key in again]


def _spots(trials: Trials, scan: Scan, screened: list[Outcome]) -> Iterable[float]:
    """In each quiet stretch: its ends, any doubtful value, and as many between as can be afforded."""
    stride = 1 if trials.is_cheap or scan.key == SLOPE else min(4 + int(trials.solve_seconds * 10), 10)
    for quiet, group in itertools.groupby(
        zip(scan.values, screened, strict=True), lambda pair: pair[1].stable
    ):
        stretch = list(group) if quiet else []
        even = np.linspace(0, len(stretch) - 1, math.ceil((len(stretch) - 1) / stride) + 1).round()
        for place, (value, outcome) in enumerate(stretch):
            beside = any(other in scan.refuted for other, _ in stretch[max(place - 1, 0) : place + 2])
            if place in even or outcome.doubtful or beside or value == scan.own:
                yield value


def _ends(key: str, verdicts: dict[tuple[str, float], bool]) -> Iterable[tuple[float, float]]:
    """For the low and then the high end of each stable stretch: its last stable value, and the next."""
    values = sorted(value for scanned, value in verdicts if scanned == key)
    for good, group in itertools.groupby(range(len(values)), lambda place: verdicts[key, values[place]]):
        if good:
            places = list(group)
            yield values[places[0]], values[max(places[0] - 1, 0)]
            yield values[places[-1]], values[min(places[-1] + 1, len(values) - 1)]


def _edge(trials: Trials, scan: Scan, good: float, bad: float) -> float:
    resolution = RESOLUTION_OVER_TERRAIN if trials.over_terrain else RESOLUTION
    while min(good, bad) < (between := rounded((good + bad) / 2)) < max(good, bad):
        if not trials.is_cheap and abs(good - bad) < resolution * max(good, scan.key == SLOPE):
            break
        if trials.attempt({scan.key: between}, Scrutiny.SPOT, scan.lessons).stable:
            good = between
        else:
            bad = between
    return good


def _to_confirm(trials: Trials, scan: Scan) -> list[float]:
    values = {end for window in scan.windows for end in window}
    for window in scan.windows:
        if scan.own is not None and window[0] <= scan.own <= window[1]:
            values.add(scan.own)
        if trials.is_cheap and len(trials.atmospheres.watched) == len(trials.cases):
            values.add(middle(window))
    return sorted(values - scan.confirmed)


def _learn(trials: Trials, scan: Scan, outcome: Outcome) -> None:
    indices, whole = scan.lessons
    if outcome.wave is not None:
        indices = tuple(dict.fromkeys([outcome.wave, *indices]))
    scan.lessons = Lessons(indices, whole or outcome.wave is None)
    if outcome.possible:
        trials.atmospheres.watch(outcome.sounding)
