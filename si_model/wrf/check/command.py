"""Checking a WRF run, from its files to the result."""

import math
from dataclasses import replace
from typing import Any

from si_model.core.case import Case
from si_model.files.formats.wrf_levels import listed_eta
from si_model.files.formats.wrf_namelist import Domain, WrfSettings
from si_model.files.tables.text import naming
from si_model.support.errors import InputError, warn
from si_model.support.progress import Update, progress_bar
from si_model.support.threads import Work, cores, threaded
from si_model.wrf.check.crash import diagnose
from si_model.wrf.check.findings import THICK_LAYER, Findings, examine
from si_model.wrf.check.fixes import find_fixes
from si_model.wrf.check.lines import offer_of
from si_model.wrf.check.stops import Setup, Stop, find_stops
from si_model.wrf.check.typing_errors import typing_errors, unreadable_values
from si_model.wrf.check.value import Check
from si_model.wrf.run import omissions
from si_model.wrf.run.domain import domain_case, surveyed
from si_model.wrf.run.files import Run
from si_model.wrf.run.ground import Grounds
from si_model.wrf.run.registry import SETTINGS, with_values
from si_model.wrf.run.rsl_log import read_logs
from si_model.wrf.run.survey import Survey


def check_run(run: Run, progress: bool) -> Check:
    """A value that WRF cannot read is a stop. The other tests then take its default, if it has one."""
    namelist = run.settings.namelist
    with naming(run.namelist):
        errors = list(typing_errors(namelist))
    unreadable = [stop.setting for stop in errors if stop.setting in SETTINGS]
    unset: dict = {name: [] for name in unreadable if unreadable_values(namelist, name)}
    run = replace(run, settings=WrfSettings(namelist.replacing(unset)))
    try:
        with progress_bar("Checking", 4, progress) as update:
            return _checked(run, errors, update)
    except InputError:
        if not unset:
            raise
        return Check(run, errors)


def _checked(run: Run, errors: list[Stop], update: Update) -> Check:
    grounds = Grounds(run)
    surveys = [surveyed(grounds, domain, {}) for domain in run.domains]
    update(1)
    stops, started = with_levels_that_start(run, surveys)
    # One domain takes all the cores, and several take one each.
    work = Work(threads=1 if len(surveys) > 1 else None)

    def findings(run: Run, cases: list[Case]) -> list[Findings]:
        pairs = list(zip(cases, surveys, strict=True))
        return list(threaded(lambda pair: examine(*pair, run.settings, work), pairs, cores()))

    own = []
    doubts = []
    for domain, survey in zip(run.domains, surveys, strict=True):
        fixable = domain_case(started, domain, survey, {})
        own.append(_as_it_stands(run, domain, survey) or fixable.case)
        doubts += fixable.doubts
    domains = findings(run, own)
    update(2)

    # Some changes are known to be needed, and the search for a fix starts from them.
    first = _fixed_levels(stops) | _thicker_layers(run, domains) | _step_ratios(run, domains)
    longest = min((stop.step for stop in stops), default=math.inf)
    with_storms = [_has_storms(domain) for domain in domains]
    offers = []
    if first or longest < math.inf or any(one.causes or one.at_risk for one in domains):
        changed = domains
        if first:
            more, started = with_levels_that_start(
                replace(run, settings=with_values(run.settings, first)), surveys
            )
            first |= _fixed_levels(more)
            pairs = zip(started.domains, surveys, strict=True)
            changed = findings(started, [domain_case(started, *pair, {}).case for pair in pairs])
        setup = _setup(started, surveys)
        offers = [
            offer_of(fix, changed, own, setup, first) for fix in find_fixes(changed, with_storms, longest)
        ]
    update(3)
    log = read_logs(run.logs, own[0].scheme.dt)
    _warn_of_the_namelist(run, doubts)
    return Check(
        run=run,
        stops=errors + stops,
        domains=domains,
        with_storms=with_storms,
        fixes=[offer for offer in offers if offer.values and not offer.smoothed],
        smoothing=next((offer for offer in offers if offer.smoothed), None),
        log=log,
        diagnosis=diagnose(log.message, domains, run.settings) if log and log.message else None,
    )


def _setup(run: Run, surveys: list[Survey]) -> Setup:
    return Setup(run.settings, dict(zip(run.domains, surveys, strict=True)))


def with_levels_that_start(run: Run, surveys: list[Survey]) -> tuple[list[Stop], Run]:
    """The reasons why WRF will stop, and the run with its levels fixed, since any cure is for those."""
    with naming(run.namelist):
        stops = find_stops(_setup(run, surveys))
    return stops, replace(run, settings=with_values(run.settings, _fixed_levels(stops)))


def _fixed_levels(stops: list[Stop]) -> dict[str, Any]:
    return {name: value for stop in stops for name, value in stop.levels.items()}


def _thicker_layers(run: Run, domains: list[Findings]) -> dict[str, Any]:
    if not any(one.thin_layer for one in domains) or run.settings.is_idealised:
        return {}
    return {"dzbot": THICK_LAYER} if listed_eta(run.settings, 1) is None else {}


def _step_ratios(run: Run, domains: list[Findings]) -> dict[str, Any]:
    """A nest whose step is too long, and is a larger part of its parent's than its dx is, gets that part."""
    old = [int(run.settings.optional("parent_time_step_ratio", one.number)) for one in domains]
    new = list(old)
    if not run.settings.is_adaptive and any(one.step_is_at_fault for one in domains[1:]):
        for nest in run.domains[1:]:
            grid_ratio = int(run.settings.optional("parent_grid_ratio", nest.number))
            new[nest.number - 1] = max(old[nest.number - 1], grid_ratio)
    return {} if new == old else {"parent_time_step_ratio": new}


def _as_it_stands(run: Run, domain: Domain, survey: Survey) -> Case | None:
    """The domain's case; None if its levels cross, for which WRF stops."""
    try:
        return domain_case(run, domain, survey, {}).case
    except InputError:
        return None


def _has_storms(domain: Findings) -> bool:
    is_named = any(file.kind == "wrfout" and file.is_named for file in domain.survey.files)
    return is_named and domain.courant is not None


def _warn_of_the_namelist(run: Run, doubts: list[str]) -> None:
    settings = run.settings
    for warning in [*doubts, *omissions.accidental_defaults(settings, len(run.domains))]:
        warn(warning)
    left_out = dict.fromkeys(item for one in run.domains for item in omissions.left_out(settings, one.number))
    if left_out:
        warn(f"the run uses what these tests leave out: {'; '.join(left_out)}")
