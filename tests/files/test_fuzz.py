"""Any bytes give a result or the product's own error."""

import pytest
from helpers import levels, soundings
from helpers.cases import case_with
from helpers.listings import DAMPED, NAMELIST
from helpers.samples import expectations, sample
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model import InputError
from si_model.files.casefile import examples
from si_model.files.preparing import prepare
from si_model.files.tables.text import read_text


def forms(key):
    return [
        text
        for name, entry in expectations("archive_forms").items()
        if entry["key"] == key and (text := read_text(sample(name)))
    ]


def field(*names):
    return [sample(name).read_text() for name in names]


def imports(path, **given):
    return "[scheme]" in si_model.import_listing(path, {f"grid.{key}": given[key] for key in given})


READERS = {
    "levels": (
        lambda path: prepare(case_with(grid__coordinate="eta", grid__levels=path))[1].temperature.min() > 0,
        [*levels.TEXTS.values(), levels.table(1), *forms("grid.levels")],
    ),
    "sounding": (
        lambda path: prepare(case_with(atmosphere__temperature=path))[1].temperature.min() > 0,
        [
            *soundings.TEXTS.values(),
            soundings.PLAIN,
            *forms("atmosphere.temperature"),
            *field("high_station.csv"),
        ],
    ),
    "case": (lambda path: prepare(path)[1].temperature.min() > 0, list(examples().values())),
    "listing": (imports, [DAMPED]),
    "namelist": (
        lambda path: imports(path, levels=6, dx=1300),
        [NAMELIST, *field("namelists/stretched.nam")],
    ),
    "transect": (
        lambda path: (
            prepare(case_with(grid__dx=500, grid__nx=8, terrain__shape=path))[1].terrain.steepest >= 0
        ),
        [
            "distance (m),height (m)\n0,410\n250,655.5\n500,980\n750,702\n1000,388\n",
            *field("track.gpx", "lat_lon.csv", "xyz_degrees.csv", "xyz_projected.csv"),
        ],
    ),
    "wind": (
        lambda path: prepare(case_with(wind__profile=path))[1].temperature.min() > 0,
        [
            *field("wind_gaps.csv", "wind_knots.txt", "wind_uv.csv"),
            sample("input_sounding").read_text(),
            sample("igra2.txt").read_text(),
        ],
    ),
}
PIECES = [*'\n\t ,;."-=[]()*/&#\0', "1e999", "nan", "9" * 30, "0", "CDF\x01", "<pre>", "%RAW%", "\ufeff"]


@st.composite
def damaged(draw, texts):
    content = draw(st.sampled_from(texts)).encode()
    for _ in range(draw(st.integers(1, 5))):
        at = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4))
        content = content[:at] + piece + content[at + draw(st.sampled_from([0, 1, 3, 20, 10_000])) :]
    return content


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=300)
@given(st.data())
def test_a_result_or_our_error(tmp_path, reader, draws):
    is_sound, texts = READERS[reader]
    path = tmp_path / "input"
    path.write_bytes(draws.draw(damaged(texts) | st.binary(max_size=200)))
    try:
        assert is_sound(path)
    except InputError as error:
        assert str(error) and "\n" not in str(error)
