"""Γ from the discrete operators: the scheme's amplification factor, and the atmosphere's own."""

import numpy as np

from si_model.arrays import Array
from si_model.case.schemes import Step
from si_model.column.layout import FIELDS
from si_model.equations.system import System
from si_model.errors import InputError
from si_model.stability import amplification
from si_model.threads import eigvals

MILD = 1e8  # (ω Δt)² of the fastest wave, below which multiplying operators together costs Γ under 1e-10


def leading(system: System, step: Step, k: float) -> complex:
    """The eigenvalue λ of largest modulus; Γ = |λ|."""
    try:
        if step.is_plain_leapfrog and system.damping is None:
            factors = _reversible_factors(system, step.span / 2, k)
        else:
            factors = amplification.eigenvalues(
                problem_at(system, step, k)._replace(inverse=_by_blocks(system, step, k))
            )
        if system.banded:
            from si_model.stability import banded

            factors = banded.corrected(factors, problem_at(system, step, k), system.row)
    except np.linalg.LinAlgError as error:
        raise InputError(
            f"the amplification matrix cannot be solved in double precision ({error}); "
            "shorten scheme.dt, or bring the reference state nearer the atmosphere"
        ) from None
    return complex(factors[np.abs(factors).argmax()])


def problem_at(system: System, step: Step, k: float) -> amplification.Problem:
    actual, reference = system.matrix(system.actual, k), system.matrix(system.reference, k)
    return amplification.Problem(actual, reference, step, system.kept(k, step.span))


def _by_blocks(system: System, step: Step, k: float) -> Array | None:
    """(I − τ+ L*)⁻¹ from a problem in the velocities alone, unless the step is too long for that."""
    a, b = (step.implicit * block for block in system.blocks(system.reference, k))
    if np.abs(a).max() * np.abs(b).max() >= MILD:
        return None
    inverse = np.linalg.inv(np.eye(len(a)) - a @ b)
    upper = np.hstack([inverse, inverse @ a])
    return np.vstack([upper, b @ upper + np.eye(len(b), upper.shape[1], len(a))])


def _reversible_factors(system: System, dt: float, k: float) -> Array:
    """Centred leap-frog's λ from a matrix of half the size.

    Turning the velocities round, by a diagonal J of ±1, reverses time. So c = (λ + 1/λ)/2 is an eigenvalue
    of (I − Δt L*)⁻¹ (J + Δt E). Eliminating V would give a quadratic eigenproblem in U at the same cost, but
    that multiplies the operators together and loses half the digits at long steps.
    """
    a_star, b_star = (dt * block for block in system.blocks(system.reference, k))
    a_bar, b_bar = (dt * block for block in system.blocks(system.actual, k))
    on_u, on_v = np.eye(len(a_star)), np.eye(len(b_star))
    upper, lower = np.hstack([on_u, a_bar - a_star]), np.hstack([b_bar - b_star, -on_v])
    if np.abs(a_star).max() * np.abs(b_star).max() < MILD:  # by blocks, in half the time
        upper = np.linalg.solve(on_u - a_star @ b_star, upper + a_star @ lower)
        halved = np.vstack([upper, lower + b_star @ upper])
    else:
        halved = np.linalg.solve(np.block([[on_u, -a_star], [-b_star, on_v]]), np.vstack([upper, lower]))
    c = eigvals(halved)
    # Where V outnumbers U there is a steady state, whose round-off the square root would magnify.
    c[np.argsort(np.abs(c + 1))[: len(on_v) - len(on_u)]] = -1
    return amplification.reversible_pairs(c)


def physical_rate(system: System, k: float) -> float:
    return own_rate(*system.blocks(system.actual, k))


def own_rate(a: Array, b: Array) -> float:
    """max Re eig Lbar, in 1/s. The squares of those eigenvalues are the eigenvalues of A B."""
    squares = eigvals(a @ b).astype(complex)
    # A square that is lost in round-off says nothing, and its root would be far above round-off.
    resolved = squares[np.abs(squares) > 4 * np.finfo(float).eps * np.abs(squares).max()]
    return float(np.sqrt(resolved).real.max())


def leading_mode(system: System, step: Step, k: float, factor: complex, size: int) -> tuple[Array, Array]:
    """The mode of `factor` on `size` levels.

    Returns its state (2, L + 1, FIELDS), at X⁰ and X⁻, and each level's share of its energy (L,).
    """
    vector = amplification.eigenvector(problem_at(system, step, k), factor)
    state = np.zeros((2, size + 1, FIELDS), complex)
    state[:, system.row, system.field] = vector / system.scale(k)
    energy = np.bincount(system.row, np.abs(vector[0]) ** 2)[:size]
    return state, energy / energy.sum()
