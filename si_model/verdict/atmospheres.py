"""The atmospheres in which a scheme has to be stable, and the growth that is allowed in each."""

import math
from dataclasses import dataclass, replace

from si_model.case import Case
from si_model.column import adjustment
from si_model.column.states import build_column
from si_model.stability.flat import FlatGround, per_step
from si_model.stability.probe import Trace
from si_model.stability.terrain import ground_for
from si_model.verdict.value import Adjustment

NO_GROWTH = 1e-8  # 1/s
WEAK_SECONDS, WEAK_STEPS = 1200.0, 20  # growth is weak if it takes longer than both to e-fold


def weak_gamma(dt: float) -> float:
    """The Γ below which growth is weak."""
    return math.exp(1 / max(WEAK_SECONDS / dt, WEAK_STEPS))


@dataclass(frozen=True)
class Atmosphere:
    """One of them. Its own growth is solved for only when the scheme's has to be set against it."""

    ground: FlatGround
    tolerance: float
    may_grow: bool = True
    drifts: bool = False  # whether it has neutral, convective or sharply sheared layers
    original: "Atmosphere | None" = None  # the one that this is made from, without its wind
    adjustment: Adjustment | None = None

    def physical(self, *indices: int) -> float:
        """The atmosphere's own Γ: the largest at these wavenumbers."""
        return per_step(max(self.ground.rates(indices)), self.ground.case.scheme.dt) if self.may_grow else 1.0

    def limit(self, index: int, gamma: float) -> float:
        """The Γ that a wave is allowed. The search for allowances ends once `gamma` is within them."""
        case, limit = self.ground.case, 1 + self.tolerance

        def reproduced(physical: float) -> float:
            """A scheme has physical growth eˣ only to within its truncation error, which a wind enlarges."""
            x = math.log(physical)
            return math.exp(x + (x / 4 if case.wind.blows else min(x * x, x / 4))) * (1 + self.tolerance)

        if gamma > limit:
            limit = reproduced(self.physical(index))
        if gamma > limit and self.drifts:  # the scheme may shift the growth to another wave
            limit = reproduced(self.physical(index, *self.ground.usual))
        if self.original and limit < gamma <= weak_gamma(case.scheme.dt) * (1 + self.tolerance):
            # It is lost beside growth twice as fast: convection, or what limiting the shear has left.
            outrun = math.sqrt(max(air.physical(*self.ground.usual) for air in (self.original, self)))
            limit = max(limit, min(outrun, weak_gamma(case.scheme.dt)) * (1 + self.tolerance))
        return limit

    def amplification(self, trace: Trace, least: float) -> float:
        """ln of a run's largest amplification beyond the limit's own. Under `least`, only a bound on it."""
        bound = trace.peak(1 + self.tolerance)
        return bound if bound < least else trace.peak(self.limit(*trace.fastest))


def atmospheres_of(ground: FlatGround, tolerance: float, predicting: bool = True) -> list[Atmosphere]:
    """The case's own and, if physical growth could hide the scheme's, the same with that taken out."""

    def changed(case: Case) -> FlatGround:
        return ground_for(case, build_column(case), ground.work)

    def convects(case: Case) -> bool:
        return max(changed(case.replace({"wind.speed": 0})).rates(ground.usual)) > NO_GROWTH

    stability, stable, warming = adjustment.least_stability(ground.column), ground, 0.0
    is_marginal = stability <= adjustment.MARGINS[-1]
    if is_marginal and (stability <= adjustment.NEUTRAL or convects(ground.case)):
        for margin in adjustment.MARGINS:
            changes, warming = adjustment.made_stable(ground.column, margin)
            if not convects((stable := changed(ground.case.replace(changes))).case):
                break
    changes, slowing = adjustment.shear_limited(stable.column)
    stable = changed(stable.case.replace(changes)) if changes else stable
    own = Atmosphere(
        ground, tolerance, predicting or is_marginal or ground.case.wind.blows, stable is not ground
    )
    if not own.drifts:
        return [own]
    calm = (
        replace(own, ground=changed(ground.case.replace({"wind.speed": 0})))
        if ground.case.wind.blows
        else own
    )
    return [
        own,
        replace(own, ground=stable, drifts=False, original=calm, adjustment=Adjustment(warming, slowing)),
    ]
