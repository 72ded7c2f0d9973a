"""The staggered grid, explicit schemes and the split-explicit step."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with, grid_point_cases, settings_of
from hypothesis import given, settings

import si_model
from si_model.core.case.steps import sound_steps
from validation.discrete import one_step_error

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

SPLIT = {
    "scheme__name": "split_explicit",
    "grid__levels": 6,
    "grid__nx": 8,
    "atmosphere__temperature": "us1976",
    "scheme__dt": 12,
}
EXPLICIT = {"grid__levels": 4, "grid__nx": 4, "scheme__name": "rk3", "scheme__dt": 1}


@settings(max_examples=150)
@given(grid_point_cases())
def test_one_step_is_the_matrix(case):
    assert one_step_error(case) < 1e-9


@pytest.mark.parametrize(("dt", "steps"), [(1, 4), (13.3, 4), (13.5, 6), (20, 6), (21, 8)])
def test_wrfs_rule_for_the_number_of_sound_steps(dt, steps):
    assert sound_steps(case_with(**SPLIT | {"scheme__dt": dt})) == steps


@pytest.mark.parametrize("diagonal", [False, True])
def test_sound_limits_the_sound_step_where_theory_says(diagonal):
    """At c τ √(1 + 2 γ)/Δx = 1 along an axis, and √2 times sooner along the diagonal."""
    keys = {"atmosphere__temperature": 250, "scheme__sound_steps": 4, "scheme__divergence_damping": 0.1}
    limit = 4 * 2000 / (317 * np.sqrt(1.2)) / (np.sqrt(2) if diagonal else 1)
    within, past = (
        si_model.analyse(case_with(**SPLIT | keys | {"scheme__dt": x * limit}, grid__diagonal=diagonal))
        for x in (0.95, 1.07)
    )
    assert within.gamma_matrix.max() < 1.002
    assert past.verdict.startswith("Unstable (blow-up)") and "sound" in past.verdict


def test_the_file_says_where_u_sits_and_is_drawn_and_repeated(cli, tmp_path):
    assert cli("run", *settings_of(**SPLIT, wind__speed=20, run__steps=50), "-o", "run.nc").status == 0
    run = xr.load_dataset(tmp_path / "run.nc")
    assert "x_u" in run.u.staggering and np.abs(run.x_u.values - run.x.values) == pytest.approx(1000)
    assert "standard_name" not in run.u.attrs
    assert_same(si_model.run(tmp_path / "run.nc"), run)
    assert cli("plot", "run.nc").status == 0


@pytest.mark.parametrize(
    ("keys", "courant"),
    [
        ({"advection__vertical_order": 3}, 1.626),
        ({"advection__vertical_order": 4}, 1.263),
        ({"advection__vertical_order": 5}, 1.435),
        ({"advection__vertical_order": 6}, 1.093),
    ],
)
def test_the_strongest_updraught_has_the_courant_limits_of_wicker_and_skamarock(cli, keys, courant):
    result = cli("analyse", *settings_of(**SPLIT, **keys), "--json").json
    assert result["updraught_courant"] == pytest.approx(courant, abs=2e-3)
    heights = si_model.analyse(case_with(**SPLIT)).height.values
    assert result["strongest_updraught"][-2] == pytest.approx(
        courant * (heights[-3] - heights[-1]) / 24, rel=0.05
    )


def test_a_semi_lagrangian_scheme_has_no_such_limit(cli):
    settings = settings_of(grid__levels=4, grid__nx=2, scheme__name="settls")
    assert "updraught_courant" not in cli("analyse", *settings, "--json").json


def test_the_analytic_route_is_silent_on_sound_steps():
    assert (
        si_model.analyse(case_with(**SPLIT | {"atmosphere__temperature": 250})).gamma_analytic.isnull().all()
    )
    assert si_model.analyse(case_with(**EXPLICIT, atmosphere__temperature=250)).gamma_analytic.notnull().all()


@pytest.mark.parametrize(
    ("command", "keys", "cause"),
    [
        ("analyse", SPLIT | {"scheme__sound_steps": 5}, "even"),
        ("analyse", SPLIT | {"scheme__sound_steps": 102}, "100"),
        ("analyse", SPLIT | {"scheme__dt": 1000}, "past the limit of 100"),
        ("analyse", SPLIT | {"scheme__iterations": 2}, "means nothing with split_explicit"),
        ("analyse", SPLIT | {"terrain__slope": 0.1}, "not modelled"),
        ("waves", SPLIT | {"terrain__slope": 0.1, "wind__speed": 10}, "not modelled"),
        ("analyse", {"scheme__sound_steps": 4}, "split_explicit only"),
        ("analyse", {"advection__order": 5}, "spectral grid"),
        ("analyse", {"grid__top_boundary": "constant_pressure"}, "Helmholtz solve"),
        ("analyse", EXPLICIT | {"scheme__implicit": "all"}, "no implicit part"),
    ],
    ids=range(10),
)
def test_what_is_not_modelled_gets_one_error(cli, command, keys, cause):
    finished = cli(command, *settings_of(**keys))
    assert finished.status == 2 and finished.err.count("Error") == 1 and cause in finished.err


def test_mode_refuses_the_split_explicit_step(cli):
    finished = cli(
        "mode", *settings_of(**SPLIT | {"atmosphere__temperature": 250}), "--k", "0.001", "--nu", "1"
    )
    assert finished.status == 2 and "split_explicit" in finished.err
