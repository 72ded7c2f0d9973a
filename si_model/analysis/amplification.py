"""The amplification factors of one wave, and its modes."""

import numpy as np

from si_model.core.equations.split import SplitWave
from si_model.core.equations.wave import Wave
from si_model.core.schemes.steps import Step, step_matrix
from si_model.support.arrays import Array


def amplification(wave: Wave | SplitWave, step: Step) -> Array:
    """The matrix of a whole step, on every time level that the scheme keeps."""
    return step_matrix(step, wave, len(wave.actual))


def eigenvector(matrix: Array, factor: complex) -> Array:
    """The mode that a step's matrix multiplies by `factor`, by inverse iteration. Its largest part is 1."""
    shift = factor * (1 + 1e-11 + 1e-11j)  # off the eigenvalue, so that the matrix is never singular
    noise = np.random.default_rng(0).standard_normal(len(matrix))
    vector = np.linalg.solve(matrix - shift * np.eye(len(matrix)), noise)
    return vector / vector[np.abs(vector).argmax()]


def reversible_pairs(c: Array) -> Array:
    """The two λ of each c = (λ + 1/λ)/2, along the last axis."""
    c = c.astype(complex)
    outer = c + np.sqrt(c - 1) * np.sqrt(c + 1)  # this branch has |λ| ≥ 1, and no cancellation
    return np.concatenate([outer, 1 / outer], axis=-1)
