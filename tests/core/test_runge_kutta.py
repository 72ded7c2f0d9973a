"""Implicit–explicit Runge–Kutta schemes, and solves in the vertical alone."""

import itertools
import re

import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with, settings_of
from scipy.linalg import expm

import si_model
from si_model import InputError
from si_model.core.schemes.tableaux import EXPLICIT_TABLEAUX, TABLEAUX

ORDERS = (
    dict.fromkeys(TABLEAUX, 2)
    | dict.fromkeys(["ars233", "ars343", "ars443", "ssp433", "ssp333", "rk3", "kgu35"], 3)
    | {"rk4": 4}
)
TRAPEZOID = {
    "explicit": [[0, 0], [1, 0]],
    "explicit_weights": [0.5, 0.5],
    "implicit": [[0, 0], [0.5, 0.5]],
    "implicit_weights": [0.5, 0.5],
}
HEVI = {
    "grid__levels": 6,
    "grid__nx": 4,
    "scheme__implicit": "vertical",
    "atmosphere__temperature": "us1976",
    "reference__temperature": "us1976",
    "run__forecast_length": 86_400,
}


@pytest.mark.parametrize("name", TABLEAUX)
def test_the_order_conditions_hold_to_the_schemes_order_and_no_further(name):
    """Wicker and Skamarock's rk3 is of third order for linear equations alone."""
    a, b, a_tilde, b_tilde = map(np.array, TABLEAUX[name])
    if name in EXPLICIT_TABLEAUX:
        a_tilde, b_tilde = a, b
    errors = {1: [], 2: [], 3: []}
    for weights, one, other in itertools.product([b, b_tilde], [a, a_tilde], [a, a_tilde]):
        errors[1] += [weights.sum() - 1]
        errors[2] += [weights @ one.sum(1) - 1 / 2]
        errors[3] += [weights @ (one.sum(1) * other.sum(1)) - 1 / 3, weights @ one @ other.sum(1) - 1 / 6]
    assert [np.abs(errors[order]).max() < 1e-12 for order in errors] == [
        True,
        True,
        ORDERS[name] >= 3 and name != "rk3",
    ]


@pytest.mark.parametrize("name", TABLEAUX)
def test_a_run_converges_at_that_order(name):
    def error(steps):
        case = case_with(grid__levels=4, grid__nx=2, wind__speed=30, scheme__name=name, scheme__dt=8 / steps)
        model = si_model.Model(case)
        before = np.concatenate([field.values.ravel() for field in model.state.values()])
        model.step(steps)
        after = np.concatenate([field.values.ravel() for field in model.state.values()])
        return np.abs(after - expm(8 * si_model.matrices(case).actual.values) @ before).max()

    assert np.log2(error(128) / error(256)) == pytest.approx(ORDERS[name], abs=0.15)


def test_ones_own_tableau_is_stored_and_is_the_scheme_that_it_spells(cli, tmp_path):
    keys = {"grid__levels": 6, "grid__nx": 4, "run__steps": 30}
    heun = [[0, 0, 0], [1, 0, 0], [0.5, 0.5, 0]]
    crank_nicolson = [[0, 0, 0], [0.5, 0.5, 0], [0.5, 0, 0.5]]
    tableau = dict(zip(TRAPEZOID, [heun, heun[-1], crank_nicolson, crank_nicolson[-1]], strict=True))
    assert cli("run", *settings_of(**keys, scheme__tableau=tableau), "-o", "own.nc").status == 0
    iterated = si_model.run(case_with(**keys, scheme__name="two_level", scheme__iterations=2))
    for own in (xr.load_dataset(tmp_path / "own.nc"), si_model.run(tmp_path / "own.nc")):
        assert own.u.values == pytest.approx(iterated.u.values)
        assert own.gamma_matrix.values == pytest.approx(iterated.gamma_matrix.values)


def test_weights_that_do_not_sum_to_one_are_refused():
    with pytest.raises(InputError, match=r'implicit_weights that sum to 0\.9.*implicit = "none"'):
        si_model.Model(case_with(scheme__tableau=TRAPEZOID | {"implicit_weights": [0.5, 0.4]}))


def test_sound_limits_a_vertically_implicit_step_and_the_verdict_says_so(cli):
    settings = settings_of(**HEVI, scheme__name="ars343")
    longest = cli("advise", *settings, "--only", "scheme.dt", "--json").json["longest_stable_dt"]
    # The explicit part alone is stable up to k c Δt = √8, and the fastest horizontal wave has about 315 m/s.
    assert 0.6 < longest / (np.sqrt(8) * 2000 / np.pi / 315) < 1
    within, past = (
        cli("analyse", *settings, f"--set=scheme.dt={x * longest}", "--json").json for x in (1, 1.6)
    )
    assert within["stable"] and "past the Courant limit" not in within["verdict"]
    assert not past["stable"] and "past the Courant limit of explicit sound" in past["verdict"]
    courant = float(re.search(r"acoustic Courant number of ([\d.]+\d)", past["verdict"])[1])
    assert courant == pytest.approx(1.6 * longest * 335 / 2000, rel=0.03)


def test_a_sweep_crosses_the_families(cli):
    keys = HEVI | {"scheme__dt": 4}
    names = ["leapfrog", "settls", "ssp222", "ars343"]
    result = cli("sweep", *settings_of(**keys), "--vary", f"scheme.name={','.join(names)}", "--json").json
    alone = [
        si_model.analyse(case_with(**keys, scheme__name=name)).gamma_matrix.max().item() for name in names
    ]
    assert result["gamma_matrix"] == pytest.approx(alone) and result["stable"] == [False, False, False, True]


@pytest.mark.parametrize(("name", "implicit", "dt"), [("sil3", "all", 12), ("ars343", "vertical", 1)])
def test_over_terrain_the_run_meets_the_matrix(name, implicit, dt):
    keys = {
        "grid__levels": 8,
        "grid__nx": 8,
        "grid__dx": 300,
        "terrain__slope": 1.5,
        "atmosphere__temperature": 250,
    }
    run = si_model.run(
        case_with(**keys, scheme__name=name, scheme__implicit=implicit, scheme__dt=dt, run__steps=3000)
    )
    assert run.gamma_matrix[0] > 1.002 and run.gamma_measured[0] == pytest.approx(
        run.gamma_matrix[0].item(), abs=5e-4
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"scheme__tableau": TRAPEZOID | {"explicit": [[0, 0], [1, 0.5]]}},
            "explicit, row 2, column 2, is 0.5",
        ),
        ({"scheme__tableau": TRAPEZOID | {"implicit": [[0, 1], [0, 1]]}}, "implicit, row 1, column 2, is 1"),
        ({"scheme__tableau": TRAPEZOID | {"implicit": [[0], [0, 1]]}}, "implicit, row 1, has 1 values"),
        (
            {"scheme__tableau": TRAPEZOID | {"explicit_weights": [1]}},
            "explicit_weights has 1 values for 2 stages",
        ),
        ({"scheme__name": "sil3", "scheme__iterations": 2}, "fixes its own solves"),
        ({"scheme__name": "sil3", "scheme__asselin": 0.1}, "filters leapfrog only"),
        ({"scheme__name": "ark2", "advection__method": "semi_lagrangian"}, "use eulerian"),
        ({"scheme__implicit": "vertical", "equations__system": "hydrostatic"}, "no vertical sound waves"),
    ],
    ids=range(8),
)
def test_what_means_nothing_is_refused_with_the_reason(cli, keys, cause):
    finished = cli("analyse", *settings_of(**keys))
    assert finished.status == 2 and cause in finished.err
