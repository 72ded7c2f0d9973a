"""A case's semi-Lagrangian factors, and its Courant numbers."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP_OVER_CV, R
from si_model.core.column.states import Column
from si_model.core.schemes.interpolation import upstream_factor
from si_model.support.arrays import Array


def fetching_factors(case: Case, distance: Array, k: Array | float) -> list[Array]:
    """Φ and Φt for departure points that lie `distance` (m) upstream."""
    advection = case.advection
    names = advection.interpolation, advection.tendency_interpolation or advection.interpolation
    spacing = advection.spacing or case.grid.dx
    if case.grid.diagonal:  # each axis has its own interpolation
        return [upstream_factor(name, distance / np.sqrt(2), k, spacing) ** 2 for name in names]
    return [upstream_factor(name, distance, k, spacing) for name in names]


def strongest_wind(column: Column) -> float:
    """The wind of largest size on the levels, with its sign, in m/s."""
    return 0.0 if column.wind is None else float(column.wind[np.abs(column.wind).argmax()])


def fastest_sound(column: Column) -> float:
    """The speed of sound on the warmest level, in m/s."""
    return float(np.sqrt(CP_OVER_CV * R * column.temperature.max()))
