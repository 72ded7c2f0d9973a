"""What a verdict tells beside its finding: Γ by each route, where the mode lives, and the Courant numbers."""

import math
from dataclasses import replace

from si_model.analysis.oscillation import explicit_growth
from si_model.analysis.routes import Routes
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict.atmospheres import Atmosphere
from si_model.analysis.verdict.value import Courant, Evidence, Finding, Verdict
from si_model.analysis.wave_search import ROUND_OFF_DIGITS, fastest_of, log_spaced
from si_model.core.case import is_semi_lagrangian
from si_model.core.column.advection import fastest_sound, strongest_wind
from si_model.core.column.differences import differences
from si_model.core.column.states import build_column
from si_model.core.schemes.split_explicit import SplitExplicitStep
from si_model.support.arrays import Array

BLAMED = 0.1  # a speed is named as the cause if, by itself, it gives this fraction of the growth rate


def described(verdict: Verdict, atmospheres: list[Atmosphere], count: int, whole_spectrum: bool) -> Verdict:
    """The verdict with its details. `atmospheres` are those of its evidence."""
    own = verdict.evidence[0]
    leading = verdict.leading
    routes = atmospheres[0].routes
    spectra = _whole_spectra(routes, own, count) if whole_spectrum else _largest(routes, own, count)
    verdict = replace(verdict, spectra=spectra)
    spoken_of = routes if leading is own else atmospheres[-1].routes
    if verdict.grows:
        verdict = replace(
            verdict, mode=spoken_of.locate(leading.index, leading.trace, bool(leading.predicted))
        )
    if verdict.grows and whole_spectrum and leading.predicted:
        verdict = replace(verdict, shape=spoken_of.shape(leading.index))
    return with_courant_numbers(verdict, routes)


def _chosen(routes: Routes, own: Evidence, count: int) -> list[int]:
    """The fastest wave, and others up to `count` in all. There are none if nothing was predicted."""
    if not own.predicted:
        return []
    return list(dict.fromkeys([fastest_of(own.predicted), *log_spaced(routes.size, count)]))[:count]


def _whole_spectra(routes: Routes, own: Evidence, count: int) -> dict[str, Array]:
    chosen = _chosen(routes, own, count)
    spectra = {route: routes.spectrum(route, chosen) for route in ("matrix", "analytic", "nu")}
    if not chosen and own.drifts:  # a run alone is set against the longest and the shortest wave
        chosen = log_spaced(routes.size, 2)
    return spectra | {"physical": routes.spectrum("physical", chosen)}


def _largest(routes: Routes, own: Evidence, count: int) -> dict[str, Array]:
    """Only as much of each spectrum as holds its largest value."""
    chosen = _chosen(routes, own, count)
    air_grows = own.physical > 1 + 10**-ROUND_OFF_DIGITS
    return {
        "matrix": routes.spectrum("matrix", chosen[:1]),
        "physical": routes.spectrum("physical", chosen if air_grows else routes.usual[:count]),
    }


def with_courant_numbers(verdict: Verdict, routes: Routes) -> Verdict:
    """The verdict with its Courant numbers, and which of them is the cause. Calm air needs no solve."""
    case = verdict.case
    leading = verdict.leading
    dt = case.scheme.dt
    wind = strongest_wind(routes.column)
    sound = fastest_sound(routes.column)
    seen = differences(case, 2 * math.pi / (leading.wavelength or 2 * case.grid.dx))
    advection = 0j if is_semi_lagrangian(case) else -(1j * seen.advection + seen.upwind) * abs(wind)
    is_unstable = leading.finding == Finding.UNSTABLE

    def is_cause(rate: complex) -> bool:
        return is_unstable and bool(explicit_growth(routes.step, rate) > leading.gamma**BLAMED)

    wind_is_cause = is_cause(advection)
    if isinstance(routes.step, SplitExplicitStep):
        # Sound and advection take different steps, so they are told apart by the same wave in calm air.
        sound_is_cause = is_unstable and _calm_gamma(routes, leading) > leading.gamma**BLAMED
        wind_is_cause = is_unstable and not sound_is_cause
        sound_number = sound * dt / routes.step.sound_steps / case.grid.dx
    else:
        sound_is_cause = is_cause(advection - 1j * seen.gradient * sound)
        sound_number = sound * dt / case.grid.dx

    if wind:
        spacing = case.advection.spacing or case.grid.dx
        verdict = replace(verdict, wind=Courant(wind, abs(wind) * dt / spacing, wind_is_cause))
    if case.scheme.implicit != "all":
        verdict = replace(verdict, sound=Courant(sound, sound_number, sound_is_cause))
    if case.scheme.implicit == "none" and case.equations.system == "euler":
        thinnest = float(routes.column.depth.min())
        vertical = Courant(sound, sound * dt / thinnest, is_cause(2j * sound / thinnest))
        verdict = replace(verdict, vertical_sound=vertical)
    return verdict


def _calm_gamma(routes: Routes, leading: Evidence) -> float:
    if routes.column.wind is None:
        return leading.gamma
    calm = routes.case.replace({"wind.speed": 0})
    (gamma,) = routes_for(calm, build_column(calm), routes.work).gammas([leading.index])
    return gamma / leading.physical
