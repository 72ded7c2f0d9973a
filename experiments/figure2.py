"""The paper's Figure 2: growth against T* in the realistic profile, for d and d̂ on 10, 20 and 30 levels."""

import math

import numpy as np
import xarray as xr
from common import curve, main, paper_axes, with_profile
from matplotlib.figure import Figure

import si_model


def experiment(small: bool) -> xr.Dataset:
    vary = {
        "reference.temperature": np.linspace(200, 320, 4 if small else 41),
        "grid.levels": np.array([10, 20, 30]),
        "equations.vertical": np.array(["d", "d_hat"]),
    }
    return si_model.sweep(si_model.Case(grid={"nx": 2}, run={"steps": 20_000}), vary, measure=True)


def draw(figure: Figure, result: xr.Dataset) -> None:
    titles = {"d_hat": r"variable $\hat d$", "d": "variable $d$"}
    panels = paper_axes(figure, list(titles.values()), "reference temperature T* (K)")
    for axes, name in zip(panels, titles, strict=True):
        for levels in result.grid_levels.values:
            one = result.sel(equations_vertical=name, grid_levels=levels)
            label = f"{levels} σ levels"
            curve(
                axes, one.reference_temperature, one.gamma_matrix, one.gamma_measured, label, lw=levels / 12
            )
        axes.plot([], [], "ko", fillstyle="none", markersize=4, label="measured in the model")
    with_profile(panels[1])
    panels[1].legend(loc="upper right")
    weak = (
        result.gamma_matrix.sel(equations_vertical="d", reference_temperature=slice(220, None)).max().item()
    )
    figure.supxlabel(
        f"With $d$ and T* above 220 K, Γ is under {math.ceil(1000 * weak) / 1000}. That weak growth remains "
        "because an isothermal reference cannot match a temperature that varies with height.",
        fontsize=9,
    )


if __name__ == "__main__":
    title = "Bénard et al. (2004), Figure 2: numerical growth rates for Δx = 2000 m and Δt = 20 s"
    main(experiment, __file__, title, draw)
