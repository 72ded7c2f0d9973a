"""The coefficients of `height_kernel`, with τ and the choice of variables folded in."""

import numpy as np

from si_model.case import Case
from si_model.column.constants import CP, GAMMA, GRAVITY, R
from si_model.column.states import HeightColumn
from si_model.model.kernels import height_kernel
from si_model.model.kernels.tables import Tables, records, variable_factors


def height_tables(case: Case, column: HeightColumn, tau: float) -> Tables:
    q_scale = variable_factors(case, column).pressure
    t_star, t_centre, t_half = column.reference_temperature, column.temperature, column.interface_temperature
    t_top = t_half[:-1]
    gradient = np.r_[0, -1 / np.diff(column.height)]  # ∂z at the interface above each layer
    squeeze = tau * GAMMA / column.depth
    sink = tau * GRAVITY / (2 * R)
    from_top, from_bottom = sink / t_star - squeeze, sink / t_star + squeeze

    # With T eliminated, (1 + buoyancy · cooling) w − lift_above · q(above) − lift_below · q(below) is known.
    heating, buoyancy, cooling = R * t_star / (2 * CP), tau * GRAVITY / t_star, tau * GRAVITY / CP
    lift_above, lift_below = (buoyancy * heating + sign * tau * R * t_star * gradient for sign in (-1, 1))
    bands = np.zeros((2, column.size + 1, 3))
    bands[0, :, 1] = 1 + buoyancy * cooling
    bands[1, 1:-1, :2] -= (lift_above[1:] * [from_top[:-1], from_bottom[:-1]]).T
    bands[1, 1:-1, 1:] -= (lift_below[1:] * [from_top[1:], from_bottom[1:]]).T

    explicit = records(
        q_from_top=sink / t_top - squeeze,
        q_from_bottom=sink / t_half[1:] + squeeze,
        q_scale=q_scale,
        q_from_top_star=from_top,
        q_from_bottom_star=from_bottom,
        force=tau * R * (t_centre / q_scale - t_star),
        t_from_w=tau * gradient * np.r_[0, np.diff(t_centre)],
        t_from_rate=R * t_top / (2 * CP),
    )
    elimination = records(
        w_from_t=tau * GRAVITY / t_top - buoyancy,
        w_from_above=-tau * R * gradient * (t_top / np.r_[1, q_scale[:-1]] - t_star),
        w_from_below=tau * R * gradient * (t_top / q_scale - t_star),
        lift_above=lift_above,
        lift_below=lift_below,
    )
    substitution = records(q_from_top_star=from_top, q_from_bottom_star=from_bottom)
    constants = records(
        sound=tau**2 * GAMMA * R * t_star,
        force=tau * R * t_star,
        compression=tau * GAMMA,
        heating=heating,
        buoyancy=buoyancy,
        cooling=cooling,
    )
    return Tables(height_kernel, (explicit, elimination, substitution), constants, bands)
