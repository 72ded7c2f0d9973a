"""The one general time step, and the compiled loop that takes blocks of columns through many of them.

With Y = (τ+ X⁺ + τ− Xs)/s, every solve of `schemes` reads (I − τ+ L*) Y = Xs + τ+ E Xm, where a further
solve takes the last Y as its Xm. So a kernel needs one operation, and X⁺ = Xs + (s/τ+)(Y − Xs).
"""

import functools
import math
from types import ModuleType
from typing import Any

from si_model.arrays import Array
from si_model.model.kernels.compiling import Loop, fingerprint
from si_model.model.kernels.lanes import WIDTH, Lanes, Slab, broadcast, inlined, slab
from si_model.model.kernels.slabs import Target, combine, damping_factors, energy, scale
from si_model.schemes.coefficients import Step

# One thread's scratch slabs. A block is copied in, and stays in the core's cache for all its steps.
NOW, PREVIOUS, START, GUESS, WORK, FACTORS, KEPT, EXCHANGE = range(8)
SCRATCH_SLABS = 8
K2, DIFFUSED = range(2)  # of each lane's wave: k², and its share of the shortest wave's diffusion

SOLVES_PER_CHECK = 16  # between checks a state may grow by 1e120 without overflow
LARGEST_EXPONENT = 100  # an amplitude past 2^±100 is brought back to 1


@inlined
def target_of(
    step: Step, last: bool, damped: bool, start: Slab, mean: Slab, now: Slab, previous: Slab, kept: Slab
) -> Target:  # fmt: skip
    """A step's last solve writes X⁺ over X⁻ and filters X⁰. The others leave their Y in `mean`."""
    if last:
        return Target(
            start, previous, step.span / step.tau_plus, damped, kept, now, step.asselin, step.williams
        )
    return Target(start, mean, 1.0, False, kept, now, 0.0, 1.0)


@inlined
def rescaling(power: float) -> int:
    """The power of two to take out of an amplitude of 2^power. That is exact, so it leaves no trace."""
    return int(power) if LARGEST_EXPONENT < abs(power) < math.inf else 0


@inlined
def _measure(
    weights: Array, k2: Lanes, now: Slab, previous: Slab, scratch: Array,
    exponents: Array, history: Array, sample: int, block: int, parts: int,
) -> None:  # fmt: skip
    """Note each wave's log-amplitude in `history[sample]`, if there is one, and keep it in range.

    A wave has `parts` neighbouring lanes: two if its amplitude is complex.
    """
    exchange = slab(scratch, EXCHANGE)
    exchange[0, 0] = energy(weights, k2, now)
    rescale = False
    for lane in range(0, WIDTH, parts):
        wave, last = (block * WIDTH + lane) // parts, lane + parts - 1
        power = 0.5 * math.log2(scratch[EXCHANGE, 0, 0, lane] + (parts - 1) * scratch[EXCHANGE, 0, 0, last])
        if sample >= 0:
            history[sample, wave] = (power + exponents[wave]) * math.log(2.0)
        factor, shift = 1.0, rescaling(power)
        if shift != 0:
            factor, rescale = math.ldexp(1.0, -shift), True
            exponents[wave] += shift
        scratch[EXCHANGE, 0, 0, lane] = scratch[EXCHANGE, 0, 0, last] = factor
    if rescale:
        scale(len(weights), now, exchange[0, 0], now)
        scale(len(weights), previous, exchange[0, 0], previous)


@functools.cache
def compiled_loop(kernel: ModuleType, damped: bool) -> Loop:
    """The loop around one kernel's `solve`.

    Without `damped` it has no trace of damping or Williams's filter.
    """
    source = fingerprint()

    def advance(
        levels: Any, constants: Any, bands: Array, weights: Array, step: Step, rates: Array,
        state: Array, waves: Array, parts: int, exponents: Array, history: Array, stride: int,
        scratch: Array, blocks: tuple[int, int], steps: tuple[int, int],
    ) -> None:  # fmt: skip
        """Take the range `blocks` from step number `steps[0]` to `steps[1]`."""
        _ = source
        rows, check = len(weights), max(1, SOLVES_PER_CHECK // step.solves)
        factors, work, kept = slab(scratch, FACTORS), slab(scratch, WORK), slab(scratch, KEPT)
        for block in range(blocks[0], blocks[1]):
            k2 = slab(waves, block)[0, K2]
            kernel.prepare(levels, constants[0], bands, k2, factors)
            if damped:
                damping_factors(rates, slab(waves, block)[0, DIFFUSED], kept)
            now, previous = slab(scratch, NOW), slab(scratch, PREVIOUS)
            scale(rows, now, broadcast(1.0), slab(state, 2 * block))
            scale(rows, previous, broadcast(1.0), slab(state, 2 * block + 1))

            for number in range(steps[0], steps[1] + 1):
                if number > steps[0]:
                    start = combine(rows, step.start, now, previous, slab(scratch, START))
                    mean = slab(scratch, GUESS) if step.start[1] else previous  # reuse a slab if it is free
                    guess = combine(rows, step.explicit, now, previous, mean)
                    for remaining in range(step.solves - 1, -1, -1):
                        target = target_of(step, remaining == 0, damped, start, mean, now, previous, kept)
                        kernel.solve(levels, constants[0], k2, factors, work, start, guess, target)
                        guess = mean
                    now, previous = previous, now
                elif number > 0:
                    continue  # measured by the call that reached it
                sample = number // stride if number % stride == 0 else -1
                if sample >= 0 or number % check == 0:
                    _measure(weights, k2, now, previous, scratch, exponents, history, sample, block, parts)

            scale(rows, slab(state, 2 * block), broadcast(1.0), now)
            scale(rows, slab(state, 2 * block + 1), broadcast(1.0), previous)

    return Loop(advance, kernel.__name__.rpartition(".")[2] + "_damped" * damped)
