"""Lbar, L* or V in σ and η, applied to a state: either system, in a wind or not.

`terms_tables` holds the coefficients.
"""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined, swapped
from si_model.support.arrays import Array


@inlined
def apply(
    levels: Array, constants: Any, k2: Lanes, ik: Lanes, gradient: Lanes, x: Slab, result: Slab
) -> None:
    """`ik` is that of the terms that hold the wind, and `gradient` that of the divergence."""
    if constants.windy:
        _sweep(levels, constants, k2, ik, gradient, x, result, True)
    else:
        _sweep(levels, constants, k2, ik, gradient, x, result, False)


@inlined
def _sweep(
    levels: Array, constants: Any, k2: Lanes, ik: Lanes, gradient: Lanes, x: Slab, result: Slab, windy: bool
) -> None:
    """Down the column for Σ Δπ D, which waits in the result's D; then up it for all the rest."""
    ground = len(levels)
    total = broadcast(0.0)
    for l in range(ground):
        result[l, DIVERGENCE] = total
        total += levels[l].thickness * x[l, DIVERGENCE]
    q = x[ground, PRESSURE]
    q_gradient = ik * swapped(q)
    q_tilt = gradient * swapped(q)
    push = constants.force * k2
    result[ground, PRESSURE] = constants.q_from_total * total - constants.surface_wind * q_gradient

    integral = p_below = w = z = broadcast(0.0)
    p = x[ground - 1, PRESSURE]
    for l in range(ground - 1, -1, -1):
        c, above = levels[l], result[l, DIVERGENCE]
        divergence, d, t = x[l, DIVERGENCE], x[l, VERTICAL], x[l, TEMPERATURE]
        p_above = x[max(l - 1, 0), PRESSURE]
        lightness = t - c.temperature * p
        expansion = constants.horizontal * divergence + d
        divergence_rate = push * (integral + c.alpha * lightness + c.temperature * p + c.force_q * q)
        d_rate = c.lift_above * p_above + c.lift_own * p + c.lift_below * p_below
        t_rate = c.t_from_divergence * divergence + c.t_from_above * above + c.t_from_total * total
        p_rate = c.p_from_divergence * divergence + c.p_from_above * above
        if windy:
            w_top, z_top = w + c.w_from_d * d, z + c.z_from_lightness * lightness + c.z_from_q * q
            expansion += ik * swapped(c.shear_top * z_top + c.shear_bottom * z)
            tilt = c.tilt_own * divergence + c.tilt_above * above + c.tilt_total * total + c.tilt_q * q_tilt
            divergence_rate += ik * swapped(tilt)
            d_rate += ik * swapped(c.lean_top * w_top + c.lean_bottom * w - c.wind * d)
            t_rate = t_rate + c.t_from_gradient * q_gradient - c.wind * (ik * swapped(t))
            p_rate = p_rate + c.p_from_gradient * q_gradient - c.wind * (ik * swapped(p))
            w, z = w_top, z_top
        result[l, DIVERGENCE], result[l, VERTICAL] = divergence_rate, d_rate
        result[l, TEMPERATURE] = t_rate + c.heating * expansion
        result[l, PRESSURE] = p_rate - constants.compression * expansion
        integral += c.delta * lightness
        p_below, p = p, p_above
