"""What a steady wind adds to the equations of flat ground, and what semi-Lagrangian advection carries."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.states import HeightColumn, MassColumn
from si_model.support.arrays import Array

Quadratic = tuple[Array, Array]  # the factors of ik and of (ik)² in an operator, each (n, n)


@dataclass(frozen=True)
class Flow:
    """The wind's part in a system, on the unknowns that the model holds."""

    terms: Quadratic  # what the wind adds to the operator at rest
    speeds: Array  # (n,): the wind at which each quantity that a trajectory carries moves, m/s
    to_advected: Any  # sparse, (n, n): from the unknowns to those quantities
    from_advected: Any
    carried: Any = None  # K in σ and η, sparse: from the true (D, d, T, P, q) to the unknowns
    stencil: tuple[Array, Array] | None = None  # F⁻¹ U F and F⁻¹ |U| F, where the order of advection is not 2
    trajectory: tuple[Array, Array, Array] | None = None  # V: its factors of 1, ik and (ik)², if it is needed


class AtRest(NamedTuple):
    """The state at rest over a wave of the ground, less that over flat ground."""

    q: complex
    temperature: Array  # (L, 1)
    height: Array  # z of the half levels, (L + 1, 1)
    w: complex  # of the wind as it follows the ground


FLAT = AtRest(0, np.zeros((1, 1)), np.zeros((1, 1)), 0)


def from_the_ground(rises: Array) -> Array:
    """Each layer's rise, (L, any), summed up to each half level, (L + 1, any)."""
    return np.cumsum(np.vstack([rises, 0 * rises[:1]])[::-1], axis=0)[::-1]


def layer_mean(half: Array) -> Array:
    return (half[1:] + half[:-1]) / 2


def half_level_heights(column: MassColumn, t: Array, p: Array, q: Array) -> Array:
    """z, (L + 1, any), in m."""
    depth, t_bar = column.depth[:, None], column.temperature[:, None]
    stretch = R * t_bar / GRAVITY * np.diff(column.actual.half_response)[:, None]
    return from_the_ground(depth * (t / t_bar - p) + stretch * q)


def _slip(column: MassColumn, ik: complex, q: Array) -> Array:
    """ik (U − Ū) q, (L, any): how each layer's own wind carries it past the surface pressure."""
    assert column.wind is not None
    return ik * (column.wind[:, None] - column.surface_wind) * q


def lifting(layers: Layers, outflow: Array, profile: Array) -> Array:
    """−⟨M Δprofile⟩/Δπ, (L, any): a profile's advection by the mass flux M that this outflow makes."""
    thickness = layers.thickness[:, None]
    flux = (layers.b_half[:, None] - np.tri(profile.size + 1, profile.size, -1)) @ (thickness * outflow)
    return -layer_mean(flux * _jumps(profile)) / thickness


def _jumps(profile: Array) -> Array:
    """The value below each half level less the value above it, (L + 1, 1). It is zero at both ends."""
    return np.r_[0, np.diff(profile), 0][:, None]


def mass_terms(
    column: MassColumn, ik: complex, x: list[Array], hydrostatic: bool, rest: AtRest = FLAT
) -> list[Array]:
    """The wind's part in the tendencies of x = (D, d, T, P, q), each (L or 1, any)."""
    assert column.wind is not None
    divergence, d, t, p, q = x
    wind, t_bar, depth, c = (
        profile[:, None] for profile in (column.wind, column.temperature, column.depth, column.mass_response)
    )
    mean_above = column.actual.mean_above()
    slip = _slip(column, ik, q + rest.q)
    s = mean_above @ (c * slip) - (mean_above @ c) * slip
    w = from_the_ground(depth * d) + rest.w
    z = half_level_heights(column, t, p, q) + rest.height
    chi = ik * layer_mean(z * _jumps(column.wind)) / depth
    d_rate = ik * layer_mean(w * _jumps(column.wind)) / depth - ik * wind * d
    if rest.w:
        d_rate[-1] -= ik * wind[-1] * rest.w / depth[-1]
    heating = -R * t_bar * (s / CP if hydrostatic else chi / CV)
    return [
        ik * lifting(column.actual, divergence + c * slip, column.wind) - ik * wind * divergence,
        d_rate,
        heating + lifting(column.actual, c * slip, column.temperature) - ik * wind * (t + rest.temperature),
        s - CP_OVER_CV * chi - ik * wind * p,
        -ik * column.surface_wind * (q + rest.q),
    ]


def _vertical_advection(column: MassColumn, ik: complex, x: list[Array]) -> list[Array]:
    """V x: the advection of the mean wind and of T̄ by the mass flux."""
    assert column.wind is not None
    divergence, d, _, p, q = x
    outflow = divergence + column.mass_response[:, None] * _slip(column, ik, q)
    on_divergence = ik * lifting(column.actual, outflow, column.wind)
    return [on_divergence, 0 * d, lifting(column.actual, outflow, column.temperature), 0 * p, 0 * q]


def _grid_point_quantities(column: MassColumn, x: list[Array]) -> Array:
    """F x: D, w, θ′/θ̄, z and q, which are what a grid-point model of the Euler equations advects."""
    divergence, d, t, p, q = x
    theta = t / column.temperature[:, None] - R / CP * (p + column.actual.full_response[:, None] * q)
    w = from_the_ground(column.depth[:, None] * d)
    return np.vstack([divergence, w[:-1], theta, half_level_heights(column, t, p, q)[:-1], q])


def mass_flow(case: Case, column: MassColumn, carried: Array, uncarried: Array) -> Flow:
    """`carried` is K, (n, n), from the true unknowns to those that the model holds. `uncarried` is K⁻¹."""
    from scipy.sparse import csr_array

    assert column.wind is not None
    size = column.size
    wind = column.wind
    half_wind = np.r_[wind[0], layer_mean(wind)]
    hydrostatic = case.equations.system == "hydrostatic"
    used = np.r_[:size, 2 * size : 3 * size, 4 * size] if hydrostatic else np.arange(4 * size + 1)
    true = np.zeros((4 * size + 1, used.size))
    true[used] = uncarried
    units = np.split(true, size * np.arange(1, 5))

    def factors(terms: Callable[[complex], list[Array]]) -> tuple[Array, Array, Array]:
        """Of 1, ik and (ik)². The terms are quadratic in ik, so three values of it give them all."""
        zero, plus, minus = (carried @ np.vstack(terms(ik))[used] for ik in (0, 1, -1))
        return zero, (plus - minus) / 2, (plus + minus) / 2 - zero

    speeds = np.r_[wind, wind, wind, wind, column.surface_wind]
    advected = np.eye(used.size)
    if case.advection.vertical == "w" and not hydrostatic:
        speeds[size : 2 * size] = half_wind
        advected[size : 2 * size] = from_the_ground(column.depth[:, None] * units[1])[:-1]

    stencil = trajectory = None
    if case.advection.order != 2:
        quantities = true[used] if hydrostatic else _grid_point_quantities(column, units)
        moving = np.r_[wind, half_wind, wind, half_wind, 0][used, None]
        upwind = np.abs(np.r_[wind, half_wind, wind, 0 * wind, 0])[used, None]  # z and q are not damped
        inverse = np.linalg.inv(quantities)
        stencil = inverse @ (moving * quantities), inverse @ (upwind * quantities)
    if case.advection.trajectory != "scheme" or not case.advection.iterate_trajectory:
        trajectory = factors(lambda ik: _vertical_advection(column, ik, units))
    return Flow(
        terms=factors(lambda ik: mass_terms(column, ik, units, hydrostatic))[1:],
        speeds=speeds[used],
        to_advected=csr_array(advected),
        from_advected=csr_array(np.linalg.inv(advected)),
        carried=csr_array(carried @ np.eye(4 * size + 1)[used]),
        stencil=stencil,
        trajectory=trajectory,
    )


def height_flow(column: HeightColumn, carried: Array, uncarried: Array) -> Flow:
    """On (D, w, T, q). `carried` is K, and `uncarried` K⁻¹."""
    from scipy.sparse import eye_array

    assert column.wind is not None
    size = column.size
    wind = column.wind
    speeds = np.r_[wind, layer_mean(wind), layer_mean(wind), wind]
    shear = np.diag(np.diff(wind) / np.diff(column.height))
    terms = np.diag(-speeds)
    terms[:size, size : 2 * size - 1] = -layer_mean(np.pad(shear, [(1, 1), (0, 0)]))
    identity = eye_array(speeds.size)
    terms, moving, upwind = (
        carried @ one @ uncarried for one in (terms, np.diag(speeds), np.diag(abs(speeds)))
    )
    return Flow((terms, 0 * terms), speeds, identity, identity, stencil=(moving, upwind))
