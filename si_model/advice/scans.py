"""The settings that advice scans, and the values that it tries for each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from si_model.advice.windows import Window, rounded
from si_model.case import Case, limits, value_of
from si_model.case.options import SCANNED
from si_model.column.advection import strongest_wind
from si_model.column.states import Column

TEMPERATURE, ACOUSTIC, STEP, SLOPE, SPEED = SCANNED


class Scan(NamedTuple):
    values: list[float]  # ascending
    own: float | None  # the case's
    windows: Sequence[Window] = ()  # an end that is the scan's own is not a limit


def ladder(low: float, high: float, ratio: float) -> list[float]:
    count = math.ceil(math.log(high / low) / math.log(ratio)) + 1
    return [rounded(value) for value in np.geomspace(low, high, count)]


def scans_of(case: Case, columns: list[Column]) -> dict[str, Scan]:
    """For each setting that the case has, in the soundings of these columns."""
    cold = min(float(column.temperature.min()) for column in columns)
    warm = max(float(column.temperature.max()) for column in columns)
    ground = columns[0].ground
    hottest, stride = min(4 * warm, 10_000), 2 if ground else 1
    longest = max(10_000, case.grid.dx / 10 if case.wind.blows or case.scheme.step.tableau else 0)
    own = None if case.reference.is_profile else value_of(case, TEMPERATURE)
    scans = {TEMPERATURE: Scan([*ladder(max(cold / 4, 1), hottest, 1.03**stride), cold, warm], own)}
    if case.grid.coordinate != "gal_chen" and case.equations.system == "euler":
        scans[ACOUSTIC] = Scan(
            [*ladder(max(cold / 20, 1), hottest, 1.06**stride), cold], case.reference.acoustic or None
        )
    scans[STEP] = Scan(ladder(min(case.grid.dx / 2000, 100), longest, 1.14**stride), case.scheme.dt)
    if ground:
        slopes = np.linspace(0, max(3, math.ceil(1.5 * ground.steepest)), 31)
        scans[SLOPE] = Scan(
            list(map(rounded, slopes)),
            rounded(ground.steepest) if case.terrain.slope is None else case.terrain.slope,
        )
    if speed := strongest_wind(columns[0]):
        scans[SPEED] = Scan(np.linspace(0, limits.WIND, 81).tolist(), abs(case.wind.speed or rounded(speed)))
    return {
        key: Scan(sorted({*scan.values, *filter(None, [scan.own])}), scan.own) for key, scan in scans.items()
    }
