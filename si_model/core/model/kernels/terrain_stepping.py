"""The compiled loop over terrain, where Lbar needs all the waves.

The threads divide the levels to evaluate Lbar on the grid, and the waves for the program's other operations,
which are those of flat ground. Each block of waves has its slabs in `held`, and its facts in `lanes`.
"""

import functools
import math
from types import ModuleType
from typing import Any, NamedTuple

from numba import njit

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels import mass_terms, terrain_kernel, transforms
from si_model.core.model.kernels.barrier import meet
from si_model.core.model.kernels.compiling import Loop
from si_model.core.model.kernels.lanes import WIDTH, broadcast, inlined, slab, swapped
from si_model.core.model.kernels.operations import ACTUAL, KEPT, carry_out
from si_model.core.model.kernels.slabs import damping_factors, energy, scale
from si_model.core.model.kernels.stepping import EXCHANGE, SOLVES_PER_CHECK, WORK, rescaling, sample_of
from si_model.core.model.kernels.terrain_tables import TerrainTables
from si_model.core.model.kernels.wave_constants import DIFFUSED, FACTS, IK
from si_model.support.arrays import Array

# The mean has no imaginary part and no D, so the mean wind is held as the imaginary part of its D.
# More is known of each lane: the factor from D to u after a swap, 1 if it holds a wave, and its norm's k².
TO_WIND, HOLDS, NORM_K2, LANE_FACTS = range(FACTS, FACTS + 4)


class Grid(NamedTuple):
    """What all the threads share to evaluate Lbar. `terrain_kernel` has the layout of the arrays."""

    tables: TerrainTables
    plan: Any  # of the transforms
    edges: Array  # the first level of each range of levels, and then L
    fields: Array
    tendencies: Array
    totals: Array  # each range's own vertical sums


class Own(NamedTuple):
    """One thread's scratch arrays. All but the first have a row for each level of a range."""

    scratch: Array
    waves_in: Array
    waves_out: Array
    running: Array  # the vertical sums
    potential: Array  # Ψ
    gradient: Array  # ∇Ψ
    spectra: Array  # of Ψ


@inlined
def _gather(held: Array, source: int, lanes: Array, waves: Array, first: int, last: int) -> None:
    """Rows of waves for these levels, from one of each block's slabs."""
    for block in range(len(lanes)):
        x, to_wind = slab(held[block], source), slab(lanes, block)[0, TO_WIND]
        for l in range(first, last):
            row = slab(waves, l - first)
            for field in (VERTICAL, TEMPERATURE, PRESSURE):
                row[block, field] = x[l, field]
            row[block, terrain_kernel.DIVERGENCE] = x[l, DIVERGENCE]
            row[block, terrain_kernel.WIND] = to_wind * swapped(x[l, DIVERGENCE])


@inlined
def _scatter(waves: Array, lanes: Array, held: Array, result: int, first: int, last: int) -> None:
    """The tendencies, cut back to the waves that the slice holds."""
    for block in range(len(lanes)):
        rates, facts = slab(held[block], result), slab(lanes, block)
        for l in range(first, last):
            row = slab(waves, l - first)
            rates[l, DIVERGENCE] = facts[0, IK] * swapped(row[block, terrain_kernel.WIND])
            for field in (VERTICAL, TEMPERATURE, PRESSURE):
                rates[l, field] = facts[0, HOLDS] * row[block, field]


@inlined
def _measure(
    weights: Array, lanes: Array, held: Array, levels: int, now: int, scratch: Array, exponents: Array,
    history: Array, sample: int,
) -> None:  # fmt: skip
    """As over flat ground, but the waves share one scale."""
    total = 0.0
    for block in range(len(lanes)):
        slab(scratch, EXCHANGE)[0, 0] = energy(
            weights, slab(lanes, block)[0, NORM_K2], slab(held[block], now)
        )
        for pair in range(WIDTH // 2):
            square = scratch[EXCHANGE, 0, 0, 2 * pair] + scratch[EXCHANGE, 0, 0, 2 * pair + 1]
            total += square
            if sample >= 0:
                power = 0.5 * math.log2(square + 1e-300)
                history[sample, block * WIDTH // 2 + pair] = (power + exponents[0]) * math.log(2.0)
    shift = rescaling(0.5 * math.log2(total))
    if shift != 0:
        for block in range(len(lanes)):
            for level in range(levels):
                x = slab(held[block], level)
                scale(len(weights), x, broadcast(math.ldexp(1.0, -shift)), x)
        for wave in range(len(exponents)):
            exponents[wave] += shift


@njit
def _rows(array: Array, first: int, last: int) -> Array:
    """These levels as the transforms take them."""
    return array[first:last].reshape((last - first) * array.shape[1], array.shape[2] * WIDTH)


@njit(error_model="numpy")
def _actual(
    grid: Grid, own: Own, lanes: Array, held: Array, source: int, result: int, counter: Array,
    team: tuple[int, int],
) -> None:  # fmt: skip
    """Lbar, from the slab `source` of each block to its slab `result`, for one thread's ranges of levels.

    The threads meet between three passes: to the grid, the tendencies that need whole columns, and that of d
    with the way back to the waves. The lowest range also transforms the row of q.
    """
    tables, plan, edges, fields, tendencies, totals = grid
    _, waves_in, waves_out, running, potential, gradient, spectra = own
    thread, threads = team
    ranges = len(edges) - 1
    parts = range(ranges * thread // threads, ranges * (thread + 1) // threads)
    meet(counter, threads)
    for part in parts:
        first, last = edges[part], edges[part + 1]
        end = last + 1 if part == ranges - 1 else last
        _gather(held, source, lanes, waves_in, first, end)
        transforms.to_points(plan, _rows(waves_in, 0, end - first), _rows(fields, first + 1, end + 1))
        terrain_kernel.add_up(tables.sums, fields, totals, part, first, last)
    meet(counter, threads)
    for part in parts:
        first, last = edges[part], edges[part + 1]
        terrain_kernel.thermodynamics(
            tables.thermodynamics,
            tables.ground,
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
        terrain_kernel.acceleration(tables.ground, gradient, tendencies, first, last)
    meet(counter, threads)
    for part in parts:
        first, last = edges[part], edges[part + 1]
        end = last + 1 if part == ranges - 1 else last
        terrain_kernel.vertical(tables.vertical, fields, tendencies, first, last)
        transforms.to_waves(plan, _rows(tendencies, first + 1, end + 1), _rows(waves_out, 0, end - first))
        _scatter(waves_out, lanes, held, result, first, end)
    meet(counter, threads)


@functools.cache
def compiled_loop(solver: ModuleType) -> Loop:
    def advance(
        program: Any, solving: Any, applying: Any, weights: Array, rates: Array, state: Array, lanes: Array,
        exponents: Array, history: Array, stride: int, held: Array, grid: Any, own: Any, counter: Array,
        team: tuple[int, int], steps: tuple[int, int],
    ) -> None:  # fmt: skip
        """Thread `team[0]` of `team[1]` does its part. `held` has each block's slabs."""
        instructions, sums, setup, _, solves = program
        thread, threads = team
        levels = len(instructions)
        rows = len(weights)
        turn = 0  # see `Program.arrays`
        blocks = range(len(lanes) * thread // threads, len(lanes) * (thread + 1) // threads)
        work = slab(own.scratch, WORK)
        for block in blocks:
            facts, kept = slab(lanes, block), slab(held[block], KEPT)
            damping_factors(rates, facts[0, DIFFUSED], kept)
            for l in range(rows):  # the mean wind drives nothing through L*
                for field in (VERTICAL, TEMPERATURE, PRESSURE):
                    kept[l, field] *= facts[0, HOLDS]
            for level in range(levels):
                scale(rows, slab(held[block], level), broadcast(1.0), slab(state, levels * block + level))

        for number in range(steps[0], steps[1] + 1):
            # The first time round is no step: it only carries out the program's set-up.
            first, end = (setup, instructions.shape[1]) if number > steps[0] else (0, setup)
            while first < end:  # Lbar on the whole slice, and then the instructions up to the next Lbar
                if instructions[turn, first].operation == ACTUAL:
                    do = instructions[turn, first]
                    _actual(grid, own, lanes, held, do.source, do.result, counter, team)
                    first += 1
                last = first
                while last < end and instructions[turn, last].operation != ACTUAL:
                    last += 1
                for block in blocks:  # each does all that it can while it is in the cache
                    for n in range(first, last):
                        carry_out(
                            solver, mass_terms, None, True, instructions[turn, n], sums[turn], solving,
                            applying, state, held[block], slab(lanes, block), work,
                        )  # fmt: skip
                first = last
            if number > steps[0]:
                turn = (turn + 1) % levels
            elif number > 0:
                continue  # measured by the call that reached it
            sample = sample_of(number, stride, history)
            if sample >= 0 or number % max(1, SOLVES_PER_CHECK // solves) == 0:
                meet(counter, threads)
                if thread == 0:
                    now = instructions[turn, 0].now
                    _measure(weights, lanes, held, levels, now, own.scratch, exponents, history, sample)
                meet(counter, threads)

        for block in blocks:
            for level in range(levels):
                x = slab(held[block], (level - turn) % levels)
                scale(rows, slab(state, levels * block + level), broadcast(1.0), x)

    return Loop(advance, solver, "terrain")
