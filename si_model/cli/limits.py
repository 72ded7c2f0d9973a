"""The limits on the step and on the wind, in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from si_model.case import SPLIT_EXPLICIT, Case
from si_model.case.names import setting_name
from si_model.cli.tables import joined
from si_model.words import rounded

if TYPE_CHECKING:
    import xarray as xr

_TRUST = (
    "Trust the second figure for a real model, whose own damping and physics usually absorb weak growth. "
    "Trust the first figure for a dry core that has no more damping than this case."
)
_CAUSES = {
    "wind": "The blow-up comes from the wind: in calm air, a step just past the limit does not blow up.",
    "sound": "The blow-up comes from sound: a step just past the limit blows up without any wind.",
}


def step_limits(result: xr.Dataset, case: Case) -> str:
    name = setting_name(case, "scheme.dt")
    lines = [f"  {line}" for line in _pair(result, "dt", "at steps", lambda dt: _step(result, case, dt))]
    opening = f"How long a step? Now {name} is {_step(result, case, case.scheme.dt)}."
    remarks = []
    if math.isfinite(earlier := float(result.dt_earlier_blow_up)):
        remarks.append(f"But a shorter step, of {earlier:g} s, blows up too.")
        if case.scheme.family == SPLIT_EXPLICIT:
            remarks.append("Growth comes in bands that move with the wind, so stay below the first band.")
    if result.dt_limit_blow_up.notnull() or result.dt_limit.notnull():
        remarks.append(_TRUST)
    if cause := result.dt_limit_blow_up.attrs.get("cause"):
        remarks.append(_CAUSES[cause])
    if _carries_updraughts(result):
        remarks.append("Neither figure is a safe step if the updraughts are stronger than that step carries.")
    return "\n".join([joined(opening), *lines, joined(" ".join(remarks))]).rstrip() + "\n"


def wind_limits(result: xr.Dataset, case: Case) -> str:
    own = float(result.wind_speed_own)

    def speed(size: float) -> str:
        return f"{math.copysign(size, own) + 0:g} m/s"

    lines = [f"How strong a wind, at this step? Now wind.speed is {own:g} m/s."]
    lines += [f"  {line}" for line in _pair(result, "wind_speed", "in winds", speed)]
    if math.isfinite(earlier := float(result.wind_speed_earlier_blow_up)):
        lines.append(f"But a weaker wind, of {speed(earlier)}, blows up too.")
    return "\n".join(lines) + "\n"


def _pair(result: xr.Dataset, name: str, values: str, shown: Callable[[float], str]) -> Iterator[str]:
    """Up to where nothing grows, and up to where nothing blows up. `values` is "at steps" or "in winds"."""
    own = abs(float(result[f"{name}_own"]))
    lowest, highest = result[f"{name}_scanned"].values[[0, -1]]

    def up_to(end: float) -> str:
        if end == highest:
            return f"up to the end of the scan, {shown(end)}, so no limit was found"
        return f"up to {shown(end)}"

    windows = [(low, high) for low, high in result[f"{name}_windows"].values if low <= own]
    if windows:
        low, high = windows[-1]
        start = "" if low == lowest else f"from {shown(low).partition(' (')[0]} "
        yield f"Nothing grows {values} {start}{up_to(high)}."
    else:
        yield f"Something grows at every value scanned, from {shown(lowest)} up to the case's own."
    end = float(result[f"{name}_without_blow_up"])
    if math.isnan(end):
        yield "The case blows up at every value scanned, up to its own."
    else:
        yield f"Nothing blows up {values} {up_to(end)}."


def _step(result: xr.Dataset, case: Case, dt: float) -> str:
    """A step, with the first domain's if this is a nest, and with the updraught that it would carry."""
    notes = []
    if case.origin.domain > 1:
        notes.append(f"time_step = {dt * case.origin.step_ratio:.4g} in the first domain")
    if _carries_updraughts(result):
        aloft = result.updraught_aloft
        speed = rounded(float(aloft) * case.scheme.dt / dt)
        notes.append(f"it carries updraughts up to {speed} m/s near {aloft.height / 1000:.2g} km")
    return f"{dt:g} s ({'; '.join(notes)})" if notes else f"{dt:g} s"


def _carries_updraughts(result: xr.Dataset) -> bool:
    return "updraught_aloft" in result
