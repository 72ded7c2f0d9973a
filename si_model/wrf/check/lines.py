"""A fix as the namelist takes it, and what it costs."""

from typing import Any, NamedTuple

import numpy as np

from si_model.commands.advise.scans import STEP
from si_model.core.case import Case, value_of
from si_model.core.case.steps import sound_steps
from si_model.files.formats.wrf_namelist import WrfSettings
from si_model.support.words import in_a_list
from si_model.wrf.check.findings import Findings
from si_model.wrf.check.fixes import SOUND_STEPS, Fix
from si_model.wrf.check.steep_ground import EPSSM
from si_model.wrf.check.stops import RATIO_SINCE, Setup
from si_model.wrf.dialect import DIALECT
from si_model.wrf.namelist_lines import adaptive_settings, first_dx, seconds_per_km, step_settings

_RATIO = "reasonable_time_step_ratio"


class Offer(NamedTuple):
    """A fix, as the user gets it."""

    values: dict[str, Any]  # by the namelist's names, with one value for each domain where WRF takes a list
    cost: str  # as the end of a sentence
    smoothed: tuple[int, ...]  # the domains whose ground has to be smoothed too


def offer_of(
    fix: Fix, domains: list[Findings], old: list[Case], setup: Setup, first: dict[str, Any]
) -> Offer:
    """`first` holds the changes that come before the fix, and that turn the `old` cases into the domains'."""
    changes = [dict(change) for change in fix.changes]
    for nest in sorted(setup.domains[1:], key=lambda nest: nest.grid_ratio):
        own, parents = (number - 1 for number in (nest.number, nest.parent))
        # Ground that was not tested is likely to be steeper than the parent's.
        if domains[own].slope.gamma is None and any(EPSSM in change for change in changes):
            both = (changes[n].get(EPSSM, domains[n].case.scheme.off_centring) for n in (own, parents))
            changes[own][EPSSM] = max(both)
    cases = [domain.case for domain in domains]
    values = first | _values(fix._replace(changes=changes), cases, setup)
    return Offer(values, _cost(fix, cases, old, first), fix.smoothed)


def _values(fix: Fix, cases: list[Case], setup: Setup) -> dict[str, Any]:
    settings = setup.settings
    values: dict[str, Any] = {}
    if any(STEP in change for change in fix.changes):
        values |= _adaptive(fix, cases, settings) if settings.is_adaptive else _fixed(fix, cases[0], setup)
    for key in (EPSSM, SOUND_STEPS):
        if any(key in change for change in fix.changes):
            pairs = zip(fix.changes, cases, strict=True)
            values[DIALECT.names[key]] = [change.get(key, value_of(case, key) or 0) for change, case in pairs]
    return values


def _fixed(fix: Fix, first: Case, setup: Setup) -> dict[str, Any]:
    settings = setup.settings
    values = step_settings(first, fix.changes[0][STEP])
    is_allowed = seconds_per_km(values, first_dx(first)) <= np.float32(settings.optional(_RATIO))
    if is_allowed or setup.release < RATIO_SINCE:  # which would not know the name
        values.pop(_RATIO, None)
    if not values["time_step_fract_num"] and not settings.written("time_step_fract_num"):
        del values["time_step_fract_num"]
    return values


def _adaptive(fix: Fix, cases: list[Case], settings: WrfSettings) -> dict[str, Any]:
    """A domain whose step stays as it is keeps the values that it has."""
    new = [
        step_settings(case, change[STEP]) if STEP in change else {}
        for change, case in zip(fix.changes, cases, strict=True)
    ]
    for domain, own, change in zip(settings.domains(), new, fix.changes, strict=True):
        if own and settings.adaptive_seconds("min_time_step", domain) > change[STEP]:
            own |= adaptive_settings(["min_time_step"], change[STEP])
        for name in [f"{name}_den" for name in own]:
            if settings.written(name, domain.number):  # an old denominator would divide the new value
                own.setdefault(name, 0)
    names = dict.fromkeys(name for own in new for name in own)
    return {
        name: [own.get(name, int(settings.number(name, number))) for number, own in enumerate(new, 1)]
        for name in names
    }


def _cost(fix: Fix, cases: list[Case], old: list[Case], first: dict[str, Any]) -> str:
    pairs = list(zip(fix.changes, cases, strict=True))
    parts = ["needs real.exe to be run again"] if first.keys() - {"parent_time_step_ratio"} else []
    steps = [change.get(STEP, case.scheme.dt) for change, case in pairs]
    if (longer := max(case.scheme.dt / step for case, step in zip(old, steps, strict=True)) - 1) > 0:
        parts.append(f"takes {max(longer, 0.01):.0%} more steps")
    more = [
        f"{change[SOUND_STEPS]} sound steps in domain {case.origin.domain} (now {sound_steps(case)})"
        for change, case in pairs
        if SOUND_STEPS in change
    ]
    if more:
        parts.append(f"takes {in_a_list(more)}")
    return ", and ".join(parts) or "costs no time"
