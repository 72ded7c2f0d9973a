"""Steady mountain waves."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import HILL, case_with, settings_of
from helpers.samples import assert_quotes, page

import si_model
from si_model.commands.waves.steady import steady_states
from si_model.core.case import step_of
from si_model.core.equations import build_system
from si_model.core.equations.orography import forced_wave
from si_model.files.preparing import prepare_waves


@pytest.mark.parametrize("name", ["agnesi", "schaer"])
def test_an_example_runs_as_it_is_and_is_drawn_from_its_file(cli, tmp_path, name):
    (tmp_path / "c.toml").write_text(cli("init", name).out)
    result, waves = cli("waves", "c.toml", "-o", "c.nc", "--json").json, xr.load_dataset(tmp_path / "c.nc")
    assert result["stable"] and result["drag"] == waves.drag == pytest.approx(result["drag_exact"], rel=0.1)
    assert result["response"] == waves.response.values.tolist() and len(result["wavenumber"]) == 64
    assert waves.w.dims == waves.pressure_exact.dims == waves.height.dims == ("level", "x")
    # Below the sponge the waves carry the drag upward.
    assert -waves.momentum_flux_exact[-15:-3].values == pytest.approx(result["drag_exact"], rel=0.08)
    assert name != "agnesi" or result["drag_exact"] == pytest.approx(0.4283, rel=0.02)  # π ρ N U h²/4
    if name == "schaer":
        assert_quotes(page("terrain", tmp_path), "The scheme's drag", result["summary"])
    titles = [axes.get_title() for axes in si_model.plot(tmp_path / "c.nc").axes]
    assert f"the exact wave: drag {result['drag_exact']:.4g} N/m" in titles


@pytest.mark.parametrize(
    "keys",
    [
        {"advection__orography": "lagrangian", "scheme__off_centring": 0.1, "wind__profile": "jet"},
        {"scheme__name": "two_level", "scheme__iterations": 2, "equations__pressure": "log_p"},
        {"scheme__name": "leapfrog", "scheme__asselin": 0.1, "scheme__williams": 0.6},
        {"scheme__name": "sil3", "equations__system": "hydrostatic", "reference__acoustic_temperature": None},
    ],
    ids=range(4),
)
def test_the_plain_step_from_rest_converges_to_the_fixed_point(keys):
    _, flat, column, _ = prepare_waves(case_with(**HILL | keys, diffusion__time=20))
    system, k = build_system(flat, column), flat.grid.wavenumbers[3]
    forced, steady = forced_wave(system, column, k), steady_states(system, column, k)[:, :1]
    step = step_of(flat)
    levels = [np.vstack([np.zeros_like(steady), 1])] * step.time_levels  # at rest, over ground 1 m high
    for _ in range(600):
        levels = step.advance(forced, levels)
    assert np.abs(levels[0][:-1] - steady).max() < 1e-8 * np.abs(steady).max()


def test_with_exact_interpolation_the_schemes_wave_tends_to_the_exact_one():
    keys = HILL | {"advection__interpolation": "exact", "sponge__time": 1000}
    long, short = (si_model.waves(case_with(**keys, scheme__dt=dt)) for dt in (20, 2))
    errors = [np.abs(waves.w - waves.w_exact).max() / np.abs(waves.w_exact).max() for waves in (long, short)]
    assert errors[1] < errors[0] / 5 < 0.02


def test_resonance_is_named_and_off_centring_removes_it():
    keys = HILL | {
        "grid__dx": 50_000,
        "grid__nx": 64,
        "scheme__dt": 3600,
        "wind__speed": 40,
        "sponge__time": 3600,
    }
    case = case_with(**keys | {"advection__orography": "lagrangian", "advection__interpolation": "exact"})
    centred, damped = (si_model.waves(case.replace({"scheme.off_centring": e})) for e in (0, 0.2))
    peak = centred.response.idxmax().item()
    assert "That is resonance" in centred.summary
    assert peak * 40 * 3600 == pytest.approx(np.pi, rel=0.35)
    assert damped.response.sel(wavenumber=peak) < centred.response.max() / 2


def test_an_unstable_scheme_is_said_never_to_reach_its_wave(cli):
    result = cli("waves", *settings_of(**HILL | {"reference__temperature": 150}), "--json").json
    assert not result["stable"] and "never reaches" in result["summary"] and "Unstable" in result["verdict"]


@pytest.mark.parametrize(
    ("keys", "status", "said"),
    [
        ({"terrain__width": 1000}, 0, None),
        ({}, 0, "ends on the flanks"),
        ({"sponge__bottom": None, "sponge__time": None}, 0, "no sponge"),
        ({"terrain__height": 1000}, 0, "N h/U is 0."),
        ({"wind__profile": {"pressure": [1e5, 2e4], "wind": [20, -20]}}, 0, "critical level"),
        ({"wind__speed": None}, 2, "set wind.speed"),
        ({"terrain__shape": None, "terrain__height": None}, 2, "add [terrain]"),
        ({"grid__coordinate": "gal_chen", "reference__acoustic_temperature": None}, 2, "sigma or eta"),
    ],
    ids=range(8),
)
def test_warnings_and_refusals(cli, keys, status, said):
    finished = cli("waves", *settings_of(**{key: value for key, value in (HILL | keys).items() if value}))
    assert finished.status == status and (said in finished.err if said else "Warning" not in finished.err)
