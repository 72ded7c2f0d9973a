"""Against runs of WRF 4.3.3 over flat ground. docs/validation.md says how they were made.

`python -m validation.wrf PICTURE.png` draws the predicted growth against the growth in WRF.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import si_model
from si_model import Case
from si_model.analysis.flat_routes import FlatRoutes
from si_model.analysis.verdict.thresholds import WEAK_SPLIT_EXPLICIT
from si_model.files.casefile import from_toml
from si_model.files.preparing import prepare
from si_model.support.threads import Work
from validation.outside import data_file
from validation.table import Row

FILES = {"slice": "wrf_runs.json", "three dimensions": "wrf_runs_3d.json"}

CRASH = 1.5  # a run has to grow faster than this to crash within ten steps
# Bounds on the median and the largest error. They were set just above the errors, to guard what is claimed.
ERRORS = {"slice": (0.06, 0.13), "three dimensions": (0.11, 0.3)}


class Run(NamedTuple):
    outcome: str  # quiet, grew or crashed
    predicted: float  # Γ of the fastest wave
    measured: float  # Γ in WRF, if the run grew
    same_wave: float  # the predicted Γ of the wave that WRF's figure is for


def runs(name: str) -> list[Run]:
    found = []
    for entry in json.loads(Path(__file__).with_name(name).read_text()):
        routes = FlatRoutes(*prepare(Case().replace(entry["case"])), Work())
        gammas = np.array(routes.gammas(range(routes.size)))
        same_wave = gammas[entry["wave"] - 1] if "wave" in entry else gammas.max()
        found.append(Run(entry["outcome"], gammas.max(), entry.get("gamma", np.nan), same_wave))
    return found


def checks() -> Iterator[Row]:
    for label, name in FILES.items():
        found = runs(name)
        quiet, grew, crashed = (
            [run for run in found if run.outcome == outcome] for outcome in ("quiet", "grew", "crashed")
        )
        yield Row(
            f"{label}: largest Γ − 1 of {len(quiet)} quiet runs",
            max(run.predicted for run in quiet) - 1,
            most=WEAK_SPLIT_EXPLICIT - 1,
        )
        yield Row(
            f"  least Γ − 1 of {len(grew)} that grew",
            min(run.predicted for run in grew) - 1,
            least=WEAK_SPLIT_EXPLICIT - 1,
        )
        yield Row(
            f"  least Γ of {len(crashed)} that crashed", min(run.predicted for run in crashed), least=CRASH
        )
        rates = np.log([run.measured for run in grew])
        errors = np.abs(np.log([run.same_wave for run in grew]) - rates)
        median, largest = ERRORS[label]
        yield Row(
            "  median error in ln Γ, as a fraction of WRF's", float(np.median(errors / rates)), most=median
        )
        yield Row("  largest error in ln Γ, as a fraction of WRF's", np.max(errors / rates), most=largest)
        if label == "slice":  # in three dimensions WRF's fastest wave may be oblique to the slice
            yield Row(
                "  largest error in ln Γ, over 0.002 + 20%", np.max(errors / (0.002 + 0.2 * rates)), most=1
            )


def graded(stride: int = 1) -> Iterator[Row]:
    """The verdict's own words, on runs that were drawn after its bound was fixed."""
    entries = json.loads(Path(__file__).with_name("wrf_runs_graded.json").read_text())[::stride]
    said: dict[str, list[bool]] = {"blew up": [], "held": []}
    for entry in entries:
        verdict = si_model.analyse(Case().replace(entry["case"])).attrs["verdict"]
        said[entry["outcome"]].append(verdict.startswith(("Unstable (blow-up)", "Unstable in practice")))
    blew_up, held = said.values()
    yield Row(f"of {len(blew_up)} runs that blew up, the verdict calls a blow-up", sum(blew_up), len(blew_up))
    yield Row(f"of {len(held)} runs that held, it calls a blow-up", sum(held), most=0)


def real_namelists() -> Iterator[Row]:
    """The longest step without a blow-up, for each public namelist that gives the pressure of its top."""
    for name in json.loads(data_file("wrf/expected.json").read_text()):
        path = data_file(f"wrf/{name}")
        if "p_top_requested" not in path.read_text().lower():
            continue
        case = from_toml(si_model.import_listing(path), {})
        limit = si_model.advise(case, quick=True).dt_limit_blow_up.item()
        yield Row(
            f"{name}: dt_limit_blow_up over its step of {case.scheme.dt:g} s", limit / case.scheme.dt, least=1
        )


def draw(path: str) -> None:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    growth, outcomes = figure.subplots(1, 2, width_ratios=[1, 1.1])
    floor = 1e-4
    rows = ["quiet", "grew", "crashed"]
    for (label, name), marker, offset in zip(FILES.items(), "os", (-0.1, 0.1), strict=True):
        found = runs(name)
        grew = [run for run in found if run.outcome == "grew"]
        growth.loglog(*np.log([(run.measured, run.same_wave) for run in grew]).T, marker, label=label)
        rates = np.maximum(np.log([run.predicted for run in found]), floor)
        outcomes.semilogx(rates, [rows.index(run.outcome) + offset for run in found], marker, alpha=0.6)
    growth.axline((0.01, 0.01), (1, 1), color="grey", linewidth=0.8, zorder=0)
    growth.set(xlabel="ln Γ measured in WRF", ylabel="ln Γ predicted", title="The runs that grew")
    growth.legend()
    outcomes.axvline(np.log(WEAK_SPLIT_EXPLICIT), color="grey", linewidth=0.8, zorder=0)
    outcomes.set_yticks(range(len(rows)), [f"WRF {row}".replace("quiet", "was quiet") for row in rows])
    outcomes.set(
        xlabel=f"ln Γ predicted (less than {floor:g} is drawn at {floor:g})",
        title=f"All runs; the line is at Γ = {WEAK_SPLIT_EXPLICIT}",
    )
    figure.suptitle("si-model against 60 runs of WRF 4.3.3")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore", si_model.InputWarning)
    draw(sys.argv[1])
