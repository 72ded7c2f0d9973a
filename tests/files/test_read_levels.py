import netCDF4
import numpy as np
import pytest
from helpers.cases import case_with
from helpers.levels import TEXTS, A, B, table
from helpers.spreadsheets import encoded, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from si_model import InputError, InputWarning
from si_model.files.preparing import prepare


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("levels") / "levels.dat"


def column_in(path, content=None, coordinate="eta", **changes):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return prepare(case_with(grid__coordinate=coordinate, grid__levels=path, **changes))[1]


def assert_is_the_set(column):
    assert column.a == pytest.approx(A, rel=1e-12)
    assert column.actual.b_half == pytest.approx(B, rel=1e-12)


@settings(max_examples=300)
@given(st.data(), st.sampled_from([("Pa", 1), ("hPa", 100)]), st.sampled_from([("a", "b"), ("hyai", "hybi")]))
def test_a_table_in_any_form(path, draws, unit, names):
    columns = {
        ("n", ""): list(map(str, range(len(A)))),
        (names[0], unit[0]): [str(a / unit[1]) for a in A],
        (names[1], ""): list(map(str, B)),
    }
    assert_is_the_set(column_in(path, draws.draw(saved(columns))))


@pytest.mark.parametrize("form", TEXTS)
@settings(max_examples=20)
@given(st.data())
def test_other_text_forms_in_any_encoding(path, form, draws):
    assert_is_the_set(column_in(path, draws.draw(encoded(TEXTS[form]))))


@given(st.data(), st.sampled_from([("m", 1), ("km", 1000)]))
def test_a_column_of_heights(path, draws, unit):
    heights = [21000, 9500, 4250, 125.5, 0]
    content = draws.draw(saved({("height", unit[0]): [str(z / unit[1]) for z in heights]}))
    assert column_in(path, content, "gal_chen").interfaces == pytest.approx(heights)


@given(st.data())
def test_a_column_of_sigma(path, draws):
    sigma = [0, 0.125, 0.5, 0.85, 1]
    content = draws.draw(saved({("sigma", ""): list(map(str, sigma))}))
    assert column_in(path, content, "sigma").actual.b_half.tolist() == sigma


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize(("units", "factor", "p0"), [("Pa", 1, None), ("hPa", 100, None), ("1", 1e5, 1e5)])
def test_netcdf(path, form, units, factor, p0):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("ilev", len(A))
        file.createVariable("hyai", "f8", "ilev")[:] = np.array(A) / factor
        file.createVariable("hybi", "f8", "ilev")[:] = B
        file["hyai"].units = units
        if p0:
            file.createVariable("P0", "f8")[...] = p0
    assert_is_the_set(column_in(path))


def test_a_table_that_is_mostly_text(path):
    content = "name,sigma,note\ntop,0,no mass above\nmiddle,0.5,half way up\nground,1,flat\n"
    assert column_in(path, content, "sigma").actual.b_half.tolist() == [0, 0.5, 1]


def test_hectopascals_without_a_unit_are_found_and_announced(path):
    with pytest.warns(InputWarning, match="read as hPa"):
        assert_is_the_set(column_in(path, table(100)))


def test_an_ambiguous_unit_names_the_key_that_settles_it(path):
    with pytest.raises(InputError, match=r"grid\.levels_units"):
        column_in(path, table(1e5))
    assert_is_the_set(column_in(path, grid__levels_units="p0"))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (table(1).replace("9000.0", "nan"), "line 6: a level is missing"),
        (table(1).replace("9000.0", "inf"), "line 6: 'inf' is not a finite"),
        (table(1).replace("9000.0", "9OOO"), "line 6: '9OOO' is not a number"),
        (table(1).replace("0.0,1\n", ""), "should be the ground"),
        (table(1).replace("0.625", "0.125"), "the levels cross"),
        ("sigma\n" + "\n".join(map(str, np.linspace(0, 1, 2002))), "limit of 2000"),
        ("&NAMVV1 DVALH=999999999*0. /", "limit of 2000"),
        (TEXTS["listing"].replace("NFLEVG = 6", "NFLEVG = 7"), "whole listing"),
        ("height [m]\n0\n100\n5000\n", "gal_chen"),
        ("sigma\n#DIV/0!\n0.1\n0.5\n1\n", "line 2: a level is missing"),
        ("sigma\nabout 0\n0.1\n0.5\n1\n", "line 2"),
        ("", "empty"),
    ],
    ids=range(12),
)
def test_a_refusal_names_the_file_and_the_cause(path, content, complaint):
    with pytest.raises(InputError, match=f"levels.dat.*{complaint}"):
        column_in(path, content)


@pytest.mark.filterwarnings("ignore:.*moved to zero")
@pytest.mark.parametrize(
    "name", ["levels/ifs_137.csv", "levels/ufs_127.csv", "levels/arome_90.toml", "listings/arome_41.NODE.txt"]
)
def test_real_files_hold_the_count_in_their_names(data, name):
    assert f"_{column_in(data / name).size}." in name
