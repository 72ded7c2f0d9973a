"""The numbers in the manual's worked examples, at full size."""

import re

import pytest
from helpers.samples import ROOT, RUNS, assert_quotes, page

import si_model


def test_the_decision_on_reference_temperatures(cli, tmp_path):
    text, key = page("verdict", tmp_path), "reference.acoustic_temperature"
    ask = ["advise", ROOT / "experiments/decision.toml", "--soundings", "us1976", "benard2004", "--only", key]
    first = cli(*ask, "--json").json
    assert f"Γ = {first['gamma_matrix']:.2f}" in text
    assert f"is stable up to {int(first['acoustic_temperature_windows'][0][1])} K" in text
    assert_quotes(text, f"{key} is 100", cli(*ask, "--set=reference.temperature=350", f"--set={key}=100").out)


def test_the_decision_in_wind(cli, tmp_path, data):
    (tmp_path / "data").symlink_to(data)
    text, printed = page("terrain", tmp_path), cli("analyse", "jet.toml").out
    assert_quotes(text, "in the adjusted air", printed)
    assert printed.startswith("Unstable (weak growth)")


def test_the_decision_over_mont_blanc(cli, tmp_path, data):
    (tmp_path / "data").symlink_to(data)
    text, finished = page("terrain", tmp_path), cli("run", "mont_blanc.toml", "--predict", "none", "--json")
    relief, slope = re.search(r"relief (\d+ m), steepest slope (.*)", finished.err).groups()
    assert f"{relief} of relief" in text and slope in text
    assert f"Γ = {finished.json['gamma_measured'][0]:.3f}" in text


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
def test_aromes_own_settings_over_mont_blanc(cli, tmp_path, data):
    given = {"grid.levels": data / "levels/arome_90.toml", "grid.dx": 1300, "grid.nx": 32}
    imported = si_model.import_listing(data / "namelists/arome_1300.nam", given)
    (tmp_path / "arome.toml").write_text(imported, "utf-8")
    ask = [
        "run",
        "arome.toml",
        f"--set=terrain.shape={data}/terrain/mont_blanc.csv",
        "--predict=none",
        "--json",
    ]
    assert f"Γ = {cli(*ask).json['gamma_measured'][0]:.3f}" in page("terrain", tmp_path)
    for cure in ("VESL=0.02", "NSITER=2"):
        assert cli(*ask, "--set", cure).json["gamma_measured"][0] < 1.001


def test_a_wrf_users_question(cli, tmp_path):
    text = page("wrf", tmp_path)
    (tmp_path / "wrf.toml").write_text(cli("init", "wrf").out, "utf-8")
    assert_quotes(text, "How long a step", cli("advise", "wrf.toml", "--quick", "--blow-up").out)


def test_a_wrf_users_crash(cli, tmp_path, narrow):
    narrow()  # the slope's figures do not depend on the slice
    text, printed = page("wrf", tmp_path), cli("check", RUNS / "steep").out
    for opening in ("Domain 1 will", "To fix it", "    epssm"):
        assert_quotes(text, opening, printed)


def test_one_case_three_ways(cli, tmp_path):
    text = page("paper", tmp_path)
    (tmp_path / "isothermal.toml").write_text(cli("init", "isothermal").out, "utf-8")
    result = cli("run", "isothermal.toml", "--json").json
    for route in ("analytic", "matrix", "measured"):
        assert f"| {route} | {result[f'gamma_{route}'][-1]:.4f} |" in text
    assert f"ν = {result['nu_analytic'][-1]:.2f}" in text
    longest = "measures {:.4f} and the matrix gives {:.4f}"
    assert longest.format(result["gamma_measured"][0], result["gamma_matrix"][0]) in text


def test_ones_own_scheme(cli, tmp_path):
    text = page("schemes", tmp_path)
    advice = cli("advise", "own.toml", "--only", "scheme.dt", "--json").json
    assert f"nothing grows up to {advice['dt_limit']:.0f} s" in text
    assert f"nothing blows up until {advice['dt_limit_blow_up']:.0f} s" in text
    named = cli("advise", "own.toml", "--only", "scheme.dt", "--set=scheme.name=ars343", "--json").json
    assert named["longest_stable_dt"] == pytest.approx(
        int(re.search(r"`ars343` \| 3 \| 3 \| (\d+)", text)[1]), abs=1
    )
