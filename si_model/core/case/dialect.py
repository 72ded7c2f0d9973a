"""The names that settings have in the model from which a case was imported."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from si_model.core.case.tables import Origin, Tables
from si_model.support.errors import InputError

NAMES = {
    "wrf": {
        "scheme.dt": "time_step",
        "scheme.stages": "rk_ord",
        "scheme.sound_steps": "time_step_sound",
        "scheme.off_centring": "epssm",
        "scheme.divergence_damping": "smdiv",
        "scheme.external_damping": "emdiv",
        "advection.order": "h_mom_adv_order",
        "advection.vertical_order": "v_mom_adv_order",
        "diffusion.steps": "diff_6th_factor",
    },
    "ifs": {
        "scheme.dt": "TSTEP",
        "scheme.off_centring": "VESL",
        "scheme.asselin": "REPS1",
        "reference.temperature": "SITR",
        "reference.acoustic_temperature": "SITRA",
        "reference.surface_pressure": "SIPR",
    },
}
_ADAPTIVE = ("starting_time_step", "max_time_step")  # each is the step of its own domain


def setting_name(case: Tables, key: str) -> str:
    """The name of a key in the user's own model, or the key itself if it has none there."""
    if key == "scheme.dt" and case.origin.domain > 1:
        return f"the step of domain {case.origin.domain}"
    if key == "scheme.dt" and case.origin.adaptive_step:
        return "the adaptive step"
    return NAMES.get(case.origin.model or "", {}).get(key, key)


def translated(changes: Mapping[str, Any], origin: Origin) -> dict[str, Any]:
    """The changes, with dotted keys and their values in the place of the model's own names."""
    keys = {name.lower(): key for key, name in NAMES.get(origin.model or "", {}).items()}
    if origin.model == "wrf":
        keys |= dict.fromkeys(_ADAPTIVE, "scheme.dt")
    result = {}
    for written, value in changes.items():
        name = re.sub(rf"\({origin.domain}\)$", "", str(written).strip().lower())
        if name in keys:
            result[keys[name]] = _converted(name, value, origin)
        else:
            result[written] = value
        if name == "diff_6th_factor" and result.get("diffusion.steps"):
            result["diffusion.order"] = 6
    return result


def _converted(name: str, value: Any, origin: Origin) -> Any:
    """The key's value for a value of the model's own setting."""
    if value is None or name not in ("time_step", "time_step_sound", "diff_6th_factor"):
        return value
    try:
        number = float(value) if isinstance(value, Real | str) else None
    except (ValueError, OverflowError):
        number = None
    if number is None:
        raise InputError(f"{name} = {value!r:.60}: should be a number")
    if name == "time_step":
        return number / origin.step_ratio
    if not number:
        return None
    return 2 / number if name == "diff_6th_factor" else value
