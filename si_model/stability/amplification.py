"""The general step of `schemes` as a matrix, for any pair of operators (Lbar, L*)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from si_model.arrays import Array
from si_model.case.schemes import Step
from si_model.threads import eigvals


class Problem(NamedTuple):
    """One wave's operators under one scheme."""

    actual: Array  # Lbar
    reference: Array  # β L*
    step: Step
    kept: Array | None = None  # the share of each unknown that the damping leaves
    inverse: Array | None = None  # of I − τ+ β L*, where that can be had quickly and accurately


def solved(
    implicit: Callable[[Any], Array], residual: Callable[[Any], Array], step: Step, start: Any, guess: Any
) -> Array:
    """X⁺ from Xs and Xm, before any damping.

    `implicit` applies (I − τ+ L*)⁻¹ (I + τ− L*), and `residual` applies (I − τ+ L*)⁻¹ E.
    """
    carried = implicit(start)
    new = carried + step.span * residual(guess)
    if step.solves > 1:
        carried = carried + (step.span - step.implicit) * residual(start)
    for _ in range(step.solves - 1):
        new = carried + step.implicit * residual(new)
    return new


def filtered(step: Step, new: Array, now: Array, previous: Array) -> tuple[Array, Array]:
    """The next X⁰ and X⁻."""
    change = step.asselin * (new - 2 * now + previous)
    return new - (1 - step.williams) * change, now + step.williams * change


def transition(problem: Problem) -> list[Array]:
    """M⁰ and, if the scheme uses X⁻, M⁻ of X⁺ = M⁰ X⁰ + M⁻ X⁻, before the filter."""
    actual, reference, step, kept, inverse = problem
    identity = np.eye(len(actual))
    if inverse is None:
        left = identity - step.implicit * reference
        implicit = np.linalg.solve(left, identity + (step.span - step.implicit) * reference)
        residual = np.linalg.solve(left, actual - reference)
    else:
        implicit = identity + step.span / step.implicit * (inverse - identity)
        residual = inverse @ (actual - reference)
    # A number stands for that multiple of the identity, as it does to `dot`.
    parts = [
        solved(implicit.dot, residual.dot, step, step.start[n], step.explicit[n])
        for n in range(1 + step.uses_previous)
    ]
    return parts if kept is None else [kept[:, None] * part for part in parts]


def amplification(problem: Problem) -> Array:
    """The matrix of a whole step: on (X⁰, X⁻), or on X⁰ alone if the scheme does not use X⁻."""
    new = np.hstack(transition(problem))
    if not problem.step.uses_previous:
        return new
    return np.vstack(filtered(problem.step, new, *np.split(np.eye(2 * len(new)), 2)))


def eigenvalues(problem: Problem) -> Array:
    """The amplification factors λ."""
    return eigvals(amplification(problem))


def eigenvector(problem: Problem, factor: complex) -> Array:
    """(X⁰, X⁻), shape (2, n), of the mode that a step multiplies by `factor`, by inverse iteration."""
    now, *previous = transition(problem)
    shift = factor * (1 + 1e-11 + 1e-11j)  # off the eigenvalue, so that the matrix is never singular
    lag = problem.step.lag(shift)
    pencil = now + lag * (previous[0] if previous else 0)
    pencil[np.diag_indices_from(pencil)] -= problem.step.unfiltered(shift)
    vector = np.linalg.solve(pencil, np.random.default_rng(0).standard_normal(len(now)))
    return np.array([vector, lag * vector]) / vector[np.abs(vector).argmax()]


def reversible_pairs(c: Array) -> Array:
    """The two λ of each c = (λ + 1/λ)/2."""
    c = c.astype(complex)
    outer = c + np.sqrt(c - 1) * np.sqrt(c + 1)  # this branch has |λ| ≥ 1, and no cancellation
    return np.concatenate([outer, 1 / outer])
