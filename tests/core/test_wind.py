"""Wind and advection, through the commands."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with, settings_of
from helpers.soundings import TEXTS

import si_model
from si_model.files.resolving import Files, with_sounding

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

SOUND = {
    "grid__levels": 10,
    "grid__nx": 8,
    "atmosphere__temperature": "us1976",
    "reference__temperature": 350,
    "reference__acoustic_temperature": 100,
    "scheme__name": "two_level",
    "scheme__iterations": 2,
    "scheme__dt": 60,
}
JET = {"wind__profile": "jet", "wind__speed": 60}
STEP = {"pressure": [100_000, 60_000, 50_000, 1000], "wind": [0, 0, 60, 60]}


def test_a_run_in_a_jet_is_stored_drawn_and_repeated(cli, tmp_path):
    finished = cli("run", *settings_of(**SOUND, **JET, advection__vertical="d"), "-o", "run.nc", "--json")
    result, run = finished.json, xr.load_dataset(tmp_path / "run.nc")
    assert max(result["gamma_matrix"]) > 1.01
    assert max(result["gamma_measured"]) == pytest.approx(max(result["gamma_matrix"]), rel=2e-4)
    assert all(
        part in result["verdict"] for part in ("60 m/s", "Courant number of 1.8", "km wave", "lives near")
    )
    assert run.wind.max() == pytest.approx(60) and "a Courant number of 1.8." in run.verdict
    assert_same(si_model.run(tmp_path / "run.nc"), run)
    assert cli("plot", "run.nc").status == 0


def test_in_calm_air_settls_is_plain_extrapolation_and_advection_changes_nothing():
    plain = case_with(**SOUND | {"scheme__name": "two_level_extrapolating", "run__steps": 50})
    other = plain.replace({"scheme.name": "settls", "advection.interpolation": "linear"})
    assert si_model.run(other, predict=0).u.values == pytest.approx(si_model.run(plain, predict=0).u.values)


@pytest.mark.parametrize(("speed", "stable"), [(30, True), (34, False)])
def test_an_eulerian_step_past_its_courant_limit_is_called_that(speed, stable):
    """With T̄ = T*, leap-frog's limit is k U Δt = 1, a Courant number of 1/π: here 31.8 m/s."""
    result = si_model.analyse(
        case_with(grid__levels=6, grid__nx=4, atmosphere__temperature=300, wind__speed=speed)
    )
    assert result.stable == stable
    assert ("past the Courant limit of Eulerian advection" in result.verdict) != stable
    assert stable or "a Courant number of 0.34" in result.verdict


def test_shear_instability_is_physical_and_hides_no_growth_of_the_schemes():
    case = case_with(
        **SOUND | {"grid__levels": 20, "scheme__dt": 5}, wind__profile=STEP, run__forecast_length=86_400
    )
    sound = si_model.analyse(case)
    assert sound.verdict.startswith("Physical instability") and "Richardson" in sound.verdict
    weak = si_model.analyse(case.replace({"scheme.iterations": 1, "reference.acoustic_temperature": None}))
    assert not weak.stable and "Richardson" in weak.verdict


def test_mode_takes_a_uniform_wind_and_meets_the_matrix(cli):
    settings = settings_of(grid__nx=2, atmosphere__temperature=120, wind__speed=20)
    result = cli("analyse", *settings, "--json").json
    assert result["gamma_analytic"] == pytest.approx(result["gamma_matrix"], rel=0.01)
    roots = cli("mode", *settings, "--k", "0.001", "--nu", "4", "--json").json["roots"]
    assert abs(sum(imaginary for _, imaginary in roots)) > 0.01  # no longer in conjugate pairs
    assert cli("mode", *settings, "--set=wind.profile=jet", "--k", "0.001", "--nu", "4").status == 2


def test_advice_gives_the_winds_windows_and_offers_to_advect_w(cli):
    keys = (
        SOUND
        | JET
        | {
            "advection__vertical": "d",
            "grid__levels": 6,
            "diffusion__time": 300,
            "run__forecast_length": 3600,
        }
    )
    advice = cli("advise", *settings_of(**keys), "--json").json
    low, high = advice["wind_speed_windows"][0]
    assert low == 0 and not advice["stable"]
    assert [
        bool(si_model.analyse(case_with(**keys | {"wind__speed": s})).stable) for s in (high, high + 0.1)
    ] == [1, 0]
    assert {"key": "advection.vertical", "value": "w", "stable": True}.items() <= advice["cures"][0].items()


def test_a_window_in_wind_holds_in_calm_air_too():
    calm = case_with(**SOUND | {"grid__nx": 2, "grid__levels": 4, "atmosphere__temperature": 250})
    windy = calm.replace({"wind.speed": 17, "advection.interpolation": "linear"})
    assert si_model.analyse(windy.replace({"reference.temperature": 150})).stable  # interpolation hides it
    lows = [
        si_model.advise(case, only="reference.temperature").reference_temperature_windows.min()
        for case in (calm, windy)
    ]
    assert lows[1] >= lows[0] > 150


def test_a_files_wind_is_in_its_own_units_along_the_bearing_that_is_named(cli, tmp_path):
    (tmp_path / "spc").write_text(TEXTS["spc"])  # 12 knots from the south
    options = ["analyse", *settings_of(**SOUND, wind__profile="spc")]
    assert "bearing 0°" in (finished := cli(*options)).err and "6.17 m/s" in finished.out
    assert "3.09 m/s" in cli(*options, "--set=wind.direction=60").out


def test_each_sounding_brings_its_own_wind(tmp_path):
    rows = [
        f"{p},{t},{speed},0" for speed in (10, 30) for p, t in ((1000, 15), (700, 0), (400, -30), (100, -60))
    ]
    (tmp_path / "two").write_text("p,T,u (m/s),v (m/s)\n" + "\n".join(rows))
    case = case_with(atmosphere__temperature=tmp_path / "other.csv", wind__profile=tmp_path / "other.csv")
    every, _ = Files().every_sounding(with_sounding(case, tmp_path / "two"))
    assert [one.wind.profile.wind[0] for one in every] == pytest.approx([10, 30])


def test_a_wind_by_height_lies_at_its_soundings_pressures(tmp_path):
    (tmp_path / "air").write_text("z (m),T (C),wspd (km/h),wdir\n0,15,36,270\n3000,-5,,\n9000,-45,72,270\n")
    case = Files().read_into(
        case_with(atmosphere__temperature=tmp_path / "air", wind__profile=tmp_path / "air")
    )
    assert case.wind.profile.pressure == pytest.approx(np.array(case.atmosphere.temperature.pressure)[[0, 2]])
    assert case.wind.profile.wind == pytest.approx([10, 20])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"wind__profile": "calm.txt"}, "calm.txt: no wind"),
        ({"wind__profile": "gaps.csv"}, "has no wind"),
        ({"wind__profile": "gale.csv"}, "line 3: a wind of 350 m/s"),
        ({"wind__speed": 301}, "300"),
        ({"wind__profile": {"pressure": [1e5, 1e4], "wind": [3]}}, "2 pressures and 1 winds"),
        ({"wind__profile": "jet"}, "needs wind.speed"),
        ({"wind__speed": 5, "wind__direction": 90}, "means nothing unless wind.profile names a file"),
        ({"advection__interpolation": "linear"}, "means nothing with leapfrog and Eulerian advection"),
        ({"wind__speed": 5, "terrain__slope": 0.1}, "si-model waves"),
    ],
    ids=str,
)
def test_bad_input_gets_one_error(cli, tmp_path, keys, cause):
    (tmp_path / "calm.txt").write_text(TEXTS["wyoming"])
    (tmp_path / "gaps.csv").write_text("p,u,v\n1000,-9999,-9999\n500,-9999,-9999\n")
    (tmp_path / "gale.csv").write_text("p,u (m/s),v\n1000,1,0\n500,350,0\n")
    finished = cli("analyse", *settings_of(**keys))
    assert finished.status == 2 and finished.err.count("Error") == 1 and cause in finished.err
