"""Results for the terminal: a JSON object, and the same in words and tables."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from si_model.commands.report import Report, joined, separate_figures, shown, tabulated, values_of
from si_model.support.words import kilometres

if TYPE_CHECKING:
    import xarray as xr

MOST_ROWS = 40  # of a sweep that is printed as a table
_UNSETTLED = (
    "The measured growth nears the matrix's as the fastest mode takes over; raise run.steps to see that."
)
_OF_WAVES = (
    "drag response resonant stable momentum_flux u w temperature pressure height column_height terrain_height"
).split()


def growth(result: xr.Dataset) -> Report:
    routes = ["measured", "matrix", "analytic", "physical", "packet"]
    data = values_of(result, "wavenumber", *(f"gamma_{route}" for route in routes), "nu_analytic", "stable")
    data |= values_of(result, "e_folding_time", "mode_height", "mode_x", "mode_slope")
    data |= values_of(result, "courant_number", "acoustic_courant_number")
    data |= values_of(result, "updraught_courant", "strongest_updraught", "steepest_slope")
    data |= {key: result.attrs[key] for key in ("verdict", "verdict_air", "finding", "tolerance")}
    if not result.decided:
        data["stable"] = None
    measured = result.gamma_measured.values
    matrix = result.gamma_matrix.values
    settles = "gamma_packet" not in result and result.attrs["finding"] != "transient"
    is_unsettled = settles and (np.abs(measured / matrix - 1) > 1e-4).any()
    hint = _UNSETTLED if is_unsettled else ""
    return Report(
        data, joined(data["verdict"], *separate_figures(result), _growth_table(result, routes), hint)
    )


def _growth_table(result: xr.Dataset, routes: list[str]) -> str:
    """A row for each wave that was predicted, or else for the fastest. A column with no value is left out."""
    gammas = {route: result[f"gamma_{route}"].values for route in routes if f"gamma_{route}" in result}
    rows = np.flatnonzero(~np.isnan(gammas["matrix"]))
    if not rows.size:
        rows = np.sort(np.argsort(-gammas["measured"])[:8])
    names = [kilometres(2 * np.pi / k) for k in result.wavenumber.values[rows]]
    if "terrain_height" in result:
        rows = rows[:1]
        names = ["all, coupled"]
        del gammas["physical"]  # Lbar's own growth there excuses nothing

    columns = {f"Γ {route}": (values, ".7f") for route, values in gammas.items()}
    columns["ν analytic"] = result.nu_analytic.values, ".5g"
    if np.isnan(gammas["measured"]).all():
        columns["matrix − analytic"] = gammas["matrix"] - gammas["analytic"], "+.1e"
    else:
        columns["measured − matrix"] = gammas["measured"] - gammas["matrix"], "+.1e"
    filled = {
        title: [shown(value, form) for value in values[rows]]
        for title, (values, form) in columns.items()
        if not np.isnan(values[rows]).all()
    }
    if not filled:
        return ""
    return tabulated(["wavelength", *filled], list(zip(names, *filled.values(), strict=True)))


def mode(result: xr.Dataset) -> Report:
    data = values_of(
        result, "gamma", "nu", "gamma_physical", "roots", "gamma_long_step", "stable_temperatures"
    )
    roots = [complex(*pair) for pair in data["roots"]]
    table = tabulated(
        ["λ", "|λ|"], [[f"{root.real:+.7f} {root.imag:+.7f}i", shown(abs(root))] for root in roots]
    )
    text = f"The mode with ν = {data['nu']:.5g} grows by Γ = {shown(data['gamma'])} a step."
    if data["gamma_physical"] > 1 + 1e-9:
        text += f" The wave itself grows by {shown(data['gamma_physical'])}, as it climbs into thinner air."
    if data["gamma_long_step"] is not None:
        text += f" As Δt grows, Γ tends to {shown(data['gamma_long_step'])}."
    low, high = data["stable_temperatures"]
    if low is not None and low == high:
        text += (
            f" At long steps, this scheme is unstable unless the atmosphere has exactly the reference "
            f"temperature, {low:g} K."
        )
    elif low is not None and low < high:
        text += f" At long steps, this scheme is stable in any isothermal air from {low:g} to {high:g} K."
    return Report(data, joined(text, table))


def sweep(result: xr.Dataset) -> Report:
    dims = [str(dim) for dim in result.gamma_matrix.dims]
    names = [name for name in ("gamma_matrix", "gamma_measured") if name in result]
    data = {"dimensions": dims} | values_of(
        result, *dims, *names, "gamma_physical", "stable", "verdict", "failure"
    )
    data["tolerance"] = result.attrs["tolerance"]
    stable, headlines, failure = (result[name].values.ravel() for name in ("stable", "headline", "failure"))
    failed = sum(map(bool, failure))
    table = ""
    if stable.size <= MOST_ROWS:
        places = itertools.product(*(data[dim] for dim in dims))
        rows = [
            [
                *(f"{value:g}" if isinstance(value, float) else str(value) for value in place),
                *(shown(result[name].values.flat[n]) for name in names),
                f"failed: {failure[n]}" if failure[n] else headlines[n],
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


def waves(result: xr.Dataset) -> Report:
    data = values_of(
        result, *(str(name) for name in result.data_vars if str(name).removesuffix("_exact") in _OF_WAVES)
    )
    data |= values_of(result, "wavenumber", "x") | {
        key: result.attrs[key] for key in ("summary", "verdict", "tolerance")
    }
    return Report(data, joined(data["summary"], data["verdict"]))
