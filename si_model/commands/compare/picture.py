"""The picture of a comparison: the amplitude against the step, beside the two vertical shapes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from si_model.commands.pictures import headline


def draw_comparison(figure: Figure, result: xr.Dataset) -> None:
    figure.set_size_inches(11, 4.8)
    amplitude, measured, predicted = figure.subplots(1, 3, width_ratios=[3, 1, 1])
    _amplitude(amplitude, result)
    if "shape_output" in result and result.level_height.notnull().all():
        measured.plot(result.shape_output, result.level_height / 1000, ".-")
        measured.set(ylabel="height (km)")
        predicted.sharey(measured)
    elif "shape_output" in result:
        measured.plot(result.shape_output, np.arange(result.shape_output.size) + 1, ".-")
        measured.set(ylabel="the output's level, from 1")
    if "shape_predicted" in result:
        predicted.plot(result.shape_predicted, result.height / 1000, "k.--")
        predicted.set(ylabel="height (km)")
    for axes, title in ((measured, "the output's leading wave"), (predicted, "w of the predicted mode")):
        axes.set(title=title, xlabel="amplitude over its peak", xlim=(0, 1.05), visible=bool(axes.lines))
    headline(figure, result.attrs["answer"].split("\n")[0])


def _amplitude(axes: Axes, result: xr.Dataset) -> None:
    steps = result.step.values
    fitted = result.fitted.values.astype(bool)
    whole = result.log_amplitude.values / np.log(10)
    leading = result.get("log_amplitude_leading", result.log_amplitude).values / np.log(10)
    axes.plot(steps, whole, ".-", color="0.6", label="the output")
    if "log_amplitude_leading" in result:
        axes.plot(steps, leading, color="C0", linewidth=1, label="its leading wave")
    if fitted.any():
        axes.plot(steps[fitted], leading[fitted], "o", color="C0", label="the fitted stretch")
    if steps.size:
        through = fitted if fitted.any() else slice(1)
        axes.set_ylim(axes.get_ylim())
        slope = np.log10(result.gamma_predicted.item())
        line = leading[through].mean() + slope * (steps - steps[through].mean())
        axes.plot(steps, line, "k--", linewidth=1, label="the predicted slope")
    axes.set(xlabel="step", ylabel="log10 of the amplitude")
    axes.legend()
