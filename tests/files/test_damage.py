"""A damaged result is refused. Damaged work in hand is started afresh, with a word."""

import json
import os
import shutil
import signal
import subprocess

import netCDF4
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with
from helpers.processes import COMMAND, RUN, cut_off
from helpers.samples import sample

import si_model

LONG = case_with(grid__nx=16, equations__vertical="d_hat", run__steps=100_000, run__snapshots=40)
DAMAGES = {
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: content[: len(content) // 2].ljust(len(content), b"\0"),
    "flipped": lambda content: flipped(content, len(content) // 2),
    "flipped early": lambda content: flipped(content, 32),
}


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :]


def damage(path, how):
    path.write_bytes(DAMAGES[how](path.read_bytes()))


@pytest.mark.parametrize("how", ["cut", "zeroed"])
@pytest.mark.parametrize("command", ["plot", "analyse"])
def test_a_damaged_result_is_refused(cli, tmp_path, command, how):
    si_model.run(case_with(run__steps=20), tmp_path / "run.nc", predict="none")
    damage(tmp_path / "run.nc", how)
    finished = cli(command, "run.nc")
    assert finished.status == 2 and "run.nc" in finished.err
    assert not (tmp_path / "run.png").exists()


def _with_attribute(text):
    def edit(path):
        with netCDF4.Dataset(path, "a") as file:
            file.note = text

    return edit


def _with_a_variable(path):
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("mine", "f8", ())[...] = 1


EDITS = {
    "a short attribute": _with_attribute("mine"),
    "a long attribute": _with_attribute("mine " * 100),
    "an appended variable": _with_a_variable,
}


@pytest.mark.parametrize("how", EDITS)
def test_an_edited_result_opens_without_a_word(cli, tmp_path, how):
    si_model.run(case_with(run__steps=20), tmp_path / "run.nc", predict="none")
    EDITS[how](tmp_path / "run.nc")
    finished = cli("analyse", "run.nc", "--predict", "1")
    assert finished.status == 0 and "Warning" not in finished.err


def test_a_changed_value_is_noticed(cli, tmp_path):
    run = si_model.run(case_with(run__steps=20), path := tmp_path / "run.nc", predict="none")
    content = path.read_bytes()
    path.write_bytes(flipped(content, content.index(run.w.values[-1, 3].tobytes())))
    finished = cli("plot", "run.nc")
    assert finished.status == 2 and "damaged" in finished.err


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_a_result_saved_in_any_format_is_refused_once_cut(cli, tmp_path, form):
    si_model.analyse(predict=1).to_netcdf(path := tmp_path / "a.nc", format=form, engine="netcdf4")
    assert si_model.load_case(path).grid.levels == 30
    path.write_bytes(path.read_bytes().rstrip(b"\0")[:-12])
    assert cli("plot", "a.nc").status == 2


def test_a_file_of_the_first_format_that_is_cut_short_is_refused(cli, tmp_path):
    (tmp_path / "run.nc").write_bytes(sample("format1_run.nc").read_bytes().rstrip(b"\0")[:-200])
    assert "cut short" in cli("plot", "run.nc").err


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """The folder of a run that was killed after a checkpoint, and the result of one that was not."""
    folder = tmp_path_factory.mktemp("killed")
    cut_off(folder, signal.SIGKILL, LONG)
    return folder, si_model.run(LONG)


@pytest.mark.parametrize(("name", "how"), [("snapshots", "zeroed"), ("checkpoint", "flipped early")])
def test_a_damaged_checkpoint_starts_the_run_afresh(cli, tmp_path, killed, name, how):
    shutil.copytree(killed[0], tmp_path, dirs_exist_ok=True)
    damage(next(tmp_path.glob(f"*.resume/{name}")), how)
    assert "starts afresh" in cli(*RUN).err
    assert_same(xr.load_dataset(tmp_path / "out.nc"), killed[1])


def test_a_cache_cut_short_is_compiled_afresh(tmp_path):
    def run():
        finished = subprocess.run(
            [*COMMAND, "run", "--predict", "none", "--json", "--set=equations.system=hydrostatic"],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True, text=True, check=True,
        )  # fmt: skip
        return json.loads(finished.stdout), finished.stderr.count("Compiling")

    sound, announced = run()
    assert announced == 1
    for path in tmp_path.rglob("*.nb[ic]"):
        damage(path, "cut")
    assert run() == (sound, 0)
