"""The compiled model against the amplification matrix."""

import numpy as np
import pytest
from helpers.cases import case_with, cases
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model.core.schemes.semi_implicit import SCHEMES
from si_model.files.casefile import examples, from_toml
from validation.discrete import VARIABLES, noisy_model, one_step_error


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
@pytest.mark.parametrize(("coordinate", "system", "vertical", "pressure"), VARIABLES)
@settings(max_examples=30)
@given(
    st.data(),
    st.sampled_from([*SCHEMES, "runge_kutta"]),
    st.booleans(),
    st.sampled_from(["all", "all", "vertical"]),
)
def test_one_step_is_the_matrix(coordinate, system, vertical, pressure, draws, scheme, windy, implicit):
    fixed = {"equations__system": system, "equations__vertical": vertical, "equations__pressure": pressure}
    fixed |= {"scheme__name": scheme, "scheme__implicit": implicit if system == "euler" else "all"}
    assert one_step_error(draws.draw(cases(coordinate, windy=windy, **fixed))) < 1e-9


@pytest.mark.filterwarnings("ignore:.*above the sounding's top")
@pytest.mark.parametrize("coordinate", ["sigma", "eta"])
@pytest.mark.parametrize("pressure", ["P", "P_hat", "log_p", "p"])
@settings(max_examples=25)
@given(st.data())
def test_the_shorter_sweeps_for_equal_layers_are_the_matrix_too(coordinate, pressure, draws):
    case = draws.draw(
        cases(
            coordinate,
            reference__surface_pressure=None,
            scheme__implicit_weight=1,
            equations__pressure=pressure,
        )
    )
    assert not noisy_model(case)._solving[1]["full"].any()
    assert one_step_error(case) < 1e-9


FLAT = case_with(grid__nx=256, equations__vertical="d_hat", scheme__asselin=0.02, run__steps=3000)
MOUNTAIN = from_toml(examples()["mountain"], {"grid.levels": 48, "grid.nx": 128, "run.steps": 60})


@pytest.mark.parametrize(
    ("case", "stretches"), [(FLAT, (1, 1500, 7, 1492)), (MOUNTAIN, (1, 30, 7, 22))], ids=["flat", "terrain"]
)
def test_neither_threads_nor_pauses_change_the_numbers(case, stretches):
    whole, paused = noisy_model(case, threads=1), noisy_model(case, threads=2)
    whole.advance(case.run.steps)
    for steps in stretches:
        paused.advance(steps)
    assert np.array_equal(whole.state, paused.state)
    assert np.array_equal(whole.log_amplitude, paused.log_amplitude)


def test_tripling_for_20000_steps_stays_finite():
    case = case_with(grid__nx=4, atmosphere__temperature=120, equations__vertical="d_hat", run__steps=20000)
    run = si_model.run(case)
    assert run.gamma_matrix.max() > 3
    assert run.gamma_measured.values == pytest.approx(run.gamma_matrix.values, rel=1e-4)
    assert all(np.isfinite(run[name]).all() for name in ("u", "w", "temperature", "pressure", "log_scale"))
    size = run.log_scale[-1] + np.log(abs(run.w[-1]).max())
    assert size == pytest.approx(20000 * np.log(run.gamma_matrix.values.max()), rel=1e-3)
