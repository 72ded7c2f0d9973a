import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with
from helpers.spreadsheets import saved
from hypothesis import given, settings
from hypothesis import strategies as st

from si_model import InputError
from si_model.files.preparing import describe, prepare
from si_model.files.quantities.transects import read_transect

METRES, HEIGHTS = [0, 1250, 2500, 3750, 5000, 6250], [812.5, 1030.5, 1644.25, 1210.5, 905.5, 870.25]
PLAIN = "distance (m),height (m)\n" + "".join(f"{x},{h}\n" for x, h in zip(METRES, HEIGHTS, strict=True))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("ground") / "ground.dat"


def assert_is_the_transect(transect):
    assert transect.distance == pytest.approx(METRES) and transect.height == pytest.approx(HEIGHTS)


def ground(path, x, height, **keys):
    np.savetxt(path, np.c_[x, height], header="x(m) h(m)")
    return prepare(case_with(grid__dx=250, grid__nx=32, terrain__shape=path, **keys))


@settings(max_examples=200)
@given(
    st.data(),
    st.sampled_from([("m", 1), ("km", 1000), ("", 1), ("", 1000)]),
    st.sampled_from([("m", 1), ("km", 1000), ("", 1)]),
    st.sampled_from([("distance", "elevation"), ("x", "h"), ("dist", "altitude")]),
)
def test_a_table_in_any_form(path, draws, along, up, names):
    columns = {
        (names[0], along[0]): [str(x / along[1]) for x in METRES],
        (names[1], up[0]): [str(h / up[1]) for h in HEIGHTS],
    }
    path.write_bytes(draws.draw(saved(columns)))
    assert_is_the_transect(read_transect(path))


def test_netcdf(path):
    along = ("x", np.divide(METRES, 1000), {"units": "km"})
    xr.Dataset({"orog": ("x", HEIGHTS, {"units": "m"})}, {"x": along}).to_netcdf(path)
    assert_is_the_transect(read_transect(path))


def test_the_ground_is_averaged_made_periodic_and_filtered(path):
    x = np.arange(0, 20_001, 5.0)
    hill, ripples, tilt = 300 * np.sin(2 * np.pi * x / 4000), 40 * np.sin(2 * np.pi * x / 800), 0.02 * x
    case, column = ground(path, x, 1000 + hill + ripples + tilt, terrain__start=4000)
    centres = 4000 + 250 * (np.arange(32) + 0.5)
    expected = 1160 + 300 * np.sinc(250 / 4000) * np.sin(2 * np.pi * centres / 4000)
    assert case.terrain.shape.height == pytest.approx(expected, abs=0.1)
    line = describe(case, column)
    assert "4 to 12 km" in line and "relief 596 m" in line and "slope 0.47 (25°)" in line


def test_without_a_start_the_slice_lies_around_the_steepest_part(path):
    x = np.arange(0, 50_001, 50.0)
    case, _ = ground(path, x, 500 + 300 * np.tanh((x - 31_000) / 700))
    assert "27 to 35 km" in case.terrain.shape.source


@pytest.mark.parametrize(
    ("content", "keys", "complaint"),
    [
        (PLAIN, {"grid__nx": 64}, "6.25 km long, shorter than the slice's 16 km"),
        (PLAIN, {"terrain__start": 5000}, "choose from 0 to 2250 m"),
        (PLAIN.replace("1644.25", "-32768"), {}, "line 4: a distance or a height is missing"),
        (PLAIN.replace("3750", "1250"), {}, "line 5: the distance repeats or turns back"),
        (
            PLAIN.replace("distance (m)", "longitude"),
            {},
            "names other columns: longitude, height.*distance \\(km\\),height",
        ),
        ("x,h\n0,\n3000,\n6000,\n", {}, "line 2: a distance or a height is missing"),
        ("x,h\n0,0.8\n3,1.4\n6,0.9\n", {}, "terrain.height_units"),
    ],
    ids=range(7),
)
def test_a_refusal_names_the_file_and_the_cause(path, content, keys, complaint):
    path.write_text(content)
    with pytest.raises(InputError, match=f"ground.dat.*{complaint}"):
        prepare(case_with(**{"grid__dx": 250, "grid__nx": 16, "terrain__shape": path} | keys))
