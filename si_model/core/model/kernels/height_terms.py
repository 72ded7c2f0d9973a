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
        divergence, t, q = x[l, DIVERGENCE], x[l, TEMPERATURE], c.true_q * x[l, PRESSURE]
        rate = c.q_from_top * w + c.q_from_bottom * w_bottom - constants.compression * divergence
        tilt = c.shear_top * w + c.shear_bottom * w_bottom + c.wind * divergence
        result[l, DIVERGENCE] = k2 * (c.force * q) - ik * swapped(tilt)
        result[l, PRESSURE] = c.carried_q * rate - c.wind * (ik * swapped(x[l, PRESSURE]))
        if l > 0:  # the lid carries neither w nor T
            carrying = c.wind_top * ik
            result[l, VERTICAL] = c.buoyancy * t + c.lift * (q - q_above) - carrying * swapped(w)
            result[l, TEMPERATURE] = c.heating * (rate_above + rate) - c.cooling * w - carrying * swapped(t)
        q_above, rate_above = q, rate
