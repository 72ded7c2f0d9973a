"""The semi-implicit schemes as coefficients. `semi_implicit` has the formula that they go into."""

from typing import NamedTuple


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
