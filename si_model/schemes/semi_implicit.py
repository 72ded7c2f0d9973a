"""The semi-implicit family: leap-frog, which is the paper's scheme, and the two-time-level schemes."""

from dataclasses import dataclass
from typing import NamedTuple

from si_model.schemes.coefficients import SCHEMES
from si_model.schemes.steps import Equation, State, Step, weighted

Pair = tuple[float, float]  # the weights of (X⁰, X⁻)


def semi_implicit(equation: Equation, step: "SemiImplicitStep", now: State, previous: State) -> State:
    """X⁺ from X⁰ and X⁻.

        first solve:       (I − τ+ L*) X⁺ = Φ Xs + Φt (τ− L* Xs + E Xd) + τ+ E Xm
        each further one:  (I − τ+ L*) X⁺ = Φ Xs + τ− Φt (L* Xs + E Xs) + τ+ E X⁺(previous solve)

    The paper's scheme is the first line with Φ = Φt = I, τ± = Δt, Xs = X⁻, Xm = X⁰ and Xd = Δt X⁰.
    """
    start = weighted(step.start, [now, previous])
    fetched = equation.upstream(start)
    implicit = step.tau_minus * equation.implicit_terms(start)
    explicit = [equation.explicit_terms(x) for x in (now, previous)[: step.explicit_levels]]

    known = fetched + equation.upstream_tendency(implicit + weighted(step.departure, explicit))
    known = known + step.tau_plus * weighted(step.explicit, explicit)
    if step.trajectory:
        known = known + _on_trajectory(equation, step.first_correction(step.trajectory), now, previous)
    new = equation.implicit_inverse(known, step.tau_plus)
    if step.solves == 1:
        return new

    known = fetched + equation.upstream_tendency(implicit + step.tau_minus * weighted(step.start, explicit))
    if step.fixed_trajectory:
        known = known + _on_trajectory(equation, step.later_correction(step.fixed_trajectory), now, previous)
    for _ in range(step.solves - 1):
        terms = equation.explicit_terms(new)
        if step.fixed_trajectory:
            terms = terms - equation.vertical_advection(new)
        new = equation.implicit_inverse(known + step.tau_plus * terms, step.tau_plus)
    return new


class Trajectory(NamedTuple):
    """A time scheme for the vertical advection V: V (arrival · X) + Φt V (departure · X), in seconds."""

    arrival: Pair
    departure: Pair


def _on_trajectory(equation: Equation, weights: Trajectory, now: State, previous: State) -> State:
    advection = [equation.vertical_advection(x) for x in (now, previous)]
    at_departure = equation.upstream_tendency(weighted(weights.departure, advection))
    return weighted(weights.arrival, advection) + at_departure


@dataclass(frozen=True)
class SemiImplicitStep(Step):
    tau_plus: float  # s (1 + ε)/2
    start: Pair  # Xs
    explicit: Pair  # Xm
    departure: Pair  # Xd, in seconds
    solves: int
    asselin: float
    williams: float
    trajectory: Trajectory | None = None  # how the first solve takes V, if not as the rest of E
    fixed_trajectory: Trajectory | None = None  # how the further solves take V, if they do not iterate on it

    def new_state(self, equation: Equation, now: State, previous: State) -> State:
        return equation.damped(semi_implicit(equation, self, now, previous))

    def advance(self, equation: Equation, now: State, previous: State) -> tuple[State, State]:
        """The next X⁰ and X⁻, after the filter of Asselin (1972), or of Williams (2009) if w is not 1."""
        new = self.new_state(equation, now, previous)
        if not self.asselin:
            return new, now
        change = self.asselin * (new - 2 * now + previous)
        return new - (1 - self.williams) * change, now + self.williams * change

    @property
    def passes(self) -> int:
        return self.solves

    @property
    def tau_minus(self) -> float:
        return self.span - self.tau_plus

    @property
    def time_levels(self) -> int:
        return 2 if self.start[1] or self.explicit_levels == 2 or self.trajectory else 1

    @property
    def explicit_levels(self) -> int:
        """2 if the explicit terms of X⁻ are needed beside those of X⁰, and otherwise 1."""
        return 2 if self.explicit[1] or self.departure[1] or (self.solves > 1 and self.start[1]) else 1

    @property
    def memory(self) -> float:
        return self.williams * self.asselin / (1 - self.asselin * (1 - self.williams))

    def unfiltered(self, factor: complex) -> complex:
        loss = self.asselin * (1 - self.williams)
        return (factor + loss * (self.lag(factor) - 2)) / (1 - loss) if loss else factor

    def first_correction(self, wanted: Trajectory) -> Trajectory:
        """What the first solve has to add, so that V is taken as `wanted` and not as a part of E."""
        return Trajectory(
            _less(wanted.arrival, self.tau_plus, self.explicit), _less(wanted.departure, 1, self.departure)
        )

    def later_correction(self, wanted: Trajectory) -> Trajectory:
        """The same for a further solve, apart from the V X⁺ that it has to take out."""
        return Trajectory(wanted.arrival, _less(wanted.departure, self.tau_minus, self.start))


def _less(pair: Pair, factor: float, other: Pair) -> Pair:
    return pair[0] - factor * other[0], pair[1] - factor * other[1]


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
    if settls_trajectory:
        trajectory = Trajectory(arrival=(dt / 2, 0.0), departure=(dt, -dt / 2))
    else:
        trajectory = Trajectory(arrival=(tau_plus * now, tau_plus * previous), departure=departure)
    return SemiImplicitStep(
        span=span,
        tau_plus=tau_plus,
        start=stencil.start,
        explicit=stencil.explicit,
        departure=departure,
        solves=iterations,
        asselin=float(asselin),
        williams=float(williams),
        trajectory=trajectory if settls_trajectory else None,
        fixed_trajectory=None if iterate_trajectory or iterations == 1 else trajectory,
    )
