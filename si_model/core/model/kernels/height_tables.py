"""The coefficients of `height_kernel`, with τ and the choice of variables folded in.

τ and `fraction` are those of `mass_tables`.
"""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.states import HeightColumn
from si_model.core.model.kernels import height_kernel
from si_model.core.model.kernels.tables import Tables, records


def height_tables(case: Case, column: HeightColumn, tau: float, fraction: float) -> Tables:
    q_scale = column.carried.p_from_p
    t_centre, t_half = column.temperature, column.interface_temperature
    star_centre, star_half = column.reference_temperature, column.reference_interface_temperature
    t_top, star_top = t_half[:-1], star_half[:-1]
    horizontal = case.scheme.implicit == "all"  # else D has no part in L*, and `fraction` is 0
    gradient = np.r_[0, -1 / np.diff(column.height)]  # ∂z at the interface above each layer
    squeeze = tau * CP_OVER_CV / column.depth
    sink = tau * GRAVITY / (2 * R)
    from_top, from_bottom = sink / star_top - squeeze, sink / star_half[1:] + squeeze

    # With T eliminated, (1 + buoyancy · cooling) w − lift_above · q(above) − lift_below · q(below) is known.
    heating, buoyancy = R * star_top / (2 * CP), tau * GRAVITY / star_top
    cooling, cooling_bar = (
        tau * (GRAVITY / CP - gradient * np.r_[0, np.diff(t)]) for t in (star_centre, t_centre)
    )
    lift_above, lift_below = (buoyancy * heating + sign * tau * R * star_top * gradient for sign in (-1, 1))
    bands = np.zeros((3, column.size + 1, 3))
    bands[0, :-1, 1] = 1 + buoyancy * cooling
    bands[1, 1:-1, :2] = -(lift_above[1:] * [from_top[:-1], from_bottom[:-1]]).T
    bands[2, 1:-1, 1:] = -(lift_below[1:] * [from_top[1:], from_bottom[1:]]).T

    explicit = records(
        q_from_top=sink / t_top - squeeze,
        q_from_bottom=sink / t_half[1:] + squeeze,
        q_scale=fraction * q_scale,
        q_from_top_star=from_top,
        q_from_bottom_star=from_bottom,
        force=tau * R * (fraction * t_centre / q_scale - horizontal * star_centre),
        t_from_w=cooling - fraction * cooling_bar,
        t_from_rate=fraction * R * t_top / (2 * CP),
        heating=heating,
    )
    elimination = records(
        w_from_t=fraction * tau * GRAVITY / t_top - buoyancy,
        w_from_above=-tau * R * gradient * (fraction * t_top / np.r_[1, q_scale[:-1]] - star_top),
        w_from_below=tau * R * gradient * (fraction * t_top / q_scale - star_top),
        lift_above=lift_above,
        lift_below=lift_below,
        buoyancy=buoyancy,
    )
    substitution = records(
        q_from_top_star=from_top,
        q_from_bottom_star=from_bottom,
        force=tau * R * horizontal * star_centre,
        heating=heating,
        cooling=cooling,
    )
    return Tables(
        height_kernel,
        (explicit, elimination, substitution),
        records(compression=tau * horizontal * CP_OVER_CV),
        bands,
    )
