"""The exact wave of `waves` against linear theory, computed here without the package."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.integrate import quad, solve_ivp

import si_model
from validation.table import Row

G, R, CP = 9.80665, 287.0597, 3.5 * 287.0597
GROUND, THETA, N, WIND = 1e5, 288.0, 0.01, 10.0  # Pa, K, 1/s and m/s, but for the hydrostatic case
TOP, SPONGE = 30_000.0, {"bottom": 15_000, "time": 200}


def _stratified(height: Any) -> tuple[Any, Any]:
    """The pressure and the temperature of air with a constant N."""
    exner = 1 + G**2 / (CP * THETA * N**2) * np.expm1(-(N**2) * height / G)
    return GROUND * exner ** (CP / R), THETA * np.exp(N**2 * height / G) * exner


def _waves(
    levels: int, dx: float, nx: int, terrain: dict[str, Any], isothermal: float = 0, **more: Any
) -> xr.Dataset:
    """On levels that are even in height."""
    half, fine = np.linspace(TOP, 0, levels + 1), np.linspace(0, TOP, 601)
    sigma = np.exp(-G * half / (R * isothermal)) if isothermal else _stratified(half)[0] / GROUND
    air = isothermal or dict(zip(("pressure", "temperature"), _stratified(fine), strict=True))
    tables: dict[str, Any] = {
        "grid": {"levels": {"sigma": np.r_[0, sigma[1:]]}, "dx": dx, "nx": nx},
        "atmosphere": {"temperature": air, "surface_pressure": GROUND},
        "reference": {"temperature": 350},
        "scheme": {"name": "two_level", "iterations": 2, "dt": 2},
        "wind": {"speed": WIND},
        "sponge": SPONGE,
        "terrain": terrain,
        "run": {"forecast_length": 3600},  # for a quick verdict
    }
    return si_model.waves(si_model.Case(**tables | more))


def _agnesi_drag(density: float, buoyancy: float, wind: float, width: float) -> float:
    """N/m for a height of 1 m: π ρ U² a² ∫ k √(N²/U² − k²) exp(−2ka) dk."""
    scorer = buoyancy / wind
    integral = quad(lambda k: k * math.sqrt(scorer**2 - k * k) * math.exp(-2 * k * width), 0, scorer)[0]
    return math.pi * density * (wind * width) ** 2 * integral


def _compressible_w(k: float, heights: Any, top: float = 12_000) -> Any:
    """w at the heights over w at the ground, for one wave that radiates or decays above `top`. P is p′/ρ."""

    def matrix(z: float) -> Any:
        sound2, turning = CP / (CP - R) * R * _stratified(z)[1], 1j * k * WIND
        return np.array(
            [[G / sound2, 1j * k * (1 - WIND**2 / sound2) / WIND], [-turning - N**2 / turning, N**2 / G]]
        )

    roots, vectors = np.linalg.eig(matrix(top))
    upward = roots.imag.argmax() if np.ptp(roots.imag) > np.ptp(roots.real) else roots.real.argmin()
    solved = solve_ivp(
        lambda z, y: matrix(z) @ y, (top, 0), vectors[:, upward], dense_output=True, rtol=1e-8, atol=1e-12
    )
    return solved.sol(heights)[0] / solved.sol(0)[0]


def _schaer_error(levels: int, nx: int) -> float:
    """The root mean square error of w below 10 km, over that of w."""
    ours = _waves(levels, 500, nx, {"shape": "schaer", "height": 250, "width": 5000, "wavelength": 4000})
    low = ours.isel(level=ours.column_height.values < 10_000)
    x = ours.x.values - ours.x.values[ours.terrain_height.values.argmax()]
    ground = np.fft.rfft(250 * np.exp(-((x / 5000) ** 2)) * np.cos(np.pi * x / 4000) ** 2)
    waves = np.zeros((low.sizes["level"], ground.size), complex)
    for m in np.flatnonzero(np.abs(ground) > 1e-6 * np.abs(ground).max())[1:]:
        k = 2 * np.pi * m / (500 * nx)
        waves[:, m] = 1j * k * WIND * ground[m] * _compressible_w(k, low.column_height.values)
    theory = np.fft.irfft(waves)
    return float(np.linalg.norm(low.w_exact.values - theory) / np.linalg.norm(theory))


def drags(levels: int = 120) -> Iterator[Row]:
    hill = {"shape": "agnesi", "height": 1, "width": 10_000}
    ours = _waves(levels, 2500, 256, hill, 250, equations={"system": "hydrostatic"}, wind={"speed": 20})
    theory = math.pi / 4 * GROUND / (R * 250) * G / math.sqrt(CP * 250) * 20
    yield Row(
        f"hydrostatic Agnesi: {ours.drag_exact.item():.4f} N/m, against {theory:.4f}",
        abs(ours.drag_exact.item() / theory - 1),
        most=0.02,
    )
    drag = _waves(levels, 400, 200, hill | {"width": 1000}).drag_exact.item()
    theory = _agnesi_drag(GROUND / (R * THETA), N, WIND, 1000)
    yield Row(
        f"non-hydrostatic Agnesi: {drag:.4f} N/m, against {theory:.4f}", abs(drag / theory - 1), most=0.05
    )


def schaer() -> Iterator[Row]:
    errors = {levels: _schaer_error(levels, 200) for levels in (30, 60, 120)}
    yield Row("Schär's w on 120 levels, against the compressible solution", errors[120], most=0.06)
    for (levels, coarse), (_, fine) in itertools.pairwise(errors.items()):
        yield Row(
            f"the error on {2 * levels} levels, over the {coarse:.3f} on {levels}", fine / coarse, most=0.8
        )
