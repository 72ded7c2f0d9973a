"""Time schemes as coefficients, read by the model, the matrix and the analytic route.

With span s, off-centring ε, τ± = s (1 ± ε)/2 and the residual E = Lbar − L*, a step is

    first solve:       (I − τ+ L*) X⁺ = (I + τ− L*) Xs + s E Xm
    each further one:  (I − τ+ L*) X⁺ = (I + τ− Lbar) Xs + τ+ E X⁺(previous solve)

An implicit weight β puts β L* in the place of L*. Damping then acts on X⁺. Last, with the filter's
Δ = a (X⁺ − 2 X⁰ + X⁻), X⁰ gains w Δ and X⁺ loses (1 − w) Δ (Williams 2009; w = 1 is Asselin's).
"""

from typing import NamedTuple


class Stencil(NamedTuple):
    """What sets one scheme apart. Each pair holds the weights of (X⁰, X⁻)."""

    span: float  # s / Δt
    start: tuple[float, float]  # Xs
    explicit: tuple[float, float]  # Xm


SCHEMES = {
    # Robert, Henderson and Turnbull (1972)
    "leapfrog": Stencil(span=2.0, start=(0.0, 1.0), explicit=(1.0, 0.0)),
    # Bénard (2003); ALADIN's LNESC
    "two_level": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.0, 0.0)),
    # Simmons and Temperton (1997)
    "two_level_extrapolating": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.5, -0.5)),
}


class Step(NamedTuple):
    """Every coefficient of the general step. Times are in seconds."""

    span: float
    implicit: float  # τ+
    start: tuple[float, float]
    explicit: tuple[float, float]
    solves: int
    asselin: float
    williams: float

    @property
    def uses_previous(self) -> bool:
        """Whether X⁻ has any part in X⁺."""
        return self.start[1] != 0 or self.explicit[1] != 0

    @property
    def is_plain_leapfrog(self) -> bool:
        """Whether this is the paper's scheme: centred, unfiltered, one solve."""
        return self == make_step("leapfrog", self.span / 2)

    @property
    def memory(self) -> float:
        """The factor by which a step would multiply X⁻, were X⁰ zero before and after."""
        return self.williams * self.asselin / (1 - self.asselin * (1 - self.williams))

    def lag(self, factor: complex) -> complex:
        """X⁻ / X⁰ in a mode that each step multiplies by `factor`."""
        return (1 + self.memory * (factor - 2)) / (factor - self.memory)

    def unfiltered(self, factor: complex) -> complex:
        """X⁺ / X⁰ in that mode, before the filter."""
        loss = self.asselin * (1 - self.williams)
        return (factor + loss * (self.lag(factor) - 2)) / (1 - loss) if loss else factor


def make_step(
    name: str,
    dt: float,
    iterations: int = 1,
    off_centring: float = 0.0,
    asselin: float = 0.0,
    williams: float = 1.0,
) -> Step:
    stencil = SCHEMES[name]
    span = stencil.span * dt
    (a, b), (c, d) = stencil.start, stencil.explicit
    return Step(
        span,
        span * (1 + off_centring) / 2,
        (float(a), float(b)),
        (float(c), float(d)),
        iterations,
        float(asselin),
        float(williams),
    )
