"""The ranges of one setting in which a case is stable. That is not monotonic, so a scan comes first."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from si_model.advice.trials import Trials
from si_model.case import value_of
from si_model.case.options import SCANNED
from si_model.progress import Update

TEMPERATURE, ACOUSTIC, STEP = SCANNED


class Scan(NamedTuple):
    key: str
    values: list[float]  # those scanned, ascending
    windows: list[tuple[float, float]]  # an end that is the scan's own was not found to be a limit


def scan_values(trials: Trials) -> dict[str, list[float]]:
    """The values to try for each setting that the case has."""
    case = trials.cases[0]
    cold = min(float(column.temperature.min()) for column in trials.columns)
    warm = max(float(column.temperature.max()) for column in trials.columns)
    hottest = min(4 * warm, 10_000)
    values = {TEMPERATURE: _ladder(max(cold / 4, 1), hottest, 1.06, [cold, warm])}
    if case.grid.coordinate != "gal_chen" and case.equations.system == "euler":
        values[ACOUSTIC] = _ladder(max(cold / 20, 1), hottest, 1.12, [cold, case.reference.acoustic])
    # Past half an e-folding a step, physical growth would hide any fault of the scheme's.
    longest = min(10_000, 0.5 / max(*trials.physical_rates, 1e-12))
    values[STEP] = _ladder(min(case.grid.dx / 2000, longest / 100), longest, 1.3, [value_of(case, STEP)])
    return values


def _ladder(low: float, high: float, ratio: float, also: Iterable[float]) -> list[float]:
    count = math.ceil(math.log(high / low) / math.log(ratio)) + 1
    return sorted({*map(rounded, np.geomspace(low, high, count)), *also})


def rounded(value: float) -> float:
    """Four digits, so that a value that is reported is the very one that was tried."""
    return float(f"{value:.4g}")


def find_windows(trials: Trials, key: str, values: list[float], update: Update) -> Scan:
    """Scan, bisect each change of verdict, and check each window's ends and middle at every wavenumber.

    A check that fails adds a wavenumber to those watched, and the search is made again.
    """
    tried = list(values)
    while True:
        stable = []
        for number, value in enumerate(tried):
            stable.append(trials.passes({key: value}))
            update(min(number, len(values)))
        windows = []
        for good, group in itertools.groupby(range(len(tried)), stable.__getitem__):
            places = list(group)
            if good:
                low = _edge(trials, key, tried[places[0]], tried[max(places[0] - 1, 0)])
                high = _edge(trials, key, tried[places[-1]], tried[min(places[-1] + 1, len(tried) - 1)])
                windows.append((low, high))
        checks = [value for window in windows for value in (*window, middle(window))]
        failed = [value for value in checks if not trials.holds({key: value})]
        if not failed:
            return Scan(key, values, windows)
        tried = sorted({*tried, *failed})


def middle(window: tuple[float, float]) -> float:
    return min(max(rounded(math.sqrt(window[0] * window[1])), window[0]), window[1])


def _edge(trials: Trials, key: str, good: float, bad: float) -> float:
    while min(good, bad) < (between := rounded((good + bad) / 2)) < max(good, bad):
        good, bad = (between, bad) if trials.passes({key: between}) else (good, between)
    return good
