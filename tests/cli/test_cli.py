import os
import subprocess
import sys

import pytest
from helpers.processes import COMMAND
from matplotlib.image import imread

from si_model.files.casefile import examples

ROUTES = ["gamma_measured", "gamma_matrix", "gamma_analytic", "gamma_physical"]
ISOTHERMAL = ["--set", "atmosphere.temperature=225", "--set", "equations.vertical=d_hat"]


@pytest.mark.parametrize("name", sorted(examples().keys() - {"agnesi", "schaer"}))  # those are for `waves`
def test_each_example_runs_and_plots(cli, tmp_path, name):
    (tmp_path / "c.toml").write_text(cli("init", name).out)
    finished = cli("run", "c.toml", "-o", "c.nc", "--set", "run.steps=40", "--set", "grid.nx=8")
    assert finished.status == 0
    assert "Γ measured" in finished.out and "levels" in finished.err
    assert cli("plot", "c.nc").status == 0
    assert imread(tmp_path / "c.png").std() > 0.05


def test_run_gives_json_and_writes_nothing(cli, tmp_path):
    result = cli("run", *ISOTHERMAL, "--json", "--predict", "3").json
    assert result["wavenumber"] == sorted(result["wavenumber"])
    assert [sum(value is not None for value in result[route]) for route in ROUTES] == [32, 3, 3, 3]
    assert result["gamma_measured"][-1] == pytest.approx(result["gamma_matrix"][-1], rel=1e-6)
    assert result["stable"] is False
    assert not list(tmp_path.iterdir())


def test_analyse_measures_nothing_and_gives_a_verdict_in_words(cli, tmp_path):
    assert set(cli("analyse", "--json").json["gamma_measured"]) == {None}
    text = " ".join(cli("analyse", *ISOTHERMAL, "-o", "a.nc").out.split())
    assert all(words in text for words in ("Unstable", "e-folding time", "lives near"))
    assert cli("plot", "a.nc", "-o", "a.svg").status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_mode_gives_eight_roots(cli):
    result = cli("mode", *ISOTHERMAL, "--k", "0.00157", "--nu", "4", "--json").json
    assert len(result["roots"]) == 8
    assert result["gamma"] == pytest.approx(max(abs(complex(*root)) for root in result["roots"]))
    assert result["gamma"] == pytest.approx(1.145, abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "absent.toml"], "absent.toml: cannot read"),
        (["run", "bad.toml"], "bad.toml: not valid TOML"),
        (["run", "--set", "scheme.dt"], "has no value"),
        (["run", "--predict", "some"], "predict"),
        (["run", "-o", "absent/out.nc"], "does not exist"),
        (["run", "-o", "."], "not a regular file"),
        (["run", "good.toml", "-o", "good.toml"], "is an input"),
        (["sweep", "--vary", "scheme.dt=1:2"], "START:STOP:COUNT"),
        (["sweep", "--vary", "scheme.dt=-1,-2"], "scheme.dt"),
        (["advise", "--soundings", "one.txt", "two.txt"], "one.txt"),
        (["plot", "good.toml"], "not a netCDF file"),
        (["import", "good.toml"], "not a namelist or a listing"),
        (["init", "nonsense"], "choose from"),
    ],
    ids=str,
)
def test_bad_input_gets_status_2_and_one_message(cli, tmp_path, arguments, cause):
    (tmp_path / "bad.toml").write_text("[grid\n")
    (tmp_path / "good.toml").write_text("[grid]\n")
    finished = cli(*arguments)
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.count("Error:") == 1
    assert cause in finished.err.splitlines()[-1]


@pytest.mark.parametrize(
    "arguments", [["--help"], ["run", "--set", "grid.nx=3"], ["run", "--set", "grid.levels={sigma=[0,2,1]}"]]
)
def test_help_and_refusals_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "si_model", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in imported
    assert not imported & {"numba", "xarray", "matplotlib", "scipy"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["init"], ["--version"], ["analyse", "--set", "grid.nx=2", "--json"]])
def test_a_full_standard_output_gets_one_message(arguments):
    with open("/dev/full", "w") as full:
        finished = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert finished.returncode == 2
    assert finished.stderr.splitlines()[-1].startswith("Error: cannot write to standard output")
    assert "Traceback" not in finished.stderr
