"""The names that settings have in the model from which a case was imported."""

from typing import Any

from si_model.case.tables import Tables

_NAMES = {
    "wrf": {
        "scheme.dt": "time_step",
        "scheme.stages": "rk_ord",
        "scheme.sound_steps": "time_step_sound",
        "scheme.off_centring": "epssm",
        "scheme.divergence_damping": "smdiv",
        "scheme.external_damping": "emdiv",
        "advection.order": "h_mom_adv_order",
        "advection.vertical_order": "v_mom_adv_order",
        "diffusion.time": "diff_6th_factor",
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


def setting_name(case: Tables, key: str) -> str:
    """The name of a key in the user's own model, or the key itself if it has none there."""
    name = _NAMES.get(case.origin.model or "", {}).get(key, key)
    if key == "scheme.dt" and case.origin.domain > 1:
        return f"the step of domain {case.origin.domain}"
    return name


def assignment(case: Tables, key: str, value: Any) -> str:
    """A change as the user would make it, followed by the case's key if that has another name."""
    name = _NAMES.get(case.origin.model or "", {}).get(key)
    if name is None:
        return f"{key} = {value}"
    if key == "scheme.dt":
        own = f"{name} = {float(value) * case.origin.step_ratio:.4g}"
    elif key == "diffusion.time":
        own = f"diff_6th_opt = 2, {name} = {2 * case.scheme.dt / float(value):.2g}"
    else:
        own = f"{name} = {value}"
    return f"{own} ({key} = {value})"
