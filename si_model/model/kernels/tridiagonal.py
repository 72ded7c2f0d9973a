"""The Helmholtz problem's LU factors. The unknowns sit at the interfaces, numbered from the top.

Elimination runs upward and substitution downward, so that each joins a sweep that the kernel makes anyway.
"""

from typing import Any

from si_model.arrays import Array
from si_model.model.kernels.lanes import Lanes, Slab, piece, spread

LOWER, DIAGONAL, UPPER = range(3)  # couplings to the interface above, itself, and the one below


@piece
def screening_at(constants: Any, k2: Lanes) -> Lanes:
    """e = 1 / (1 + τ² k² c²), through which the Helmholtz problem depends on k in every coordinate."""
    return 1.0 / (1.0 + constants.sound * k2)


@piece
def factorise(bands: Array, mix: Lanes, factors: Slab) -> None:
    """Factorise `bands[0] + mix · bands[1]`, where `bands` is (2, L + 1, 3). The ground's unknown is zero."""
    ground = bands.shape[1] - 1
    factors[ground, LOWER] = factors[ground, DIAGONAL] = factors[ground, UPPER] = 0.0
    lower = spread(0.0)
    for i in range(ground - 1, -1, -1):
        upper = bands[0, i, UPPER] + mix * bands[1, i, UPPER]
        inverse = 1.0 / (bands[0, i, DIAGONAL] + mix * bands[1, i, DIAGONAL] - upper * lower)
        lower = inverse * (bands[0, i, LOWER] + mix * bands[1, i, LOWER])
        factors[i, LOWER] = lower
        factors[i, DIAGONAL] = inverse
        factors[i, UPPER] = inverse * upper


@piece
def eliminate(factors: Slab, i: int, right_side: Lanes, eliminated_below: Lanes) -> Lanes:
    return factors[i, DIAGONAL] * right_side - factors[i, UPPER] * eliminated_below


@piece
def substitute(factors: Slab, i: int, eliminated: Lanes, solution_above: Lanes) -> Lanes:
    return eliminated - factors[i, LOWER] * solution_above
