"""The advice for a case on its soundings, as a dataset."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from si_model.advice import cures, windows
from si_model.advice.trials import Each, Trials
from si_model.case import UNITS, Sounding
from si_model.case.options import SCANNED
from si_model.errors import InputError
from si_model.output.dataset import described, stamp
from si_model.progress import progress_bar
from si_model.stability import cost
from si_model.stability.evidence import deciding
from si_model.stability.prediction import per_step
from si_model.stability.verdict import Finding
from si_model.stability.wording import verdict_text
from si_model.threads import threaded, threads_for

_TICKS = 1000  # of the progress bar


def give_advice(trials: Trials, progress: bool) -> xr.Dataset:
    cost.announce_advice(trials.cases[0], trials.atmospheres.columns[0], len(trials.atmospheres.watched))
    with _working(trials, progress) as each:
        each(trials.atmospheres.subjects, trials.atmospheres.watched, 0.02)
        scans = windows.scans_of(trials)
        windows.find_windows(trials, scans, each)
        result = each(lambda _: _as_it_stands(trials), [None], 0.1)[0]
        result.update(_windows(scans))
        if trials.over_terrain:
            result["slope_gamma"] = _growth_by_slope(trials, scans[-1].values, each)
        ranked = [] if result.stable else cures.rank_cures(trials, {scan.key: scan for scan in scans}, each)
        if ranked:
            result.update(_cures(ranked))
        if ranked and ranked[0].stable:
            gamma, confirmed, count = cures.confirm(trials, ranked[0], each)
            result["gamma_measured"] = described(
                (), gamma, "1", "growth per step measured with the first cure", steps=np.int32(count)
            )
            result["confirmed"] = described((), confirmed, "", "whether that run was stable")
    return result


@contextmanager
def _working(trials: Trials, progress: bool) -> Iterator[Each]:
    """The job's length is not known beforehand, so each stage takes a share of what is left of one bar."""
    done, threads = 0.0, threads_for(trials.atmospheres.columns[0].size)

    def show() -> None:
        update(int(_TICKS * done))

    def each(function: Callable[[Any], Any], items: Sequence[Any], share: float) -> list[Any]:
        nonlocal done
        results, part = [], (1 - done) * share / max(len(items), 1)
        for result in threaded(function, items, threads, show):
            results.append(result)
            done += part
            show()
        return results

    with progress_bar("Advising", _TICKS, progress) as update:
        try:
            yield each
            update(_TICKS)
        finally:
            trials.abandoned.set()


def _as_it_stands(trials: Trials) -> xr.Dataset:
    sounding, gathered = trials.worst({}, exact=True)
    own, air = gathered[0], trials.cases[sounding].atmosphere.temperature
    name = air.source if isinstance(air, Sounding) else air if isinstance(air, str) else f"{air:g} K"
    physical = per_step(own.subject.rate, own.case.scheme.dt)
    variables = {
        "stable": described(
            (),
            deciding(gathered).finding == Finding.STABLE,
            "",
            "no growth beyond the physical, as the case stands",
        ),
        "gamma_matrix": described((), own.predicted, "1", "growth per step in the worst sounding"),
        "gamma_physical": described((), physical, "1", "that sounding's own growth"),
    }
    attributes = {
        "tolerance": own.tolerance,
        "worst_sounding": name,
        "verdict": verdict_text(gathered, brief=True),
    }
    return xr.Dataset(
        variables, attrs=stamp("advice", own.case, soundings=np.int32(len(trials.cases)), **attributes)
    )


def _windows(scans: list[windows.Scan]) -> dict[str, xr.Variable]:
    variables: dict[str, xr.Variable] = {}
    for scan in scans:
        key, name, units = scan.key, SCANNED[scan.key][0], UNITS.get(scan.key, "1")
        variables |= {
            f"{name}_windows": described(
                (f"{name}_window", "bound"),
                np.reshape(scan.windows, (-1, 2)),
                units,
                f"stable ranges of {key}",
            ),
            f"{name}_scanned": described(f"{name}_scan", scan.values, units, f"values of {key} scanned"),
            f"{name}_own": described(
                (), math.nan if scan.own is None else scan.own, units, f"the case's {key}"
            ),
        }
        reach = scan.windows[0][1] if scan.windows and scan.windows[0][0] == scan.values[0] else math.nan
        if key == windows.STEP:
            variables["longest_stable_dt"] = described(
                (), reach, "s", "step up to which every scanned step is stable"
            )
        elif key == windows.SLOPE:
            variables["steepest_slope"] = described((), reach, "1", "slope up to which the case is stable")
    return variables


def _growth_by_slope(trials: Trials, slopes: list[float], each: Each) -> xr.Variable:
    def measured(slope: float) -> float:
        try:
            return deciding(trials.worst({windows.SLOPE: slope}, exact=False)[1]).fastest[1]
        except InputError:  # the levels cross
            return math.nan

    return described("slope_scan", each(measured, slopes, 0.1), "1", "growth per step measured at each slope")


def _cures(ranked: list[cures.Cure]) -> dict[str, xr.Variable]:
    keys, values, gammas, stable, times = map(list, zip(*ranked, strict=True))
    return {
        "cure_key": described("cure", keys, "", "setting to change"),
        "cure_value": described("cure", list(map(str, values)), "", "its new value"),
        "cure_gamma": described("cure", gammas, "1", "growth per step after the change"),
        "cure_stable": described("cure", stable, "", "whether the change cures"),
        "cure_damping_time": described("cure", times, "s", "e-folding time of a well-resolved gravity wave"),
    }
