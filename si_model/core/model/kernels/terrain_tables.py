"""The coefficients of `terrain_kernel`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from si_model.core.column.constants import GRAVITY, R
from si_model.core.column.ground import TerrainState
from si_model.core.model.kernels import terrain_kernel as kernel
from si_model.core.model.kernels.lanes import WIDTH, aligned_zeros, padded
from si_model.support.arrays import Array


class TerrainTables(NamedTuple):
    """The coefficients of each pass of the kernel, and of the ground: (rows, vectors, names, WIDTH)."""

    sums: Array
    thermodynamics: Array
    vertical: Array
    ground: Array


def x_weights(terrain: TerrainState) -> tuple[Array, Array]:
    """X(u) is the first times u less the u above, plus the second times the u below less u."""
    inner = terrain.level_slope.copy()
    inner[[0, -1]] = 0
    half_per_depth = GRAVITY / (2 * R * terrain.temperature * terrain.layers.delta)
    return half_per_depth * inner[:-1], half_per_depth * inner[1:]


def terrain_tables(terrain: TerrainState, has_d4: bool) -> TerrainTables:
    layers, t_bar, zero = terrain.layers, terrain.temperature, np.zeros((1, terrain.height.size))
    thickness, full, b = layers.thickness, layers.full, layers.half_response
    full_above, full_below = np.vstack([zero, full[:-1]]), np.vstack([full[1:], zero])
    b_q, (x_above, x_below) = layers.full_response * terrain.q_gradient, x_weights(terrain)
    over, under = terrain.jump[:-1] / (2 * thickness), np.vstack([terrain.jump[1:-1], zero]) / (2 * thickness)
    passed_up = np.cumsum((t_bar * np.diff(b, axis=0))[:0:-1], axis=0)[::-1]

    # The force of p on a sloping half level is shared between its neighbours; the ground has one.
    top = GRAVITY * np.vstack([zero, terrain.level_slope[1:-1]]) / (2 * thickness)
    bottom = GRAVITY * terrain.level_slope[1:] / (2 * thickness)
    bottom[-1] *= 2
    sums = {
        kernel.THICKNESS: thickness,
        kernel.MU: terrain.thickness_gradient,
        kernel.DELTA: layers.delta,
        kernel.T_BAR: t_bar,
    }
    thermodynamics = sums | {
        kernel.ALPHA: layers.alpha,
        kernel.PER_FULL: 1 / full,
        kernel.POTENTIAL_Q: t_bar * b[1:] + np.vstack([passed_up, zero]),
        kernel.B_Q: b_q,
        kernel.T_TOTAL: -(over * layers.b_half[:-1] + under * layers.b_half[1:]),
        kernel.T_OVER: over,
        kernel.T_UNDER: under,
        kernel.T_GRADIENT: terrain.temperature_gradient,
        kernel.X_ABOVE: x_above * (not has_d4),
        kernel.X_BELOW: x_below * (not has_d4),
        kernel.U_FROM_P_ABOVE: top * full_above,
        kernel.U_FROM_P: (top - bottom) * full + R * t_bar * (b_q - terrain.thickness_gradient),
        kernel.U_FROM_P_BELOW: -bottom * full_below,
        kernel.U_FROM_Q: R * layers.full_response * terrain.temperature_gradient,
    }

    per_depth = GRAVITY / (R * t_bar * layers.delta)
    lift_top = GRAVITY / (full - full_above)  # ẇ is this times the jump of π P
    lift_bottom = np.vstack([lift_top[1:], zero])
    from_u = (x_above - x_below) * has_d4
    from_u[-1] -= per_depth[-1] * terrain.slope
    vertical = {
        kernel.D_FROM_P_ABOVE: -per_depth * lift_top * full_above,
        kernel.D_FROM_P: per_depth * (lift_top + lift_bottom) * full,
        kernel.D_FROM_P_BELOW: -per_depth * lift_bottom * full_below,
        kernel.D_FROM_U_ABOVE: -x_above * has_d4,
        kernel.D_FROM_U: from_u,
        kernel.D_FROM_U_BELOW: x_below * has_d4,
    }
    inertia = 1 + terrain.slope**2 * (layers.half[-1:] - full[-1:]) / thickness[-1:]
    at_ground = {kernel.PER_INERTIA: 1 / inertia, kernel.PER_SURFACE: -1 / layers.half[-1:]}
    return TerrainTables(*map(_interleaved, (sums, thermodynamics, vertical, at_ground)))


def _interleaved(coefficients: Mapping[int, Array]) -> Array:
    """So that a pass reads its coefficients as one stream."""
    rows, points = coefficients[0].shape
    table = aligned_zeros((rows, padded(points) // WIDTH, len(coefficients), WIDTH))
    row = np.zeros((rows, padded(points)))
    for name, values in coefficients.items():
        row[:, :points] = values
        table[:, :, name] = row.reshape(rows, -1, WIDTH)
    return table
