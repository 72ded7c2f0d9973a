"""Which wave each root of an analytic mode belongs to, by following it up from a very short step."""

from typing import NamedTuple

import numpy as np

from si_model.analysis import analytic
from si_model.core.case import Case
from si_model.core.column.states import Column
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

    def roots_at(dt: float) -> Array:
        shorter = case.model_copy(update={"scheme": case.scheme.model_copy(update={"dt": dt})})
        return np.linalg.eigvals(analytic.mode_matrices(shorter, column, k, nu)[0])

    dt = case.scheme.dt
    rates = np.sort(np.linalg.eigvals(analytic.mode_equations(case, column, k, nu).actual[0]).imag)
    frequencies = rates[rates.size // 2 :]
    first, *later = np.geomspace(min(FIRST_TURN / frequencies[-1], dt), dt, STEPS + 1).tolist()
    followed = roots_at(first)
    physical = paired(np.exp(1j * np.r_[frequencies, -frequencies] * first), followed)
    for candidates in [*map(roots_at, later), roots]:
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
