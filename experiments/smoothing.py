"""How far the ground has to move to reach a slope: by `si-model smooth`, and by geogrid's two smoothers.

The ground is a part of the Jacksboro fault in Tennessee (USGS), which comes with matplotlib. Its heights are
scaled until it is as steep as Denali at 464 m.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from common import main
from matplotlib import cbook
from matplotlib.figure import Figure
from scipy.ndimage import convolve1d

import si_model

DX = 90.0  # m
SLOPE = 1.3
SMOOTHERS = {"1-2-1": [(0.25, 0.5, 0.25)], "smth-desmth": [(0.25, 0.5, 0.25), (-0.26, 1.52, -0.26)]}


def ground(points: int) -> Any:
    sample: Any = cbook.get_sample_data("jacksboro_fault_dem.npz")
    height = sample["elevation"][:points, :points].astype(float)
    return (height - height.min()) * SLOPE / si_model.effective_slope(height, DX).max()


def by_geogrid(height: Any, smoother: str, passes: int) -> Any:
    for _ in range(passes):
        for weights in SMOOTHERS[smoother]:
            height = convolve1d(
                convolve1d(height, weights, axis=1, mode="mirror"), weights, axis=0, mode="mirror"
            )
    return height


def by_smooth(height: Any, slope: float) -> Any:
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        file = Path(name, "geo_em.d01.nc")
        xr.Dataset({"HGT_M": (("south_north", "west_east"), height)}, attrs={"DX": DX}).to_netcdf(file)
        return si_model.smooth(file, Path(name, "new"), slope=slope).height_d01.values


def experiment(small: bool) -> xr.Dataset:
    height = ground(48 if small else 200)
    count = 2 if small else 8
    results = {
        "si-model smooth": [by_smooth(height, slope) for slope in np.linspace(1.1, 0.6, count)],
        "1-2-1": [by_geogrid(height, "1-2-1", round(n)) for n in np.geomspace(1, 30, count)],
        "smth-desmth": [by_geogrid(height, "smth-desmth", round(n)) for n in np.geomspace(1, 400, count)],
    }
    slopes = [[si_model.effective_slope(new, DX).max() for new in own] for own in results.values()]
    changes = [[np.sqrt(np.mean((new - height) ** 2)) for new in own] for own in results.values()]
    dims = "smoother", "amount"
    variables = {"slope": (dims, slopes), "rms_change": (dims, changes, {"units": "m"})}
    return xr.Dataset(variables, {"smoother": list(results)})


def draw(figure: Figure, result: xr.Dataset) -> None:
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    notes = {"1-2-1": ", 1 to 30 passes", "smth-desmth": ", 1 to 400 passes"}
    for smoother in result.smoother.values:
        one = result.sel(smoother=smoother)
        label = smoother + notes.get(smoother, "")
        axes.plot(np.r_[0, one.rms_change], np.r_[SLOPE, one.slope], ".-", label=label)
    axes.set(xlabel="root-mean-square change of the ground (m)", ylabel="effective slope that is reached")
    axes.grid(alpha=0.3)
    axes.legend()


if __name__ == "__main__":
    main(experiment, __file__, "Smoothing the Jacksboro fault's ground, scaled to a slope of 1.3", draw)
