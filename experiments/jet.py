"""Γ against a jet's speed and the wavelength, for AROME's 1.3 km settings, with w advected and with d.

It then asks whose the weak growth at 55 m/s is. An error of our equations would show without a time scheme,
and one of our levels would change with them. A scheme's own goes with a shorter step or more solves, and
shows in the analytic route, which has no levels.
"""

import numpy as np
import xarray as xr
from common import as_sweep, main

import si_model

CASE = si_model.Case(
    grid={"coordinate": "eta", "levels": 60, "dx": 1300},
    atmosphere={"temperature": "us1976"},
    reference={"temperature": 350, "acoustic_temperature": 100, "surface_pressure": 90_000},
    scheme={"name": "two_level", "dt": 50, "iterations": 2},
    wind={"profile": "jet", "speed": 55},
    advection={"tendency_interpolation": "linear"},
    diffusion={"time": 20 * 1300 / 123, "profile": "aladin", "temperature": 0},
    run={"steps": 6000, "snapshots": 0},
)
ISOTHERMAL: dict[str, object] = {
    "atmosphere.temperature": 250,
    "wind.profile": "uniform",
    "diffusion.profile": None,
}
ISOTHERMAL |= {"grid.coordinate": "sigma", "reference.surface_pressure": None}
TRIALS: dict[str, dict[str, object]] = {
    "as it is": {},
    "half the levels": {"grid.levels": 30},
    "twice the levels": {"grid.levels": 120},
    "Δt = 40 s": {"scheme.dt": 40},
    "Δt = 25 s": {"scheme.dt": 25},
    "three solves": {"scheme.iterations": 3},
    "no shear": {"wind.profile": "uniform"},
    "no shear, isothermal": ISOTHERMAL,
}


def experiment(small: bool) -> xr.Dataset:
    case = CASE.replace({"grid.levels": 10, "grid.nx": 8} if small else {})
    speeds, variables = np.linspace(10, 100, 4 if small else 19), ["w", "d"]
    runs = [
        si_model.run(case.replace({"wind.speed": speed, "advection.vertical": name}), predict="all")
        for speed in speeds
        for name in variables
    ]
    axes = {
        "speed": (speeds, "the jet's speed (m/s)"),
        "advected": (variables, "advected"),
        "wavelength": (2e-3 * np.pi / runs[0].wavenumber.values, "wavelength (km)"),
    }
    values = {name: np.array([run[name] for run in runs]) for name in ("gamma_matrix", "gamma_measured")}
    if not small:
        whose_growth()
    return as_sweep(runs[0][[]], axes, values | {"stable": values["gamma_matrix"] <= 1 + 1e-6})


def whose_growth() -> None:
    print(f"{'the fastest wave':<24}{'Γ':>10}{'physical':>10}{'analytic':>10}")
    for name, changes in TRIALS.items():
        result = si_model.analyse(CASE.replace(changes))
        fastest = result.sel(wavenumber=result.gamma_matrix.idxmax())
        gammas = (fastest[f"gamma_{route}"].item() for route in ("matrix", "physical", "analytic"))
        print(f"{name:<24}" + "".join(f"{gamma:>10.5f}".replace("nan", "   ") for gamma in gammas))


if __name__ == "__main__":
    main(experiment, __file__, "AROME's settings for 1.3 km in a jet: two_level, two solves, Δt = 50 s")
