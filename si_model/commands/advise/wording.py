"""Advice for the terminal, one answer after another, and as JSON."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Any

from si_model.commands.advise import SCANNED
from si_model.commands.advise.limit_wording import step_limits, wind_limits
from si_model.commands.report import Report, joined, separate_figures, shown, tabulated, values_of
from si_model.core.case import Case, dialect_of
from si_model.support.words import duration, rounded_down, rounded_up, safe_steepness

if TYPE_CHECKING:
    import xarray as xr

_IN_JSON = """
    dt_limit dt_limit_blow_up dt_earlier_blow_up wind_speed_limit wind_speed_limit_blow_up longest_stable_dt
    steepest_slope stable stable_in_calm gamma_matrix gamma_physical gamma_measured confirmed
    confirmation_decided slope_scanned slope_gamma updraught_courant strongest_updraught
""".split()
_OF_A_CURE = ("key", "value", "setting", "gamma", "stable", "damping_time", "ends_blow_up", "has_margin")


def advice(result: xr.Dataset) -> Report:
    """The JSON. There is no text, since `latest` has given each answer."""
    data = {"dt_earlier_blow_up": None} if "dt_limit" in result else {}
    data |= values_of(result, *(f"{name}_windows" for name, _ in SCANNED.values()), *_IN_JSON)
    data |= {key: result.attrs[key] for key in ("tolerance", "worst_sounding", "verdict", "verdict_air")}
    if "dt_limit_blow_up" in result:
        data["dt_limit_cause"] = result.dt_limit_blow_up.attrs.get("cause")
    return Report(data | {"cures": _listed_cures(result)}, "")


def latest(so_far: xr.Dataset, before: Container[Any], case: Case) -> str:
    """The answer that is new in the advice so far. `before` holds the names that were there already."""

    def is_new(name: str) -> bool:
        return name in so_far and name not in before

    parts = []
    if is_new("stable"):
        parts.append(_as_it_stands(so_far))
    if is_new("dt_limit"):
        parts += [step_limits(so_far, case), *separate_figures(so_far)]
    if is_new("cure_key"):
        parts += _cures(so_far)
    if is_new("dt_windows"):
        parts.append(" ".join(_other_steps(so_far)))
    if is_new("wind_speed_windows"):
        parts.append(" ".join([wind_limits(so_far), *_every_window(so_far, "wind_speed", "in winds")]))
    for key in ("reference.temperature", "reference.acoustic_temperature"):
        if is_new(f"{SCANNED[key][0]}_windows"):
            parts.append(_margins(so_far, dialect_of(case.origin).name_of(case, key), SCANNED[key][0]))
    if is_new("slope_windows"):
        parts.append(" ".join([_steepest(so_far), *_every_window(so_far, "slope", "on slopes")]))
    return joined(*parts)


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
        text += " Each limit and cure below is tested both in the wind and in calm air."
    return text


def _other_steps(result: xr.Dataset) -> Iterator[str]:
    """What the limits have not said: the other windows, and what happens at shorter steps."""
    yield from _every_window(result, "dt", "at steps")
    if math.isfinite(earlier := float(result.dt_earlier_blow_up)):
        yield f"A shorter step than the limit, of {earlier:g} s, blows up too."
    if "gamma_short_step" in result:
        dt = result.gamma_short_step.attrs["dt"]
        e_folding = duration(dt / math.log(result.gamma_short_step))
        yield f"Some shorter steps grow too, but weakly: at {dt:g} s, the e-folding time is {e_folding}."


def _every_window(result: xr.Dataset, name: str, values: str) -> Iterator[str]:
    """The list of windows, unless there is none, or only one that starts where the scan does."""
    starts = result[f"{name}_windows"].values[:, 0]
    if (starts != result[f"{name}_scanned"].values[0]).any():
        yield f"Nothing grows {values} {_spans(result, name, result[f'{name}_windows'].values)}."


def _safe(low: float, high: float) -> tuple[float, float]:
    """The ends of a window, rounded inward to three digits if anything is left of it then."""
    inner = rounded_up(low), rounded_down(high)
    return inner if inner[0] <= inner[1] else (low, high)


def _spans(result: xr.Dataset, name: str, windows: Any) -> str:
    """Windows in words. An end of the scan is no limit, so it is not given as one."""
    lowest, highest = result[f"{name}_scanned"].values[[0, -1]]
    sign = -1 if result[f"{name}_own"] < 0 else 1  # the wind is scanned by its size
    units = result[f"{name}_scanned"].attrs["units"]
    unit = {"1": "", "m s-1": " m/s"}.get(units, f" {units}")

    def span(low: float, high: float) -> str:
        first, last = (f"{sign * end + 0:g}" for end in _safe(low, high))
        text = f"up to {last}{unit}" if low == lowest else f"from {first} to {last}{unit}"
        return f"{text} (the end of the scan)" if high == highest else text

    return ", and ".join(span(low, high) for low, high in windows)


def _margins(result: xr.Dataset, label: str, name: str) -> str:
    """The window around the user's own temperature, and then the others."""
    own = float(result[f"{name}_own"])
    windows = result[f"{name}_windows"].values.tolist()
    if not windows:
        lowest, highest = result[f"{name}_scanned"].values[[0, -1]]
        return f"{label} is stable at no value from {lowest:.0f} to {highest:.0f} K."
    around = [window for window in windows if window[0] <= own <= window[1]]
    if not around:
        return f"{label} is stable {_spans(result, name, windows)}."
    text = f"{label} is {own:g} K, and is stable {_spans(result, name, around)}."
    if others := [window for window in windows if window not in around]:
        text += f" It is also stable {_spans(result, name, others)}."
    return text


def _steepest(result: xr.Dataset) -> str:
    steepest = float(result.steepest_slope)
    if math.isnan(steepest):
        return "There is no steepest slope: by runs of the model, the case is unstable over flat ground too."
    beyond = result.slope_gamma.values[result.slope_scanned.values > steepest]
    slope = safe_steepness(steepest)
    if not beyond.size:
        return f"By runs of the model, every slope scanned is stable, up to {slope}."
    why = ", past which the levels cross" if math.isnan(beyond[0]) else ""
    return f"By runs of the model, the steepest slope is {slope}{why}."


def _listed_cures(result: xr.Dataset) -> list[dict[str, Any]]:
    cures = values_of(result, *(f"cure_{field}" for field in _OF_A_CURE))
    return [dict(zip(_OF_A_CURE, cure, strict=True)) for cure in zip(*cures.values(), strict=True)]


def _cures(result: xr.Dataset) -> list[str]:
    cures = _listed_cures(result)
    rows = [
        [cure["setting"], shown(cure["gamma"]), _effect(cure, time)]
        for cure, time in zip(cures, result.cure_damping_time.values, strict=True)
    ]
    sentences = []
    if any(cure["stable"] and not cure["has_margin"] for cure in cures):
        more = "10% more wind or " if "stable_in_calm" in result else ""
        sentences.append(f"A cure with no margin fails with {more}a 10% longer step, so it is ranked lower.")
    if "confirmed" in result:
        finding = "confirms" if result.confirmed else "does NOT confirm"
        if not result.confirmation_decided:
            finding = "is too short to confirm or refute"
        sentences.append(
            f"A run of the model {finding} the first cure: it measures "
            f"Γ = {shown(float(result.gamma_measured))}, "
            f"give or take {2 / result.gamma_measured.attrs['steps']:.0e}."
        )
    else:
        sentences.append("No single change cures the case. Make the best one, and ask again.")
    return [tabulated(["single change, best cure first", "Γ", "result"], rows), " ".join(sentences)]


def _effect(cure: dict[str, Any], damping_time: float) -> str:
    if not cure["stable"]:
        return "ends the blow-up, but leaves weak growth" if cure["ends_blow_up"] else "does not cure"
    effect = "cures" if cure["has_margin"] else "cures, with no margin"
    if math.isnan(damping_time):
        return effect
    if math.isinf(damping_time):
        return f"{effect}; a 10 Δx gravity wave stays undamped"
    return f"{effect}; a 10 Δx gravity wave then decays e-fold in {duration(damping_time)}"
