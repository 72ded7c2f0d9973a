"""From height and potential temperature to pressure and temperature, for dry air at rest."""

import numpy as np

from si_model.core.column.constants import CP, GRAVITY, P00, R
from si_model.core.column.profiles import pressure_at, us1976
from si_model.support.arrays import Array

THETA_PRESSURE = 1e5  # Pa, at which θ is T


def temperature_of(theta: Array, pressure: Array) -> Array:
    return theta * (pressure / THETA_PRESSURE) ** (R / CP)


def standard_pressure(height: Array) -> Array:
    """The standard atmosphere's pressure in Pa, at heights in m above the sea."""
    return pressure_at(np.maximum(height, 0), us1976, P00)


def pressures(height: Array, values: Array, is_theta: bool, lowest: float) -> Array:
    """At ascending heights, from the pressure at the first, with T or θ linear between them.

    Past the height at which an atmosphere of that θ ends, the pressure is zero.
    """
    fall = GRAVITY * np.r_[0, np.cumsum(np.diff(height) * 2 / (values[1:] + values[:-1]))]
    if not is_theta:
        return lowest * np.exp(-fall / R)
    exner = (lowest / THETA_PRESSURE) ** (R / CP) - fall / CP
    return THETA_PRESSURE * np.maximum(exner, 0) ** (CP / R)
