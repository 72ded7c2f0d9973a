"""Changes as a user types them. For WRF, they are lines that its namelist takes as they are."""

import math
from fractions import Fraction
from typing import Any

from si_model.core.case.dialect import NAMES
from si_model.core.case.steps import nominal_dx
from si_model.core.case.tables import Tables
from si_model.support.words import rounded_down

RULE_OF_THUMB = 6.0  # s of step for each km. WRF stops past this, unless reasonable_time_step_ratio is raised
LEAST_ADAPTIVE = 3.0  # s for each km: the default of min_time_step


def assignment(case: Tables, key: str, value: Any) -> str:
    """A change in the names of the case's own model."""
    name = NAMES.get(case.origin.model or "", {}).get(key)
    if name is None:
        return f"{key} = {value}"
    if case.origin.model != "wrf":
        return f"{name} = {value} ({key} = {value})"
    settings = {name: value}
    if key == "scheme.dt":
        settings = step_settings(case, value)
    elif key == "diffusion.steps":
        settings = {"diff_6th_opt": 2, name: float(f"{2 / value:.6g}")}
    # Without its subscript, a nest's value would go to the first domain.
    subscript = f"({case.origin.domain})" if case.origin.domain > 1 else ""
    return ", ".join(f"{name}{subscript if is_by_domain(name) else ''} = {v}" for name, v in settings.items())


def is_by_domain(name: str) -> bool:
    """Whether a setting of WRF that we name takes one value for each domain."""
    is_the_fixed_step = name == "time_step" or name.startswith("time_step_fract")
    return not is_the_fixed_step and name not in ("rk_ord", "reasonable_time_step_ratio")


def typed_step(case: Tables, dt: float) -> float:
    """The longest step up to `dt` that is a round number where the user types it."""
    ratio = 1.0 if case.origin.adaptive_step else case.origin.step_ratio
    return rounded_down(dt * ratio, 2) / ratio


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
