"""The analytic route: space-continuous modes (k, ν) between isothermal states, many at once.

The paper's polynomials cover plain leap-frog. For every other scheme, the paper's linear systems are
written for each mode, as 4 × 4 matrices, and put through the plain step. `k` and `nu` are flat arrays.
"""

import math
from typing import Any

import numpy as np

from si_model.analysis import amplification, polynomials
from si_model.analysis.routes import per_step
from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian, step_of
from si_model.core.case.keys import is_set, keys_of
from si_model.core.column.advection import fetching_factors
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.differences import differences
from si_model.core.column.layers import Layers
from si_model.core.column.layout import DIVERGENCE, FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.schemes.semi_implicit import semi_implicit_step
from si_model.core.schemes.steps import Matrices, step_matrix
from si_model.support.arrays import Array

AT_ONCE = 10_000  # modes


def unmodelled(case: Case) -> str | None:
    """What the case has that a continuous mode has no formula for; None if it has nothing of the kind."""
    if case.scheme.family == SPLIT_EXPLICIT:
        return "there is no formula for split_explicit"
    if any(is_set(case, key) for key in keys_of("terrain") if key != "terrain.slope"):
        return "there is no formula for the shape of the terrain"
    advects_theta = case.grid.coordinate != "gal_chen" and case.equations.system == "euler"
    if case.wind.blows and case.advection.order % 2 and advects_theta:
        return "there is no formula for an odd advection.order with the Euler equations in sigma or eta"
    return None


def obstacle(case: Case, column: Column) -> str | None:
    """Why the case has no analytic modes, and what to do about it; None if it has them."""
    if column.terrain:
        return "they need flat ground, or the endless slope that `mode` takes"
    if lacking := unmodelled(case):
        return f"{lacking}; use `analyse`"
    if np.ptp(column.temperature) > 1e-9:
        return "they need an isothermal atmosphere; set atmosphere.temperature to a number"
    if column.wind is not None and np.ptp(column.wind) > 1e-9:
        return "they need a uniform wind; remove wind.profile"
    if np.ptp(column.reference_temperature) > 1e-9:
        return "they need an isothermal reference; set reference.temperature to a number"
    if column.damping and max(np.ptp(rates[:-1], axis=0).max() for rates in column.damping[:2]) > 0:
        return "they need the same damping at every level; remove the sponge and diffusion.profile"
    differ = column.surface_pressure != column.reference_surface_pressure
    if isinstance(column, MassColumn) and column.a.any() and differ:
        return "in eta they need equal surface pressures; remove reference.surface_pressure"
    change = _change_by_level(column)
    if not np.allclose(change, change[-1], rtol=1e-9, atol=1e-9):
        usual = 'equations.pressure = "log_p" and T' if isinstance(column, HeightColumn) else "d, T and P"
        return f"with these variables the coefficients vary with height; use {usual}"
    return None


def _change_by_level(column: Column) -> Array:
    """K on a mode's (D, d, T, P), (L, 4, 4). An endless atmosphere has no q, and no lid."""
    c = column.carried
    from_p = c.t_from_p + c.t_from_p_above
    change = _matrices(
        [[1, 0, 0, 0], [0, c.vertical, 0, 0], [0, 0, c.t_from_t, from_p], [0, 0, c.p_from_t, c.p_from_p]]
    ).real
    if isinstance(column, HeightColumn):
        change[0, TEMPERATURE, PRESSURE] = from_p[1]
    return change


def paper_form(case: Case, column: Column) -> str | None:
    """Which of the paper's polynomials describes the case, if one does."""
    scheme = case.scheme
    usual = case.equations.usual
    if step_of(case) != semi_implicit_step("leapfrog", scheme.dt) or case.reference.has_own_acoustic:
        return None
    if scheme.implicit != "all" or scheme.implicit_weight != 1 or case.grid.horizontal != "spectral":
        return None
    if column.damping or case.terrain.slope or case.wind.blows or case.equations.system != "euler":
        return None
    is_named = usual("vertical") in ("d", "dw") and usual("pressure") in ("P", "P_hat", "log_p", "p")
    if not (is_named and usual("temperature") == "T" and np.allclose(column.carried.p_from_p, 1, rtol=1e-12)):
        return None
    if isinstance(column, HeightColumn):
        return "gal_chen"
    return "d" if usual("vertical") == "d" else "d_hat"


def mode_matrices(case: Case, column: Column, k: Array, nu: Array) -> Array:
    """The amplification matrix of each mode."""
    equations = mode_equations(case, column, k, nu)
    return step_matrix(step_of(case), equations, equations.actual.shape[-1])


def roots(case: Case, column: Column, k: Array, nu: Array) -> Array:
    """The amplification factors λ of each mode, (modes, roots), largest first."""
    if k.size > AT_ONCE:
        parts = np.array_split(np.arange(k.size), math.ceil(k.size / AT_ONCE))
        return np.vstack([roots(case, column, k[part], nu[part]) for part in parts])
    if form := paper_form(case, column):
        factors = polynomials.roots(form, column, case.scheme.dt, k, nu)
    else:
        factors = np.linalg.eigvals(mode_matrices(case, column, k, nu))
    return np.take_along_axis(factors, np.argsort(-np.abs(factors), kind="stable"), axis=-1)


def fastest_modes(case: Case, column: Column, k: Array, nus: Array | None = None) -> tuple[Array, Array]:
    """For each k, the largest Γ among `nus` or the modes that the levels hold, and the ν that has it."""
    nus = np.sort(vertical_wavenumbers(column) if nus is None else nus)[::-1]
    if case.wind.blows or case.terrain.slope:  # either tells a wave that climbs from one that sinks
        nus = np.r_[nus, -nus]
    gammas = np.abs(roots(case, column, np.repeat(k, nus.size), np.tile(nus, len(k)))[:, 0])
    gammas = gammas.reshape(-1, nus.size)
    return gammas.max(axis=1), nus[gammas.argmax(axis=1)]


def own_growth(case: Case, column: Column, k: Array, nu: Array) -> Array:
    """The Γ of Lbar itself. On a slope it is above 1, as the wave climbs into thinner air."""
    if not case.terrain.slope:
        return np.ones(k.size)
    rates = np.linalg.eigvals(mode_equations(case, column, k, nu).actual).real.max(axis=-1)
    return np.array([per_step(max(rate, 0), case.scheme.dt) for rate in rates])


def long_step_growth(case: Case, column: Column, k: Array, nu: Array) -> Array:
    """Γ as Δt → ∞, where one of the paper's polynomials gives it; else NaN."""
    form = paper_form(case, column)
    return np.abs(polynomials.roots(form, column, np.inf, k, nu)).max(axis=-1) if form else np.nan * k


def polarisation(case: Case, column: Column, k: float, nu: float) -> Array:
    """The fastest root's fields, (time levels, FIELDS), with the larger of u and w at 1 m/s."""
    (matrix,) = mode_matrices(case, column, np.array([k]), np.array([nu]))
    factors = np.linalg.eigvals(matrix)
    # Among neutral roots take the one nearest 1, a physical wave rather than a computational one.
    factor = min(factors[np.abs(factors) > np.abs(factors).max() - 1e-9], key=lambda root: abs(root - 1))
    fields = np.zeros((step_of(case).time_levels, FIELDS), complex)
    fields[:, _carried(case)] = amplification.eigenvector(matrix, factor).reshape(len(fields), -1)
    gradient = differences(case, k).gradient
    w_per_vertical = 1 if isinstance(column, HeightColumn) else R * column.temperature.mean() / GRAVITY / nu
    return fields / max(abs(fields[0, DIVERGENCE]) / gradient, abs(fields[0, VERTICAL]) * w_per_vertical)


def _carried(case: Case) -> list[int]:
    return [DIVERGENCE, TEMPERATURE] if case.equations.system == "hydrostatic" else list(range(FIELDS))


def mode_equations(case: Case, column: Column, k: Array, nu: Array) -> Matrices:
    """The modes' equations. Damping that varies with height is taken at mid-level, and a wind at its mean."""
    k = k[:, None, None]
    seen = differences(case, k)
    step = step_of(case)
    actual, reference = _symbols(case, column, seen.gradient[:, 0, 0], nu)
    kept: Any = 1.0
    if damping := column.damping:
        diffusion, sponge = (rates[column.size // 2, _carried(case), None] for rates in damping[:2])
        kept = 1 / (1 + step.span * diffusion * seen.diffusion) / (1 + step.span * sponge)
    reference = (0 if case.scheme.implicit == "none" else case.scheme.implicit_weight) * reference
    if case.scheme.implicit == "vertical":
        reference[:, DIVERGENCE] = reference[:, :, DIVERGENCE] = 0
    if column.wind is None or not case.wind.blows:
        return Matrices(actual, reference, kept)
    wind = column.mass @ column.wind
    if not is_semi_lagrangian(case):
        advection = 1j * seen.advection * wind + seen.upwind * abs(wind)
        return Matrices(actual - advection * np.eye(actual.shape[-1]), reference, kept)
    return Matrices(actual, reference, kept, *fetching_factors(case, step.fetch_time * wind, k))


def _symbols(case: Case, column: Column, k: Array, nu: Array) -> tuple[Array, Array]:
    """K Lbar K⁻¹ and L* on each mode's (D, d or w, T, P or q), or (D, T) if hydrostatic.

    A mode varies as σ^(iν − ½), or as exp((iν + ½) z / H̄). A column that is not isothermal is taken
    at its mean temperature, and with its mean K.
    """
    t_bar, t_star = (
        np.average(t, weights=column.mass) if np.ptp(t) else t[0]
        for t in (column.temperature, column.reference_temperature)
    )
    if isinstance(column, HeightColumn):
        n = (1j * nu + 0.5) * GRAVITY / (R * t_bar)
        actual = _height_symbol(t_bar, k, n)
        reference = _height_symbol(t_star, k, n)
    elif case.equations.system == "hydrostatic":
        actual = _hydrostatic_symbol(t_bar, k, nu)
        reference = _hydrostatic_symbol(t_star, k, nu)
    else:
        actual = _on_slope(_mass_symbol(t_bar, t_bar, k, nu), case, t_bar, k, nu)
        reference = _mass_symbol(t_star, case.reference.acoustic or t_star, k, nu)
    if column.carried.is_identity:
        return actual, reference
    change = np.average(_change_by_level(column), 0, column.mass)[np.ix_(_carried(case), _carried(case))]
    return change @ actual @ np.linalg.inv(change), reference


def _matrices(rows: list[list[Any]]) -> Array:
    """A stack of matrices, from entries that are numbers or flat arrays."""
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, axis=-1, dtype=complex).reshape(-1, len(rows), len(rows))


def _mass_symbol(t: float, t_acoustic: float, k: Array, nu: Array) -> Array:
    g = -1 / (1j * nu - 0.5)
    s = 1 / (1j * nu + 0.5)
    return _matrices(
        [
            [0, 0, k**2 * R * g, k**2 * R * t * (1 - g)],
            [0, 0, 0, GRAVITY**2 / (R * t_acoustic) * (nu**2 + 0.25)],
            [-R * t / CV, -R * t / CV, 0, 0],
            [s - CP_OVER_CV, -CP_OVER_CV, 0, 0],
        ]
    )


def _on_slope(flat: Array, case: Case, t: float, k: Array, nu: Array) -> Array:
    """On a uniform slope Λ, a gradient at fixed height is ξ = ik + Λ n/H in place of ik, with n = iν − ½."""
    tilt = (case.terrain.slope or 0) * (1j * nu - 0.5) * GRAVITY / (R * t) / (1j * k)  # ξ/(ik) − 1
    sloping = np.moveaxis(flat, 0, -1).copy()
    sloping[0] *= 1 + tilt
    if case.equations.vertical == "d4":
        sloping[1] += tilt * sloping[0]
        sloping[3, 0] += tilt / (1j * nu + 0.5)
    else:
        sloping[2:, 0] *= 1 + tilt
    return np.moveaxis(sloping, -1, 0)


def _hydrostatic_symbol(t: float, k: Array, nu: Array) -> Array:
    return _matrices([[0, -(k**2) * R / (1j * nu - 0.5)], [-R * t / CP / (1j * nu + 0.5), 0]])


def _height_symbol(t: float, k: Array, n: Array) -> Array:
    return _matrices(
        [
            [0, 0, 0, k**2 * R * t],
            [0, 0, GRAVITY / t, -R * t * n],
            [-R * t / CV, -R * t / CV * n, 0, 0],
            [-CP_OVER_CV, GRAVITY / (R * t) - CP_OVER_CV * n, 0, 0],
        ]
    )


def vertical_wavenumbers(column: Column) -> Array:
    """The ν that the levels hold: from the eigenvalues −ν² − ¼ of 𝓛, or from standing waves under the lid."""
    if isinstance(column, HeightColumn):
        return np.arange(1, column.size) * np.pi * R * column.temperature[0] / GRAVITY / column.interfaces[0]
    layers = Layers.at(column.a, column.actual.b_half, column.surface_pressure)  # 𝓛 is BHBG95's
    root = np.sqrt(layers.thickness)  # makes 𝓛 symmetric
    eigenvalues = np.linalg.eigvalsh(root[:, None] * layers.laplacian() / root)
    return np.sqrt(np.maximum(-eigenvalues - 0.25, 0))
