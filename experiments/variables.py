"""Every choice of prognostic variables, in the realistic profile with T* = 320 K and πs* 200 hPa too low."""

import xarray as xr
from common import main

import si_model


def experiment(small: bool) -> xr.Dataset:
    case = si_model.Case(
        grid={"nx": 2},
        reference={"temperature": 320, "surface_pressure": 81325},
        run={"steps": 3000 if small else 20_000},
    )
    vary = {
        "equations.pressure": ["P", "log_p", "P_hat", "p"],
        "equations.vertical": ["d", "d_hat", "dw", "w"],
        "grid.coordinate": ["sigma", "eta"],
        "equations.surface": ["log_ps", "ps"],
    }
    return si_model.sweep(case, vary, measure=True)


if __name__ == "__main__":
    gamma = main(experiment, __file__, "The choice of variables: T* = 320 K, πs* = 81325 Pa").gamma_matrix
    print(gamma.to_series().unstack("equations_vertical").to_string(float_format="%.5f"))
