"""Steep ground: against a separate implementation, and against runs of WRF 4.3.3 in three dimensions.

docs/validation.md says how the runs were made. `python -m validation.steep PICTURE.png` draws their outcomes.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import si_model
from si_model import Case
from si_model.analysis.slope import STEEPEST, steepest_slope
from si_model.files.preparing import prepare
from si_model.support.options import MARGIN
from si_model.support.threads import cores, threaded
from validation.table import Row


def _read(name: str) -> Any:
    return json.loads(Path(__file__).with_name(name).read_text())


def values() -> Iterator[Row]:
    known = _read("slope_values.json")
    gammas = []
    limits = []
    for entry in known["column"]:
        case = Case().replace(entry["case"])
        gammas += np.abs(si_model.slope_growth(case, entry["slopes"]).values / entry["gammas"] - 1).tolist()
        limits.append(abs((steepest_slope(*prepare(case)) or np.nan) - entry["steepest_slope"]))
    yield Row(f"{len(gammas)} values of Γ on a slope", np.max(gammas), most=1e-6)
    yield Row(f"{len(limits)} steepest slopes, as a difference", np.max(limits), most=0.005)
    grounds = [
        si_model.effective_slope(entry["height"], entry["dx"], entry["order"]).max()
        / entry["effective_slope"]
        for entry in known["ground"]
    ]
    yield Row(f"{len(grounds)} effective slopes", np.abs(np.subtract(grounds, 1)).max(), most=1e-6)


class Run(NamedTuple):
    blew_up: bool
    dx: float
    ratio: float  # its effective slope over the steepest that we give it
    distance: int | None  # points from our place to that of WRF's crash, where both are known


def predicted(entry: dict[str, Any]) -> Run:
    case, column = prepare(Case().replace(entry["case"]))
    slope = entry["effective_slope"]
    distance = None
    if "height" in entry:
        slopes = si_model.effective_slope(entry["height"], case.grid.dx, case.advection.order)
        slope = slopes.max()
        j, i = np.unravel_index(slopes.argmax(), slopes.shape)
        if "place" in entry:
            distance = int(np.abs(np.subtract(entry["place"], (i + 1, j + 1))).max())
    limit = steepest_slope(case, column)
    return Run(entry["outcome"] == "blew up", case.grid.dx, slope / (limit or STEEPEST), distance)


def _all_runs() -> list[Run]:
    return list(threaded(predicted, _read("slope_runs.json"), cores()))


def runs() -> Iterator[Row]:
    """The bounds are the counts that were found, and guard what is claimed."""
    found = _all_runs()
    right = sum(run.blew_up == (run.ratio > 1) for run in found)
    blew_up = sum(run.blew_up for run in found)
    yield Row(
        f"of {len(found)} runs, of which {blew_up} blew up, outcomes that are predicted", right, least=98
    )
    distances = [run.distance for run in found if run.distance is not None]
    near = sum(distance <= 1 for distance in distances)
    yield Row(f"of {len(distances)} crashes with known ground, within one point of our place", near, least=7)


def real_runs() -> Iterator[Row]:
    """Runs with real data and physics. The bounds are the counts that were found."""
    found = list(threaded(predicted, _read("real_runs.json"), cores()))
    right = sum(run.blew_up == (run.ratio > 1) for run in found)
    yield Row(f"of {len(found)} runs, outcomes that are predicted", right, least=76)
    holding = [run.blew_up for run in found if MARGIN * run.ratio <= 1]
    at_risk = [run.blew_up for run in found if 1 / MARGIN < run.ratio <= 1]
    past = [run.blew_up for run in found if run.ratio > 1]
    yield Row(f"of {len(holding)} that are said to hold, those that blew up", sum(holding), most=0)
    yield Row(f"of {len(at_risk)} that are at risk, those that blew up", sum(at_risk))
    yield Row(f"of {len(past)} that are said to blow up, those that did", sum(past), least=43)


def draw(path: str) -> None:
    found = _all_runs()
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for blew_up, style, label in ((False, "C0o", "WRF held"), (True, "C3x", "WRF blew up")):
        own = [run for run in found if run.blew_up == blew_up]
        axes.semilogy(
            [run.ratio for run in own], [run.dx for run in own], style, label=label, fillstyle="none"
        )
    axes.axvline(1, color="k", linewidth=0.8, label="the predicted limit")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="effective slope over the predicted steepest slope", ylabel="grid length (m)")
    axes.set_title(f"{len(found)} runs of WRF 4.3.3 over real ground")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore", si_model.InputWarning)
    draw(sys.argv[1])
