"""Γ from the discrete operators: the scheme's amplification factor, and the atmosphere's own."""

import numpy as np

from si_model.analysis import amplification
from si_model.core.case import Case, step_of
from si_model.core.column.states import Column, HeightColumn
from si_model.core.equations.system import System
from si_model.core.schemes.semi_implicit import semi_implicit_step
from si_model.core.schemes.steps import Step
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.threads import eigvals


def leading(system: System, step: Step, k: float) -> complex:
    """The eigenvalue λ of largest modulus; Γ = |λ|."""
    factors = eigenvalues(system, step, k, whole=False)
    return complex(factors[np.abs(factors).argmax()])


def eigenvalues(system: System, step: Step, k: float, whole: bool = True) -> Array:
    """The amplification factors λ. Unless `whole`, one of each conjugate pair may be left out."""
    try:
        if _is_reversible(step, system.column):
            factors = _reversible_factors(system, step, k)
        else:
            factors = eigvals(amplification.amplification(system.equation(k), step))
        if isinstance(system.column, HeightColumn):
            from si_model.analysis import banded

            factors = banded.corrected(factors, system.wave(k), step, system.row, whole)
    except np.linalg.LinAlgError:
        raise InputError(
            "the amplification matrix cannot be solved in double precision; "
            "shorten scheme.dt, or bring the reference state nearer the atmosphere"
        ) from None
    return factors


def _is_reversible(step: Step, column: Column) -> bool:
    """Whether this is the paper's scheme, centred and unfiltered, with no wind and no damping."""
    return (
        step == semi_implicit_step("leapfrog", step.span / 2) and column.wind is None and not column.damping
    )


def _reversible_factors(system: System, step: Step, k: float) -> Array:
    """The λ of centred leap-frog in calm air, from a matrix of half the size.

    Turning the velocities round, by a diagonal J of ±1, reverses time. So λ + 1/λ is an eigenvalue of
    J plus the step from X⁰ = I and X⁻ = J.
    """
    wave = system.wave(k)
    size = len(wave.actual)
    velocities = len(system.actual.forces)
    reversal = np.diag(np.where(np.arange(size) < velocities, 1.0, -1.0))
    c = eigvals(step.advance(wave, [np.eye(size), reversal])[0] + reversal) / 2
    # Where V outnumbers U there is a steady state, whose round-off the square root would magnify.
    c[np.argsort(np.abs(c + 1))[: size - 2 * velocities]] = -1
    return amplification.reversible_pairs(c)


def physical_rate(system: System, k: float) -> float:
    """max Re eig A, in 1/s."""
    if system.flow is None:
        return own_rate(*system.blocks(system.actual, k))
    return max(float(eigvals(system.centred_tendency(k)).real.max()), 0.0)


def own_rate(a: Array, b: Array) -> float:
    """max Re eig Lbar, in 1/s. The squares of those eigenvalues are the eigenvalues of A B."""
    squares = eigvals(a @ b).astype(complex)
    # A square that is lost in round-off says nothing, and its root would be far above round-off.
    resolved = squares[np.abs(squares) > 4 * np.finfo(float).eps * np.abs(squares).max()]
    return float(np.sqrt(resolved).real.max())


def size_of(case: Case, column: Column) -> int:
    """The order of the matrix whose eigenvalues `leading` solves for."""
    step = step_of(case)
    fields = 4 if case.equations.system == "euler" else 2
    return column.size * fields * (1 if _is_reversible(step, column) else step.time_levels)
