"""Under default settings no file is lost, and no answer misleads."""

import os
import subprocess

import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with, settings_of
from helpers.processes import COMMAND
from helpers.samples import DATA, RUNS

import si_model

SMALL = settings_of(grid__levels=4, grid__nx=2, atmosphere__temperature=250, run__steps=10)
COMMANDS = {
    "run": SMALL,
    "analyse": SMALL,
    "mode": [*SMALL, "--k", 1e-3],
    "sweep": [*SMALL, "--vary", "scheme.dt=10,20"],
    "advise": [*SMALL, "--quick", "--blow-up"],
    "check": [DATA / "wrf_checks/no_ground"],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_an_output_replaces_only_an_empty_file_or_the_same_kind_of_result(cli, tmp_path, narrow, command):
    narrow()
    target = tmp_path / "out"
    other = "format6_advice.nc" if command == "run" else "format6_run.nc"
    for content in (
        b"[grid]",
        (RUNS / "jet/wrfinput_d01").read_bytes(),
        (DATA / "results" / other).read_bytes(),
    ):
        target.write_bytes(content)
        finished = cli(command, *COMMANDS[command], "-o", target)
        assert (finished.status, finished.out, target.read_bytes()) == (2, "", content)
    target.write_bytes(b"")
    assert [cli(command, *COMMANDS[command], "-o", target).status for _ in range(2)] == [0, 0]
    assert os.listdir(tmp_path) == ["out"]


def test_a_picture_replaces_only_a_picture(cli, tmp_path):
    result = DATA / "results/format6_run.nc"
    (tmp_path / "thesis.pdf").write_bytes(b"%PDF-1.5 pdfTeX")
    assert cli("plot", result, "-o", "thesis.pdf").status == 2
    assert [cli("plot", result, "-o", "run.pdf").status for _ in range(2)] == [0, 0]


def test_a_blow_up_looks_like_growth_in_plain_xarray(cli, tmp_path):
    cli("run", "--set", "equations.vertical=d_hat", "--set", "grid.nx=4", "-o", "r.nc")
    run = xr.load_dataset(tmp_path / "r.nc")
    largest = np.abs(run.w).max(["level", "x"]).values
    assert (np.diff(np.log(largest))[run.log_scale[1:] == 0] > 10).all() and 1e140 < largest[-1] <= 1e150
    assert 'pressure = "P"' in run.case and 'temperature = "T"' in run.case
    model = si_model.Model(tmp_path / "r.nc")
    model.step(400)
    assert model.fields.w.values == pytest.approx(run.w[2].values)


@pytest.mark.parametrize(
    "keys", [{"scheme__implicit_weight": 1.2}, {"scheme__implicit": "vertical"}], ids=["weight", "vertical"]
)
def test_the_matrices_in_the_formula_give_the_amplification(keys):
    m = si_model.matrices(case_with(grid__levels=5, **keys))
    actual, reference, one = 20 * m.actual.values, 20 * m.reference.values, np.eye(m.sizes["row"])
    new = np.linalg.solve(one - reference, np.hstack([2 * (actual - reference), one + reference]))
    assert np.abs(new - m.amplification[: len(new)]).max() < 1e-9 * np.abs(new).max()


def test_in_gal_chen_the_eigenvalues_are_the_verdicts_and_a_transient_leads(cli, tmp_path):
    (tmp_path / "c.toml").write_text(cli("init", "gal_chen").out)
    case = si_model.load_case(tmp_path / "c.toml", {"grid.nx": 2, "grid.dx": 2000, "scheme.dt": 20})
    gamma = si_model.analyse(case).gamma_matrix.item()
    assert abs(si_model.matrices(case).eigenvalues[0]) == pytest.approx(gamma, abs=1e-8)
    result = cli("analyse", "c.toml", "--set", "scheme.dt=1e5", "--json").json
    assert result["finding"] == "transient" and "e-folding" not in result["verdict"]


def test_the_verdict_opens_with_what_was_tested_and_offers_the_mildest_cure(cli):
    verdict = cli("analyse", "--json").json["verdict"]
    opening = verdict.partition(":")[0]
    assert [word for word in ("leapfrog", " d ", "20 s", "300 K") if word not in opening] == []
    assert "(scheme.asselin = 0.05)" in verdict


def test_a_closed_pipe_is_no_blow_up():
    reading, writing = os.pipe()
    os.close(reading)
    finished = subprocess.run([*COMMAND, "init"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (141, b"")


def test_a_warning_is_on_one_screen_once(tmp_path):
    command = [*COMMAND, "analyse", *SMALL, "--set", "run.forecast_length=48"]
    said = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
    assert said.count("run.forecast_length = 48") == 1


def test_a_bad_override_is_not_blamed_on_the_file(cli, tmp_path):
    (tmp_path / "c.toml").write_text("[scheme]\ndt = 10.0")
    assert "c.toml" not in cli("analyse", "c.toml", "--set", "scheme.dt=-1").err
    refusal = cli("check", DATA / "wrf_checks/no_ground", "--set", "time_step_sound=3").err
    assert "--set" in refusal and "namelist.input" not in refusal
