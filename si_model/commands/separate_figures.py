"""The steepest slope in a dataset and in words. It is a separate figure, outside the verdict."""

import math

import xarray as xr

from si_model.analysis import slope
from si_model.commands.dataset import described
from si_model.core.case import SPLIT_EXPLICIT, Case
from si_model.core.case.dialect import setting_name
from si_model.core.column.states import Column
from si_model.support.words import safe_steepness, steepness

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
    setting = f"{setting_name(case, 'scheme.off_centring')} = {case.scheme.off_centring:g}"
    opening = f"The verdict and the step's limits are for flat ground. With {setting}, this step holds"
    if steepest is None:
        words = f"{opening} every slope that was tried, up to {steepness(slope.STEEPEST)}."
    else:
        words = f"{opening} slopes up to {safe_steepness(steepest)}, and steeper ground blows up."
    if case.grid.dx <= slope.FINE_GRID:
        words += f" {FINE_GRID_WORDS}"
    return words
