"""The advice for a case on its soundings, as a dataset."""

import math

import numpy as np
import xarray as xr

from si_model.advice import cures, windows
from si_model.advice.trials import Trials
from si_model.case import UNITS, Case, Sounding
from si_model.case.options import SCANNED
from si_model.output.dataset import described, stamp
from si_model.progress import progress_bar


def give_advice(cases: list[Case], tolerance: float, progress: bool) -> xr.Dataset:
    trials, scans = Trials(cases, tolerance), {}
    worst = trials.worst({})
    for key, values in windows.scan_values(trials).items():
        with progress_bar(f"Scanning {key}", len(values), progress) as update:
            scans[key] = windows.find_windows(trials, key, values, update)

    air = cases[worst.sounding].atmosphere.temperature
    name = air.source if isinstance(air, Sounding) else air if isinstance(air, str) else f"{air:g} K"
    attributes = stamp("advice", cases[worst.sounding], tolerance=tolerance, worst_sounding=name)
    result = xr.Dataset(attrs=attributes)
    result["stable"] = described((), worst.stable, "", "no growth beyond the physical, as the case stands")
    result["gamma_matrix"] = described((), worst.gamma, "1", "growth per step in the worst sounding")
    result["gamma_physical"] = described(
        (), trials.physical({}, worst.sounding), "1", "that sounding's own growth"
    )
    for key, scan in scans.items():
        name = SCANNED[key][0]
        bounds = np.reshape(scan.windows, (-1, 2))
        result[f"{name}_windows"] = described(
            (f"{name}_window", "bound"), bounds, UNITS[key], f"stable ranges of {key}"
        )
        result[f"{name}_scanned"] = described(
            f"{name}_scan", scan.values, UNITS[key], f"values of {key} scanned"
        )
    steps = scans[windows.STEP]
    longest = steps.windows[0][1] if steps.windows and steps.windows[0][0] == steps.values[0] else math.nan
    result["longest_stable_dt"] = described((), longest, "s", "step up to which every scanned step is stable")

    ranked = [] if worst.stable else cures.rank_cures(trials, scans, progress)
    if ranked:
        result["cure_key"] = described("cure", [cure.key for cure in ranked], "", "setting to change")
        result["cure_value"] = described("cure", [str(cure.value) for cure in ranked], "", "its new value")
        result["cure_gamma"] = described(
            "cure", [cure.gamma for cure in ranked], "1", "growth per step after the change"
        )
        result["cure_stable"] = described(
            "cure", [cure.stable for cure in ranked], "", "whether the change cures"
        )
    if ranked and ranked[0].stable:
        gamma, confirmed, count = cures.confirm(trials, ranked[0], progress)
        result["gamma_measured"] = described(
            (), gamma, "1", "growth per step measured with the first cure", steps=np.int32(count)
        )
        result["confirmed"] = described((), confirmed, "", "whether that run was stable")
    return result
