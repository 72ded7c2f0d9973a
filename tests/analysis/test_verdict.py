"""What the commands say of a case, and that they all say the same."""

import re
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from helpers.cases import CONVECTIVE, case_with, settings_of

import si_model
from si_model.analysis.verdict.judging import Goal, judge
from si_model.support.threads import Work

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

# A shallow superadiabatic layer under a sharp tropopause. At long steps its growth is the larger.
HIDING = {
    "grid__nx": 2,
    "grid__dx": 1300,
    "atmosphere__temperature": CONVECTIVE,
    "reference__temperature": 470,
    "scheme__dt": 600,
}
TRANSIENT = {
    "grid__coordinate": "gal_chen",
    "grid__nx": 2,
    "grid__top": 20000,
    "reference__temperature": 280,
}


def verdicts(cli, **keys):
    """From run, analyse, sweep and advise."""
    settings = settings_of(**keys)
    commands = (["run"], ["analyse"], ["advise", "--only", "scheme.dt"])
    results = [cli(*command, *settings, "--json").json for command in commands]
    swept = cli("sweep", "--vary", "run.seed=0", *settings, "--json").json
    assert {result["stable"] for result in results} == set(swept["stable"])
    return [result["verdict"] for result in results] + swept["verdict"]


def omaha(data, **changes):
    keys = {
        "grid__coordinate": "eta",
        "grid__levels": data / "levels/arome_90.toml",
        "grid__dx": 1300,
        "grid__nx": 2,
        "atmosphere__temperature": data / "soundings/omaha_20140616.OAX",
    }
    return case_with(**keys | changes)


@pytest.mark.parametrize("predict", [8, "none"])
def test_convection_is_not_blamed_on_the_scheme(predict):
    run = si_model.run(case_with(atmosphere__temperature=CONVECTIVE, scheme__dt=5), predict=predict)
    assert run.gamma_measured.max() > 1.01
    assert run.stable
    assert run.verdict.startswith("Physical instability")


def test_the_scheme_is_blamed_for_growth_beyond_convection():
    result = si_model.analyse(case_with(atmosphere__temperature=CONVECTIVE, reference__temperature=120))
    assert result.gamma_physical.max() > 1.01
    assert not result.stable


def test_convection_does_not_hide_the_schemes_growth(cli):
    result = si_model.analyse(case_with(**HIDING))
    assert result.gamma_matrix.item() < result.gamma_physical.item()
    assert "made just stable" in result.verdict and "atmosphere's own growth" in result.verdict
    assert all(verdict.startswith("Unstable") for verdict in verdicts(cli, **HIDING))


def test_nor_does_it_in_omaha(data):
    result = si_model.analyse(omaha(data, scheme__dt=600, reference__temperature=450))
    assert result.gamma_matrix.item() < result.gamma_physical.item()
    assert result.verdict.startswith("Unstable (blow-up)")
    assert result.mode_height == pytest.approx(15_000, abs=1500)


def test_a_sound_scheme_is_stable_in_omaha(data):
    keys = {"reference__temperature": 350, "reference__surface_pressure": 90000, "grid__dx": 2000}
    result = si_model.analyse(omaha(data, grid__levels=data / "levels/ufs_127.csv", **keys))
    assert result.gamma_physical.item() == pytest.approx(1.01394, abs=1e-5)
    assert result.stable and result.verdict.startswith("Physical instability")


def test_transient_growth_is_unstable_in_practice_in_every_command_with_its_size(cli):
    run = si_model.run(case_with(**TRANSIENT, run__steps=20000))
    assert run.gamma_matrix.item() == pytest.approx(1, abs=1e-7)
    seen = (run.log_amplitude.max() - run.log_amplitude[0]).item() / np.log(10)
    assert seen > 6
    for verdict in [run.verdict, *verdicts(cli, **TRANSIENT)]:
        assert verdict.startswith("Unstable in practice")
        assert float(re.search(r"10\^([\d.]+)", verdict)[1]) == pytest.approx(seen, abs=1)


def test_huge_transient_growth_is_not_called_stable():
    case = case_with(grid__coordinate="gal_chen", grid__nx=2, run__steps=20000)
    run = si_model.run(case)
    assert np.ptp(run.log_amplitude.values) > np.log(1e10)
    assert run.gamma_matrix[0] == pytest.approx(1, abs=1e-7)
    assert not run.stable
    assert not si_model.sweep(case, {"scheme.dt": [20]}).stable.any()


def test_a_run_too_short_to_tell_says_how_many_steps_would_do(cli):
    alone = ["run", "--predict", "none", "--json", *settings_of(equations__vertical="d_hat")]
    short = cli(*alone, "--set", "run.steps=10").json
    assert short["stable"] is None and short["verdict"].startswith("Too short to tell")
    steps = re.search(r"run\.steps = (\d+)", short["verdict"])[1]
    assert cli(*alone, "--set", f"run.steps={steps}").json["verdict"].startswith("Unstable (blow-up")


@pytest.mark.parametrize("steps", [10, 100, 2000, 20000])
def test_a_neutral_run_is_never_called_unstable(steps):
    case = case_with(grid__dx=20000, reference__temperature=230, run__steps=steps)
    assert si_model.analyse(case, predict="all").stable
    run = si_model.run(case, predict="none")
    assert run.verdict.startswith("Too short to tell" if steps < 1000 else "Stable")


def test_the_papers_story_is_that_d_is_usable_and_d_hat_is_not():
    d, d_hat = (si_model.run(case_with(equations__vertical=name)).verdict for name in ("d", "d_hat"))
    assert d.startswith("Unstable (weak growth)") and "usable" in d
    assert d_hat.startswith("Unstable (blow-up)") and "usable" not in d_hat
    named = dict(re.findall(r"(\w+\.\w+) = ([\w.]+\w)", d))
    assert named and si_model.analyse(si_model.Case().replace(named), predict="all").stable


def test_growth_slower_than_the_forecast_counts_as_none():
    e_folding = si_model.analyse().e_folding_time.item()
    short, long = (si_model.analyse(case_with(run__forecast_length=x * e_folding)) for x in (0.9, 1.1))
    assert short.stable and not long.stable
    assert short.tolerance == pytest.approx(20 / (0.9 * e_folding))


def test_the_verdict_places_the_mode_where_the_run_grows():
    run = si_model.run(case_with(equations__vertical="d_hat", grid__nx=2))
    wind = (run.u[-1] ** 2 + run.w[-1] ** 2).sum("x").values
    assert run.mode_height == pytest.approx(wind @ run.height.values / wind.sum(), abs=2500)
    assert run.e_folding_time == pytest.approx(20 / np.log(run.gamma_measured.item()), rel=1e-3)


@pytest.mark.parametrize("t_star", [127, 300, 495])
def test_the_jolt_of_a_long_steps_start_is_no_growth(t_star):
    case = case_with(atmosphere__temperature=250, reference__temperature=t_star, scheme__dt=10_000)
    run = si_model.run(case)
    assert (run.log_amplitude - run.log_amplitude[0]).max() > np.log(1000)
    assert run.stable and "the noise adjusts" in run.verdict
    assert si_model.analyse(case).stable and si_model.run(case, predict="none").stable


@pytest.mark.parametrize(
    "keys", [{}, HIDING, TRANSIENT, {"reference__temperature": 230, "grid__dx": 20000}], ids=range(4)
)
def test_the_finding_is_the_same_whatever_else_is_asked_and_cannot_be_changed(keys):
    verdicts = [judge(case_with(**keys), None, Work(), goal) for goal in Goal]
    assert len({verdict.finding for verdict in verdicts}) == 1
    with pytest.raises(FrozenInstanceError):
        verdicts[0].leading.gamma = 1
