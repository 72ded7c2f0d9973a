import numpy as np
import pytest
from helpers.cases import case_with, cases, log_uniform
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model import InputError
from si_model.analysis import analytic
from si_model.analysis.flat_routes import FlatRoutes
from si_model.files.preparing import prepare
from si_model.support.threads import Work
from validation.discrete import plain_matrix

PLAIN = {
    "scheme__name": "leapfrog",
    "scheme__iterations": 1,
    "scheme__off_centring": 0,
    "scheme__asselin": 0,
    "damped": False,
}


def assert_matches_plain_solve(case):
    case, column = prepare(case)
    matrix, _ = plain_matrix(case, column, case.grid.wavenumbers[-1])
    gamma = FlatRoutes(case, column, Work()).gammas([case.grid.nx // 2 - 1])[0]
    plain, *others = (np.abs(np.linalg.eigvals(m)).max() for m in (matrix, matrix.T, matrix[::-1, ::-1]))
    scatter = np.ptp([plain, *others]) * (case.grid.coordinate == "gal_chen")  # the plain solve's own
    assert gamma == pytest.approx(plain, rel=1e-6, abs=10 * scatter)


@pytest.mark.parametrize("fixed", [PLAIN, {}], ids=["halved", "other schemes"])
@pytest.mark.parametrize("coordinate", ["sigma", "eta", "gal_chen"])
@settings(max_examples=40)
@given(st.data())
def test_the_fast_solve_is_the_plain_one(coordinate, fixed, draws):
    assert_matches_plain_solve(draws.draw(cases(coordinate, **fixed)))


@pytest.mark.parametrize("t_star", [112, 113, 445, 449.5, 451])
def test_the_halved_solve_is_sharp_at_long_steps_near_the_limits(t_star):
    assert_matches_plain_solve(
        case_with(atmosphere__temperature=225, reference__temperature=t_star, scheme__dt=1e4)
    )


def test_scattered_gal_chen_modes_are_corrected_to_what_the_model_measures():
    case = case_with(grid__coordinate="gal_chen", grid__nx=2, grid__dx=3300, reference__temperature=400)
    case = case.replace({"scheme.dt": 33, "run.steps": 200_000})
    run = si_model.run(case)
    plain = np.abs(np.linalg.eigvals(plain_matrix(*prepare(case), np.pi / 3300)[0])).max()
    assert abs(plain - run.gamma_measured[0]) > 1e-4
    assert abs(run.gamma_matrix[0] - run.gamma_measured[0]) < 1e-5


@pytest.mark.parametrize(
    "form", [{}, {"equations__vertical": "d_hat"}, {"grid__coordinate": "gal_chen"}], ids=str
)
@given(st.floats(100, 700), log_uniform(1, 300), log_uniform(1e-5, 1e-2), log_uniform(0.3, 100))
def test_the_polynomials_are_the_determinants_of_the_papers_systems(form, t_bar, dt, k, nu):
    case, column = prepare(case_with(atmosphere__temperature=t_bar, scheme__dt=dt, grid__levels=2, **form))
    mode = case, column, np.array([k]), np.array([nu])
    factors = np.linalg.eigvals(analytic.mode_matrices(*mode))
    assert abs(analytic.roots(*mode)[0, 0]) == pytest.approx(np.abs(factors).max(), rel=1e-5)


@pytest.mark.parametrize(
    "form", [{}, {"equations__vertical": "d_hat"}, {"grid__coordinate": "gal_chen"}], ids=str
)
def test_the_long_step_limit_is_reached(form):
    mode = si_model.mode(case_with(atmosphere__temperature=120, scheme__dt=1e7, **form), k=1e-3, nu=3)
    assert mode.gamma > 2
    assert mode.gamma == pytest.approx(mode.gamma_long_step.item(), rel=1e-4)


@pytest.mark.parametrize(
    ("scheme", "low", "high"), [("leapfrog", 50, 600), ("two_level_extrapolating", 100, 300)]
)
def test_the_stated_criterion_is_where_the_roots_leave_the_circle(scheme, low, high):
    case = case_with(scheme__name=scheme, scheme__dt=1e5, reference__acoustic_temperature=100)

    def mode(t_bar):
        return si_model.mode(case.replace({"atmosphere.temperature": t_bar}), k=1e-3, nu=50)

    growing = [mode(t).gamma > 1 + 1e-6 for t in (0.97 * low, 1.03 * low, 0.97 * high, 1.03 * high)]
    assert growing == [True, False, False, True]


@pytest.mark.parametrize(
    "changes",
    [
        {"scheme__implicit_weight": 0.9},
        {"diffusion__time": 300},
        {"scheme__asselin": 0.1, "scheme__williams": 0.53},
    ],
    ids=str,
)
def test_the_analytic_route_follows_the_matrix_under_damping(changes):
    plain, changed = (
        si_model.analyse(case_with(atmosphere__temperature=120, grid__nx=2, **keys)) for keys in ({}, changes)
    )
    effect = (changed.gamma_matrix - plain.gamma_matrix).item()
    assert abs(effect) > 0.01
    assert (changed.gamma_analytic - plain.gamma_analytic).item() == pytest.approx(effect, rel=0.05)


def test_a_profile_has_no_analytic_modes():
    with pytest.raises(InputError, match="isothermal"):
        si_model.mode(k=1e-3, nu=4)
    assert si_model.analyse().gamma_analytic.isnull().all()


def test_the_few_wavenumbers_predicted_hold_the_shortest_and_the_fastest():
    few, every = si_model.analyse(predict=2).gamma_matrix, si_model.analyse(predict="all").gamma_matrix
    assert np.flatnonzero(few.notnull()).tolist() == [every.values.argmax(), every.size - 1]


def test_mode_finds_the_nu_of_the_analytic_gamma_and_takes_arrays(cli, tmp_path):
    (tmp_path / "case.toml").write_text(cli("init", "isothermal", "--set", "grid.levels=12").out)
    analysis = cli("analyse", "case.toml", "--json").json
    k, nu, gamma = (analysis[name][-1] for name in ("wavenumber", "nu_analytic", "gamma_analytic"))
    found = cli("mode", "case.toml", "--k", k, "--json").json
    assert (found["nu"], found["gamma"]) == (nu, pytest.approx(gamma))
    many = si_model.mode(tmp_path / "case.toml", k=[k / 2, k], nu=np.array([1, 4, nu]))
    assert many.gamma.dims == ("k", "nu") and many.gamma.sel(k=k, nu=nu) == pytest.approx(gamma)
    assert many.gamma.sel(k=k, nu=4) == si_model.mode(tmp_path / "case.toml", k=k, nu=4).gamma < gamma


def test_the_verdict_comes_before_a_table_that_has_no_empty_column(cli):
    lines = cli("analyse", "--set", "grid.nx=4", "--set", "grid.levels=6").out.splitlines()
    assert lines[0].startswith(("Stable", "Unstable"))
    assert lines[-4].split("  ")[0] == "wavelength" and "analytic" not in lines[-4] and "-" not in lines[-1]
