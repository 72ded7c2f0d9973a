"""Reading the ground of geo_em and met_em files, and writing their copies: all of them, or none."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import netCDF4
import numpy as np
from matplotlib.figure import Figure

from si_model.commands.pictures import save_picture
from si_model.files import saving
from si_model.files.formats.netcdf_file import LOCK
from si_model.support import interrupts
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.version import __version__
from si_model.wrf.run.effective_slope import checked_ground
from si_model.wrf.run.state_files import open_state
from si_model.wrf.smooth.value import Smoothed, Smoothing

PICTURE = "smoothed.png"
ATTRIBUTE = "SI_MODEL_SMOOTHING"
SEA_LEVEL = 1.0  # m, under which water is the sea


def read_ground(paths: Sequence[Path]) -> tuple[Array, Array]:
    """The heights in m that these files share, and whether each point is the sea."""
    shared = None
    for path in paths:
        with open_state(path) as state:
            if not state.has("HGT_M"):
                raise InputError("it has no HGT_M; make it again")
            own = [checked_ground(state.read("HGT_M", time)) for time in range(state.times)]
            land = state.first("LANDMASK", 0)
        shared = own[0] if shared is None else shared
        if not all(np.array_equal(height, shared) for height in own):
            raise InputError(
                f"{path} and {paths[0]} have different ground; run metgrid.exe again, or name the geo_em file"
            )
    assert shared is not None
    is_water = np.zeros(shared.shape, bool) if land is None else land.reshape(shared.shape) == 0
    return shared, is_water & (shared < SEA_LEVEL)


def refuse_existing(folder: Path, sources: Sequence[Path]) -> None:
    for name in [*(source.name for source in sources), PICTURE]:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} exists, and would be overwritten; choose another folder")


def write_copies(smoothing: Smoothing, picture: Figure) -> None:
    """The copies are made in a folder of drafts, and get their places only once they are all whole."""
    folder = smoothing.folder
    sources = [source for domain in smoothing.changed for source in domain.sources]
    if len({source.name for source in sources}) < len(sources):
        raise InputError("the files of two domains have the same name; rename one")
    refuse_existing(folder, sources)
    is_new = not folder.exists()
    placed: list[Path] = []
    with interrupts.deferred() as stop_if_interrupted, saving.writing(folder):
        folder.mkdir(exist_ok=True)
        try:
            saving.refuse_full_disk(folder / PICTURE, sum(source.stat().st_size for source in sources))
            with saving.work_folder(folder / "smooth") as drafts:
                for domain in smoothing.changed:
                    for source in domain.sources:
                        _write_copy(source, drafts / source.name, domain)
                        stop_if_interrupted()
                save_picture(picture, drafts / PICTURE, "png")
                refuse_existing(folder, sources)
                for name in [*(source.name for source in sources), PICTURE]:
                    placed.append((drafts / name).rename(folder / name))
        except BaseException:
            for path in placed:
                path.unlink()
            if is_new:
                with suppress(OSError):
                    folder.rmdir()
            raise


def _write_copy(source: Path, copy: Path, domain: Smoothed) -> None:
    assert domain.height is not None
    shutil.copyfile(source, copy)
    why = "with that of another domain"
    if domain.target:
        why = f"where it was too steep, down to an effective slope of {domain.target:.4g}"
    note = f"si-model {__version__} smoothed HGT_M {why}. {domain.points_moved} points moved by over 1 m."
    with LOCK, netCDF4.Dataset(copy.absolute(), "a") as file:
        variable = file["HGT_M"]
        across = [dim for dim in variable.dimensions if dim != "Time"]
        height = domain.height if across == sorted(across) else domain.height.T
        variable[:] = np.broadcast_to(height, variable.shape)
        file.setncattr(ATTRIBUTE, f"{getattr(file, ATTRIBUTE, '')} {note}".strip())
    with open(copy, "ab") as written:
        saving.sync(written)
