"""What a steady wind adds to the equations of flat ground, and what semi-Lagrangian advection carries."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from si_model.arrays import Array
from si_model.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.column.states import HeightColumn, MassColumn


@dataclass(frozen=True)
class Flow:
    """The wind's part in a system, on the unknowns that the model holds."""

    terms: tuple[Array, Array]  # the factors of ik and of (ik)² in A − Lbar, each (n, n)
    speeds: Array  # (n,): the wind at which each advected quantity moves, m/s
    to_advected: Any  # sparse, (n, n): from the unknowns to those quantities
    from_advected: Any
    carried: Any = None  # K in σ and η, sparse: from the true (D, d, T, P, q) to the unknowns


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


def mass_terms(
    column: MassColumn, ik: complex, x: list[Array], hydrostatic: bool, rest: AtRest = FLAT
) -> list[Array]:
    """The wind's part in the tendencies of x = (D, d, T, P, q), each (L or 1, any)."""
    assert column.wind is not None
    layers, (divergence, d, t, p, q) = column.actual, x
    wind, t_bar, depth, thickness = (
        v[:, None] for v in (column.wind, column.temperature, column.depth, layers.thickness)
    )
    wind_jump, t_jump = (np.diff(v, axis=0, prepend=v[:1], append=v[-1:]) for v in (wind, t_bar))

    def flux(outflow: Array) -> Array:
        return (layers.b_half[:, None] - np.tri(len(wind) + 1, len(wind), -1)) @ (thickness * outflow)

    c = np.diff(layers.b_half)[:, None] * layers.surface_pressure / thickness
    passing = ik * (wind - column.surface_wind) * (q + rest.q)
    s = layers.mean_above() @ (c * passing) - (layers.mean_above() @ c) * passing
    w, z = from_the_ground(depth * d) + rest.w, half_level_heights(column, t, p, q) + rest.height
    chi = ik * layer_mean(z * wind_jump) / depth
    d_rate = ik * layer_mean(w * wind_jump) / depth - ik * wind * d
    d_rate[-1] -= ik * wind[-1] * rest.w / depth[-1] if rest.w else 0
    heating = -R * t_bar * (s / CP if hydrostatic else chi / CV)
    return [
        -ik * layer_mean(flux(divergence + c * passing) * wind_jump) / thickness - ik * wind * divergence,
        d_rate,
        heating - layer_mean(flux(c * passing) * t_jump) / thickness - ik * wind * (t + rest.temperature),
        s - CP_OVER_CV * chi - ik * wind * p,
        -ik * column.surface_wind * (q + rest.q),
    ]


def mass_flow(column: MassColumn, hydrostatic: bool, advects_w: bool, carried: Array) -> Flow:
    """`carried` is K, (n, n), from the true unknowns to those that the model holds."""
    from scipy.sparse import csr_array

    assert column.wind is not None
    size, wind = column.size, column.wind
    used = np.r_[:size, 2 * size : 3 * size, 4 * size] if hydrostatic else np.arange(4 * size + 1)
    true = np.linalg.inv(carried)
    units = np.zeros((4 * size + 1, used.size))
    units[used] = true
    # The terms are quadratic in ik, so two values of it give both factors.
    plus, minus = (
        carried
        @ np.vstack(mass_terms(column, ik, np.split(units, size * np.arange(1, 5)), hydrostatic))[used]
        for ik in (1, -1)
    )
    speeds, advected = np.r_[wind, wind, wind, wind, column.surface_wind], np.eye(used.size)
    if advects_w and not hydrostatic:
        speeds[size + 1 : 2 * size] = layer_mean(wind)
        advected[size : 2 * size] = from_the_ground(column.depth[:, None] * true[size : 2 * size])[:-1]
    return Flow(
        ((plus - minus) / 2, (plus + minus) / 2),
        speeds[used],
        csr_array(advected),
        csr_array(np.linalg.inv(advected)),
        csr_array(carried @ np.eye(4 * size + 1)[used]),
    )


def height_flow(column: HeightColumn) -> Flow:
    """On (D, w, T, q). K scales q alone, level by level, so it leaves these terms as they are."""
    from scipy.sparse import eye_array

    assert column.wind is not None
    size, wind = column.size, column.wind
    speeds = np.r_[wind, layer_mean(wind), layer_mean(wind), wind]
    terms, shear = np.diag(-speeds), np.diag(np.diff(wind) / np.diff(column.height))
    terms[:size, size : 2 * size - 1] = -layer_mean(np.pad(shear, [(1, 1), (0, 0)]))
    return Flow((terms, 0 * terms), speeds, eye_array(speeds.size), eye_array(speeds.size))
