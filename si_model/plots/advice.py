"""The picture of advice: each setting's stable windows, and the cures."""

import tomllib

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from si_model.case.options import SCANNED
from si_model.plots.growth import logarithmic


def _linear_below(advice: xr.Dataset) -> float:
    """The power of ten at which a logarithmic axis of Γ − 1 turns linear, to take in zero."""
    return 10 ** np.ceil(np.log10(advice.attrs["tolerance"]))


def draw_advice(figure: Figure, advice: xr.Dataset) -> None:
    case = tomllib.loads(advice.attrs["case"])
    scanned = {key: names for key, names in SCANNED.items() if f"{names[0]}_windows" in advice}
    cures = advice.sizes.get("cure", 0)
    heights = [3.5 if name == "slope" else 1.0 for name, _ in scanned.values()] + [0.45 * cures] * bool(cures)
    figure.set_size_inches(8, 1 + 0.75 * sum(heights))
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for axes, (key, (name, symbol)) in zip(panels, scanned.items(), strict=False):
        values, (table, field) = advice[f"{name}_scanned"], key.split(".")
        for low, high in advice[f"{name}_windows"].values:
            axes.axvspan(low, high, color="#7fc1de")
        if f"{name}_own" in advice:
            axes.axvline(float(advice[f"{name}_own"]), color="C3")
        else:  # format 1
            axes.axvline(case[table].get(field, case["reference"]["temperature"]), color="C3")
        if name == "slope":
            axes.plot(values, advice.slope_gamma - 1, "k.-")
            axes.set_yscale("symlog", linthresh=_linear_below(advice), linscale=0.7)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set(xlabel="steepest slope of the ground", ylabel="measured Γ − 1")
            continue
        axes.plot(values, np.zeros(values.size), "k|", markersize=4)
        if values[0] > 0:
            logarithmic(axes)
        axes.set(yticks=[], ylabel=f"{symbol} ({values.units})")
    if cures:
        labels = [
            f"{key} = {value}"
            for key, value in zip(advice.cure_key.values, advice.cure_value.values, strict=True)
        ]
        bars = panels[-1].barh(
            labels, np.maximum(advice.cure_gamma - 1, 0), color=np.where(advice.cure_stable, "#7fc1de", "C1")
        )
        notes = [
            f" {gamma:.6f}" + ", cures" * bool(good)
            for gamma, good in zip(advice.cure_gamma.values, advice.cure_stable.values, strict=True)
        ]
        panels[-1].bar_label(bars, notes)
        panels[-1].axvline(float(advice.gamma_matrix) - 1, color="C3")
        panels[-1].set_xscale("symlog", linthresh=_linear_below(advice))
        panels[-1].xaxis.set_major_formatter("{x:g}")
        panels[-1].set(xlabel="Γ − 1 after a single change", xmargin=0.3)
        panels[-1].invert_yaxis()
    figure.suptitle("Stable windows (blue), values scanned (ticks) and the case as it stands (red)")
