"""From the carried variables in Fourier space to u, w, temperature and pressure on the grid."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.differences import differences, u_offset
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.model.kernels.tables import variable_factors
from si_model.core.model.kernels.terrain_tables import x_weights
from si_model.core.model.slice import Slice
from si_model.core.model.terrain_slice import TerrainSlice
from si_model.support.arrays import Array

LARGEST_LOG = 40.0  # sizes within e^±40 are stored as they are; viewers in single precision can show them


def log_scale(model: Slice) -> float:
    """The logarithm of the factor that is taken out of the fields."""
    size = model.log_size()
    return size if abs(size) > LARGEST_LOG else 0.0


def grid_field(model: Slice, name: str) -> Array:
    """One perturbation over exp(`log_scale`), at the full levels, (L, nx)."""
    case, column = model.case, model.column
    if isinstance(model, TerrainSlice):
        return _over_terrain(model, case, column, name) * np.exp(
            model.exponents[0] * np.log(2) - log_scale(model)
        )
    convert = _in_height if isinstance(column, HeightColumn) else _in_mass
    if name == "u":
        waves = model.spectrum(DIVERGENCE)[:-1] / (1j * model.gradients)
        waves *= np.exp(1j * model.wavenumbers * u_offset(case))
    else:
        waves = convert(model, case, column, name)  # type: ignore[arg-type]
    # The field is the real part of the sum over waves; irfft counts each twice, but for the shortest.
    weights = np.exp(model.exponents[: waves.shape[1]] * np.log(2) - log_scale(model)) / 2
    weights[-1] *= 2
    waves = np.pad(waves, ((0, 0), (1, 0)))
    waves[:, 1:] *= weights
    return np.fft.irfft(waves, norm="forward")


def _in_height(model: Slice, case: Case, column: HeightColumn, name: str) -> Array:
    if name == "pressure":
        return (
            model.spectrum(PRESSURE)[:-1]
            * (column.pressure / variable_factors(case, column).pressure)[:, None]
        )
    at_interfaces = model.spectrum(VERTICAL if name == "w" else TEMPERATURE)
    if name == "temperature":  # the lids carry none
        at_interfaces = at_interfaces[np.clip(np.arange(column.size + 1), 1, column.size - 1)]
    return (at_interfaces[1:] + at_interfaces[:-1]) / 2


def _in_mass(model: Slice, case: Case, column: MassColumn, name: str) -> Array:
    layers, factors = column.actual, variable_factors(case, column)
    if name == "temperature":
        return model.spectrum(TEMPERATURE)[:-1]
    if name == "pressure":  # π (P + b q)
        carried = model.spectrum(PRESSURE)
        on_q = (layers.full_response - factors.pressure_from_surface / factors.pressure) / factors.surface
        return column.pressure[:, None] * (
            carried[:-1] / factors.pressure[:, None] + on_q[:, None] * carried[-1]
        )
    if case.equations.system == "hydrostatic":  # the d that keeps P at zero: S D / γ − D
        divergence = model.spectrum(DIVERGENCE)[:-1]
        d = np.cumsum(layers.thickness[:, None] * divergence, axis=0) / (CP_OVER_CV * layers.full[:, None])
        d += ((layers.alpha - layers.delta) / CP_OVER_CV - 1)[:, None] * divergence
        if column.wind is not None:
            d += (
                1j
                * differences(case, model.wavenumbers).centred
                * _d_of_shear(model, column, factors.surface)
            )
    else:
        d = model.spectrum(VERTICAL)[:-1] / factors.vertical[:, None]
    d *= column.depth[:, None]
    return np.cumsum(d[::-1], axis=0)[::-1] + (layers.alpha / layers.delta - 1)[:, None] * d


def _d_of_shear(model: Slice, column: MassColumn, surface: float) -> Array:
    """What a sheared wind adds to that d, over ik: s/γ − χ."""
    assert column.wind is not None
    layers, q, t_bar = column.actual, model.spectrum(PRESSURE)[-1] / surface, column.temperature[:, None]
    mass_per_q, slip = np.diff(layers.b_half) * layers.surface_pressure, column.wind - column.surface_wind
    s = (np.cumsum(mass_per_q * slip) - slip * np.cumsum(mass_per_q)) / layers.full
    rise = column.depth[:, None] * model.spectrum(TEMPERATURE)[:-1] / t_bar
    rise += R / GRAVITY * t_bar * np.diff(layers.half_response)[:, None] * q
    tilted = np.cumsum(rise[:0:-1], axis=0)[::-1] * np.diff(column.wind)[:, None]  # z ΔU between the layers
    chi = (np.pad(tilted, [(1, 0), (0, 0)]) + np.pad(tilted, [(0, 1), (0, 0)])) / (2 * column.depth[:, None])
    return s[:, None] * q / CP_OVER_CV - chi


def _over_terrain(model: TerrainSlice, case: Case, column: Column, name: str) -> Array:
    terrain = column.terrain
    assert terrain is not None
    layers = terrain.layers
    if name == "temperature":
        return model.on_grid(TEMPERATURE)[:-1]
    if name == "pressure":
        p = model.on_grid(PRESSURE)
        return layers.full[:, ::2] * (p[:-1] + layers.full_response[:, ::2] * p[-1])
    u = model.on_grid(DIVERGENCE)[:-1]
    if name == "u":
        return u
    d = model.on_grid(VERTICAL)[:-1]
    if case.equations.vertical == "d4":
        above, below = (weights[:, ::2] for weights in x_weights(terrain))
        d -= above * np.diff(u, axis=0, prepend=0) + below * np.diff(u, axis=0, append=0)
    d *= (R / GRAVITY * terrain.temperature * layers.delta)[:, ::2]
    above_ground = np.cumsum(d[::-1], axis=0)[::-1] + (layers.alpha / layers.delta - 1)[:, ::2] * d
    return terrain.slope[::2] * u[-1] + above_ground


def energy_fractions(model: Slice) -> Array | None:
    """Each point's fraction of the energy of X⁰, (L, nx). None over flat ground, where no x stands out."""
    if not isinstance(model, TerrainSlice):
        return None
    case, column, terrain = model.case, model.column, model.column.terrain
    assert terrain is not None
    t_bar = terrain.temperature[:, ::2]
    u, w, t = (_over_terrain(model, case, column, name) for name in ("u", "w", "temperature"))
    elastic = R * t_bar / CP_OVER_CV * model.on_grid(PRESSURE)[:-1] ** 2
    energy = terrain.layers.thickness[:, ::2] * (u**2 + w**2 + CP * t**2 / t_bar + elastic)
    return energy / energy.sum()
