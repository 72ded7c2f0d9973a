"""Fields over the ground, in true height, with the levels."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import PowerNorm

from si_model.support.arrays import Array

MOST_LEVELS = 25  # that are drawn


def _top(result: xr.Dataset) -> float:
    """In km: room for the mountain and for most of the mode."""
    ground, height = result.terrain_height.values, result.height.values
    energy = result.mode_energy.values
    if np.isnan(energy).any():
        return height.max() / 1000
    reach = height[np.searchsorted(np.cumsum(energy), 0.1)].max()
    return (
        min(max(ground.max() + np.ptp(ground) / 2, 1.15 * reach - 0.15 * ground.min()), height.max()) / 1000
    )


def draw_over_ground(axes: Axes, result: xr.Dataset, values: Array, **style: Any) -> QuadMesh:
    """Each point is a cell around it. Returns the mesh."""
    x, ground, height = (result[name].values / 1000 for name in ("x", "terrain_height", "height"))
    edges = np.vstack([1.5 * height[0] - 0.5 * height[1], (height[1:] + height[:-1]) / 2, ground])
    # A cell is drawn as two halves, so that the ground passes through its own points.
    halves = np.linspace(-0.5, x.size - 0.5, 2 * x.size + 1) * x[1]
    edges = np.array([np.interp(halves, x, row, period=x.size * x[1]) for row in edges])
    mesh = axes.pcolormesh(
        np.broadcast_to(halves, edges.shape), edges, values.repeat(2, axis=1), rasterized=True, **style
    )
    top = _top(result)
    shown = edges[edges.min(axis=1) < top][::-1]
    axes.plot(halves, shown[:: 1 + len(shown) // MOST_LEVELS].T, color="k", linewidth=0.3, alpha=0.35)
    bottom = ground.min() - 0.03 * (top - ground.min())
    axes.fill_between(halves, bottom, edges[-1], color="0.45", linewidth=0)
    axes.set(xlabel="x (km)", ylabel="height (km)", xlim=halves[[0, -1]], ylim=(bottom, top))
    return mesh


def draw_energy(axes: Axes, result: xr.Dataset) -> None:
    """The mode's energy for each metre of depth, so that thin layers do not hide it."""
    density = result.mode_energy_map.values / -np.gradient(result.height.values, axis=0)
    if np.isnan(density).any():
        draw_over_ground(axes, result, np.zeros(density.shape), cmap="Oranges", vmin=0, vmax=1)
        axes.set_title("no mode grows")
        return
    mesh = draw_over_ground(axes, result, density / density.max(), cmap="Oranges", norm=PowerNorm(0.5, 0, 1))
    axes.figure.colorbar(mesh, label="the mode's energy density, over its peak")
