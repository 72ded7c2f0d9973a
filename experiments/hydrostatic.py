"""Hydrostatic against Euler at long steps: both need T̄ ≤ 2T*, and only Euler needs T̄ ≥ T*/2."""

import numpy as np
import xarray as xr
from common import main

import si_model


def experiment(small: bool) -> xr.Dataset:
    case = si_model.Case(grid={"nx": 2}, scheme={"dt": 10_000}, run={"steps": 20_000})
    vary = {
        "atmosphere.temperature": np.linspace(105, 695, 4 if small else 60),
        "equations.system": np.array(["euler", "hydrostatic"]),
    }
    return si_model.sweep(case, vary, measure=True)


if __name__ == "__main__":
    main(experiment, __file__, "Isothermal states, T* = 300 K, Δt = 10 000 s")
