"""What the families of schemes have in common: an equation, and a step that advances it.

A state is anything that can be added and scaled: a vector, the columns of a matrix, or a whole slice.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from si_model.support.arrays import Array

State = Any


class Equation(ABC):
    """∂X/∂t = E X + L* X, as the operations that a semi-implicit or Runge–Kutta step asks for.

    L* is taken implicitly, and E = Lbar − L* explicitly.
    """

    @abstractmethod
    def explicit_terms(self, x: State) -> State:
        """E x."""

    @abstractmethod
    def implicit_terms(self, x: State) -> State:
        """L* x."""

    @abstractmethod
    def implicit_inverse(self, x: State, tau: float) -> State:
        """(I − τ L*)⁻¹ x, with τ in seconds."""

    def damped(self, x: State) -> State:
        """What diffusion and the sponge leave of x after a step."""
        return x

    def upstream(self, x: State) -> State:
        """Φ x: a state at the departure points of semi-Lagrangian advection."""
        return x

    def upstream_tendency(self, x: State) -> State:
        """Φt x: a tendency at the departure points."""
        return x

    def vertical_advection(self, x: State) -> State:
        """V x: the part of E x that advects the mean state up and down."""
        return 0 * x


@dataclass(frozen=True)
class Step(ABC):
    """One time step of any family, with every coefficient that it needs. Times are in seconds."""

    span: float  # s, the time that the step covers: 2 Δt for leap-frog, and Δt for the others

    @abstractmethod
    def advance(self, equation: Any, levels: Sequence[State]) -> list[State]:
        """The time levels after a step, from those before it. The newest comes first: X⁰, X⁻ and so on."""

    @property
    @abstractmethod
    def passes(self) -> int:
        """The number of solves, stages or sound steps, which is a measure of the step's cost."""

    @property
    def time_levels(self) -> int:
        """The number of states that have a part in the next one."""
        return 1

    @property
    def fetch_time(self) -> float:
        """The time over which `upstream` follows a trajectory."""
        return self.span


@dataclass(frozen=True)
class Matrices(Equation):
    """Small equations, many at once. The operators are (..., n, n), and the states (..., n, any)."""

    actual: Array  # Lbar
    reference: Array  # L*
    kept: Any = 1.0  # the factor of the damping
    fetched: Any = 1.0  # Φ
    fetched_tendency: Any = 1.0  # Φt

    def explicit_terms(self, x: State) -> State:
        return (self.actual - self.reference) @ x

    def implicit_terms(self, x: State) -> State:
        return self.reference @ x

    def implicit_inverse(self, x: State, tau: float) -> State:
        return np.linalg.solve(np.eye(x.shape[-2]) - tau * self.reference, x)

    def damped(self, x: State) -> State:
        return self.kept * x

    def upstream(self, x: State) -> State:
        return self.fetched * x

    def upstream_tendency(self, x: State) -> State:
        return self.fetched_tendency * x


def step_matrix(step: Step, equation: Any, size: int) -> Array:
    """The amplification matrix on every time level of `size` unknowns: the step of each unit state."""
    units = np.split(np.eye(step.time_levels * size), step.time_levels)
    return np.concatenate(np.broadcast_arrays(*step.advance(equation, units)), axis=-2)


def weighted(weights: Sequence[float], states: Sequence[State]) -> State:
    """Σ weight · state over the states given, with no work spent on a weight of 0 or 1."""
    terms = [x if weight == 1 else weight * x for weight, x in zip(weights, states, strict=False) if weight]
    return sum(terms[1:], terms[0]) if terms else 0 * states[0]
