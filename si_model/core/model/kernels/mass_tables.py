"""The coefficients of `mass_kernel` and `vertical_kernel`, with τ and the choice of variables folded in.

τ E is written as τ* (fraction · Lbar − L*), where τ* = β τ and fraction = 1/β, or 0 if Lbar is applied apart.
It always is, if K involves the temperature.
"""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.states import Column, MassColumn
from si_model.core.column.variables import Change
from si_model.core.model.kernels import mass_kernel, vertical_kernel
from si_model.core.model.kernels.tables import Tables, records
from si_model.support.arrays import Array


def mass_tables(case: Case, column: MassColumn, tau: float, fraction: float) -> Tables:
    factors = column.carried if fraction else column.carried.over(column.carried)
    star, t_star = column.reference, column.reference_temperature[0]
    same_layers = column.surface_pressure == star.surface_pressure

    inertia = np.diff(star.full, prepend=0) * R * case.reference.acoustic / (tau * GRAVITY**2)
    on_top = (star.alpha - CP_OVER_CV) / star.delta  # (G − γ) d = on_top · W(top) + (1 − on_top) · W(bottom)
    explicit = records(
        thickness=column.actual.thickness,
        thickness_star=star.thickness,
        **_temperature_row(column, factors, tau, fraction),
        **_pressure_row(column, factors, tau, fraction),
    )
    elimination = records(
        **_divergence_row(column, factors, fraction),
        **_vertical_row(column, factors, tau, fraction, case.reference.acoustic),
        pressure_star=star.full,
        top_part=tau * star.thickness * on_top,
        both_parts=tau * star.thickness,
        inertia_below=np.append(inertia[1:], 0),
    )
    substitution = records(
        per_delta_star=1 / star.delta,
        alpha_less_gamma=star.alpha - CP_OVER_CV,
        s_own=tau * star.alpha,
        s_above=tau / star.full,
        thickness_star=star.thickness,
    )
    constants = records(
        temperature=t_star,
        force=tau * R,
        coupling=tau**2 * R * t_star,
        sound=tau**2 * CP_OVER_CV * R * t_star,
        heating=tau * R * t_star / CV,
        compression=tau * CP_OVER_CV,
        n=tau * fraction * factors.surface / column.surface_pressure,
        n_star=tau / star.surface_pressure,
        top_inertia=inertia[0],
        full=not (fraction == 1 and same_layers and factors.is_identity),
    )
    levels = explicit, elimination, substitution
    return Tables(mass_kernel, levels, constants, _helmholtz_bands(star, inertia, on_top, tau))


def vertical_tables(column: Column, tau: float) -> Tables:
    """The tables of `vertical_kernel`. With τ = 0 its solve changes nothing, and serves in any coordinate."""
    lift = np.zeros((3, column.size))
    if isinstance(column, MassColumn):
        lift = -tau * GRAVITY**2 / (R * column.acoustic_temperature) * laplacian_bands(column.reference)
    bands = np.zeros((2, column.size + 1, 3))
    bands[0, :-1] = tau * CP_OVER_CV * lift.T + [0, 1, 0]
    heating = tau * R * column.reference_temperature / CV
    levels = records(lift_above=lift[0], lift_own=lift[1], lift_below=lift[2], heating=heating)
    return Tables(vertical_kernel, (levels, levels, levels), records(compression=tau * CP_OVER_CV), bands)


def surface_force(layers: Layers, temperature: Array) -> Array:
    """The factor of q in the D row, over k² R."""
    b = layers.half_response
    return temperature * b[1:] + np.append(np.cumsum((temperature * np.diff(b))[:0:-1])[::-1], 0)


def advection(layers: Layers, temperature: Array) -> tuple[Array, Array, Array]:
    """A profile's vertical advection, on Σ Δπ D down to the layer's top, its bottom and the ground."""
    jump = np.diff(temperature, prepend=temperature[0], append=temperature[-1])
    over, under = (side / (2 * layers.thickness) for side in (jump[:-1], jump[1:]))
    return over, under, -(over * layers.b_half[:-1] + under * layers.b_half[1:])


def shear_term(layers: Layers, slip: Array) -> Array:
    """s over ik q, where each layer's wind is `slip` faster than the surface pressure moves."""
    mass_per_q = np.diff(layers.b_half) * layers.surface_pressure
    return (np.cumsum(mass_per_q * slip) - slip * np.cumsum(mass_per_q)) / layers.full


def _temperature_row(column: MassColumn, factors: Change, tau: float, fraction: float) -> dict[str, Array]:
    """The T row of τ E, on D, d and the sums of Δπ D."""
    t_bar, t_star = fraction * column.temperature, column.reference_temperature
    over, under, total = advection(column.actual, tau * t_bar)
    return {
        "t_from_divergence": -tau * R / CV * (t_bar - t_star) + under * column.actual.thickness,
        "t_from_d": -tau * R / CV * (t_bar / factors.vertical - t_star),
        "t_from_total": total,
        "t_from_above": over + under,
    }


def _pressure_row(column: MassColumn, factors: Change, tau: float, fraction: float) -> dict[str, Array]:
    """The P row of τ E, on D, d and the sums of Δπ D."""
    bar, star, carried = column.actual, column.reference, fraction * factors.p_from_p
    return {
        "p_from_divergence": tau * (carried * (bar.alpha - CP_OVER_CV) - (star.alpha - CP_OVER_CV)),
        "p_from_d": -tau * CP_OVER_CV * (carried / factors.vertical - 1),
        "p_from_total": -tau * fraction * factors.p_from_q / bar.surface_pressure,
        "p_from_above": tau * carried / bar.full,
        "p_from_star": -tau / star.full,
    }


def _divergence_row(column: MassColumn, factors: Change, fraction: float) -> dict[str, Array]:
    """The D row over k² R, of E on Xm and of L* on X•: each layer's own part, and what it adds to G's sum."""
    bar, star = column.actual, column.reference
    t_bar, t_star = fraction * column.temperature, column.reference_temperature
    b = bar.half_response
    tp, tq = t_bar / factors.p_from_p, t_bar * column.true.p_from_q  # T̄ P = tp · P + tq · q, as carried
    passed_up = t_bar * np.diff(b) / factors.surface - bar.delta * tq
    from_below = np.append(np.cumsum(passed_up[:0:-1])[::-1], 0)
    return {
        "own_q": t_bar * b[1:] / factors.surface + (1 - bar.alpha) * tq + from_below - t_star,
        "own_t": fraction * bar.alpha - star.alpha,
        "own_p": (1 - bar.alpha) * tp - (1 - star.alpha) * t_star,
        "alpha_star": star.alpha,
        "own_p_known": (1 - star.alpha) * t_star,
        "sum_t": fraction * bar.delta - star.delta,
        "sum_p": star.delta * t_star - bar.delta * tp,
        "delta_star": star.delta,
        "sum_p_known": -star.delta * t_star,
    }


def _vertical_row(
    column: MassColumn, factors: Change, tau: float, fraction: float, acoustic: float
) -> dict[str, Array]:
    """δ* times the d row of τ E, on q and on P in the layer and its neighbours.

    The weight of the P above is listed with that layer, where the upward sweep meets it.
    """
    lift = -tau * column.reference.delta * GRAVITY**2 / R
    bar = laplacian_bands(column.actual) * lift * fraction * factors.vertical / column.temperature
    star = laplacian_bands(column.reference) * lift / acoustic
    above, own, below = bar * _neighbours(1 / factors.p_from_p) - star
    on_q = (bar * _neighbours(column.true.p_from_q)).sum(axis=0)
    return {"lift_q": on_q, "lift_of_below": np.append(above[1:], 0), "lift_own": own, "lift_below": below}


def _neighbours(values: Array) -> Array:
    """(3, L): the value above, in and below each layer, with zero past the ends."""
    return np.array([np.append(0, values[:-1]), values, np.append(values[1:], 0)])


def laplacian_bands(layers: Layers) -> Array:
    """The three diagonals of 𝓛, as `_neighbours` orders them."""
    top = 1 / np.diff(np.r_[layers.half[0], layers.full])  # F is the jump of π X times this
    bottom = np.r_[top[1:], 0]
    return np.array([top, -top - bottom, bottom]) * _neighbours(layers.full) / layers.delta


def _helmholtz_bands(star: Layers, inertia: Array, on_top: Array, tau: float) -> Array:
    """Each layer adds a symmetric 2 × 2 matrix on its two interfaces: compression, and κ times outflow."""
    stiffness, outflow = tau * CP_OVER_CV * star.full / star.delta, -tau * star.thickness
    top = np.array([stiffness, outflow * on_top**2])
    across = np.array([-stiffness, outflow * on_top * (1 - on_top)])
    bottom = np.array([stiffness, outflow * (1 - on_top) ** 2])
    bands = np.zeros((2, on_top.size + 1, 3))
    bands[:, :-1, 1:] += np.stack([top, across], axis=-1)
    bands[:, 1:, :2] += np.stack([across, bottom], axis=-1)
    bands[0, :-1, 1] += inertia
    return bands
