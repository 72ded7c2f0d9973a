"""The atmospheres in which a scheme has to be stable, and the growth that is allowed in each."""

import math
from dataclasses import dataclass, replace
from typing import Any

from si_model.analysis.probe import Trace
from si_model.analysis.routes import Routes, per_step
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict.thresholds import NO_GROWTH, TRUNCATION, weak_gamma
from si_model.analysis.verdict.value import Adjustment
from si_model.core.column import adjustment
from si_model.core.column.states import build_column

_CALM = {"wind.speed": 0}


@dataclass(frozen=True)
class Atmosphere:
    """One atmosphere. Its own growth is solved for only when the scheme's growth has to be set against it."""

    routes: Routes
    tolerance: float
    own_rate: float | None = None  # 1/s, if its own growth is taken as this, without a solve
    drifts: bool = False  # whether it has neutral, convective or sharply sheared layers
    original: "Atmosphere | None" = None  # the atmosphere that this one is adjusted from, without its wind
    adjustment: Adjustment | None = None

    def physical(self, *indices: int) -> float:
        """The atmosphere's own Γ: the largest at these wavenumbers."""
        rate = max(self.routes.rates(indices)) if self.own_rate is None else self.own_rate
        return per_step(rate, self.routes.case.scheme.dt)

    def limit(self, index: int, gamma: float) -> float:
        """The Γ that a wave is allowed. An allowance costs a solve, and is made only if `gamma` needs it."""
        limit = 1 + self.tolerance
        if gamma > limit:
            limit = self._reproduced(self.physical(index))
        if gamma > limit and self.drifts:  # the scheme may shift the growth to another wave
            limit = self._reproduced(self.physical(index, *self.routes.usual))
        weak = weak_gamma(self.routes.case)
        if self.original and limit < gamma <= weak * (1 + self.tolerance):
            # Weak growth is lost beside growth twice as fast: convection, or what is left of the shear's.
            fastest = max(air.physical(*self.routes.usual) for air in (self.original, self))
            limit = max(limit, min(math.sqrt(fastest), weak) * (1 + self.tolerance))
        return limit

    def _reproduced(self, physical: float) -> float:
        """The Γ that a scheme may make of physical growth eˣ. In calm air its error is of second order."""
        x = math.log(physical)
        error = TRUNCATION * x
        if not self.routes.case.wind.blows:
            error = min(x * x, error)
        return math.exp(x + error) * (1 + self.tolerance)

    def is_amplified(self, trace: Trace, e_folds: float) -> bool:
        """Whether a run has grown by so many e-folds more than the limit allows."""
        if trace.peak(1 + self.tolerance) < e_folds:  # no allowance has to be solved for
            return False
        return trace.peak(self.limit(*trace.fastest)) >= e_folds


def atmospheres_of(routes: Routes, tolerance: float, predicting: bool = True) -> list[Atmosphere]:
    """The case's own atmosphere and, if physical growth could hide the scheme's, an adjusted one."""
    stable, warming = _without_convection(routes)
    changes, slowing = adjustment.shear_limited(stable.column)
    adjusted = _changed(stable, changes) if changes else stable
    blows = routes.case.wind.blows
    may_grow = predicting or blows or adjustment.may_convect(routes.column)
    own = Atmosphere(routes, tolerance, None if may_grow else 0.0, drifts=adjusted is not routes)
    if not own.drifts:
        return [own]
    calm = replace(own, routes=_changed(routes, _CALM)) if blows else own
    return [
        own,
        replace(own, routes=adjusted, drifts=False, original=calm, adjustment=Adjustment(warming, slowing)),
    ]


def atmospheres_for_a_blow_up(routes: Routes, tolerance: float) -> list[Atmosphere]:
    """The same for fast growth alone. Theory bounds the air's own growth, and the adjusted air has none.

    Only on levels that convect by themselves does that growth have to be solved for.
    """
    stable = routes
    warming = 0.0
    if adjustment.least_stability(routes.column) <= adjustment.NEUTRAL:
        changes, warming = adjustment.made_stable(routes.column, adjustment.MARGINS[1])
        stable = _changed(routes, changes)
    changes, slowing = adjustment.shear_limited(stable.column)
    adjusted = _changed(stable, changes) if changes else stable
    is_known = not adjustment.levels_convect(adjusted.column)
    last = Atmosphere(adjusted, tolerance, 0.0 if is_known else None)
    if adjusted is routes:
        return [last]
    bound = adjustment.fastest_rate(routes.column) if is_known else None
    own = Atmosphere(routes, tolerance, bound, drifts=True)
    return [own, replace(last, adjustment=Adjustment(warming, slowing))]


def _without_convection(routes: Routes) -> tuple[Routes, float]:
    """The case in the nearest column that does not convect, and the largest change of temperature in K."""
    if not adjustment.may_convect(routes.column):
        return routes, 0.0
    if adjustment.least_stability(routes.column) > adjustment.NEUTRAL and not _convects(routes):
        return routes, 0.0
    for margin in adjustment.MARGINS:
        changes, warming = adjustment.made_stable(routes.column, margin)
        stable = _changed(routes, changes)
        if not _convects(stable):
            break
    return stable, warming


def _convects(routes: Routes) -> bool:
    return max(_changed(routes, _CALM).rates(routes.usual)) > NO_GROWTH


def _changed(routes: Routes, changes: dict[str, Any]) -> Routes:
    case = routes.case.replace(changes)
    return routes_for(case, build_column(case), routes.work)
