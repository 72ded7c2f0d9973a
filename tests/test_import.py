import tomllib

import pytest
from test_read_levels import TEXTS, A

from si_model import InputError, import_listing

LISTING = TEXTS["listing"] + (
    " LELAM = T  EDELX = 1300.0  NDLON = 47  TSTEP = 50.0\n LNHDYN = T  NPDVAR = 2  NVDVAR = 4\n"
    " SITR = 350.0  SITRA = 100.0  SIPR = 0.9E+05\n LTWOTL = T  LNESC = T  LPC_FULL = T  NSITER = 1\n"
    " VESL = 0.05  REPS1 = 0.01  REPS2 = 0.01  LVERTFE = F  NDLNPR = 1\n"
)


@pytest.fixture
def imported(tmp_path):
    def call(old="", new=""):
        (tmp_path / "NODE").write_text(LISTING.replace(old, new))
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
    ],
)
def test_each_switch(imported, old, new, table, expected):
    assert expected.items() <= tomllib.loads(imported(old, new))[table].items()


def test_what_is_left_out_is_listed(imported):
    assert "LVERTFE" not in imported() and "NDLNPR" not in imported()
    text = imported("LVERTFE = F  NDLNPR = 1", "LVERTFE = T  NDLNPR = 0")
    assert "finite elements" in text and "NDLNPR = 0" in text


@pytest.mark.parametrize(("old", "new"), [("SITR = 350.0", ""), ("NVDVAR = 4", "NVDVAR = 9")])
def test_a_missing_or_unknown_setting_is_named(imported, old, new):
    with pytest.raises(InputError, match=old.split()[0]):
        imported(old, new)


def test_the_arome_listing_runs_with_a_sounding(cli, data, tmp_path):
    (tmp_path / "arome.toml").write_text(cli("import", data / "listings/arome_41.NODE.txt").out)
    sounding = data / "soundings/norman_20181222.txt"
    finished = cli("run", "arome.toml", "--set", f"atmosphere.temperature={sounding}", "--json")
    assert finished.json["stable"]
    assert "41 eta levels" in finished.err
