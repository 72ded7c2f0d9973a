"""Results for the terminal: a JSON object, and the same in words and tables."""

from __future__ import annotations

import itertools
import re
from typing import TYPE_CHECKING

import numpy as np

from si_model.cli.tables import Report, joined, shown, tabulated, values_of
from si_model.words import kilometres

if TYPE_CHECKING:
    import xarray as xr

MOST_ROWS = 40


def growth(result: xr.Dataset) -> Report:
    routes = ["measured", "matrix", "analytic", "physical", "packet"]
    data = values_of(result, "wavenumber", *(f"gamma_{route}" for route in routes), "stable")
    data |= values_of(result, "e_folding_time", "mode_height", "mode_x", "mode_slope") | {
        key: result.attrs[key] for key in ("verdict", "tolerance")
    }
    if not result.decided:
        data["stable"] = None
    columns = {route: result[f"gamma_{route}"].values for route in routes if f"gamma_{route}" in result}
    measured, matrix = columns["measured"], columns["matrix"]
    rows = np.flatnonzero(~np.isnan(matrix))
    if not rows.size:
        rows = np.sort(np.argsort(-measured)[:8])
    if over_terrain := "terrain_height" in result:
        rows = rows[:1]
    if np.isnan(measured).all():
        del columns["measured"]
        name, difference = "matrix − analytic", matrix - columns["analytic"]
    else:
        name, difference = "measured − matrix", measured - matrix
    lengths = 2 * np.pi / result.wavenumber.values
    table = tabulated(
        ["wavelength", *(f"Γ {route}" for route in columns), name],
        [
            [
                "all, coupled" if over_terrain else kilometres(lengths[n]),
                *(shown(values[n]) for values in columns.values()),
                shown(difference[n], "+.1e"),
            ]
            for n in rows
        ],
    )
    settles = "packet" not in columns and "in practice" not in data["verdict"]
    unsettled = settles and (np.abs(measured / matrix - 1) > 1e-4).any()
    hint = "Measured growth nears the matrix's as the fastest mode takes over; raise run.steps to see that."
    truncated = over_terrain and columns["physical"][0] > 1 + data["tolerance"]
    note = (
        "Γ physical is the growth of the undamped discrete equations over this ground. Unless the air "
        "convects, that is an error of the grid, and excuses nothing."
    )
    return Report(data, joined(table, data["verdict"], hint * bool(unsettled), note * bool(truncated)))


def mode(result: xr.Dataset) -> Report:
    data = values_of(result, "gamma", "gamma_physical", "roots", "gamma_long_step", "stable_temperatures")
    roots = [complex(*pair) for pair in data["roots"]]
    table = tabulated(
        ["λ", "|λ|"], [[f"{root.real:+.7f} {root.imag:+.7f}i", shown(abs(root))] for root in roots]
    )
    text = f"Γ = {shown(data['gamma'])}."
    if data["gamma_physical"] > 1 + 1e-9:
        text += f" The wave itself grows by {shown(data['gamma_physical'])}, as it climbs into thinner air."
    if data["gamma_long_step"] is not None:
        text += f" As Δt grows it tends to {shown(data['gamma_long_step'])}."
    low, high = data["stable_temperatures"]
    if low is not None and low <= high:
        span = f"of {low:g} K alone" if low == high else f"from {low:g} to {high:g} K"
        text += f" At long steps the scheme is stable for actual temperatures {span}."
    return Report(data, joined(table, text))


def _headline(verdict: str) -> str:
    """Its opening words, and the size of any transient growth."""
    size = re.search(r"amplified by (10\^\S+)", verdict)
    return verdict.partition(":")[0] + (f" ({size[1]})" if size else "")


def sweep(result: xr.Dataset) -> Report:
    dims = [str(dim) for dim in result.gamma_matrix.dims]
    names = [name for name in ("gamma_matrix", "gamma_measured") if name in result]
    data = {"dimensions": dims} | values_of(
        result, *dims, *names, "gamma_physical", "stable", "verdict", "failure"
    )
    stable, verdicts, failure = (result[name].values.ravel() for name in ("stable", "verdict", "failure"))
    failed, table = sum(map(bool, failure)), ""
    if stable.size <= MOST_ROWS:
        places = itertools.product(*(data[dim] for dim in dims))
        rows = [
            [
                *(f"{value:g}" if isinstance(value, float) else str(value) for value in place),
                *(shown(result[name].values.flat[n]) for name in names),
                f"failed: {failure[n]}" if failure[n] else _headline(verdicts[n]),
            ]
            for n, place in enumerate(places)
        ]
        header = [result[dim].attrs["long_name"] for dim in dims] + [
            name.replace("gamma_", "Γ ") for name in names
        ]
        table = tabulated([*header, "verdict"], rows)
    count = int(stable.sum())
    return Report(
        data, joined(table, f"{count} stable, {stable.size - count - failed} unstable, {failed} failed.")
    )
