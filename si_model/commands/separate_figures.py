"""The strongest updraught and the steepest slope, as data and in words. Neither is part of the verdict."""

import math

import numpy as np
import xarray as xr

from si_model.analysis import slope
from si_model.analysis.oscillation import strongest_updraught
from si_model.commands.dataset import described
from si_model.core.case import SPLIT_EXPLICIT, Case, dialect_of
from si_model.core.column.states import Column
from si_model.support.words import rounded, safe_steepness, steepness

CONVECTIVE_HEIGHT = 5000.0  # m, near which the updraughts of deep convection are strong
NEAR_ZERO = 0.05  # a Courant number that only the allowance for slow growth keeps above zero
FINE_GRID_WORDS = f"At a grid length of {slope.FINE_GRID:g} m or less, WRF sometimes fails on gentler ground."


def with_steepest_slope(result: xr.Dataset, case: Case, column: Column) -> xr.Dataset:
    """The dataset with the steepest slope that the step holds, if the scheme is split-explicit."""
    if case.scheme.family != SPLIT_EXPLICIT:
        return result
    steepest = None
    if obstacle := slope.obstacle(case, column):
        words = f"No steepest slope is given, since {obstacle}."
    else:
        steepest = slope.steepest_slope(case, column)
        words = _words(steepest, case)
    variable = described(
        (), math.nan if steepest is None else steepest, "1", "effective slope up to which the step holds"
    )
    return result.assign(steepest_slope=variable).assign_attrs(steep_ground=words)


def _words(steepest: float | None, case: Case) -> str:
    setting = f"{dialect_of(case.origin).name_of(case, 'scheme.off_centring')} = {case.scheme.off_centring:g}"
    opening = f"With {setting}, this step holds"
    if not case.origin.effective_slope:
        opening = f"The verdict and the step's limits are for flat ground. {opening}"
    if steepest is None:
        words = f"{opening} every slope that was tried, up to {steepness(slope.STEEPEST)}."
    else:
        words = f"{opening} slopes up to {safe_steepness(steepest)}, and steeper ground blows up."
    if case.grid.dx <= slope.FINE_GRID:
        words += f" {FINE_GRID_WORDS}"
    return words


def with_updraught(result: xr.Dataset, case: Case, column: Column) -> xr.Dataset:
    """The dataset with the limit of Eulerian vertical advection, if the case has such advection."""
    updraught = strongest_updraught(case, column)
    if updraught is None:
        return result
    courant, strongest = updraught
    has_depth = np.isfinite(strongest)
    middle = int(np.where(has_depth, np.abs(column.height - CONVECTIVE_HEIGHT), np.inf).argmin())
    result = result.assign(
        updraught_courant=described((), courant, "1", "largest stable vertical Courant number"),
        strongest_updraught=described("level", strongest, "m s-1", "strongest stable updraught"),
    )
    if courant < NEAR_ZERO:
        name = dialect_of(case.origin).name_of(case, "advection.vertical_order")
        order = f"{name} = {case.advection.vertical_order}"
        words = f"Separately, this scheme is unstable with {order}, in any updraught."
    else:
        words = (
            f"Separately, a step of {case.scheme.dt:.4g} s carries an updraught of up to "
            f"{rounded(strongest[middle])} m/s near {column.height[middle] / 1000:.2g} km, and "
            f"{rounded(np.nanmin(strongest))} m/s in the thinnest layer. A longer step carries less."
        )
    if case.origin.domain > 1:
        words += (
            f" These figures are for domain {case.origin.domain} alone. A coarser domain has a longer step, "
            "so use `si-model check` to test every domain."
        )
    return result.assign_attrs(updraught=words)
