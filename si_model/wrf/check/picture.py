"""The picture of a check: each domain's effective slope, with its limit and the points that matter."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from si_model.commands.pictures import draw_map, headline

ACROSS = 3  # maps in a row
LIMIT = "#0057d1"
WORST = "#00c8a0"


def draw_check(figure: Figure, result: xr.Dataset) -> None:
    numbers = [number for number in result.domain.values if f"slope_map_d{number:02}" in result]
    columns = min(len(numbers), ACROSS) or 1
    rows = math.ceil(len(numbers) / columns)
    figure.set_size_inches(max(4.2 * columns, 6.5), 1.2 + (3.1 if columns > 1 else 4.2) * rows)
    no_map = "" if numbers else " There is no map, since the files hold no ground."
    headline(figure, result.attrs["answer"].split("\n")[0] + no_map)
    maps = figure.add_subfigure(figure.add_gridspec()[0])  # so that the legend stays above any caveats
    for place, number in enumerate(numbers, 1):
        _map(maps.add_subplot(rows, columns, place), result, number)
    legend = {
        str(line.get_label()): line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]
    }
    maps.legend(legend.values(), legend, loc="outside lower center", ncols=3, frameon=False)


def _map(axes: Axes, result: xr.Dataset, number: int) -> None:
    slopes = result[f"slope_map_d{number:02}"].values
    own = result.sel(domain=number)
    limit = float(own.slope_limit)
    rows, width = slopes.shape
    # The scale reaches the limit, so that ground which is far from it looks pale.
    highest = np.nanmax([slopes.max(), limit, 0.01])
    bar = draw_map(axes, slopes, "effective slope", cmap="YlOrBr", vmin=0, vmax=highest)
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
    axes.set_title(title)
