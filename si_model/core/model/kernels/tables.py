"""What a kernel is given: its coefficients, and the weights of the norm."""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from si_model.core.case import Case, variables
from si_model.core.column.constants import CP, CP_OVER_CV, R
from si_model.core.column.states import Column, HeightColumn
from si_model.support.arrays import Array


class Tables(NamedTuple):
    kernel: ModuleType
    levels: tuple[Array, Array, Array]  # (L,) records for each sweep: explicit, elimination, substitution
    constants: Array  # one record
    bands: Array  # (parts, L + 1, 3): the Helmholtz matrix, as the kernel's `prepare` takes it


class Factors(NamedTuple):
    """K: the model carries `vertical` · d, `pressure` · P + `pressure_from_surface` · q, `surface` · q."""

    vertical: Array
    pressure: Array
    pressure_from_surface: Array
    surface: float


def records(**fields: Any) -> Array:
    """An array of records, so that a kernel reads a level's coefficients by name from one address."""
    table = np.empty((max(map(np.size, fields.values())), len(fields)))
    for column, values in zip(table.T, fields.values(), strict=True):
        column[:] = values
    return table.view(np.dtype([(name, float) for name in fields], align=True))[:, 0]


def variable_factors(case: Case, column: Column) -> Factors:
    vertical, pressure = variables(case)
    one = np.ones(column.size)
    on_p = column.pressure / column.reference_pressure if pressure in ("P_hat", "p") else one
    if isinstance(column, HeightColumn):
        return Factors(one, on_p, 0 * one, 1.0)
    actual, reference = column.actual, column.reference
    on_d = column.temperature * actual.delta / (column.reference_temperature * reference.delta)
    on_q = actual.surface_pressure / reference.surface_pressure if case.equations.surface == "ps" else 1.0
    from_q = on_p * actual.full_response - on_q * reference.full_response
    return Factors(one if vertical == "d" else on_d, on_p, from_q * (pressure in ("log_p", "p")), on_q)


def norm_weights(case: Case, column: Column) -> Array:
    """Weights, (L + 1,) records, of the squared norm Σ mass · (u² + w² + Cp T²/T̄ + R T̄ P²/γ) + R T̄ q².

    It is close to the perturbation's energy, so a wave's norm barely oscillates. Its root is in m/s.
    """
    factors = variable_factors(case, column)
    in_height = isinstance(column, HeightColumn)
    t_bar = column.temperature
    surface = 0 if in_height else R * t_bar[-1] / factors.surface**2
    return records(
        mass=np.r_[column.mass, 0],
        w_from_own=1 if in_height else np.r_[column.depth / factors.vertical, 0],
        w_from_below=0 if in_height else 1,
        thermal=np.r_[column.mass * CP / t_bar, 0],
        elastic=np.r_[column.mass * R * t_bar / CP_OVER_CV / factors.pressure**2, surface],
    )
