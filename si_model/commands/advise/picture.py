"""The picture of advice: each setting's stable windows and limits, and the cures."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from si_model.commands.advise import SCANNED
from si_model.commands.pictures import headline, logarithmic

STABLE = "#7fc1de"


def draw_advice(figure: Figure, advice: xr.Dataset) -> None:
    scanned = [key for key, (name, _) in SCANNED.items() if f"{name}_scanned" in advice]
    heights = [1.3] * len(scanned)
    cures = advice.sizes.get("cure", 0)
    if cures:
        heights.append(0.45 * cures)
    opening = "Partial advice. " if advice.attrs.get("status") == "partial" else ""
    if not heights:
        headline(figure, opening + advice.attrs["verdict"])
        return
    figure.set_size_inches(9, 1 + 0.75 * sum(heights))
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for axes, key in zip(panels, scanned, strict=False):
        _setting(axes, advice, key)
    if cures:
        _cures(panels[-1], advice)
    has_windows = any(str(name).endswith("_windows") for name in advice)
    windows = "Windows without a blow-up" if advice.attrs.get("counts") == "blow-up" else "Stable windows"
    first = f"{windows} (blue), the scan (ticks)" if has_windows else "The step's limits"
    figure.suptitle(f"{opening}{first} and the case as it stands (red)")


def _setting(axes: Axes, advice: xr.Dataset, key: str) -> None:
    name, symbol = SCANNED[key]
    values = advice[f"{name}_scanned"]
    own = float(advice[f"{name}_own"])
    sign = -1 if own < 0 else 1  # the wind is scanned by its size
    if f"{name}_windows" in advice:
        for low, high in sign * advice[f"{name}_windows"].values:
            axes.axvspan(low, high, color=STABLE)
    axes.axvline(own, color="C3")
    axes.plot(sign * values, np.zeros(values.size), "k|", markersize=4)
    if values[0] > 0:
        logarithmic(axes)
    units = values.units.replace(" s-1", "/s")
    axes.set(yticks=[], ylim=(-1, 1), ylabel=f"{symbol} ({units})".removesuffix(" (1)"))
    for suffix, what, style in (("limit", "growth", "C0--"), ("limit_blow_up", "blow-up", "k:")):
        limit = sign * float(advice.get(f"{name}_{suffix}", np.nan))
        if np.isfinite(limit):
            axes.plot([limit, limit], [-1, 1], style, label=f"no {what} up to {limit:g} {units}")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 0.97), ncols=2, frameon=False, borderaxespad=0)


def _cures(axes: Axes, advice: xr.Dataset) -> None:
    labels = advice.cure_setting.values.tolist()
    colours = np.where(advice.cure_stable, STABLE, "C1")
    bars = axes.barh(labels, np.maximum(advice.cure_gamma - 1, 0), color=colours)
    words = np.where(advice.get("cure_has_margin", True), ", cures", ", cures with no margin")
    endings = np.where(advice.cure_stable, words, "")
    notes = [f" {gamma:.6f}{ending}" for gamma, ending in zip(advice.cure_gamma.values, endings, strict=True)]
    axes.bar_label(bars, notes)
    if "gamma_matrix" in advice:
        axes.axvline(float(advice.gamma_matrix) - 1, color="C3")
    axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(advice.attrs["tolerance"])))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Γ − 1 after a single change", xmargin=0.3)
    axes.invert_yaxis()
