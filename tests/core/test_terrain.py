"""Over mountains: the three routes, the file, and the commands."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with, cases, settings_of
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import si_model
from si_model import InputError
from si_model.core.model import thread_count
from si_model.core.schemes.semi_implicit import SCHEMES
from si_model.files.preparing import prepare
from validation.terrain import one_step_error

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

SMALL = {
    "grid__levels": 8,
    "grid__dx": 300,
    "grid__nx": 8,
    "atmosphere__temperature": 250,
    "reference__temperature": 350,
    "reference__acoustic_temperature": 100,
    "scheme__name": "two_level",
    "scheme__dt": 12,
    "scheme__iterations": 2,
    "terrain__slope": 1.2,
}


@pytest.mark.parametrize("nx", [2, 10, 32, 34], ids="{} columns".format)
@pytest.mark.parametrize("vertical", ["d", "d4"])
@settings(max_examples=15)
@given(st.data())
def test_one_step_over_random_ground_is_numpys(nx, vertical, draws):
    flat = draws.draw(
        cases(
            draws.draw(st.sampled_from(["sigma", "eta"])),
            grid__nx=nx, equations__vertical=vertical, equations__surface="log_ps",
            scheme__name=draws.draw(st.sampled_from([*SCHEMES, "runge_kutta"])),
            scheme__implicit=draws.draw(st.sampled_from(["all", "all", "vertical"])),
        )
    )  # fmt: skip
    random = np.random.default_rng(draws.draw(st.integers(0, 1000)))
    case = flat.replace({"terrain.shape": {"height": min(flat.grid.dx, 1000) * random.random(nx)}})
    try:
        prepare(case)
    except InputError:  # the levels cross
        assume(False)
    assert one_step_error(case) < 1e-9


def test_a_run_measures_the_matrix_and_says_where_the_mode_lives(cli, tmp_path):
    (tmp_path / "c.toml").write_text(cli("init", "mountain").out)
    finished = cli("run", "c.toml", "-o", "c.nc", "--json")
    result, run = finished.json, xr.load_dataset(tmp_path / "c.nc")
    assert "steepest slope 1.40 (54°)" in finished.err
    assert len(set(result["gamma_matrix"])) == len(set(result["gamma_measured"])) == 1
    assert result["gamma_matrix"][0] > 1.01
    assert result["gamma_measured"][0] == pytest.approx(result["gamma_matrix"][0], rel=5e-4)
    assert "above the ground" in result["verdict"]
    strongest = (run.w[-1] ** 2).sum("level").idxmax().item()
    assert run.mode_energy_map.sum("level").idxmax().item() == pytest.approx(strongest, abs=300)
    lower = run.mode_energy_map.where(run.height - run.terrain_height < result["mode_height"])
    assert lower.sum() == pytest.approx(0.5, abs=0.05)
    assert (run.height[-1] > run.terrain_height).all()
    assert_same(si_model.run(tmp_path / "c.nc"), run)


def test_a_run_from_the_mode_grows_at_once():
    run = si_model.run(case_with(**SMALL, run__initial="mode", run__steps=200))
    assert run.gamma_measured[0] == pytest.approx(run.gamma_matrix[0].item(), rel=5e-3)


def test_where_no_matrix_serves_every_command_judges_by_a_run_and_says_so(cli):
    settings = settings_of(
        **SMALL | {"grid__levels": 50, "grid__nx": 16, "terrain__slope": 0.05}, diffusion__time=10
    )
    for command in (["run"], ["analyse"], ["sweep", "--vary", "run.seed=0"]):
        result = cli(*command, *settings, "--json").json
        assert set(result["gamma_matrix"]) == {None}
        assert np.ravel(result["verdict"])[0].startswith("Stable (by the run alone)")


def test_advice_finds_the_steepest_slope_and_tries_d4_and_more_solves(cli, tmp_path):
    advice = cli("advise", *settings_of(**SMALL), "-o", "a.nc", "--json").json
    steepest = advice["steepest_slope"]
    around = si_model.sweep(case_with(**SMALL), {"terrain.slope": [steepest - 0.02, steepest + 0.05]})
    assert around.stable.values.tolist() == [True, False]
    cures = {cure["key"]: cure for cure in advice["cures"]}
    assert cures["equations.vertical"]["value"] == "d4" and "scheme.iterations" in cures
    (panel,) = (axes for axes in si_model.plot(tmp_path / "a.nc").axes if axes.get_ylabel() == "slope")
    assert panel.patches[0].get_bbox().xmax == pytest.approx(steepest)


def test_on_an_endless_slope_the_wave_grows_by_itself_and_the_sign_of_nu_matters():
    up, down = (si_model.mode(case_with(**SMALL), k=0.01, nu=nu) for nu in (20, -20))
    assert up.gamma_physical > 1.001
    assert abs(up.gamma - down.gamma) > 1e-3


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"grid__coordinate": "gal_chen"}, "not supported over terrain.*sigma or eta"),
        ({"equations__system": "hydrostatic"}, "not supported over terrain"),
        ({"equations__vertical": "d_hat"}, "with d or d4"),
        ({"equations__pressure": "p"}, "equations.pressure"),
        ({"grid__coordinate": "eta", "grid__dx": 2000, "terrain__slope": 3}, "cross over the summit"),
        ({"terrain__shape": {"height": [0, 1, 2]}}, "3 heights for grid.nx = 64"),
        ({"terrain__width": 100}, "terrain.width"),
        ({"terrain__slope": None, "terrain__shape": "ridge"}, "needs terrain.slope"),
        ({"grid__levels": 1000, "grid__nx": 2048}, "limit of 1000000"),
    ],
    ids=str,
)
def test_a_refusal_says_what_is_supported(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        si_model.run(case_with(**{"terrain__slope": 0.1} | changes))


def test_a_tighter_tolerance_is_never_judged_more_loosely(cli):
    settings = settings_of(**SMALL | {"grid__levels": 4, "grid__nx": 4})
    asked = ["1e-6", "2e-6", "1e-4", "1e-3"]
    finished = [cli("analyse", *settings, "--tolerance", tolerance, "--json") for tolerance in asked]
    assert [one.json["tolerance"] for one in finished] == [5e-5, 5e-5, 1e-4, 1e-3]
    assert ["cannot be met" in one.err for one in finished] == [True, True, False, False]
    assert "physical" not in cli("analyse", *settings).out


@pytest.mark.parametrize(("seconds", "chosen"), [({1: 2, 2: 1}, 2), ({1: 2, 2: 9}, 1)], ids=["idle", "busy"])
def test_a_run_keeps_to_the_number_of_threads_that_is_faster(monkeypatch, seconds, chosen):
    clock, teams = [1.0], []
    monkeypatch.setattr(thread_count.time, "perf_counter", lambda: clock[0])
    for team, steps in thread_count.Pacer(2, 10).stretches(10_000):
        clock[0] += seconds[team] * steps
        teams.append(team)
    assert 0.9 < teams.count(chosen) / len(teams) < 1
