"""One wave's growth over millions of steps, for a fraction of what its eigenvalues cost.

The model is linear. So once a short run has taken a basis of states forward, its result can be applied to any
state, and to itself: each squaring doubles the steps of a leap.
"""

import math

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.layout import DIVERGENCE
from si_model.column.states import Column
from si_model.model.initial import unit_energy
from si_model.model.slice import HISTORY_INTERVALS, Slice, trend

LEAPS = 64  # in a run
DECAYED = 1e-7  # what may be left of the modes that a basis leaves out
EMERGED = 40.0  # e-folds in a leap, after which the fastest mode is alone


def growth(case: Case, column: Column, index: int, steps: float) -> float:
    """Γ of a wavenumber over a run of at least `steps` from noise. NaN if leaping would gain nothing."""
    if case.scheme.step.is_plain_leapfrog and not column.damping:
        return math.nan
    random, scale = np.random.default_rng(case.run.seed), unit_energy(case, column).T
    scale[DIVERGENCE] *= case.grid.wavenumbers[index]
    scale = np.array([scale, scale * case.scheme.step.uses_previous])
    size, slow = int(np.count_nonzero(scale)), 3 * column.size + 24
    if size < 1.5 * slow:
        length = 32
        leap, log_scale = _stepped(case, column, index, scale, np.eye(size), length)
    else:  # most schemes soon damp all but the slow modes, and a smaller basis holds those
        length = 256
        left = _stepped(case, column, index, scale, random.standard_normal((size, slow)), length)[0]
        basis, triangle = np.linalg.qr(left)
        if not np.abs(triangle[-8:]).max() <= DECAYED * np.abs(triangle).max():
            return math.nan
        moved, log_scale = _stepped(case, column, index, scale, basis, length)
        leap = basis.T @ moved
    while length * LEAPS < steps and abs(log_scale) < EMERGED:
        leap, log_size = _normalised(leap @ leap)
        length, log_scale = 2 * length, 2 * log_scale + log_size

    state, gains = random.standard_normal(len(leap)), []
    for _ in range(LEAPS):
        state = leap @ state
        gains.append(math.sqrt(state @ state) or 1e-300)
        state /= gains[-1]
    late = np.cumsum(np.log(gains))[LEAPS // 2 :]
    return math.exp(log_scale / length + trend(late, length))


def _stepped(
    case: Case, column: Column, index: int, scale: Array, states: Array, steps: int
) -> tuple[Array, float]:
    """Each column of `states` after `steps`, and ln of a factor that is taken out of them all.

    A column holds the unknowns whose `scale`, (2, FIELDS, L + 1), is not zero, in units of that.
    """
    count, used = states.shape[1], scale > 0
    model = Slice(case, column, threads=1, steps=steps * HISTORY_INTERVALS, only=[index] * count)
    lanes = np.moveaxis(model.state, 0, -2)
    padded = np.pad(states * scale[used, None], [(0, 0), (0, model.exponents.size - count)])
    lanes[used] = padded.reshape(-1, *lanes.shape[-2:])
    model.advance(steps)
    exponents = model.exponents[:count]
    stepped = lanes[used].reshape(len(states), -1)[:, :count] / scale[used, None]
    stepped, log_size = _normalised(stepped * np.exp2(exponents - exponents.max()))
    return stepped, log_size + float(exponents.max()) * math.log(2)


def _normalised(matrix: Array) -> tuple[Array, float]:
    """In place, and with no entries so small that their products would be slow."""
    size = float(np.linalg.norm(matrix)) or 1e-300
    matrix *= 1 / size
    matrix += 1e-100
    return matrix, math.log(size)
