"""The public functions for steep ground under a split-explicit step."""

from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis import slope
from si_model.core.column.differences import STENCILS
from si_model.files.preparing import CaseLike, prepare
from si_model.support.errors import InputError
from si_model.support.options import checked_number
from si_model.wrf.run.effective_slope import Grid, checked_ground, checked_spacing, effective_slopes, numbers


def slope_growth(case: CaseLike, slopes: Any) -> xr.DataArray:
    """Find the growth per step of a split-explicit case on endless slopes.

    Args:
        case: a `Case` with `split_explicit` and three layers or more, or the path of its file.
        slopes: one slope or a list of them, each as rise over run.

    Returns:
        Γ on `slope`. WRF blows up where Γ is above exp(1/20), which is about 1.05.

    Example:
        >>> case = Case(grid={"levels": 20, "dx": 1000}, scheme={"name": "split_explicit", "dt": 6})
        >>> (slope_growth(case, [0.1, 1.2]) > 1.05).values.tolist()
        [False, True]
    """
    values = np.atleast_1d(numbers("slopes", slopes))
    if values.ndim > 1:
        raise InputError(f"slopes has the shape {values.shape}; give one slope, or a list of them")
    checked = [checked_number("slope", value, 0, 100) for value in values.tolist()]
    case, column = prepare(case)
    if obstacle := slope.obstacle(case, column):
        raise InputError(obstacle)
    return xr.DataArray(
        [slope.gamma_on(value, case, column) for value in checked],
        {"slope": ("slope", checked, {"units": "1", "long_name": "slope of the ground"})},
        name="gamma_slope",
        attrs={"units": "1", "long_name": "growth per step on an endless slope"},
    )


def effective_slope(height: Any, dx: Any, order: int = 5, *, dy: Any = None) -> Any:
    """Find the effective slope of gridded ground, whose largest value is held against `steepest_slope`.

    Args:
        height: the height of the ground in m, as an array or a DataArray on (y, x).
        dx: the true distance between points in m, as one number or one for each point.
        order: the order of horizontal advection, from 1 to 6, which is WRF's `h_mom_adv_order`.
        dy: the same distance along y, if it is not `dx`.

    Returns:
        The slope at each point. It is a DataArray if `height` is one, and otherwise a NumPy array.

    Example:
        >>> ramp = [[30 * i for i in range(200)]]
        >>> round(float(effective_slope(ramp, 100).max()), 3)
        0.3
    """
    if isinstance(order, bool) or not isinstance(order, int | np.integer) or order not in STENCILS:
        raise InputError(f"order = {order!r} should be a whole number from 1 to 6")
    ground = checked_ground(height)
    shape = np.shape(height)
    along_x = checked_spacing("dx", _laid_like(height, dx), shape)
    along_y = along_x if dy is None else checked_spacing("dy", _laid_like(height, dy), shape)
    slopes = effective_slopes(ground, Grid(along_x, along_y, int(order))).reshape(shape)
    if not isinstance(height, xr.DataArray):
        return slopes
    attributes = {"units": "1", "long_name": "effective slope of the ground"}
    return xr.DataArray(slopes, height.coords, height.dims, "effective_slope", attributes)


def _laid_like(height: Any, spacing: Any) -> Any:
    """The spacing, with its dimensions in the order of the height's if both have named dimensions."""
    are_labelled = isinstance(height, xr.DataArray) and isinstance(spacing, xr.DataArray)
    if are_labelled and set(spacing.dims) <= set(height.dims):
        return spacing.variable.set_dims(height.dims).values
    return spacing
