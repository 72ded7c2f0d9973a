"""The instructions that a step is made of, and how each is carried out on one block of columns.

An instruction names slabs by their numbers. A slab holds one state of the block, (FIELDS, L + 1, WIDTH).
"""

from typing import Any

import numpy as np

from si_model.core.model.kernels.lanes import Slab, inlined, slab
from si_model.core.model.kernels.semi_lagrangian import fetch
from si_model.core.model.kernels.slabs import Target, add_up, change_variables, multiply
from si_model.core.model.kernels.stencil import add_excess
from si_model.core.model.kernels.tridiagonal import factorise
from si_model.core.model.kernels.wave_constants import IK, IK_GRADIENT, K2
from si_model.support.arrays import Array

# The first four slabs hold the time levels, or else two of them with their explicit terms.
NOW, PREVIOUS, TERMS_NOW, TERMS_PREVIOUS = range(4)
ZERO = 4  # a slab that stays zero
KEPT = 5  # the fraction of each unknown that the damping leaves
FIRST_FREE = 6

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
_NUMBERS = "keep gain asselin williams"
INSTRUCTION = np.dtype(
    [(name, np.int64) for name in _INTEGERS.split()] + [(name, float) for name in _NUMBERS.split()],
    align=True,
)
TERM = np.dtype([("slab", np.int64), ("weight", float)], align=True)


@inlined
def carry_out(
    solver: Any, terms: Any, sound: Any, damped: bool, do: Any, sums: Array, solving: Any, applying: Any,
    upstream: Array, slabs: Array, facts: Slab, work: Slab,
) -> None:  # fmt: skip
    """The instruction `do`.

    `solver`, `terms` and `sound` are the kernels' modules, and the code for one that is None is left out.
    `solving` holds the `tables.Tables` of each τ, and `applying` is a `terms_tables.Applying`. `upstream` has
    the block's Φ and Φt, `facts` its wavenumbers, and `work` is scratch.
    """
    sweeps, constants, bands = solving
    rows = slabs.shape[2]
    k2 = facts[0, K2]
    result = slab(slabs, do.result)
    source = slab(slabs, do.source)
    start = slab(slabs, do.start)
    guess = slab(slabs, do.guess)
    factors = slab(slabs, do.factors)
    kept = slab(slabs, KEPT)
    if do.operation == SUM:
        add_up(rows, result, slabs, sums, do.first, do.last)
    if damped and do.operation == DAMP:
        multiply(rows, result, kept, source)
    if solver is not None:
        levels = (sweeps[0][do.tables], sweeps[1][do.tables], sweeps[2][do.tables])
        if do.operation == FACTORISE:
            solver.prepare(levels, constants[do.tables, 0], bands[do.tables], k2, factors)
        elif do.operation == SOLVE:
            is_damped = damped and do.damped != 0
            now = slab(slabs, do.now)
            target = Target(start, result, do.keep, do.gain, is_damped, kept, now, do.asselin, do.williams)
            solver.solve(levels, constants[do.tables, 0], k2, factors, work, source, guess, target)
    if terms is not None:
        if do.operation == FETCH:
            fetch(applying.fetching, upstream, start, source, do.gain, guess, result)
        elif ACTUAL <= do.operation <= LIFTING:
            # The kernels know the true variables alone, so Lbar and V stand between K⁻¹ and K.
            has_change = do.operation != REFERENCE and len(applying.true) > 0
            if has_change:
                change_variables(applying.true, source, work)
                source = work
            which = do.operation - ACTUAL
            ik = facts[0, IK]
            gradient = ik if do.operation == LIFTING else facts[0, IK_GRADIENT]
            terms.apply(
                applying.levels[which], applying.constants[which, 0], k2, ik, gradient, source, result
            )
            if do.operation == ACTUAL:
                add_excess(applying.stencil, facts, source, result)
            if has_change:
                change_variables(applying.carried, result, result)
    if sound is not None:
        if do.operation == FACTORISE:
            factorise(bands[do.tables], k2, factors)
        elif do.operation == SHIFT:
            sound.shift(sweeps[0][0], do.gain * facts[0, IK], result)
        elif do.operation == SOUND:
            sound.step(
                sweeps[0][do.tables], constants[do.tables, 0], k2, factors, work, start,
                do.opens_stage != 0, do.opens_step != 0, source, guess, result,
            )  # fmt: skip
