"""Invented namelists, winds and terrain as people hold them."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers.samples import expectations, sample
from helpers.spreadsheets import encoded
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model import Case, InputWarning
from si_model.core.case import value_of
from si_model.core.case.tables import Terrain
from si_model.files.preparing import prepare
from si_model.files.quantities.transects import read_transect
from si_model.files.resolving import Files

EXPECTED = expectations("users_files")
REFUSED = [
    "wrfout_column.nc",
    "model_settings.nml",
    "coefficients.py",
    "dem.tif",
    "cut_cdf5.nc",
    "stack_profile.csv",
]


def having(key):
    return [name for name, entry in EXPECTED.items() if key in entry and name not in REFUSED]


def imported(cli, path, *changes):
    finished = cli("import", path, *(f"--set={change}" for change in changes))
    assert finished.status == 0, finished.err
    Path("case.toml").write_text(finished.out, "utf-8")
    return si_model.load_case("case.toml"), finished


@pytest.mark.parametrize("name", having("expect"))
def test_an_import_is_what_the_model_would_do(cli, name):
    entry = EXPECTED[name]
    case, _ = imported(cli, sample(name), *entry["set"])
    for key, value in entry["expect"].items():
        assert value_of(case, key) == (
            value if isinstance(value, str) else pytest.approx(value, rel=entry.get("rtol", 1e-5))
        )
    for field, times in entry.get("e_folding_s", {}).items():
        rates = prepare(case)[1].damping.diffusion[
            :-1, ["divergence", "vertical", "temperature", "pressure"].index(field)
        ]
        assert rates == pytest.approx([1 / time if time else 0 for time in times], rel=1e-5)


def test_ecmwfs_defaults_are_marked_and_unstable_at_a_cold_reference(cli):
    name = "namelists/ecmwf_defaults.nam"
    _, finished = imported(cli, sample(name), *EXPECTED[name]["set"])
    assert re.search(r"^surface_pressure = 100000.*# default: SIPR", finished.out, re.M)
    assert re.search(r'^temperature = "us1976" +# not known', finished.out, re.M)
    assert re.search(r"^temperature = 260.0$", finished.out, re.M) and "[wind]" in finished.out
    result = cli("analyse", "case.toml", "--json").json
    assert not result["stable"] and max(filter(None, result["gamma_matrix"])) == pytest.approx(
        1.115, abs=1e-3
    )


@pytest.mark.parametrize(("depth", "expected"), [(199, (350, 1)), (200, (300, 1.05))])
def test_ecmwfs_defaults_without_finite_elements_depend_on_the_top(cli, depth, expected):
    Path("fort.4").write_text("&NAMCVER LVERTFE=.F. /\n&NAMRIP TSTEP=900 /")
    Path("levels").write_text(f"a (Pa),b\n0,0\n{depth},0\n9000,0.3\n0,1\n")
    case, _ = imported(cli, "fort.4", "grid.levels=levels", "grid.dx=40000")
    assert (case.reference.temperature, case.scheme.implicit_weight) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("&NAMRIP TSTEP=900, TSTEP=300 / &NAMRIP TSTEP=100 /", "in a second &NAMRIP"),
        ("it's TSTEP=100\n&NAMRIP CSTOP='a/b!', TSTEP ! s\n = 300 / TSTEP=200", "outside any group"),
        ("$NAMRIP NPROC=$N, X(2,3)=1,2, TSTEP=3D2 $END\n&OTHER ((( /\nTSTEP=1", "outside any group"),
        ("&NAMCT0 LELAM=F\n&NAMRIP TSTEP=300\n&END\n&NAMRIP TSTEP=1 /", "second"),
    ],
)
def test_a_namelist_is_read_as_fortran_reads_it(cli, text, said):
    Path("fort.4").write_text(text)
    case, finished = imported(cli, "fort.4", "grid.levels=5", "grid.dx=40000")
    assert case.scheme.dt == 300 and said in finished.err


@pytest.mark.parametrize("name", having("temperature_K"))
def test_a_sounding(name):
    air = Files().read_into(Case(atmosphere={"temperature": sample(name)})).atmosphere.temperature
    assert air.pressure == pytest.approx(EXPECTED[name]["pressure_Pa"])
    assert air.temperature == pytest.approx(EXPECTED[name]["temperature_K"], abs=0.01)


@pytest.mark.parametrize("name", having("wind_u"))
@pytest.mark.parametrize(("direction", "component"), [(90, "wind_u"), (0, "wind_v")])
@settings(max_examples=5)
@given(st.data())
def test_a_wind_in_any_encoding(tmp_path, name, direction, component, draws):
    (tmp_path / name).write_bytes(draws.draw(encoded(sample(name).read_text())))
    wind = Files().read_into(Case(wind={"profile": tmp_path / name, "direction": direction})).wind.profile
    rows = [
        row
        for row in zip(EXPECTED[name]["pressure_Pa"], EXPECTED[name][component], strict=True)
        if row[1] is not None
    ]
    assert np.c_[wind.pressure, wind.wind] == pytest.approx(np.array(rows), abs=1e-3)


@pytest.mark.parametrize("name", [*having("relief_m"), "stack_profile.csv"])
def test_a_transect(name):
    entry = EXPECTED[name]
    keys = dict(change.removeprefix("terrain.").split("=") for change in entry.get("set", []))
    transect = read_transect(
        sample(name), Terrain(**keys, **{key: entry[key] for key in entry.keys() & {"from", "to"}})
    )
    assert transect.distance[-1] == pytest.approx(entry["length_m"], rel=1e-4)
    heights = np.interp(entry["distance_m"], transect.distance, transect.height)
    assert heights == pytest.approx(entry["height_m"], abs=2)
    assert all(word in transect.source for word in entry.get("must_say", []) if "set" not in entry)


def test_a_line_across_a_grid_is_stored_so_that_the_file_repeats_it(cli):
    line = [
        f"terrain.shape={sample('surface_geopotential.nc')}",
        "grid.dx=1000",
        "grid.nx=8",
        "grid.levels=4",
    ]
    options = [f"--set={change}" for change in line]
    assert "terrain.from" in cli("analyse", *options).err
    options += ["--set=terrain.from=[45.462, 7.112]"]
    assert "leaves the grid" in cli("analyse", *options, "--set=terrain.to=[47, 7.268]").err
    first = cli("analyse", *options, "--set=terrain.to=[45.547, 7.268]", "-o", "line.nc", "--json")
    again = cli("analyse", "line.nc", "--json").json
    assert "geopotential" in first.err
    assert (again["gamma_matrix"], again["verdict"]) == (first.json["gamma_matrix"], first.json["verdict"])


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_true_cause(cli, name):
    entry = EXPECTED[name]
    finished = cli("analyse", f"--set={entry['key']}={sample(name)}", "--set=grid.coordinate=eta")
    cause = finished.err.partition(name)[2]
    assert finished.status == 2 and all(word in cause for word in entry["must_say"])


def test_a_pressure_that_is_passed_over_is_named(tmp_path):
    (tmp_path / "mast.csv").write_text(sample("high_station.csv").read_text().replace("Baro (hPa)", "QFE"))
    with pytest.warns(InputWarning, match="'QFE' looks like a pressure.*pressure = \"QFE\""):
        Files().read_into(Case(atmosphere={"temperature": tmp_path / "mast.csv"}))
