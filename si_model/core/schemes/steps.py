"""What the families of schemes have in common: an equation, and a step that advances it.

A state is anything that can be added and scaled: a vector, the columns of a matrix, or a whole slice.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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
    def new_state(self, equation: Any, now: State, previous: State) -> State:
        """X⁺ from X⁰ and X⁻: damped, but not yet filtered."""

    @property
    @abstractmethod
    def passes(self) -> int:
        """The number of solves, stages or sound steps, which is a measure of the step's cost."""

    def advance(self, equation: Any, now: State, previous: State) -> tuple[State, State]:
        """The next X⁰ and X⁻."""
        return self.new_state(equation, now, previous), now

    @property
    def time_levels(self) -> int:
        """2 if X⁻ has a part in X⁺, and otherwise 1."""
        return 1

    @property
    def memory(self) -> float:
        """The factor by which a time filter would multiply X⁻, if X⁰ were zero before and after."""
        return 0.0

    def lag(self, factor: complex) -> complex:
        """X⁻ / X⁰ in a mode that each step multiplies by `factor`."""
        return (1 + self.memory * (factor - 2)) / (factor - self.memory)

    def unfiltered(self, factor: complex) -> complex:
        """X⁺ / X⁰ in such a mode, before any filter."""
        return factor


def weighted(weights: Sequence[float], states: Sequence[State]) -> State:
    """Σ weight · state over the states given, with no work spent on a weight of 0 or 1."""
    terms = [x if weight == 1 else weight * x for weight, x in zip(weights, states, strict=False) if weight]
    return sum(terms[1:], terms[0]) if terms else 0 * states[0]
