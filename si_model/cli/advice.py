"""Advice for the terminal: how the case stands, its limits, the room around its settings, and the cures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from si_model.case import Case
from si_model.case.names import setting_name
from si_model.case.options import SCANNED
from si_model.cli.limits import step_limits, wind_limits
from si_model.cli.tables import Report, joined, shown, tabulated, values_of
from si_model.words import duration, steepness

if TYPE_CHECKING:
    import xarray as xr

_IN_JSON = """
    dt_limit dt_limit_blow_up dt_earlier_blow_up wind_speed_limit wind_speed_limit_blow_up longest_stable_dt
    steepest_slope stable stable_in_calm gamma_matrix gamma_physical gamma_measured confirmed
    confirmation_decided slope_scanned slope_gamma updraught_courant strongest_updraught
""".split()
_OF_A_CURE = ("key", "value", "setting", "gamma", "stable", "damping_time", "ends_blow_up")


def latest(so_far: xr.Dataset, case: Case) -> str:
    """What was found last: the verdict on the case, or one setting's limits or windows."""
    scanned = list(_scanned(so_far).items())
    if not scanned:
        return joined(_as_it_stands(so_far), so_far.attrs.get("updraught", "")) + "\n"
    key, name = scanned[-1]
    if key == "scheme.dt":
        return step_limits(so_far, case)
    if key == "wind.speed":
        return wind_limits(so_far, case)
    return _margins(so_far, setting_name(case, key), name)


def advice(result: xr.Dataset, case: Case) -> Report:
    """The text follows what `latest` has printed."""
    scanned = _scanned(result)
    data = values_of(result, *(f"{name}_windows" for name in scanned.values()), *_IN_JSON)
    data |= {key: result.attrs[key] for key in ("tolerance", "worst_sounding", "verdict", "verdict_air")}
    if "dt_limit_blow_up" in result:
        data["dt_limit_cause"] = result.dt_limit_blow_up.attrs.get("cause")
    cures = values_of(result, *(f"cure_{field}" for field in _OF_A_CURE))
    data["cures"] = [dict(zip(_OF_A_CURE, cure, strict=True)) for cure in zip(*cures.values(), strict=True)]

    rows = []
    for key, name in scanned.items():
        lowest, highest = _signed(result, name, result[f"{name}_scanned"].values[[0, -1]])
        extent = f"{lowest:g} to {highest:g}{_unit(result, name)}"
        rows.append([setting_name(case, key), _spans(result, name), extent])
    table = tabulated(["setting, the others held", "every stable window", "scanned"], rows)
    if any("*" in row[1] for row in rows):
        table += "\n* is an end of the scan, and not a limit."
    return Report(data, "\n" + joined(_steepest(data), table, *_cures(result, data)))


def _as_it_stands(result: xr.Dataset) -> str:
    count = result.attrs["soundings"]
    judged = result.attrs["soundings_judged"]
    text = f"{result.attrs['verdict']} This is the case as it stands, in {result.attrs['worst_sounding']}"
    text += f", the worst of {count} soundings." if count > 1 else "."
    if judged < count:
        text += (
            f" The {judged} most extreme soundings get the whole verdict, and the others are only screened."
        )
    if "stable_in_calm" in result:
        text += f" In calm air it is {'stable' if result.stable_in_calm else 'unstable'}."
        text += (
            " The limits, windows and cures hold both in the wind and in calm air, except those of the wind."
        )
    return text


def _scanned(result: xr.Dataset) -> dict[str, str]:
    return {key: name for key, (name, _) in SCANNED.items() if f"{name}_windows" in result}


def _signed(result: xr.Dataset, name: str, values: Any) -> Any:
    """The wind is scanned by its size, and shown with the sign of the case's own."""
    return 0 - values if result[f"{name}_own"] < 0 else values


def _spans(result: xr.Dataset, name: str) -> str:
    ends = _signed(result, name, result[f"{name}_scanned"].values[[0, -1]])

    def end(value: float) -> str:
        return f"{value:g}*" if value in ends and value else f"{value:g}"

    windows = _signed(result, name, result[f"{name}_windows"].values)
    return ", ".join(f"{end(low)} to {end(high)}{_unit(result, name)}" for low, high in windows) or "nowhere"


def _steepest(data: dict[str, Any]) -> str:
    if "steepest_slope" not in data:
        return ""
    steepest = data["steepest_slope"]
    if steepest is None:
        return "There is no steepest slope: by runs of the model, the case is unstable over flat ground too."
    scan = zip(data["slope_scanned"], data["slope_gamma"], strict=True)
    beyond = [gamma for slope, gamma in scan if slope > steepest]
    if not beyond:
        return f"By runs of the model, every slope scanned is stable, up to {steepness(steepest)}."
    why = ", past which the levels cross" if beyond[0] is None else ""
    return f"Steepest slope, by runs of the model: {steepness(steepest)}{why}."


def _unit(result: xr.Dataset, name: str) -> str:
    units = result[f"{name}_scanned"].attrs["units"]
    return {"1": "", "m s-1": " m/s"}.get(units, f" {units}")


def _margins(result: xr.Dataset, label: str, name: str) -> str:
    """The window around the user's own value or, if that is in none, every window."""
    own = float(result[f"{name}_own"])
    values = result[f"{name}_scanned"].values
    unit = _unit(result, name)
    windows = result[f"{name}_windows"].values
    for low, high in windows:
        if low <= own <= high:
            below = "no limit found below" if low == values[0] else f"{own - low:.4g}{unit} to spare below"
            above = "no limit found above" if high == values[-1] else f"{high - own:.4g}{unit} to spare above"
            return f"{label} = {own:g}{unit} is stable from {low:g} to {high:g}{unit}: {below}, {above}."
    if not len(windows):
        return f"{label} is stable at no value scanned."
    return f"{label} is stable from {_spans(result, name)}."


def _cures(result: xr.Dataset, data: dict[str, Any]) -> list[str]:
    if not data["cures"]:
        return []
    rows = [
        [cure["setting"], shown(cure["gamma"]), _effect(cure, time)]
        for cure, time in zip(data["cures"], result.cure_damping_time.values, strict=True)
    ]
    closing = "No single change cures the case. Make the best one, and ask again."
    if "confirmed" in data:
        finding = "confirms" if data["confirmed"] else "does NOT confirm"
        if not data["confirmation_decided"]:
            finding = "is too short to confirm or refute"
        closing = (
            f"A run of the model {finding} {rows[0][0]}: it measures Γ = {shown(data['gamma_measured'])}, "
            f"give or take {2 / result.gamma_measured.attrs['steps']:.0e}."
        )
    return [tabulated(["single change, cheapest cure first", "Γ", "result"], rows), closing]


def _effect(cure: dict[str, Any], damping_time: float) -> str:
    if not cure["stable"]:
        return "ends the blow-up, but leaves weak growth" if cure["ends_blow_up"] else ""
    if math.isnan(damping_time):
        return "cures"
    if math.isinf(damping_time):
        return "cures, and leaves a 10 Δx gravity wave undamped"
    return f"cures; a 10 Δx gravity wave then decays e-fold in {duration(damping_time)}"
