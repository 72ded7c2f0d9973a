"""Which wave each root of an analytic mode belongs to, by following it up from a very short step."""

from typing import NamedTuple

import numpy as np

from si_model.analysis import analytic
from si_model.core.case import Case, step_of
from si_model.core.column.states import Column
from si_model.core.schemes.steps import Matrices, step_matrix
from si_model.support.arrays import Array

FIRST_TURN = 0.01  # ω Δt of the faster wave, at the step from which the roots are followed
STEPS = 400


class NamedWave(NamedTuple):
    exact_frequency: float  # ω, rad/s
    gamma: float  # |λ|
    frequency_ratio: float  # arg λ / (ω Δt)


def named_roots(
    case: Case, column: Column, k: Array, nu: Array, roots: Array
) -> tuple[dict[str, NamedWave], list[str]]:
    """The gravity and the sound wave of one mode in calm air over flat ground, and each root's name."""
    from scipy.optimize import linear_sum_assignment

    def paired(followed: Array, candidates: Array) -> Array:
        return linear_sum_assignment(np.abs(followed[:, None] - candidates))[1]

    dt = case.scheme.dt
    equations = analytic.mode_equations(case, column, k, nu)
    rates = np.sort(np.linalg.eigvals(equations.actual[0]).imag)
    frequencies = rates[rates.size // 2 :]
    first = min(FIRST_TURN / frequencies[-1], dt)
    # A shorter step is the same step of slower equations, so all the steps are taken at once.
    slower = np.geomspace(first / dt, 1, STEPS + 1)[:-1, None, None]
    kept = 1 / (1 + slower * (1 / equations.kept - 1))
    slowed = Matrices(slower * equations.actual, slower * equations.reference, kept)
    followed, *later = np.linalg.eigvals(step_matrix(step_of(case), slowed, rates.size))
    physical = paired(np.exp(1j * np.r_[frequencies, -frequencies] * first), followed)
    for candidates in [*later, roots]:
        places = paired(followed, candidates)
        followed = candidates[places]
    waves = {}
    names = ["computational"] * roots.size
    for n, (name, frequency) in enumerate(zip(("gravity", "sound"), frequencies, strict=False)):
        root = followed[physical[n]]
        waves[name] = NamedWave(frequency, abs(root), np.angle(root) / (frequency * dt))
        for place in places[physical[n :: frequencies.size]]:  # the wave, and the same going the other way
            names[place] = name
    return waves, names
