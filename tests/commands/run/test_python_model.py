"""`Model` and `matrices`, as a researcher uses them."""

import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with

import si_model
from si_model import InputError, InputWarning

JET = {"wind__profile": "jet", "wind__speed": 40}
KINDS = {
    "paper": {},
    "gal_chen": {"grid__coordinate": "gal_chen", "scheme__name": "two_level"},
    "hydrostatic in a jet": {"equations__system": "hydrostatic", "scheme__name": "settls", **JET},
    "sil3": {"scheme__name": "sil3", "equations__vertical": "d_hat", "scheme__implicit_weight": 1.1},
    "terrain": {"terrain__slope": 0.3, "scheme__asselin": 0.1},
}
kinds = pytest.mark.parametrize(
    "case", [case_with(grid__levels=6, grid__nx=8, **keys) for keys in KINDS.values()], ids=KINDS
)


@kinds
def test_a_model_takes_the_steps_of_a_run_and_may_go_on(case):
    run, model = (
        si_model.run(case.replace({"run.steps": 30, "run.snapshots": 2}), predict="none"),
        si_model.Model(case.replace({"run.steps": 7})),
    )
    for time, steps in enumerate((0, 30)):
        model.step(steps)
        for name, field in model.fields.items():
            assert field.dims == ("level", "x") and np.array_equal(field, run[name][time])


@kinds
def test_a_state_put_into_another_model_goes_on_from_there(case):
    first, second = si_model.Model(case), si_model.Model(case.replace({"run.seed": 1}))
    first.step(5)
    second.state = 2 * first.state
    first.step(20), second.step(20)
    for name, field in first.fields.items():
        assert np.abs(second.fields[name] - 2 * field).max() < 1e-11 * np.abs(field).max()


@kinds
def test_the_amplification_matrix_takes_the_state_through_a_step(case):
    def vector(state):
        if case.terrain.is_on:  # each wave's two parts, but for the mean's imaginary one
            parts = [
                np.delete(np.ascontiguousarray(v.values).view(float), 1, axis=-1) for v in state.values()
            ]
        else:
            parts = [variable.values[..., 2] for variable in state.values()]
        return np.hstack([part.reshape(state.sizes["time_level"], -1) for part in parts]).ravel()

    model = si_model.Model(case)
    matrices = si_model.matrices(case, None if case.terrain.is_on else case.grid.wavenumbers[2])
    expected = matrices.amplification.values @ vector(model.state)
    model.step()
    assert vector(model.state) == pytest.approx(expected, rel=1e-7, abs=1e-13)


def test_the_operators_are_labelled_and_give_the_papers_step():
    m = si_model.matrices(case_with(grid__levels=4, atmosphere__temperature=250), k=1e-3)
    assert m.actual.sel(row="temperature[2]", column="vertical[2]") == pytest.approx(-250 / 2.5)
    assert m.reference.sel(row="temperature[2]", column="vertical[2]") == pytest.approx(-300 / 2.5)
    actual, reference, one = m.actual.values, m.reference.values, np.eye(17)
    new = np.linalg.solve(one - 20 * reference, np.hstack([40 * (actual - reference), one + 20 * reference]))
    assert m.amplification.values[:17] == pytest.approx(new, rel=1e-6, abs=1e-12)


@kinds
def test_a_state_may_be_given_on_the_grid(case):
    model, x = si_model.Model(case), 2 * np.pi * np.arange(8) / 8
    pattern = np.sin(x) + 0.5 * np.cos(4 * x) + 0.2 * case.terrain.is_on
    model.state = (0 * model.state).assign(temperature=xr.DataArray(pattern, dims="x"))
    assert model.fields.temperature[3].values == pytest.approx(pattern)
    assert not model.fields.u.any()


def test_a_state_past_the_range_of_a_double_survives_the_round_trip():
    case = case_with(grid__levels=6, grid__nx=4, atmosphere__temperature=120)
    first, second = si_model.Model(case), si_model.Model(case)
    first.step(5000)
    second.state = first.state
    assert first.state.log_scale.max() > np.log(np.finfo(float).max)
    xr.testing.assert_allclose(first.fields.drop_vars("elapsed"), second.fields.drop_vars("elapsed"))


def test_a_bad_state_is_refused_and_changes_nothing():
    model = si_model.Model(case_with(grid__levels=6, grid__nx=8))
    state = model.state
    for bad in (state.drop_vars("surface"), state.isel(level=slice(3)), np.zeros(3)):
        with pytest.raises(InputError):
            model.state = bad
    with pytest.raises(InputError, match="whole number"):
        model.step(-1)
    with pytest.raises(si_model.InputError, match="holds NaN"):
        model.state = state * np.nan
    xr.testing.assert_identical(model.state, state)
    with pytest.warns(InputWarning, match="horizontal mean"):
        model.state = state.assign(temperature=xr.DataArray(np.ones(8), dims="x"))
