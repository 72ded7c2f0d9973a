"""One implicit solve of the hydrostatic system, with the same contract as `mass_kernel`.

The Helmholtz unknown is C = Σ Δπ* D, summed from the top down to each interface. A layer's T depends on C at
its two interfaces and at the ground, and the difference of two layers' D rows undoes the sum in G. That
leaves a tridiagonal matrix with one full column, whatever the layers and the reference profile.

C is known at the top, so the factors' rows count from the ground: the interface below layer l is L − 1 − l.
"""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined
from si_model.core.model.kernels.slabs import Target, finish
from si_model.core.model.kernels.tridiagonal import SPARE, eliminate, factorise, substitute
from si_model.support.arrays import Array

# The work slab holds T• and q• in their own fields, and in another:
ELIMINATED = VERTICAL  # the eliminated right side of the Helmholtz problem


@inlined
def prepare(levels: Any, constants: Any, bands: Array, k2: Lanes, factors: Slab) -> None:
    """The full column is eliminated like a right side."""
    factorise(bands, k2, factors)
    rows, eliminated = levels[1], broadcast(0.0)
    for l in range(len(rows)):
        i = len(rows) - 1 - l
        eliminated = eliminate(factors, i, k2 * rows[l].full_column, eliminated)
        factors[i, SPARE] = eliminated


@inlined
def solve(
    levels: Any, constants: Any, k2: Lanes, factors: Slab, work: Slab, start: Slab, guess: Slab,
    target: Target
) -> None:  # fmt: skip
    _eliminate(levels[0], levels[1], constants, k2, factors, work, start, guess)
    _substitute(levels[2], constants, factors, work, target)


@inlined
def _eliminate(
    heating: Array, forces: Array, constants: Any, k2: Lanes, factors: Slab, work: Slab, start: Slab,
    guess: Slab
) -> None:  # fmt: skip
    """From the top down: T•, and each interface's equation once the layer below it is reached."""
    ground = len(heating)
    total = total_star = above = above_star = from_above = eliminated = broadcast(0.0)
    for l in range(ground):
        total += heating[l].thickness * guess[l, DIVERGENCE]
        total_star += heating[l].thickness_star * guess[l, DIVERGENCE]
    q = guess[ground, PRESSURE]
    q_known = start[ground, PRESSURE] - constants.n * total + constants.n_star * total_star
    work[ground, PRESSURE] = q_known
    for l in range(ground):
        c, f, divergence, t = heating[l], forces[l], guess[l, DIVERGENCE], guess[l, TEMPERATURE]
        t_known = start[l, TEMPERATURE] + c.t_from_divergence * divergence + c.t_from_total * total
        t_known = t_known + c.t_from_total_star * total_star + c.t_from_above * above
        t_known += c.t_from_above_star * above_star
        work[l, TEMPERATURE] = t_known
        above += c.thickness * divergence
        above_star += c.thickness_star * divergence
        if l > 0:
            from_below = k2 * (f.upper_t * t + f.upper_t_known * t_known) - start[l, DIVERGENCE]
            eliminated = eliminate(factors, ground - l, from_above + from_below, eliminated)
            work[ground - l, ELIMINATED] = eliminated
        force = f.lower_t * t + f.lower_t_known * t_known + f.lower_q * q + f.lower_q_known * q_known
        from_above = start[l, DIVERGENCE] + k2 * force
    work[0, ELIMINATED] = eliminate(factors, 0, from_above, eliminated)


@inlined
def _substitute(levels: Array, constants: Any, factors: Slab, work: Slab, target: Target) -> None:
    """From the ground up: C, then D and T."""
    ground = len(levels)
    total = bottom = work[0, ELIMINATED] / (1.0 + factors[0, SPARE])
    for l in range(ground - 1, -1, -1):
        c, i, top = levels[l], ground - l, broadcast(0.0)
        if l > 0:
            top = substitute(factors, i, work[i, ELIMINATED] - total * factors[i, SPARE], bottom)
        t = work[l, TEMPERATURE] + c.t_from_total * total + c.t_from_bottom * bottom + c.t_from_top * top
        finish(target, l, DIVERGENCE, c.per_thickness * (bottom - top))
        finish(target, l, TEMPERATURE, t)
        bottom = top
    finish(target, ground, PRESSURE, work[ground, PRESSURE] - constants.n_star * total)
