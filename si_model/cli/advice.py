"""Advice for the terminal: how the case stands, the room around its own settings, and the cures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from si_model.case.options import SCANNED
from si_model.cli.tables import Report, joined, shown, tabulated, values_of
from si_model.words import duration, steepness

if TYPE_CHECKING:
    import xarray as xr


def latest(so_far: xr.Dataset) -> str:
    """What was found last: the verdict on the case, or one setting's windows."""
    if scanned := _scanned(so_far):
        key, name = list(scanned.items())[-1]
        return _margins(so_far, key, name) or f"{key} is stable {_spans(so_far, name, 'from ')}."
    count, judged = so_far.attrs["soundings"], so_far.attrs["soundings_judged"]
    state = f"{so_far.attrs['verdict']} That is the case as it stands, in {so_far.attrs['worst_sounding']}"
    state += f", the worst of {count} soundings." if count > 1 else "."
    if judged < count:
        state += f" The {judged} most extreme get the whole verdict throughout. The others are only screened."
    if "stable_in_calm" in so_far:
        state += f" In calm air it is {'' if so_far.stable_in_calm else 'un'}stable."
        state += " Cures, and all windows but the wind's own, hold both in the wind and in calm air."
    return joined(state) + "\n"


def advice(result: xr.Dataset) -> Report:
    """The text follows what `latest` has printed."""
    scanned = _scanned(result)
    data = values_of(
        result, *(f"{name}_windows" for name in scanned.values()), "longest_stable_dt", "steepest_slope"
    )
    data |= values_of(result, "stable", "stable_in_calm", "gamma_matrix", "gamma_physical", "gamma_measured")
    data |= values_of(result, "confirmed", "confirmation_decided", "slope_scanned", "slope_gamma")
    data |= {key: result.attrs[key] for key in ("tolerance", "worst_sounding", "verdict")}
    fields = ("key", "value", "gamma", "stable", "damping_time")
    cures = values_of(result, *(f"cure_{field}" for field in fields))
    data["cures"] = [dict(zip(fields, cure, strict=True)) for cure in zip(*cures.values(), strict=True)]

    rows = []
    for key, name in scanned.items():
        values = result[f"{name}_scanned"].values
        rows.append([key, _spans(result, name), f"{values[0]:g} to {values[-1]:g}{_unit(result, name)}"])
    table = tabulated(["setting, the others held", "every stable window", "scanned"], rows)
    longest = _longest(data) if list(scanned) == ["scheme.dt"] else ""
    return Report(data, "\n" + joined(longest, _steepest(data), table, *_cures(result, data)))


def _scanned(result: xr.Dataset) -> dict[str, str]:
    return {key: name for key, (name, _) in SCANNED.items() if f"{name}_windows" in result}


def _spans(result: xr.Dataset, name: str, opening: str = "") -> str:
    windows, unit = result[f"{name}_windows"].values, _unit(result, name)
    return ", ".join(f"{opening}{low:g} to {high:g}{unit}" for low, high in windows) or "nowhere"


def _longest(data: dict[str, Any]) -> str:
    if data["longest_stable_dt"] is None:
        return (
            "The shortest step scanned is already unstable. If that growth is slow, set run.forecast_length."
        )
    return (
        "The longest stable step, with every shorter one scanned stable too, "
        f"is {data['longest_stable_dt']:g} s."
    )


def _steepest(data: dict[str, Any]) -> str:
    if "steepest_slope" not in data:
        return ""
    steepest = data["steepest_slope"]
    if steepest is None:
        return "There is no steepest slope: by runs of the model, the case is unstable over flat ground too."
    beyond = [
        gamma
        for slope, gamma in zip(data["slope_scanned"], data["slope_gamma"], strict=True)
        if slope > steepest
    ]
    why = ", the steepest scanned" if not beyond else ", past which the levels cross" * (beyond[0] is None)
    return f"Steepest slope, by runs of the model: {steepness(steepest)}{why}."


def _unit(result: xr.Dataset, name: str) -> str:
    units = result[f"{name}_scanned"].attrs["units"]
    return {"1": "", "m s-1": " m/s"}.get(units, f" {units}")


def _margins(result: xr.Dataset, key: str, name: str) -> str:
    """The window around the user's own value, if that is in one."""
    own, values, unit = float(result[f"{name}_own"]), result[f"{name}_scanned"].values, _unit(result, name)
    for low, high in result[f"{name}_windows"].values:
        if low <= own <= high:
            below = "no limit found below" if low == values[0] else f"{own - low:.4g}{unit} to spare below"
            above = "no limit found above" if high == values[-1] else f"{high - own:.4g}{unit} to spare above"
            return f"{key} = {own:g}{unit} is stable from {low:g} to {high:g}{unit}: {below}, {above}."
    return ""


def _cures(result: xr.Dataset, data: dict[str, Any]) -> list[str]:
    if not data["cures"]:
        return []
    rows = [
        [f"{cure['key']} = {cure['value']}", shown(cure["gamma"]), _effect(cure["stable"], time)]
        for cure, time in zip(data["cures"], result.cure_damping_time.values, strict=True)
    ]
    closing = "No single change cures it. Make the best one, and ask again."
    if "confirmed" in data:
        finding = "confirms" if data["confirmed"] else "does NOT confirm"
        finding = finding if data["confirmation_decided"] else "is too short to confirm or refute"
        closing = (
            f"A run of the model {finding} {rows[0][0]}: it measures Γ = {shown(data['gamma_measured'])}, "
            f"give or take {2 / result.gamma_measured.attrs['steps']:.0e}."
        )
    return [tabulated(["single change, cheapest cure first", "Γ", "result"], rows), closing]


def _effect(cures: bool, damping_time: float) -> str:
    if not cures or math.isnan(damping_time):
        return "cures" * cures
    if math.isinf(damping_time):
        return "cures, and leaves a 10 Δx gravity wave undamped"
    return f"cures; a 10 Δx gravity wave then decays e-fold in {duration(damping_time)}"
