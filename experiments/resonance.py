"""Orographic resonance of a semi-Lagrangian scheme against Δt, and what off-centring costs in drag.

The response is that of one wave, 400 km long. The drag is that of a whole hill.
"""

import itertools

import numpy as np
import xarray as xr
from common import main
from matplotlib.figure import Figure

import si_model

WIND, WAVE = 40.0, 400_000.0
CASE = si_model.Case(
    grid={"levels": 30, "dx": 50_000, "nx": 64},
    atmosphere={"temperature": 250},
    reference={"temperature": 300},
    equations={"system": "hydrostatic"},
    scheme={"name": "two_level", "iterations": 2},
    wind={"speed": WIND},
    sponge={"bottom": 12_000, "time": 3600},
    terrain={"shape": "agnesi", "height": 100, "width": 150_000},
    run={"forecast_length": 15 * 86_400},
)


def experiment(small: bool) -> xr.Dataset:
    axes: dict[str, list] = {
        "orography": ["lagrangian", "eulerian"],
        "off_centring": [0.0, 0.1],
        "dt": [300, 4700, 9700] if small else list(range(100, 12_000, 100)),
    }
    keys, found = ("advection.orography", "scheme.off_centring", "scheme.dt"), []
    for values in itertools.product(*axes.values()):
        waves = si_model.waves(
            CASE.replace(dict(zip(keys, values, strict=True)) | {"grid.nx": 16 if small else 64})
        )
        response = waves.response.sel(wavenumber=2 * np.pi / WAVE, method="nearest")
        found.append((response.item(), (waves.drag / waves.drag_exact).item()))
    response, drag = np.transpose(found).reshape(2, 2, 2, -1)
    return xr.Dataset({"response": (list(axes), response), "drag_ratio": (list(axes), drag)}, axes)


def draw(figure: Figure, result: xr.Dataset) -> None:
    response, drag = figure.subplots(1, 2)
    for n, orography in enumerate(result.orography.values):
        for epsilon, style in zip(result.off_centring.values, ("-", "--"), strict=True):
            one, label = (
                result.sel(orography=orography, off_centring=epsilon),
                f"{orography}, ε = {epsilon:g}",
            )
            response.plot(one.dt, one.response, style, color=f"C{n}", label=label)
            drag.plot(one.dt, one.drag_ratio, style, color=f"C{n}")
    top = response.secondary_xaxis(
        "top", functions=(lambda dt: dt * 2 * WIND / WAVE, lambda turns: turns * WAVE / 2 / WIND)
    )
    top.set_xlabel("k U Δt / π")
    response.set(xlabel="Δt (s)", ylabel=f"response of the {WAVE / 1000:g} km wave")
    drag.set(xlabel="Δt (s)", ylabel="the hill's drag, over the exact one")
    response.legend()


if __name__ == "__main__":
    main(
        experiment,
        __file__,
        "Isothermal air at 250 K and 40 m/s, Δx = 50 km, two_level with two solves",
        draw,
    )
