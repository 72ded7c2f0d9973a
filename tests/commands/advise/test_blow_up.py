"""The question of a blow-up, which runs alone answer."""

import os
import pty
import subprocess

import numpy as np
import pytest
import xarray as xr
from helpers.cases import CONVECTIVE, case_with, settings_of
from helpers.processes import COMMAND

import si_model
from si_model.analysis import matrix
from validation.blow_up_limits import blows_up

SMALL = {"grid__levels": 10, "grid__nx": 8}
IN_A_JET = SMALL | {"scheme__name": "settls", "scheme__dt": 450, "grid__dx": 9000, "wind__profile": "jet"}
IN_A_JET |= {"wind__speed": 80, "atmosphere__temperature": "us1976"}
SHEARED = {"pressure": [100_000, 60_000, 50_000, 100], "wind": [0, 0, 60, 60]}


def forbid_solves(monkeypatch):
    def solve(*_):
        raise AssertionError("a matrix was solved")

    monkeypatch.setattr(matrix, "leading", solve)
    monkeypatch.setattr(matrix, "physical_rate", solve)


def test_the_flag_finds_limits_cures_and_windows_without_a_matrix(cli, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        forbid_solves(patch)
        finished = cli("advise", *settings_of(**IN_A_JET), "--blow-up", "--json", "-o", "advice.nc")
    result = finished.json
    assert (result["counts"], result["blows_up"], result["dt_limit"]) == ("blow-up", True, None)
    case = case_with(**IN_A_JET)
    limit = result["dt_limit_blow_up"]
    assert [blows_up(case, factor * limit) for factor in (0.97, 1.03)] == [False, True]
    assert f"up to {limit:g} s" in " ".join(finished.err.split()) and "`--blow-up`" not in finished.err
    assert xr.load_dataset(tmp_path / "advice.nc").dt_limit_blow_up == limit
    assert limit in [high for _, high in result["dt_windows"]]
    assert result["confirmed"]
    for cure in (cure for cure in result["cures"] if cure["stable"]):
        cured = case.replace({cure["key"]: cure["value"]})
        assert not blows_up(cured, cured.scheme.dt)
    assert "without a blow-up" in si_model.plot(tmp_path / "advice.nc").get_suptitle()


def test_without_the_flag_that_limit_comes_before_any_matrix_and_points_to_the_flag(monkeypatch):
    seen = []

    def report(so_far):
        seen.append(so_far)
        monkeypatch.undo()

    forbid_solves(monkeypatch)
    result = si_model.advise(case_with(**IN_A_JET), quick=True, report=report)
    assert seen[0].dt_limit_blow_up == result.dt_limit_blow_up and "`--blow-up`" in seen[0].answer
    assert result.answer.startswith(seen[0].answer) and result.counts == "growth"
    assert not result.dt_limit > result.dt_limit_blow_up


@pytest.mark.parametrize(
    "air", [{"atmosphere__temperature": CONVECTIVE}, {"wind__profile": SHEARED, "grid__levels": 30}]
)
def test_physical_growth_is_no_blow_up(monkeypatch, air):
    case = case_with(**SMALL | air, scheme__dt=2, grid__dx=1000, scheme__asselin=0.05)
    assert si_model.analyse(case).gamma_physical.max() > np.exp(2 / 1200)
    forbid_solves(monkeypatch)
    assert not si_model.advise(case, quick=True, blow_up=True).blows_up


def test_convection_that_uneven_levels_make_is_no_blow_up_either(tmp_path):
    (tmp_path / "namelist.input").write_text("&domains time_step = 180, dx = 30000, e_vert = 15 /")
    with pytest.warns(si_model.InputWarning, match="older releases"):
        (tmp_path / "case.toml").write_text(si_model.import_listing(tmp_path / "namelist.input"), "utf-8")
    case = si_model.load_case(tmp_path / "case.toml", {"grid.nx": 4, "wind.speed": 0})
    assert si_model.analyse(case).gamma_physical.max() > 1.05
    assert not si_model.advise(case, quick=True, blow_up=True).blows_up


def test_transient_growth_is_a_blow_up():
    case = case_with(
        grid__coordinate="gal_chen", grid__levels=60, grid__nx=2, grid__dx=25_000, scheme__dt=3000,
        atmosphere__temperature=225,
    )  # fmt: skip
    assert si_model.analyse(case).gamma_matrix.max() < np.exp(1 / 20) and blows_up(case, 3000)
    assert si_model.advise(case, only="reference.temperature", blow_up=True).blows_up


def test_a_closed_terminal_leaves_the_answers_so_far(tmp_path):
    terminal, screen = pty.openpty()

    def take_the_terminal():
        os.login_tty(screen)

    command = [*COMMAND, "advise", "--set", "grid.levels=80", "-o", "advice.nc"]
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=take_the_terminal, pass_fds=[screen]) as process:
        os.close(screen)
        shown = b""
        while b"How long a step" not in shown:
            shown += os.read(terminal, 4096)
        os.close(terminal)
        process.wait(60)
    partial = xr.load_dataset(tmp_path / "advice.nc")
    assert partial.status == "partial" and "dt_limit_blow_up" in partial
