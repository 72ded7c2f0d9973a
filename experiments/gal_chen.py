"""The paper's Appendix B: a height coordinate is unstable at finite steps, and not at long ones."""

import numpy as np
import xarray as xr
from common import main

import si_model

CASE = si_model.Case(
    grid={"coordinate": "gal_chen", "levels": 60, "dx": 25_000, "nx": 2}, run={"steps": 20_000}
)


def experiment(small: bool) -> xr.Dataset:
    steps, temperatures = np.geomspace(1, 1e6, 4 if small else 61), [225, 375]
    return si_model.sweep(CASE, {"scheme.dt": steps, "atmosphere.temperature": temperatures}, measure=True)


if __name__ == "__main__":
    main(experiment, __file__, "Gal-Chen, T* = 300 K, k H̄ ≈ 1")
