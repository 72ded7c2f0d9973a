"""The compiled loop over flat ground, which takes blocks of columns through many steps of a program."""

import functools
import math
from types import ModuleType
from typing import Any

from si_model.core.model.kernels.compiling import Loop
from si_model.core.model.kernels.lanes import WIDTH, Lanes, broadcast, inlined, slab
from si_model.core.model.kernels.operations import KEPT, carry_out
from si_model.core.model.kernels.slabs import damping_factors, energy, scale
from si_model.core.model.kernels.wave_constants import DIFFUSED, K2
from si_model.support.arrays import Array

WORK, EXCHANGE = range(2)  # each thread's scratch slabs
SOLVES_PER_CHECK = 16  # between checks a state may grow by 1e120 without overflow
LARGEST_EXPONENT = 100  # an amplitude past 2^±100 is brought back to 1


@inlined
def sample_of(number: int, stride: int, history: Array) -> int:
    """The row of the history in which this step is noted, or −1."""
    return number // stride if number % stride == 0 and number // stride < len(history) else -1


@inlined
def rescaling(power: float) -> int:
    """The power of two to take out of an amplitude of 2^power. That is exact, so it leaves no trace."""
    return int(power) if LARGEST_EXPONENT < abs(power) < math.inf else 0


@inlined
def _measure(
    weights: Array, k2: Lanes, slabs: Array, now: int, kept: int, scratch: Array,
    exponents: Array, history: Array, sample: int, block: int, parts: int,
) -> None:  # fmt: skip
    """Note each wave's log-amplitude in `history[sample]`, if there is one, and keep it in range.

    A wave has `parts` neighbouring lanes: two if its amplitude is complex.
    """
    exchange = slab(scratch, EXCHANGE)
    exchange[0, 0] = energy(weights, k2, slab(slabs, now))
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
    for n in range(kept if rescale else 0):
        scale(len(weights), slab(slabs, n), exchange[0, 0], slab(slabs, n))


@functools.cache
def compiled_loop(
    solver: ModuleType | None, terms: ModuleType | None, sound: ModuleType | None, damped: bool
) -> Loop:
    """The loop around one kernel's solve or sound step and, unless it is fused, one kernel of `terms`.

    Without `damped` it has no trace of damping or Williams's filter.
    """

    def advance(
        program: Any, solving: Any, applying: Any, weights: Array, rates: Array, state: Array, waves: Array,
        exponents: Array, history: Array, stride: int, upstream: Array, parts: int, slabs: Array,
        scratch: Array, blocks: tuple[int, int], steps: tuple[int, int],
    ) -> None:  # fmt: skip
        """Take the range `blocks` from step number `steps[0]` to `steps[1]`.

        A block is copied into `slabs`, and stays in the core's cache for all its steps.
        """
        instructions, sums, setup, kept, solves = program
        levels = len(instructions)
        rows = len(weights)
        check = max(1, SOLVES_PER_CHECK // solves)
        work = slab(scratch, WORK)
        for block in range(blocks[0], blocks[1]):
            facts = slab(waves, block)
            factors = upstream[2 * block : 2 * block + 2]
            turn = 0  # see `Program.arrays`
            if damped:
                damping_factors(rates, facts[0, DIFFUSED], slab(slabs, KEPT))
            for level in range(levels):
                scale(rows, slab(slabs, level), broadcast(1.0), slab(state, levels * block + level))
            for number in range(steps[0], steps[1] + 1):
                for n in range(setup, instructions.shape[1]) if number > steps[0] else range(setup):
                    carry_out(
                        solver, terms, sound, damped, instructions[turn, n], sums[turn], solving, applying,
                        factors, slabs, facts, work,
                    )  # fmt: skip
                if number > steps[0]:
                    turn = turn + 1 if turn + 1 < levels else 0
                elif number > 0:
                    continue  # measured by the call that reached it
                sample = sample_of(number, stride, history)
                if sample >= 0 or number % check == 0:
                    now = instructions[turn, 0].now
                    _measure(
                        weights, facts[0, K2], slabs, now, kept, scratch, exponents, history, sample, block,
                        parts,
                    )  # fmt: skip
            for level in range(levels):
                held = slab(slabs, (level - turn) % levels)
                scale(rows, slab(state, levels * block + level), broadcast(1.0), held)

    return Loop(advance, solver, terms, sound, "damped" if damped else None)
