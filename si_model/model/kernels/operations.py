"""The operations that a step is made of, on one block of columns. `model.program` lists them."""

from typing import Any

import numpy as np

from si_model.arrays import Array
from si_model.model.kernels.fetching import fetch
from si_model.model.kernels.lanes import Slab, inlined, slab
from si_model.model.kernels.slabs import Target, add_up, multiply

# A block's slabs. The first two pairs change places after each step.
NOW, PREVIOUS, TERMS_NOW, TERMS_PREVIOUS, ZERO, KEPT, FIRST_FREE = range(7)
# Of each lane's wave: k², its share of the shortest wave's diffusion, and ∓k, which makes ik of a swap.
K2, DIFFUSED, IK = range(3)

SUM = 0  # result = Σ weight · slab, over the terms from `first` to `last`
FACTORISE = 1  # the Helmholtz problem of `tables`, into `factors`
SOLVE = 2  # (I − τ L*) Y = source + τ E guess; `slabs.Target` says what becomes of Y
ACTUAL, REFERENCE = 3, 4  # result = Lbar source, or L* source
FETCH = 5  # result = Φ start + Φt source + gain · guess
DAMP = 6  # result = what the damping leaves of source

_INTEGERS = "operation result source start guess now tables factors first last damped".split()
INSTRUCTION = np.dtype(
    [(name, np.int64) for name in _INTEGERS] + [(name, float) for name in ("gain", "asselin", "williams")],
    align=True,
)
TERM = np.dtype([("slab", np.int64), ("weight", float)], align=True)


@inlined
def carry_out(
    solver: Any, terms: Any, damped: bool, do: Any, sums: Array, solving: Any, applying: Any, upstream: Array,
    slabs: Array, facts: Slab, work: Slab,
) -> None:  # fmt: skip
    """One instruction.

    `solver` and `terms` are the kernels' modules; without `terms`, only fused steps compile.
    """
    (one, two, three), constants, bands = solving
    rows, k2 = slabs.shape[2], facts[0, K2]
    result, source = slab(slabs, do.result), slab(slabs, do.source)
    start, guess = slab(slabs, do.start), slab(slabs, do.guess)
    if do.operation == SOLVE or do.operation == FACTORISE:
        levels, factors = (one[do.tables], two[do.tables], three[do.tables]), slab(slabs, do.factors)
        if do.operation == FACTORISE:
            solver.prepare(levels, constants[do.tables, 0], bands[do.tables], k2, factors)
            return
        kept, now = slab(slabs, KEPT), slab(slabs, do.now)
        target = Target(start, result, do.gain, damped and do.damped != 0, kept, now, do.asselin, do.williams)
        if terms is not None and do.guess == ZERO:
            solver.invert(levels, constants[do.tables, 0], k2, factors, work, source, guess, target)
        else:
            solver.solve(levels, constants[do.tables, 0], k2, factors, work, source, guess, target)
    elif do.operation == SUM:
        add_up(rows, result, slabs, sums, do.first, do.last)
    elif terms is not None:
        if do.operation == DAMP:
            multiply(rows, result, slab(slabs, KEPT), source)
        elif do.operation == FETCH:
            fetch(applying[2], upstream, start, source, do.gain, guess, result)
        else:
            which = do.operation - ACTUAL
            terms.apply(applying[0][which], applying[1][which, 0], k2, facts[0, IK], source, result)
