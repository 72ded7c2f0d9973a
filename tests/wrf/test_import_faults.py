"""Input that was once misread in silence, refused in error, or met with a traceback."""

import os
import subprocess
import sys

import numpy as np
import pytest
from helpers.listings import DAMPED
from helpers.samples import RUNS, sample
from helpers.soundings import WYOMING

import si_model
from si_model.core.case import known_changes
from si_model.files.casefile import from_toml
from si_model.files.preparing import prepare
from si_model.wrf.dialect import DIALECT
from si_model.wrf.run.registry import SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

SMALL = ["--set", "grid.levels=6", "--set", "grid.nx=4"]
NESTED = (
    "&domains time_step = 18, dx = 3000, e_vert = 8, 8, max_dom = 2, parent_id = 0, 1, "
    "parent_grid_ratio = 1, 3, parent_time_step_ratio = 1, 3, {} /"
)


@pytest.fixture
def imported(cli, tmp_path):
    """Imports a file or a text to case.toml. Gives the case, and what was said."""

    def call(source, *arguments):
        if isinstance(source, str):
            (tmp_path / "namelist.input").write_text(source)
            source = "namelist.input"
        finished = cli("import", source, *arguments)
        assert finished.status == 0, finished.err
        (tmp_path / "case.toml").write_text(finished.out, "utf-8")
        return from_toml(finished.out, {}), finished.err

    return call


def refusal(finished):
    assert (finished.status, finished.out, finished.err.count("Error:")) == (2, "", 1)
    return finished.err


def test_a_shallow_domain_gets_the_foot_of_the_jet_and_a_sounding_replaces_it_unscaled(
    imported, cli, tmp_path
):
    case, _ = imported(sample("shallow_les.input"), "--set", "grid.nx=8")
    assert np.abs(prepare(case)[1].wind).max() < 30
    assert "assumed" in cli("analyse", "case.toml", "--json").json["verdict"]
    (tmp_path / "wind.csv").write_text("p (hPa),u (m/s),v (m/s)\n1000,10,0\n500,10,0\n")
    own = cli("analyse", "case.toml", "--set", "wind.profile=wind.csv", "--json").json
    assert "assumed" not in own["verdict"] and "reaches 10 m/s" in own["verdict"]


def test_a_speed_that_scales_a_files_wind_is_named_and_can_be_unset(cli, tmp_path):
    (tmp_path / "wind.csv").write_text("p (hPa),u (m/s),v (m/s)\n1000,10,0\n500,10,0\n")
    (tmp_path / "old.toml").write_text('[wind]\nprofile = "wind.csv"\nspeed = 80.0')
    assert "10 m/s at its strongest" in cli("analyse", "old.toml", *SMALL).err
    assert "scales" not in cli("analyse", "old.toml", *SMALL, "--set", "wind.speed=10.5").err
    assert (
        "reaches 10 m/s"
        in cli("analyse", "old.toml", *SMALL, "--set", "wind.speed=", "--json").json["verdict"]
    )


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (sample("cut.input").read_text(), "&dynamics has no end"),
        (sample("quoted_level.input").read_text(), "eta_levels"),
        (NESTED.format("parent_grid_ratio = 1, 1e-200"), "parent_grid_ratio"),
        (NESTED.format("epssm = 2, 2"), "comes from epssm"),
        (NESTED.format("time_step = 1e9"), "comes from time_step"),
    ],
)
def test_a_bad_namelist_is_refused_by_its_own_names(cli, tmp_path, source, cause):
    (tmp_path / "namelist.input").write_text(source)
    assert cause in refusal(cli("import", "namelist.input"))


def test_few_levels_follow_the_older_rule_and_a_real_case_may_have_ztop(imported):
    case, said = imported(sample("few_levels.input"))
    column = prepare(case.replace({"atmosphere.surface_pressure": 1e5}))[1]
    assert "older releases" in said and column.depth.max() < 1500
    assert (column.actual.half[-2] - 5000) / 95_000 == pytest.approx(0.993)
    levels = imported(sample("real_with_ztop.input"))[0].grid.levels
    assert 1e5 - levels.a[-2] - 1e5 * levels.b[-2] == pytest.approx(588, abs=1)


@pytest.mark.parametrize(
    ("setting", "steps"),
    [
        ("", [12, 4]),
        ("starting_time_step = 30, 7, max_time_step = 20, -1", [20, 7]),
        ("starting_time_step = -1, 5, starting_time_step_den = 0, 2", [12, 2.5]),
    ],
)
def test_an_adaptive_run_has_each_domains_own_first_step(imported, setting, steps):
    text = NESTED.format(f"use_adaptive_time_step = .true., time_step_sound = 12, 12, {setting}")
    schemes = [imported(text, "--domain", number)[0].scheme for number in (1, 2)]
    assert [(scheme.dt, scheme.sound_steps) for scheme in schemes] == [(step, None) for step in steps]


@pytest.mark.parametrize(
    "setting", ["top_lid = T", "stretch_grd = T", "polar = T", "phi_adv_z = 2", "vert_refine_method = 1"]
)
def test_what_is_left_out_is_named(imported, setting):
    assert setting.split()[0] in imported(NESTED.format(setting), "--domain", 1)[1]


def test_namelist_output_is_read(imported):
    case, _ = imported(sample("nul_padded.output"))
    assert (case.scheme.dt, case.grid.dx, len(case.grid.levels.a) - 1) == (25, 5000, 35)
    assert case.scheme.off_centring == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("atmosphere.temperature", "plateau_met_em.nc"),
        ("wind.profile", "plateau_met_em.nc"),
        ("grid.levels", "one_time_wrfinput.nc"),
        ("grid.levels", "two_times_wrfout.nc"),
    ],
)
def test_a_file_of_wrf_points_to_its_own_reader(cli, key, name):
    said = refusal(cli("analyse", "--set", f"{key}={sample(name)}"))
    assert "import FOLDER" in said and "check FOLDER" in said and "columns" not in said


def test_refusals_give_advice_that_works(imported, cli):
    imported(NESTED.format(""))
    heights = refusal(cli("analyse", "case.toml", "--set", f"grid.levels={sample('mpas_heights.txt')}"))
    assert "heights" in heights and "gal_chen" not in heights
    assert "si-model check" in refusal(cli("analyse", "case.toml", "--set", "terrain.slope=0.3"))
    said = refusal(cli("advise", "namelist.input"))
    assert "si-model import" in said and "si-model check" in said and "TOML" not in said


def test_a_new_grid_length_takes_the_spacing_and_the_diffusion_with_it(imported, cli):
    old, _ = imported(DAMPED)
    assert "old grid" in cli("analyse", "case.toml", "--set", "grid.dx=500", "--set", "grid.nx=2").err
    new, said = imported(DAMPED, "--set", f"grid.dx={old.grid.dx / 4}")
    assert new.diffusion.time == pytest.approx(old.diffusion.time / 4, rel=1e-5) and "diffusion.time" in said


def test_a_models_own_names_are_taken(imported, cli):
    imported(NESTED.format(""), "--domain", 2, "--set", "grid.nx=4")
    changes = {"EPSSM": 0.5, "time_step": 12, "diff_6th_factor": 0.25, "time_step_sound": 0}
    case = si_model.load_case("case.toml", changes)
    assert (case.scheme.off_centring, case.scheme.dt, case.scheme.sound_steps) == (0.5, 4, None)
    assert (case.diffusion.steps, case.diffusion.order) == (8, 6)
    assert cli("sweep", "case.toml", "--vary", "time_step=6,9", "--json").json["scheme_dt"] == [2, 3]
    assert "dt_windows" in cli("advise", "case.toml", "--only", "time_step", "--json").json
    assert imported(DAMPED, "--set", "SITRA=50")[0].reference.acoustic_temperature == 50
    assert "unknown key" in refusal(cli("analyse", "case.toml", "--set", "epssm=0.5"))


@pytest.mark.parametrize(
    ("setting", "dt", "line"),
    [
        ("", 4.1, "time_step = 12, time_step_fract_num = 3, time_step_fract_den = 10"),
        ("", 7, "time_step = 21, time_step_fract_num = 0, reasonable_time_step_ratio = 7.1"),
        ("use_adaptive_time_step = T", 7, "starting_time_step(2) = 7, max_time_step(2) = 7"),
    ],
)
def test_a_step_is_given_as_wrf_reads_it(imported, setting, dt, line):
    case, _ = imported(NESTED.format(setting), "--domain", 2)
    assert DIALECT.assignment(case, "scheme.dt", dt) == line
    assert imported(NESTED.format(f"{setting} {line}"), "--domain", 2)[0].scheme.dt == pytest.approx(dt)


def test_no_forecast_length_excuses_a_blow_up(cli):
    changes = ["--set", "atmosphere.temperature=120", "--set", "run.forecast_length=4"]
    finished = cli("analyse", *SMALL, *changes, "--json")
    assert "blow-up" in finished.json["verdict"] and "in hours" in finished.err


def test_a_name_that_starts_with_a_space_is_not_another_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, dt in ((" r.nc", 5), ("r.nc", 7)):
        si_model.analyse(si_model.Case(grid={"levels": 4, "nx": 2}, scheme={"dt": dt}), name)
    assert si_model.load_case(" r.nc").scheme.dt == 5


@pytest.mark.parametrize("width", ["8", "4"])
def test_a_sounding_whose_spaces_became_tabs_reads_the_same(tmp_path, width):
    (tmp_path / "spaces.txt").write_text(WYOMING)
    tabbed = subprocess.check_output(["unexpand", "-t", width], input=WYOMING, text=True)
    (tmp_path / "tabs.txt").write_text(tabbed)
    read = [
        prepare(si_model.Case(atmosphere={"temperature": tmp_path / name}))[1]
        for name in ("spaces.txt", "tabs.txt")
    ]
    assert "\t" in tabbed and read[0].temperature.tolist() == read[1].temperature.tolist()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_an_output_whose_name_is_not_utf_8_is_refused(cli):
    finished = cli("run", *SMALL, "-o", os.fsdecode(b"caf\xe9.nc"))
    assert finished.status == 2 and "not UTF-8" in finished.err


@pytest.mark.parametrize("name", ["café", "a\u2028b"], ids=["an accent", "U+2028"])
def test_odd_names_of_folders_and_files(cli, imported, tmp_path, name):
    folder = tmp_path / name
    folder.mkdir()
    (folder / f"{name}.txt").write_text(WYOMING)
    (folder / name).write_text(NESTED.format(""))
    output = folder / f"{name}.nc"
    air = f"atmosphere.temperature={folder / name}.txt"
    assert cli("run", *SMALL, "--set", air, "-o", output).status == cli("plot", output).status == 0
    assert si_model.load_case(output).grid.levels == 6
    assert imported(folder / name, "--set", air)[0].scheme.dt == 6


def test_a_sweep_needs_no_pgrep(tmp_path):
    command = [sys.executable, "-m", "si_model", "sweep", *SMALL, "--vary", "scheme.dt=1:20:12"]
    finished = subprocess.run(
        command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, timeout=100
    )
    assert finished.returncode == 0 and b"0 failed" in finished.stdout


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_a_short_namelist_output_is_not_taken_for_utf_16_by_its_padding(cli, tmp_path, encoding):
    padded = '"wrfout' + 256 * "\0" + '"'
    text = f"&TIME_CONTROL\n HISTORY_OUTNAME={padded},\n /\n&DOMAINS\n TIME_STEP=18,\n DX=3000.0,\n /\n"
    (tmp_path / "namelist.output").write_bytes(text.encode(encoding))
    assert cli("import", "namelist.output", "--json").json["scheme"]["dt"] == 18


def test_ground_that_check_condemns_is_not_stable_once_it_is_imported(cli, tmp_path):
    (tmp_path / "steep.toml").write_text(cli("import", RUNS / "steep", "--set", "grid.nx=4").out, "utf-8")
    steep = cli("analyse", "steep.toml", "--json").json
    assert not steep["stable"] and steep["e_folding_time"] > 0 and "steep ground" in steep["verdict"]
    assert "is 0.69 (35°)" in steep["verdict"] and "up to 0.59 (31°)" in steep["verdict"]
    advice = cli("advise", "steep.toml", "--blow-up", "--json").json
    assert advice["blows_up"] and advice["cures"][0]["stable"]
    swept = cli("sweep", "steep.toml", "--vary", "epssm=0.1,0.5", "--json").json
    assert swept["stable"] == [False, True]


def test_every_setting_that_is_read_is_taken_or_explained():
    case = si_model.Case(scheme={"name": "split_explicit"}, origin={"model": "wrf"})
    for name in SETTINGS:
        try:
            assert known_changes({name: 2}, case.origin)
        except si_model.InputError as error:
            assert f"change {name} in the model's own file" in str(error)
    with pytest.raises(si_model.InputError, match=r"e_vert went into grid\.levels"):
        case.replace({"e_vert": 60})
