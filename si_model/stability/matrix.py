"""Γ from the discrete operators: the scheme's amplification factor, and the atmosphere's own."""

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.case.tables import Sponge
from si_model.equations.system import System
from si_model.equations.wave import Wave
from si_model.errors import InputError
from si_model.schemes.coefficients import Step
from si_model.schemes.steps import unfiltered_step
from si_model.stability import amplification
from si_model.threads import eigvals


def leading(system: System, step: Step, k: float) -> complex:
    """The eigenvalue λ of largest modulus; Γ = |λ|."""
    wave = system.wave(k, step.span)
    try:
        if step.is_plain_leapfrog and system.damping is None and system.flow is None:
            factors = _reversible_factors(wave, step, len(system.actual.forces))
        else:
            factors = amplification.eigenvalues(wave, step)
        if system.banded:
            from si_model.stability import banded

            factors = banded.corrected(factors, wave, step, system.row)
    except np.linalg.LinAlgError as error:
        raise InputError(
            f"the amplification matrix cannot be solved in double precision ({error}); "
            "shorten scheme.dt, or bring the reference state nearer the atmosphere"
        ) from None
    return complex(factors[np.abs(factors).argmax()])


def _reversible_factors(wave: Wave, step: Step, velocities: int) -> Array:
    """The λ of centred leap-frog in calm air, from a matrix of half the size.

    Turning the velocities round, by a diagonal J of ±1, reverses time. So λ + 1/λ is an eigenvalue of
    J plus the step from X⁰ = I and X⁻ = J.
    """
    size = len(wave.actual)
    reversal = np.diag(np.where(np.arange(size) < velocities, 1.0, -1.0))
    c = eigvals(unfiltered_step(wave, step, np.eye(size), reversal) + reversal) / 2
    # Where V outnumbers U there is a steady state, whose round-off the square root would magnify.
    c[np.argsort(np.abs(c + 1))[: size - 2 * velocities]] = -1
    return amplification.reversible_pairs(c)


def physical_rate(system: System, k: float) -> float:
    """max Re eig A, in 1/s."""
    if system.flow is None:
        return own_rate(*system.blocks(system.actual, k))
    return max(float(eigvals(system.tendency(k)).real.max()), 0.0)


def own_rate(a: Array, b: Array) -> float:
    """max Re eig Lbar, in 1/s. The squares of those eigenvalues are the eigenvalues of A B."""
    squares = eigvals(a @ b).astype(complex)
    # A square that is lost in round-off says nothing, and its root would be far above round-off.
    resolved = squares[np.abs(squares) > 4 * np.finfo(float).eps * np.abs(squares).max()]
    return float(np.sqrt(resolved).real.max())


def size_of(case: Case, levels: int) -> int:
    """The order of the matrix whose eigenvalues `leading` solves for."""
    halved = case.scheme.step.is_plain_leapfrog and not (
        case.wind.blows or case.diffusion.time or case.sponge != Sponge()
    )
    return (
        levels
        * (4 if case.equations.system == "euler" else 2)
        * (1 + (case.scheme.step.uses_previous and not halved))
    )
