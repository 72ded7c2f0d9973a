"""The Runge–Kutta family: implicit–explicit pairs, and explicit schemes."""

from collections.abc import Sequence
from dataclasses import dataclass

from si_model.core.schemes.steps import Equation, State, Step, weighted
from si_model.core.schemes.tableaux import Tableau


def runge_kutta(equation: Equation, tableau: Tableau, dt: float, now: State) -> State:
    """X⁺ from X⁰.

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
    if (a, a_tilde) == (tableau.explicit_weights, tableau.implicit_weights):  # the last stage is X⁺
        return stage
    return now + dt * (
        weighted(tableau.explicit_weights, explicit) + weighted(tableau.implicit_weights, implicit)
    )


@dataclass(frozen=True)
class RungeKuttaStep(Step):
    tableau: Tableau

    def advance(self, equation: Equation, levels: Sequence[State]) -> list[State]:
        return [equation.damped(runge_kutta(equation, self.tableau, self.span, levels[0]))]

    @property
    def passes(self) -> int:
        return len(self.tableau.explicit)
