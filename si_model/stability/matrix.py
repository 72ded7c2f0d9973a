"""Γ from the discrete operators: the scheme's amplification factor, and the atmosphere's own."""

import numpy as np

from si_model.arrays import Array
from si_model.equations.system import System
from si_model.errors import InputError
from si_model.layout import FIELDS
from si_model.schemes import Step
from si_model.stability import amplification


def leading_factor(system: System, step: Step, k: float) -> complex:
    """The eigenvalue λ of largest modulus; Γ = |λ|."""
    try:
        if step.is_plain_leapfrog:
            factors = _reversible_factors(system, step.span / 2, k)
        else:
            factors = amplification.eigenvalues(*_operators(system, k), step)
    except np.linalg.LinAlgError as error:
        raise InputError(
            f"the amplification matrix cannot be solved in double precision ({error}); "
            "shorten scheme.dt, or bring the reference state nearer the atmosphere"
        ) from None
    return complex(factors[np.abs(factors).argmax()])


def _operators(system: System, k: float) -> tuple[Array, Array]:
    return system.matrix(system.actual, k), system.matrix(system.reference, k)


def _reversible_factors(system: System, dt: float, k: float) -> Array:
    """Centred leap-frog's λ from a matrix of half the size.

    With c = (λ + 1/λ)/2 a mode obeys √(c² − 1) X = Δt (E + c L*) X. Eliminating V leaves
    (c² − 1) U = Δt² (E_A + c A*)(E_B + c B*) U, a quadratic eigenproblem in c. What it leaves out is the
    steady state without motion, λ = ±1.
    """
    a_star, b_star = (dt * block for block in system.blocks(system.reference, k))
    a_bar, b_bar = (dt * block for block in system.blocks(system.actual, k))
    e_a, e_b = a_bar - a_star, b_bar - b_star
    size = len(a_star)
    identity = np.eye(size)
    companion = np.eye(2 * size, k=-size)
    companion[:size] = np.linalg.solve(
        identity - a_star @ b_star, np.hstack([e_a @ b_star + a_star @ e_b, identity + e_a @ e_b])
    )
    return amplification.reversible_pairs(np.linalg.eigvals(companion))


def physical_rate(system: System, k: float) -> float:
    """max Re eig Lbar, in 1/s. The squares of those eigenvalues are the eigenvalues of A B."""
    a, b = system.blocks(system.actual, k)
    squares = np.linalg.eigvals(a @ b).astype(complex)
    # A square that is lost in round-off says nothing, and its root would be far above round-off.
    resolved = squares[np.abs(squares) > 4 * np.finfo(float).eps * np.abs(squares).max()]
    return float(np.sqrt(resolved).real.max())


def leading_mode(system: System, step: Step, k: float, factor: complex, size: int) -> tuple[Array, Array]:
    """The mode of `factor` on `size` levels.

    Returns its state (2, L + 1, FIELDS), at X⁰ and X⁻, and each level's share of its energy (L,).
    """
    vector = amplification.eigenvector(*_operators(system, k), step, factor)
    state = np.zeros((2, size + 1, FIELDS), complex)
    state[:, system.row, system.field] = vector / system.scale(k)
    energy = np.bincount(system.row, np.abs(vector[0]) ** 2)[:size]
    return state, energy / energy.sum()
