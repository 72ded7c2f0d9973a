"""The horizontal transforms of a short slice, as BLAS products.

`fft_transforms` has the same functions. Their arrays are C-ordered, a row for each level and field. A row
of waves has real and imaginary parts in turn, and a row of points may be padded.
"""

import numpy as np
from numba import njit

from si_model.core.model.kernels.lanes import padded
from si_model.support.arrays import Array


def plan(nx: int, dx: float) -> tuple[tuple[Array, ...], int, int]:
    """What the transforms need, and the lengths of a row of waves and of points."""
    waves, points = padded(nx + 2), padded(2 * nx)
    matrices = np.zeros((waves, points)), np.zeros((points, waves)), np.zeros((points, points))
    spectra = np.fft.rfft(np.eye(2 * nx), norm="forward")
    ik = 2j * np.pi / (nx * dx) * np.r_[np.arange(nx), 0]
    matrices[0][: nx + 2, : 2 * nx] = np.fft.irfft(np.eye(nx + 2).view(complex), 2 * nx, norm="forward")
    matrices[1][: 2 * nx, : nx + 2] = spectra.view(float)[:, : nx + 2]
    matrices[2][: 2 * nx, : 2 * nx] = np.fft.irfft(ik * spectra, norm="forward")
    return matrices, waves, points


@njit
def to_points(plan: tuple[Array, ...], waves: Array, points: Array) -> None:
    np.dot(waves, plan[0], points)


@njit
def to_waves(plan: tuple[Array, ...], points: Array, waves: Array) -> None:
    np.dot(points, plan[1], waves)


@njit
def gradient(plan: tuple[Array, ...], points: Array, result: Array, waves: Array) -> None:
    """`waves` is scratch."""
    np.dot(points, plan[2], result)
