"""The stored fields are the physical ones, whatever the model carries."""

import numpy as np
import pytest
from helpers.cases import case_with

import si_model
from si_model.core.column.constants import CP, GRAVITY, R

NAMES = ("u", "w", "temperature", "pressure")
BUBBLE = {
    "run__initial": "bubble",
    "run__snapshots": 2,
    "run__steps": 1000,
    "grid__nx": 16,
    "grid__dx": 4000,
    "scheme__dt": 0.1,
    "atmosphere__temperature": 250,
}


def last_slice(**changes):
    return si_model.run(case_with(**BUBBLE | changes), predict="none").isel(time=-1)


def distance(one, other):
    return float(np.abs(np.asarray(one) - np.asarray(other)).max() / np.abs(np.asarray(other)).max())


@pytest.mark.parametrize(
    ("coordinate", "variables"),
    [
        ("eta", {"equations__vertical": "w", "equations__pressure": "P_hat"}),
        ("eta", {"equations__pressure": "p", "equations__surface": "ps"}),
        ("gal_chen", {"equations__vertical": "dw", "equations__pressure": "p"}),
    ],
)
def test_at_short_steps_the_variables_make_no_difference(coordinate, variables):
    shared = {"grid__coordinate": coordinate, "reference__surface_pressure": 85000}
    plain, other = last_slice(**shared), last_slice(**shared, **variables)
    assert all(distance(other[name], plain[name]) < 2e-3 for name in NAMES)


def test_the_bubble_starts_warm_in_the_middle_and_rises():
    run = si_model.run(case_with(**BUBBLE | {"run__steps": 300}), predict="none")
    first = run.temperature[0].values
    level, column = np.unravel_index(first.argmax(), first.shape)
    assert column == 8
    assert first.max() - first[level, 0] == pytest.approx(1, abs=0.01)
    assert run.w[-1, level, column] > 0.1
    assert run.u[-1, level - 5, column + 1] > 0 > run.u[-1, level + 5, column + 1]


@pytest.mark.parametrize("coordinate", ["sigma", "eta", "gal_chen"])
def test_the_fields_obey_the_horizontal_momentum_equation(coordinate):
    """In isothermal air ∂²u/∂t² = −∂/∂x (Cp ∂T/∂t + g w), and at the ground ∂u/∂t = −(R T̄/p̄) ∂p/∂x."""
    changes = {"grid__coordinate": coordinate, "grid__levels": 200, "run__steps": 300, "run__snapshots": 31}
    run = si_model.run(case_with(**BUBBLE | changes), predict="none")
    u, w, t, p = (np.fft.rfft(run[name].values)[-3:, 20:, 1] for name in NAMES)  # 1 s apart
    slope = -1j * run.wavenumber.values[0]
    assert distance(u[2] - 2 * u[1] + u[0], slope * (CP * (t[2] - t[0]) / 2 + GRAVITY * w[1])) < 0.03
    force = slope * R * 250 * p[1, -1] / run.actual_pressure.values[-1]
    assert distance((u[2, -1] - u[0, -1]) / 2, force) < 0.03


def test_long_hydrostatic_waves_are_the_euler_ones():
    wide = {"grid__dx": 200_000, "scheme__dt": 5, "scheme__off_centring": 0.5, "grid__levels": 60}
    euler, hydrostatic = last_slice(**wide), last_slice(**wide, equations__system="hydrostatic")
    assert all(distance(hydrostatic[name][5:], euler[name][5:]) < 0.02 for name in NAMES)


def test_a_run_from_the_fastest_mode_grows_at_once():
    run = si_model.run(case_with(equations__vertical="d_hat", run__initial="mode", run__steps=6))
    assert np.nanmax(np.abs(run.gamma_measured - run.gamma_matrix)) < 1e-7
