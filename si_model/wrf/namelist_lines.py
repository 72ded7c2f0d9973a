"""A time step as the lines that WRF's namelist takes, so that WRF accepts them."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from si_model.core.case.steps import nominal_dx
from si_model.core.case.tables import Tables
from si_model.support.words import rounded_down

RULE_OF_THUMB = 6.0  # s of step for each km. WRF stops past this, unless reasonable_time_step_ratio is raised
LEAST_ADAPTIVE = 3.0  # s for each km: the default of min_time_step, which WRF rounds to whole seconds
FIXED_STEP = ("time_step", "time_step_fract_num", "time_step_fract_den")


def first_dx(case: Tables) -> float:
    """The first domain's grid length in m."""
    return float(f"{nominal_dx(case) * (case.origin.grid_ratio or case.origin.step_ratio):.12g}")


def fixed_step(seconds: float) -> dict[str, float]:
    """The first domain's step, as a whole number and a fraction."""
    whole, part = divmod(_fraction(seconds), 1)
    settings: dict[str, float] = {"time_step": whole, "time_step_fract_num": part.numerator}
    if part:
        settings["time_step_fract_den"] = part.denominator
    return settings


def seconds_per_km(step: Mapping[str, float], dx: float) -> np.float32:
    """Of the settings of a fixed step, in single precision as WRF has it. So 5.4 s at 900 m is over 6."""
    whole, numerator, denominator = (np.float32(step.get(name, 0)) for name in FIXED_STEP)
    return (whole + numerator / (denominator or np.float32(1))) / (np.float32(dx) / np.float32(1000))


def accepted_step(seconds: float, dx: float, ratio: float, digits: int = 2) -> float:
    """The longest round step up to `seconds` that round-off does not take past `ratio` s for each km."""
    step = rounded_down(seconds, digits)
    is_within = step <= ratio * dx / 1000 * (1 + 1e-9)
    if is_within and seconds_per_km(fixed_step(step), dx) > np.float32(ratio):
        return rounded_down(step * (1 - 1e-6), digits)
    return step


def step_settings(case: Tables, dt: float) -> dict[str, float]:
    """The settings of WRF that give the case's domain a step of `dt` seconds."""
    if case.origin.adaptive_step:
        names = ["starting_time_step", "max_time_step"]
        if dt < math.floor(LEAST_ADAPTIVE * nominal_dx(case) / 1000 + 0.5 + 1e-9):
            names.append("min_time_step")
        return adaptive_settings(names, dt)

    settings = fixed_step(dt * case.origin.step_ratio)
    per_km = float(seconds_per_km(settings, first_dx(case)))
    if per_km > RULE_OF_THUMB:
        settings["reasonable_time_step_ratio"] = math.floor(10 * per_km + 1.001) / 10
    return settings


def adaptive_settings(names: list[str], dt: float) -> dict[str, float]:
    """These settings of the adaptive step at `dt` seconds. Each is a whole number over its denominator."""
    step = _fraction(dt)
    settings: dict[str, float] = {}
    for name in names:
        settings[name] = step.numerator
        if step.denominator > 1:
            settings[f"{name}_den"] = step.denominator
    return settings


def _fraction(seconds: float) -> Fraction:
    return Fraction(f"{seconds:.9g}")
