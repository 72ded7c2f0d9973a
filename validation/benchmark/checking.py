"""`check` through the command line, beside the last release's search for the step of `init wrf`."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

import si_model
from validation.benchmark.released import ROOT, release_folder
from validation.benchmark.timing import race
from validation.benchmark.waiting import peak_of
from validation.table import Row

RUNS = ROOT / "tests/data/wrf_runs"


def _command(folder: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "si_model", *map(str, arguments)]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)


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
        case = release_folder() / "si_model/examples/wrf.toml"
        seconds = race(
            {
                "release": partial(_command, release_folder(), "advise", case, "--only", "scheme.dt"),
                "nest": partial(_command, ROOT, "check", RUNS / "nest"),
            },
            1,
        )
        search = seconds["release"]
        what = f"three nested domains: {seconds['nest']:.1f} s, over the release's {search:.1f} s"
        yield Row(what, seconds["nest"] / search, most=1, goal=0.5)

        large = _enlarged(folder / "large", 1000, 1)
        began = time.perf_counter()
        peak = peak_of("check", str(large))
        took = time.perf_counter() - began
        yield Row(f"1000 × 1000 × 32 points: {took:.1f} s, over the same", took / search, most=1.5, goal=1)
        yield Row("  its peak memory, GB", peak / 1e9, most=1.5, goal=1.5)
        few, many = (peak_of("check", str(_enlarged(folder / f"{n}", 250, n))) for n in (2, 12))
        yield Row("peak memory with 12 times in the file, over that with 2", many / few, most=1.15, goal=1.05)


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
