"""The paper's Figure 3: growth against T* when πs* is 200 hPa off, with P in σ for comparison."""

import numpy as np
import xarray as xr
from common import main

import si_model

CHOICES = {
    "P in σ": {},
    "P_hat in σ": {"equations.pressure": "P_hat"},
    "P in η": {"grid.coordinate": "eta"},
}


def experiment(small: bool) -> xr.Dataset:
    case = si_model.Case(grid={"nx": 2}, run={"steps": 20_000})
    vary = {
        "reference.temperature": np.linspace(200, 320, 2 if small else 41),
        "reference.surface_pressure": np.array([81325, 121325]),
    }
    sweeps = [si_model.sweep(case.replace(changes), vary, measure=True) for changes in CHOICES.values()]
    return xr.concat(sweeps, xr.DataArray(list(CHOICES), dims="choice"))


if __name__ == "__main__":
    main(experiment, __file__, "Bénard et al. (2004), Figure 3: the actual surface pressure is 101325 Pa")
