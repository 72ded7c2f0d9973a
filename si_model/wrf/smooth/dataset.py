"""The result of `smooth` as plain data for JSON, and as a dataset."""

from typing import Any

import numpy as np
import xarray as xr

from si_model.commands.dataset import described, stamp
from si_model.wrf.smooth import wording
from si_model.wrf.smooth.value import Smoothed, Smoothing

# Each figure of a domain: its units and its long name.
FIGURES = {
    "target": ("1", "effective slope down to which the ground was smoothed"),
    "slope_before": ("1", "largest effective slope before"),
    "slope_after": ("1", "largest effective slope after"),
    "slope_limit": ("1", "effective slope up to which the step holds on the new ground"),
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
        "slope_limit": domain.after.slope.limit,
        "points_moved": domain.points_moved,
        "largest_change": domain.largest_change,
        "rms_change": domain.rms_change,
    }


def smoothing_data(smoothing: Smoothing) -> dict[str, Any]:
    domains = [_of_a_domain(smoothing, domain) for domain in smoothing.domains]
    return {"domains": domains, "answer": "\n".join(wording.answer(smoothing))}


def smoothing_dataset(smoothing: Smoothing) -> xr.Dataset:
    data = smoothing_data(smoothing)
    domains = data["domains"]
    variables = {
        name: described("domain", np.array([one[name] for one in domains], float), units, long_name)
        for name, (units, long_name) in FIGURES.items()
    }
    for domain in smoothing.changed:
        suffix = f"d{domain.number:02}"
        dims = f"south_north_{suffix}", f"west_east_{suffix}"
        variables[f"height_{suffix}"] = described(dims, np.float32(domain.height), "m", "new ground")
        variables[f"change_{suffix}"] = described(dims, np.float32(domain.change), "m", "new less old ground")
    numbers = np.array([one["domain"] for one in domains], np.int32)
    attributes = stamp(
        "smoothing",
        (smoothing.changed or smoothing.domains)[0].after.case,
        answer=data["answer"],
        files="\n".join(path for one in domains for path in one["files"]),
    )
    return xr.Dataset(variables, {"domain": described("domain", numbers, "1", "domain number")}, attributes)
