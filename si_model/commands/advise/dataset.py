"""The dataset of advice. docs/results.md describes it."""

import math

import numpy as np
import xarray as xr

from si_model.commands.advise import SCANNED
from si_model.commands.advise.scans import SLOPE, STEP
from si_model.commands.advise.value import Advice, Range
from si_model.commands.advise.wording import paragraphs
from si_model.commands.dataset import described, stamp, verdict_attributes
from si_model.commands.report import joined
from si_model.core.case import UNITS, dialect_of

Variables = dict[str, xr.Variable]


def advice_dataset(advice: Advice) -> xr.Dataset:
    variables = _as_it_stands(advice) | _cures(advice)
    for key, known in advice.ranges.items():
        variables |= _range(key, known, advice.counts_growth)
    verdict = advice.verdict or advice.by_runs
    attributes = verdict_attributes(verdict, advice.verdict_words) | {
        "counts": "growth" if advice.counts_growth else "blow-up",
        "answer": joined(*paragraphs(advice)),
        "soundings": np.int32(advice.soundings),
        "worst_sounding": advice.worst_sounding,
    }
    if not advice.verdict and verdict.stable:
        attributes["finding"] = "undecided"  # since weaker growth was not looked for
    return advice.figures.assign(variables).assign_attrs(stamp("advice", verdict.case, **attributes))


def _number(value: float | None, units: str, long_name: str) -> xr.Variable:
    return described((), math.nan if value is None else value, units, long_name)


def _as_it_stands(advice: Advice) -> Variables:
    variables = {"blows_up": described((), advice.blows_up, "", "whether the case blows up as it stands")}
    if verdict := advice.verdict:
        gamma = np.fmax.reduce(verdict.spectra["matrix"])
        variables |= {
            "stable": described((), verdict.stable, "", "no growth beyond the physical, as the case stands"),
            "gamma_matrix": _number(gamma, "1", "growth per step in the worst sounding"),
            "gamma_physical": _number(verdict.evidence[0].physical, "1", "that sounding's own growth"),
        }
    return variables


def _range(key: str, known: Range, counts_growth: bool) -> Variables:
    name, _ = SCANNED[key]
    units = UNITS.get(key, "1")
    variables = {
        f"{name}_scanned": described(f"{name}_scan", known.scanned, units, f"values of {key} in the scan"),
        f"{name}_own": _number(known.own, units, f"the case's {key}"),
    }
    for limit, suffix, verb in ((known.blow_up, "_blow_up", "blows up"), (known.growth, "", "grows")):
        if limit:
            long_name = f"{key} up to which nothing {verb}"
            variables[f"{name}_limit{suffix}"] = _number(limit.value, units, long_name)
    if known.blow_up and not counts_growth:
        variables[f"{name}_limit"] = _number(None, units, "not sought, since only a blow-up counts")
    if known.windows is not None:
        variables |= _windows(key, known)
    return variables


def _windows(key: str, known: Range) -> Variables:
    name, _ = SCANNED[key]
    units = UNITS.get(key, "1")
    windows = np.reshape(known.windows or [], (-1, 2))
    dims = f"{name}_window", "bound"
    variables = {f"{name}_windows": described(dims, windows, units, f"stable ranges of {key}")}
    if key == STEP:
        variables["longest_stable_dt"] = _number(known.reach, "s", "step up to which every step is stable")
    if key == SLOPE:
        variables["steepest_slope"] = _number(known.reach, "1", "slope up to which the case is stable")
    return variables


def _cures(advice: Advice) -> Variables:
    if not advice.cures:
        return {}
    keys, values, gammas, stable, has_margin = map(list, zip(*advice.cures, strict=True))
    dialect = dialect_of(advice.case.origin)
    settings = [dialect.assignment(advice.case, cure.key, cure.value) for cure in advice.cures]
    variables = {
        "cure_key": described("cure", keys, "", "setting to change"),
        "cure_value": described("cure", list(map(str, values)), "", "its new value"),
        "cure_setting": described("cure", settings, "", "the change, in the names of the case's own model"),
        "cure_gamma": described("cure", gammas, "1", "growth per step after the change"),
        "cure_stable": described("cure", stable, "", "whether the change cures"),
        "cure_has_margin": described(
            "cure", has_margin, "", "whether it also cures with 10% more wind and a 10% longer step"
        ),
    }
    run = advice.confirmation
    if run is None:
        return variables
    return variables | {
        "gamma_measured": _number(run.leading.gamma, "1", "growth per step measured with the first cure"),
        "confirmed": described((), run.stable, "", "whether that run was stable, and long enough to tell"),
    }
