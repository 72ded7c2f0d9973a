"""The column on a slope and the effective slope, as users reach them."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with, settings_of

import si_model

SPLIT = {
    "scheme__name": "split_explicit",
    "scheme__dt": 6,
    "grid__dx": 1000,
    "grid__levels": 10,
    "grid__nx": 4,
}
HILLS = np.random.default_rng(0).integers(0, 200, (7, 9))


def test_the_steepest_slope_is_in_the_text_the_json_and_the_file_and_is_where_growth_starts(cli, tmp_path):
    limit = cli("analyse", *settings_of(**SPLIT), "--json", "-o", "out.nc").json["steepest_slope"]
    gammas = si_model.slope_growth(case_with(**SPLIT), [limit, limit + 0.002])
    assert gammas[0] <= np.exp(1 / 20) < gammas[1]
    assert xr.load_dataset(tmp_path / "out.nc").steepest_slope == limit
    said = " ".join(cli("advise", *settings_of(**SPLIT), "--quick").out.split())
    assert f"slopes up to {np.floor(100 * limit) / 100:.2f} (" in said and "flat ground" in said
    assert "gentler" not in said
    assert "steepest_slope" not in cli("advise", *settings_of(**SPLIT), "--only", "scheme.dt", "--json").json


def test_a_fine_grid_gets_a_warning_and_two_layers_get_no_slope(cli):
    assert "gentler" in cli("analyse", *settings_of(**SPLIT | {"grid__dx": 100, "scheme__dt": 0.5})).out
    assert (
        cli("analyse", *settings_of(**SPLIT | {"grid__levels": 2}), "--json").json["steepest_slope"] is None
    )


def test_any_kind_of_array_gives_the_same_slopes():
    plain = si_model.effective_slope(HILLS.astype(float), 100.0)
    labelled = si_model.effective_slope(
        xr.DataArray(HILLS.astype("u1"), dims=("y", "x")), np.full((7, 9), 100)
    )
    assert labelled.dims == ("y", "x") and labelled.values == pytest.approx(plain)
    assert si_model.effective_slope(HILLS.T, 100) == pytest.approx(plain.T)


def test_a_spacing_that_varies_is_taken_at_each_point():
    ramp = np.tile(30.0 * np.arange(100), (200, 1))
    spacing = np.where(np.arange(200) < 100, 100, 50)[:, None]
    assert si_model.effective_slope(ramp, spacing)[[10, 190], 50] == pytest.approx([0.3, 0.6])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: si_model.effective_slope(np.where(HILLS > 190, np.nan, HILLS), 100), "NaN"),
        (lambda: si_model.effective_slope(HILLS, 0), "dx"),
        (lambda: si_model.slope_growth(case_with(**SPLIT), [0.3, -0.1]), "slope = -0.1"),
        (lambda: si_model.slope_growth(case_with(**SPLIT | {"grid__levels": 2}), [0.3]), "3 layers"),
        (lambda: si_model.slope_growth(case_with(), [0.3]), "split_explicit"),
    ],
)
def test_bad_input_gets_one_clear_error(call, cause):
    with pytest.raises(si_model.InputError, match=cause):
        call()
