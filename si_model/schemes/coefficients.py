"""The semi-implicit schemes as coefficients. `steps` has the formula that they go into."""

from typing import NamedTuple

from si_model.schemes.tableaux import Tableau


class Stencil(NamedTuple):
    """What sets one scheme apart. Each pair holds the weights of (X⁰, X⁻)."""

    span: float  # s / Δt
    start: tuple[float, float]  # Xs
    explicit: tuple[float, float]  # Xm
    trend: float = 0.0  # Xd = τ− Xm + trend · Δt (X⁰ − X⁻)


SCHEMES = {
    # Robert, Henderson and Turnbull (1972)
    "leapfrog": Stencil(span=2.0, start=(0.0, 1.0), explicit=(1.0, 0.0)),
    # Bénard (2003); ALADIN's LNESC
    "two_level": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.0, 0.0)),
    # Simmons and Temperton (1997)
    "two_level_extrapolating": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.5, -0.5)),
    # Hortal (2002)
    "settls": Stencil(span=1.0, start=(1.0, 0.0), explicit=(1.0, 0.0), trend=0.5),
}


class Step(NamedTuple):
    """Every coefficient of a step, with times in seconds. A Runge–Kutta step has a span and a tableau."""

    span: float
    tau_plus: float  # s (1 + ε)/2
    start: tuple[float, float]
    explicit: tuple[float, float]
    departure: tuple[float, float]  # Xd, in seconds
    solves: int  # or stages
    asselin: float
    williams: float
    tableau: Tableau | None = None

    @property
    def tau_minus(self) -> float:
        return self.span - self.tau_plus

    @property
    def uses_previous(self) -> bool:
        """Whether X⁻ has any part in X⁺."""
        return any((self.start[1], self.explicit[1], self.departure[1]))

    @property
    def explicit_levels(self) -> int:
        """2 if the explicit terms of X⁻ are needed beside those of X⁰, else 1."""
        return 1 + any((self.explicit[1], self.departure[1], self.solves > 1 and self.start[1]))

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
    span, (now, previous), trend = stencil.span * dt, stencil.explicit, stencil.trend * dt
    tau_minus = span * (1 - off_centring) / 2
    departure = tau_minus * now + trend, tau_minus * previous - trend
    return Step(
        span,
        span * (1 + off_centring) / 2,
        stencil.start,
        stencil.explicit,
        departure,
        iterations,
        float(asselin),
        float(williams),
    )


def runge_kutta_step(tableau: Tableau, dt: float) -> Step:
    return make_step("two_level", dt, len(tableau.explicit))._replace(tableau=tableau)
