"""The Runge–Kutta family: implicit–explicit pairs, and explicit schemes."""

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
    return now + dt * (
        weighted(tableau.explicit_weights, explicit) + weighted(tableau.implicit_weights, implicit)
    )


@dataclass(frozen=True)
class RungeKuttaStep(Step):
    tableau: Tableau

    def new_state(self, equation: Equation, now: State, previous: State) -> State:
        return equation.damped(runge_kutta(equation, self.tableau, self.span, now))

    @property
    def passes(self) -> int:
        return len(self.tableau.explicit)
