"""The amplification matrix of one wave: the plain step, taken by every unit state at once."""

import numpy as np

from si_model.arrays import Array
from si_model.equations.wave import Wave
from si_model.schemes.coefficients import Step
from si_model.schemes.steps import unfiltered_step, whole_step
from si_model.threads import eigvals


def amplification(wave: Wave, step: Step) -> Array:
    """The matrix of a whole step: on (X⁰, X⁻), or on X⁰ alone if the scheme does not use X⁻."""
    levels = 1 + step.uses_previous
    units = np.split(np.eye(levels * len(wave.actual)), levels)
    return np.vstack(whole_step(wave, step, units[0], units[-1])[:levels])


def eigenvalues(wave: Wave, step: Step) -> Array:
    """The amplification factors λ."""
    return eigvals(amplification(wave, step))


def eigenvector(wave: Wave, step: Step, factor: complex) -> Array:
    """(X⁰, X⁻), shape (2, n), of the mode that a step multiplies by `factor`, by inverse iteration."""
    shift = factor * (1 + 1e-11 + 1e-11j)  # off the eigenvalue, so that the matrix is never singular
    identity, lag = np.eye(len(wave.actual)), step.lag(shift)
    pencil = unfiltered_step(wave, step, identity, lag * identity) - step.unfiltered(shift) * identity
    vector = np.linalg.solve(pencil, np.random.default_rng(0).standard_normal(len(identity)))
    return np.array([vector, lag * vector]) / vector[np.abs(vector).argmax()]


def reversible_pairs(c: Array) -> Array:
    """The two λ of each c = (λ + 1/λ)/2."""
    c = c.astype(complex)
    outer = c + np.sqrt(c - 1) * np.sqrt(c + 1)  # this branch has |λ| ≥ 1, and no cancellation
    return np.concatenate([outer, 1 / outer])
