"""Any bytes give a result or the product's own error."""

import pytest
import test_field
import test_forms
import test_read_levels
import test_read_soundings
import test_read_transects
from cases import case_with
from hypothesis import given, settings
from hypothesis import strategies as st
from test_import import DAMPED, NAMELIST

import si_model
from si_model import InputError
from si_model.files.casefile import examples
from si_model.files.preparing import prepare
from si_model.files.quantities import hints


def forms(key):
    return [text for name, text in test_forms.TEXTS.items() if test_forms.EXPECTED[name]["key"] == key]


def field(*names):
    return [(test_field.FIELD / name).read_text() for name in names]


def imports(path, **given):
    return "[scheme]" in si_model.import_listing(path, {f"grid.{key}": given[key] for key in given})


READERS = {
    "levels": (
        lambda path: prepare(case_with(grid__coordinate="eta", grid__levels=path))[1].temperature.min() > 0,
        [*test_read_levels.TEXTS.values(), test_read_levels.table(1), *forms("grid.levels")],
    ),
    "sounding": (
        lambda path: prepare(case_with(atmosphere__temperature=path))[1].temperature.min() > 0,
        [
            *test_read_soundings.TEXTS.values(),
            test_read_soundings.PLAIN,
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
            test_read_transects.PLAIN,
            *field("track.gpx", "lat_lon.csv", "xyz_degrees.csv", "xyz_projected.csv"),
        ],
    ),
    "wind": (
        lambda path: prepare(case_with(wind__profile=path))[1].temperature.min() > 0,
        [
            *field("wind_gaps.csv", "wind_knots.txt", "wind_uv.csv"),
            test_forms.TEXTS["input_sounding"],
            test_forms.TEXTS["igra2.txt"],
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
def test_a_result_or_our_error(tmp_path, monkeypatch, reader, draws):
    monkeypatch.setattr(hints, "MOST_TRIES", 30)  # test_models.py checks what is offered
    is_sound, texts = READERS[reader]
    path = tmp_path / "input"
    path.write_bytes(draws.draw(damaged(texts) | st.binary(max_size=200)))
    try:
        assert is_sound(path)
    except InputError as error:
        assert str(error) and "\n" not in str(error)
