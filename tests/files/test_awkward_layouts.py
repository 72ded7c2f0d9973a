"""Invented files with awkward layouts: each is read rightly, or refused with advice that works."""

import os
import subprocess
import sys
import tomllib
import warnings

import numpy as np
import pytest
import xarray as xr
from helpers.samples import expectations, read_sounding, sample

from si_model import Case, InputError
from si_model.files.quantities.transects import read_transect
from si_model.files.resolving import Files

EXPECTED = expectations("awkward_layouts")
THETA_BY_UNIT = "wind_theta_by_unit.txt"
# Each refused file, and whether its refusal points to `columns`.
REFUSED = {
    "les_surface_row.txt": True,
    "count_line.txt": True,
    "mesonh_zhat.nam": True,
    "mesonh_rsou.nam": False,
    "faces_no_ground.nml": True,
    "thicknesses.nml": True,
    "profile_then_table.csv": True,
    "esri_grid.asc": False,
}


def read(keys):
    """The transect, or else the case with its files read, and all that was said on the way."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = Case().replace(keys)
        if "terrain.shape" in keys:  # as it is in the file, before it is cut to the slice
            found = read_transect(keys["terrain.shape"], case.terrain)
        else:
            found = Files().read_into(case)
    return found, " ".join(str(warning.message) for warning in caught)


def keys_of(name, entry):
    keys = {entry["key"]: sample(name)}
    if "wind_u" in entry:
        keys["wind.direction"] = 90
    if "coordinate" in entry:
        keys["grid.coordinate"] = entry["coordinate"]
    if entry["key"] == "atmosphere.temperature" and "wind_u" in entry:
        keys["wind.profile"] = sample(name)
    return keys


def assert_holds(case, entry):
    if entry["key"] == "grid.levels":
        assert sorted(case.grid.levels.height) == pytest.approx(entry["height_m"])
    elif entry["key"] == "terrain.shape":
        assert case.distance == pytest.approx(entry["distance_m"], abs=1)
        assert case.height == pytest.approx(entry["height_m"])
    if "temperature_K" in entry:
        air = case.atmosphere.temperature
        pressure, temperature = zip(
            *sorted(zip(air.pressure, air.temperature, strict=True), reverse=True), strict=True
        )
        assert pressure == pytest.approx(entry["pressure_Pa"], rel=2e-3)
        assert temperature == pytest.approx(entry["temperature_K"], abs=0.1)
    if "wind_u" in entry:
        assert case.wind.profile.pressure == pytest.approx(entry["pressure_Pa"], rel=2e-3)
        assert case.wind.profile.wind == pytest.approx(entry["wind_u"], abs=1e-3)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in [*REFUSED, THETA_BY_UNIT]])
def test_a_file_is_read_rightly(name):
    assert_holds(read(keys_of(name, EXPECTED[name]))[0], EXPECTED[name])


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_is_refused_for_the_true_cause(name):
    with pytest.raises(InputError) as refusal:
        read(keys_of(name, EXPECTED[name]))
    said = str(refusal.value).partition(name)[2]
    assert all(word in said for word in EXPECTED[name]["must_say"])
    assert (".columns = {" in said) == REFUSED[name]


def test_a_wind_beside_an_unknown_temperature_gets_the_standard_atmosphere_and_that_is_said():
    said = read(keys_of(THETA_BY_UNIT, EXPECTED[THETA_BY_UNIT]))[1]
    assert "standard atmosphere" in said and "Tp" in said


@pytest.mark.parametrize("name", [name for name, entry in EXPECTED.items() if "set" in entry])
def test_the_columns_that_a_refusal_asks_for_read_the_file(name):
    entry = EXPECTED[name]
    columns = {
        key: tomllib.loads(f"value = {text}")["value"]
        for key, _, text in (setting.partition("=") for setting in entry["set"])
    }
    assert_holds(read(keys_of(name, entry) | columns)[0], entry)


def test_a_descent_is_left_out_and_that_is_said():
    assert "descent" in read({"atmosphere.temperature": sample("up_and_down.csv")})[1]


def test_the_wind_does_not_depend_on_the_hash_seed():
    code = (
        "import sys; from si_model import Case; from si_model.files.resolving import Files\n"
        "print(Files().read_into(Case(wind={'profile': sys.argv[1]})).wind.profile.pressure)"
    )
    command = [sys.executable, "-c", code, sample("wind_t_and_theta.csv")]
    printed = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": str(seed)})
        for seed in range(1, 7)
    }
    assert len(printed) == 1


@pytest.mark.parametrize(
    ("heights", "expected"),
    [
        (["980", '"1,210"', '"1,305.5"'], [980, 1210, 1305.5]),
        (['"0,5"', '"1,210"', '"2,25"'], [0.5, 1.21, 2.25]),
    ],
)
def test_a_comma_has_one_meaning_in_a_column(tmp_path, heights, expected):
    rows = [f"{500 * n},{height}" for n, height in enumerate(heights)]
    (tmp_path / "hill.csv").write_text("\n".join(["distance (m),height (m)", *rows]))
    assert read({"terrain.shape": tmp_path / "hill.csv"})[0].height == pytest.approx(expected)


def test_a_comma_that_could_mean_either_is_asked_about(tmp_path):
    (tmp_path / "hill.csv").write_text('distance (m),height (m)\n0,"1,110"\n500,"1,210"\n900,"1,305"\n')
    with pytest.raises(InputError, match=r"1,110.*thousand"):
        read({"terrain.shape": tmp_path / "hill.csv"})


def grid(path, longitudes, name="orog", attrs=None, **more):
    """Ground that rises by 100 m for each degree eastwards, with its longitudes sorted."""
    latitudes = np.arange(40, 45.0)
    heights = np.broadcast_to(100 * (longitudes - longitudes[0]), (latitudes.size, longitudes.size))
    wrapped = (longitudes + 180) % 360 - 180 if longitudes[0] > 0 else longitudes % 360
    coordinates = {
        "lat": ("lat", latitudes, {"units": "degrees_north"}),
        "lon": ("lon", wrapped, {"units": "degrees_east"}),
    }
    dataset = xr.Dataset({name: (("lat", "lon"), heights, attrs or {"units": "m"})}, coordinates)
    dataset.sortby("lon").assign_coords(more).to_netcdf(path)
    return {"terrain.shape": path, "terrain.from": [42, longitudes[4]], "terrain.to": [42, longitudes[-5]]}


@pytest.mark.parametrize("west", [-10, 170], ids=["Greenwich", "date line"])
def test_a_regional_grid_across_the_seam(tmp_path, west):
    keys = grid(tmp_path / "ground.nc", west + np.arange(0, 20, 0.25))
    keys["terrain.to"][1] = (keys["terrain.to"][1] + 180) % 360 - 180
    shape = read(keys)[0]
    assert shape.height == pytest.approx(np.linspace(100, 1875, len(shape.height)), abs=3)


def test_the_unit_of_a_geo_em_file(tmp_path):
    keys = grid(tmp_path / "geo_em.nc", np.arange(1, 9, 0.25), "HGT_M", {"units": "meters MSL"})
    assert read(keys)[0].height[0] == pytest.approx(100, abs=0.1)


def test_geopotential_on_a_pressure_level_is_not_the_ground(tmp_path):
    attrs = {"units": "m**2 s**-2", "standard_name": "geopotential"}
    level = ((), 500.0, {"units": "hPa"})
    with pytest.raises(InputError, match="pressure level"):
        read(grid(tmp_path / "z.nc", np.arange(1, 9, 0.25), "z", attrs, level=level))


@pytest.mark.parametrize("separator", ["\t", ";", "|", ","], ids=["tab", "semicolon", "bar", "comma"])
@pytest.mark.parametrize("width", [0, 6], ids=["tight", "padded"])
def test_a_name_with_spaces_is_one_name_under_any_separator(tmp_path, separator, width):
    header = ["time", "pressure_hPa", "temperature_C", "dew point temperature_C", "ice point temperature_C"]
    rows = [[959.0, 22.2, 19.0, 19.0], [500.0, -14.9, -30.1, -27.0], [250.0, -52.5, -56.7, -52.9]]
    lines = [header, *(["1999-05-03 23:02:00", *(f"{cell:{width}.1f}" for cell in row)] for row in rows)]
    (tmp_path / "air.txt").write_text("\n".join(map(separator.join, lines)))
    assert sorted(read_sounding(tmp_path / "air.txt").temperature) == pytest.approx([220.65, 258.25, 295.35])
