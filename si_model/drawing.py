"""The right picture for each kind of result."""

from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from si_model.commands.advise.picture import draw_advice
from si_model.commands.compare.picture import draw_comparison
from si_model.commands.pictures import draw_curves, drawn, save_picture
from si_model.commands.run.picture import draw_analysis, draw_mode, draw_run
from si_model.commands.sweep.picture import draw_sweep
from si_model.commands.waves.picture import draw_waves
from si_model.files import saving
from si_model.files.formats.netcdf_file import opened_lazily, read_attributes
from si_model.files.tables.text import naming, read_text
from si_model.files.upgrading import upgrade
from si_model.support.errors import InputError
from si_model.wrf.check.picture import draw_check
from si_model.wrf.smooth.picture import draw_smoothing

DRAWERS = {
    "run": draw_run,
    "analysis": draw_analysis,
    "mode": draw_mode,
    "sweep": draw_sweep,
    "advice": draw_advice,
    "waves": draw_waves,
    "comparison": draw_comparison,
    "check": draw_check,
    "smoothing": draw_smoothing,
    "curves": draw_curves,
}
FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def plot_result(result: xr.Dataset | saving.PathLike, output: saving.PathLike | None) -> Figure:
    inputs = [] if isinstance(result, xr.Dataset) else [result]
    target = saving.checked_target(output, saving.PICTURE, inputs)
    form = Path(output).suffix.lower()[1:] if output else "png"
    if form not in FORMATS:
        raise InputError(f"{output}: a picture's name should end in one of .{', .'.join(FORMATS)}")

    if isinstance(result, xr.Dataset):
        figure = drawn(_draw, result)
    else:
        with naming(Path(result)):
            figure = drawn(_draw, _load(Path(result)))
    if target:
        with saving.work_folder(target) as folder, saving.replacing(target, folder) as draft:
            save_picture(figure, draft, form)
    return figure


def _load(path: Path) -> xr.Dataset:
    """All that a picture needs, which of a run's slices is the last."""
    if read_text(path) is not None:
        raise InputError("not a netCDF file; give one that si-model wrote with -o")
    read_attributes(path)
    with opened_lazily(path) as opened:
        return opened.isel(time=slice(-1, None), missing_dims="ignore").load()


def _draw(figure: Figure, result: xr.Dataset) -> None:
    kind = result.attrs.get("si_model_kind")
    if kind not in DRAWERS:
        raise InputError("not a result of si-model (it has no known si_model_kind attribute)")
    try:
        DRAWERS[kind](figure, upgrade(result))
    except (KeyError, AttributeError, IndexError, ValueError, TypeError) as error:
        if isinstance(error, AttributeError) and not isinstance(error.obj, xr.Dataset | xr.DataArray):
            raise  # not the file's fault
        cut = [
            f"its {name} dimension" for name, one in result.coords.items() if not one.ndim and name != "time"
        ]
        missing = " and ".join(cut) if cut else error
        raise InputError(f"a part of this {kind} is missing ({missing}); plot it as it was written") from None
