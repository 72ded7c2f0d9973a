"""A column: the actual and reference states on a case's levels, from the top down."""

from dataclasses import dataclass

import numpy as np

from si_model.core.case import SPLIT_EXPLICIT, Case, Levels, Sounding, limits
from si_model.core.case.rules import check_complete
from si_model.core.case.tables import Reference
from si_model.core.column.constants import GRAVITY, P00, R
from si_model.core.column.damping import Damping, damping_rates
from si_model.core.column.ground import TerrainState, build_terrain
from si_model.core.column.layers import Layers
from si_model.core.column.levels import hybrid_levels, interface_heights, refuse_crossing
from si_model.core.column.profiles import make_profile, pressure_at, wind_at
from si_model.core.column.variables import Change, height_changes, mass_changes
from si_model.support.arrays import Array
from si_model.support.errors import InputError


@dataclass(frozen=True)
class _Column:
    """What every coordinate has. Arrays hold the L full levels."""

    temperature: Array  # T̄, K
    pressure: Array  # Pa
    height: Array  # m
    mass: Array  # each layer's fraction of the column's mass
    surface_pressure: float
    reference_temperature: Array  # T*, K
    reference_pressure: Array  # Pa
    reference_surface_pressure: float
    wind: Array | None  # U, m/s; None in calm air
    carried: Change  # K, from the true variables to those that the model carries
    true: Change  # K⁻¹
    damping: Damping | None
    terrain: TerrainState | None  # with terrain, the rest describes the column at its lowest point

    @property
    def size(self) -> int:
        return self.temperature.size


@dataclass(frozen=True)
class MassColumn(_Column):
    a: Array  # (L + 1,), Pa
    actual: Layers
    reference: Layers
    acoustic_temperature: Array  # Ta*, K

    @property
    def depth(self) -> Array:
        """Each layer's depth R T̄ δ / g, in m."""
        return R * self.temperature * self.actual.delta / GRAVITY

    @property
    def surface_wind(self) -> float:
        """Ū, with which the surface pressure moves, in m/s."""
        return 0.0 if self.wind is None else float(np.diff(self.actual.b_half) @ self.wind)

    @property
    def mass_response(self) -> Array:
        """c = ∂ ln Δπ / ∂ ln πs of each layer."""
        return np.diff(self.actual.b_half) * self.surface_pressure / self.actual.thickness


@dataclass(frozen=True)
class HeightColumn(_Column):
    interfaces: Array  # (L + 1,), m
    interface_pressure: Array  # (L + 1,), Pa
    interface_temperature: Array  # (L + 1,), K
    reference_interface_temperature: Array

    @property
    def depth(self) -> Array:
        """Each layer's depth, in m."""
        return -np.diff(self.interfaces)


Column = MassColumn | HeightColumn


def build_column(case: Case) -> Column:
    """The column of a case whose files have been read in."""
    source = case.atmosphere.temperature
    surface = case.atmosphere.surface_pressure or (
        max(source.pressure) if isinstance(source, Sounding) else P00
    )
    if not 5000 <= surface <= 1e7:
        raise InputError(
            f"the sounding's lowest level, {surface:g} Pa, is no surface pressure; "
            "set atmosphere.surface_pressure, or check its units"
        )
    build = _height_column if case.grid.coordinate == "gal_chen" else _mass_column
    return build(case, surface, _reference(case))


def _reference(case: Case) -> Reference:
    """Where no term is taken about a reference state, the atmosphere stands in for it, so that K = I."""
    if case.scheme.has_reference:
        return case.reference
    return Reference(temperature=case.atmosphere.temperature)


def _mass_column(case: Case, surface: float, star: Reference) -> MassColumn:
    reference_surface = star.surface_pressure or surface
    levels = case.grid.levels
    if case.scheme.family == SPLIT_EXPLICIT and isinstance(levels, Levels) and levels.height:
        raise InputError(
            f"{levels.source}: these levels are heights, and split_explicit needs levels of pressure; "
            "give σ, or hybrid a and b"
        )
    a, b = hybrid_levels(case.grid)
    if case.terrain.is_on and (a.size - 1) * case.grid.nx > limits.TERRAIN_POINTS:
        raise InputError(
            f"{a.size - 1} levels × grid.nx = {case.grid.nx} is past the limit of {limits.TERRAIN_POINTS} "
            "points over terrain; lower grid.nx"
        )
    refuse_crossing(case.grid, a + b * surface, "atmosphere.surface_pressure")
    refuse_crossing(case.grid, a + b * reference_surface, "reference.surface_pressure")
    actual, reference = (Layers.at(a, b, at, case.grid.layers) for at in (surface, reference_surface))
    temperature = make_profile(case.atmosphere.temperature)(actual.sampled)
    height = actual.heights(temperature)[0]
    t_star = make_profile(star.temperature)(reference.sampled)
    standard = actual
    if case.diffusion.profile == "aladin":
        refuse_crossing(case.grid, a + b * P00, "the aladin profile's surface pressure")
        standard = Layers.at(a, b, P00, case.grid.layers)
    carried, true = mass_changes(case, actual, temperature, reference, t_star)
    return MassColumn(
        carried=carried,
        true=true,
        temperature=temperature,
        pressure=actual.sampled,
        height=height,
        mass=actual.thickness / surface,
        surface_pressure=surface,
        reference_temperature=t_star,
        acoustic_temperature=np.full(t_star.size, star.acoustic or t_star),
        wind=wind_at(case.wind, actual.sampled),
        reference_pressure=reference.sampled,
        damping=damping_rates(case, height, standard.sampled),
        terrain=build_terrain(case, a, b, surface) if case.terrain.is_on else None,
        reference_surface_pressure=reference_surface,
        a=a,
        actual=actual,
        reference=reference,
    )


def _height_column(case: Case, surface: float, state: Reference) -> HeightColumn:
    reference_surface = state.surface_pressure or surface
    interfaces = interface_heights(case.grid)
    centres = (interfaces[1:] + interfaces[:-1]) / 2
    heights = np.r_[centres, interfaces]
    profile, reference = make_profile(case.atmosphere.temperature), make_profile(state.temperature)
    pressure, half = np.split(pressure_at(heights, profile, surface), [centres.size])
    star, star_half = np.split(pressure_at(heights, reference, reference_surface), [centres.size])
    if max(np.log(surface / half[0]), np.log(reference_surface / star[0])) > 100:
        raise InputError(
            f"the lid at {interfaces[0]:g} m is more than 100 scale heights up; "
            "lower grid.top, or check that the temperatures are in kelvin"
        )
    carried, true = height_changes(
        case,
        (profile(pressure), pressure, profile(half[:-1]), half[:-1]),
        (reference(star), star, reference(star_half[:-1]), star_half[:-1]),
        reference_surface,
    )
    return HeightColumn(
        carried=carried,
        true=true,
        temperature=profile(pressure),
        pressure=pressure,
        height=centres,
        mass=np.diff(half) / (half[-1] - half[0]),
        surface_pressure=surface,
        reference_temperature=reference(star),
        reference_pressure=star,
        reference_surface_pressure=reference_surface,
        damping=damping_rates(case, centres, pressure * P00 / surface),
        terrain=None,
        wind=wind_at(case.wind, pressure),
        interfaces=interfaces,
        interface_pressure=half,
        interface_temperature=profile(half),
        reference_interface_temperature=reference(star_half),
    )


def checked_column(case: Case) -> Column:
    check_complete(case)
    column = build_column(case)
    if column.size * case.grid.nx > limits.POINTS:
        raise InputError(
            f"{column.size} levels × grid.nx = {case.grid.nx} is past the limit of "
            f"{limits.POINTS} points; lower grid.nx"
        )
    return column
