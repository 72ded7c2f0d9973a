import re

import netCDF4
import numpy as np
import pytest
from helpers.samples import read_sounding
from helpers.soundings import CELSIUS, HECTOPASCALS, PLAIN, ROWS, TEXTS, igra
from helpers.spreadsheets import encoded, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from si_model import InputError


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("soundings") / "sounding.dat"


def read(path, content, **units):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_sounding(path, **units)


def assert_is_the_sounding(sounding):
    rows = sorted(zip(sounding.pressure, sounding.temperature, strict=True), reverse=True)
    assert np.array(rows) == pytest.approx(np.array(ROWS) * [100, 1] + [0, 273.15], rel=1e-12)


@settings(max_examples=400)
@given(
    st.data(),
    st.sampled_from([("hPa", 1), ("mb", 1), ("Pa", 100), ("", 1), ("", 100)]),
    st.sampled_from([("°C", 0), ("degC", 0), ("K", 273.15), ("", 0), ("", 273.15)]),
    st.sampled_from([("pressure", "temperature"), ("p", "T"), ("PRES", "Temp")]),
)
def test_a_table_in_any_form(path, draws, p_unit, t_unit, names):
    pressures = [str(p * p_unit[1]) for p in [*HECTOPASCALS[:2], 700, *HECTOPASCALS[2:]]]
    temperatures = [f"{t + t_unit[1]:.2f}" for t in CELSIUS]
    columns = {
        (names[0], p_unit[0]): pressures,
        (names[1], t_unit[0]): [*temperatures[:2], None, *temperatures[2:]],
        ("dewpoint", "C"): ["3.5", None, "-9.5", "-30.5", "-55.5", "-80.5"],
    }
    assert_is_the_sounding(read(path, draws.draw(saved(columns))))


@pytest.mark.parametrize("form", TEXTS)
@settings(max_examples=20)
@given(st.data())
def test_the_services_forms_in_any_encoding(path, form, draws):
    assert_is_the_sounding(read(path, draws.draw(encoded(TEXTS[form]))))


def test_a_netcdf_column_is_found_by_its_standard_names(path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", 1)
        file.createDimension("n", len(ROWS) + 1)
        for name, standard, units, values in [
            ("one", "air_pressure", "hPa", [*HECTOPASCALS, 50]),
            ("temperature", "dew_point_temperature", "K", [200] * 6),
            ("two", "air_temperature", "degree_Celsius", [*CELSIUS, -777]),
        ]:
            variable = file.createVariable(name, "f8", ("time", "n"), fill_value=-777)
            variable.setncatts({"standard_name": standard, "units": units})
            variable[0] = values
    assert_is_the_sounding(read_sounding(path))


def test_a_unit_that_contradicts_the_values_names_the_key_that_settles_it(path):
    mislabelled = PLAIN.replace("pressure,temperature", "pressure [Pa],temperature [K]")
    with pytest.raises(InputError, match=r"atmosphere\.pressure_units"):
        read(path, mislabelled)
    with pytest.raises(InputError, match=r"atmosphere\.temperature_units"):
        read(path, mislabelled, pressure_units="hPa")
    assert_is_the_sounding(read(path, mislabelled, pressure_units="hPa", temperature_units="C"))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (PLAIN.replace("temperature", "temperature [C]").replace("-48", "-280"), "line 5.*absolute zero"),
        (PLAIN.replace("-48", "inf"), "line 5.*not a finite"),
        (PLAIN.replace("250", "0"), "line 5.*above zero"),
        (PLAIN.replace("temperature", "dewpoint"), "names other columns"),
        ("p z T\n975.5 300 14.5\n850 6.25\n500 5500 -17.5\n", "line 3.*unclear which are blank"),
        (TEXTS["spc"] * 2, "holds 2 soundings"),
        ("pressure,temperature\n975.5,14.5\n850,\n", "fewer than two"),
        (b"PK\x03\x04sheet", "save a spreadsheet as CSV"),
    ],
    ids=range(8),
)
def test_a_refusal_names_the_file_and_the_cause(path, content, complaint):
    with pytest.raises(InputError, match=f"sounding.dat.*{complaint}"):
        read(path, content)


@pytest.mark.parametrize("minus", ["–{}", "{}-", "−{}"])
def test_a_minus_sign_written_another_way_loses_no_row(path, minus):
    assert_is_the_sounding(read(path, re.sub(r"-([\d.]+)", lambda found: minus.format(found[1]), PLAIN)))


@pytest.mark.parametrize("cell", ["-17.5x", "~17.5", "1-7.5", "minus"])
def test_a_cell_that_is_no_number_is_named_and_does_not_end_the_table(path, cell):
    with pytest.raises(InputError, match="line 4"):
        read(path, PLAIN.replace("-17.5", cell))


@pytest.mark.parametrize("along", ["pressure (Pa)", "height (m)"])
@pytest.mark.parametrize("quantity", ["temperature (K)", "theta (K)"])
def test_any_pair_under_a_header_in_a_comment_is_the_same_atmosphere(path, along, quantity):
    z = np.linspace(0, 11_000, 45)
    t = 288.15 - 0.0065 * z
    p = 101_325 * (t / 288.15) ** (9.80665 / 287.0597 / 0.0065)
    columns = {"pressure": p, "height": z, "temperature": t, "theta": t * (1e5 / p) ** (2 / 7)}
    names = along, quantity
    np.savetxt(path, np.transpose([columns[name.split()[0]] for name in names]), header=" ".join(names))
    sounding = read_sounding(path)
    assert sounding.pressure == pytest.approx(p, rel=1e-5) and sounding.temperature == pytest.approx(
        t, abs=0.01
    )
    assert ("from 1013.25 hPa" in sounding.source) == along.startswith("height")
    assert ("θ" in sounding.source) == quantity.startswith("theta")


def test_one_of_many_soundings_is_taken_by_its_key(path):
    text = igra([np.add(CELSIUS, 10), CELSIUS, np.add(CELSIUS, 5)])
    with pytest.raises(InputError, match=r"holds 3 soundings.*2 \(.*01-02 00Z\).*atmosphere\.sounding"):
        read(path, text)
    for key in (2, "01-02"):
        assert read(path, text, sounding=key).temperature == pytest.approx(np.add(CELSIUS, 273.15), abs=0.06)


def test_real_files(data):
    soundings = {file.name: read_sounding(file) for file in (data / "soundings").iterdir()}
    assert soundings["norman_20181222.html"].temperature == soundings["norman_20181222.txt"].temperature
    for sounding in soundings.values():
        assert 95_000 < max(sounding.pressure) < 98_000
        assert 190 < min(sounding.temperature) < max(sounding.temperature) < 310
