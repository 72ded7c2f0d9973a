"""The three degree-8 polynomials of Bénard et al. (2004), for plain leap-frog and isothermal states.

Each is palindromic. With c = (λ + 1/λ)/2 the response factors are Λ₊ = λ c, Λ₋² = λ² (c² − 1),
Λ̃ = λ (c + α) and Λ̃̃ = λ (c − α/(1 + α)), so dividing by λ⁴ leaves a quartic in c. Solving that keeps
the roots sharp where they crowd around ±i at long steps.
"""

import numpy as np
from numpy.polynomial import Polynomial

from si_model.analysis.amplification import reversible_pairs
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.states import Column
from si_model.support.arrays import Array


def roots(form: str, column: Column, dt: float, k: Array, nu: Array) -> Array:
    """The eight λ of `form` (d, d_hat or gal_chen) for each mode. `dt` may be infinite."""
    t_bar = column.temperature[0]
    t_star = column.reference_temperature[0]
    alpha = (t_bar - t_star) / t_star
    sound2 = CP_OVER_CV * R * t_star  # c²
    buoyancy2 = GRAVITY**2 / (CP * t_star)  # N²
    scale_height = R * (t_bar if form == "gal_chen" else t_star) / GRAVITY
    k2 = k[:, None] ** 2
    n = (1j * nu[:, None] + 0.5) / scale_height
    n_n = abs(n) ** 2  # n n̄
    if np.isinf(dt) and form != "d_hat":
        # A product of known factors, whose double roots are best not solved for.
        pair = [-alpha, alpha / (1 + alpha)]
        return reversible_pairs(np.tile(pair + (pair if form == "gal_chen" else [0, 0]), (k.size, 1)))

    def of(polynomial: Polynomial) -> Array:
        """Its five coefficients, from that of c⁰."""
        return np.pad(polynomial.coef, (0, 5 - polynomial.coef.size))

    plus = Polynomial([0, 1])
    minus2 = plus**2 - 1
    tilde = plus + alpha
    double_tilde = plus - alpha / (1 + alpha)
    if form == "gal_chen":
        acoustic = (k2 + n_n) * of(minus2 * plus * tilde)
        acoustic = acoustic + n * alpha / scale_height * of(minus2 * tilde * (plus - 1))
        gravity = of(tilde**2 * double_tilde**2)
    else:
        acoustic = k2 * of(minus2 * plus * tilde) + n_n * of(minus2 * plus * double_tilde)
        gravity = of(plus**2 * tilde * double_tilde)
    if form == "d_hat":
        # The determinant of the paper's system; its printed bracket differs (docs/equations.md).
        gravity = of(plus**4) + CP_OVER_CV * n * scale_height * of(plus**2 * (tilde * double_tilde - plus**2))
    quartic = of(minus2**2) / dt**4 + sound2 / dt**2 * acoustic + k2 * buoyancy2 * sound2 * gravity
    companion = np.tile(np.eye(4, k=-1, dtype=quartic.dtype), (k.size, 1, 1))
    companion[:, 0] = -quartic[:, 3::-1] / quartic[:, 4:]
    return reversible_pairs(np.linalg.eigvals(companion))
