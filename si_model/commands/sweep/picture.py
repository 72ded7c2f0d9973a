"""Pictures of sweeps: curves along one numeric key, or maps over two with the stability boundary."""

import functools
import itertools
import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from si_model.commands.pictures import logarithmic
from si_model.support.arrays import Array

MOST_CURVES, MOST_PANELS = 6, 12
TRANSIENT = "unstable_in_practice"
TRANSIENT_COLOUR = "#a070d0"
# Any other gamma_* variable is drawn too, dotted.
LINES: dict[str, dict[str, Any]] = {
    "matrix": {"linestyle": "-"},
    "analytic": {"linestyle": "--"},
    "physical": {"linestyle": "-.", "linewidth": 0.8},
    "measured": {"linestyle": "none", "marker": "o", "markersize": 4, "markerfacecolor": "none"},
}


def draw_sweep(figure: Figure, sweep: xr.Dataset) -> None:
    sweep = sweep.squeeze([dim for dim in list(sweep.dims)[1:] if sweep.sizes[dim] == 1])
    sweep[TRANSIENT] = sweep.get(TRANSIENT, xr.zeros_like(sweep.stable))
    # Where there is no matrix, as over some terrain, another route stands in for it.
    routes = [sweep[name] for name in ("gamma_matrix", "gamma_measured", "gamma_analytic") if name in sweep]
    sweep["gamma_best"] = functools.reduce(xr.DataArray.fillna, routes).assign_attrs(units="1")
    numeric = [str(dim) for dim in sweep.stable.dims if sweep[dim].dtype.kind in "if"]
    sweep = sweep.sortby(numeric) if numeric else sweep
    long = [dim for dim in numeric if sweep.sizes[dim] > 3]
    is_map = len(long) > 1
    order = list(
        dict.fromkeys(
            [*long, *sorted(numeric, key=lambda dim: -sweep.sizes[dim]), *map(str, sweep.stable.dims)]
        )
    )
    inside = order[:2] if is_map or all(sweep.sizes[dim] <= MOST_CURVES for dim in order[1:2]) else order[:1]
    across = [dim for dim in order if dim not in inside]

    title = "" if sweep.attrs.get("title") == "si-model sweep" else sweep.attrs.get("title", "")
    while math.prod(sweep.sizes[dim] for dim in across) > MOST_PANELS:
        dim = across.pop()
        title += f" Worst over {_label(sweep[dim])}."
        flags = {"stable": sweep.stable.all(dim), TRANSIENT: sweep[TRANSIENT].any(dim)}
        sweep = sweep.filter_by_attrs(units="1").max(dim, keep_attrs=True).assign(flags)
    places = list(itertools.product(*(range(sweep.sizes[dim]) for dim in across)))
    columns = 2 if len(places) == 4 else min(len(places), 3)
    rows = math.ceil(len(places) / columns)
    figure.set_size_inches(2.5 + 4.7 * columns, 0.8 + 3.8 * rows)
    for number, place in enumerate(places):
        panel = sweep.isel(dict(zip(across, place, strict=True)))
        axes = figure.add_subplot(rows, columns, number + 1)
        axes.set_title(", ".join(_named(panel[dim]) for dim in across))
        if is_map:
            _map(axes, panel, inside[0], inside[1], top=float(sweep.gamma_best.max()))
        else:
            _curves(axes, panel, *inside)
            if number == 0 or panel[TRANSIENT].any():
                axes.legend(fontsize=8, bbox_to_anchor=(0, 0, 1, 0.94))  # under any marks at the top
    if not is_map:
        _share_the_scale(figure.axes)
    figure.suptitle(title.strip())


def _is_misleading(sweep: xr.Dataset) -> xr.DataArray:
    """The points that are unstable in practice with no growing mode, whose Γ would pass for the best."""
    return sweep[TRANSIENT] & (sweep.gamma_best <= 1 + sweep.attrs["tolerance"])


def _share_the_scale(panels: list[Axes]) -> None:
    """One range of Γ for all the panels, so that weak growth cannot look like a blow-up."""
    low = min(axes.get_ylim()[0] for axes in panels)
    high = max(axes.get_ylim()[1] for axes in panels)
    for axes in panels:
        if high > 20:
            axes.set_ylim(0.6, 1.3 * high)
            logarithmic(axes, "y")
        else:
            axes.set_ylim(low - 0.08 * max(high - low, 1e-4), max(high, low + 1e-4))


def _label(coordinate: xr.DataArray) -> str:
    units = coordinate.attrs.get("units", "1")
    name = coordinate.attrs.get("long_name", str(coordinate.name))
    return name if units == "1" else f"{name} ({units})"


def _named(scalar: xr.DataArray) -> str:
    value = scalar.item()
    return f"{_label(scalar)} = {value if isinstance(value, str) else format(value, 'g')}"


def _is_geometric(values: Array) -> bool:
    return (
        values.size > 2
        and values[0] > 0
        and values[-1] > 20 * values[0]
        and np.median(values) < values[-1] / 4
    )


def _curves(axes: Axes, panel: xr.Dataset, along: str, series: str | None = None) -> None:
    x = panel[along].values
    is_named = x.dtype.kind not in "if"
    routes = [
        str(name)[6:] for name in panel.data_vars if str(name).startswith("gamma_") and name != "gamma_best"
    ]
    over_terrain = "[terrain" in panel.attrs.get("case", "")  # where Lbar's own growth excuses nothing
    if "physical" in routes and (
        over_terrain or not (panel.gamma_physical > 1 + panel.attrs["tolerance"]).any()
    ):
        routes.remove("physical")
    styles = {route: LINES.get(route, {"linestyle": ":"}) for route in routes}
    if is_named or x.size == 1:
        styles = {
            route: {"marker": "_" if route == "matrix" else "x", "markersize": 14}
            | style
            | {"linestyle": "none"}
            for route, style in styles.items()
        }
    count = panel.sizes[series] if series else 1
    if is_named:
        axes.set_xticks(range(x.size), x)
    for number in range(count):
        if is_named:  # side by side, since choices often tie
            x = np.arange(x.size) + 0.13 * (number - (count - 1) / 2)
        curve, colour = panel.isel({series: number}) if series else panel, f"C{number}"
        for route, style in styles.items():
            gamma = curve[f"gamma_{route}"].values
            if route == "matrix":
                gamma = np.where(_is_misleading(curve), np.nan, gamma)
            known = np.isfinite(gamma) if route != "matrix" else slice(None)  # a failed point leaves a gap
            axes.plot(x[known], gamma[known], color=colour, **style)
        # A strip under the curves marks where each is stable.
        strip = np.where(curve.stable, 0.015 * (number + 1), np.nan)
        axes.plot(
            x,
            strip,
            "s-" if not is_named else "s",
            color=colour,
            linewidth=2,
            markersize=2,
            transform=axes.get_xaxis_transform(),
        )
        if curve[TRANSIENT].any():
            top = np.where(curve[TRANSIENT], 1 - 0.02 * number, np.nan)
            axes.plot(x, top, "^", color=colour, clip_on=False, transform=axes.get_xaxis_transform())
        if series:
            axes.plot([], [], color=colour, label=_named(curve[series]))
    for route, style in styles.items():
        axes.plot([], [], color="k", label=route.replace("_", " "), **style)
    axes.plot([], [], "ks-", linewidth=2, markersize=2, label="stable (strip below)")
    if panel[TRANSIENT].any():
        axes.plot([], [], "k^", label="unstable in practice (marks above):\na run grows far more than Γ says")
        axes.axhline(1, color="0.8", linewidth=0.8, zorder=0)
        axes.margins(y=0.15)
    if not is_named and _is_geometric(x):
        logarithmic(axes)
    if is_named:
        axes.margins(x=0.2)
    axes.set(xlabel=_label(panel[along]), ylabel="growth per step Γ")


def _map(axes: Axes, panel: xr.Dataset, along: str, up: str, top: float) -> None:
    panel, floor = panel.transpose(up, along), panel.attrs["tolerance"]
    x, y, stable = _edges(panel[along].values), _edges(panel[up].values), panel.stable.values
    excess = np.where(stable, floor / 2, np.maximum(panel.gamma_best.values - 1, floor))
    colours = colormaps["YlOrRd"].with_extremes(under="#cfe8f3", bad="0.6")
    mesh = axes.pcolormesh(x, y, excess, cmap=colours, norm=LogNorm(floor, np.fmax(top - 1, 100 * floor)))
    notes = ["blue: stable"]
    if np.isnan(excess).any():
        notes.append("grey: failed")
    if panel[TRANSIENT].any():
        notes.append("▲: unstable in practice")
        misleading = np.where(_is_misleading(panel), 1, np.nan)
        axes.pcolormesh(x, y, misleading, cmap=ListedColormap([TRANSIENT_COLOUR]))
        row, column = np.nonzero(panel[TRANSIENT].values)
        axes.plot(panel[along][column], panel[up][row], "k^", markersize=min(8, 100 / max(stable.shape)))
    label = f"Γ − 1 ({'; '.join(notes)})"
    axes.figure.colorbar(mesh, extend="min", label=label, format=FuncFormatter(lambda value, _: f"{value:g}"))
    # The boundary runs along the edges of cells, since nothing is known between the points.
    row, column = np.nonzero(stable[:, 1:] != stable[:, :-1])
    axes.vlines(x[column + 1], y[row], y[row + 1], color="k")
    row, column = np.nonzero(stable[1:] != stable[:-1])
    axes.hlines(y[row + 1], x[column], x[column + 1], color="k")
    if "gamma_measured" in panel:
        row, column = np.nonzero(np.abs(panel.gamma_measured / panel.gamma_matrix - 1).values > 1e-3)
        axes.plot(panel[along][column], panel[up][row], "kx", markersize=3)
        note = f"measured Γ is over 0.1% off at {row.size} points{' (×)' if row.size else ''}"
        axes.set_title(f"{axes.get_title()}\n{note}".strip())
    for which, dim in (("x", along), ("y", up)):
        if _is_geometric(panel[dim].values):
            logarithmic(axes, which)
    axes.set(xlabel=_label(panel[along]), ylabel=_label(panel[up]))


def _edges(values: Array) -> Array:
    geometric = _is_geometric(values)
    padded = np.pad(np.log(values) if geometric else values.astype(float), 1, "reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if geometric else edges
