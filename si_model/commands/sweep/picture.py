"""Pictures of sweeps: curves along one numeric key, or maps over two with the stability boundary."""

import functools
import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure

from si_model.commands.pictures import logarithmic
from si_model.support.arrays import Array

MOST_CURVES = 6
MOST_PANELS = 12
LEAST_IN_A_MAP = 4  # values of each of its two keys
TRANSIENT = "unstable_in_practice"
TRANSIENT_COLOUR = "#a070d0"
# Any other gamma_* variable is drawn too, dotted.
LINES: dict[str, dict[str, Any]] = {
    "matrix": {"linestyle": "-"},
    "analytic": {"linestyle": "--"},
    "physical": {"linestyle": "-.", "linewidth": 0.8},
    "measured": {"linestyle": "none", "marker": "o", "markersize": 4, "markerfacecolor": "none"},
}
# The same where there is no curve, as along a key whose values are names.
MARKS: dict[str, dict[str, Any]] = {
    "matrix": {"marker": "_", "markersize": 14},
    "measured": LINES["measured"],
}
STRIP: dict[str, Any] = {"marker": "s", "markersize": 2.5}


def draw_sweep(figure: Figure, sweep: xr.Dataset) -> None:
    sweep = sweep.squeeze([dim for dim in list(sweep.dims)[1:] if sweep.sizes[dim] == 1])
    sweep[TRANSIENT] = sweep.get(TRANSIENT, xr.zeros_like(sweep.stable))
    # Where there is no matrix, as over some terrain, another route stands in for it.
    routes = [sweep[name] for name in ("gamma_matrix", "gamma_measured", "gamma_analytic") if name in sweep]
    sweep["best"] = functools.reduce(xr.DataArray.fillna, routes).assign_attrs(units="1")
    numeric = {str(dim): sweep.sizes[dim] for dim in sweep.stable.dims if sweep[dim].dtype.kind in "if"}
    sweep = sweep.sortby(list(numeric)) if numeric else sweep
    order = sorted(map(str, sweep.stable.dims), key=lambda dim: -min(numeric.get(dim, 0), LEAST_IN_A_MAP))
    is_map = sum(size >= LEAST_IN_A_MAP for size in numeric.values()) > 1
    inside = order[:2] if is_map or all(sweep.sizes[dim] <= MOST_CURVES for dim in order[1:2]) else order[:1]
    across = order[len(inside) :]

    title = sweep.attrs.get("title", "").removeprefix("si-model sweep")
    while math.prod(sweep.sizes[dim] for dim in across) > MOST_PANELS:
        dim = across.pop()
        title += f" Worst over {_label(sweep[dim])}."
        flags = {"stable": sweep.stable.all(dim), TRANSIENT: sweep[TRANSIENT].any(dim)}
        sweep = sweep.filter_by_attrs(units="1").max(dim, keep_attrs=True).assign(flags)
    places = list(np.ndindex(*(sweep.sizes[dim] for dim in across)))
    columns = 2 if len(places) == 4 else min(len(places), 3)
    rows = math.ceil(len(places) / columns)
    figure.set_size_inches(2.5 + 4.7 * columns, 0.8 + 3.8 * rows)
    figure.suptitle(title.strip())
    axes = None  # the panels share their scale, so that weak growth cannot look like a blow-up
    for number, place in enumerate(places, 1):
        panel = sweep.isel(dict(zip(across, place, strict=True)))
        axes = figure.add_subplot(rows, columns, number, sharey=axes)
        axes.set(title=", ".join(_named(panel[dim]) for dim in across), xlabel=_label(panel[inside[0]]))
        if is_map:
            _map(axes, panel, inside[0], inside[1], top=float(sweep.best.max()))
        else:
            _curves(axes, panel, *inside)
        if not is_map and (number == 1 or panel[TRANSIENT].any()):
            axes.legend(fontsize=8, bbox_to_anchor=(0, 0, 1, 0.94))  # under any marks at the top
        if inside[0] in numeric and _is_geometric(panel[inside[0]].values):
            logarithmic(axes)
    if axes and not is_map and sweep.best.max() > 20:
        logarithmic(axes, "y")


def _is_misleading(sweep: xr.Dataset) -> xr.DataArray:
    """The points that are unstable in practice with no growing mode, whose Γ would pass for the best."""
    return sweep[TRANSIENT] & (sweep.best <= 1 + sweep.attrs["tolerance"])


def _label(coordinate: xr.DataArray) -> str:
    units = coordinate.attrs.get("units", "1")
    name = coordinate.attrs.get("long_name", str(coordinate.name))
    return name if units == "1" else f"{name} ({units})"


def _named(scalar: xr.DataArray) -> str:
    value = scalar.item()
    return f"{_label(scalar)} = {value if isinstance(value, str) else format(value, 'g')}"


def _is_geometric(values: Array) -> bool:
    return values.size > 2 and 0 < 20 * values[0] < values[-1] and np.median(values) < values[-1] / 4


def _curves(axes: Axes, panel: xr.Dataset, along: str, series: str | None = None) -> None:
    x = panel[along].values
    routes = [str(name).removeprefix("gamma_") for name in panel.data_vars if str(name).startswith("gamma_")]
    styles = {route: LINES.get(route, {"linestyle": ":"}) for route in routes}
    over_terrain = "[terrain" in panel.attrs.get("case", "")  # where Lbar's own growth excuses nothing
    if over_terrain or not np.any(panel.get("gamma_physical", 0) > 1 + panel.attrs["tolerance"]):
        styles.pop("physical", None)
    count = panel.sizes[series] if series else 1
    is_named = x.dtype.kind not in "if"
    if is_named:
        axes.set_xticks(range(x.size), x)
    if is_named or x.size == 1:
        styles = {route: MARKS.get(route, {"marker": "x"}) | {"linestyle": "none"} for route in styles}
    edge: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False, "linestyle": "none"}
    for number in range(count):
        if is_named:  # side by side, since choices often tie
            x = np.arange(x.size) + 0.13 * (number - (count - 1) / 2)
        curve = panel.isel({series: number}) if series else panel
        colour = f"C{number}"
        for route, style in styles.items():
            gamma = curve[f"gamma_{route}"].where(~_is_misleading(curve) | (route != "matrix")).values
            known = np.isfinite(gamma) | (route == "matrix")  # a failed point leaves a gap
            axes.plot(x[known], gamma[known], color=colour, **style)
        axes.plot(x, np.where(curve.stable, 0.015 * (number + 1), np.nan), color=colour, **STRIP, **edge)
        if curve[TRANSIENT].any():
            axes.plot(
                x, np.where(curve[TRANSIENT], 1 - 0.02 * number, np.nan), color=colour, marker="^", **edge
            )
        if series:
            axes.plot([], [], color=colour, label=_named(curve[series]))
    for route, style in styles.items():
        axes.plot([], [], color="k", label=route.replace("_", " "), **style)
    axes.plot([], [], color="k", linestyle="none", label="stable (marks below)", **STRIP)
    if panel[TRANSIENT].any():
        axes.plot([], [], "k^", label="unstable in practice (marks above):\na run grows far more than Γ says")
    axes.update_datalim([(0, 1 - 1e-4), (0, 1 + 1e-4)], updatex=False)  # so that round-off is not magnified
    axes.set(ylabel="growth per step Γ", ymargin=0.12)


def _map(axes: Axes, panel: xr.Dataset, along: str, up: str, top: float) -> None:
    panel = panel.transpose(up, along)
    floor = panel.attrs["tolerance"]
    stable = panel.stable.values
    excess = np.where(stable, floor / 2, np.maximum(panel.best.values - 1, floor))
    colours = colormaps["YlOrRd"].with_extremes(under="#cfe8f3", bad="0.6")
    x, y = _edges(panel[along].values), _edges(panel[up].values)
    mesh = axes.pcolormesh(x, y, excess, cmap=colours, norm=LogNorm(floor, np.fmax(top - 1, 100 * floor)))
    notes = ["blue: stable"]
    if np.isnan(excess).any():
        notes.append("grey: failed")
    if panel[TRANSIENT].any():
        notes.append("▲: unstable in practice")
        axes.pcolormesh(
            x, y, np.where(_is_misleading(panel), 1, np.nan), cmap=ListedColormap([TRANSIENT_COLOUR])
        )
        row, column = np.nonzero(panel[TRANSIENT].values)
        axes.plot(panel[along][column], panel[up][row], "k^", markersize=min(8, 100 / max(stable.shape)))
    axes.figure.colorbar(mesh, extend="min", label=f"Γ − 1 ({'; '.join(notes)})", format="{x:g}")
    # The boundary runs along the edges of cells, since nothing is known between the points.
    row, column = np.nonzero(stable[:, 1:] != stable[:, :-1])
    axes.vlines(x[column + 1], y[row], y[row + 1], color="k")
    row, column = np.nonzero(stable[1:] != stable[:-1])
    axes.hlines(y[row + 1], x[column], x[column + 1], color="k")
    axes.set_ylabel(_label(panel[up]))
    if _is_geometric(panel[up].values):
        logarithmic(axes, "y")


def _edges(values: Array) -> Array:
    geometric = _is_geometric(values)
    padded = np.pad(np.log(values) if geometric else values.astype(float), 1, "reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if geometric else edges
