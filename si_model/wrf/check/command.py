"""Checking a WRF run, from its files to the result."""

import math
from dataclasses import replace
from typing import Any

from si_model.core.case import Case
from si_model.files.formats.wrf_namelist import Domain, Placeholder
from si_model.files.tables.text import naming
from si_model.support.errors import InputError, warn
from si_model.support.progress import progress_bar
from si_model.support.threads import Work, cores, threaded
from si_model.wrf.check.crash import diagnose
from si_model.wrf.check.findings import Findings, examine
from si_model.wrf.check.fixes import find_fixes
from si_model.wrf.check.lines import offer_of
from si_model.wrf.check.stops import Setup, Stop, find_stops
from si_model.wrf.check.value import Check
from si_model.wrf.run import omissions
from si_model.wrf.run.domain import domain_case, surveyed
from si_model.wrf.run.files import Run
from si_model.wrf.run.ground import Grounds
from si_model.wrf.run.registry import with_values
from si_model.wrf.run.rsl_log import read_logs
from si_model.wrf.run.survey import Survey


def check_run(run: Run, progress: bool) -> Check:
    count = len(run.domains)
    with progress_bar("Checking", 2 * count + 2, progress) as update:
        grounds = Grounds(run)
        surveys = {}
        for domain in run.domains:
            update(domain.number - 1)
            surveys[domain] = surveyed(grounds, domain, {})
        stops, started = with_levels_that_start(run, surveys)
        fixable = [domain_case(started, domain, survey, {}) for domain, survey in surveys.items()]
        cases = [one.case for one in fixable]
        own = [_as_it_stands(run, *pair) or case for pair, case in zip(surveys.items(), cases, strict=True)]

        # One domain takes all the cores, and several take one each.
        work = Work(threads=1 if count > 1 else None)
        is_implicit = run.settings.optional("zadvect_implicit") > 0
        tasks = dict(zip([*own, *cases], 2 * list(surveys.values()), strict=True))
        found: dict[Case, Findings] = {}
        for one in threaded(lambda case: examine(case, tasks[case], is_implicit, work), list(tasks), cores()):
            found[one.case] = one
            update(count + min(len(found), count))
        domains = [found[case] for case in own]

        with_storms = [_has_storms(domain) for domain in domains]
        longest = min((stop.step for stop in stops), default=math.inf)
        levels = _fixed_levels(stops)
        is_wanted = levels or longest < math.inf or any(one.causes or one.at_risk for one in domains)
        fixes = find_fixes([found[case] for case in cases], with_storms, longest) if is_wanted else []
        update(2 * count + 1)
        log = read_logs(run.logs, own[0].scheme.dt)

    _warn_of_the_namelist(run, [doubt for one in fixable for doubt in one.doubts])
    offers = [offer_of(fix, cases, Setup(run.settings, surveys), levels) for fix in fixes]
    return Check(
        run=run,
        stops=stops,
        domains=domains,
        with_storms=with_storms,
        fixes=[offer for offer in offers if not offer.smoothed],
        smoothing=next((offer for offer in offers if offer.smoothed), None),
        log=log,
        diagnosis=diagnose(log.message, domains, run.settings) if log and log.message else None,
    )


def with_levels_that_start(run: Run, surveys: dict[Domain, Survey]) -> tuple[list[Stop], Run]:
    """The reasons why WRF will stop, and the run with its levels fixed, since any cure is for those."""
    with naming(run.namelist):
        try:
            stops = find_stops(Setup(run.settings, surveys))
        except Placeholder as error:
            raise InputError(f"{error}; fill it in") from None
    return stops, replace(run, settings=with_values(run.settings, _fixed_levels(stops)))


def _fixed_levels(stops: list[Stop]) -> dict[str, Any]:
    return {name: value for stop in stops for name, value in stop.levels.items()}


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
    for warning in dict.fromkeys([*doubts, *omissions.accidental_defaults(settings, len(run.domains))]):
        warn(warning)
    left_out = dict.fromkeys(item for one in run.domains for item in omissions.left_out(settings, one.number))
    if left_out:
        warn(f"the run uses what these tests leave out: {'; '.join(left_out)}")
