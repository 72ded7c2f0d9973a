"""The coefficients of `hydrostatic_kernel`. τ and `fraction` are those of `mass_tables`."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, R
from si_model.core.column.layers import Layers
from si_model.core.column.states import MassColumn
from si_model.core.model.kernels import hydrostatic_kernel
from si_model.core.model.kernels.mass_tables import advection
from si_model.core.model.kernels.tables import Tables, records
from si_model.core.model.kernels.tridiagonal import DIAGONAL, LOWER, UPPER
from si_model.support.arrays import Array


def hydrostatic_tables(case: Case, column: MassColumn, tau: float, fraction: float) -> Tables:
    bar, star, surface = column.actual, column.reference, column.carried.surface
    top, bottom, total = tau * fraction * _heating(bar, column.temperature)
    top_star, bottom_star, total_star = tau * _heating(star, column.reference_temperature)
    upper, lower, on_q = tau * fraction * _forces(bar, column.temperature)
    upper_star, lower_star, on_q_star = tau * _forces(star, column.reference_temperature)
    n_star = tau / star.surface_pressure

    def below(values: Array) -> Array:
        return np.append(values[1:], 0)

    # Row l is the equation of the interface below layer l. LOWER is toward the ground.
    bands, per_thickness = np.zeros((2, column.size + 1, 3)), 1 / star.thickness
    rows = bands[:, -2::-1]
    rows[:, :, UPPER] = -per_thickness, -lower_star * top_star
    rows[0, :, DIAGONAL] = per_thickness + below(per_thickness)
    rows[1, :, DIAGONAL] = -lower_star * bottom_star - below(upper_star * top_star)
    rows[:, :, LOWER] = -below(per_thickness), -below(upper_star * bottom_star)

    heating = records(
        thickness=bar.thickness,
        thickness_star=star.thickness,
        t_from_divergence=bottom * bar.thickness - bottom_star * star.thickness,
        t_from_above=top + bottom,
        t_from_above_star=-top_star - bottom_star,
        t_from_total=total,
        t_from_total_star=-total_star,
    )
    forces = records(
        upper_t=upper - upper_star,
        upper_t_known=upper_star,
        lower_t=lower - lower_star,
        lower_t_known=lower_star,
        lower_q=on_q / surface - on_q_star,
        lower_q_known=on_q_star,
        full_column=n_star * on_q_star - lower_star * total_star - below(upper_star * total_star),
    )
    substitution = records(
        per_thickness=per_thickness, t_from_top=top_star, t_from_bottom=bottom_star, t_from_total=total_star
    )
    constants = records(n=tau * fraction * surface / column.surface_pressure, n_star=n_star)
    return Tables(hydrostatic_kernel, (heating, forces, substitution), constants, bands)


def _heating(layers: Layers, temperature: Array) -> Array:
    """∂T/∂t on Σ Δπ D down to the layer's top, to its bottom and to the ground."""
    own, compression = layers.alpha / layers.thickness, -R / CP * temperature
    over, under, total = advection(layers, temperature)
    return np.array([over + compression * (1 / layers.full - own), under + compression * own, total])


def _forces(layers: Layers, temperature: Array) -> Array:
    """A layer's parts in the jump of the D row over k²: on T at its top, and on T and q at its bottom."""
    on_q = layers.half_response[1:] * (temperature - np.append(temperature[1:], 0))
    return R * np.array([layers.delta - layers.alpha, layers.alpha, on_q])
