"""The coefficients with which `mass_terms` and `height_terms` apply Lbar, L* and V to the true variables.

A name such as `t_from_above` is the weight of one quantity in one tendency. `above` and `total` are Σ Δπ D
down to the layer's top and down to the ground, and `gradient` is ik q. `lift` is the force of the pressure on
the vertical motion. In a wind, `tilt` is the advection that changes D, `lean` the term of the shear in the
equation for d, and `shear` that in the expansion (χ in docs/equations.md).
"""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.model.kernels import height_terms, mass_terms
from si_model.core.model.kernels.mass_tables import advection, laplacian_bands, shear_term, surface_force
from si_model.core.model.kernels.semi_lagrangian import fetching_levels
from si_model.core.model.kernels.stencil import stencil_levels
from si_model.core.model.kernels.tables import records
from si_model.support.arrays import Array


class Applying(NamedTuple):
    """What the loop needs to apply an operator outside a solve."""

    levels: Array  # records, (operators, L), for Lbar, L* and (in σ and η) V
    constants: Array  # one record for each of those
    fetching: Array
    stencil: Array
    carried: Array  # the records of K, which are none if it is the identity
    true: Array  # those of K⁻¹


class _Operator(NamedTuple):
    """What sets Lbar and L* apart, beside their states."""

    weight: float  # of the terms at rest
    horizontal: bool  # whether D has a part in them
    wind: Array


def terms_tables(case: Case, column: Column) -> tuple[ModuleType, Applying]:
    calm = np.zeros(column.size)
    actual = _Operator(1.0, True, calm if column.wind is None else column.wind)
    reference = _Operator(
        0.0 if case.scheme.implicit == "none" else case.scheme.implicit_weight,
        case.scheme.implicit == "all" or case.scheme.family == SPLIT_EXPLICIT,
        calm,
    )
    t_bar = column.temperature
    t_star = column.reference_temperature
    kernel: ModuleType
    if isinstance(column, MassColumn):
        kernel = mass_terms
        whole = _mass(case, column, column.actual, t_bar, t_bar, actual)
        implicit = _mass(case, column, column.reference, t_star, column.acoustic_temperature, reference)
        pairs = [whole, implicit, _lifting(column, actual.wind, *whole)]
    else:
        kernel = height_terms
        pairs = [
            _height(case, column, t_bar, column.interface_temperature, actual),
            _height(case, column, t_star, column.reference_interface_temperature, reference),
        ]
    levels, constants = map(np.array, zip(*pairs, strict=True))
    changed = slice(0 if column.carried.is_identity else None)
    return kernel, Applying(
        levels,
        constants,
        fetching_levels(case, column),
        stencil_levels(case, column),
        records(**column.carried._asdict())[changed],
        records(**column.true._asdict())[changed],
    )


def _by_the_mass_flux(layers: Layers, profile: Array, slip: Array) -> tuple[Array, ...]:
    """A profile's vertical advection, on D, `above`, `total` and `gradient`.

    The surface pressure moves with Ū. So each layer's own wind, `slip` faster, carries mass past it.
    """
    over, under, total = advection(layers, profile)
    passing = np.diff(layers.b_half) * layers.surface_pressure * slip
    on_gradient = (over + under) * (np.cumsum(passing) - passing) + under * passing
    return under * layers.thickness, over + under, total, on_gradient


def _lifting(column: MassColumn, wind: Array, whole: Array, constants: Array) -> tuple[Array, Array]:
    """V: of Lbar's records, only those by which the mass flux advects the wind and T̄."""
    levels = np.zeros_like(whole)
    for name in ("thickness", "tilt_own", "tilt_above", "tilt_total", "tilt_q"):
        levels[name] = whole[name]
    weights = _by_the_mass_flux(column.actual, column.temperature, wind - column.surface_wind)
    for name, values in zip(("divergence", "above", "total", "gradient"), weights, strict=True):
        levels[f"t_from_{name}"] = values
    windy = np.zeros_like(constants)
    windy["windy"] = 1
    return levels, windy


def _mass(
    case: Case, column: MassColumn, layers: Layers, t: Array, t_acoustic: Array, operator: _Operator
) -> tuple[Array, Array]:
    """The records by level, and the constants, in σ and η."""
    weight, horizontal, wind = operator
    is_eulerian = not is_semi_lagrangian(case)
    elastic = 1.0 if case.equations.system == "euler" else 0.0  # the weight of the terms in d and P
    on_divergence = weight if horizontal else 0.0
    depth = R * t * layers.delta / GRAVITY
    lift = -weight * elastic * GRAVITY**2 / (R * t_acoustic) * laplacian_bands(layers)
    squeeze = 0 if elastic else -R * t / CP  # the hydrostatic system's heating, on S D

    surface_wind = np.diff(layers.b_half) @ wind
    slip = wind - surface_wind
    t_own, t_above, t_total, t_gradient = _by_the_mass_flux(layers, t, slip)
    u_own, u_above, u_total, u_gradient = _by_the_mass_flux(layers, wind, slip)
    s = shear_term(layers, slip)
    shear_top, shear_bottom = (side * layers.thickness / depth for side in advection(layers, wind)[:2])
    leans = 1.0 if is_eulerian or case.advection.vertical == "d" else 0.0  # advecting w removes that term
    carrying = wind if is_eulerian else np.zeros_like(wind)
    # A trajectory moves the carried T and P at their own wind, although the q in them moves with Ū.
    left_behind = 0 if is_eulerian else -column.carried.surface * slip

    levels = records(
        thickness=layers.thickness,
        temperature=t,
        alpha=layers.alpha,
        delta=layers.delta,
        force_q=surface_force(layers, t),
        lift_above=lift[0],
        lift_own=lift[1],
        lift_below=lift[2],
        t_from_divergence=on_divergence * (t_own + squeeze * layers.alpha),
        t_from_above=on_divergence * (t_above + squeeze / layers.full),
        t_from_total=on_divergence * t_total,
        heating=-weight * elastic * R * t / CV,
        p_from_divergence=on_divergence * elastic * layers.alpha,
        p_from_above=on_divergence * elastic / layers.full,
        # The rest is for the wind.
        wind=carrying,
        w_from_d=depth,
        z_from_lightness=depth / t,
        z_from_q=R * t / GRAVITY * np.diff(layers.half_response),
        shear_top=shear_top,
        shear_bottom=shear_bottom,
        lean_top=leans * shear_top,
        lean_bottom=leans * shear_bottom,
        tilt_own=u_own - carrying,
        tilt_above=u_above,
        tilt_total=u_total,
        tilt_q=u_gradient,
        t_from_gradient=t_gradient + squeeze * s + left_behind * column.true.t_from_q,
        p_from_gradient=elastic * s + left_behind * column.true.p_from_q,
    )
    return levels, records(
        force=on_divergence * R,
        compression=weight * elastic * CP_OVER_CV,
        horizontal=horizontal,
        q_from_total=-on_divergence / layers.surface_pressure,
        surface_wind=surface_wind if is_eulerian else 0.0,
        windy=wind.any(),
    )


def _height(
    case: Case, column: HeightColumn, t: Array, t_half: Array, operator: _Operator
) -> tuple[Array, Array]:
    """The same in Gal-Chen."""
    weight, horizontal, wind = operator
    per_height = np.r_[0, 1 / np.diff(column.height)]  # ∂z at each layer's top, of the jump downward
    shear = np.r_[per_height * np.diff(wind, prepend=0), 0] / 2
    carrying = np.zeros_like(wind) if is_semi_lagrangian(case) else wind
    # A trajectory moves the carried T at its own wind, although the two pressures in it move at theirs.
    left_behind = np.diff(wind - carrying, prepend=0) / (2 * column.carried.t_from_t)
    on_divergence = weight if horizontal else 0.0
    sink = weight * GRAVITY / (2 * R * t_half)
    squeeze = weight * CP_OVER_CV / column.depth
    levels = records(
        force=on_divergence * R * t,
        q_from_top=sink[:-1] - squeeze,
        q_from_bottom=sink[1:] + squeeze,
        buoyancy=weight * GRAVITY / t_half[:-1],
        lift=-weight * R * t_half[:-1] * per_height,
        heating=R * t_half[:-1] / (2 * CP),
        cooling=weight * (GRAVITY / CP + per_height * np.diff(t, prepend=0)),
        wind=carrying,
        wind_top=(carrying + np.roll(carrying, 1)) / 2,
        shear_top=shear[:-1],
        shear_bottom=shear[1:],
        slip_above=left_behind * column.carried.t_from_p_above,
        slip_own=-left_behind * column.carried.t_from_p,
    )
    return levels, records(compression=on_divergence * CP_OVER_CV)
