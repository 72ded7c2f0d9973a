"""Temperature and wind as functions of hydrostatic pressure."""

from collections.abc import Callable, Sequence

import numpy as np

from si_model.core.case import Sounding, Winds
from si_model.core.case.tables import Wind
from si_model.core.column.constants import GRAVITY, P00, R
from si_model.support.arrays import Array
from si_model.support.errors import InputError

Profile = Callable[[Array], Array]  # Pa → K

ASSUMED_JET = 80.0  # m/s at 250 hPa: a strong winter jet, since calm air sets almost no limit on a step

# U.S. Standard Atmosphere 1976: geopotential height (m) and temperature (K) where the lapse rate changes.
_US_HEIGHT = np.array([-5000, 0, 11000, 20000, 32000, 47000, 51000, 71000, 84852])
_US_TEMPERATURE = np.array([320.65, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946])


def benard2004(pressure: Array) -> Array:
    """The paper's profile, reconstructed: 285 K at p00, a power law to 220 K at 200 hPa, then constant."""
    exponent = np.log(220 / 285) / np.log(20000 / P00)
    return 285 * (np.maximum(pressure, 20000) / P00) ** exponent


def us1976(pressure: Array) -> Array:
    """The standard atmosphere, constant past 85 km. A constant lapse rate makes ln T linear in ln p."""
    log_t = np.log(_US_TEMPERATURE)
    change = np.diff(_US_TEMPERATURE)
    mean_inverse = np.divide(np.diff(log_t), change, out=1 / _US_TEMPERATURE[1:], where=change != 0)
    depth = np.r_[0, np.cumsum(GRAVITY / R * np.diff(_US_HEIGHT) * mean_inverse)]
    return np.exp(np.interp(np.log(P00 / pressure), depth - depth[1], log_t))


def make_profile(temperature: object) -> Profile:
    if isinstance(temperature, str):
        return {"benard2004": benard2004, "us1976": us1976}[temperature]
    if isinstance(temperature, Sounding):
        return _interpolated(temperature.pressure, temperature.temperature)
    return lambda pressure: np.full(np.shape(pressure), temperature)


def _interpolated(rows: Sequence[float], values: Sequence[float]) -> Profile:
    """Linear in ln p, and constant past the ends. Rows at one pressure are averaged."""
    pressures, row = np.unique(rows, return_inverse=True)
    means = np.bincount(row, values) / np.bincount(row)
    return lambda pressure: np.interp(np.log(pressure), np.log(pressures), means)


def wind_at(wind: Wind, pressure: Array) -> Array | None:
    """U in m/s at the levels' pressures (Pa); None in calm air."""
    if not wind.blows:
        return None
    if isinstance(wind.profile, Winds):
        shape = _interpolated(wind.profile.pressure, wind.profile.wind)(pressure)
    elif wind.profile == "jet":
        shape = 0.2 + 0.8 * np.exp(-((np.log(pressure / 25_000) / 0.9) ** 2))
        if wind.speed is None:
            return ASSUMED_JET * shape
    else:
        shape = np.ones(pressure.size)
    if np.abs(shape).max() > 1e-9:
        return shape if wind.speed is None else wind.speed * shape / np.abs(shape).max()
    if wind.speed:
        raise InputError(
            "wind.profile is calm on every level, so wind.speed has no shape to scale; remove it"
        )
    return None


def pressure_at(height: Array, profile: Profile, surface_pressure: float) -> Array:
    """Hydrostatic pressure (Pa) at heights (m), from dz = −(R T / g) d ln p by the trapezoid rule."""
    sample = profile(surface_pressure * np.exp(-np.linspace(0, 30, 3001)))
    coldest = sample.min()
    if coldest == sample.max() or not height.any():
        return surface_pressure * np.exp(-np.minimum(height * GRAVITY / (R * coldest), 600))
    depth = np.linspace(0, min(1.01 * height.max() * GRAVITY / (R * coldest), 600), 50_001)
    scale_height = R / GRAVITY * profile(surface_pressure * np.exp(-depth))
    z = np.r_[0, np.cumsum((scale_height[1:] + scale_height[:-1]) / 2 * np.diff(depth))]
    return surface_pressure * np.exp(-np.interp(height, z, depth))
