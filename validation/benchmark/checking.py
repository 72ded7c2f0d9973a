"""`check` and `smooth`, on small runs and on large ones."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

import si_model
from validation.benchmark.released import ROOT, command_seconds, release_folder
from validation.benchmark.timing import race
from validation.benchmark.waiting import peak_of
from validation.outside import data_file
from validation.table import Row

RUNS = ROOT / "tests/data/wrf_runs"


def _enlarged(folder: Path, points: int, times: int) -> Path:
    """A run folder with the small run over steep ground, repeated to so many points on each side."""
    folder.mkdir()
    shutil.copy(RUNS / "steep/namelist.input", folder)
    with (
        netCDF4.Dataset(RUNS / "steep/wrfinput_d01") as small,
        netCDF4.Dataset(folder / "wrfout_d01_0001-01-01_00_00_00", "w") as large,
    ):
        large.setncatts(small.__dict__)
        for name, dim in small.dimensions.items():
            is_across = name.startswith(("south_north", "west_east"))
            size = points + name.endswith("_stag") if is_across else len(dim)
            large.createDimension(name, times if name == "Time" else size)
        for name, variable in small.variables.items():
            values = variable[0]
            for axis, along in enumerate(variable.dimensions[1:]):
                if along.startswith(("south_north", "west_east")):
                    period = len(small.dimensions[along.removesuffix("_stag")])
                    values = values.take(np.arange(len(large.dimensions[along])) % period, axis)
            copy = large.createVariable(name, variable.dtype, variable.dimensions)
            for record in range(times):
                copy[record] = values
    return folder


def check() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        nest = {
            "release": partial(command_seconds, release_folder(), "check", RUNS / "nest"),
            "here": partial(command_seconds, ROOT, "check", RUNS / "nest"),
        }
        seconds = race(nest, 2)
        what = f"three nested domains: {seconds['here']:.1f} s, over the release's {seconds['release']:.1f} s"
        yield Row(what, seconds["here"] / seconds["release"], most=1.3, goal=1.15)

        large = _enlarged(folder / "large", 1000, 1)
        began = time.perf_counter()
        peak = peak_of("check", str(large))
        took = time.perf_counter() - began
        yield Row(f"1000 × 1000 × 32 points: {took:.1f} s, over the same", took / seconds["release"], most=2)
        yield Row("  its peak memory, GB", peak / 1e9, most=1.5, goal=1.5)
        few, many = (peak_of("check", str(_enlarged(folder / f"{n}", 250, n))) for n in (2, 12))
        yield Row("peak memory with 12 times in the file, over that with 2", many / few, most=1.15, goal=1.05)


def logs() -> Iterator[Row]:
    """Two logs of 1 GB: one of timings, and one of CFL messages, with a hundred at each time."""
    timing = "Timing for main: time {0} on domain   1:    0.41000 elapsed seconds\n"
    message = (
        "d01 {0}            4  points exceeded v_cfl = 2 in domain d01 at time {0} hours\n"
        "d01 {0} Max   W:     20     15     20 W:   31.50  w-cfl:    2.10  dETA:    0.01\n"
    )
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(RUNS / "steep/namelist.input", name)
        command_seconds(ROOT, "check", name)
        began = time.perf_counter()
        usual = peak_of("check", name)
        bare = time.perf_counter() - began
        for kind, form in (("timings", timing), ("CFL messages", message)):
            with open(Path(name, "rsl.error.0000"), "w") as log:
                now = np.datetime64("2001-01-01T00:00:00")
                while log.tell() < 1e9:
                    now += np.timedelta64(3, "s")
                    log.write(100 * form.format(str(now).replace("T", "_")))
            began = time.perf_counter()
            peak = peak_of("check", name)
            yield Row(f"1 GB of {kind}: further seconds", time.perf_counter() - began - bare)
            yield Row("  its peak memory, over that with no log", peak / usual, most=1.5, goal=1.2)


def smooth() -> Iterator[Row]:
    """Denali's ground, mirrored out to 1000 × 1000 points, with its own namelist."""
    source = Path(data_file("wrf_files/denali/geo_em.d01.nc"))
    small = xr.load_dataset(source)
    widths = {dim: (0, 1000 - small.sizes[dim]) for dim in ("south_north", "west_east")}
    large = small.pad(widths, "reflect").drop_attrs().assign_attrs(DX=small.DX, DY=small.DY, MAP_PROJ=1)
    sizes = {"e_we": 1001, "e_sn": 1001}
    with tempfile.TemporaryDirectory() as name:
        large.to_netcdf(Path(name, source.name))
        shutil.copy(source.with_name("namelist.input"), name)
        seconds = race(
            {
                "slope": partial(si_model.effective_slope, large.HGT_M.values, small.DX),
                "smooth": lambda: si_model.smooth(name, tempfile.mkdtemp(dir=name), overrides=sizes),
            }
        )
        what = f"smooth: {seconds['smooth']:.1f} s, over one effective slope"
        yield Row(what, seconds["smooth"] / seconds["slope"], most=60, goal=30)
        settings = [f"--set={setting}={size}" for setting, size in sizes.items()]
        peak = peak_of("smooth", name, "-o", f"{name}/new", *settings)
        yield Row("  its peak memory, GB", peak / 1e9, most=1, goal=1)


def effective_slope() -> Iterator[Row]:
    height = 100 * np.random.default_rng(0).standard_normal((1000, 1000))
    other = height.copy()
    result = np.empty_like(height)

    def additions() -> None:
        for _ in range(1000):
            np.add(height, other, out=result)

    seconds = race({"slope": partial(si_model.effective_slope, height, 500), "additions": additions})
    cost = 1000 * seconds["slope"] / seconds["additions"]
    yield Row("ground of 1000 × 1000 points, in additions of such arrays", cost, most=2000, goal=1000)
