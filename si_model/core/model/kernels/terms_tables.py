"""The coefficients of `mass_terms` and `height_terms`: of Lbar, with K and the wind, and of β L*."""

from types import ModuleType

import numpy as np

from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.model.kernels import height_terms, mass_terms
from si_model.core.model.kernels.mass_tables import advection, laplacian_bands, pressure_from_q, surface_force
from si_model.core.model.kernels.semi_lagrangian import fetching_levels
from si_model.core.model.kernels.stencil import stencil_levels
from si_model.core.model.kernels.tables import Factors, records, variable_factors
from si_model.support.arrays import Array


def terms_tables(case: Case, column: Column) -> tuple[ModuleType, tuple[Array, Array, Array, Array]]:
    """The kernel, and its tables.

    They are the records by level and the constants, each for Lbar, L* and (in σ and η) V; then the records of
    a fetch, and those of the advection's stencil.
    """
    zero = np.zeros(column.size)
    wind = zero if column.wind is None else column.wind
    beta = 0.0 if case.scheme.implicit == "none" else case.scheme.implicit_weight
    horizontal = case.scheme.implicit == "all" or case.scheme.family == SPLIT_EXPLICIT
    actual = variable_factors(case, column), 1.0, True, wind
    reference = Factors(zero + 1, zero + 1, zero, 1.0), beta, horizontal, zero
    t_bar = column.temperature
    t_star = column.reference_temperature
    kernel: ModuleType
    if isinstance(column, MassColumn):
        kernel = mass_terms
        whole = _mass(case, column.actual, t_bar, t_bar, *actual)
        implicit = _mass(case, column.reference, t_star, column.acoustic_temperature, *reference)
        pairs = [whole, implicit, _lifting(column, actual[0], wind, *whole)]
    else:
        kernel = height_terms
        pairs = [
            _height(case, column, t_bar, column.interface_temperature, *actual),
            _height(case, column, t_star, column.reference_interface_temperature, *reference),
        ]
    levels, constants = map(np.array, zip(*pairs, strict=True))
    return kernel, (levels, constants, fetching_levels(case, column), stencil_levels(case, column))


def _lifting(
    column: MassColumn, factors: Factors, wind: Array, whole: Array, constants: Array
) -> tuple[Array, Array]:
    """V: of Lbar's records, only those by which the mass flux advects the wind and T̄."""
    layers = column.actual
    levels = np.zeros_like(whole)
    for name in ("thickness", "tilt_own", "tilt_above", "tilt_total", "tilt_q"):
        levels[name] = whole[name]
    over, under, total = advection(layers, column.temperature)
    passing = column.mass_response * layers.thickness * (wind - column.surface_wind) / factors.surface
    levels["t_from_divergence"] = under * layers.thickness
    levels["t_from_above"] = over + under
    levels["t_from_total"] = total
    levels["t_from_gradient"] = (over + under) * (np.cumsum(passing) - passing) + under * passing
    windy = np.zeros_like(constants)
    windy["windy"] = 1
    return levels, windy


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
    elastic = 1.0 if case.equations.system == "euler" else 0.0  # the weight of the terms in d and P
    eulerian = not is_semi_lagrangian(case)
    carrying = wind if eulerian else np.zeros_like(wind)
    on_divergence = weight if horizontal else 0.0
    on_p = factors.pressure * elastic
    b = layers.half_response
    thickness = layers.thickness
    depth = R * t * layers.delta / GRAVITY
    lift = -weight * elastic * GRAVITY**2 / (R * t_acoustic) * factors.vertical * laplacian_bands(layers)
    t_over, t_under, t_total = advection(layers, t)
    u_over, u_under, u_total = advection(layers, wind)
    squeeze = 0 if elastic else -R * t / CP  # the hydrostatic system's heating, on S D

    # The surface pressure moves with Ū, so each layer's own wind carries mass past it: Δπ e over ik q.
    surface_wind = np.diff(layers.b_half) @ wind
    mass_per_q = np.diff(layers.b_half) * layers.surface_pressure
    slip = (wind - surface_wind) / factors.surface
    passing = mass_per_q * slip
    passed = np.cumsum(passing) - passing
    weighed = np.cumsum(mass_per_q) - mass_per_q
    s = (passed - slip * weighed) / layers.full
    shear_top, shear_bottom = (side * thickness / depth for side in (u_over, u_under))
    leans = factors.vertical if eulerian or case.advection.vertical == "d" else 0.0
    levels = records(
        thickness=thickness,
        temperature=t,
        alpha=layers.alpha,
        delta=layers.delta,
        true_d=elastic / factors.vertical,
        true_p=elastic / factors.pressure,
        true_p_from_q=elastic * pressure_from_q(factors),
        force_q=surface_force(layers, t) / factors.surface,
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
        wind=carrying,
        w_from_d=depth / factors.vertical,
        z_from_lightness=depth / t,
        z_from_q=R * t / GRAVITY * np.diff(b) / factors.surface,
        shear_top=shear_top,
        shear_bottom=shear_bottom,
        lean_top=leans * shear_top,
        lean_bottom=leans * shear_bottom,
        tilt_own=u_under * thickness - carrying,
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
        surface_wind=surface_wind if eulerian else 0.0,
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
    per_height = np.r_[0, 1 / np.diff(column.height)]  # ∂z at each layer's top, of the jump downward
    shear = np.r_[per_height * np.diff(wind, prepend=0), 0] / 2
    carrying = np.zeros_like(wind) if is_semi_lagrangian(case) else wind
    on_divergence = weight if horizontal else 0.0
    sink = weight * GRAVITY / (2 * R * t_half)
    squeeze = weight * CP_OVER_CV / column.depth
    levels = records(
        true_q=1 / factors.pressure,
        carried_q=factors.pressure,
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
    )
    return levels, records(compression=on_divergence * CP_OVER_CV)
