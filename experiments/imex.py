"""The longest stable step of each vertically implicit Runge–Kutta scheme, beside a real model's.

Tempest's are those of Gardner et al. (2018) in a baroclinic wave, as the documentation of
ClimaTimeSteppers.jl quotes them. Its grid and damping are not ours, and weak growth depends on the damping.
"""

import numpy as np
import xarray as xr
from common import main
from matplotlib.figure import Figure

import si_model
from si_model.core.schemes.tableaux import TABLEAUX

CASE = si_model.Case(
    grid={"levels": 15, "dx": 153_700},
    atmosphere={"temperature": "us1976"},
    reference={"temperature": "us1976"},
    scheme={"implicit": "vertical", "dt": 80},
    diffusion={"time": 2000},
    run={"forecast_length": 10 * 86_400},
)
IMPLICIT = [name for name, tableau in TABLEAUX.items() if np.diag(tableau.implicit).any()]
TEMPEST = {
    "ars222": 160,
    "ssp222": 160,
    "ssp322": 320,
    "ars232": 200,
    "ssp433": 216,
    "ssp332": 225,
    "ars443": 300,
    "ars233": 320,
    "ars343": 450,
}


def experiment(small: bool) -> xr.Dataset:
    names = list(TEMPEST) if small else IMPLICIT
    cases = [CASE.replace({"scheme.name": name, "grid.nx": 16 if small else 64}) for name in names]
    steps = np.array([si_model.advise(case, quick=True).dt_limit.item() for case in cases])
    solves = [np.count_nonzero(np.diag(TABLEAUX[name].implicit)) for name in names]
    columns = {
        "longest_step": steps,
        "per_solve": steps / solves,
        "tempest": [TEMPEST.get(name, np.nan) for name in names],
    }
    result = xr.Dataset(
        {key: ("scheme", values, {"units": "s"}) for key, values in columns.items()}, {"scheme": names}
    )
    return result.assign(solves=("scheme", solves)).sortby("longest_step")


def draw(figure: Figure, result: xr.Dataset) -> None:
    whole, each = figure.subplots(1, 2, sharey=True)
    for axes, ours, solves in ((whole, result.longest_step, 1), (each, result.per_solve, result.solves)):
        axes.barh(result.scheme.values, ours, label="si-model")
        axes.plot(result.tempest / solves, result.scheme.values, "ko", label="Tempest")
    whole.set(xlabel="longest stable step (s)")
    each.set(xlabel="that step for each implicit solve (s)")
    whole.legend(loc="lower right")


if __name__ == "__main__":
    found = main(experiment, __file__, "Implicit in the vertical alone: Δx = 153.7 km, 15 levels", draw)
    print(found.to_dataframe().round().to_string())
