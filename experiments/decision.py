"""Choosing T* and Ta* for the two-time-level model of decision.toml, in two atmospheres."""

from pathlib import Path

import numpy as np
import xarray as xr
from common import main

import si_model


def experiment(small: bool) -> xr.Dataset:
    case = si_model.load_case(Path(__file__).with_suffix(".toml"), {"run.steps": 3000 if small else 10_000})
    vary = {
        "reference.temperature": np.linspace(240, 440, 4 if small else 21),
        "reference.acoustic_temperature": np.linspace(20, 320, 4 if small else 16),
        "atmosphere.temperature": np.array(["us1976", "benard2004"]),
    }
    return si_model.sweep(case, vary, measure=True, predict=1 if small else "all", progress=True)


if __name__ == "__main__":
    main(experiment, __file__, "Two time levels with extrapolation, 40 stretched levels, Δt = 60 s")
