import numpy as np
import pytest
from helpers.cases import case_with, half_levels
from hypothesis import given
from hypothesis import strategies as st

from si_model import InputError, InputWarning
from si_model.core.case import Sounding
from si_model.core.column import profiles
from si_model.core.column.constants import GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.files.preparing import prepare
from validation.discrete import identity_errors

layers = st.builds(
    lambda levels, surface: Layers.at(levels["a"], levels["b"], surface),
    half_levels("eta"),
    st.floats(70_000, 110_000),
)


@given(layers)
def test_c1_and_c2(layers):
    assert max(identity_errors(layers)) < 1e-12


def test_benard2004_meets_its_stated_points():
    assert profiles.benard2004(np.array([101325.0, 20000, 100])) == pytest.approx([285, 220, 220])


def test_us1976_meets_the_published_layer_bases():
    pressures = np.array([101325, 22632.06, 5474.889, 868.0187, 110.9063])
    assert profiles.us1976(pressures) == pytest.approx([288.15, 216.65, 216.65, 228.65, 270.65], abs=0.01)


def test_a_sounding_is_averaged_interpolated_in_log_pressure_and_held_past_its_ends():
    profile = profiles.make_profile(Sounding(pressure=[9e4, 9e4, 1e4], temperature=[279, 281, 220]))
    assert profile(np.array([1e5, 3e4, 10])) == pytest.approx([280, 250, 220])


def test_gal_chen_pressure_is_hydrostatic():
    _, column = prepare(case_with(grid__coordinate="gal_chen", atmosphere__temperature=250))
    assert column.pressure == pytest.approx(101325 * np.exp(-GRAVITY * column.height / (R * 250)))


def test_a_top_above_zero_is_moved_with_a_warning():
    with pytest.warns(InputWarning, match="moved to zero"):
        _, column = prepare(case_with(grid__levels={"sigma": [0.01, 0.5, 1]}))
    assert column.actual.half[0] == 0


@pytest.mark.parametrize("key", ["atmosphere__surface_pressure", "reference__surface_pressure"])
def test_levels_that_cross_at_either_surface_pressure_are_refused(key):
    case = case_with(grid__coordinate="eta", grid__levels={"a": [0, 40000, 0], "b": [0, 0.3, 1]})
    assert prepare(case)[1].size == 2
    with pytest.raises(InputError, match=f"cross at {key.replace('__', '.')}"):
        prepare(case.replace({key.replace("__", "."): 50000}))


def test_a_low_sounding_is_warned_of():
    with pytest.warns(InputWarning, match="above the sounding's top at 500 hPa"):
        prepare(case_with(atmosphere__temperature={"pressure": [1e5, 5e4], "temperature": [285, 255]}))
