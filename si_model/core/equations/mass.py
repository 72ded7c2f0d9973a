"""The Euler and hydrostatic systems in σ and η: U = (D, d), V = (T, P, q), or U = D, V = (T, q)."""

from functools import partial

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import MassColumn
from si_model.core.equations.system import Operator, System, assemble
from si_model.core.equations.wind import lifting, mass_flow
from si_model.support.arrays import Array


def mass_system(case: Case, column: MassColumn) -> System:
    t_bar, t_star = column.temperature, column.reference_temperature
    rows, root_mass = np.arange(column.size), np.sqrt(column.mass)
    divergence = (DIVERGENCE, rows, root_mass)
    temperature = (TEMPERATURE, rows, root_mass * np.sqrt(CP / t_bar))
    surface = (PRESSURE, np.array([column.size]), np.sqrt(R * t_bar[-1:]))
    if case.equations.system == "hydrostatic":
        actual, reference = hydrostatic(column.actual, t_bar), hydrostatic(column.reference, t_star)
        parts = [divergence, temperature, surface]
    else:
        actual = euler(column.actual, t_bar, t_bar)
        reference = euler(column.reference, t_star, column.acoustic_temperature)
        vertical = (VERTICAL, rows, root_mass * column.depth)
        pressure = (PRESSURE, rows, root_mass * np.sqrt(R * t_bar / CP_OVER_CV))
        parts = [divergence, vertical, temperature, pressure, surface]

    return assemble(case, column, actual, reference, partial(mass_flow, case, column), *parts)


def euler(layers: Layers, temperature: Array, acoustic_temperature: Array) -> Operator:
    size = temperature.size
    identity, zero = np.eye(size), np.zeros((size, size))
    g, s = layers.integral_below(), layers.mean_above()
    buoyancy = -(GRAVITY**2) / (R * acoustic_temperature[:, None]) * layers.laplacian()
    heating = np.diag(-R * temperature / CV)
    forces: list[list[Array]] = [
        [R * g, R * (identity - g) * temperature, R * _surface_force(layers, temperature)],
        [zero, buoyancy, zero[:, :1]],
    ]
    responses: list[list[Array]] = [
        [heating + lifting(layers, identity, temperature), heating],
        [s - CP_OVER_CV * identity, -CP_OVER_CV * identity],
        [-layers.column_mean()[None], zero[:1]],
    ]
    return Operator(np.block(forces), np.block(responses))


def hydrostatic(layers: Layers, temperature: Array) -> Operator:
    heating = -R * temperature[:, None] / CP * layers.mean_above()
    return Operator(
        R * np.hstack([layers.integral_below(), _surface_force(layers, temperature)]),
        np.vstack([heating + lifting(layers, np.eye(temperature.size), temperature), -layers.column_mean()]),
    )


def _surface_force(layers: Layers, temperature: Array) -> Array:
    """The factor of q in the D row, (L, 1)."""
    b = layers.half_response
    below = np.triu(np.ones((temperature.size,) * 2), 1)
    return (temperature * b[1:] + below @ (temperature * np.diff(b)))[:, None]
