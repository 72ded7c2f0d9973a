import contextlib
import tomllib

import numpy as np
import pytest
from helpers.levels import A, table
from helpers.listings import DAMPED, KEPT, LISTING, NAMELIST, PROFILE
from helpers.samples import DATA

import si_model
from si_model import Case, InputError, InputWarning, import_listing, load_case
from si_model.core.case import known_changes
from si_model.files.preparing import prepare
from si_model.ifs.settings import Settings


@pytest.fixture
def imported(tmp_path):
    def call(old="", new="", text=LISTING):
        (tmp_path / "NODE").write_text(text.replace(old, new))
        return import_listing(tmp_path / "NODE")

    return call


def test_the_case_holds_the_runs_settings_and_levels(imported):
    case = tomllib.loads(imported())
    assert case["reference"] == {"temperature": 350, "acoustic_temperature": 100, "surface_pressure": 90000}
    assert case["scheme"] == {"name": "two_level", "dt": 50, "iterations": 2, "off_centring": 0.05}
    assert (case["grid"]["dx"], case["grid"]["nx"], case["grid"]["levels"]["a"]) == (1300, 48, A)


@pytest.mark.parametrize(
    ("old", "new", "table", "expected"),
    [
        ("LNESC = T", "LNESC = F", "scheme", {"name": "two_level_extrapolating"}),
        ("LTWOTL = T", "LTWOTL = F", "scheme", {"name": "leapfrog", "asselin": 0.01}),
        ("LPC_FULL = T", "LPC_FULL = F", "scheme", {"iterations": 1}),
        ("LNHDYN = T", "LNHDYN = F", "equations", {"system": "hydrostatic"}),
        ("LSLAG = T", "LSLAG = F", "scheme", {"off_centring": 0}),
        ("XIDT = 0.0  BETADT = 1.0", "XIDT = 0.25 BETADT = 2", "scheme", {"implicit_weight": 2.5}),
        ("XIDT = 0.0", "XIDT = 0.25", "scheme", {"off_centring": 0}),
        ("NVDVAR = 4", "NVDVAR = 3", "equations", {"vertical": "d"}),
        ("NVDVAR = 4", "NVDVAR = 5", "equations", {"vertical": "d4"}),
        ("NDLON = 47", "NDLON = 48 NDGLG = 48 NMSMAX = 12 NSMAX = 12", "grid", {"dx": 2600, "nx": 24}),
        ("LELAM = T", "LELAM = T", "run", {"forecast_length": 2 * 86400}),
        ("LELAM = T", "LELAM = F  NSMAX = 21", "run", {"forecast_length": 10 * 86400}),
    ],
)
def test_each_switch(imported, old, new, table, expected):
    assert expected.items() <= tomllib.loads(imported(old, new))[table].items()


def test_what_is_left_out_is_listed(imported):
    assert "LVERTFE" not in imported() and "NDLNPR" not in imported()
    text = imported("LVERTFE = F  NDLNPR = 1", "LVERTFE = T  NDLNPR = 0")
    assert "finite elements" in text and "NDLNPR = 0" in text


def test_a_hydrostatic_run_keeps_its_layers(imported):
    text = imported("NDLNPR = 1", "NDLNPR = 0", LISTING.replace("LNHDYN = T", "LNHDYN = F"))
    assert tomllib.loads(text)["grid"]["layers"] == "simmons_burridge" and "NDLNPR" not in text


def test_diffusion_and_the_sponge_are_carried_over(imported, tmp_path):
    (tmp_path / "case.toml").write_text(text := imported(text=DAMPED), "utf-8")
    damping = prepare(tmp_path / "case.toml")[1].damping
    assert damping.diffusion[:-1] == pytest.approx(np.outer(PROFILE, [1 / 200, 1 / 200, 0, 1 / 2000]))
    assert 1 / (1 + 50 * damping.sponge[:-1, 0]) == pytest.approx(KEPT)
    assert not any("diffusion" in line or "sponge" in line for line in text.splitlines() if line[:1] == "#")


@pytest.mark.parametrize(
    "switch", ["LVERTFE = T", "NDLNPR = 0", "SIPRA = 80000", "SISLP = 0.5", "LGWFRIC = T", "LMIXETTLS = T"]
)
def test_a_switch_that_changes_the_scheme_is_listed_and_warned_of(imported, switch):
    assert switch.split()[0] not in imported()
    with pytest.warns(InputWarning, match=switch):
        assert switch in imported("LELAM", f"{switch}  LELAM")


def test_a_listing_pasted_from_a_page_or_a_terminal_loses_no_setting(imported):
    pasted = DAMPED.replace("RDAMPDIV = ", "\x1b[31mRDAMPDIV\x1b[0m\xa0=\xa0").rstrip()
    assert imported(text=pasted) == imported(text=DAMPED)


def test_any_kind_of_space_separates_a_namelists_values(tmp_path):
    given = {"grid.levels": 10, "grid.dx": 1300}
    cases = []
    with pytest.warns(InputWarning):
        for space in (" ", "\x85", "\u2003"):
            (tmp_path / "fort.4").write_text(NAMELIST.replace(", ", f",{space}"), "utf-8")
            cases.append(import_listing(tmp_path / "fort.4", given))
    assert cases[0] == cases[1] == cases[2] and "temperature = 350.0" in cases[0]


def test_what_is_switched_on_but_does_not_act_is_not_listed(imported):
    assert "Rayleigh" in imported("LELAM", "LRFRIC = T  LELAM")
    assert "Rayleigh" not in imported("LELAM", "LRFRIC = T\n LRFRIC SET TO FALSE\n LELAM")
    assert "LSLHD" in imported("LELAM", "LSLHD_T = T  LELAM")
    assert "LSLHD" not in imported("LELAM", "LSLHD = T  LELAM")


def test_a_namelist_is_asked_for_what_it_lacks_and_says_what_was_assumed(cli, tmp_path):
    (tmp_path / "fort.4").write_text(NAMELIST)
    (tmp_path / "levels.csv").write_text(table(1))
    refused = cli("import", "fort.4")
    assert refused.status == 2 and "--set grid.levels=" in refused.err and "--set grid.dx=" in refused.err
    finished = cli("import", "fort.4", "--set", "grid.levels=levels.csv", "--set", "grid.dx=1230")
    assert "SITRA=50" in finished.err and "SITRA=50" in finished.out and "SITR=" not in finished.out
    (tmp_path / "case.toml").write_text(finished.out, "utf-8")
    case = load_case(tmp_path / "case.toml")
    assert (case.scheme.name, case.scheme.iterations, case.grid.levels.a) == ("two_level", 2, tuple(A))
    assert (case.diffusion.time, case.diffusion.profile, case.diffusion.temperature) == (200, "aladin", 0)


@pytest.mark.parametrize(
    ("old", "new"), [("SITR = 350.0", ""), ("NVDVAR = 4", "NVDVAR = 9"), ("LNESC = T", "LNHHY = T")]
)
def test_a_missing_or_unknown_setting_is_named(imported, old, new):
    with pytest.raises(InputError, match=(new or old).split()[0]):
        imported(old, new)


def test_the_arome_listing_runs_with_a_sounding(cli, data, tmp_path):
    (tmp_path / "arome.toml").write_text(cli("import", data / "listings/arome_41.NODE.txt").out)
    sounding = data / "soundings/norman_20181222.txt"
    finished = cli("run", "arome.toml", "--set", f"atmosphere.temperature={sounding}", "--json")
    assert finished.json["stable"]
    assert "41 eta levels" in finished.err


@pytest.mark.parametrize(
    ("name", "opening"),
    [("arome_sponge", "Stable"), ("ifs_t21", "Stable"), ("arome_eulerian", "Unstable (weak")],
)
def test_real_listings_run_unedited(cli, data, tmp_path, name, opening):
    (tmp_path / "case.toml").write_text(cli("import", data / f"listings/{name}.NODE.txt").out, "utf-8")
    assert cli("run", "case.toml", "--predict", "2", "--json").json["verdict"].startswith(opening)


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
def test_every_setting_that_is_read_is_taken_or_explained(monkeypatch):
    read = set()
    find = Settings.find
    monkeypatch.setattr(
        Settings, "find", lambda self, names: read.update(names.split("|")) or find(self, names)
    )
    for path in DATA.glob("ifs/*"):
        with contextlib.suppress(InputError):
            import_listing(path, {"grid.levels": 12})
    assert {"NSITER", "RRDXTAU", "LVERTFE"} < read
    origin = Case(origin={"model": "ifs"}).origin
    for name in filter(str.isidentifier, read):  # the others are phrases of a listing
        try:
            assert known_changes({name: 2}, origin)
        except InputError as error:
            assert f"change {name} in the model's own file" in str(error)


def test_nsiter_counts_the_further_solves_and_rrdxtau_names_its_key(cli, imported, tmp_path):
    (tmp_path / "case.toml").write_text(imported(), "utf-8")
    assert load_case("case.toml", {"NSITER": 2}).scheme.iterations == 3
    assert "RRDXTAU went into diffusion.time" in cli("analyse", "case.toml", "--set", "rrdxtau=50").err


def test_over_terrain_the_verdict_asks_for_a_comparison(cli, imported, tmp_path):
    (tmp_path / "case.toml").write_text(imported(), "utf-8")
    ask = ["analyse", "case.toml", "--set=grid.nx=8", "--json"]
    assert "settings that you know to run" in cli(*ask, "--set=terrain.slope=0.2").json["verdict"]
    assert "settings that you know to run" not in cli(*ask).json["verdict"]


@pytest.mark.parametrize(
    ("lines", "trajectory"),
    [
        ("", "settls"),
        ("LSETTLSV=.FALSE.,", "scheme"),
        ("LNESCV=.TRUE., LNESC=.TRUE., LSETTLS=.FALSE.,", "scheme"),
    ],
)
def test_the_trajectory_is_that_of_settls_by_default(tmp_path, lines, trajectory):
    (tmp_path / "fort.4").write_text(f"&NAMDYN LTWOTL=.TRUE., SITR=350., {lines} /")
    with pytest.warns(si_model.InputWarning):
        text = si_model.import_listing(tmp_path / "fort.4", {"grid.levels": 10, "grid.dx": 2500})
    assert tomllib.loads(text)["advection"]["trajectory"] == trajectory
