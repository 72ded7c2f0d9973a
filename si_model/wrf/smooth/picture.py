"""The picture of a smoothing: each domain's new ground, and what moved."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator


def draw_smoothing(figure: Figure, result: xr.Dataset) -> None:
    numbers = [number for number in result.domain.values if f"change_d{number:02}" in result]
    if not numbers:
        figure.set_size_inches(8, 1.5)
        figure.suptitle(textwrap.fill(result.attrs["answer"], 100), y=0.7)
        return
    figure.set_size_inches(10, 3.7 * len(numbers))
    for (left, right), number in zip(figure.subplots(len(numbers), 2, squeeze=False), numbers, strict=True):
        own = result.sel(domain=number)
        change = result[f"change_d{number:02}"].values
        rows, width = change.shape
        style: dict[str, Any] = {"origin": "lower", "extent": (0.5, width + 0.5, 0.5, rows + 0.5)}
        style["aspect"] = "equal" if max(rows, width) < 4 * min(rows, width) else "auto"

        image = left.imshow(result[f"height_d{number:02}"].values, "gist_earth", **style)
        figure.colorbar(image, label="height (m)", shrink=0.8)
        slopes = f"{float(own.slope_before):.2f} to {float(own.slope_after):.2f}"
        left.set_title(f"Domain {number}: the new ground\nIts slope went from {slopes}")

        reach = max(np.abs(change).max(), 1)
        image = right.imshow(change, "RdBu_r", vmin=-reach, vmax=reach, **style)
        figure.colorbar(image, label="new less old height (m)", shrink=0.8)
        right.set_title(f"What moved\n{int(own.points_moved)} of {change.size} points moved by over 1 m")
        for axes in (left, right):
            axes.set(xlabel="i, from the west", ylabel="j, from the south")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(6, integer=True))
