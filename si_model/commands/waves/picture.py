"""The picture of mountain waves: w over the ground, the scheme's beside the exact one, and the response."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from si_model.commands.pictures import headline, logarithmic
from si_model.commands.run.picture import colour_bar

CONTOURS = 10  # on each side of zero


def draw_waves(figure: Figure, waves: xr.Dataset) -> None:
    figure.set_size_inches(11, 7)
    upper, lower = np.array(figure.subfigures(2, height_ratios=[2, 1]))
    x, ground, height = (waves[name].values / 1000 for name in ("x", "terrain_height", "height"))
    # Up to where the waves are absorbed, which is commonly half way, and along as much as holds them.
    levels = slice(max(int((waves.column_height > waves.column_height[0] / 2).sum()) - 1, 0), None)
    levels = slice(min(levels.start, len(height) - 2), None)
    strength = np.maximum(np.abs(waves.w), np.abs(waves.w_exact)).values[levels]
    reach, strong = strength.max() or 1.0, x[strength.max(axis=0) >= 0.04 * strength.max()]
    panels = upper.subplots(1, 2, sharey=True)
    for axes, suffix, title in zip(
        panels, ("", "_exact"), ("the scheme's wave", "the exact wave"), strict=True
    ):
        points = np.broadcast_to(x, height.shape)[levels], height[levels], waves[f"w{suffix}"].values[levels]
        steps = reach * np.linspace(-1, 1, 2 * CONTOURS)
        filled = axes.contourf(*points, steps, cmap="RdBu_r")
        axes.contour(*points, steps, colors="k", linewidths=0.4)
        axes.fill_between(x, ground.min() - 1, ground, color="0.35", linewidth=0, zorder=3)
        top, margin = height[levels.start].min(), 0.1 * np.ptp(strong) + x[1]
        axes.set(
            title=f"{title}: drag {float(waves[f'drag{suffix}']):.4g} N/m",
            xlabel="x (km)",
            ylabel="height (km)",
            xlim=(max(strong[0] - margin, x[0]), min(strong[-1] + margin, x[-1])),
            ylim=(ground.min() - 0.02 * top, top),
        )
        axes.label_outer()
    colour_bar(filled, reach, "w", waves.w.units, ax=panels, shrink=0.8, pad=0.02)

    response, flux = lower.subplots(1, 2, width_ratios=[3, 1])
    response.axhline(1, color="0.7", linewidth=0.8)
    response.plot(2 * np.pi / waves.wavenumber / 1000, waves.response, ".-", markersize=3)
    logarithmic(response)
    response.set(xlabel="wavelength (km)", ylabel="response: scheme over exact")
    for suffix, style in (("", "-"), ("_exact", "--")):
        flux.plot(
            waves[f"momentum_flux{suffix}"], waves.column_height / 1000, style, label=suffix[1:] or "scheme"
        )
    flux.set(xlabel="momentum flux (N/m)", ylabel="height (km)", ylim=(0, None))
    flux.locator_params(axis="x", nbins=3)
    flux.ticklabel_format(axis="x", scilimits=(-2, 4))
    flux.legend()
    headline(figure, waves.attrs["summary"])
