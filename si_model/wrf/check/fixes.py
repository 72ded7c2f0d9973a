"""Changes to the namelist that cure every domain, with a margin."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from si_model.analysis import slope
from si_model.commands.advise.cures import SHORTEST
from si_model.commands.advise.scans import STEP
from si_model.core.case import Case, limits
from si_model.core.case.steps import nominal_dx, sound_steps
from si_model.core.column.states import build_column
from si_model.support.options import MARGIN
from si_model.support.threads import cores, threaded
from si_model.wrf.check.findings import Findings
from si_model.wrf.dialect import DIALECT
from si_model.wrf.namelist_lines import RULE_OF_THUMB

EPSSM, SOUND_STEPS = "scheme.off_centring", "scheme.sound_steps"
AIMED_COURANT = 1.2  # as WRF's own adaptive step has it
MOST_SOUND = 4  # the multiple of its sound steps up to which a domain is given more

Change = dict[str, Any]  # of one domain, by dotted key


class Fix(NamedTuple):
    changes: list[Change]  # one for each domain
    is_capped: bool = False  # whether the rule of thumb sets its step, and not the tests


def find_fixes(domains: list[Findings], with_storms: list[bool]) -> list[Fix]:
    """The fixes, cheapest first. `with_storms` says of each domain whether the user named its wrfout."""
    causes = {cause for domain in domains for cause in domain.causes}
    fixes = []
    if causes and causes <= {"slope", "sound"}:
        fixes += _at_these_steps(domains, [{} for _ in domains])
    if causes - {"slope"}:
        for steps in _shorter_steps(domains, with_storms):
            if found := _at_these_steps(domains, steps.changes):
                fixes += [fix._replace(is_capped=steps.is_capped) for fix in found]
                break
    return fixes


def _at_these_steps(domains: list[Findings], steps: list[Change]) -> list[Fix]:
    """The fix by epssm and the fix by sound steps; or, if neither holds alone, the two combined."""

    def by(*ways: tuple[str, ...]) -> list[Fix]:
        tasks = [(domain, step, keys) for keys in ways for domain, step in zip(domains, steps, strict=True)]
        cures = list(threaded(lambda task: _cure(*task), tasks, cores()))
        fixes = []
        for first in range(0, len(cures), len(domains)):
            fix = Fix([cure for cure in cures[first : first + len(domains)] if cure is not None])
            if len(fix.changes) == len(domains) and fix not in fixes:  # a shorter step may be enough alone
                fixes.append(fix)
        return fixes

    return by((EPSSM,), (SOUND_STEPS,)) or by((SOUND_STEPS, EPSSM))


def _cure(domain: Findings, step: Change, keys: tuple[str, ...]) -> Change | None:
    """The least change of these keys with which the domain holds at its new step. None if there is none."""
    for change in _candidates(domain.case.replace(step), keys):
        if _holds_the_slope(domain, step | change) and _holds_the_air(domain, step | change):
            return step | change
    # A domain that does not blow up is left as it is, even if it cannot be given the margin.
    return step if not domain.causes and not step else None


def _candidates(case: Case, keys: tuple[str, ...]) -> Iterator[Change]:
    """From no change on. The fewest sound steps come first, since they cost time and epssm does not."""
    counts: list[Change] = [{}]
    if SOUND_STEPS in keys and not case.origin.adaptive_step:  # with which WRF ignores time_step_sound
        own = sound_steps(case)
        counts += [{SOUND_STEPS: n} for n in range(own + 2, min(MOST_SOUND * own, limits.SOUND_STEPS) + 1, 2)]
    weights: list[Change] = [{}]
    if EPSSM in keys:
        weights += [{EPSSM: n / 10} for n in range(1, 11) if n / 10 > case.scheme.off_centring + 1e-6]
    return (count | weight for count, weight in itertools.product(counts, weights))


def _and_longer(case: Case, change: Change) -> list[Change]:
    return [change, change | {STEP: MARGIN * change.get(STEP, case.scheme.dt)}]


def _holds_the_slope(domain: Findings, change: Change) -> bool:
    if domain.gamma_slope is None or not domain.survey.slope:
        return True
    cases = [domain.case.replace(one) for one in _and_longer(domain.case, change)]
    return all(slope.holds(MARGIN * domain.survey.slope, case, build_column(case)) for case in cases)


def _holds_the_air(domain: Findings, change: Change) -> bool:
    """Whether nothing blows up over flat ground. A fix for a slope need only keep the margin there was."""
    trials = domain.trials
    if not change and set(domain.causes) <= {"slope"}:
        return True
    at_the_step, longer = _and_longer(domain.case, change)
    if not trials.passes(at_the_step):
        return False
    if trials.passes(longer):
        return True
    return STEP not in change and "sound" not in domain.causes and not trials.passes({STEP: longer[STEP]})


def _shorter_steps(domains: list[Findings], with_storms: list[bool]) -> Iterator[Fix]:
    """Each domain's new step: first the longest that the limits allow, and then shorter and shorter ones."""
    tested = [_longest_step(domain) for domain in domains]
    usual = [
        math.inf if has_storms else RULE_OF_THUMB * nominal_dx(domain.case) / 1000
        for domain, has_storms in zip(domains, with_storms, strict=True)
    ]
    at_fault = [step < math.inf for step in tested]
    for power in itertools.count():
        steps = _typed(domains, [step / MARGIN**power for step in map(min, tested, usual)], at_fault)
        for step, domain in zip(steps, domains, strict=True):
            if step and step[STEP] < SHORTEST * domain.case.scheme.dt:
                return
        yield Fix(steps, is_capped=not power and steps != _typed(domains, tested, at_fault))


def _longest_step(domain: Findings) -> float:
    """In s, with the margin. It is infinite for a domain whose step is not at fault."""
    dt = domain.case.scheme.dt
    steps = [math.inf]
    if {"wind", "sound"} & set(domain.causes):
        steps.append(min(dt if domain.step_limit is None else domain.step_limit, dt) / MARGIN)
    if "updraught" in domain.causes and domain.courant:
        steps.append(dt * min(AIMED_COURANT, domain.courant_limit / MARGIN) / domain.courant)
    return min(steps)


def _typed(domains: list[Findings], allowed: list[float], at_fault: list[bool]) -> list[Change]:
    """Steps that can be typed. A fixed step is one for all domains, and an adaptive one is each domain's."""
    cases = [domain.case for domain in domains]
    if cases[0].origin.adaptive_step:
        return [
            {STEP: DIALECT.typed_step(case, dt)} if is_changed else {}
            for case, dt, is_changed in zip(cases, allowed, at_fault, strict=True)
        ]
    first = DIALECT.typed_step(
        cases[0], min(dt * case.origin.step_ratio for case, dt in zip(cases, allowed, strict=True))
    )
    return [{STEP: first / case.origin.step_ratio} for case in cases]
