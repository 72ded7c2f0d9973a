"""Simmons, Hoskins and Burridge (1978): a reference profile near the atmosphere's can be unstable.

The reference is benard2004, with its tropopause at 200 hPa, or isothermal and warm. The atmosphere has the
same troposphere, up to a tropopause that varies.
"""

import numpy as np
import xarray as xr
from common import as_sweep, main

import si_model

CASE = si_model.Case(
    grid={"levels": 24, "dx": 200_000, "nx": 2, "layers": "simmons_burridge"},
    equations={"system": "hydrostatic"},
    scheme={"dt": 1200},
    run={"steps": 20_000, "snapshots": 0},
)


def atmosphere(tropopause: float) -> dict[str, np.ndarray]:
    pressure = np.geomspace(101_325, tropopause, 30)
    temperature = 285 * (pressure / 101_325) ** 0.1595
    return {"pressure": np.r_[pressure, 1], "temperature": np.r_[temperature, temperature[-1]]}


def experiment(small: bool) -> xr.Dataset:
    tropopauses = np.linspace(100, 400, 4 if small else 31)
    references: list[str | float] = ["benard2004", 300]
    runs = [
        si_model.run(
            CASE.replace(
                {"atmosphere.temperature": atmosphere(100 * top), "reference.temperature": reference}
            )
        )
        for top in tropopauses
        for reference in references
    ]
    return as_sweep(
        runs[0],
        {
            "tropopause": (tropopauses, "the atmosphere's tropopause (hPa)"),
            "reference": (["benard2004", "300 K"], "reference"),
        },
        {name: [run[name].item() for run in runs] for name in ("gamma_matrix", "gamma_measured", "stable")},
    )


if __name__ == "__main__":
    main(experiment, __file__, "Hydrostatic leap-frog, Δt = 1200 s: a reference profile against T* = 300 K")
