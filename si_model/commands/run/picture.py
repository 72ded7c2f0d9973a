"""Pictures of runs, analyses and single modes."""

import math
import textwrap
import tomllib
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from si_model.commands.dataset import FIELDS
from si_model.commands.ground_picture import draw_energy, draw_over_ground
from si_model.commands.pictures import headline, logarithmic
from si_model.commands.sweep.picture import draw_sweep
from si_model.support.options import TOLERANCE
from si_model.support.words import duration

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
STYLES = {
    "measured": {"color": "C0", "marker": ".", "markersize": 4, "linewidth": 1},
    "matrix": {"color": "k", "marker": "o", "markerfacecolor": "none", "linestyle": "none"},
    "analytic": {"color": "C3", "marker": "x", "linestyle": "none"},
    "physical": {"color": "C2", "marker": "_", "markersize": 11, "linestyle": "none"},
    "packet": {"color": "C1", "marker": "+", "linestyle": "none"},
}


def colour_bar(mesh: Any, reach: float, name: str, units: str, log_scale: float = 0.0, **style: Any) -> None:
    """From −`reach` to `reach`, times exp(`log_scale`). A power of ten that is not small joins the units."""
    digits = math.log10(reach) + log_scale / math.log(10)
    power = 0 if -3 <= digits < 4 else math.floor(digits)
    end = f"{float(f'{10 ** (digits - power):.2g}'):g}"
    bar = mesh.axes.figure.colorbar(mesh, **style)
    bar.set_ticks([-reach, 0, reach], labels=[f"−{end}", "0", end])
    bar.set_label(f"{name} (10{str(power).translate(_RAISED)} {units})" if power else f"{name} ({units})")


def draw_run(figure: Figure, run: xr.Dataset) -> None:
    names = [name for name in FIELDS if name in run and run[name].size]
    figure.set_size_inches(12, 7.2 if names else 4.2)
    rows = figure.subfigures(2 if names else 1, squeeze=False)[:, 0]
    if names:
        last = run.isel(time=-1, missing_dims="ignore")
        for axes, name in zip(
            rows[0].subplots(1, len(names), sharey=True, squeeze=False)[0], names, strict=True
        ):
            _slice(axes, last, name)
        rows[0].suptitle(f"Perturbations after {duration(float(last.elapsed))}")
    amplitude, spectrum, profile = rows[-1].subplots(1, 3, width_ratios=[3, 3, 2])
    _amplitude(amplitude, run)
    (draw_energy if "terrain_height" in run else _spectrum)(spectrum, run)
    _profile(profile, run)
    opening = "Partial run. " if run.attrs.get("status") == "partial" else ""
    headline(figure, opening + run.attrs["verdict"])


def draw_analysis(figure: Figure, analysis: xr.Dataset) -> None:
    figure.set_size_inches(10, 4.4)
    spectrum, profile = figure.subplots(1, 2, width_ratios=[3, 2])
    (draw_energy if "terrain_height" in analysis else _spectrum)(spectrum, analysis)
    _profile(profile, analysis)
    headline(figure, f"{analysis.attrs['verdict']} {analysis.attrs.get('updraught', '')}")


def draw_mode(figure: Figure, mode: xr.Dataset) -> None:
    mode = mode.squeeze()
    if mode.gamma.ndim and set(mode.gamma.dims) <= {"k", "nu"}:
        _map_of_modes(figure, mode)
        return
    figure.set_size_inches(5, 5)
    axes = figure.subplots()
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color="0.6")
    roots = mode.roots.values.reshape(-1, 2)
    names = mode.root_name.values if "root_name" in mode else np.full(len(roots), "root")
    for name in dict.fromkeys(names):
        axes.plot(*roots[names == name].T, "x" if name == "computational" else "o", label=name)
    figure.legend(loc="outside lower center", ncols=3)
    axes.set(
        aspect="equal",
        xlabel="Re λ",
        ylabel="Im λ",
        title=f"Roots and the unit circle: Γ = {float(mode.gamma.max()):.7g}",
    )


def _map_of_modes(figure: Figure, modes: xr.Dataset) -> None:
    """It is drawn as a sweep over k and ν."""
    gamma = modes.gamma / modes.gamma_physical
    sweep = xr.Dataset({"gamma_analytic": modes.gamma, "stable": gamma <= 1 + TOLERANCE})
    title = textwrap.fill(f"The analytic modes of {modes.attrs['tested']}", 80)
    draw_sweep(figure, sweep.assign_attrs(title=title, tolerance=TOLERANCE))
    if modes.gamma.ndim == 2 and min(modes.gamma.shape) > 3 and np.ptp(modes.gamma.values) > 0.01:
        whole = modes.gamma.sortby(["k", "nu"]).transpose("nu", "k")
        figure.axes[0].contour(whole.k, whole.nu, whole, colors="k", linewidths=0.5).clabel(fontsize=8)


def _slice(axes: Axes, snapshot: xr.Dataset, name: str) -> None:
    values = snapshot[name].values
    reach = np.abs(values).max() or 1.0
    style: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    if "terrain_height" in snapshot:
        mesh = draw_over_ground(axes, snapshot, values, **style)
    else:
        mesh = axes.pcolormesh(snapshot.x / 1000, snapshot.height / 1000, values, rasterized=True, **style)
        axes.set(xlabel="x (km)", ylabel="height (km)", ylim=(0, None))
    colour_bar(mesh, reach, name, snapshot[name].units, float(snapshot.log_scale), location="top", shrink=0.8)
    axes.label_outer()


def _amplitude(axes: Axes, run: xr.Dataset) -> None:
    """The fastest waves by the matrix and by the run, and the longest, each with its predicted slope."""
    steps = run.step.values
    waves = [int(gamma.fillna(0).values.argmax()) for gamma in (run.gamma_matrix, run.gamma_measured)] + [0]
    if "terrain_height" in run:  # the waves grow together
        waves = [int(run.log_amplitude[-1].values.argmax())]
    for colour, index in enumerate(dict.fromkeys(waves)):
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
    growth = float(result.gamma_matrix.fillna(result.gamma_measured).max()) - 1
    if high - low < 1e-5:  # do not magnify round-off
        axes.set_ylim(low - 1e-5, high + 1e-5)
    elif result.attrs["tolerance"] < growth < (1 - low) / 10:
        axes.set_ylim(1 - 3 * growth, 1 + 2 * growth)  # so that damped waves do not hide the growth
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
        above.set(xlabel="fraction of the mode's energy (grey)", xlim=(0, None))
    if "wind" in result:
        beside = axes.inset_axes((1.04, 0, 0.45, 1), sharey=axes)
        beside.plot(result.wind, height, color="C0")
        beside.axvline(0, color="0.7", linewidth=0.6)
        beside.set(xlabel="wind (m/s)")
        beside.tick_params(labelleft=False)
    axes.set(xlabel="temperature (K)", ylabel="height (km)", ylim=(0, None))
    axes.legend(loc="upper center")
