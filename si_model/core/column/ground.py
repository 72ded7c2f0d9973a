"""The ground, and the atmosphere at rest above it, on the grid of 2 nx points where Lbar is evaluated."""

from dataclasses import dataclass

import numpy as np

from si_model.core.case import Case, Heights
from si_model.core.column.constants import GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.profiles import make_profile, pressure_at
from si_model.support.arrays import Array
from si_model.support.errors import InputError

WIDTHS = {"ridge": 16, "agnesi": 5, "schaer": 10}  # by default, in grid lengths


@dataclass(frozen=True)
class TerrainState:
    """Arrays are (2 nx,) at the ground, (L, 2 nx) at full levels, and (L + 1, 2 nx) at half levels."""

    height: Array  # h, m
    slope: Array  # ∇h
    layers: Layers
    temperature: Array  # T̄
    jump: Array  # J: T̄ below a half level less T̄ above it
    q_gradient: Array  # of ln πs
    thickness_gradient: Array  # μ: of ln Δπ
    temperature_gradient: Array  # of T̄ along a level
    level_slope: Array  # σ±, of the half levels

    @property
    def steepest(self) -> float:
        return float(np.abs(self.slope).max())

    @property
    def above(self) -> Array:
        """The full levels' heights above the ground, m."""
        return self.layers.heights(self.temperature)[0]


def build_terrain(case: Case, a: Array, b: Array, lowest_pressure: float) -> TerrainState:
    height, slope = ground_shape(case)
    profile, b = make_profile(case.atmosphere.temperature), b[:, None]
    surface = pressure_at(height - height.min(), profile, lowest_pressure)
    half = a + b[:, 0] * surface.min()
    crossed = np.flatnonzero(np.diff(half) <= 1e-9 * half[1:])
    if crossed.size or half[-1] < 1000:
        fault = (
            f"half levels {crossed[0]} and {crossed[0] + 1} from the top cross"
            if crossed.size
            else "too little air is left"
        )
        raise InputError(
            f"{fault} over the summit, which is {np.ptp(height):.0f} m above the lowest ground, at "
            f"{half[-1] / 100:.4g} hPa; lower terrain.slope or the relief"
            + ", or use levels that follow the ground to a greater height"
            * bool(crossed.size)
        )
    layers = Layers.at(a[:, None], b, surface)
    temperature, at_ground = profile(layers.full), profile(surface)
    q_gradient = -GRAVITY * slope / (R * at_ground)
    jump = np.vstack([0 * surface, np.diff(temperature, axis=0), 2 * (at_ground - temperature[-1])])
    at_half = np.vstack([temperature[0], (temperature[1:] + temperature[:-1]) / 2, at_ground])
    per_thickness = surface * q_gradient / layers.thickness
    return TerrainState(
        height=height,
        slope=slope,
        layers=layers,
        temperature=temperature,
        jump=jump,
        q_gradient=q_gradient,
        thickness_gradient=np.diff(b, axis=0) * per_thickness,
        temperature_gradient=((b * jump)[1:] + (b * jump)[:-1]) / 2 * per_thickness,
        level_slope=-R / GRAVITY * at_half * layers.half_response * q_gradient,
    )


def ground_shape(case: Case) -> tuple[Array, Array]:
    """h and ∇h on 2 nx points. They hold the waves up to nx/2."""
    terrain, nx, dx = case.terrain, case.grid.nx, case.grid.dx
    width = terrain.width or min(WIDTHS.get(terrain.formula or "", 0), nx) * dx
    if terrain.formula == "ridge":
        if not 2 * dx <= width * (1 + 1e-12) <= nx * dx * (1 + 2e-12):
            raise InputError(
                f"terrain.width = {width:g} should be from 2 dx to the slice's length: "
                f"{2 * dx:g} to {nx * dx:g} m"
            )
        x = np.arange(2 * nx) * dx / 2
        waves = np.fft.rfft(1 - np.cos(2 * np.pi * np.minimum(x / width, 1)), norm="forward")[: nx // 2 + 1]
    else:
        waves = np.fft.rfft(_at_points(case, width), norm="forward")
        waves[-1] /= 2  # the finer grid counts this one twice
    height = np.fft.irfft(waves, 2 * nx, norm="forward")
    slope = np.fft.irfft(1j * np.r_[0, case.grid.wavenumbers] * waves, 2 * nx, norm="forward")
    if terrain.slope is None:
        return height, slope
    if np.ptp(height) < 1e-9 and terrain.slope:
        raise InputError("the ground is flat, so terrain.slope has no shape to scale; remove it")
    scale = terrain.slope and terrain.slope / np.abs(slope).max()
    return (0 if terrain.formula else height.min()) + scale * (height - height.min()), scale * slope


def _at_points(case: Case, width: float) -> Array:
    """h at the slice's points. A formula has its crest in the middle."""
    terrain, nx, dx = case.terrain, case.grid.nx, case.grid.dx
    if isinstance(terrain.shape, Heights):
        if len(terrain.shape.height) != nx:
            raise InputError(
                f"{terrain.shape.source}: {len(terrain.shape.height)} heights for grid.nx = {nx}; "
                "give one for each column"
            )
        return np.array(terrain.shape.height)
    x, crest = dx * (np.arange(nx) - nx // 2), 1.0 if terrain.height is None else terrain.height
    if terrain.formula == "agnesi":
        return crest / (1 + (x / width) ** 2)
    return crest * np.exp(-((x / width) ** 2)) * np.cos(np.pi * x / (terrain.wavelength or 0.8 * width)) ** 2
