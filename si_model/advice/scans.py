"""The settings that advice scans, and the values that it tries for each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from si_model.advice.windows import Window, rounded
from si_model.case import SPLIT_EXPLICIT, Case, limits, value_of
from si_model.case.options import SCANNED
from si_model.column.advection import fastest_sound, strongest_wind
from si_model.column.states import Column

STEP, SPEED, TEMPERATURE, ACOUSTIC, SLOPE = SCANNED

STEP_RATIO = 1.14  # between neighbouring steps
BAND_RATIO = 1.025  # the same where a split-explicit scheme grows in narrow bands of Δt
ORDINARY_WIND = 40.0  # m/s: in calm air, such a scheme's scan is as long as in this wind
WEAKEST_WIND = 12.0  # m/s: the Courant number of 2 in this wind takes the most sound steps that are allowed


class Scan(NamedTuple):
    values: list[float]  # ascending
    own: float | None  # the case's value
    windows: Sequence[Window] = ()  # an end that is also the end of the scan is not a limit


def ladder(low: float, high: float, ratio: float) -> list[float]:
    count = math.ceil(math.log(high / low) / math.log(ratio)) + 1
    return [rounded(value) for value in np.geomspace(low, high, count)]


def scans_of(case: Case, columns: list[Column]) -> dict[str, Scan]:
    """A scan for each setting that the case has, in the soundings of these columns."""
    terrain = columns[0].terrain
    coarseness = 2 if terrain else 1  # since each value takes a long run there
    scans = {STEP: Scan(_steps(case, columns[0], STEP_RATIO**coarseness), case.scheme.dt)}
    if speed := abs(strongest_wind(columns[0])):
        speeds = np.r_[np.arange(0, 200, 2.5), np.arange(200, limits.WIND + 1, 5)]
        scans[SPEED] = Scan(speeds.tolist(), abs(case.wind.speed or rounded(speed)))
    if case.scheme.has_reference:
        scans |= _references(case, columns, coarseness)
    if terrain:
        slopes = np.linspace(0, max(3, math.ceil(1.5 * terrain.steepest)), 31)
        own = rounded(terrain.steepest) if case.terrain.slope is None else case.terrain.slope
        scans[SLOPE] = Scan(list(map(rounded, slopes)), own)
    return {
        key: Scan(sorted({*scan.values, *filter(None, [scan.own])}), scan.own) for key, scan in scans.items()
    }


def shortest_step(case: Case, column: Column) -> float:
    """A step in s at which even explicit sound is stable. No scan of the step goes below it."""
    return max(min(column.depth.min(), case.grid.dx) / fastest_sound(column) / 10, 2e-6)


def _steps(case: Case, column: Column, ratio: float) -> list[float]:
    dx = case.grid.dx
    dt = case.scheme.dt
    low = min(dx / 2000, 100, dt)
    if case.scheme.family != SPLIT_EXPLICIT:
        has_courant_limit = case.wind.blows or case.scheme.family == "runge_kutta"
        high = max(10_000, dx / 10 if has_courant_limit else 0)
        return ladder(low, high if dt < high else min(2 * dt, 1e7), ratio)

    # The bands start near a Courant number of 0.3, and nothing is stable past 2.
    wind = abs(strongest_wind(column)) or ORDINARY_WIND
    bands = max(min(dx / 250, 0.3 * dx / wind), low)
    high = max(2 * dt, 2 * dx / max(wind, WEAKEST_WIND))
    if case.scheme.sound_steps:
        high = max(high, 1.2 * case.scheme.sound_steps * dx / fastest_sound(column))
    else:
        high = min(high, limits.SOUND_STEPS * dx / 601)  # by WRF's rule
    return ladder(low, bands, ratio) + ladder(bands, high, BAND_RATIO)


def _references(case: Case, columns: list[Column], coarseness: int) -> dict[str, Scan]:
    cold = min(float(column.temperature.min()) for column in columns)
    warm = max(float(column.temperature.max()) for column in columns)
    hottest = min(4 * warm, 10_000)
    own = None if case.reference.is_profile else value_of(case, TEMPERATURE)
    scans = {TEMPERATURE: Scan([*ladder(max(cold / 4, 1), hottest, 1.03**coarseness), cold, warm], own)}
    if case.grid.coordinate != "gal_chen" and case.equations.system == "euler":
        values = [*ladder(max(cold / 20, 1), hottest, 1.06**coarseness), cold]
        scans[ACOUSTIC] = Scan(values, case.reference.acoustic or None)
    return scans
