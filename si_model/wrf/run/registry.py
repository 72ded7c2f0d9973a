"""The settings that we read, as WRF's Registry declares them, and changing them without editing the file."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from si_model.files.formats.wrf_namelist import WrfSettings
from si_model.support.errors import InputError


class Setting(NamedTuple):
    group: str
    type: str
    is_list: bool


_NAMES = {
    Setting("bdy_control", "integer", False): "spec_bdy_width",
    Setting("bdy_control", "logical", True): "periodic_x periodic_y polar",
    Setting("domains", "integer", False): (
        "auto_levels_opt blend_width max_dom num_metgrid_levels num_moves time_step time_step_fract_den "
        "time_step_fract_num"
    ),
    Setting("domains", "integer", True): (
        "e_sn e_vert e_we i_parent_start j_parent_start max_time_step max_time_step_den min_time_step "
        "min_time_step_den parent_grid_ratio parent_id parent_time_step_ratio starting_time_step "
        "starting_time_step_den vert_refine_method vortex_interval"
    ),
    Setting("domains", "logical", False): "use_adaptive_time_step",
    Setting("domains", "real", False): (
        "dzbot dzstretch_s dzstretch_u max_dz p_top_requested reasonable_time_step_ratio"
    ),
    Setting("domains", "real", True): "dx dy eta_levels ztop",
    Setting("dynamics", "integer", False): "damp_opt hybrid_opt rk_ord w_damping zadvect_implicit",
    Setting("dynamics", "integer", True): (
        "diff_6th_opt h_mom_adv_order h_sca_adv_order momentum_adv_opt phi_adv_z time_step_sound "
        "v_mom_adv_order v_sca_adv_order"
    ),
    Setting("dynamics", "logical", True): "non_hydrostatic top_lid",
    Setting("dynamics", "real", False): "etac",
    Setting("dynamics", "real", True): ("dampcoef diff_6th_factor emdiv epssm khdif kvdif smdiv zdamp"),
    Setting("fire", "logical", True): "stretch_grd",
    Setting("time_control", "integer", False): "run_days run_hours run_minutes run_seconds",
    Setting("time_control", "integer", True): (
        "end_day end_hour end_minute end_month end_second end_year start_day start_hour start_minute "
        "start_month start_second start_year"
    ),
    Setting("time_control", "logical", True): "input_from_file",
}
SETTINGS = {name: setting for setting, names in _NAMES.items() for name in names.split()}
# WRF reads these groups, and skips any other, such as those of WPS.
GROUPS = (
    "time_control domains physics dynamics bdy_control fdda dfi_control grib2 namelist_quilt fire diags afwa "
    "stoch chem noah_mp scm tc logging"
).split()


def as_text(values: Any) -> str:
    """A value or a list of them, as a namelist takes it. None is no value."""
    if values is None or isinstance(values, str):
        return (values or "").strip()
    if isinstance(values, Iterable):
        return ", ".join(map(as_text, values))
    if str(values) in ("True", "False"):
        return f".{str(values).lower()}."
    return f"{values:.7g}" if isinstance(values, float) else str(values)


def with_values(settings: WrfSettings, values: Mapping[str, Any]) -> WrfSettings:
    """The settings, with each of these values in the place of its name's whole line."""
    lines = {}
    for written, value in values.items():
        name = str(written).strip().lower()
        if name not in SETTINGS:
            near = difflib.get_close_matches(name, SETTINGS, 1)
            hint = f"did you mean {near[0]}?" if near else "leave it out"
            raise InputError(f"{written} is not among the settings of WRF that are read here; {hint}")
        lines[name] = SETTINGS[name].group, as_text(value)
    namelist = settings.namelist.replacing(lines)
    for name, (_, text) in lines.items():
        if any(isinstance(entry, str) for entry in namelist.entries(name)):
            raise InputError(f"{name} = {text:.60} should be numbers or logicals, with commas between them")
    return WrfSettings(namelist)
