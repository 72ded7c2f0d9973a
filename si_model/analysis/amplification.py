"""The amplification matrix of one wave: the plain step, taken by every unit state at once."""

import numpy as np

from si_model.core.equations.split import SplitWave
from si_model.core.equations.wave import Wave
from si_model.core.schemes.steps import Step
from si_model.support.arrays import Array
from si_model.support.threads import eigvals


def amplification(wave: Wave | SplitWave, step: Step) -> Array:
    """The matrix of a whole step: on (X⁰, X⁻), or on X⁰ alone if the scheme does not use X⁻."""
    units = np.split(np.eye(step.time_levels * len(wave.actual)), step.time_levels)
    return np.vstack(step.advance(wave, units[0], units[-1])[: step.time_levels])


def eigenvalues(wave: Wave | SplitWave, step: Step) -> Array:
    """The amplification factors λ."""
    return eigvals(amplification(wave, step))


def eigenvector(wave: Wave | SplitWave, step: Step, factor: complex) -> Array:
    """(X⁰, X⁻), shape (2, n), of the mode that a step multiplies by `factor`, by inverse iteration."""
    shift = factor * (1 + 1e-11 + 1e-11j)  # off the eigenvalue, so that the matrix is never singular
    identity = np.eye(len(wave.actual))
    lag = step.lag(shift)
    pencil = step.new_state(wave, identity, lag * identity) - step.unfiltered(shift) * identity
    vector = np.linalg.solve(pencil, np.random.default_rng(0).standard_normal(len(identity)))
    return np.array([vector, lag * vector]) / vector[np.abs(vector).argmax()]


def reversible_pairs(c: Array) -> Array:
    """The two λ of each c = (λ + 1/λ)/2."""
    c = c.astype(complex)
    outer = c + np.sqrt(c - 1) * np.sqrt(c + 1)  # this branch has |λ| ≥ 1, and no cancellation
    return np.concatenate([outer, 1 / outer])
