"""Changing copies of WRF's run folders, and comparing what `check` finds in them."""

import re

import numpy as np
import pytest
import xarray as xr

from si_model.wrf.run.registry import SETTINGS

WRFOUT = "wrfout_d01_0001-01-01_00_00_00"


def pasted(folder, settings):
    """The settings go at the end of their groups, where they take the place of the old values."""
    namelist = folder / "namelist.input"
    text = namelist.read_text()
    for name, value in settings.items():
        line = f" {name} = {', '.join(map(str, np.atleast_1d(value)))},\n"
        text, count = re.subn(rf"(&{SETTINGS[name].group}\b[^/]*)/", rf"\g<1>{line}/", text)
        assert count == 1
    namelist.write_text(text)


def rewritten(source, target, change):
    """A changed copy of a netCDF file."""
    change(xr.load_dataset(source, decode_times=False, decode_coords=False)).drop_encoding().to_netcdf(target)
    return target


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


def first_sentence(result):
    return result["answer"].split("\n")[0].split(". ")[0]


def assert_as_expected(result, entry):
    for found, expected in zip(result["domains"], entry.get("domains", []), strict="domains" in entry):
        for key, value in expected.items():
            if isinstance(value, float):  # these have four decimals
                value = pytest.approx(value, rel=0.05 if key == "gamma_slope" else 0.01, abs=5e-5)
            assert found[key] == value, key
    for key in entry.keys() & {"outcome", "ending", "log", "smoothing"}:
        expected = entry[key]
        assert (
            expected.items() <= result[key].items() if isinstance(expected, dict) else result[key] == expected
        )
    assert {*entry.get("stops", [])} <= {stop["setting"] for stop in result["stops"]}


def scaled(**factors):
    return lambda state: state.assign({name: factor * state[name] for name, factor in factors.items()})
