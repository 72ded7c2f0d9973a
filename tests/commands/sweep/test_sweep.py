import os
import re
import signal
import sys
import time

import numpy as np
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with, settings_of
from helpers.processes import COMMAND, journalled, started, wait_until

import si_model
from si_model import InputWarning
from si_model.commands.sweep.plan import parse_axis

LONG = [
    "sweep",
    "--set=grid.nx=4",
    "--set=grid.levels=16",
    "--vary",
    "reference.temperature=150:450:40",
    "-o",
    "map.nc",
]


@pytest.fixture(scope="module")
def undisturbed():
    return si_model.sweep(
        case_with(grid__nx=4, grid__levels=16), {"reference.temperature": parse_axis("150:450:40")}
    )


def test_a_labelled_map_of_the_largest_gamma(cli, tmp_path):
    axes = ["--vary", "reference.temperature=200:300:3", "--vary", "equations.vertical=d,d_hat"]
    assert cli("sweep", *axes, "--measure", "--set", "run.steps=20000", "-o", "map.nc").status == 0
    result = xr.load_dataset(tmp_path / "map.nc")
    assert result.gamma_matrix.dims == ("reference_temperature", "equations_vertical")
    point = result.sel(reference_temperature=300, equations_vertical="d")
    assert point.gamma_matrix == pytest.approx(si_model.analyse(predict="all").gamma_matrix.values.max())
    assert np.abs(result.gamma_measured - result.gamma_matrix).max() < 1e-4
    assert cli("plot", "map.nc").status == 0


def test_a_point_that_fails_is_marked_and_the_rest_go_on(tmp_path):
    vary = {"grid.coordinate": ["sigma", "gal_chen"], "equations.vertical": ["d", "w"]}
    with pytest.warns(InputWarning, match="1 of 4 points failed"):
        si_model.sweep(case_with(grid__nx=2), vary, tmp_path / "map.nc")
    result = xr.load_dataset(tmp_path / "map.nc")
    assert result.gamma_matrix.isnull().values.tolist() == [[False, False], [True, False]]
    assert "means nothing" in result.failure.values[1, 0]
    assert si_model.plot(result).axes


def test_a_map_is_drawn_from_its_file_with_its_values_and_its_stability_boundary(cli, tmp_path):
    vary = ["--vary", "reference.temperature=100:500:5", "--vary", "scheme.dt=100:400:4"]
    settings = settings_of(atmosphere__temperature=225, grid__nx=2, grid__levels=8)
    gammas = np.array(cli("sweep", *vary, *settings, "-o", "map.nc", "--json").json["gamma_matrix"])
    assert cli("plot", "map.nc").status == 0
    mesh, upright, _ = si_model.plot(tmp_path / "map.nc").axes[0].collections
    assert mesh.get_array().T[[0, -1]].data == pytest.approx(gammas[[0, -1]] - 1)
    assert {segment[0, 0] for segment in upright.get_segments()} == {150, 450}


def test_skipping_wavenumbers_leaves_the_largest_gamma_as_it_is():
    case, vary = case_with(grid__levels=12), {"reference.temperature": [130, 220, 300, 460]}
    for point in si_model.sweep(case, vary).gamma_matrix:
        alone = case.replace({"reference.temperature": point.reference_temperature.item()})
        assert point == pytest.approx(
            si_model.analyse(alone, predict="all").gamma_matrix.max().item(), rel=1e-7
        )


@pytest.mark.parametrize("delay", [0, 0.1, 0.5])
def test_ctrl_c_while_a_sweep_starts_gives_no_traceback(tmp_path, delay):
    with started([*COMMAND, *LONG, "--set=grid.levels=200"], tmp_path) as process:
        wait_until(lambda: any(tmp_path.glob("*.resume")), process)
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == 130


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_sweep_that_is_cut_off_resumes_and_loses_no_point(cli, tmp_path, undisturbed, number):
    with started([*COMMAND, *LONG], tmp_path) as process:
        wait_until(lambda: journalled(tmp_path) >= 3, process)
        os.killpg(process.pid, number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    done = journalled(tmp_path)
    assert f"Resuming with {done} of 40" in cli(*LONG).err
    assert_same(xr.load_dataset(tmp_path / "map.nc"), undisturbed)


def test_a_cluster_needs_no_files_outlives_a_worker_and_names_a_lost_scheduler(cli, tmp_path):
    user, node = tmp_path, tmp_path / "node"
    node.mkdir()
    (user / "air.csv").write_text("p,T\n1000,15\n200,-55\n1,-40\n")
    arguments = [*LONG, "--set", "atmosphere.temperature=air.csv"]
    assert cli(*arguments).status == 0
    local = xr.load_dataset(user / "map.nc")

    def dask(role, *options):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return started([sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *options], node)

    with dask("scheduler", "--port", "0") as scheduler:
        address = next(found[1] for line in scheduler.stderr if (found := re.search(r"at: +(tcp\S+)", line)))
        worker = (address, "--no-nanny", "--nthreads", "1")
        with dask("worker", *worker) as doomed, dask("worker", *worker) as other:
            for process in (doomed, other):
                next(line for line in process.stderr if "Registered to" in line)
            with started([*COMMAND, *arguments, "--scheduler", address], user) as sweep:
                wait_until(lambda: any(user.glob("*.resume")), sweep)
                (user / "air.csv").unlink()  # from here on nobody can read it
                wait_until(lambda: journalled(user) >= 4, sweep)
                doomed.kill()
                assert journalled(user) < 40
                assert sweep.wait(120) == 0, sweep.stderr.read()
            with started([*COMMAND, *LONG[:-1], "lost.nc", "--scheduler", address], user) as sweep:
                wait_until(lambda: journalled(user) >= 2, sweep)
                scheduler.kill()
                said = sweep.communicate(timeout=60)[1]
                assert sweep.returncode == 2 and "was lost" in said and "Traceback" not in said
    xr.testing.assert_allclose(xr.load_dataset(user / "map.nc"), local, rtol=1e-9)


def test_the_panels_of_a_sweep_share_their_scale():
    vary = {
        "reference.temperature": [200, 260, 320],
        "grid.levels": [6, 8],
        "equations.vertical": ["d", "d_hat"],
    }
    result = si_model.sweep(case_with(grid__nx=2), vary)
    with_d, with_d_hat = (axes.get_ylim() for axes in si_model.plot(result).axes)
    assert with_d == with_d_hat and with_d[1] >= result.gamma_matrix.max()


@pytest.mark.parametrize("released", [False, True], ids=["fresh", "format 5"])
def test_a_point_that_is_unstable_in_practice_is_marked_and_not_drawn_as_neutral(tmp_path, released):
    case = si_model.Case(grid={"nx": 2}, atmosphere={"temperature": 225}, reference={"temperature": 280})
    result = si_model.sweep(case, {"grid.coordinate": ["sigma", "gal_chen"]})
    assert result.unstable_in_practice.values.tolist() == [False, True]
    (axes,) = si_model.plot(result.drop_vars("unstable_in_practice") if released else result).axes
    drawn = {line.get_marker(): line.get_ydata() for line in axes.lines if len(line.get_ydata()) == 2}
    assert np.isnan(drawn["_"]).tolist() == [False, True] and np.isnan(drawn["^"]).tolist() == [True, False]


def test_a_map_marks_the_points_that_are_unstable_in_practice():
    case = si_model.Case(grid={"nx": 2, "coordinate": "gal_chen"}, atmosphere={"temperature": 225})
    result = si_model.sweep(
        case, {"reference.temperature": [224, 225, 226, 280], "scheme.dt": [17, 18, 19, 20]}
    )
    (marks,) = (line for line in si_model.plot(result).axes[0].lines if line.get_marker() == "^")
    assert len(marks.get_xdata()) == result.unstable_in_practice.sum() == 4
