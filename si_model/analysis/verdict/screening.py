"""Screens: cheap looks at a case that can prove it unstable by the verdict's rule, and nothing else."""

from si_model.analysis.probe import GREATEST_DEPTH, Trace
from si_model.analysis.slope import is_plainly_too_steep
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict import rule
from si_model.analysis.verdict.atmospheres import Atmosphere, atmospheres_of
from si_model.analysis.verdict.value import Finding
from si_model.core.case import Case
from si_model.core.column.states import checked_column
from si_model.support.threads import Work


def screen(case: Case, tolerance: float | None, work: Work, thorough: bool, near: int | None) -> int | None:
    """The index of a wave that is unstable. None proves nothing.

    A short run is made. If `thorough`, the most likely waves are also solved, and `near` is among them. In
    wind, growth has narrow peaks, so a thorough run takes every wave.
    """
    routes = routes_for(case, checked_column(case), work)
    if is_plainly_too_steep(case, routes.column):
        return 0
    for atmosphere in reversed(atmospheres_of(routes, rule.tolerance_of(routes, tolerance))):
        index = _unstable_wave(atmosphere, thorough, near)
        if index is not None:
            return index
    return None


def _unstable_wave(atmosphere: Atmosphere, thorough: bool, near: int | None) -> int | None:
    routes = atmosphere.routes
    least = 1 + atmosphere.tolerance
    runs_to_the_end = thorough and routes.runs_decide
    quiet_steps = min(routes.screen_steps, GREATEST_DEPTH / atmosphere.tolerance)

    def enough(trace: Trace) -> bool:
        is_quiet = not runs_to_the_end and trace.steps >= quiet_steps and not trace.is_rising(least)
        return is_quiet or rule.is_amplified(atmosphere, trace)

    trace = None
    if not atmosphere.drifts:  # where exact solutions grow too, a short run proves nothing
        probe = routes.probe if thorough and routes.case.wind.blows else routes.screening_probe
        trace = probe(routes.probe_steps(atmosphere.tolerance), enough)
        if rule.is_amplified(atmosphere, trace):
            return trace.fastest[0]
        if runs_to_the_end and rule.find(atmosphere, {}, trace) > Finding.UNDECIDED:
            return trace.fastest[0]
    if not thorough:
        return None
    for index, ceiling in routes.suspects(trace, near).items():
        if ceiling > least:
            (gamma,) = routes.gammas([index])
            if gamma > atmosphere.limit(index, gamma):
                return index
    return None
