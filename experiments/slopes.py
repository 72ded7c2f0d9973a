"""Growth against slope for d and d4 with 1, 2 and 4 solves: over a ridge, and on an endless slope."""

import numpy as np
import xarray as xr
from common import main
from endless_slope import growth

import si_model

CASE = si_model.Case(
    grid={"levels": 16, "dx": 300, "nx": 8},
    atmosphere={"temperature": 250},
    reference={"temperature": 350, "acoustic_temperature": 100},
    scheme={"name": "two_level", "dt": 12},
    run={"steps": 3000},
)


def experiment(small: bool) -> xr.Dataset:
    vary = {
        "terrain.slope": np.linspace(0, 1.6, 4 if small else 17),
        "scheme.iterations": np.array([2] if small else [1, 2, 4]),
        "equations.vertical": np.array(["d", "d4"]),
    }
    result = si_model.sweep(CASE, vary, measure=True).drop_vars("gamma_physical")
    # The shortest wave, and the vertical wavenumbers that 16 levels hold, leaning either way.
    nus = np.outer([1, -1], np.geomspace(1, 32, 3 if small else 12)).ravel()
    result["gamma_endless_slope"] = xr.zeros_like(result.gamma_matrix)
    for place in np.ndindex(result.gamma_matrix.shape):
        case = CASE.replace({key: values[n] for (key, values), n in zip(vary.items(), place, strict=True)})
        result.gamma_endless_slope[place] = growth(case, np.pi / CASE.grid.dx, nus)
    return result


if __name__ == "__main__":
    main(
        experiment,
        __file__,
        "Isothermal air at 250 K over a ridge: two_level, Δx = 300 m, Δt = 12 s, Ta* = 100 K",
    )
