"""One wave's Γ from a power of its step, for a fraction of what all its eigenvalues cost.

Most schemes soon damp all but their slow modes. A few hundred steps of the model then take any state into a
small subspace, and the eigenvalues of a power of the step within it give the largest λ.
"""

import math

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.layout import DIVERGENCE
from si_model.column.states import Column
from si_model.model.initial import unit_energy
from si_model.model.slice import Slice
from si_model.threads import eigvals

POWERS = (128, 384)  # steps, after each of which the subspace may be found
DECAYED = 1e-7  # what may be left of the modes outside the subspace
LEAKED = 1e-5  # what further steps may move out of it


def growth(case: Case, column: Column, index: int) -> float | None:
    """Γ of a wavenumber, or None if over three modes a level outlast the steps."""
    scale = unit_energy(case, column).T
    scale[DIVERGENCE] *= case.grid.wavenumbers[index]
    scale = np.array([scale, scale * case.scheme.step.uses_previous])
    used = scale > 0

    def stepped(states: Array, steps: int) -> tuple[Array, float]:
        """The columns of `states` after the steps, and ln of a factor that is taken out of them all."""
        count = states.shape[1]
        model = Slice(case, column, threads=1, steps=1, only=[index] * count)
        waves = np.moveaxis(model.amplitudes, 0, -2)
        padded = np.pad(states * scale[used, None], [(0, 0), (0, model.exponents.size - count)])
        waves[used] = padded.reshape(-1, *waves.shape[-2:])
        model.advance(steps)
        exponents, moved = model.exponents[:count], waves[used].reshape(len(states), -1)[:, :count]
        return moved / scale[used, None] * np.exp2(exponents - exponents.max()), exponents.max() * math.log(2)

    states = np.random.default_rng(0).standard_normal((used.sum(), 3 * column.size + 24))
    for steps in POWERS:
        basis, triangle = np.linalg.qr(states := stepped(states, steps)[0])
        if np.abs(triangle[-8:]).max() < DECAYED * np.abs(triangle).max():
            moved, log_scale = stepped(basis, steps // 2)  # enough to damp the basis's own errors
            largest = np.abs(eigvals(projected := basis.conj().T @ moved)).max()
            if np.abs(moved - basis @ projected).max() < LEAKED * largest:
                return math.exp((math.log(largest) + log_scale) / (steps // 2))
    return None
