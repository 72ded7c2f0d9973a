"""A time step as the lines that WRF's namelist takes."""

import math
from fractions import Fraction

from si_model.core.case.steps import nominal_dx
from si_model.core.case.tables import Tables

RULE_OF_THUMB = 6.0  # s of step for each km. WRF stops past this, unless reasonable_time_step_ratio is raised
LEAST_ADAPTIVE = 3.0  # s for each km: the default of min_time_step


def is_by_domain(name: str) -> bool:
    """Whether a setting of WRF that we name takes one value for each domain."""
    is_the_fixed_step = name == "time_step" or name.startswith("time_step_fract")
    return not is_the_fixed_step and name not in ("rk_ord", "reasonable_time_step_ratio")


def step_settings(case: Tables, dt: float) -> dict[str, float]:
    """The settings of WRF that give the case's domain a step of `dt` seconds."""
    kilometres = nominal_dx(case) / 1000
    if case.origin.adaptive_step:
        names = ["starting_time_step", "max_time_step"]
        if dt < LEAST_ADAPTIVE * kilometres:
            names.append("min_time_step")
        return adaptive_settings(names, dt)

    first = _fraction(dt * case.origin.step_ratio)
    whole, part = divmod(first, 1)
    settings: dict[str, float] = {"time_step": whole, "time_step_fract_num": part.numerator}
    if part:
        settings["time_step_fract_den"] = part.denominator
    per_km = first / (kilometres * (case.origin.grid_ratio or case.origin.step_ratio))
    if per_km > RULE_OF_THUMB + 1e-9:
        settings["reasonable_time_step_ratio"] = math.floor(10 * per_km + 1) / 10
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
