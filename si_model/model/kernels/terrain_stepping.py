"""The compiled loop over terrain, where every solve needs all the waves.

Lbar Xm comes from the grid, and joins Xs as a known term. The flat kernel then solves with no Lbar of its
own, and finishes the step as it does over flat ground. Threads share out the levels for the first part and
the waves for the second.
"""

import functools
import math
from types import ModuleType
from typing import Any

from numba import njit

from si_model.arrays import Array
from si_model.column.layout import DIVERGENCE, FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.model.kernels import mass_kernel, terrain_kernel
from si_model.model.kernels.barrier import meet
from si_model.model.kernels.compiling import Loop, fingerprint
from si_model.model.kernels.lanes import WIDTH, broadcast, inlined, slab, swapped
from si_model.model.kernels.slabs import combine, damping_factors, energy, scale
from si_model.model.kernels.stepping import DIFFUSED, K2, SOLVES_PER_CHECK, rescaling, target_of
from si_model.schemes.coefficients import Step

# The mean has no imaginary part and no D, so the mean wind is held as the imaginary part of its D.
# More is known of each lane: the factors from D to u and back after a swap, 1 if it holds a wave, its norm's
# k².
TO_WIND, FROM_WIND, HOLDS, NORM_K2 = range(2, 6)
LANE_FACTS = 6
MEAN, FORCED, FACTORS, KEPT = range(4)  # each block's slabs, beside its two time levels
START, GUESS, WORK, EXCHANGE = range(4)  # each thread's


@inlined
def _gather(
    source: Array, stride: int, places: tuple[int, int], weights: tuple[float, float], lanes: Array,
    waves: Array, first: int, last: int,
) -> None:  # fmt: skip
    """Rows of waves for these levels, from a weighted sum of two of each block's `stride` slabs."""
    for block in range(len(lanes)):
        one, two = slab(source, stride * block + places[0]), slab(source, stride * block + places[1])
        to_wind = slab(lanes, block)[0, TO_WIND]
        for l in range(first, last):
            row = slab(waves, l - first)
            for field in (VERTICAL, TEMPERATURE, PRESSURE):
                row[block, field] = weights[0] * one[l, field] + weights[1] * two[l, field]
            divergence = weights[0] * one[l, DIVERGENCE] + weights[1] * two[l, DIVERGENCE]
            row[block, terrain_kernel.DIVERGENCE] = divergence
            row[block, terrain_kernel.WIND] = to_wind * swapped(divergence)


@inlined
def _scatter(waves: Array, tau: float, lanes: Array, held: Array, first: int, last: int) -> None:
    """τ times the tendencies, cut back to the waves that the slice holds."""
    for block in range(len(lanes)):
        forced, facts = slab(held, 4 * block + FORCED), slab(lanes, block)
        from_wind, holds = tau * facts[0, FROM_WIND], tau * facts[0, HOLDS]
        for l in range(first, last):
            row = slab(waves, l - first)
            forced[l, DIVERGENCE] = from_wind * swapped(row[block, terrain_kernel.WIND])
            for field in (VERTICAL, TEMPERATURE, PRESSURE):
                forced[l, field] = holds * row[block, field]


@inlined
def _measure(
    weights: Array, lanes: Array, state: Array, now: int, scratch: Array, exponents: Array, history: Array,
    sample: int,
) -> None:  # fmt: skip
    """As over flat ground, but the waves share one scale."""
    total = 0.0
    for block in range(len(lanes)):
        slab(scratch, EXCHANGE)[0, 0] = energy(
            weights, slab(lanes, block)[0, NORM_K2], slab(state, 2 * block + now)
        )
        for pair in range(WIDTH // 2):
            square = scratch[EXCHANGE, 0, 0, 2 * pair] + scratch[EXCHANGE, 0, 0, 2 * pair + 1]
            total += square
            if sample >= 0:
                power = 0.5 * math.log2(square + 1e-300)
                history[sample, block * WIDTH // 2 + pair] = (power + exponents[0]) * math.log(2.0)
    shift = rescaling(0.5 * math.log2(total))
    if shift != 0:
        for index in range(len(state)):
            scale(len(weights), slab(state, index), broadcast(math.ldexp(1.0, -shift)), slab(state, index))
        for wave in range(len(exponents)):
            exponents[wave] += shift


@njit
def _rows(array: Array, first: int, last: int) -> Array:
    """These levels as the transforms take them."""
    return array[first:last].reshape((last - first) * array.shape[1], array.shape[2] * WIDTH)


@functools.cache
def compiled_loop(transforms: ModuleType) -> Loop:
    source = fingerprint()

    def advance(
        levels: Any, constants: Any, bands: Array, weights: Array, step: Step, rates: Array,
        state: Array, lanes: Array, exponents: Array, history: Array, stride: int,
        tables: Any, plan: Any, edges: Array, shared: Any, own: Any, counter: Array,
        team: tuple[int, int], steps: tuple[int, int],
    ) -> None:  # fmt: skip
        """Thread `team[0]` of `team[1]` does its share. Each step swaps the places of the time levels.

        `edges` bound the ranges of levels. The last range also transforms q's row.
        """
        _ = source
        held, fields, tendencies, totals = shared
        scratch, waves_in, waves_out, running, potential, gradient, spectra = own
        (thread, threads), rows, ranges = team, len(weights), len(edges) - 1
        parts = range(ranges * thread // threads, ranges * (thread + 1) // threads)
        blocks = range(len(lanes) * thread // threads, len(lanes) * (thread + 1) // threads)
        for block in blocks:
            facts, kept = slab(lanes, block), slab(held, 4 * block + KEPT)
            mass_kernel.prepare(levels, constants[0], bands, facts[0, K2], slab(held, 4 * block + FACTORS))
            damping_factors(rates, facts[0, DIFFUSED], kept)
            for l in range(rows):  # the mean wind drives nothing through L*
                for field in (VERTICAL, TEMPERATURE, PRESSURE):
                    kept[l, field] *= facts[0, HOLDS]

        newest = 0
        for number in range(steps[0], steps[1] + 1):
            for solve in range(step.solves if number > steps[0] else 0):
                for part in parts:
                    first, last = edges[part], edges[part + 1]
                    end = last + (part == ranges - 1)
                    if solve == 0:
                        _gather(state, 2, (newest, 1 - newest), step.explicit, lanes, waves_in, first, end)
                    else:
                        _gather(held, 4, (MEAN, MEAN), (1.0, 0.0), lanes, waves_in, first, end)
                    transforms.to_points(
                        plan, _rows(waves_in, 0, end - first), _rows(fields, first + 1, end + 1)
                    )
                    terrain_kernel.add_up(tables[0], fields, totals, part, first, last)
                meet(counter, threads)
                for part in parts:
                    first, last = edges[part], edges[part + 1]
                    terrain_kernel.thermodynamics(
                        tables[1],
                        tables[3],
                        fields,
                        totals,
                        running,
                        tendencies,
                        potential,
                        part,
                        first,
                        last,
                    )
                    count = last - first
                    transforms.gradient(
                        plan, _rows(potential, 0, count), _rows(gradient, 0, count), _rows(spectra, 0, count)
                    )
                    terrain_kernel.acceleration(tables[3], gradient, tendencies, first, last)
                meet(counter, threads)
                for part in parts:
                    first, last = edges[part], edges[part + 1]
                    end = last + (part == ranges - 1)
                    terrain_kernel.vertical(tables[2], fields, tendencies, first, last)
                    transforms.to_waves(
                        plan, _rows(tendencies, first + 1, end + 1), _rows(waves_out, 0, end - first)
                    )
                    _scatter(waves_out, step.tau_plus, lanes, held, first, end)
                meet(counter, threads)
                for block in blocks:
                    now, previous = slab(state, 2 * block + newest), slab(state, 2 * block + 1 - newest)
                    mean, forced = slab(held, 4 * block + MEAN), slab(held, 4 * block + FORCED)
                    start = combine(rows, step.start, now, previous, slab(scratch, START))
                    guess = (
                        mean if solve else combine(rows, step.explicit, now, previous, slab(scratch, GUESS))
                    )
                    for field in range(FIELDS):
                        for l in range(rows):
                            forced[l, field] += start[l, field]
                    kept, factors = slab(held, 4 * block + KEPT), slab(held, 4 * block + FACTORS)
                    target = target_of(step, solve == step.solves - 1, True, start, mean, now, previous, kept)
                    k2 = slab(lanes, block)[0, K2]
                    mass_kernel.solve(
                        levels, constants[0], k2, factors, slab(scratch, WORK), forced, guess, target
                    )
                meet(counter, threads)
            if number > steps[0]:
                newest = 1 - newest
            elif number > 0:
                continue  # measured by the call that reached it
            sample = number // stride if number % stride == 0 else -1
            if sample >= 0 or number % max(1, SOLVES_PER_CHECK // step.solves) == 0:
                if thread == 0:
                    _measure(weights, lanes, state, newest, scratch, exponents, history, sample)
                meet(counter, threads)

    return Loop(advance, f"terrain_{transforms.__name__.rpartition('.')[2]}")
