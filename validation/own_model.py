"""A small model that takes nothing from the package, held against it by `compare`, and then broken.

It is hydrostatic and in σ, with grid points along x, plain midpoint sums, and a semi-implicit leap-frog step.
"""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

import si_model
from validation.table import Row

GAS, KAPPA = 287.06, 2 / 7
LEVELS, POINTS, DX, DT = 12, 16, 50_000.0, 900.0
AIR = 250.0  # K


def operator(kelvin: float, heating: float = 1.0) -> np.ndarray:
    """The tendency of (u, T, ln ps) in isothermal air. `heating` is a factor on the adiabatic term."""
    sigma = (np.arange(LEVELS) + 0.5) / LEVELS
    above = (np.tri(LEVELS, k=-1) + np.eye(LEVELS) / 2) / LEVELS / sigma[:, None]  # (1/σ) ∫ dσ from the top
    k = 2 * np.pi * np.fft.fftfreq(POINTS, DX)
    k[POINTS // 2] = 0
    d_dx = np.fft.ifft(1j * k[:, None] * np.fft.fft(np.eye(POINTS), axis=0), axis=0).real
    column = np.zeros((2 * LEVELS + 1, 2 * LEVELS + 1))
    column[:LEVELS, LEVELS:-1] = -GAS * above.T
    column[:LEVELS, -1] = -GAS * kelvin
    column[LEVELS:-1, :LEVELS] = -heating * KAPPA * kelvin * above
    column[-1, :LEVELS] = -1 / LEVELS
    return np.kron(column, d_dx)


def write_a_run(path: Path, reference: float, heating: float, steps: int = 300) -> None:
    """From noise in u, with that factor on the heating of the actual air."""
    implicit = DT * operator(reference)
    explicit = DT * operator(AIR, heating) - implicit
    inverse = np.linalg.inv(np.eye(len(implicit)) - implicit)
    now = np.zeros(len(implicit))
    now[: LEVELS * POINTS] = 1e-4 * np.random.default_rng(0).standard_normal(LEVELS * POINTS)
    before = now
    winds = []
    for _ in range(steps):
        winds.append(now[: LEVELS * POINTS].reshape(LEVELS, POINTS))
        before, now = now, inverse @ (before + implicit @ before + 2 * explicit @ now)
    time = ("time", DT * np.arange(steps), {"units": "seconds since 2020-01-01"})
    xr.Dataset({"u": (("time", "level", "x"), np.array(winds))}, {"time": time}).to_netcdf(path)


def checks() -> Iterator[Row]:
    trials = [
        (110, 1.0, "agrees"),
        (110, 1.5, "faster"),
        (110, 0.7, "agrees"),  # a fault that hardly changes the fastest mode is not caught
        (140, 1.0, "no_growth"),
        (140, 1.5, "faster"),
    ]
    for reference, heating, expected in trials:
        case = si_model.Case(
            grid={"levels": LEVELS, "nx": POINTS, "dx": DX},
            equations={"system": "hydrostatic"},
            atmosphere={"temperature": AIR},
            reference={"temperature": reference},
            scheme={"dt": DT},
        )
        with tempfile.TemporaryDirectory() as folder:
            write_a_run(path := Path(folder, "run.nc"), reference, heating)
            result = si_model.compare(case, path)
        measured = result.gamma_output.item()
        figures = f"{1 if math.isnan(measured) else measured:.3f} against {result.gamma_predicted.item():.3f}"
        what = f"T* = {reference} K, heating × {heating:g}: Γ = {figures}; the finding is {expected}"
        yield Row(what, result.finding == expected, least=1)
