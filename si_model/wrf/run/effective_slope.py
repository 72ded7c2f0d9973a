"""The effective slope of gridded ground: the endless slope that is as hard on WRF's step as that ground.

A slope that is one grid length wide is harmless, and a broad one is not. So the steepest difference between
two points is a poor guide. docs/equations.md has the formula.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from si_model.core.case import limits
from si_model.core.column.differences import STENCILS
from si_model.support.arrays import Array
from si_model.support.errors import InputError

PASSES = 32  # for the figure that is held against the limit
SHARP_PASSES = 4  # to tell where the steep ground is. The slope is then some 10% too large
REACH = 3  # points on each side, in the widest stencil


class Grid(NamedTuple):
    """How the points of (y, x) heights lie."""

    dx: Array  # m, the true spacing at each point
    dy: Array
    order: int  # of horizontal advection
    periodic: tuple[bool, bool] = (False, False)  # along y and along x


def effective_slopes(height: Array, grid: Grid, passes: int = PASSES) -> Array:
    """The effective slope at each point. The ground is mirrored at its edges, or else wrapped round."""
    if not any(grid.periodic):
        return _mirrored(height, grid.dx, grid.dy, grid.order, passes)
    rows, columns = (passes + REACH if wraps else 0 for wraps in grid.periodic)
    padding = [(rows, rows), (columns, columns)]
    wider, dx, dy = (np.pad(values, padding, "wrap") for values in (height, grid.dx, grid.dy))
    slopes = _mirrored(wider, dx, dy, grid.order, passes)
    return slopes[rows : rows + height.shape[0], columns : columns + height.shape[1]]


def _mirrored(height: Array, dx: Array, dy: Array, order: int, passes: int) -> Array:
    from scipy import sparse

    rows, width = height.shape
    if width == 1 and rows > 1:  # or a shift by one row would be a shift by one point
        return _mirrored(height.T, dy.T, dx.T, order, passes).T
    east, west = _weights(height, dx, order, axis=1)
    north, south = _weights(height, dy, order, axis=0)
    # The result is a 64th root, so the weights are scaled to keep the power within range.
    scale = max(max(weights.max(), -weights.min()) for weights in (east, west, north, south))
    if not scale:
        return np.zeros(height.shape)

    # At an edge the mirrored ground has no slope across the edge, so the points beyond it get no weight.
    # The rows can therefore be laid end to end, where each neighbour of a point is a fixed shift away.
    diagonals = [east + west + north + south, east[:-1], west[1:], north[:-width], south[width:]]
    one_pass = sparse.diags_array(diagonals, offsets=[0, 1, -1, width, -width])
    one_pass.data /= scale
    power = np.ones(height.size)
    for _ in range(passes):
        power = one_pass @ power
    return np.sqrt(scale) * np.abs(power.reshape(height.shape)) ** (1 / (2 * passes))


def _weights(height: Array, spacing: Array, order: int, axis: int) -> tuple[Array, Array]:
    """The weights of the next point and of the one before, along an axis: s_c s+ / 4 and s_c s− / 4."""
    padding = [(0, 0), (0, 0)]
    padding[axis] = (REACH, REACH)
    shifted = sliding_window_view(np.pad(height, padding, "reflect"), height.shape).reshape(-1, *height.shape)

    def beside(points: int) -> Array:
        return shifted[REACH + points]

    stencil, _ = STENCILS[order]
    centred = sum(weight * (beside(j) - beside(-j)) for j, weight in enumerate(stencil, 1)) / (2 * spacing)
    factor = centred / (4 * spacing)
    return np.ravel(factor * (beside(1) - height)), np.ravel(factor * (height - beside(-1)))


def place_of_the_largest(values: Array) -> tuple[int, int]:
    """(j, i), counted from 0."""
    return divmod(int(values.argmax()), values.shape[1])


def checked_ground(height: Any) -> Array:
    """Heights in m as a (y, x) array of floats. A single line is one row, and a single time is dropped."""
    refuse_large_ground(int(np.size(height)))
    ground = numbers("the height of the ground", height)
    if not ground.ndim or not ground.size or max(ground.shape[:-2], default=1) > 1:
        raise InputError(f"the ground has the shape {ground.shape}; give heights on (y, x), at one time")
    ground = ground.reshape(-1, ground.shape[-1])
    is_missing = ~(np.abs(ground) <= limits.GROUND_HEIGHT)
    if is_missing.any():
        row, column = np.argwhere(is_missing)[0]
        raise InputError(
            f"the ground has NaN or an impossible height at {is_missing.sum()} of its points, the first at "
            f"i = {column + 1}, j = {row + 1}; fill the gaps"
        )
    return ground


def checked_spacing(name: str, spacing: Any, shape: tuple[int, ...]) -> Array:
    """A spacing in m at each point of ground of this shape, as a (y, x) array."""
    values = numbers(name, spacing)
    if not (np.isfinite(values) & (values >= 1e-6)).all():
        raise InputError(f"{name} should be a number of metres above zero at every point, and not NaN")
    try:
        return np.broadcast_to(values, shape).reshape(-1, shape[-1])
    except ValueError:
        raise InputError(
            f"{name} has the shape {values.shape}, and the ground {shape}; give one number, or one for "
            "each point"
        ) from None


def refuse_large_ground(points: int) -> None:
    if points > limits.GROUND_POINTS:
        raise InputError(f"the ground has {points} points, past the limit of {limits.GROUND_POINTS}; crop it")


def numbers(name: str, values: Any) -> Array:
    """An array of floats, with NaN for a masked value."""
    try:
        array = np.ma.asarray(values)
    except ValueError:
        raise InputError(f"{name} should be an array whose rows have the same length") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} should hold real numbers, and not values of the type {array.dtype}")
    return np.ma.filled(array.astype(float), np.nan)
