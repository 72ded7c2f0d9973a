"""Changes to the namelist that cure every domain, with a margin."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.commands.advise.cures import SHORTEST
from si_model.commands.advise.scans import STEP
from si_model.commands.advise.trials import CALM
from si_model.core.case import Case, limits
from si_model.core.case.steps import sound_steps
from si_model.support.options import MARGIN
from si_model.support.threads import cores, threaded
from si_model.wrf.check.findings import Findings
from si_model.wrf.check.steep_ground import EPSSM, SMOOTHING_EPSSM, holds_with_margin, larger_epssm
from si_model.wrf.dialect import DIALECT
from si_model.wrf.namelist_lines import RULE_OF_THUMB

SOUND_STEPS = "scheme.sound_steps"
AIMED_COURANT = 1.2  # as WRF's own adaptive step has it
MOST_SOUND = 4  # the multiple of its sound steps up to which a domain is given more

Change = dict[str, Any]  # of one domain, by dotted key


class Fix(NamedTuple):
    changes: list[Change]  # one for each domain
    smoothed: tuple[int, ...] = ()  # the domains whose ground has to be smoothed too


def find_fixes(domains: list[Findings], with_storms: list[bool], longest: float) -> list[Fix]:
    """The fixes, cheapest first. If no setting holds some ground, the one fix is to smooth it.

    Args:
        domains: what the tests have found.
        with_storms: whether the user named the wrfout of each domain.
        longest: the longest step of the first domain that WRF will start with, in s, if its own is longer.
    """
    causes = {cause for domain in domains for cause in domain.causes}
    if any(domain.fails_in_the_jet for domain in domains):
        causes.add("wind")
    fixes = []
    if causes <= {"slope", "sound"} and longest == math.inf:
        fixes += _at_these_steps(domains, [{} for _ in domains])
    if causes - {"slope"} or longest < math.inf:
        tried = (_at_these_steps(domains, steps) for steps in _shorter_steps(domains, with_storms, longest))
        fixes += next(filter(None, tried), [])
    return [fix for fix in fixes if not fix.smoothed] or fixes[:1]


def _at_these_steps(domains: list[Findings], steps: list[Change]) -> list[Fix]:
    """The fix by epssm and the fix by sound steps; or else the two combined, with smoothing if need be."""

    def cures(*ways: tuple[str, ...]) -> list[list[Change | None]]:
        tasks = [(domain, step, keys) for keys in ways for domain, step in zip(domains, steps, strict=True)]
        found = list(threaded(lambda task: _cure(*task), tasks, cores()))
        return [found[first : first + len(domains)] for first in range(0, len(found), len(domains))]

    fixes = []
    for changes in cures((EPSSM,), (SOUND_STEPS,)):
        fix = Fix([change for change in changes if change is not None])
        if None not in changes and fix not in fixes:  # a shorter step may be enough alone
            fixes.append(fix)
    if fixes:
        return fixes

    (changes,) = cures((SOUND_STEPS, EPSSM))
    smoothed = tuple(one.number for one, change in zip(domains, changes, strict=True) if change is None)
    for place, (domain, step) in enumerate(zip(domains, steps, strict=True)):
        if domain.number in smoothed and domain.survey.slope:
            epssm = {EPSSM: max(SMOOTHING_EPSSM, domain.case.scheme.off_centring)}
            tried = (
                step | epssm | change for change in _candidates(domain.case.replace(step), (SOUND_STEPS,))
            )
            changes[place] = next((change for change in tried if _holds_the_air(domain, change)), None)
    return [] if None in changes else [Fix([change for change in changes if change is not None], smoothed)]


def _cure(domain: Findings, step: Change, keys: tuple[str, ...]) -> Change | None:
    """The least change of these keys with which the domain holds at its new step. None if there is none."""
    for change in _candidates(domain.case.replace(step), keys):
        if _holds_the_slope(domain, step | change) and _holds_the_air(domain, step | change):
            return step | change
    # A domain that holds is left as it is, even if it cannot be given the whole margin of a fix.
    return step if not (domain.causes or domain.at_risk or step) else None


def _candidates(case: Case, keys: tuple[str, ...]) -> Iterator[Change]:
    """From no change on. The fewest sound steps come first, since they cost time and epssm does not."""
    counts: list[Change] = [{}]
    if SOUND_STEPS in keys and DIALECT.can_change(case, SOUND_STEPS):
        own = sound_steps(case)
        counts += [{SOUND_STEPS: n} for n in range(own + 2, min(MOST_SOUND * own, limits.SOUND_STEPS) + 1, 2)]
    weights: list[Change] = [{}]
    if EPSSM in keys:
        weights += [{EPSSM: value} for value in larger_epssm(case)]
    return (count | weight for count, weight in itertools.product(counts, weights))


def _holds_the_slope(domain: Findings, change: Change) -> bool:
    longest = None if STEP in change else domain.longest
    own = domain.survey.slope
    return not own or holds_with_margin(domain.case.replace(change), own, longest)


def _holds_the_air(domain: Findings, change: Change) -> bool:
    """Whether nothing blows up over flat ground. A fix for a slope need only keep the margin there was."""
    trials = domain.trials
    is_for_the_slope = STEP not in change and set(domain.causes) <= {"slope"}
    if is_for_the_slope and not change:
        return True
    if not (trials.passes(change) and domain.in_wind.passes(change)):
        return False
    if domain.longest and STEP not in change and not trials.passes({**change, STEP: domain.longest, **CALM}):
        return False
    if domain.fails_in_the_jet:
        trials = domain.in_wind
    return trials.has_margin(change) or (is_for_the_slope and not trials.has_margin({}))


def _shorter_steps(
    domains: list[Findings], with_storms: list[bool], longest: float
) -> Iterator[list[Change]]:
    """Each domain's new step: first the longest that the limits allow, and then shorter and shorter ones."""
    cases = [domain.case for domain in domains]
    allowed = [_longest_step(domain) for domain in domains]
    at_fault = [step < math.inf for step in allowed]
    if any(at_fault):
        for place, domain in enumerate(domains):
            if not with_storms[place]:  # an initial state holds no storms, and they need room
                allowed[place] = min(allowed[place], RULE_OF_THUMB * domain.dx / 1000)
    else:
        yield [{STEP: longest / case.origin.step_ratio} for case in cases]
        longest /= MARGIN
    allowed[0] = min(allowed[0], longest)
    least = SHORTEST * min(cases[0].scheme.dt, longest) / cases[0].scheme.dt
    for power in itertools.count():
        steps = _typed(cases, [step / MARGIN**power for step in allowed], at_fault)
        if any(step and step[STEP] < least * case.scheme.dt for step, case in zip(steps, cases, strict=True)):
            return
        yield steps


def _longest_step(domain: Findings) -> float:
    """In s, with the margin. It is infinite for a domain whose step is not at fault."""
    dt = domain.case.scheme.dt
    steps = [math.inf]
    if domain.step_is_at_fault:
        steps.append(min(dt if domain.step_limit is None else domain.step_limit, dt) / MARGIN)
    if "updraught" in domain.causes and domain.courant and domain.courant_limit:
        steps.append(dt * min(AIMED_COURANT, domain.courant_limit / MARGIN) / domain.courant)
    return min(steps)


def _typed(cases: list[Case], allowed: list[float], at_fault: list[bool]) -> list[Change]:
    """Steps that can be typed. A fixed step is one for all domains, and an adaptive one is each domain's."""
    if cases[0].origin.adaptive_step:
        return [
            {STEP: DIALECT.typed_step(case, dt)} if is_changed else {}
            for case, dt, is_changed in zip(cases, allowed, at_fault, strict=True)
        ]
    longest = min(dt * case.origin.step_ratio for case, dt in zip(cases, allowed, strict=True))
    first = DIALECT.typed_step(cases[0], longest)
    return [{STEP: first / case.origin.step_ratio} for case in cases]
