"""One solve in σ or η where only the vertical terms are implicit, about any reference profile.

The contract is that of `mass_kernel`, with E = −L*, so that Y = Xm + (I − τ L*)⁻¹ (Xs − Xm). L* couples d, T
and P alone, and the Helmholtz unknown is d.
"""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined
from si_model.core.model.kernels.slabs import Target, finish
from si_model.core.model.kernels.tridiagonal import eliminate, factorise, substitute
from si_model.support.arrays import Array


@inlined
def prepare(levels: Any, constants: Any, bands: Array, k2: Lanes, factors: Slab) -> None:
    factorise(bands, k2, factors)


@inlined
def solve(
    levels: Any,
    constants: Any,
    k2: Lanes,
    factors: Slab,
    work: Slab,
    start: Slab,
    guess: Slab,
    target: Target,
) -> None:
    ground = len(levels[0])
    eliminated = p_below = d = broadcast(0.0)
    p = start[ground - 1, PRESSURE] - guess[ground - 1, PRESSURE]
    for l in range(ground - 1, -1, -1):
        c, upper = levels[0][l], max(l - 1, 0)
        p_above = start[upper, PRESSURE] - guess[upper, PRESSURE]
        lift = c.lift_above * p_above + c.lift_own * p + c.lift_below * p_below
        work[l, VERTICAL] = eliminated = eliminate(
            factors, l, start[l, VERTICAL] - guess[l, VERTICAL] + lift, eliminated
        )
        p_below, p = p, p_above
    for l in range(ground):
        d = substitute(factors, l, work[l, VERTICAL], d)
        finish(target, l, DIVERGENCE, start[l, DIVERGENCE])
        finish(target, l, VERTICAL, guess[l, VERTICAL] + d)
        finish(target, l, TEMPERATURE, start[l, TEMPERATURE] - levels[0][l].heating * d)
        finish(target, l, PRESSURE, start[l, PRESSURE] - constants.compression * d)
    finish(target, ground, PRESSURE, start[ground, PRESSURE])
