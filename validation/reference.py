"""Against the values in reference_values.json, made by a separate dense implementation of our formulas.

They show that the code solves the formulas that docs/equations.md gives. They do not show that those formulas
describe anyone's model; wrf.py, globe.py and blow_up.py do that.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import si_model
from si_model import Case
from validation.outside import data_file
from validation.table import Row

STEPS, TERRAIN_STEPS = 20_000, 3000


def _entries(group: str, with_files: bool) -> Iterator[tuple[Case, dict[str, Any]]]:
    """The group's cases that name public files, or those that do not."""
    for entry in json.loads(Path(__file__).with_name("reference_values.json").read_text())[group]:
        names = {key: value for key, value in entry["case"].items() if str(value).startswith("data/")}
        if bool(names) == with_files:
            files = {key: data_file(name.removeprefix("data/")) for key, name in names.items()}
            steps = (
                TERRAIN_STEPS if "terrain.slope" in entry["case"] or group.startswith("terrain") else STEPS
            )
            yield Case(run={"steps": steps, "snapshots": 0}).replace(entry["case"] | files), entry


def _runs(group: str, with_files: bool) -> Iterator[Row]:
    matrix, measured, physical = [], [], []
    for case, entry in _entries(group, with_files):
        run = si_model.run(case, predict=int("gamma_matrix" in entry)).isel(wavenumber=-1)
        expected = entry.get("gamma_matrix", entry.get("gamma_measured"))
        matrix += [abs(run.gamma_matrix.item() / expected - 1)] * ("gamma_matrix" in entry)
        measured.append(abs(run.gamma_measured.item() / expected - 1))
        physical += (
            [abs(run.gamma_physical.item() / entry["gamma_physical"] - 1)] if group == "wind_files" else []
        )
    if physical:
        yield Row(f"{group}: physical, worst of {len(physical)}", np.max(physical), most=1e-6)
    if matrix:
        yield Row(f"{group}: matrix, worst of {len(matrix)}", np.max(matrix), most=1e-6)
    most = 5e-4 if group.startswith("terrain") else 2e-4 if group.startswith(("wind", "runge")) else 1e-4
    yield Row(f"{group}: measured, worst of {len(measured)}", np.max(measured), most=most)


def values() -> Iterator[Row]:
    for group in ("paper", "schemes", "damping", "hydrostatic", "terrain", "wind", "runge_kutta"):
        yield from _runs(group, with_files=False)
    for group in ("modes", "slope_modes"):
        errors = [
            abs(si_model.mode(case, k=entry["k"], nu=entry["nu"]).gamma.item() / entry["gamma"] - 1)
            for case, entry in _entries(group, with_files=False)
        ]
        yield Row(f"{group}: analytic, worst of {len(errors)}", np.max(errors), most=1e-6)


def _every_wave(group: str, with_files: bool) -> Iterator[Row]:
    errors: dict[str, list[float]] = {"matrix": [], "measured": []}
    for case, entry in _entries(group, with_files):
        run = si_model.run(case, predict="all")
        for route, found in errors.items():
            found.extend(np.abs(run[f"gamma_{route}"].values / entry["gammas"] - 1))
    for route, most in (("matrix", 1e-6), ("measured", 3e-4)):
        yield Row(f"{group}: {route}, worst of {len(errors[route])} waves", np.max(errors[route]), most=most)


def every_wave() -> Iterator[Row]:
    for group in ("trajectory", "explicit", "staggered", "split_explicit"):
        yield from _every_wave(group, with_files=False)


def waves() -> Iterator[Row]:
    errors = [
        abs(result[name].item() / entry[name] - 1)
        for case, entry in _entries("waves", with_files=False)
        for result in [si_model.waves(case)]
        for name in ("drag", "drag_exact")
    ]
    yield Row(f"waves: drag, worst of {len(errors)}", np.max(errors), most=1e-5)


def values_on_files() -> Iterator[Row]:
    for group in ("files", "damping", "hydrostatic", "terrain", "terrain_runs", "wind_files"):
        yield from _runs(group, with_files=True)


def real_input() -> Iterator[Row]:
    """The IFS's 137 levels and a real sounding on 256 columns, through the command line to a picture."""
    keys = {
        "grid.coordinate": "eta",
        "grid.levels": data_file("levels/ifs_137.csv"),
        "grid.nx": 256,
        "atmosphere.temperature": data_file("soundings/norman_20181222.txt"),
        "reference.temperature": 350,
        "reference.surface_pressure": 90000,
    }

    def call(*arguments: str) -> Any:
        command = [sys.executable, "-m", "si_model", *arguments, "--json"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    # With d the longest waves take 20 000 steps to grow e-fold, so they need a longer run.
    for vertical, steps in (("d_hat", STEPS), ("d", 5 * STEPS)):
        changes = {"equations.vertical": vertical, "run.steps": steps}
        with tempfile.TemporaryDirectory() as folder:
            run = call(
                "run",
                *(f"--set={key}={value}" for key, value in (keys | changes).items()),
                "-o",
                f"{folder}/run.nc",
            )
            call("plot", f"{folder}/run.nc")
        measured, matrix = (np.array(run[f"gamma_{route}"], float) for route in ("measured", "matrix"))
        what = f"{vertical}, Γ = {np.nanmax(matrix):.6f}, {steps} steps: measured against matrix, worst of 8"
        yield Row(what, np.nanmax(np.abs(measured / matrix - 1)), most=1e-4)
