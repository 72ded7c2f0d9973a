"""The paper's Figure 2: growth against T* in the realistic profile, for d and d̂ on 10, 20 and 30 levels."""

import numpy as np
import xarray as xr
from common import main

import si_model


def experiment(small: bool) -> xr.Dataset:
    vary = {
        "reference.temperature": np.linspace(200, 320, 4 if small else 41),
        "grid.levels": np.array([10, 20, 30]),
        "equations.vertical": np.array(["d", "d_hat"]),
    }
    return si_model.sweep(si_model.Case(grid={"nx": 2}, run={"steps": 20_000}), vary, measure=True)


if __name__ == "__main__":
    main(experiment, __file__, "Bénard et al. (2004), Figure 2: the realistic profile, Δx = 2 km, Δt = 20 s")
