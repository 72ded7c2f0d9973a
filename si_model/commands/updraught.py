"""The strongest updraught in a dataset and in words. It is a separate estimate, outside the verdict."""

import numpy as np
import xarray as xr

from si_model.analysis.oscillation import strongest_updraught
from si_model.commands.dataset import described
from si_model.core.case import Case
from si_model.core.case.dialect import setting_name
from si_model.core.column.states import Column
from si_model.support.words import rounded

CONVECTIVE_HEIGHT = 5000.0  # m, near which the updraughts of deep convection are strong
NEAR_ZERO = 0.05  # a Courant number that only the allowance for slow growth keeps above zero


def with_updraught(result: xr.Dataset, case: Case, column: Column) -> xr.Dataset:
    """The dataset with the limit of Eulerian vertical advection, if the case has such advection."""
    updraught = strongest_updraught(case, column)
    if updraught is None:
        return result
    courant, strongest = updraught
    has_depth = np.isfinite(strongest)
    middle = int(np.where(has_depth, np.abs(column.height - CONVECTIVE_HEIGHT), np.inf).argmin())
    thinnest = int(np.nanargmin(np.where(has_depth, column.depth, np.nan)))
    result.update(
        {
            "updraught_courant": described((), courant, "1", "largest stable vertical Courant number"),
            "strongest_updraught": described("level", strongest, "m s-1", "strongest stable updraught"),
            "updraught_aloft": described(
                (),
                strongest[middle],
                "m s-1",
                "strongest stable updraught near 5 km",
                height=column.height[middle],
            ),
        }
    )
    if courant < NEAR_ZERO:
        order = f"{setting_name(case, 'advection.vertical_order')} = {case.advection.vertical_order}"
        words = f"Separately, this scheme is unstable with {order}, in any updraught."
    else:
        words = (
            f"Separately, a step of {case.scheme.dt:.4g} s carries an updraught of up to "
            f"{rounded(strongest[middle])} m/s near {column.height[middle] / 1000:.2g} km, "
            f"and {rounded(strongest[thinnest])} m/s in the thinnest layer, "
            f"which is {rounded(column.depth[thinnest])} m deep. A longer step carries less."
        )
    if case.origin.domain > 1:
        words += (
            f" These figures are for domain {case.origin.domain} alone. A coarser domain has a longer step, "
            "so use `si-model check` to test every domain."
        )
    return result.assign_attrs(updraught=words)
