"""A caveat goes wherever the answer goes, and a case has one answer."""

import pytest
import xarray as xr
from helpers.cases import HILL, case_with, settings_of

import si_model

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")


def test_a_caveat_is_in_the_text_the_json_the_file_and_the_picture(cli, tmp_path):
    finished = cli("waves", *settings_of(**HILL | {"terrain__height": 1000}), "-o", "waves.nc", "--json")
    picture = " ".join(text.get_text() for text in si_model.plot(tmp_path / "waves.nc").texts)
    stored = xr.load_dataset(tmp_path / "waves.nc").caveats
    for place in (finished.err, " ".join(finished.json["caveats"]), stored, picture):
        assert "N h/U is 0." in " ".join(place.split())
    assert "flat ground" in finished.json["verdict"]


def test_a_sponge_that_is_too_weak_is_named(cli):
    assert "sponge is too weak" in cli("waves", *settings_of(**HILL | {"sponge__time": 1e5})).err


def test_a_wind_across_the_slice_is_named(cli, tmp_path):
    (tmp_path / "wind.csv").write_text("p,u (m/s),v (m/s)\n1000,0,10\n100,0,30\n")
    settings = settings_of(grid__levels=4, grid__nx=2, wind__profile="wind.csv", wind__direction=90)
    assert any("across the slice" in caveat for caveat in cli("analyse", *settings, "--json").json["caveats"])


def test_the_verdict_does_not_depend_on_the_seed():
    case = case_with(grid__coordinate="gal_chen", grid__nx=2, grid__top=20000, reference__temperature=268)
    cases = [case.replace({"run.seed": seed}) for seed in (0, 4, 5, 6)]
    assert len({si_model.analyse(one).verdict for one in cases}) == 1
    assert len({si_model.run(one).stable.item() for one in cases}) == 1


def test_a_sweep_stores_the_tolerance_that_the_forecast_sets():
    case = case_with(grid__levels=4, grid__nx=2, run__forecast_length=20_000)
    assert si_model.sweep(case, {"reference.temperature": [300]}).tolerance == pytest.approx(1e-3)


def test_a_word_in_any_letter_case_changes_a_case_in_the_same_way():
    case = case_with(scheme__name="settls", advection__interpolation="linear")
    assert case.replace({"advection.method": "Eulerian"}) == case.replace({"advection.method": "eulerian"})


def test_a_truncation_gives_the_grid_length():
    assert si_model.analyse(case_with(grid__truncation=42, grid__nx=2)).wavenumber.item() == pytest.approx(
        (42 * 43) ** 0.5 / 6.371e6, rel=1e-3
    )


@pytest.mark.parametrize(
    ("setting", "absent"),
    [("grid.resolution=3", "mean"), (f"scheme.tableau={{explicit_weights={[0] * 17}}}", "Tuple")],
    ids=["no key is near", "no library's words"],
)
def test_an_error_is_in_our_own_words(cli, setting, absent):
    finished = cli("analyse", f"--set={setting}")
    assert finished.status == 2 and absent not in finished.err


def test_a_newline_in_a_value_stays_in_its_row(cli, tmp_path):
    (tmp_path / "two\nlines.csv").write_text("p,T\n1000,15\n1,-50\n")
    table = cli(
        "sweep",
        "--set=grid.nx=2",
        "--set=grid.levels=4",
        "--vary",
        "atmosphere.temperature=two\nlines.csv,250",
    ).out
    assert any("two" in line and "lines.csv" in line for line in table.splitlines())


def test_d4_in_shear_names_the_term_that_is_left_out():
    case = case_with(grid__levels=4, grid__nx=2, equations__vertical="d4", wind__speed=20)
    assert "χ" in si_model.analyse(case.replace({"wind.profile": "jet"})).caveats
    assert "χ" not in si_model.analyse(case).attrs.get("caveats", "")
