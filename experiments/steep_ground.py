"""The steepest slope that WRF's step holds, over epssm and the number of sound steps.

The published slopes are those below which all the ridges held in gpuwm, a port of WRF
(FahrenheitResearch/arwen, gpuwm/acoustic_adaptation.py, at 0164ae0f; not peer reviewed). Its runs had 49
layers and 5 s for each km, at 250 m, 500 m and 1 km. Each of our slopes is the least of those three grids.
"""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from common import main
from matplotlib.figure import Figure

import si_model

PUBLISHED = xr.DataArray(
    [[0.40, 0.55, 0.60, 0.65, 0.70], [0.50, 0.65, 0.70, 0.80, 0.85]],
    {"sound_steps": [4, 6], "epssm": [0.1, 0.2, 0.3, 0.4, 0.5]},
)
GRIDS = (250, 500, 1000)  # m


def wrf_case() -> si_model.Case:
    """WRF's defaults, in calm air on a mountain whose surface pressure is 750 hPa."""
    with tempfile.TemporaryDirectory() as folder:
        namelist = Path(folder, "namelist.input")
        namelist.write_text("&domains time_step = 5, dx = 1000, e_vert = 50 /")
        changes = {"atmosphere.surface_pressure": 75_000, "wind.speed": 0, "grid.nx": 2}
        Path(folder, "case.toml").write_text(si_model.import_listing(namelist, changes), "utf-8")
        return si_model.load_case(Path(folder, "case.toml"))


def experiment(small: bool) -> xr.Dataset:
    case = wrf_case()
    counts = [4] if small else [4, 6, 8]
    weights = [0.1, 0.2] if small else [n / 10 for n in range(1, 11)]

    def steepest(count: int, epssm: float, dx: float) -> float:
        changes = {"time_step_sound": count, "epssm": epssm, "grid.dx": dx, "time_step": 5 * dx / 1000}
        return si_model.analyse(case.replace(changes)).steepest_slope.item()

    slopes = [[np.nanmin([steepest(n, epssm, dx) for dx in GRIDS]) for epssm in weights] for n in counts]
    ours = xr.DataArray(slopes, {"sound_steps": counts, "epssm": weights})
    return xr.Dataset({"steepest": ours, "published": PUBLISHED.reindex_like(ours)})


def draw(figure: Figure, result: xr.Dataset) -> None:
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    for count in result.sound_steps.values:
        one = result.sel(sound_steps=count)
        (line,) = axes.plot(one.epssm, one.steepest, ".-", label=f"{count} sound steps")
        axes.plot(one.epssm, one.published, "s", color=line.get_color(), fillstyle="none")
    axes.plot([], [], "ks", fillstyle="none", label="published for gpuwm, a port of WRF")
    axes.set(xlabel="epssm", ylabel="steepest effective slope", ylim=(0, None))
    degrees = axes.secondary_yaxis(
        "right", functions=(lambda x: np.degrees(np.arctan(x)), lambda x: np.tan(np.radians(x)))
    )
    degrees.set_ylabel("degrees")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")


if __name__ == "__main__":
    found = main(experiment, __file__, "How steep can WRF's ground be? 49 layers, and 5 s for each km", draw)
    table = found.assign(gap=found.steepest - found.published).to_dataframe()
    print(table.round(3).to_string(na_rep=""))
