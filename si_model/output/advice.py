"""The dataset of advice, part by part. docs/output.md describes it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from si_model.case import UNITS, Sounding
from si_model.case.options import SCANNED
from si_model.output.dataset import described, stamp
from si_model.verdict.value import Finding, Verdict
from si_model.verdict.wording import words

Variables = dict[str, xr.Variable]


def as_it_stands(verdict: Verdict, soundings: int, judged: int, in_calm: bool | None) -> xr.Dataset:
    air = verdict.case.atmosphere.temperature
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
        "tolerance": verdict.tolerance,
        "worst_sounding": air.source
        if isinstance(air, Sounding)
        else air
        if isinstance(air, str)
        else f"{air:g} K",
        "verdict": words(verdict),
    }
    return xr.Dataset(variables, attrs=stamp("advice", verdict.case, **attributes))


def windows(
    key: str, values: list[float], own: float | None, found: Sequence[tuple[float, float]]
) -> Variables:
    name, units = SCANNED[key][0], UNITS.get(key, "1")
    variables = {
        f"{name}_windows": described(
            (f"{name}_window", "bound"), np.reshape(found, (-1, 2)), units, f"stable ranges of {key}"
        ),
        f"{name}_scanned": described(f"{name}_scan", values, units, f"values of {key} scanned"),
        f"{name}_own": described((), math.nan if own is None else own, units, f"the case's {key}"),
    }
    reach = found[0][1] if found and found[0][0] == values[0] else math.nan
    if key == "scheme.dt":
        variables["longest_stable_dt"] = described(
            (), reach, "s", "step up to which every scanned step is stable"
        )
    elif key == "terrain.slope":
        variables["steepest_slope"] = described((), reach, "1", "slope up to which the case is stable")
    return variables


def by_slope(gammas: list[float]) -> Variables:
    return {"slope_gamma": described("slope_scan", gammas, "1", "growth per step measured at each slope")}


def cures(ranked: Sequence[tuple[Any, ...]], run: Verdict | None) -> Variables:
    """`run` is the verdict on a run of the first cure."""
    keys, values, gammas, stable, times = map(list, zip(*ranked, strict=True))
    variables = {
        "cure_key": described("cure", keys, "", "setting to change"),
        "cure_value": described("cure", list(map(str, values)), "", "its new value"),
        "cure_gamma": described("cure", gammas, "1", "growth per step after the change"),
        "cure_stable": described("cure", stable, "", "whether the change cures"),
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
