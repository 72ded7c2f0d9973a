"""The three degree-8 polynomials of Bénard et al. (2004), for plain leap-frog and isothermal states.

Each is palindromic. With c = (λ + 1/λ)/2 the response factors are Λ₊ = λ c, Λ₋² = λ² (c² − 1),
Λ̃ = λ (c + α) and Λ̃̃ = λ (c − α/(1 + α)), so dividing by λ⁴ leaves a quartic in c. Solving that keeps
the roots sharp where they crowd around ±i at long steps.
"""

import numpy as np
from numpy.polynomial import Polynomial

from si_model.analysis.amplification import reversible_pairs
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.support.arrays import Array


def roots(form: str, t_bar: float, t_star: float, dt: float, k: float, nu: float) -> Array:
    """The eight λ of `form`: d, d_hat or gal_chen. `dt` may be infinite, for the long-step limit."""
    alpha = (t_bar - t_star) / t_star
    sound2, buoyancy2 = CP_OVER_CV * R * t_star, GRAVITY**2 / (CP * t_star)  # c², N²
    scale_height = R * (t_bar if form == "gal_chen" else t_star) / GRAVITY
    n = (1j * nu + 0.5) / scale_height
    n_n = abs(n) ** 2  # n n̄

    plus = Polynomial([0, 1])
    minus2, tilde, double_tilde = plus**2 - 1, plus + alpha, plus - alpha / (1 + alpha)
    if form == "gal_chen":
        acoustic = (k**2 + n_n) * plus * tilde + n * tilde * alpha / scale_height * (plus - 1)
        gravity = tilde**2 * double_tilde**2
    else:
        acoustic = plus * (k**2 * tilde + n_n * double_tilde)
        gravity = plus**2 * tilde * double_tilde
    if form == "d_hat":
        # The determinant of the paper's system; its printed bracket differs (docs/equations.md).
        gravity = plus**2 * (plus**2 + CP_OVER_CV * n * scale_height * (tilde * double_tilde - plus**2))

    if np.isinf(dt) and form != "d_hat":
        # A product of known factors, whose double roots are best not solved for.
        pair = [-alpha, alpha / (1 + alpha)]
        return reversible_pairs(np.array(pair + (pair if form == "gal_chen" else [0, 0])))
    quartic = minus2**2 / dt**4 + sound2 * minus2 / dt**2 * acoustic + k**2 * buoyancy2 * sound2 * gravity
    return reversible_pairs(np.roots(quartic.coef[::-1]))
