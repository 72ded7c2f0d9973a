"""The picture of a smoothing: each domain's new ground, and what moved."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from si_model.commands.pictures import draw_map, headline


def draw_smoothing(figure: Figure, result: xr.Dataset) -> None:
    numbers = [number for number in result.domain.values if f"change_d{number:02}" in result]
    figure.set_size_inches(10, 3.7 * len(numbers) or 1)
    if not numbers:
        headline(figure, result.attrs["answer"])
        return
    for (left, right), number in zip(figure.subplots(len(numbers), 2, squeeze=False), numbers, strict=True):
        own = result.sel(domain=number)
        draw_map(left, result[f"height_d{number:02}"].values, "height (m)", cmap="gist_earth")
        slopes = f"{float(own.slope_before):.2f} to {float(own.slope_after):.2f}"
        left.set_title(f"Domain {number}: the new ground\nIts slope went from {slopes}")

        change = result[f"change_d{number:02}"].values
        reach = max(np.abs(change).max(), 1)
        draw_map(right, change, "new less old height (m)", cmap="RdBu_r", vmin=-reach, vmax=reach)
        right.set_title(f"What moved\n{int(own.points_moved)} of {change.size} points moved by over 1 m")
