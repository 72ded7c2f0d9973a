"""The analytic route: one space-continuous mode (k, ν) between isothermal states.

The paper's polynomials cover plain leap-frog. For every other scheme, the paper's linear systems are
written for that mode, as 4 × 4 matrices, and put through the plain step.
"""

from collections.abc import Iterable

import numpy as np

from si_model.analysis import amplification, coverage, polynomials
from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian, step_of, variables
from si_model.core.case.keys import keys_of
from si_model.core.column.advection import fetching_factors
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.differences import differences
from si_model.core.column.layers import Layers
from si_model.core.column.layout import DIVERGENCE, FIELDS, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn, MassColumn
from si_model.core.equations.wave import Wave
from si_model.support.arrays import Array

# A well-resolved wave: its length in grid lengths, and its ν in radians per scale height.
RESOLVED_LENGTHS = 10
RESOLVED_NU = 4.0


def unmodelled(case: Case) -> str | None:
    """What the case has that a continuous mode has no formula for; None if it has nothing of the kind."""
    if case.scheme.family == SPLIT_EXPLICIT:
        return "there is no formula for split_explicit"
    if key := coverage.uncovered(case, coverage.ANALYTIC):
        return f"there is no formula for {key}"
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
    if isinstance(column, MassColumn):
        if column.a.any() and column.surface_pressure != column.reference_surface_pressure:
            return "in eta they need equal surface pressures; remove reference.surface_pressure"
    elif variables(case)[1] == "p" and column.temperature[0] != column.reference_temperature[0]:
        return 'in gal_chen with p the coefficients vary with height; set equations.pressure = "log_p"'
    return None


def _pressure_factor(case: Case, column: Column) -> float:
    scaled = variables(case)[1] in ("P_hat", "p")
    return column.surface_pressure / column.reference_surface_pressure if scaled else 1.0


def _is_bare(case: Case, column: Column) -> bool:
    """Whether the scheme is centred, with one solve and nothing added, in calm air over flat ground."""
    if case.scheme.family != "semi_implicit" or coverage.uncovered(case, coverage.POLYNOMIALS):
        return False
    has_more = column.damping or case.terrain.slope or case.wind.blows
    return not has_more and _pressure_factor(case, column) == 1


def paper_form(case: Case, column: Column) -> str | None:
    """Which of the paper's polynomials describes the case, if one does."""
    if not _is_bare(case, column) or case.scheme.name != "leapfrog" or case.reference.has_own_acoustic:
        return None
    if case.equations.system != "euler":
        return None
    if isinstance(column, HeightColumn):
        return "gal_chen"
    return "d" if variables(case)[0] == "d" else "d_hat"


def roots(case: Case, column: Column, k: float, nu: float) -> Array:
    """The amplification factors λ, largest first."""
    if form := paper_form(case, column):
        factors = polynomials.roots(
            form, column.temperature[0], column.reference_temperature[0], case.scheme.dt, k, nu
        )
    else:
        factors = amplification.eigenvalues(mode_equations(case, column, k, nu), step_of(case))
    return factors[np.argsort(-np.abs(factors), kind="stable")]


def fastest_mode(case: Case, column: Column, k: float, nus: Iterable[float]) -> tuple[float, float]:
    """The largest Γ among the modes `nus`, and the ν that has it."""
    signs = (1, -1) if case.wind.blows else (1,)  # a wind tells a wave that climbs from one that sinks
    signed = [float(sign * nu) for nu in nus for sign in signs]
    return max((abs(roots(case, column, k, nu)[0]), nu) for nu in signed)


def own_growth(case: Case, column: Column, k: float, nu: float) -> float:
    """The Γ of Lbar itself. On a slope it is above 1, as the wave climbs into thinner air."""
    rate = np.linalg.eigvals(mode_equations(case, column, k, nu).actual).real.max()
    return float(np.exp(np.clip(rate * case.scheme.dt, 0, 500)))


def gravity_wave_life(case: Case, column: Column) -> float:
    """The e-folding time in s with which the scheme damps a well-resolved gravity wave.

    It is infinite if the scheme does not damp it, and NaN if there is no formula.
    """
    calm = case.replace(dict.fromkeys(keys_of("terrain")) | {"wind.speed": 0})
    if unmodelled(calm):
        return np.nan
    wave = mode_equations(calm, column, 2 * np.pi / (RESOLVED_LENGTHS * case.grid.dx), RESOLVED_NU)
    half_turn = 0.5j * case.scheme.dt * np.abs(np.linalg.eigvals(wave.actual)).min()
    factors = amplification.eigenvalues(wave, step_of(calm))
    decay = -np.log(abs(factors[np.abs(factors - (1 + half_turn) / (1 - half_turn)).argmin()]))
    return case.scheme.dt / decay if decay > 1e-10 else np.inf


def long_step_growth(case: Case, column: Column, k: float, nu: float) -> float:
    """Γ as Δt → ∞, where one of the paper's polynomials gives it; else NaN."""
    if not (form := paper_form(case, column)):
        return np.nan
    return np.abs(
        polynomials.roots(form, column.temperature[0], column.reference_temperature[0], np.inf, k, nu)
    ).max()


def polarisation(case: Case, column: Column, k: float, nu: float) -> Array:
    """The fastest root's fields at both time levels, (2, FIELDS), with the larger of u and w at 1 m/s."""
    wave = mode_equations(case, column, k, nu)
    factors = amplification.eigenvalues(wave, step_of(case))
    # Among neutral roots take the one nearest 1, a physical wave rather than a computational one.
    factor = min(factors[np.abs(factors) > np.abs(factors).max() - 1e-9], key=lambda root: abs(root - 1))
    fields = np.zeros((2, FIELDS), complex)
    fields[:, _carried(case)] = amplification.eigenvector(wave, step_of(case), factor)
    gradient = differences(case, k).gradient
    w_per_vertical = 1 if isinstance(column, HeightColumn) else R * column.temperature.mean() / GRAVITY / nu
    return fields / max(abs(fields[0, DIVERGENCE]) / gradient, abs(fields[0, VERTICAL]) * w_per_vertical)


def _carried(case: Case) -> list[int]:
    return [DIVERGENCE, TEMPERATURE] if case.equations.system == "hydrostatic" else list(range(FIELDS))


def mode_equations(case: Case, column: Column, k: float, nu: float) -> Wave:
    """The mode's equations. Damping that varies with height is taken at mid-level, and a wind at its mean."""
    seen = differences(case, k)
    span = step_of(case).span
    actual, reference = _symbols(case, column, seen.gradient, nu)
    kept = None
    if damping := column.damping:
        place = column.size // 2, _carried(case)
        kept = 1 / (1 + span * damping.diffusion[place] * seen.diffusion) / (1 + span * damping.sponge[place])
    reference = (0 if case.scheme.implicit == "none" else case.scheme.implicit_weight) * reference
    if case.scheme.implicit == "vertical":
        reference[DIVERGENCE] = reference[:, DIVERGENCE] = 0
    if column.wind is None or not case.wind.blows:
        return Wave(actual, reference, kept)
    wind = column.mass @ column.wind
    if not is_semi_lagrangian(case):
        advection = 1j * seen.advection * wind + seen.upwind * abs(wind)
        return Wave(actual - advection * np.eye(len(actual)), reference, kept)
    on_state, on_tendency = fetching_factors(case, span * wind, k)
    return Wave(actual, reference, kept, lambda x: on_state * x, lambda x: on_tendency * x)


def _symbols(case: Case, column: Column, k: float, nu: float) -> tuple[Array, Array]:
    """K Lbar K⁻¹ and L* on the mode's (D, d or w, T, P or q), or (D, T) if hydrostatic.

    The mode varies as σ^(iν − ½), or as exp((iν + ½) z / H̄). A column that is not isothermal is taken
    at its mean temperature.
    """
    t_bar, t_star = (
        np.average(t, weights=column.mass) if np.ptp(t) else t[0]
        for t in (column.temperature, column.reference_temperature)
    )
    scale = np.array([1.0, 1, 1, _pressure_factor(case, column)])
    if isinstance(column, HeightColumn):
        n = (1j * nu + 0.5) * GRAVITY / (R * t_bar)
        actual, reference = _height_symbol(t_bar, k, n), _height_symbol(t_star, k, n)
    elif case.equations.system == "hydrostatic":
        return _hydrostatic_symbol(t_bar, k, nu), _hydrostatic_symbol(t_star, k, nu)
    else:
        actual = _on_slope(_mass_symbol(t_bar, t_bar, k, nu), case, t_bar, k, nu)
        reference = _mass_symbol(t_star, case.reference.acoustic or t_star, k, nu)
        scale[1] = 1 if variables(case)[0] == "d" else t_bar / t_star
    return scale[:, None] * actual / scale, reference


def _mass_symbol(t: float, t_acoustic: float, k: float, nu: float) -> Array:
    g, s = -1 / (1j * nu - 0.5), 1 / (1j * nu + 0.5)
    return np.array(
        [
            [0, 0, k**2 * R * g, k**2 * R * t * (1 - g)],
            [0, 0, 0, GRAVITY**2 / (R * t_acoustic) * (nu**2 + 0.25)],
            [-R * t / CV, -R * t / CV, 0, 0],
            [s - CP_OVER_CV, -CP_OVER_CV, 0, 0],
        ]
    )


def _on_slope(flat: Array, case: Case, t: float, k: float, nu: float) -> Array:
    """On a uniform slope Λ, a gradient at fixed height is ξ = ik + Λ n/H in place of ik, with n = iν − ½."""
    tilt = (case.terrain.slope or 0) * (1j * nu - 0.5) * GRAVITY / (R * t) / (1j * k)  # ξ/(ik) − 1
    sloping = flat.copy()
    sloping[0] *= 1 + tilt
    if case.equations.vertical == "d4":
        sloping[1] += tilt * sloping[0]
        sloping[3, 0] += tilt / (1j * nu + 0.5)
    else:
        sloping[2:, 0] *= 1 + tilt
    return sloping


def _hydrostatic_symbol(t: float, k: float, nu: float) -> Array:
    return np.array([[0, -(k**2) * R / (1j * nu - 0.5)], [-R * t / CP / (1j * nu + 0.5), 0]])


def _height_symbol(t: float, k: float, n: complex) -> Array:
    return np.array(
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


def stable_range(case: Case, column: Column) -> tuple[float, float] | None:
    """The T̄ (K) for which the scheme is stable at long steps, where a criterion is known."""
    scheme = case.scheme
    t_star = float(column.reference_temperature[0])
    acoustic = case.reference.acoustic
    if not _is_bare(case, column):
        return None
    if case.equations.system == "hydrostatic":
        return (0.0, 2 * t_star) if scheme.name == "leapfrog" else None
    form = paper_form(case, column)
    if form == "d_hat":
        return t_star, t_star
    if form or variables(case)[0] == "d":
        known = dict.fromkeys(["two_level_extrapolating", "settls"], (acoustic, t_star))
        return (acoustic / 2, 2 * t_star) if scheme.name == "leapfrog" else known.get(scheme.name)
    return None
