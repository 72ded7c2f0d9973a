"""What the experiments share: their arguments, and writing a result with its picture."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import si_model
from si_model.version import FORMAT_VERSION


def as_sweep(like: xr.Dataset, axes: Mapping[str, tuple[Any, str]], values: Mapping[str, Any]) -> xr.Dataset:
    """A dataset that `plot` draws as a sweep.

    An axis has its values and its label; `values` are in C order.
    """
    shape = [len(ticks) for ticks, _ in axes.values()]
    return xr.Dataset(
        {name: (list(axes), np.reshape(flat, shape)) for name, flat in values.items()},
        {name: (name, ticks, {"long_name": label}) for name, (ticks, label) in axes.items()},
        {"tolerance": 1e-6} | like.attrs | {"si_model_kind": "sweep"},
    )


def paper_axes(figure: Figure, titles: list[str], xlabel: str) -> Any:
    """Panels that share their scale of growth rates, labelled in the paper's words."""
    panels = figure.subplots(1, len(titles), sharex=True, sharey=True, squeeze=False)[0]
    for axes, title in zip(panels, titles, strict=True):
        axes.set(title=title, xlabel=xlabel)
    panels[0].set_ylabel("growth rate Γ, per time step")
    return panels


def curve(axes: Any, x: xr.DataArray, predicted: Any, measured: Any, label: str, **line: Any) -> None:
    """A predicted growth rate as a line, and the model's own as circles on it."""
    (drawn,) = axes.plot(x, predicted, label=label, **line)
    axes.plot(x, measured, "o", color=drawn.get_color(), fillstyle="none", markersize=4)


def with_profile(axes: Any) -> None:
    """The realistic thermal profile, with its pressure on the right axis, as the paper draws it."""
    column = si_model.analyse(si_model.Case(grid={"nx": 2, "levels": 60}))
    right = axes.twinx()
    right.plot(column.actual_temperature, column.actual_pressure / 100, "k:")
    right.set(ylim=(1013.25, 0), ylabel="pressure of the thermal profile (hPa)")
    axes.plot([], [], "k:", label="thermal profile (right axis)")


def main(
    experiment: Callable[[bool], xr.Dataset],
    script: str,
    title: str,
    draw: Callable[[Figure, xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """Run `experiment(small)`, and write NAME.nc and NAME.png, named as the script.

    `draw` takes the place of `si_model.plot`.
    """
    parser = argparse.ArgumentParser(description=title)
    parser.add_argument("--out", type=Path, default=Path("out"), help="the folder to write to (default: out)")
    parser.add_argument("--small", action="store_true", help="a few points only")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    stem = arguments.out / Path(script).stem

    result = experiment(arguments.small).assign_attrs(title=title)
    if "si_model_kind" not in result.attrs:
        result = result.assign_attrs(si_model_kind="curves", si_model_format=FORMAT_VERSION)
    result.to_netcdf(f"{stem}.nc")
    if draw:
        draw(figure := Figure(figsize=(11, 4.5), layout="constrained"), result)
        figure.suptitle(title)
        figure.savefig(f"{stem}.png", dpi=110)
    else:
        si_model.plot(result, f"{stem}.png")
    print(f"Wrote {stem}.nc and {stem}.png")
    return result
