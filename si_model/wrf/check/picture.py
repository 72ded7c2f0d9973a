"""The picture of a check: each domain's effective slope, with its limit and the points that matter."""

import math
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

ACROSS = 3  # maps in a row
LIMIT = "#0057d1"
WORST = "#00c8a0"


def draw_check(figure: Figure, result: xr.Dataset) -> None:
    numbers = [number for number in result.domain.values if f"slope_map_d{number:02}" in result]
    answer = result.attrs["answer"].split("\n")[0]
    if not numbers:
        figure.set_size_inches(8, 1.5)
        words = f"{answer} There is no map, since the files hold no ground."
        figure.suptitle(textwrap.fill(words, 100), y=0.7)
        return
    columns = min(len(numbers), ACROSS)
    rows = math.ceil(len(numbers) / columns)
    width = max(4.2 * columns, 6.5)
    figure.set_size_inches(width, 1.0 + (3.1 if columns > 1 else 4.2) * rows)
    figure.suptitle(textwrap.fill(answer, int(11.5 * width)) + "\n", fontweight="bold", fontsize=9.5)
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[*[1] * rows, 0.04])
    legend: dict[str, Any] = {}
    for place, number in enumerate(numbers):
        axes = figure.add_subplot(grid[divmod(place, columns)])
        _map(axes, result, number)
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    below = figure.add_subplot(grid[rows, :])
    below.set_axis_off()
    below.legend(list(legend.values()), list(legend), loc="center", ncols=3, frameon=False)


def _map(axes: Axes, result: xr.Dataset, number: int) -> None:
    slopes = result[f"slope_map_d{number:02}"].values
    own = result.sel(domain=number)
    limit = float(own.slope_limit)
    rows, width = slopes.shape
    # The scale reaches the limit, so that ground which is far from it looks pale.
    highest = np.nanmax([slopes.max(), limit, 0.01])
    aspect: Any = "equal" if max(rows, width) < 4 * min(rows, width) else "auto"
    extent = 0.5, width + 0.5, 0.5, rows + 0.5
    image = axes.imshow(slopes, "YlOrBr", vmin=0, vmax=highest, origin="lower", extent=extent, aspect=aspect)
    bar = axes.figure.colorbar(image, label="effective slope", shrink=0.8)
    title = f"Domain {number}: slope {float(own.effective_slope):.2f}"
    if math.isfinite(limit):
        title += f", holds up to {math.floor(100 * limit + 1e-9) / 100:.2f}"
        bar.ax.axhline(limit, color=LIMIT, linewidth=2, clip_on=False)
        axes.plot([], [], color=LIMIT, label="the limit")
    if slopes.min() < limit < slopes.max() and min(rows, width) > 1:
        axes.contour(np.arange(1, width + 1), np.arange(1, rows + 1), slopes, [limit], colors=LIMIT)

    marks: dict[str, Any] = {"linestyle": "", "markersize": 10, "markeredgewidth": 2, "clip_on": False}
    if own.effective_slope > 0:
        axes.plot(
            own.slope_i, own.slope_j, "o", color=WORST, fillstyle="none", label="the worst point", **marks
        )
    if result.get("log_domain") == number and 0 < result.log_i <= width and 0 < result.log_j <= rows:
        axes.plot(result.log_i, result.log_j, "x", color=WORST, label="the CFL message", **marks)
    axes.set(title=title, xlabel="i, from the west", ylabel="j, from the south")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
