"""Runs that are really interrupted, killed, or short of disk."""

import os
import resource
import shutil
import signal
import subprocess
import tracemalloc

import pytest
import xarray as xr
from helpers.cases import assert_same, case_with
from helpers.processes import COMMAND, RUN, checkpointed, cut_off, started, wait_until

import si_model
from si_model import InputError

# Growth that needs rescaling.
LONG = case_with(grid__nx=16, equations__vertical="d_hat", run__steps=100_000, run__snapshots=40)


@pytest.fixture(scope="module")
def undisturbed():
    return si_model.run(LONG)


def an_earlier_result(folder):
    si_model.run(case_with(run__steps=1), folder / "out.nc", predict="none")
    return (folder / "out.nc").read_bytes()


def assert_resumes(cli, folder, undisturbed):
    assert "Resuming from the checkpoint" in cli(*RUN).err
    assert_same(xr.load_dataset(folder / "out.nc"), undisturbed)
    assert sorted(file.name for file in folder.iterdir()) == ["case.toml", "out.nc"]


def test_ctrl_c_leaves_a_valid_file_of_what_was_done(cli, tmp_path, undisturbed):
    status, said = cut_off(tmp_path, signal.SIGINT, LONG)
    assert status == 130 and "Traceback" not in said
    partial = xr.load_dataset(tmp_path / "out.nc")
    assert partial.status == "partial" and 0 < partial.steps_done < LONG.run.steps
    xr.testing.assert_equal(partial.u, undisturbed.u[: partial.sizes["time"]])
    assert si_model.plot(partial).get_suptitle().startswith("Partial")
    assert_resumes(cli, tmp_path, undisturbed)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_an_existing_output_survives_and_the_run_resumes(cli, tmp_path, undisturbed, number):
    earlier = an_earlier_result(tmp_path)
    cut_off(tmp_path, number, LONG)
    assert (tmp_path / "out.nc").read_bytes() == earlier
    assert (tmp_path / "out.partial.nc").exists() == (number == signal.SIGTERM)
    assert_resumes(cli, tmp_path, undisturbed)


@pytest.mark.parametrize(
    "keys",
    [{"terrain__slope": 0.5}, {"scheme__name": "split_explicit", "wind__speed": 30}],
    ids=["terrain", "split-explicit"],
)
def test_other_kinds_of_run_resume_too(cli, tmp_path, keys):
    case = case_with(grid__levels=6, grid__nx=8, run__steps=4000, run__snapshots=40, **keys)
    cut_off(tmp_path, signal.SIGKILL, case)
    assert_resumes(cli, tmp_path, si_model.run(case))


def test_ctrl_c_during_slow_predictions_keeps_the_finished_run(tmp_path):
    command = [*COMMAND, "run", "--set", "grid.levels=2000", "--set", "run.steps=10", "-o", "out.nc"]
    with started(command, tmp_path) as process:
        wait_until(lambda: checkpointed(tmp_path) == 10, process)  # an earlier one may come while it steps
        os.kill(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    kept = xr.load_dataset(tmp_path / "out.nc")
    assert kept.status == "complete" and kept.gamma_measured.notnull().all() and kept.sizes["time"] == 11


@pytest.mark.parametrize("room", [200_000, 700_000], ids=["while stepping", "while writing the file"])
def test_a_write_that_fails_gets_a_clear_error_and_loses_nothing(tmp_path, room):
    earlier = an_earlier_result(tmp_path)  # which also keeps the limit from hitting numba's cache
    finished = subprocess.run(
        [*COMMAND, "run", "-o", "out.nc"], cwd=tmp_path, capture_output=True, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )  # fmt: skip
    assert finished.returncode == 2, finished.stderr
    assert "out.nc: cannot write it" in finished.stderr.splitlines()[-1]
    assert (tmp_path / "out.nc").read_bytes() == earlier


def test_too_little_room_is_refused_before_the_work(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(InputError, match="MiB free"):
        si_model.run(case_with(run__steps=10**9), tmp_path / "out.nc")


def test_snapshots_are_not_held_in_memory(tmp_path):
    case = case_with(grid__nx=256, run__steps=200, run__snapshots=200)
    si_model.run(case.replace({"run.steps": 1}), tmp_path / "warm.nc", predict="none")
    tracemalloc.start()
    run = si_model.run(case, tmp_path / "out.nc", predict="none")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < run.nbytes / 10
