"""Invented files, one for each kind that other models' users hold."""

import re

import numpy as np
import pytest
import xarray as xr
from helpers.samples import expectations, read_sounding, sample
from helpers.spreadsheets import encoded
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model.files.quantities.levels import read_levels
from si_model.files.tables.text import read_text

EXPECTED = expectations("archive_forms")
REFUSED = {
    "bufkit.buf": "BUFKIT",
    "dewpoint_comment.txt": "names other columns.*dew",
    "fv3_eta.h": "Fortran source",
    "gsd_sounding.txt": "GSD",
    "harmonie_levels.pl": "Perl source",
    "rfm.atm": "RFM",
    "sam_snd.txt": "SAM",
}
READ = [name for name in EXPECTED if name not in REFUSED]
TEXTS = {name: text for name in READ if (text := read_text(sample(name)))}
PLACED = ["cosmo_lmgrid.nml", "homme_vcoord.ascii", "icon_hyb_sp", "icon_hyb_sz", "um_vertlevs"]


def analysed(cli, name, *more):
    entry = EXPECTED[name]
    settings = [f"--set={entry['key']}={sample(name)}", f"--set=grid.coordinate={entry['coordinate']}"]
    return cli("analyse", *settings, "--set=grid.nx=2", *more)


@pytest.mark.parametrize("name", READ)
def test_the_result_holds_the_files_values(cli, tmp_path, name):
    entry, finished = EXPECTED[name], analysed(cli, name, "-o", "out.nc")
    assert finished.status == 0, finished.err
    case = si_model.load_case(tmp_path / "out.nc")
    if entry["key"] == "grid.levels":
        for key in entry.keys() & {"a_Pa", "b", "sigma", "height_m"}:
            found = getattr(case.grid.levels, key.partition("_")[0])
            assert sorted(found) == pytest.approx(sorted(entry[key]), rel=1e-6, abs=1e-9)
        assert ("only the placement" in finished.err) == (name in [*PLACED, "wrf_namelist.input"])
        return
    air, converted = case.atmosphere.temperature, "made hydrostatic from" in finished.err
    assert converted == (name in ("input_sounding", "dephy_theta.nc", "height_T_comment.txt"))
    pressures = entry.get("pressure_Pa") or [*EXPECTED["cmip_names.csv"]["pressure_Pa"], 1000]
    expected = np.array(sorted(zip(pressures, entry["temperature_K"], strict=True)))
    found = np.array(sorted(zip(air.pressure, air.temperature, strict=True)))
    assert found[:, 0] == pytest.approx(expected[:, 0], rel=0.02 if converted else 1e-6)
    assert found[:, 1] == pytest.approx(expected[:, 1], abs=0.2 if converted else 0.01)


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_says_what_was_found_and_offers_a_table_that_works(cli, tmp_path, name):
    entry, finished = EXPECTED[name], analysed(cli, name)
    assert finished.status == 2 and (entry.get("may_refuse") or entry.get("refuse"))
    assert re.search(REFUSED[name], finished.err)
    header = re.search(r"the header '([^']+)'", finished.err)[1]
    if entry["key"] == "grid.levels":
        (tmp_path / "plain").write_text(f"{header}\n0,0\n5000,0.4\n0,1\n")
        assert read_levels(tmp_path / "plain").a == (0, 5000, 0)
    else:
        (tmp_path / "plain").write_text(f"{header}\n1000,15\n500,-20\n")
        assert read_sounding(tmp_path / "plain").pressure == (100_000, 50_000)


@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=10)
@given(st.data())
def test_any_encoding_reads_the_same(tmp_path, name, draws):
    read = read_levels if EXPECTED[name]["key"] == "grid.levels" else read_sounding
    (tmp_path / name).write_bytes(draws.draw(encoded(TEXTS[name].replace("–", "-"))))
    assert read(tmp_path / name) == read(sample(name))


def test_hybrid_levels_by_the_bounds_of_cf_formula_terms(tmp_path):
    a, b = np.array([0, 0.2, 0.1, 0]), np.array([0, 0.1, 0.6, 1])
    terms = "a: {0}_one b: {0}_two p0: reference ps: surface"
    kind = "atmosphere_hybrid_sigma_pressure_coordinate"
    xr.Dataset(
        {
            "lev": ("lev", (a + b)[1:], {"standard_name": kind, "bounds": "edges"}),
            "edges": (("lev", "two"), np.zeros((3, 2)), {"formula_terms": terms.format("edge")}),
            "edge_one": (("lev", "two"), np.c_[a[:-1], a[1:]]),
            "edge_two": (("lev", "two"), np.c_[b[:-1], b[1:]]),
            "reference": 1e5,
        }
    ).to_netcdf(tmp_path / "cmip.nc")
    levels = read_levels(tmp_path / "cmip.nc")
    assert levels.a == pytest.approx(1e5 * a) and levels.b == pytest.approx(b)
