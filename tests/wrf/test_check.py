"""`check` on run folders that WRF made, and on damaged and altered copies of them."""

import json
import re

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers.samples import RUNS
from helpers.wrf_runs import WRFOUT, assert_as_expected, cut, first_sentence, pasted, scaled

import si_model
from si_model.wrf.run import state_files

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

EXPECTED = json.loads((RUNS / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_run_that_wrf_made(cli, copied, narrow, name):
    entry = EXPECTED[name]
    if name != "jet":  # whose blow-up is in a narrow band of waves
        narrow()
    folder = copied(entry.get("folder", name))
    for old, new in entry.get("edit", {}).items():
        (folder / "namelist.input").write_text((folder / "namelist.input").read_text().replace(old, new))
    if "without" in entry:
        (folder / entry["without"]).unlink()
    result = cli("check", folder, "--json").json
    assert_as_expected(result, entry)
    assert bool(result["fixes"]) == any(domain["blows_up"] for domain in result["domains"])
    if name == "nest":
        assert result["fixes"] == [{"epssm": [0.6, 0.1, 0.5]}, {"time_step_sound": [0, 0, 8]}]
    if name == "jet":  # an initial state holds no storms
        assert result["fixes"] == [{"time_step": 18}]


@pytest.mark.parametrize("name", ["pyrenees, without its outer rows", "rockies", "sea", "tibet"])
def test_real_files_of_several_releases(cli, data, narrow, name):
    narrow()
    entry = json.loads((data / "wrf_files/expected.json").read_text())[name]
    result = cli("check", data / "wrf_files" / entry.get("folder", name), "--json").json
    assert_as_expected(result, entry)
    has_ground = all(domain["effective_slope"] is not None for domain in result["domains"])
    assert result["outcome"] == ("holds" if has_ground else "untested")


def with_a_storm(state):
    for layers, inflow in ((slice(None, 4), 40), (slice(4, None), -40)):
        state["U"][-1, layers, 8, 10:12] = state["V"][-1, layers, 8:10, 10] = [inflow, -inflow]
    return state


@pytest.mark.parametrize(
    ("name", "change", "settings", "cause", "offered"),
    [
        ("steep", scaled(HGT=1.2), {}, "slope", {"epssm"}),
        ("jet", scaled(U=1.2), {}, "wind", {"time_step"}),
        (
            "jet",
            scaled(U=1.2),
            {"use_adaptive_time_step": "T", "starting_time_step": 40},
            "wind",
            {"max_time_step"},
        ),
        ("jet", scaled(U=0.1, V=0.1), {"time_step_sound": 2, "time_step": 18}, "sound", {"time_step_sound"}),
        (
            "waves",
            lambda state: with_a_storm(scaled(U=0, V=0)(state)),
            {"time_step": 18},
            "updraught",
            {"time_step"},
        ),
    ],
)
def test_each_cause_gets_fixes_that_pass_once_they_are_pasted(
    cli, copied, name, change, settings, cause, offered
):
    folder = copied(name, True, change, **settings)
    before = (folder / "namelist.input").read_text()
    result = cli("check", folder, "--json").json
    assert result["domains"][0]["cause"] == cause and offered <= result["fixes"][0].keys()
    for fix in result["fixes"]:
        (folder / "namelist.input").write_text(before)
        pasted(folder, fix)
        (after,) = cli("check", folder, "--json").json["domains"]
        assert (
            not after["blows_up"] and (after["slope_limit"] or 1.5) >= 1.1 * after["effective_slope"] - 0.001
        )
        assert after["vertical_courant"] <= 1.2 and after["dt"] <= 6 * after["dx"] / 1000
        assert cause != "slope" or after["dt"] == result["domains"][0]["dt"]


def test_only_a_named_wrfout_earns_a_step_past_the_rule_of_thumb(cli, copied):
    folder = copied("waves", True, time_step=30)
    assert cli("check", folder, "--json").json["fixes"][0]["time_step"] == 12
    fix = cli("check", folder, folder / WRFOUT, "--json").json["fixes"][0]
    assert 12 < fix["time_step"] <= 2 * fix["reasonable_time_step_ratio"]


def test_ground_that_nothing_holds_is_to_be_smoothed(cli, copied):
    copied("steep", True, lambda state: state.assign(HGT=3 * (state.HGT - state.HGT.min())))
    result = cli("check", "steep", "--json").json
    assert not result["fixes"] and result["smoothing"] == {"domains": [1], "settings": {"epssm": [0.9]}}
    said = cli("check", "steep").out
    assert "  &dynamics\n    epssm = 0.9,\n  si-model smooth steep -o smoothed/\nAdd the geo_em" in said


def test_implicit_vertical_advection_makes_no_updraught_a_blow_up(cli, copied):
    folder = copied("waves", True, lambda state: with_a_storm(scaled(U=0, V=0)(state)), time_step=18)
    (domain,) = cli("check", folder, "--set", "zadvect_implicit=1", "--json").json["domains"]
    assert domain["vertical_courant"] > 1.7 and not domain["blows_up"]


def test_the_answer_comes_first_and_the_file_is_drawn(cli, copied, tmp_path):
    def placed(state):
        return state.assign(XLAT=0 * state.XLAT - 33.5, XLONG=0 * state.XLONG - 70 + 0.01 * state.west_east)

    said = cli(
        "check", copied("steep", True, lambda state: placed(scaled(HGT=1.2)(state))), "-o", "out.nc"
    ).out
    assert said.startswith("Domain 1 will blow up over steep ground, at i = 7, j = 15 (33.50°S, 69.94°W).")
    assert (
        said.index("CFL message") < said.index("  epssm = ") < said.index("domain  dx") < said.index("storms")
    )
    assert len(said.splitlines()) <= 24
    axes = si_model.plot(tmp_path / "out.nc").axes[0]
    marks = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert marks["the worst point"] == [[7, 15]] and marks["the CFL message"] == [[7, 14]]
    written = xr.load_dataset(tmp_path / "out.nc")
    assert written.slope_map_d01.max() == pytest.approx(written.effective_slope.item())
    assert axes.collections and si_model.load_case(tmp_path / "out.nc").scheme.dt == 3


def test_import_gives_the_case_that_is_checked(cli, copied, tmp_path):
    folder = copied("jet", True, scaled(MAPFAC_MX=1.25, MAPFAC_MY=1.25))
    (domain,) = cli("check", folder, "--json").json["domains"]
    (tmp_path / "case.toml").write_text(
        cli("import", folder, "--domain", 1, "--set", "grid.nx=8").out, "utf-8"
    )
    case = si_model.load_case(tmp_path / "case.toml")
    assert (domain["dx"], case.grid.dx, case.grid.map_factor) == (3000, 2400, 1.25)
    advice = cli("advise", "case.toml", "--quick", "--json").json
    assert advice["dt_limit_blow_up"] == domain["dt_limit_blow_up"]
    assert advice["steepest_slope"] == domain["slope_limit"] and "assumed" not in advice["verdict"]


def test_an_assumed_wind_never_makes_a_blow_up(cli, tmp_path):
    (tmp_path / "namelist.input").write_text("&domains time_step = 45, dx = 3000, e_vert = 9 /")
    result = cli("check", "--json").json
    (domain,) = result["domains"]
    assert not domain["blows_up"] and domain["strongest_wind"] is domain["effective_slope"] is None
    assert domain["slope_limit"] > 0 and 20 < float(re.search(r"winds up to (\S+)", result["answer"])[1]) < 80
    assert "holds only in winds up to" in result["answer"] and "ground" in first_sentence(result)
    assert "wrfinput" in result["untested"]


def test_times_with_nan_are_left_out_and_strips_change_nothing(cli, copied, monkeypatch):
    folder = copied("waves", True, lambda state: xr.concat([state, state], "Time"))
    whole = cli("check", folder, "--json").json
    with netCDF4.Dataset(folder / WRFOUT, "a") as file:
        file["T"][3, 2, 2, 2] = np.nan
        file["U"][3] = 250
    monkeypatch.setattr(state_files, "STRIP_VALUES", 3 * 22 * 8)
    crashed = cli("check", folder, "--json")
    assert crashed.json["domains"] == whole["domains"] and "1 of its 4 times" in crashed.err


def vast(path):
    with netCDF4.Dataset(path, "w") as file:
        for name in ("south_north", "west_east"):
            file.createDimension(name, 5001)
        file.createVariable("HGT", "f4", ("south_north", "west_east"))


@pytest.mark.parametrize(
    ("damage", "named", "cause"),
    [
        (lambda folder: (folder / "namelist.input").unlink(), [], "no namelist.input"),
        (lambda folder: None, [RUNS / "jet/namelist.input", RUNS / "nest/namelist.input"], "both namelists"),
        (lambda folder: None, [RUNS / "jet/wrfinput_d01"], "its DX is 3000 m"),
        (lambda folder: None, [RUNS / "nest/wrfinput_d02"], "max_dom = 1"),
        (lambda folder: None, [RUNS / "expected.json"], "not a namelist"),
        (lambda folder: None, ["missing"], "cannot read it"),
        (lambda folder: cut(folder / "namelist.input", 200), [], "has no end"),
        (lambda folder: vast(folder / "wrfinput_d01"), [], "25000000"),
        (lambda folder: None, ["--set", "eppsm=0.5"], "did you mean epssm"),
        (lambda folder: None, ["--set", "epssm=high"], "should be numbers"),
        (lambda folder: None, ["-o", "steep/wrfinput_d01"], "is an input"),
    ],
)
def test_bad_input_gets_one_clear_error(cli, copied, damage, named, cause):
    damage(folder := copied("steep"))
    finished = cli("check", folder, *named)
    assert (finished.status, finished.out, finished.err.count("Error:")) == (2, "", 1)
    assert cause in finished.err
