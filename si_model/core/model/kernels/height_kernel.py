"""One implicit solve in the Gal-Chen coordinate, with the same contract as `mass_kernel`.

Eliminating D, q and T leaves a tridiagonal problem for w at the inner interfaces. `height_tables` holds the
coefficients; row l has those of layer l and of the interface above it.
"""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined
from si_model.core.model.kernels.slabs import Target, finish
from si_model.core.model.kernels.tridiagonal import (
    DIAGONAL,
    LOWER,
    SPARE,
    UPPER,
    decompose,
    eliminate,
    substitute,
)
from si_model.support.arrays import Array

# The work slab holds D•, q° and T° (what q and T would be, were w and q zero), and in its fourth field:
ELIMINATED = VERTICAL  # the eliminated right side of the Helmholtz problem
SCREENING = SPARE  # of the factors: each layer's 1 / (1 + τ² k² c²)


@inlined
def prepare(levels: Any, constants: Any, bands: Array, k2: Lanes, factors: Slab) -> None:
    """A row is `bands[0]`, plus `bands[1]` and `bands[2]` times the screening above and below it."""
    above = broadcast(0.0)
    for i in range(len(levels[2])):
        below = 1.0 / (1.0 + constants.compression * levels[2][i].force * k2)
        for band in (LOWER, DIAGONAL, UPPER):
            factors[i, band] = bands[0, i, band] + above * bands[1, i, band] + below * bands[2, i, band]
        factors[i, SCREENING] = above = below
    decompose(len(levels[2]), factors)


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
    _explicit_terms(levels[0], constants, k2, factors, work, start, guess)
    _eliminate(levels[1], factors, work, start, guess)
    _substitute(levels[2], k2, factors, work, target)


@inlined
def _explicit_terms(
    levels: Array, constants: Any, k2: Lanes, factors: Slab, work: Slab, start: Slab, guess: Slab
) -> None:
    """D•, q° and T°."""
    compression = constants.compression
    rate_above = star_above = broadcast(0.0)
    for l in range(len(levels)):
        c, w_top, w_bottom = levels[l], guess[l, VERTICAL], guess[l + 1, VERTICAL]
        outflow = compression * guess[l, DIVERGENCE]
        rate = c.q_from_top * w_top + c.q_from_bottom * w_bottom - outflow  # τ ∂q/∂t in the actual state
        star = start[l, PRESSURE] + c.q_scale * rate  # q• plus τ ∂q/∂t in the reference state
        q_known = star + outflow - c.q_from_top_star * w_top - c.q_from_bottom_star * w_bottom
        divergence_known = start[l, DIVERGENCE] + k2 * (c.force * guess[l, PRESSURE])
        work[l, DIVERGENCE] = divergence_known
        work[l, PRESSURE] = factors[l, SCREENING] * (q_known - compression * divergence_known)
        t = start[l, TEMPERATURE] + c.t_from_w * w_top
        work[l, TEMPERATURE] = t + c.t_from_rate * (rate_above + rate) - c.heating * (star_above + star)
        rate_above, star_above = rate, star


@inlined
def _eliminate(levels: Array, factors: Slab, work: Slab, start: Slab, guess: Slab) -> None:
    """w• and the Helmholtz problem's right side, eliminated from the ground up."""
    eliminated = broadcast(0.0)
    for i in range(len(levels) - 1, 0, -1):
        c = levels[i]
        w_known = start[i, VERTICAL] + c.w_from_t * guess[i, TEMPERATURE]
        w_known = w_known + c.w_from_above * guess[i - 1, PRESSURE] + c.w_from_below * guess[i, PRESSURE]
        lift = c.lift_above * work[i - 1, PRESSURE] + c.lift_below * work[i, PRESSURE]
        eliminated = eliminate(factors, i, w_known + (lift + c.buoyancy * work[i, TEMPERATURE]), eliminated)
        work[i, ELIMINATED] = eliminated


@inlined
def _substitute(levels: Array, k2: Lanes, factors: Slab, work: Slab, target: Target) -> None:
    """From the top down: w, then q, D and T."""
    w = q_above = broadcast(0.0)
    for l in range(len(levels)):
        c = levels[l]
        w_bottom = substitute(factors, l + 1, work[l + 1, ELIMINATED], w)
        q = work[l, PRESSURE] + factors[l, SCREENING] * (
            c.q_from_top_star * w + c.q_from_bottom_star * w_bottom
        )
        finish(target, l, PRESSURE, q)
        finish(target, l, DIVERGENCE, work[l, DIVERGENCE] + c.force * k2 * q)
        if l > 0:  # the lid carries neither w nor T
            t = work[l, TEMPERATURE] - c.cooling * w + c.heating * (q_above + q)
            finish(target, l, VERTICAL, w)
            finish(target, l, TEMPERATURE, t)
        w, q_above = w_bottom, q
