"""The result of `smooth` as plain data for JSON, and as a dataset."""

from typing import Any

import numpy as np
import xarray as xr

from si_model.commands.dataset import described, on_a_map, stamp
from si_model.commands.report import Report, joined
from si_model.wrf.smooth import wording
from si_model.wrf.smooth.value import Smoothed, Smoothing

# Each figure of a domain: its units and its long name.
FIGURES = {
    "target": ("1", "effective slope down to which the ground was smoothed"),
    "slope_before": ("1", "largest effective slope before"),
    "slope_after": ("1", "largest effective slope after"),
    "points_moved": ("1", "number of points that moved by over 1 m"),
    "largest_change": ("m", "largest change of the ground"),
    "rms_change": ("m", "root-mean-square change of the ground"),
}


def _of_a_domain(smoothing: Smoothing, domain: Smoothed) -> dict[str, Any]:
    return {
        "domain": domain.number,
        "files": list(map(str, smoothing.files_of(domain))),
        "target": domain.target,
        "slope_before": domain.before.survey.slope,
        "slope_after": domain.after.survey.slope,
        "points_moved": domain.points_moved,
        "largest_change": domain.largest_change,
        "rms_change": domain.rms_change,
    }


def smoothing_dataset(smoothing: Smoothing) -> xr.Dataset:
    domains = [_of_a_domain(smoothing, domain) for domain in smoothing.domains]
    variables = {
        name: described("domain", np.array([one[name] for one in domains], float), units, long_name)
        for name, (units, long_name) in FIGURES.items()
    }
    variables["domain"] = described(
        "domain", np.array([one["domain"] for one in domains], np.int32), "1", "domain number"
    )
    for one in smoothing.changed:
        variables[f"height_d{one.number:02}"] = on_a_map(one.number, one.height, "m", "new ground")
        variables[f"change_d{one.number:02}"] = on_a_map(one.number, one.change, "m", "new less old ground")
    answer = wording.answer(smoothing)
    files = "\n".join(path for one in domains for path in one["files"])
    case = (smoothing.changed or smoothing.domains)[0].after.case
    result = xr.Dataset(variables, attrs=stamp("smoothing", case, answer="\n".join(answer), files=files))
    words, command = wording.next_steps(smoothing)
    data = {"domains": domains, "answer": result.answer, "check": command or None}
    result.encoding["report"] = Report(data, joined(*answer), command and f"{joined(words)}\n  {command}")
    return result
