"""The Euler equations over terrain in plain NumPy, as operators on states rather than as matrices.

A state is complex, (..., 4L + 1, nx/2 + 1): u, d, T, P and q on the waves m = 0 to nx/2.
"""

from collections.abc import Callable

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.ground import TerrainState
from si_model.support.arrays import Array


def _padded(values: Array, top: Array | float = 0.0, bottom: Array | float = 0.0) -> Array:
    """Values at the inner half levels, with those of the top and the ground."""
    ends = np.zeros((*values.shape[:-2], 1, values.shape[-1]))
    return np.concatenate([ends + top, values, ends + bottom], axis=-2)


def _upper(half: Array) -> Array:
    return half[..., :-1, :]


def _lower(half: Array) -> Array:
    return half[..., 1:, :]


def _sum_below(values: Array) -> Array:
    return np.cumsum(values[..., ::-1, :], axis=-2)[..., ::-1, :] - values


def actual_operator(case: Case, terrain: TerrainState) -> Callable[[Array], Array]:
    """Lbar, as docs/equations.md writes it."""
    layers, t_bar, sigma, mu = (
        terrain.layers,
        terrain.temperature,
        terrain.level_slope,
        terrain.thickness_gradient,
    )
    size, points = t_bar.shape
    thickness, full, alpha = layers.thickness, layers.full, layers.alpha
    ik = 2j * np.pi / (case.grid.nx * case.grid.dx) * np.r_[np.arange(points // 2), 0]
    b, b_half = layers.full_response, layers.half_response
    on_q = t_bar * _lower(b_half) + _sum_below(t_bar * np.diff(b_half, axis=0))
    per_depth, b_q = GRAVITY / (R * t_bar * layers.delta), b * terrain.q_gradient
    inertia = np.ones_like(t_bar)
    inertia[-1] += terrain.slope**2 * (layers.half[-1] - full[-1]) / thickness[-1]
    has_d4 = case.equations.vertical == "d4"

    def x_term(u: Array) -> Array:
        shear = sigma * _padded(np.diff(u, axis=-2))
        return per_depth * (_lower(shear) + _upper(shear)) / 2

    def tendencies(state: Array) -> Array:
        waves = state.shape[-1]
        u, d, t, p, q = np.split(np.fft.irfft(state, points), size * np.arange(1, 5), axis=-2)
        divergence = np.fft.irfft(ik[:waves] * state[..., :size, :], points)
        outflow = divergence + mu * u
        expansion = divergence + d + (0 if has_d4 else x_term(u))
        down_to = np.cumsum(thickness * outflow, axis=-2)
        total = down_to[..., -1:, :]
        carried = terrain.jump * _padded(layers.b_half[1:-1] * total - _upper(down_to))

        t_rate = -R * t_bar / CV * expansion - (_lower(carried) + _upper(carried)) / (2 * thickness)
        t_rate -= terrain.temperature_gradient * u
        p_rate = (down_to - thickness * outflow) / full + alpha * outflow - b_q * u - CP_OVER_CV * expansion

        lightness, departure = t - t_bar * p, full * p
        potential = R * (_sum_below(layers.delta * lightness) + alpha * lightness + t_bar * p + on_q * q)
        push = sigma * _padded((_lower(departure) + _upper(departure)) / 2, bottom=departure[..., -1:, :])
        u_rate = -np.fft.irfft(ik * np.fft.rfft(potential), points) - mu * R * t_bar * p
        u_rate -= GRAVITY * np.diff(push, axis=-2) / thickness
        u_rate += R * (b * terrain.temperature_gradient * q - b_q * lightness)
        u_rate /= inertia

        lift = GRAVITY * np.diff(departure, axis=-2) / np.diff(full, axis=0)
        w_rate = _padded(lift, GRAVITY * p[..., :1, :], terrain.slope * u_rate[..., -1:, :])
        d_rate = -per_depth * np.diff(w_rate, axis=-2) + (x_term(u_rate) if has_d4 else 0)
        rates = np.concatenate([u_rate, d_rate, t_rate, p_rate, -total / layers.half[-1]], axis=-2)
        return np.fft.rfft(rates)[..., :waves]

    return tendencies
