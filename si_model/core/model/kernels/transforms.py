"""The horizontal transforms over terrain, by rocket-fft.

Their arrays are C-ordered, with a row for each level and field. A row of waves has real and imaginary parts
in turn, and a row of points is padded.
"""

import numpy as np
import rocket_fft
from numba import njit

from si_model.core.model.kernels.lanes import WIDTH, padded
from si_model.support.arrays import Array


def plan(nx: int, dx: float) -> tuple[tuple[Array, ...], int, int]:
    """What the transforms need, and the lengths of a row of waves and of points."""
    k = 2 * np.pi / (nx * dx) * np.r_[np.arange(nx), 0]
    # The padding keeps rows of 2ⁿ points from competing for the same places in the cache.
    return (k, np.array([1])), padded(2 * nx + 2), padded(2 * nx) + WIDTH


@njit
def to_points(plan: tuple[Array, ...], waves: Array, points: Array) -> None:
    nx = len(plan[0]) - 1
    rocket_fft.c2r(waves.view(np.complex128)[:, : nx + 1], points[:, : 2 * nx], plan[1], False, 1.0, 1)


@njit
def to_waves(plan: tuple[Array, ...], points: Array, waves: Array) -> None:
    nx = len(plan[0]) - 1
    rocket_fft.r2c(points[:, : 2 * nx], waves.view(np.complex128)[:, : nx + 1], plan[1], True, 0.5 / nx, 1)


@njit
def gradient(plan: tuple[Array, ...], points: Array, result: Array, waves: Array) -> None:
    to_waves(plan, points, waves)
    k = plan[0]
    for row in range(len(waves)):
        parts = waves[row]
        for m in range(len(k)):
            parts[2 * m], parts[2 * m + 1] = -k[m] * parts[2 * m + 1], k[m] * parts[2 * m]
    to_points(plan, waves, result)
