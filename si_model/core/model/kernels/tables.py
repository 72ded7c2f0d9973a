"""What a kernel is given: its coefficients, and the weights of the norm."""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from si_model.core.column.constants import CP, CP_OVER_CV, R
from si_model.core.column.states import Column, HeightColumn
from si_model.support.arrays import Array


class Tables(NamedTuple):
    kernel: ModuleType
    levels: tuple[Array, Array, Array]  # (L,) records for each sweep: explicit, elimination, substitution
    constants: Array  # one record
    bands: Array  # (parts, L + 1, 3): the Helmholtz matrix, as the kernel's `prepare` takes it


def records(**fields: Any) -> Array:
    """An array of records, so that a kernel reads a level's coefficients by name from one address."""
    table = np.empty((max(map(np.size, fields.values())), len(fields)))
    for column, values in zip(table.T, fields.values(), strict=True):
        column[:] = values
    return table.view(np.dtype([(name, float) for name in fields], align=True))[:, 0]


def norm_weights(column: Column) -> Array:
    """Weights, (L + 1,) records, of the squared norm Σ mass · (u² + w² + Cp T²/T̄ + R T̄ P²/γ) + R T̄ q².

    It is close to the perturbation's energy, so a wave's norm barely oscillates. Its root is in m/s.
    """
    factors = column.carried
    t_size, p_size = factors.sizes(column.temperature)
    in_height = isinstance(column, HeightColumn)
    t_bar = column.temperature
    surface = 0 if in_height else R * t_bar[-1] / factors.surface**2
    return records(
        mass=np.r_[column.mass, 0],
        w_from_own=1 if in_height else np.r_[column.depth / factors.vertical, 0],
        w_from_below=0 if in_height else 1,
        thermal=np.r_[column.mass * CP / t_bar / t_size**2, 0],
        elastic=np.r_[column.mass * R * t_bar / CP_OVER_CV / p_size**2, surface],
    )
