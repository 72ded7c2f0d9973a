"""What every picture has: its style, its caveats, and how it is saved."""

import io
import textwrap
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from si_model.support.arrays import Array

_drawing = threading.RLock()  # matplotlib's settings are the whole process's


@contextmanager
def _styled() -> Iterator[None]:
    # Labels hold users' text, in which $ is a dollar sign.
    with (
        _drawing,
        matplotlib.rc_context({"text.parse_math": False, "axes.formatter.useoffset": False, "font.size": 9}),
    ):
        yield


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        with _styled(), io.BytesIO() as buffer:
            self.savefig(buffer, format="png")
            return buffer.getvalue()


def drawn(draw: Callable[[Figure, xr.Dataset], None], result: xr.Dataset) -> Figure:
    """The picture that `draw` makes of a result, with the result's caveats under it."""
    with _styled():
        figure = Picture(layout="constrained", dpi=130)
        FigureCanvasAgg(figure)
        draw(figure, result)
        _footnote(figure, result.attrs.get("caveats", "").splitlines())
    return figure


def save_picture(figure: Figure, path: Path, form: str) -> None:
    with _styled():
        figure.savefig(path, format=form)


def _footnote(figure: Figure, caveats: list[str]) -> None:
    """Write the caveats under the picture, which grows to make room."""
    width, height = figure.get_size_inches()
    lines = [line for caveat in caveats for line in textwrap.wrap(f"Caveat: {caveat}.", int(14.5 * width))]
    if not lines:
        return
    room = 0.1 + 0.16 * len(lines)  # inches
    figure.set_size_inches(width, height + room)
    fraction = room / (height + room)
    figure.set_layout_engine("constrained", rect=(0, fraction, 1, 1 - fraction))
    figure.text(0.01, 0.06 / (height + room), "\n".join(lines), color="#a33000", va="bottom")


def logarithmic(axes: Axes, which: str = "x") -> None:
    """A log axis with plain numbers on it."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = np.sort(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def draw_curves(figure: Figure, result: xr.Dataset) -> None:
    """A panel for each variable of an experiment, with its curves along its longest dimension."""
    figure.set_size_inches(1 + 4.5 * len(result), 4.5)
    figure.suptitle(result.attrs["title"])
    for axes, values in zip(figure.subplots(1, len(result), squeeze=False)[0], result.values(), strict=True):
        along = max(values.dims, key=values.sizes.__getitem__)
        curves = values.to_series().unstack([dim for dim in values.dims if dim != along])
        curves.plot(ax=axes, ylabel=values.name, marker=".", rot=30, legend=values.ndim > 1)


def headline(figure: Figure, text: str) -> None:
    figure.suptitle(textwrap.fill(text, int(13 * figure.get_figwidth())), fontsize=10)


def draw_map(axes: Axes, values: Array, label: str, **style: Any) -> Colorbar:
    """A field on (y, x) points, which are numbered from 1."""
    rows, width = values.shape
    aspect: Any = "equal" if max(rows, width) < 4 * min(rows, width) else "auto"
    image = axes.imshow(
        values, origin="lower", extent=(0.5, width + 0.5, 0.5, rows + 0.5), aspect=aspect, **style
    )
    axes.set(xlabel="i, from the west", ylabel="j, from the south")
    axes.locator_params(nbins=6, integer=True)
    return axes.figure.colorbar(image, label=label, shrink=0.8)
