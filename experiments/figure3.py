"""The paper's Figure 3: growth against T* when πs* is 200 hPa off, with P in σ for comparison."""

import numpy as np
import xarray as xr
from common import curve, main, paper_axes, with_profile
from matplotlib.figure import Figure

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


def draw(figure: Figure, result: xr.Dataset) -> None:
    titles = {
        "P_hat in σ": r"variable $\hat{\mathcal{P}}$, σ coordinate",
        "P in η": r"variable $\mathcal{P}$, η coordinate",
        "P in σ": r"variable $\mathcal{P}$, σ coordinate, as in Figure 2",
    }
    panels = paper_axes(figure, list(titles.values()), "reference temperature T* (K)")
    for axes, choice in zip(panels, titles, strict=True):
        for pressure, width in ((121325, 2.5), (81325, 1)):
            one = result.sel(choice=choice, reference_surface_pressure=pressure)
            label = rf"$\pi_s^*$ = {pressure / 100:g} hPa"
            curve(axes, one.reference_temperature, one.gamma_matrix, one.gamma_measured, label, lw=width)
        axes.plot([], [], "ko", fillstyle="none", markersize=4, label="measured in the model")
    with_profile(panels[2])
    panels[2].legend(loc="upper right", fontsize=8)


if __name__ == "__main__":
    title = (
        "Bénard et al. (2004), Figure 3: numerical growth rates on 30 levels, with the ground at 1013.25 hPa"
    )
    main(experiment, __file__, title, draw)
