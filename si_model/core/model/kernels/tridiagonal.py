"""The Helmholtz problem's LU factors. The unknowns sit at the interfaces, numbered from the top.

Elimination runs upward and substitution downward, so that each joins a sweep that the kernel makes anyway.
"""

from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined
from si_model.support.arrays import Array

LOWER, DIAGONAL, UPPER = range(3)  # couplings to the interface above, itself, and the one below


SPARE = 3  # the field of the factors that is left to the kernel


@inlined
def factorise(bands: Array, mix: Lanes, factors: Slab) -> None:
    """Factorise `bands[0] + mix · bands[1]`, where `bands` is (2, L + 1, 3)."""
    for i in range(bands.shape[1]):
        for band in range(3):
            factors[i, band] = bands[0, i, band] + mix * bands[1, i, band]
    decompose(bands.shape[1] - 1, factors)


@inlined
def decompose(ground: int, factors: Slab) -> None:
    """Turn the three bands into their factors. The unknown at `ground` is zero."""
    factors[ground, LOWER] = factors[ground, DIAGONAL] = factors[ground, UPPER] = 0.0
    lower = broadcast(0.0)
    for i in range(ground - 1, -1, -1):
        upper = factors[i, UPPER]
        inverse = 1.0 / (factors[i, DIAGONAL] - upper * lower)
        lower = inverse * factors[i, LOWER]
        factors[i, LOWER] = lower
        factors[i, DIAGONAL] = inverse
        factors[i, UPPER] = inverse * upper


@inlined
def eliminate(factors: Slab, i: int, right_side: Lanes, eliminated_below: Lanes) -> Lanes:
    return factors[i, DIAGONAL] * right_side - factors[i, UPPER] * eliminated_below


@inlined
def substitute(factors: Slab, i: int, eliminated: Lanes, solution_above: Lanes) -> Lanes:
    return eliminated - factors[i, LOWER] * solution_above
