"""The operations that a step is made of, on one block of columns. `model.program` lists them."""

from typing import Any

import numpy as np

from si_model.core.model.kernels.lanes import Slab, inlined, slab
from si_model.core.model.kernels.semi_lagrangian import fetch
from si_model.core.model.kernels.slabs import Target, add_up, multiply
from si_model.core.model.kernels.stencil import add_excess
from si_model.core.model.kernels.tridiagonal import factorise
from si_model.core.model.kernels.wave_constants import IK, IK_GRADIENT, K2
from si_model.support.arrays import Array

# A block's slabs. The first two pairs change places after each step.
NOW, PREVIOUS, TERMS_NOW, TERMS_PREVIOUS, ZERO, KEPT, FIRST_FREE = range(7)

SUM = 0  # result = Σ weight · slab, over the terms from `first` to `last`
FACTORISE = 1  # the tridiagonal problem of `tables`, into `factors`
SOLVE = 2  # (I − τ L*) Y = source + τ E guess; `slabs.Target` says what becomes of Y
ACTUAL = 3  # result = Lbar source
REFERENCE = 4  # result = L* source; in a split-explicit step, B source
LIFTING = 5  # result = V source, the vertical advection of the mean state
FETCH = 6  # result = Φ start + Φt source + gain · guess
DAMP = 7  # result = what the damping leaves of source
SHIFT = 8  # result = C result if gain is 1, or C⁻¹ result if it is −1
SOUND = 9  # result = a sound step from source, with the slow terms in guess and its memory in start

_INTEGERS = "operation result source start guess now tables factors first last damped opens_stage opens_step"
INSTRUCTION = np.dtype(
    [(name, np.int64) for name in _INTEGERS.split()]
    + [(name, float) for name in ("gain", "asselin", "williams")],
    align=True,
)
TERM = np.dtype([("slab", np.int64), ("weight", float)], align=True)


@inlined
def carry_out(
    solver: Any, terms: Any, sound: Any, damped: bool, do: Any, sums: Array, solving: Any, applying: Any,
    upstream: Array, slabs: Array, facts: Slab, work: Slab,
) -> None:  # fmt: skip
    """One instruction.

    `solver`, `terms` and `sound` are the kernels' modules. The operations of one that is None are left out of
    the compiled code.
    """
    (one, two, three), constants, bands = solving
    rows = slabs.shape[2]
    k2 = facts[0, K2]
    result = slab(slabs, do.result)
    source = slab(slabs, do.source)
    start = slab(slabs, do.start)
    guess = slab(slabs, do.guess)
    factors = slab(slabs, do.factors)
    if do.operation == SUM:
        add_up(rows, result, slabs, sums, do.first, do.last)

    if solver is not None:
        levels = (one[do.tables], two[do.tables], three[do.tables])
        if do.operation == FACTORISE:
            solver.prepare(levels, constants[do.tables, 0], bands[do.tables], k2, factors)
        elif do.operation == SOLVE:
            kept = slab(slabs, KEPT)
            now = slab(slabs, do.now)
            target = Target(
                start, result, do.gain, damped and do.damped != 0, kept, now, do.asselin, do.williams
            )
            if terms is not None and do.guess == ZERO:
                solver.invert(levels, constants[do.tables, 0], k2, factors, work, source, guess, target)
            else:
                solver.solve(levels, constants[do.tables, 0], k2, factors, work, source, guess, target)

    if terms is not None:
        if do.operation == DAMP:
            multiply(rows, result, slab(slabs, KEPT), source)
        elif do.operation == FETCH:
            fetch(applying[2], upstream, start, source, do.gain, guess, result)
        elif ACTUAL <= do.operation <= LIFTING:
            which = do.operation - ACTUAL
            gradient = facts[0, IK if do.operation == LIFTING else IK_GRADIENT]
            terms.apply(applying[0][which], applying[1][which, 0], k2, facts[0, IK], gradient, source, result)
            if do.operation == ACTUAL:
                add_excess(applying[3], facts, source, result)

    if sound is not None:
        if do.operation == FACTORISE:
            factorise(bands[do.tables], k2, factors)
        elif do.operation == SHIFT:
            sound.shift(one[0], do.gain * facts[0, IK], result)
        elif do.operation == SOUND:
            sound.step(
                one[do.tables], constants[do.tables, 0], k2, factors, work, start,
                do.opens_stage != 0, do.opens_step != 0, source, guess, result,
            )  # fmt: skip
