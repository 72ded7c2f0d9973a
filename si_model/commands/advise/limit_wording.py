"""The limits on the step and on the wind, in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from si_model.core.case import SPLIT_EXPLICIT, Case, dialect_of
from si_model.core.case.keys import has_assumed_wind
from si_model.core.case.rules import check_complete
from si_model.support.errors import InputError
from si_model.support.words import rounded_down

if TYPE_CHECKING:
    import xarray as xr

CLOSE = 1.02  # two limits within this factor of one another are given as one
_JET = {"wind.profile": "jet", "wind.speed": 80}
_RIDGE = {"terrain.shape": "ridge", "terrain.slope": 0.5}
_TRUST = (
    "Trust the second figure for a real model, whose own damping and physics usually absorb weak growth. "
    "Trust the first figure for a dry core that has no more damping than this case."
)


def step_limits(result: xr.Dataset, case: Case) -> str:
    sentences = [f"How long a step? Yours is {case.scheme.dt:.4g} s."]
    limits = list(_limits(result, "dt", "at steps", lambda dt: f"{dt:g} s"))
    sentences += limits
    blow_up = float(result.dt_limit_blow_up)
    if math.isfinite(blow_up):
        if len(limits) > 1 and result.dt_limit.notnull():
            sentences.append(_TRUST)
        sentences += _cause(result.dt_limit_blow_up.attrs.get("cause"), case)
        if case.scheme.family == SPLIT_EXPLICIT and case.scheme.dt > blow_up:
            sentences.append("Some longer steps may be stable, but those gaps move with the wind.")
    elif result.dt_without_blow_up.notnull():
        sentences += _what_is_missing(case)
    if has_assumed_wind(case):
        sentences.append("This holds in the assumed jet.")
    return " ".join(sentences)


def wind_limits(result: xr.Dataset) -> str:
    own = float(result.wind_speed_own)

    def speed(size: float) -> str:
        return f"{math.copysign(size, own) + 0:g} m/s"

    sentences = [f"How strong a wind, at this step? The case has {own:.3g} m/s."]
    sentences += _limits(result, "wind_speed", "in winds", speed)
    if math.isfinite(earlier := float(result.wind_speed_earlier_blow_up)):
        sentences.append(f"But a weaker wind, of {speed(earlier)}, blows up too.")
    return " ".join(sentences)


def _limits(result: xr.Dataset, name: str, values: str, shown: Callable[[float], str]) -> Iterator[str]:
    """Up to where nothing grows, and up to where nothing blows up. `values` is "at steps" or "in winds"."""
    stable = float(result[f"{name}_without_growth"])
    blow_up = float(result[f"{name}_without_blow_up"])
    lowest, highest = result[f"{name}_scanned"].values[[0, -1]]

    def up_to(end: float) -> str:
        if end == highest:
            return f"up to the end of the scan, {shown(rounded_down(end))}, so no limit was found"
        return f"up to {shown(rounded_down(end))}"

    if math.isnan(blow_up):
        yield f"The case blows up at every value that was tried, from {shown(lowest)} up to yours."
    elif math.isnan(stable):
        yield f"Something grows at every value that was tried, from {shown(lowest)} up to yours."
        yield f"Nothing blows up {values} {up_to(blow_up)}."
    elif blow_up <= CLOSE * stable:
        yield f"Nothing blows up {values} {up_to(min(stable, blow_up))}."
    else:
        yield f"Weak growth starts {values} above {shown(rounded_down(stable))}."
        yield f"Nothing blows up {values} {up_to(blow_up)}."


def _cause(cause: str | None, case: Case) -> Iterator[str]:
    if cause == "wind":
        yield "The blow-up comes from the wind: in calm air, a step just past the limit does not blow up."
    if cause == "sound":
        yield "The blow-up comes from sound: a step just past the limit blows up without any wind."
    if cause == "sound" and case.scheme.family == SPLIT_EXPLICIT and not case.origin.adaptive_step:
        name = dialect_of(case.origin).name_of(case, "scheme.sound_steps")
        yield f"More sound steps, with {name}, allow a longer step."


def _what_is_missing(case: Case) -> Iterator[str]:
    """For a case with no limit: what would set one in a real model, and how to add it."""
    if case.terrain.is_on:
        yield "That is true only in calm air, since wind over steep terrain is not modelled."
        yield f"To see the limit in a wind, remove [terrain] and add {_flags(_JET)}."
        return
    ridge = _RIDGE | {"wind.speed": 0} if case.wind.blows else _RIDGE
    air = "in this wind" if case.wind.blows else "in calm air"
    yield f"That is true only {air} over flat ground. In a real model, wind and mountains set the limit."
    if not case.wind.blows:
        yield f"To add a wind, use {_flags(_JET)}."
    try:
        check_complete(case.replace(ridge))
    except InputError:  # terrain is not modelled for these equations
        return
    yield f"To add a ridge, use {_flags(ridge)}."


def _flags(changes: dict[str, object]) -> str:
    return "`" + " ".join(f"--set {key}={value}" for key, value in changes.items()) + "`"
