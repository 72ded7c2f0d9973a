"""From the carried variables in Fourier space to u, w, temperature and pressure."""

import math

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.differences import differences, u_offset
from si_model.core.column.layout import DIVERGENCE, PRESSURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.model.kernels.mass_tables import shear_term
from si_model.core.model.kernels.terrain_tables import x_weights
from si_model.core.model.slice import Slice
from si_model.support.arrays import Array

LARGEST_LOG = math.log(1e150)  # up to which the true fields are stored, so that even their squares are finite


def snapshot(model: Slice) -> tuple[float, list[Array]]:
    """`log_scale`, and u, w, temperature and pressure over its exponential, each (L, nx).

    Past the bound the fields stay at it, so that growth never looks like decay.
    """
    case, column = model.case, model.column
    power = round(model.log_size() / math.log(2))
    waves = model.spectrum()
    waves = waves * np.exp2(np.minimum(model.exponents[: waves.shape[-1]] - power, 1000))
    if column.terrain:
        fields = over_terrain(case, column, waves)
    else:
        fields = of_waves(case, column, model.wavenumbers, waves)
        fields[0] *= np.exp(1j * model.wavenumbers * u_offset(case))
        for n, field in enumerate(fields):
            # The field is the real part of the sum over waves; irfft counts each twice, but for the shortest.
            field[:, :-1] /= 2
            fields[n] = np.fft.irfft(np.pad(field, ((0, 0), (1, 0))), norm="forward")
    largest = max(np.abs(field).max() for field in fields)
    size = math.log(largest) + power * math.log(2) if largest else 0.0
    log_scale = size - min(max(size, -LARGEST_LOG), LARGEST_LOG)
    for field in fields:
        field *= np.exp2(power - log_scale / math.log(2))
    return log_scale, fields


def of_waves(case: Case, column: Column, k: Array, carried: Array) -> list[Array]:
    """The complex u, w, temperature and pressure, (L, waves), of states (L + 1, FIELDS, waves)."""
    x = carried if column.true.is_identity else column.true.applied(carried)
    seen = differences(case, k)
    divergence, d, t, p = x[:-1].transpose(1, 0, 2)
    u = divergence / (1j * seen.gradient)
    pressure = column.pressure[:, None]
    if isinstance(column, HeightColumn):
        w = x[:, VERTICAL]
        t = t[np.clip(np.arange(column.size + 1), 1, column.size - 1)]  # the lids carry none
        return [u, (w[1:] + w[:-1]) / 2, (t[1:] + t[:-1]) / 2, pressure * p]
    layers = column.actual
    q = x[-1, PRESSURE]
    if case.equations.system == "hydrostatic":  # the d that keeps P at zero: S D / γ − D
        d = np.cumsum(layers.thickness[:, None] * divergence, axis=0) / (CP_OVER_CV * layers.full[:, None])
        d += ((layers.alpha - layers.delta) / CP_OVER_CV - 1)[:, None] * divergence
        if column.wind is not None:
            d += 1j * seen.centred * _d_of_shear(column, t, q)
    w = _at_full_levels(column.depth[:, None] * d, (layers.alpha / layers.delta)[:, None])
    return [u, w, t.copy(), pressure * (p + layers.full_response[:, None] * q)]


def _at_full_levels(rises: Array, below: Array) -> Array:
    """The layers' rises, summed from the ground. `below` is the fraction of a layer under its full level."""
    return np.cumsum(rises[::-1], axis=0)[::-1] + (below - 1) * rises


def _d_of_shear(column: MassColumn, t: Array, q: Array) -> Array:
    """What a sheared wind adds to that d, over ik: s/γ − χ."""
    assert column.wind is not None
    layers = column.actual
    t_bar = column.temperature[:, None]
    s = shear_term(layers, column.wind - column.surface_wind)
    rise = (
        column.depth[:, None] * t / t_bar + R / GRAVITY * t_bar * np.diff(layers.half_response)[:, None] * q
    )
    tilted = np.cumsum(rise[:0:-1], axis=0)[::-1] * np.diff(column.wind)[:, None]  # z ΔU between the layers
    chi = (np.pad(tilted, [(1, 0), (0, 0)]) + np.pad(tilted, [(0, 1), (0, 0)])) / (2 * column.depth[:, None])
    return s[:, None] * q / CP_OVER_CV - chi


def _at_the_points(case: Case, waves: Array) -> Array:
    """A state over terrain, with u for D, as (L + 1, FIELDS, nx)."""
    waves = waves / 2
    waves[:, DIVERGENCE] /= 1j * np.r_[1, case.grid.wavenumbers]
    return np.fft.irfft(waves, 2 * case.grid.nx, norm="forward")[..., ::2]


def over_terrain(case: Case, column: Column, waves: Array) -> list[Array]:
    """u, w, temperature and pressure, (L, nx), of a state (L + 1, FIELDS, waves) that includes the mean."""
    terrain = column.terrain
    assert terrain is not None
    layers = terrain.layers
    x = _at_the_points(case, waves)
    u, d, t, p = x[:-1].transpose(1, 0, 2)
    if case.equations.vertical == "d4":
        above, below = (weights[:, ::2] for weights in x_weights(terrain))
        d = d - above * np.diff(u, axis=0, prepend=0) - below * np.diff(u, axis=0, append=0)
    depth = (R / GRAVITY * terrain.temperature * layers.delta)[:, ::2]
    w = terrain.slope[::2] * u[-1] + _at_full_levels(depth * d, (layers.alpha / layers.delta)[:, ::2])
    return [u, w, t, layers.full[:, ::2] * (p + layers.full_response[:, ::2] * x[-1, PRESSURE])]


def energy_fractions(model: Slice) -> Array | None:
    """Each point's fraction of the energy of X⁰, (L, nx). None over flat ground, where no x stands out."""
    terrain = model.column.terrain
    if terrain is None:
        return None
    t_bar = terrain.temperature[:, ::2]
    u, w, t, _ = over_terrain(model.case, model.column, model.spectrum())
    p = _at_the_points(model.case, model.spectrum())[:-1, PRESSURE]
    energy = terrain.layers.thickness[:, ::2] * (
        u**2 + w**2 + CP * t**2 / t_bar + R * t_bar / CP_OVER_CV * p**2
    )
    return energy / energy.sum()
