"""What each root is, maps of modes, and the fastest mode itself."""

import json

import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with, settings_of
from helpers.samples import ROOT

import si_model

MODES = json.loads((ROOT / "validation/formula_values.json").read_text())["modes"]
D_HAT = {"atmosphere__temperature": 225, "equations__vertical": "d_hat"}


@pytest.mark.parametrize("entry", MODES, ids=range(len(MODES)))
def test_the_checked_waves(cli, entry):
    result = cli("mode", *settings_of(**entry["case"]), "--k", entry["k"], "--nu", entry["nu"], "--json").json
    assert result["gamma"] == pytest.approx(entry["gamma"], abs=1e-6)
    for name, wave in entry.get("waves", {}).items():
        assert result["waves"][name] == pytest.approx(wave, abs=1e-6)
    physical = [name for name in result["root_name"] if name != "computational"]
    assert sorted(physical) == sorted(2 * list(result["waves"]))


@pytest.mark.parametrize("name", ["leapfrog", "sbdf3"])
def test_a_map_holds_each_single_mode_and_is_drawn(cli, tmp_path, name):
    keys = D_HAT | {"scheme__name": name}
    assert cli("mode", *settings_of(**keys), "--k", "1e-4:1e-3:4", "--nu", "1:9:5", "-o", "m.nc").status == 0
    modes = xr.load_dataset(tmp_path / "m.nc")
    assert modes.gamma.sizes == {"k": 4, "nu": 5}
    alone = si_model.mode(case_with(**keys), k=7e-4, nu=3)
    assert modes.gamma.sel(k=7e-4, nu=3) == pytest.approx(alone.gamma.item(), rel=1e-12)
    assert si_model.plot(tmp_path / "m.nc").axes[0].collections[0].get_array().shape == (5, 4)


def test_on_a_slope_the_fastest_mode_may_have_either_sign_of_nu():
    case = case_with(atmosphere__temperature=240, terrain__slope=0.3)
    fastest = si_model.mode(case, k=0.0015708)
    assert fastest.gamma == pytest.approx(1.731, abs=1e-3) and fastest.nu < 0


def test_a_sweep_has_the_analytic_growth_where_there_is_one():
    case = case_with(**D_HAT, grid__nx=4)
    swept = si_model.sweep(case, {"atmosphere.temperature": [225, "us1976"]})
    assert swept.gamma_analytic[0] == pytest.approx(si_model.analyse(case).gamma_analytic.max().item())
    assert swept.gamma_analytic[1].isnull()


@pytest.mark.parametrize(
    "keys",
    [{"equations__vertical": "d_hat"}, {"grid__coordinate": "gal_chen", "atmosphere__temperature": 120}],
)
def test_the_fastest_mode_is_what_a_run_ends_in(tmp_path, keys):
    case = case_with(grid__nx=2, grid__levels=20, **keys)
    si_model.analyse(case, tmp_path / "a.nc")
    result = xr.load_dataset(tmp_path / "a.nc")
    factor = si_model.matrices(case).eigenvalues[0].item()
    assert result.mode_frequency == pytest.approx(abs(np.angle(factor)) / case.scheme.dt)
    model = si_model.Model(case)
    model.step(30_000)
    names = ("u", "w", "temperature", "pressure")
    # The field at one point is a sum of the mode's real and imaginary parts.
    for name in names:
        field = model.fields[name].values[:, 0] / np.abs(model.fields[name]).max().item()
        parts = result[f"mode_{name}"].transpose("level", "part").values
        assert parts @ np.linalg.lstsq(parts, field)[0] == pytest.approx(field, abs=1e-3)


def test_with_no_growth_there_is_no_fastest_mode(cli, tmp_path):
    result = cli(
        "analyse", "--set", "atmosphere.temperature=250", "--predict", 1, "-o", "a.nc", "--json"
    ).json
    assert result["mode_frequency"] is None and "mode_w" not in xr.load_dataset(tmp_path / "a.nc")
