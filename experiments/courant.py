"""Γ of the split-explicit step over the Courant numbers of sound and of wind.

It follows Wicker and Skamarock (2002): three stages, fifth-order advection and a uniform wind, with and
without divergence damping. They analysed sound waves in one dimension; this slice has levels too.
"""

import numpy as np
import xarray as xr
from common import as_sweep, main
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import si_model

SOUND_STEPS = 12
SOUND_SPEED = 317.0  # m/s, at 250 K
CASE = si_model.Case(
    grid={"horizontal": "staggered", "levels": 8, "dx": 1000, "nx": 32},
    atmosphere={"temperature": 250},
    scheme={"name": "split_explicit", "sound_steps": SOUND_STEPS, "external_damping": 0},
    advection={"order": 5},
    run={"steps": 1500, "snapshots": 0},
)


def case_at(damping: float, sound: float, wind: float) -> si_model.Case:
    dt = SOUND_STEPS * sound * CASE.grid.dx / SOUND_SPEED
    return CASE.replace(
        {"scheme.divergence_damping": damping, "scheme.dt": dt, "wind.speed": wind * CASE.grid.dx / dt}
    )


def experiment(small: bool) -> xr.Dataset:
    dampings = [0, 0.1]
    sounds = [0.5, 1.1] if small else np.linspace(0.15, 1.1, 20)
    winds = [0.4, 1.6] if small else np.linspace(0, 1.6, 17)
    runs = [si_model.run(case_at(d, s, w), predict="all") for d in dampings for s in sounds for w in winds]
    axes = {
        "damping": (dampings, "divergence damping"),
        "sound": (sounds, "Courant number of sound, c Δτ/Δx"),
        "wind": (winds, "Courant number of the wind, U Δt/Δx"),
    }
    values = {name: [run[name].max().item() for run in runs] for name in ("gamma_matrix", "gamma_measured")}
    return as_sweep(runs[0][[]], axes, values | {"stable": [run.stable.item() for run in runs]})


def draw(figure: Figure, result: xr.Dataset) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, damping in zip(panels, result.damping.values, strict=True):
        growth = result.gamma_matrix.sel(damping=damping) - 1
        shown = growth.where(growth > 1e-4).T
        mesh = axes.pcolormesh(result.sound, result.wind, shown, norm=LogNorm(1e-4, 1), cmap="YlOrRd")
        axes.set(xlabel=result.sound.long_name, title=f"divergence damping {damping:g}")
    panels[0].set_ylabel(result.wind.long_name)
    figure.colorbar(mesh, ax=panels, extend="max", label="Γ − 1 (white: less than 0.0001)")


if __name__ == "__main__":
    main(experiment, __file__, f"The split-explicit step with {SOUND_STEPS} sound steps", draw)
