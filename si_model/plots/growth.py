"""Pictures of runs, analyses and single modes."""

import textwrap
import tomllib
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from si_model.output.dataset import FIELDS
from si_model.plots.terrain import draw_energy, draw_over_ground

STYLES = {
    "measured": {"color": "C0", "marker": ".", "markersize": 4, "linewidth": 1},
    "matrix": {"color": "k", "marker": "o", "markerfacecolor": "none", "linestyle": "none"},
    "analytic": {"color": "C3", "marker": "x", "linestyle": "none"},
    "physical": {"color": "C2", "marker": "_", "markersize": 11, "linestyle": "none"},
    "packet": {"color": "C1", "marker": "+", "linestyle": "none"},
}


def logarithmic(axes: Axes, which: str = "x") -> None:
    """A log axis with plain numbers on it."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = np.sort(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def draw_run(figure: Figure, run: xr.Dataset) -> None:
    has_slices = "u" in run
    figure.set_size_inches(12, 7.2 if has_slices else 4.2)
    rows = figure.subfigures(1 + has_slices, squeeze=False)[:, 0]
    if has_slices:
        last = run.isel(time=-1)
        for axes, name in zip(rows[0].subplots(1, len(FIELDS), sharey=True), FIELDS, strict=True):
            _slice(axes, last, name)
        scale = float(last.log_scale)
        rows[0].suptitle(
            f"Perturbations after {float(last.elapsed):g} s" + f", over exp({scale:.5g})" * bool(scale)
        )
    amplitude, spectrum, profile = rows[-1].subplots(1, 3, width_ratios=[3, 3, 2])
    _amplitude(amplitude, run)
    (draw_energy if "terrain_height" in run else _spectrum)(spectrum, run)
    _profile(profile, run)
    _headline(figure, run)


def draw_analysis(figure: Figure, analysis: xr.Dataset) -> None:
    figure.set_size_inches(10, 4.4)
    spectrum, profile = figure.subplots(1, 2, width_ratios=[3, 2])
    (draw_energy if "terrain_height" in analysis else _spectrum)(spectrum, analysis)
    _profile(profile, analysis)
    _headline(figure, analysis)


def draw_mode(figure: Figure, mode: xr.Dataset) -> None:
    figure.set_size_inches(5, 5)
    axes, circle = figure.subplots(), np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color="0.6")
    axes.plot(*mode.roots.values.T, "o")
    axes.set(
        aspect="equal",
        xlabel="Re λ",
        ylabel="Im λ",
        title=f"Roots and the unit circle: Γ = {float(mode.gamma):.7g}",
    )


def _headline(figure: Figure, result: xr.Dataset) -> None:
    partial = "Partial run. " * (result.attrs.get("status") == "partial")
    figure.suptitle(
        textwrap.fill(partial + result.attrs["verdict"], int(13 * figure.get_figwidth())), fontsize=10
    )


def _slice(axes: Axes, snapshot: xr.Dataset, name: str) -> None:
    values = snapshot[name].values
    reach = np.abs(values).max() or 1.0
    style: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    if "terrain_height" in snapshot:
        mesh = draw_over_ground(axes, snapshot, values, **style)
    else:
        mesh = axes.pcolormesh(snapshot.x / 1000, snapshot.height / 1000, values, rasterized=True, **style)
        axes.set(xlabel="x (km)", ylabel="height (km)", ylim=(0, None))
    bar = axes.figure.colorbar(mesh, location="top", format="%.2g", ticks=[-reach, 0, reach], shrink=0.8)
    bar.set_label(f"{name} ({snapshot[name].units})")
    axes.label_outer()


def _amplitude(axes: Axes, run: xr.Dataset) -> None:
    """The fastest wave, the shortest and the longest, each with its predicted slope through its end."""
    steps, last = run.step.values, run.sizes["wavenumber"] - 1
    fastest = int(run.gamma_measured.fillna(0).values.argmax())
    if "terrain_height" in run:  # the waves grow together
        fastest = last = int(run.log_amplitude[-1].values.argmax())
    for colour, index in enumerate(dict.fromkeys([fastest, last, last if "terrain_height" in run else 0])):
        wave = run.isel(wavenumber=index)
        amplitude = wave.log_amplitude.values / np.log(10)
        label = f"{2 * np.pi / float(wave.wavenumber) / 1000:.4g} km"
        axes.plot(steps, amplitude, color=f"C{colour}", linewidth=2.5, alpha=0.6, label=label)
        slope = np.log10(float(wave.get("gamma_packet", wave.gamma_matrix)))
        if np.isfinite(slope):
            axes.plot(steps, amplitude[-1] + slope * (steps - steps[-1]), "k--", linewidth=0.8)
    if len(axes.lines) > len(axes.get_legend_handles_labels()[0]):
        axes.plot([], [], "k--", linewidth=0.8, label="predicted slope")
    dt = tomllib.loads(run.attrs["case"])["scheme"]["dt"]
    axes.set(xlabel=f"steps of {dt:g} s", ylabel="log10 of the amplitude (m/s)")
    axes.legend()


def _spectrum(axes: Axes, result: xr.Dataset) -> None:
    for route, style in STYLES.items():
        gamma = result.get(f"gamma_{route}")
        if gamma is not None and gamma.notnull().any():
            axes.plot(2 * np.pi / result.wavenumber / 1000, gamma, label=route, **style)  # type: ignore[arg-type]
    logarithmic(axes)
    low, high = axes.get_ylim()
    if high - low < 1e-5:  # do not magnify round-off
        axes.set_ylim(low - 1e-5, high + 1e-5)
    axes.set(xlabel="wavelength (km)", ylabel="growth per step Γ")
    if axes.lines:
        axes.legend()


def _profile(axes: Axes, result: xr.Dataset) -> None:
    height = result.get("column_height", result.height) / 1000
    axes.plot(result.actual_temperature, height, color="C3", label="actual")
    axes.plot(result.reference_temperature, height, "--", color="C3", label="reference")
    if result.mode_energy.notnull().any():
        above = axes.twiny()
        above.fill_betweenx(height, 0, result.mode_energy, color="0.5", alpha=0.4)
        above.set(xlabel="share of the mode's energy (grey)", xlim=(0, None))
    axes.set(xlabel="temperature (K)", ylabel="height (km)", ylim=(0, None))
    axes.legend(loc="upper center")
