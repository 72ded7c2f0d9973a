"""Diffusing the ground only where it is too steep. docs/equations.md has the formula."""

from collections.abc import Callable

import numpy as np

from si_model.support.arrays import Array
from si_model.wrf.run.effective_slope import (
    PASSES,
    REACH,
    SHARP_PASSES,
    Grid,
    effective_slopes,
    place_of_the_largest,
)

MOST_PASSES = 1000


class TooSteep(Exception):
    """The ground is still too steep after `MOST_PASSES`."""

    def __init__(self, slopes: Array) -> None:
        self.slope = float(slopes.max())
        self.place = place_of_the_largest(slopes)


def smoothed(
    height: Array, grid: Grid, target: float, is_fixed: Array, watch: Callable[[float], None] = lambda _: None
) -> Array:
    """The ground, with an effective slope of at most `target`.

    Args:
        height: in m, on (y, x).
        grid: how its points lie.
        target: the effective slope to reach.
        is_fixed: the points that keep their height, such as the sea.
        watch: it is called before each pass, with a slope that is still too steep.
    """
    ground = height
    place = place_of_the_largest(effective_slopes(ground, grid))
    for count in range(MOST_PASSES + 1):
        # The point that was steepest usually still is, and it costs far less than the whole ground.
        slope = _slope_at(place, ground, grid)
        if slope <= target or count == MOST_PASSES:
            slopes = effective_slopes(ground, grid)
            place = place_of_the_largest(slopes)
            slope = slopes[place]
        if slope <= target:
            return ground
        watch(float(slope))
        ground = np.where(is_fixed, height, ground + _change(ground, grid, target))
    raise TooSteep(slopes)


def _slope_at(place: tuple[int, int], height: Array, grid: Grid) -> float:
    """The effective slope at one point, from the ground within its reach."""
    window = tuple(
        slice(None) if wraps else slice(max(at - PASSES - REACH, 0), at + PASSES + REACH + 1)
        for at, wraps in zip(place, grid.periodic, strict=True)
    )
    slopes = effective_slopes(height[window], grid._replace(dx=grid.dx[window], dy=grid.dy[window]))
    return float(slopes[place[0] - (window[0].start or 0), place[1] - (window[1].start or 0)])


def _change(height: Array, grid: Grid, target: float) -> Array:
    """One pass. What a point loses, its neighbour gains."""
    weight = np.clip(10 * (effective_slopes(height, grid, SHARP_PASSES) / target - 0.98), 0, 1)
    change = np.zeros(height.shape)
    for axis, wraps in enumerate(grid.periodic):
        gain = (weight + np.roll(weight, -1, axis)) * (np.roll(height, -1, axis) - height) / 16
        if not wraps:
            np.moveaxis(gain, axis, 0)[-1] = 0
        change += gain - np.roll(gain, 1, axis)
    return change
