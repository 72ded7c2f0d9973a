"""The dataset of advice, part by part. docs/output.md describes it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis.verdict.value import Finding, Verdict
from si_model.commands.advise import SCANNED
from si_model.commands.dataset import described, stamp, verdict_attributes
from si_model.core.case import UNITS, Case, Sounding, dialect_of

Variables = dict[str, xr.Variable]


def as_it_stands(verdict: Verdict, soundings: int, judged: int, in_calm: bool | None) -> xr.Dataset:
    variables = {
        "stable": described((), verdict.stable, "", "no growth beyond the physical, as the case stands"),
        "gamma_matrix": described(
            (), np.fmax.reduce(verdict.spectra["matrix"]), "1", "growth per step in the worst sounding"
        ),
        "gamma_physical": described((), verdict.evidence[0].physical, "1", "that sounding's own growth"),
    }
    if in_calm is not None:
        variables["stable_in_calm"] = described(
            (), in_calm, "", "whether the case is stable without its wind"
        )
    attributes = {
        "soundings": np.int32(soundings),
        "soundings_judged": np.int32(judged),
        "worst_sounding": _name(verdict.case.atmosphere.temperature),
        **verdict_attributes(verdict),
    }
    return xr.Dataset(variables, attrs=stamp("advice", verdict.case, **attributes))


def _name(air: Any) -> str:
    if isinstance(air, Sounding):
        return air.source
    return air if isinstance(air, str) else f"{air:g} K"


def scanned(key: str, values: list[float], own: float | None, case: Case) -> Variables:
    """The wind is scanned by its size, but the case's own value keeps its sign."""
    name, _ = SCANNED[key]
    units = UNITS.get(key, "1")
    if key == "wind.speed" and case.wind.speed:
        own = case.wind.speed
    return {
        f"{name}_scanned": described(f"{name}_scan", values, units, f"values of {key} in the scan"),
        f"{name}_own": _number(own, units, f"the case's {key}"),
    }


def windows(key: str, lowest: float, found: Sequence[tuple[float, float]]) -> Variables:
    """`lowest` is the start of the scan."""
    name, _ = SCANNED[key]
    variables = {
        f"{name}_windows": described(
            (f"{name}_window", "bound"),
            np.reshape(found, (-1, 2)),
            UNITS.get(key, "1"),
            f"stable ranges of {key}",
        )
    }
    reach = found[0][1] if found and found[0][0] == lowest else None
    if key == "scheme.dt":
        variables["longest_stable_dt"] = _number(reach, "s", "step up to which every scanned step is stable")
    elif key == "terrain.slope":
        variables["steepest_slope"] = _number(reach, "1", "slope up to which the case is stable")
    return variables


def limits(key: str, highest: float, stable: float | None, blow_up: float | None, cause: str) -> Variables:
    """`highest` is the end of the scan, which is never a limit. The others are `advice.limits.Limits`."""
    name, _ = SCANNED[key]
    units = UNITS[key]
    blamed = {"cause": cause} if cause else {}
    or_the_end = "or the end of the scan if that comes first"
    return {
        f"{name}_limit": _number(
            None if stable == highest else stable, units, f"{key} up to which nothing grows"
        ),
        f"{name}_limit_blow_up": _number(
            None if blow_up == highest else blow_up, units, f"{key} up to which nothing blows up", **blamed
        ),
        f"{name}_without_growth": _number(stable, units, f"{name}_limit, {or_the_end}"),
        f"{name}_without_blow_up": _number(blow_up, units, f"{name}_limit_blow_up, {or_the_end}"),
    }


def below(key: str, blow_up: float | None, sample: float | None, gamma: float | None) -> Variables:
    """The arguments after the key are `advice.limits.Below`."""
    name, _ = SCANNED[key]
    long_name = f"lowest {key} that blows up below {name}_limit_blow_up"
    variables = {f"{name}_earlier_blow_up": _number(blow_up, UNITS[key], long_name)}
    if gamma is not None:
        long_name = "growth per step at the step in the attribute dt, which lies below the case's window"
        variables["gamma_short_step"] = _number(gamma, "1", long_name, dt=sample)
    return variables


def _number(value: float | None, units: str, long_name: str, **more: Any) -> xr.Variable:
    return described((), math.nan if value is None else value, units, long_name, **more)


def by_slope(gammas: list[float]) -> Variables:
    return {"slope_gamma": described("slope_scan", gammas, "1", "growth per step measured at each slope")}


def cures(ranked: Sequence[tuple[Any, ...]], run: Verdict | None, case: Case) -> Variables:
    """`run` is the verdict on a run of the first cure."""
    keys, values, gammas, stable, times, ends_blow_up, has_margin = map(list, zip(*ranked, strict=True))
    variables = {
        "cure_key": described("cure", keys, "", "setting to change"),
        "cure_value": described("cure", list(map(str, values)), "", "its new value"),
        "cure_setting": described(
            "cure",
            [
                dialect_of(case.origin).assignment(case, key, value)
                for key, value in zip(keys, values, strict=True)
            ],
            "",
            "the change, in the names of the case's own model",
        ),
        "cure_ends_blow_up": described("cure", ends_blow_up, "", "whether the change ends a blow-up"),
        "cure_gamma": described("cure", gammas, "1", "growth per step after the change"),
        "cure_stable": described("cure", stable, "", "whether the change cures"),
        "cure_has_margin": described(
            "cure", has_margin, "", "whether it also cures with 10% more wind and a 10% longer step"
        ),
        "cure_damping_time": described("cure", times, "s", "e-folding time of a well-resolved gravity wave"),
    }
    if run is None:
        return variables
    steps = np.int32(run.leading.trace.steps)
    return variables | {
        "gamma_measured": described(
            (), run.leading.gamma, "1", "growth per step measured with the first cure", steps=steps
        ),
        "confirmed": described((), run.stable, "", "whether that run was stable"),
        "confirmation_decided": described(
            (), run.finding != Finding.UNDECIDED, "", "whether it was long enough to tell"
        ),
    }
