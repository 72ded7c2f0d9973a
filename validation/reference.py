"""Checks on outside data, which is read from ../shared: reference values, a real run's log, real input."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.column.constants import CP, GAMMA, GRAVITY, R
from si_model.column.layers import Layers
from si_model.readers.levels import read_levels
from validation.table import Row, Unavailable

SHARED = Path(__file__).parents[2] / "shared"
STEPS = 20_000


def _shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise Unavailable(f"needs ../shared/{name}")
    return SHARED / name


def _entries(group: str) -> Iterator[tuple[Case, dict[str, Any]]]:
    for entry in json.loads(_shared("reference_values.json").read_text())[group]:
        keys = {
            key: _shared(value) if str(value).startswith("data/") else value
            for key, value in entry["case"].items()
        }
        yield Case(run={"steps": STEPS, "snapshots": 0}).replace(keys), entry


def values() -> Iterator[Row]:
    for group in ("paper", "schemes", "files"):
        matrix, measured = [], []
        for case, entry in _entries(group):
            run = si_model.run(case)
            matrix.append(abs(run.gamma_matrix.item() / entry["gamma_matrix"] - 1))
            measured.append(abs(run.gamma_measured.item() / entry["gamma_matrix"] - 1))
        yield Row(f"{group}: matrix, worst of {len(matrix)}", max(matrix), most=1e-6)
        yield Row(f"{group}: measured at {STEPS} steps", max(measured), most=1e-4)
    errors = [
        abs(si_model.mode(case, k=entry["k"], nu=entry["nu"]).gamma.item() / entry["gamma"] - 1)
        for case, entry in _entries("modes")
    ]
    yield Row(f"modes: analytic, worst of {len(errors)}", max(errors), most=1e-6)


def arome() -> Iterator[Row]:
    """The run had T* = 350 K, Ta* = 100 K, πs* = 90000 Pa, and τ = (1 + VESL) Δt / 2 = 31.5 s."""
    path = _shared("data/listings/arome_41.NODE.txt")
    text, levels = path.read_text("latin-1"), read_levels(path)
    layers = Layers.at(np.array(levels.a), np.array(levels.b), 90000)
    printed = np.array(re.findall(r"JLEV = \d+ SITLAF = (\S+)", text), float)
    yield Row(
        f"{printed.size} full levels against SITLAF", np.abs(layers.full / printed - 1).max(), most=1e-7
    )

    t_star, ratio, tau, identity = 350, 3.5, 31.5, np.eye(printed.size)
    sound2, buoyancy2, height = GAMMA * R * t_star, GRAVITY**2 / (CP * t_star), R * t_star / GRAVITY
    laplacian, q = layers.laplacian(), np.r_[0, (layers.delta - 2 * layers.alpha)[1:]]
    b = sound2 * np.linalg.solve(
        identity - tau**2 * sound2 * ratio * laplacian / height**2,
        identity + tau**2 * buoyancy2 * ratio * (identity + laplacian * q),
    )
    rows = text.split("VERTICAL RESOLUTION")[1].splitlines()[1 : printed.size + 1]
    error = np.sort(np.linalg.eigvals(b).real) / np.sort([float(row.split()[3]) for row in rows]) - 1
    yield Row(f"{error.size} eigenvalues, printed to five digits", np.abs(error).max(), most=5e-5)


def real_input() -> Iterator[Row]:
    """The IFS's 137 levels and a real sounding on 256 columns, through the command line to a picture."""
    keys = {
        "grid.coordinate": "eta",
        "grid.levels": _shared("data/levels/ifs_137.csv"),
        "grid.nx": 256,
        "atmosphere.temperature": _shared("data/soundings/norman_20181222.txt"),
        "reference.temperature": 350,
        "reference.surface_pressure": 90000,
    }

    def call(*arguments: str) -> Any:
        command = [sys.executable, "-m", "si_model", *arguments, "--json"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    # With d the longest waves take 20 000 steps to grow e-fold, so they need a longer run.
    for vertical, steps, most in (("d_hat", STEPS, 1e-4), ("d", STEPS, np.inf), ("d", 5 * STEPS, 1e-4)):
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
        yield Row(what, np.nanmax(np.abs(measured / matrix - 1)), most=most)
