"""The right picture for each kind of result."""

import io
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from si_model.commands.advise.picture import draw_advice
from si_model.commands.run.picture import draw_analysis, draw_mode, draw_run
from si_model.commands.sweep.picture import draw_sweep
from si_model.commands.waves.picture import draw_waves
from si_model.files import saving
from si_model.files.formats.netcdf_file import LOCK, plain_name, read_attributes
from si_model.files.tables.text import naming, read_text
from si_model.support.errors import InputError
from si_model.wrf.check.picture import draw_check

DRAWERS = {
    "run": draw_run,
    "analysis": draw_analysis,
    "mode": draw_mode,
    "sweep": draw_sweep,
    "advice": draw_advice,
    "waves": draw_waves,
    "check": draw_check,
}
FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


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


def plot_result(result: xr.Dataset | saving.PathLike, output: saving.PathLike | None) -> Figure:
    inputs = [] if isinstance(result, xr.Dataset) else [result]
    target = None if output is None else saving.checked_target(output, inputs=inputs)
    form = Path(output).suffix.lower()[1:] if output else "png"
    if form not in FORMATS:
        raise InputError(f"{output}: a picture's name should end in one of .{', .'.join(FORMATS)}")

    with _styled():
        figure = Picture(layout="constrained", dpi=130)
        FigureCanvasAgg(figure)
        if isinstance(result, xr.Dataset):
            _draw(figure, result)
        else:
            with naming(Path(result)):
                _draw(figure, _load(Path(result)))
        if target:
            with saving.replacing(target) as draft:
                figure.savefig(draft, format=form)
    return figure


def _load(path: Path) -> xr.Dataset:
    """All that a picture needs, which of a run's slices is the last."""
    if read_text(path) is not None:
        raise InputError("not a netCDF file; give one that si-model wrote with -o")
    read_attributes(path)
    with LOCK, plain_name(path) as name, xr.open_dataset(name, decode_times=False) as opened:
        return opened.isel(time=slice(-1, None), missing_dims="ignore").load()


def _draw(figure: Figure, result: xr.Dataset) -> None:
    kind = result.attrs.get("si_model_kind")
    if kind not in DRAWERS:
        raise InputError("not a result of si-model (it has no known si_model_kind attribute)")
    try:
        DRAWERS[kind](figure, result)
    except (KeyError, AttributeError, IndexError, ValueError, TypeError) as error:
        if isinstance(error, AttributeError) and not isinstance(error.obj, xr.Dataset | xr.DataArray):
            raise  # not the file's fault
        cut = [
            f"its {name} dimension" for name, one in result.coords.items() if not one.ndim and name != "time"
        ]
        missing = " and ".join(cut) if cut else error
        raise InputError(f"a part of this {kind} is missing ({missing}); plot it as it was written") from None
    _footnote(figure, result.attrs.get("caveats", "").splitlines())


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
