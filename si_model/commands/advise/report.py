"""Advice as JSON. Its text is printed answer by answer, as the advice is found."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from si_model.commands.advise import SCANNED
from si_model.commands.report import Report, values_of

if TYPE_CHECKING:
    import xarray as xr

_VARIABLES = """
    blows_up dt_limit dt_limit_blow_up dt_earlier_blow_up wind_speed_limit wind_speed_limit_blow_up
    longest_stable_dt steepest_slope stable stable_in_calm gamma_matrix gamma_physical gamma_measured
    confirmed confirmation_decided slope_scanned slope_gamma updraught_courant strongest_updraught
""".split()
_ATTRIBUTES = ("counts", "tolerance", "worst_sounding", "verdict", "verdict_air")
_OF_A_CURE = ("key", "value", "setting", "gamma", "stable", "damping_time", "ends_blow_up", "has_margin")


def advice_report(result: xr.Dataset) -> Report:
    data: dict[str, Any] = {"stable": False if result.blows_up else None}
    if "dt_limit_blow_up" in result:
        data |= {"dt_earlier_blow_up": None, "dt_limit_cause": result.dt_limit_blow_up.attrs.get("cause")}
    data |= values_of(result, *(f"{name}_windows" for name, _ in SCANNED.values()), *_VARIABLES)
    data |= {key: result.attrs[key] for key in _ATTRIBUTES}
    columns = values_of(result, *(f"cure_{field}" for field in _OF_A_CURE)).values()
    cures = [dict(zip(_OF_A_CURE, cure, strict=True)) for cure in zip(*columns, strict=True)]
    return Report(data | {"cures": cures}, "")
