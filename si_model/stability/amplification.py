"""The general step of `schemes` as a matrix, for any pair of operators (Lbar, L*)."""

import numpy as np

from si_model.arrays import Array
from si_model.case.schemes import Step
from si_model.stability.threads import eigvals


def transition(actual: Array, reference: Array, step: Step) -> tuple[Array, Array]:
    """M⁰ and M⁻ of X⁺ = M⁰ X⁰ + M⁻ X⁻."""
    identity = np.eye(len(actual))
    tau_plus, tau_minus = step.implicit, step.span - step.implicit
    implicit = np.linalg.solve(identity - tau_plus * reference, identity + tau_minus * reference)
    residual = np.linalg.solve(identity - tau_plus * reference, actual - reference)

    now, previous = (step.start[n] * implicit + step.explicit[n] * step.span * residual for n in (0, 1))
    corrector = implicit + tau_minus * residual
    for _ in range(step.solves - 1):
        now = step.start[0] * corrector + tau_plus * residual @ now
        if step.uses_previous:
            previous = step.start[1] * corrector + tau_plus * residual @ previous
    return now, previous


def amplification(actual: Array, reference: Array, step: Step) -> Array:
    """The matrix that takes (X⁰, X⁻) to (X⁺, filtered X⁰)."""
    now, previous = transition(actual, reference, step)
    identity, a = np.eye(len(actual)), step.asselin
    return np.block([[now, previous], [(1 - 2 * a) * identity + a * now, a * (identity + previous)]])


def eigenvalues(actual: Array, reference: Array, step: Step) -> Array:
    """The amplification factors λ, without the zeros of a time level that the scheme does not use."""
    if step.uses_previous:
        return eigvals(amplification(actual, reference, step))
    return eigvals(transition(actual, reference, step)[0])


def eigenvector(actual: Array, reference: Array, step: Step, factor: complex) -> Array:
    """(X⁰, X⁻), shape (2, n), of the mode that a step multiplies by `factor`, by inverse iteration."""
    now, previous = transition(actual, reference, step)
    shift = factor * (1 + 1e-11 + 1e-11j)  # off the eigenvalue, so that the matrix is never singular
    lag = step.lag(shift)
    pencil = now + lag * previous
    pencil[np.diag_indices_from(pencil)] -= shift
    vector = np.linalg.solve(pencil, np.random.default_rng(0).standard_normal(len(now)))
    return np.array([vector, lag * vector]) / vector[np.abs(vector).argmax()]


def reversible_pairs(c: Array) -> Array:
    """The two λ of each c = (λ + 1/λ)/2."""
    c = c.astype(complex)
    outer = c + np.sqrt(c - 1) * np.sqrt(c + 1)  # this branch has |λ| ≥ 1, and no cancellation
    return np.concatenate([outer, 1 / outer])
