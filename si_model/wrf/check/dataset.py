"""The result of `check` as plain data for JSON, and as a dataset. docs/results.md describes both."""

import json
from typing import Any

import numpy as np
import xarray as xr

from si_model.commands.dataset import described, on_a_map, stamp
from si_model.commands.report import Report, plain
from si_model.core.case import Case
from si_model.wrf.check import wording
from si_model.wrf.check.findings import Findings
from si_model.wrf.check.report import whole_text
from si_model.wrf.check.value import Check

# Each figure of a domain: its units and its long name.
FIGURES = {
    "dx": ("m", "grid length in the namelist"),
    "dt": ("s", "time step"),
    "effective_slope": ("1", "largest effective slope of the ground"),
    "slope_i": ("1", "its place from the west, counted from 1"),
    "slope_j": ("1", "its place from the south, counted from 1"),
    "slope_limit": ("1", "effective slope up to which the step holds"),
    "gamma_slope": ("1", "growth per step at the effective slope"),
    "strongest_wind": ("m s-1", "strongest wind in the files"),
    "dt_limit_blow_up": ("s", "step up to which nothing blows up, if that is under twice the step"),
    "vertical_courant": ("1", "largest vertical Courant number"),
    "courant_i": ("1", "place of the largest vertical Courant number from the west, counted from 1"),
    "courant_j": ("1", "its place from the south, counted from 1"),
    "courant_k": ("1", "its half level, counted from 1 at the ground"),
}
_PLACE = ("domain", "i", "j", "k")  # of a CFL message


def check_data(check: Check) -> dict[str, Any]:
    smoothing = check.smoothing
    return {
        "outcome": check.outcome,
        "stops": [
            {"setting": stop.setting, "domain": stop.domain, "text": stop.text} for stop in check.stops
        ],
        "domains": list(map(_of_a_domain, check.domains)),
        "fixes": [fix.values for fix in check.fixes],
        "smoothing": smoothing and {"domains": list(smoothing.smoothed), "settings": smoothing.values},
        "ending": check.log and check.log.ending,
        "log": _of_the_message(check),
        "answer": "\n".join(wording.answer(check)),
        "untested": wording.untested(check),
    }


def _of_a_domain(domain: Findings) -> dict[str, Any]:
    survey = domain.survey
    data: dict[str, Any] = {
        "domain": domain.number,
        "blows_up": bool(domain.causes),
        "at_risk": domain.at_risk,
        "cause": domain.cause,
        **dict.fromkeys(FIGURES),
        "dx": float(f"{domain.dx:.12g}"),
        "dt": domain.case.scheme.dt,
        "effective_slope": survey.slope,
        "slope_limit": domain.slope.limit,
        "gamma_slope": domain.slope.gamma,
        "strongest_wind": survey.strongest_wind,
        "dt_limit_blow_up": domain.step_limit or None,
        "vertical_courant": domain.courant,
    }
    if survey.slope is not None:
        data |= {"slope_i": survey.steepest[1] + 1, "slope_j": survey.steepest[0] + 1}
    if crossing := survey.crossing:
        data |= {"courant_i": crossing.i, "courant_j": crossing.j, "courant_k": crossing.k}
    return {name: plain(value) for name, value in data.items()}


def _of_the_message(check: Check) -> dict[str, Any] | None:
    if not (check.log and check.log.message and check.diagnosis):
        return None
    return {name: getattr(check.log.message, name) for name in _PLACE} | check.diagnosis._asdict()


def check_dataset(check: Check) -> xr.Dataset:
    data = check_data(check)

    def column(name: str) -> list[Any]:
        return [domain[name] for domain in data["domains"]]

    causes = [cause or "" for cause in column("cause")]
    variables = {
        "blows_up": described("domain", column("blows_up"), "", "whether it blows up"),
        "at_risk": described("domain", column("at_risk"), "", "whether it may blow up"),
        "cause": described("domain", causes, "", "slope, sound, wind, updraught or nothing"),
    }
    for name, (units, long_name) in FIGURES.items():
        variables[name] = described("domain", np.array(column(name), float), units, long_name)
    coordinates = {"domain": described("domain", np.array(column("domain"), np.int32), "1", "domain number")}
    for domain in check.domains:
        if domain.survey.slopes is not None:
            variables[f"slope_map_d{domain.number:02}"] = on_a_map(
                domain.number, domain.survey.slopes, "1", "effective slope"
            )

    attributes = {name: data[name] or "" for name in ("outcome", "ending", "answer", "untested")}
    attributes |= {name: json.dumps(data[name]) for name in ("stops", "fixes", "smoothing")}
    if log := data["log"]:
        for name in _PLACE:
            long_name = f"{name} of the CFL message that tells the cause"
            variables[f"log_{name}"] = described((), np.array(log[name], float), "1", long_name)
        attributes |= {f"log_{name}": log[name] or "" for name in ("cause", "suspect")}
    cases = [one.case for one in sorted(check.domains, key=lambda one: not one.causes)] or [Case()]
    result = xr.Dataset(variables, coordinates, stamp("check", cases[0], **attributes))
    result.encoding["report"] = Report(data, whole_text(check))
    return result
