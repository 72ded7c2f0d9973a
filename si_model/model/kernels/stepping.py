"""The one general time step, and the compiled loop that takes blocks of columns through many of them.

With Y = (τ+ X⁺ + τ− Xs)/s, every solve of `schemes` reads (I − τ+ L*) Y = Xs + τ+ E Xm, where a further
solve takes the last Y as its Xm. So a kernel needs one operation, and X⁺ = Xs + (s/τ+)(Y − Xs).
"""

import functools
import hashlib
import math
from pathlib import Path
from types import ModuleType
from typing import Any

from numba import njit

from si_model.arrays import Array
from si_model.case.schemes import Step
from si_model.model.kernels.lanes import WIDTH, Lanes, Slab, piece, slab, spread
from si_model.model.kernels.slabs import Target, combine, energy, scale
from si_model.model.kernels.tridiagonal import factorise

# One thread's scratch slabs. A block is copied in, and stays in the core's cache for all its steps.
NOW, PREVIOUS, START, GUESS, WORK, FACTORS, EXCHANGE = range(7)
SCRATCH_SLABS = 7

SOLVES_PER_CHECK = 16  # between checks a state may grow by 1e120 without overflow
LARGEST_EXPONENT = 100  # an amplitude past 2^±100 is brought back to 1


@piece
def _measure(
    weights: Array, k2: Lanes, now: Slab, previous: Slab, scratch: Array,
    exponents: Array, history: Array, sample: int, first: int,
) -> None:  # fmt: skip
    """Note each wavenumber's log-amplitude in `history[sample]`, if there is one, and keep it in range.

    Neighbouring lanes are the two parts of one complex amplitude. Rescaling is by a power of two, which
    is exact, so it leaves no trace in the numbers.
    """
    exchange = slab(scratch, EXCHANGE)
    exchange[0, 0] = energy(weights, k2, now)
    rescale = False
    for pair in range(WIDTH // 2):
        square = scratch[EXCHANGE, 0, 0, 2 * pair] + scratch[EXCHANGE, 0, 0, 2 * pair + 1]
        power = 0.5 * math.log2(square)
        if sample >= 0:
            history[sample, first + pair] = (power + exponents[first + pair]) * math.log(2.0)
        factor = 1.0
        if LARGEST_EXPONENT < abs(power) < math.inf:
            factor, rescale = math.ldexp(1.0, -int(power)), True
            exponents[first + pair] += int(power)
        scratch[EXCHANGE, 0, 0, 2 * pair] = scratch[EXCHANGE, 0, 0, 2 * pair + 1] = factor
    if rescale:
        scale(len(weights), now, exchange[0, 0], now)
        scale(len(weights), previous, exchange[0, 0], previous)


@functools.cache
def compiled_loop(kernel: ModuleType) -> Any:
    """The loop around one kernel's `solve`. Its first call compiles it, or reads it from the cache."""
    # numba's cache watches this file alone, but its key includes what a closure holds.
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parents[1] / "column" / "layout.py"]
    fingerprint = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()

    def advance(
        levels: Any, constants: Any, bands: Array, weights: Array, step: Step,
        state: Array, wavenumbers: Array, exponents: Array, history: Array, stride: int,
        scratch: Array, blocks: tuple[int, int], steps: tuple[int, int],
    ) -> None:  # fmt: skip
        """Take the range `blocks` from step number `steps[0]` to `steps[1]`."""
        _ = fingerprint
        rows, check = len(weights), max(1, SOLVES_PER_CHECK // step.solves)
        factors, work = slab(scratch, FACTORS), slab(scratch, WORK)
        for block in range(blocks[0], blocks[1]):
            k2 = slab(wavenumbers, block)[0, 0]
            factorise(bands, kernel.helmholtz_mix(constants[0], k2), factors)
            now, previous = slab(scratch, NOW), slab(scratch, PREVIOUS)
            scale(rows, now, spread(1.0), slab(state, 2 * block))
            scale(rows, previous, spread(1.0), slab(state, 2 * block + 1))

            for number in range(steps[0], steps[1] + 1):
                if number > steps[0]:
                    start = combine(rows, step.start, now, previous, slab(scratch, START))
                    mean = slab(scratch, GUESS) if step.start[1] else previous  # reuse a slab if it is free
                    guess = combine(rows, step.explicit, now, previous, mean)
                    last = Target(previous, step.span / step.implicit, now, step.asselin)
                    for remaining in range(step.solves - 1, -1, -1):
                        target = Target(mean, 1.0, now, 0.0) if remaining else last
                        kernel.solve(levels, constants[0], k2, factors, work, start, guess, target)
                        guess = mean
                    now, previous = previous, now
                elif number > 0:
                    continue  # measured by the call that reached it
                sample = number // stride if number % stride == 0 else -1
                if sample >= 0 or number % check == 0:
                    _measure(
                        weights, k2, now, previous, scratch, exponents, history, sample, block * WIDTH // 2
                    )

            scale(rows, slab(state, 2 * block), spread(1.0), now)
            scale(rows, slab(state, 2 * block + 1), spread(1.0), previous)

    advance.__qualname__ = f"advance_{kernel.__name__.rpartition('.')[2]}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(advance)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return njit(**options)(advance)
