"""A run, an analysis or a mode for the terminal, and as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from si_model.commands.report import Report, data_of, joined, separate_figures, shown, tabulated, take_records
from si_model.support.words import kilometres

if TYPE_CHECKING:
    import xarray as xr


def growth_report(result: xr.Dataset) -> Report:
    data = data_of(result, "strongest_updraught")
    if not result.decided:
        data["stable"] = None
    return Report(data, joined(data["verdict"], *separate_figures(result), _growth_table(result)))


def _growth_table(result: xr.Dataset) -> str:
    """A row for each wave that was predicted, or else for the fastest. A column with no value is left out."""
    routes = ["measured", "matrix", "analytic", "physical", "packet"]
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


def mode_report(result: xr.Dataset) -> Report:
    data = data_of(result)
    if result.gamma.ndim:
        fastest = result.isel(result.gamma.argmax(...))
        text = (
            f"For {result.tested}, the fastest of these {result.gamma.size} modes grows by "
            f"Γ = {shown(fastest.gamma.item())} a step. It has k = {fastest.k.item():.5g} rad/m and "
            f"ν = {fastest.nu.item():.5g}."
        )
        return Report(data, joined(text))
    roots = [complex(*pair) for pair in data["roots"]]
    columns = {"λ": [f"{root.real:+.7f} {root.imag:+.7f}i" for root in roots]}
    columns["|λ|"] = [shown(abs(root)) for root in roots]
    tested = result.attrs["tested"]
    text = f"For {tested}, the mode with ν = {data['nu']:.5g} grows by Γ = {shown(data['gamma'])} a step."
    if "wave" in data:
        columns["wave"] = data["root_name"]
        data["waves"] = {wave.pop("wave"): wave for wave in take_records(data, result, "wave")}
        for name, wave in data["waves"].items():
            text += (
                f" The {name} wave is multiplied by {shown(wave['gamma'])} a step, and has "
                f"{wave['frequency_ratio']:.4g} times its exact frequency of "
                f"{wave['exact_frequency']:.4g} rad/s."
            )
    table = tabulated(list(columns), list(zip(*columns.values(), strict=True)))
    if data["gamma_physical"] > 1 + 1e-9:
        text += f" The wave itself grows by {shown(data['gamma_physical'])}, as it climbs into thinner air."
    if data["gamma_long_step"] is not None:
        text += f" As Δt grows, Γ tends to {shown(data['gamma_long_step'])}."
    return Report(data, joined(text, table))
