"""Does a case blow up? The verdict by a run alone answers that, at the tolerance of a blow-up.

A blow-up grows e-fold within some tens of steps, so a short run shows it. The step's matrix is never solved,
and the cost grows only as fast as the number of levels.
"""

import math
from enum import IntEnum

from si_model.analysis.probe import CLEAR_GROWTH, GREATEST_DEPTH, PROBE_SEED, Trace
from si_model.analysis.routes import per_step
from si_model.analysis.slope import too_steep
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict import rule
from si_model.analysis.verdict.atmospheres import Atmosphere, atmospheres_for_a_blow_up
from si_model.analysis.verdict.judging import evidence_of
from si_model.analysis.verdict.thresholds import BEATING_STEPS, BLOW_UP_AMPLIFICATION, weak_gamma
from si_model.analysis.verdict.value import Evidence, Finding, Verdict
from si_model.core.case import Case
from si_model.core.column.states import checked_column
from si_model.support.threads import Work

# The e-folds of the weakest blow-up that a run spans. By its middle, the mode has outgrown the noise.
E_FOLDS = 2 * GREATEST_DEPTH


class Length(IntEnum):
    """How long the runs go on if they show no blow-up."""

    SHORT = 0  # until they are quiet
    THOROUGH = 1  # until they rule out a mode that blows up
    WHOLE = 2  # and then for as long as anything rises, since slow transient growth can spoil a forecast too


def judge_blow_up(
    case: Case, tolerance: float | None, work: Work, length: Length = Length.WHOLE, seed: int = PROBE_SEED
) -> Verdict:
    """A verdict that is stable unless the case blows up, or is unstable in practice."""
    routes = routes_for(case, checked_column(case), work)
    usual = rule.tolerance_of(routes, tolerance)
    tolerance = max(usual, weak_gamma(case) - 1)
    evidence: list[Evidence] = []
    # The adjusted air comes first, since any growth there is the scheme's. In the air as given, exact
    # solutions may drift for ever, so its run is not made longer for that.
    for atmosphere in reversed(atmospheres_for_a_blow_up(routes, tolerance)):
        own_length = min(length, Length.THOROUGH) if atmosphere.drifts else length
        evidence.insert(0, _gather(atmosphere, usual, own_length, seed))
        if evidence[0].finding != Finding.STABLE:
            break
    ground = too_steep(case, routes.column, work) if length == Length.WHOLE else None
    return Verdict(case, tolerance, tuple(evidence), ground=ground)


def _gather(atmosphere: Atmosphere, usual: float, length: Length, seed: int) -> Evidence:
    """`usual` is the tolerance of the whole verdict, against which transient growth is measured."""
    routes = atmosphere.routes
    allowed = (1 + atmosphere.tolerance) * per_step(atmosphere.own_rate or 0, routes.case.scheme.dt)
    steps = routes.probe_steps(usual)
    if length < Length.WHOLE:
        steps = min(steps, max(math.ceil(E_FOLDS / math.log1p(atmosphere.tolerance)), BEATING_STEPS))
    # Once a weak mode has clearly taken over, nothing more will show. Gal-Chen's transients can last longer.
    settled = routes.settled if routes.case.grid.coordinate == "gal_chen" else CLEAR_GROWTH

    def enough(trace: Trace) -> bool:
        if rule.shows_a_mode(atmosphere, trace):
            return True
        is_cleared = max(trace.ceilings().values()) < allowed  # a mode that blows up would have shown
        is_quiet = trace.steps >= routes.screen_steps and not trace.is_rising(1)
        if length == Length.WHOLE:
            return (is_cleared and is_quiet) or trace.peak(1) >= settled
        return is_cleared or (is_quiet and length == Length.SHORT)

    trace = routes.probe(steps, enough, seed)
    finding = rule.find(atmosphere, {}, trace)
    index, gamma = trace.fastest
    limit = atmosphere.limit(index, gamma)
    if finding == Finding.UNDECIDED:  # a run that is too short for weak growth is long enough for this
        finding = Finding.UNSTABLE if gamma > limit and trace.is_rising(limit) else Finding.STABLE
    is_amplified = length == Length.WHOLE and trace.peak(max(gamma, 1 + usual)) >= BLOW_UP_AMPLIFICATION
    if finding == Finding.STABLE and is_amplified:
        finding = Finding.TRANSIENT
    return evidence_of(atmosphere, finding, {}, trace)
