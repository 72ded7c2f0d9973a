"""The coefficients of `mass_kernel`, with τ and the choice of variables folded in."""

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.constants import CP, CV, GAMMA, GRAVITY, R
from si_model.column.layers import Layers
from si_model.column.states import MassColumn
from si_model.model.kernels import mass_kernel
from si_model.model.kernels.tables import Factors, Tables, records, variable_factors


def mass_tables(case: Case, column: MassColumn, tau: float) -> Tables:
    factors, elastic = variable_factors(case, column), case.equations.system == "euler"
    star, t_star = column.reference, column.reference_temperature
    same_layers = column.surface_pressure == star.surface_pressure  # then K = I, but perhaps on d

    # The hydrostatic system is the limit in which vertical motion has no inertia, which forces P to zero.
    inertia = elastic * np.diff(np.r_[0, star.full]) * R * case.reference.acoustic / (tau * GRAVITY**2)
    share = (star.alpha - GAMMA) / star.delta  # (G − γ) d = share · W(top) + (1 − share) · W(bottom)
    explicit = records(
        thickness=column.actual.thickness,
        thickness_star=star.thickness,
        **_temperature_row(column, factors, tau, elastic),
        **_pressure_row(column, factors, tau * elastic),
    )
    elimination = records(
        **_divergence_row(column, factors),
        **_vertical_row(column, factors, tau, case.reference.acoustic),
        pressure_star=star.full,
        top_share=tau * star.thickness * share,
        both_shares=tau * star.thickness,
        inertia_below=np.r_[inertia[1:], 0],
    )
    substitution = records(
        per_delta_star=1 / star.delta,
        alpha_less_gamma=star.alpha - GAMMA,
        s_own=tau * star.alpha,
        s_above=tau / star.full,
        thickness_star=star.thickness,
    )
    constants = records(
        temperature=t_star,
        force=tau * R,
        coupling=tau**2 * R * t_star,
        sound=tau**2 * GAMMA * R * t_star,
        heating=tau * R * t_star / CV,
        compression=tau * GAMMA,
        n=tau * factors.surface / column.surface_pressure,
        n_star=tau / star.surface_pressure,
        top_inertia=inertia[0],
        elastic=elastic,
        full=not (elastic and same_layers and (factors.vertical == 1).all()),
    )
    levels = explicit, elimination, substitution
    return Tables(mass_kernel, levels, constants, _helmholtz_bands(star, inertia, share, tau))


def _temperature_row(column: MassColumn, factors: Factors, tau: float, elastic: bool) -> dict[str, Array]:
    """The T row of τ E, on D, d and the sums of Δπ D."""
    bar, star = column.actual, column.reference
    t_bar, t_star = column.temperature, column.reference_temperature
    jump = np.r_[0, np.diff(t_bar), 0]
    over, under = (tau * side / (2 * bar.thickness) for side in (jump[:-1], jump[1:]))  # advection of T̄
    on_expansion, on_mean = (-tau * R / CV, 0) if elastic else (0, -tau * R / CP)
    return {
        "t_from_divergence": on_expansion * (t_bar - t_star)
        + on_mean * (t_bar * bar.alpha - t_star * star.alpha)
        + under * bar.thickness,
        "t_from_d": on_expansion * (t_bar / factors.vertical - t_star),
        "t_from_total": -(over * bar.b_half[:-1] + under * bar.b_half[1:]),
        "t_from_above": on_mean * t_bar / bar.full + over + under,
        "t_from_star": -on_mean * t_star / star.full,
    }


def _pressure_row(column: MassColumn, factors: Factors, tau: float) -> dict[str, Array]:
    """The P row of τ E, on D, d and the sums of Δπ D."""
    bar, star = column.actual, column.reference
    return {
        "p_from_divergence": tau * (factors.pressure * (bar.alpha - GAMMA) - (star.alpha - GAMMA)),
        "p_from_d": -tau * GAMMA * (factors.pressure / factors.vertical - 1),
        "p_from_total": -tau * factors.pressure_from_surface / bar.surface_pressure,
        "p_from_above": tau * factors.pressure / bar.full,
        "p_from_star": -tau / star.full,
    }


def _divergence_row(column: MassColumn, factors: Factors) -> dict[str, Array]:
    """The D row over k² R, of E on Xm and of L* on X•: each layer's own part, and what it adds to G's sum."""
    bar, star = column.actual, column.reference
    t_bar, t_star = column.temperature, column.reference_temperature
    b = bar.half_response
    tp, tq = t_bar / factors.pressure, t_bar * _pressure_from_q(factors)  # T̄ P = tp · P + tq · q, as carried
    passed_up = t_bar * np.diff(b) / factors.surface - bar.delta * tq
    from_below = np.r_[np.cumsum(passed_up[:0:-1])[::-1], 0]
    return {
        "own_q": t_bar * b[1:] / factors.surface + (1 - bar.alpha) * tq + from_below - t_star,
        "own_t": bar.alpha - star.alpha,
        "own_p": (1 - bar.alpha) * tp - (1 - star.alpha) * t_star,
        "alpha_star": star.alpha,
        "own_p_known": (1 - star.alpha) * t_star,
        "sum_t": bar.delta - star.delta,
        "sum_p": star.delta * t_star - bar.delta * tp,
        "delta_star": star.delta,
        "sum_p_known": -star.delta * t_star,
    }


def _vertical_row(column: MassColumn, factors: Factors, tau: float, acoustic: float) -> dict[str, Array]:
    """δ* times the d row of τ E, on q and on P in the layer and its neighbours.

    The weight of the P above is listed with that layer, where the upward sweep meets it.
    """
    lift = -tau * column.reference.delta * GRAVITY**2 / R
    bar = _laplacian_bands(column.actual) * lift * factors.vertical / column.temperature
    star = _laplacian_bands(column.reference) * lift / acoustic
    above, own, below = bar * _neighbours(1 / factors.pressure) - star
    on_q = (bar * _neighbours(_pressure_from_q(factors))).sum(axis=0)
    return {"lift_q": on_q, "lift_of_below": np.r_[above[1:], 0], "lift_own": own, "lift_below": below}


def _pressure_from_q(factors: Factors) -> Array:
    """The entry of K⁻¹ that takes the carried q to the true P."""
    return -factors.pressure_from_surface / (factors.pressure * factors.surface)


def _neighbours(values: Array) -> Array:
    """(3, L): the value above, in and below each layer, with zero past the ends."""
    return np.array([np.r_[0, values[:-1]], values, np.r_[values[1:], 0]])


def _laplacian_bands(layers: Layers) -> Array:
    """The three diagonals of 𝓛, as `_neighbours` orders them."""
    top = 1 / np.diff(np.r_[0, layers.full])  # F is the jump of π X times this
    bottom = np.r_[top[1:], 0]
    return np.array([top, -top - bottom, bottom]) * _neighbours(layers.full) / layers.delta


def _helmholtz_bands(star: Layers, inertia: Array, share: Array, tau: float) -> Array:
    """Each layer adds a symmetric 2 × 2 matrix on its two interfaces: compression, and κ times outflow."""
    stiffness, outflow = tau * GAMMA * star.full / star.delta, -tau * star.thickness
    top = np.array([stiffness, outflow * share**2])
    across = np.array([-stiffness, outflow * share * (1 - share)])
    bottom = np.array([stiffness, outflow * (1 - share) ** 2])
    bands = np.zeros((2, share.size + 1, 3))
    bands[:, :-1, 1:] += np.stack([top, across], axis=-1)
    bands[:, 1:, :2] += np.stack([across, bottom], axis=-1)
    bands[0, :-1, 1] += inertia
    return bands
