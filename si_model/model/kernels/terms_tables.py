"""The coefficients of `mass_terms` and `height_terms`: of Lbar, with K and the wind, and of β L*."""

from types import ModuleType

import numpy as np

from si_model.arrays import Array
from si_model.case import Case, is_semi_lagrangian
from si_model.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.column.layers import Layers
from si_model.column.states import Column, HeightColumn, MassColumn
from si_model.model.kernels import height_terms, mass_terms
from si_model.model.kernels.fetching import fetching_levels
from si_model.model.kernels.mass_tables import advection, laplacian_bands, pressure_from_q
from si_model.model.kernels.tables import Factors, records, variable_factors


def terms_tables(case: Case, column: Column) -> tuple[ModuleType, tuple[Array, Array, Array]]:
    """The kernel; its records by level and its constants, for Lbar and then L*; and a fetch's records."""
    one = np.ones(column.size)
    beta, horizontal = case.scheme.implicit_weight, case.scheme.implicit == "all"
    actual = variable_factors(case, column), 1.0, True, 0 * one if column.wind is None else column.wind
    reference = Factors(one, one, 0 * one, 1.0), beta, horizontal, 0 * one
    kernel: ModuleType
    if isinstance(column, MassColumn):
        kernel, pairs = (
            mass_terms,
            [
                _mass(case, column.actual, column.temperature, column.temperature, *actual),
                _mass(
                    case,
                    column.reference,
                    column.reference_temperature,
                    column.acoustic_temperature,
                    *reference,
                ),
            ],
        )
    else:
        kernel, pairs = (
            height_terms,
            [
                _height(case, column, column.temperature, column.interface_temperature, *actual),
                _height(
                    case,
                    column,
                    column.reference_temperature,
                    column.reference_interface_temperature,
                    *reference,
                ),
            ],
        )
    levels, constants = map(np.array, zip(*pairs, strict=True))
    return kernel, (levels, constants, fetching_levels(case, column))


def _mass(
    case: Case,
    layers: Layers,
    t: Array,
    t_acoustic: Array,
    factors: Factors,
    weight: float,
    horizontal: bool,
    wind: Array,
) -> tuple[Array, Array]:
    """`weight` multiplies the terms at rest, and without `horizontal` D has no part in them."""
    elastic, eulerian = case.equations.system == "euler", not is_semi_lagrangian(case)
    b, thickness, on_p = layers.half_response, layers.thickness, factors.pressure * elastic
    depth, on_divergence = R * t * layers.delta / GRAVITY, weight * horizontal
    lift = -weight * elastic * GRAVITY**2 / (R * t_acoustic) * factors.vertical * laplacian_bands(layers)
    t_over, t_under, t_total = advection(layers, t)
    u_over, u_under, u_total = advection(layers, wind)
    squeeze = 0 if elastic else -R * t / CP  # the hydrostatic system's heating, on S D

    # The surface pressure moves with Ū, so each layer's own wind carries mass past it: Δπ e over ik q.
    surface_wind, mass_per_q = np.diff(layers.b_half) @ wind, np.diff(layers.b_half) * layers.surface_pressure
    slip = (wind - surface_wind) / factors.surface
    passing = mass_per_q * slip
    passed, weighed = np.cumsum(passing) - passing, np.cumsum(mass_per_q) - mass_per_q
    s = (passed - slip * weighed) / layers.full
    shear_top, shear_bottom = (side * thickness / depth for side in (u_over, u_under))
    leans = factors.vertical * (eulerian or case.advection.vertical == "d")
    levels = records(
        thickness=thickness,
        temperature=t,
        alpha=layers.alpha,
        delta=layers.delta,
        true_d=elastic / factors.vertical,
        true_p=elastic / factors.pressure,
        true_p_from_q=elastic * pressure_from_q(factors),
        force_q=(t * b[1:] + np.append(np.cumsum((t * np.diff(b))[:0:-1])[::-1], 0)) / factors.surface,
        lift_above=lift[0],
        lift_own=lift[1],
        lift_below=lift[2],
        t_from_divergence=on_divergence * (t_under * thickness + squeeze * layers.alpha),
        t_from_above=on_divergence * (t_over + t_under + squeeze / layers.full),
        t_from_total=on_divergence * t_total,
        heating=-weight * elastic * R * t / CV,
        p_from_divergence=on_divergence * on_p * layers.alpha,
        p_from_above=on_divergence * on_p / layers.full,
        p_from_total=-on_divergence * factors.pressure_from_surface / layers.surface_pressure,
        carried_p=weight * on_p,
        wind=wind * eulerian,
        w_from_d=depth / factors.vertical,
        z_from_lightness=depth / t,
        z_from_q=R * t / GRAVITY * np.diff(b) / factors.surface,
        shear_top=shear_top,
        shear_bottom=shear_bottom,
        lean_top=leans * shear_top,
        lean_bottom=leans * shear_bottom,
        tilt_own=u_under * thickness - wind * eulerian,
        tilt_above=u_over + u_under,
        tilt_total=u_total,
        tilt_q=(u_over + u_under) * passed + u_under * passing,
        t_from_gradient=(t_over + t_under) * passed + t_under * passing + squeeze * s,
        p_from_gradient=on_p * s + factors.pressure_from_surface * slip,
    )
    return levels, records(
        force=on_divergence * R,
        horizontal=horizontal,
        q_from_total=-on_divergence * factors.surface / layers.surface_pressure,
        surface_wind=surface_wind * eulerian,
        windy=wind.any(),
    )


def _height(
    case: Case,
    column: HeightColumn,
    t: Array,
    t_half: Array,
    factors: Factors,
    weight: float,
    horizontal: bool,
    wind: Array,
) -> tuple[Array, Array]:
    per_height = np.r_[
        0, 1 / np.diff(column.height)
    ]  # ∂z at the interface above each layer, on the jump downward
    shear, carrying = (
        np.r_[per_height * np.diff(wind, prepend=0), 0] / 2,
        wind * (not is_semi_lagrangian(case)),
    )
    sink, squeeze = weight * GRAVITY / (2 * R * t_half), weight * CP_OVER_CV / column.depth
    levels = records(
        true_q=1 / factors.pressure,
        carried_q=factors.pressure,
        force=weight * horizontal * R * t,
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
    )
    return levels, records(compression=weight * horizontal * CP_OVER_CV)
