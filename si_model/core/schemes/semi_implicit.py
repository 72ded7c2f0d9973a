"""The semi-implicit family: leap-frog, which is the paper's scheme, and the two-time-level schemes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from si_model.core.schemes.steps import Equation, State, Step, weighted
from si_model.core.schemes.trajectory import Pair, Trajectory, corrected, iterated_terms


class Stencil(NamedTuple):
    """What sets one scheme apart. Each pair holds the weights of (X⁰, X⁻)."""

    span: float  # s / Δt
    start: tuple[float, float]  # Xs
    explicit: tuple[float, float]  # Xm
    trend: float = 0.0  # Xd = τ− Xm + trend · Δt (X⁰ − X⁻)


SCHEMES = {
    # Robert, Henderson and Turnbull (1972)
    "leapfrog": Stencil(span=2.0, start=(0.0, 1.0), explicit=(1.0, 0.0)),
    # Bénard (2003)
    "two_level": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.0, 0.0)),
    # Simmons and Temperton (1997)
    "two_level_extrapolating": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.5, -0.5)),
    # Hortal (2002)
    "settls": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.0, 0.0), trend=0.5),
}


def semi_implicit(equation: Equation, step: "SemiImplicitStep", now: State, previous: State) -> State:
    """X⁺ from X⁰ and X⁻. The paper's scheme, with E = Lbar − L*, is

        (I − Δt L*) X⁺ = X⁻ + Δt L* X⁻ + 2 Δt E X⁰

    That is the first line below, with Φ = Φt = I, τ± = Δt, Xs = X⁻, Xm = X⁰ and Xd = Δt X⁰.

        first solve:       (I − τ+ L*) X⁺ = Φ Xs + Φt (τ− L* Xs + E Xd) + τ+ E Xm
        each further one:  (I − τ+ L*) X⁺ = Φ Xs + τ− Φt (L* Xs + E Xs) + τ+ E X⁺(previous solve)
    """
    phi = equation.upstream
    phi_t = equation.upstream_tendency
    xs = weighted(step.start, [now, previous])
    phi_xs = phi(xs)
    l_xs = equation.implicit_terms(xs)
    e = [equation.explicit_terms(x) for x in (now, previous)[: step.explicit_levels]]
    e_xd = weighted(step.departure, e)
    e_xm = weighted(step.explicit, e)

    known = phi_xs + phi_t(step.tau_minus * l_xs + e_xd) + step.tau_plus * e_xm
    known = corrected(known, equation, step.first_correction, now, previous)
    new = equation.implicit_inverse(known, step.tau_plus)
    if step.solves == 1:
        return new

    known = phi_xs + step.tau_minus * phi_t(l_xs + weighted(step.start, e))
    known = corrected(known, equation, step.later_correction, now, previous)
    for _ in range(step.solves - 1):
        e_new = iterated_terms(equation, step.later_correction, new)
        new = equation.implicit_inverse(known + step.tau_plus * e_new, step.tau_plus)
    return new


@dataclass(frozen=True)
class SemiImplicitStep(Step):
    tau_plus: float  # s (1 + ε)/2
    start: Pair  # Xs
    explicit: Pair  # Xm
    departure: Pair  # Xd, in seconds
    solves: int
    asselin: float
    williams: float
    first_correction: Trajectory | None = None  # for a trajectory with its own time scheme
    later_correction: Trajectory | None = None  # for one that the further solves do not iterate on

    def advance(self, equation: Equation, levels: Sequence[State]) -> list[State]:
        """The filter is that of Asselin (1972), or of Williams (2009) if w is not 1."""
        now = levels[0]
        previous = levels[-1]
        new = equation.damped(semi_implicit(equation, self, now, previous))
        if not self.asselin:
            return [new, now][: self.time_levels]
        change = self.asselin * (new - 2 * now + previous)
        return [new - (1 - self.williams) * change, now + self.williams * change]

    @property
    def passes(self) -> int:
        return self.solves

    @property
    def tau_minus(self) -> float:
        return self.span - self.tau_plus

    @property
    def time_levels(self) -> int:
        return 2 if self.start[1] or self.explicit_levels == 2 or self.first_correction else 1

    @property
    def explicit_levels(self) -> int:
        """2 if the explicit terms of X⁻ are needed beside those of X⁰, and otherwise 1."""
        return 2 if self.explicit[1] or self.departure[1] or (self.solves > 1 and self.start[1]) else 1


def semi_implicit_step(
    name: str,
    dt: float,
    iterations: int = 1,
    off_centring: float = 0.0,
    asselin: float = 0.0,
    williams: float = 1.0,
    settls_trajectory: bool = False,
    iterate_trajectory: bool = True,
) -> SemiImplicitStep:
    """The step of one of `SCHEMES`."""
    stencil = SCHEMES[name]
    span = stencil.span * dt
    tau_plus = span * (1 + off_centring) / 2
    tau_minus = span * (1 - off_centring) / 2
    now, previous = stencil.explicit
    departure = (tau_minus * now + stencil.trend * dt, tau_minus * previous - stencil.trend * dt)
    in_the_first_solve = Trajectory((tau_plus * now, tau_plus * previous), departure)
    in_later_solves = Trajectory((0.0, 0.0), (tau_minus * stencil.start[0], tau_minus * stencil.start[1]))
    wanted = Trajectory((dt / 2, 0.0), (dt, -dt / 2)) if settls_trajectory else in_the_first_solve
    return SemiImplicitStep(
        span=span,
        tau_plus=tau_plus,
        start=stencil.start,
        explicit=stencil.explicit,
        departure=departure,
        solves=iterations,
        asselin=float(asselin),
        williams=float(williams),
        first_correction=wanted.less(in_the_first_solve) if settls_trajectory else None,
        later_correction=None if iterate_trajectory or iterations == 1 else wanted.less(in_later_solves),
    )
