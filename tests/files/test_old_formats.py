"""The results of every release open whole."""

import numpy as np
import pytest
import xarray as xr
from helpers.samples import DATA

import si_model
from si_model.files.upgrading import upgrade
from si_model.version import FORMAT_VERSION

FILES = sorted((DATA / "results").glob("*.nc"))


def test_every_format_has_a_sample():
    assert {xr.load_dataset(file).si_model_format for file in FILES} == set(range(1, FORMAT_VERSION + 1))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_an_upgrade_keeps_every_value_and_the_file_is_drawn(file):
    old = xr.load_dataset(file)
    new = upgrade(xr.load_dataset(file))
    for name in old.variables:
        xr.testing.assert_identical(new[name], old[name])
    assert new.attrs == old.attrs | {"si_model_format": FORMAT_VERSION}
    xr.testing.assert_identical(upgrade(new), new)
    levels = si_model.load_case(file).grid.levels
    assert len(levels.b) == 33 if "check" in file.name else levels == 4
    assert si_model.plot(file).axes


@pytest.mark.parametrize("file", [file for file in FILES if "run" in file.name], ids=lambda file: file.name)
def test_a_released_run_still_repeats(file):
    released, repeated = xr.load_dataset(file), si_model.run(file)
    for name in ("u", "w", "temperature", "pressure"):
        old, new = (run[name] * np.exp(run.log_scale) for run in (released, repeated))
        assert np.allclose(new, old, rtol=1e-8, atol=1e-12)
    for name in ("gamma_measured", "gamma_matrix"):
        assert np.allclose(repeated[name], released[name], rtol=1e-8)
