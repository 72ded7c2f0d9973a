"""The time steps, written as their formulas are. L* is taken implicitly, and E = Lbar − L* explicitly.

A state is anything that can be added and scaled: a vector, the columns of a matrix, or a whole slice.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from si_model.schemes.coefficients import Step
from si_model.schemes.tableaux import Tableau

State = Any


class Equation(ABC):
    """∂X/∂t = E X + L* X, as the operations that a scheme asks of it."""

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
        """Φt x: a tendency at those points."""
        return x


def semi_implicit(equation: Equation, step: Step, now: State, previous: State) -> State:
    """X⁺ by leap-frog or a two-time-level scheme, from X⁰ and X⁻.

        first solve:       (I − τ+ L*) X⁺ = Φ Xs + Φt (τ− L* Xs + E Xd) + τ+ E Xm
        each further one:  (I − τ+ L*) X⁺ = Φ Xs + τ− Φt (L* Xs + E Xs) + τ+ E X⁺(previous solve)

    The paper's scheme is the first line with Φ = Φt = I, τ± = Δt, Xs = X⁻, Xm = X⁰ and Xd = Δt X⁰.
    """
    start = weighted(step.start, [now, previous])
    fetched, implicit = equation.upstream(start), step.tau_minus * equation.implicit_terms(start)
    explicit = [equation.explicit_terms(x) for x in (now, previous)[: step.explicit_levels]]

    known = fetched + equation.upstream_tendency(implicit + weighted(step.departure, explicit))
    new = equation.implicit_inverse(known + step.tau_plus * weighted(step.explicit, explicit), step.tau_plus)
    if step.solves > 1:
        known = fetched + equation.upstream_tendency(
            implicit + step.tau_minus * weighted(step.start, explicit)
        )
    for _ in range(step.solves - 1):
        new = equation.implicit_inverse(known + step.tau_plus * equation.explicit_terms(new), step.tau_plus)
    return new


def runge_kutta(equation: Equation, tableau: Tableau, dt: float, now: State) -> State:
    """X⁺ by an implicit–explicit Runge–Kutta pair.

    (I − Δt ã_ii L*) X_i = X⁰ + Δt Σ_{j<i} (a_ij E + ã_ij L*) X_j
                      X⁺ = X⁰ + Δt Σ_j (b_j E + b̃_j L*) X_j
    """
    explicit: list[State] = []
    implicit: list[State] = []
    for i, (a, a_tilde) in enumerate(zip(tableau.explicit, tableau.implicit, strict=True)):
        stage = now + dt * (weighted(a, explicit) + weighted(a_tilde, implicit)) if i else now
        if a_tilde[i]:
            stage = equation.implicit_inverse(stage, dt * a_tilde[i])
        explicit.append(equation.explicit_terms(stage))
        implicit.append(equation.implicit_terms(stage))
    return now + dt * (
        weighted(tableau.explicit_weights, explicit) + weighted(tableau.implicit_weights, implicit)
    )


def unfiltered_step(equation: Equation, step: Step, now: State, previous: State) -> State:
    """X⁺ by the step's own family, damped."""
    if step.tableau:
        return equation.damped(runge_kutta(equation, step.tableau, step.span, now))
    return equation.damped(semi_implicit(equation, step, now, previous))


def whole_step(equation: Equation, step: Step, now: State, previous: State) -> tuple[State, State]:
    """The next X⁰ and X⁻, after the filter of Asselin (1972), or of Williams (2009) if w is not 1."""
    new = unfiltered_step(equation, step, now, previous)
    if not step.asselin:
        return new, now
    change = step.asselin * (new - 2 * now + previous)
    return new - (1 - step.williams) * change, now + step.williams * change


def weighted(weights: Sequence[float], states: Sequence[State]) -> State:
    """Σ weight · state over the states given, with no work spent on a weight of 0 or 1."""
    terms = [x if weight == 1 else weight * x for weight, x in zip(weights, states, strict=False) if weight]
    return sum(terms[1:], terms[0]) if terms else 0 * states[0]
