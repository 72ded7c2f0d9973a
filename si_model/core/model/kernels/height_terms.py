"""Lbar or L* in the Gal-Chen coordinate, applied to a state. `terms_tables` holds the coefficients."""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined, swapped
from si_model.support.arrays import Array


@inlined
def apply(
    levels: Array, constants: Any, k2: Lanes, ik: Lanes, gradient: Lanes, x: Slab, result: Slab
) -> None:
    """Row l is layer l and the interface above it."""
    q_above = rate_above = broadcast(0.0)
    for l in range(len(levels)):
        c, w, w_bottom = levels[l], x[l, VERTICAL], x[l + 1, VERTICAL]
        divergence, t, q = x[l, DIVERGENCE], x[l, TEMPERATURE], x[l, PRESSURE]
        rate = c.q_from_top * w + c.q_from_bottom * w_bottom - constants.compression * divergence
        tilt = c.shear_top * w + c.shear_bottom * w_bottom + c.wind * divergence
        result[l, DIVERGENCE] = k2 * (c.force * q) - ik * swapped(tilt)
        result[l, PRESSURE] = rate - c.wind * (ik * swapped(q))
        if l > 0:  # the lid carries neither w nor T
            advected = c.slip_above * q_above + c.slip_own * q - c.wind_top * t
            result[l, VERTICAL] = c.buoyancy * t + c.lift * (q - q_above) - c.wind_top * (ik * swapped(w))
            result[l, TEMPERATURE] = c.heating * (rate_above + rate) - c.cooling * w + ik * swapped(advected)
        q_above, rate_above = q, rate
