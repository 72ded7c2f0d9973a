"""The advice for a case in its soundings: the verdict, then each setting's windows, then the cures."""

import math
from collections.abc import Callable
from dataclasses import replace

import xarray as xr

from si_model.advice import cures
from si_model.advice.cores import TICKS, Cores
from si_model.advice.limits import Limits, limits_of
from si_model.advice.scans import SLOPE, SPEED, STEP, Scan, scans_of, shortest_step
from si_model.advice.trials import Setting, Trials
from si_model.advice.windows import Precision, find_windows, rounded
from si_model.case import Case
from si_model.errors import InputError
from si_model.output import advice as output
from si_model.output.updraught import with_updraught
from si_model.progress import progress_bar
from si_model.stability import estimates
from si_model.stability.routes import Effort, Routes
from si_model.stability.terrain import routes_for
from si_model.threads import Work, threaded, threads_for
from si_model.verdict.judging import Goal, judge
from si_model.verdict.value import Verdict

SCANS_AT_ONCE = 3  # since a bisection keeps only one core busy
_FLOORS = {SLOPE: 1.0, SPEED: 10.0}  # these scans start from zero, where no fraction of a value is small


def give_advice(
    cases: list[Case],
    tolerance: float | None,
    only: str | None,
    progress: bool,
    report: Callable[[xr.Dataset], None],
) -> xr.Dataset:
    """`report` is given the advice so far: first the verdict, and then after each setting."""
    trials = Trials.of(cases, tolerance, Work())
    routes = routes_for(cases[0], trials.columns[0], trials.work)
    scans = scans_of(cases[0], trials.columns)
    if only and only not in scans:
        raise InputError(f"this case has no windows of {only}; choose from {', '.join(scans)}")
    if only:
        scans = {only: scans[only]}
    _announce(routes, len(scans) * len(trials.judged))

    with progress_bar("Advising", TICKS, progress) as update:
        cores = Cores(threads_for(routes.column.size), len(scans), update)
        try:
            update(0)
            verdict, result = _as_it_stands(trials)
            report(result)
            trials = replace(trials, work=replace(trials.work, threads=1, check=cores.check))
            searches = threaded(
                lambda key: _search(trials, key, scans[key], routes.effort, cores),
                list(scans),
                SCANS_AT_ONCE,
                cores.show,
            )
            for key, (scan, limits) in zip(list(scans), searches, strict=True):
                scans[key] = scan
                result.update(output.windows(key, *scan, cases[0]))
                if limits:
                    result.update(output.limits(key, scan.values[-1], *limits))
                if key == SLOPE:
                    result.update(
                        output.by_slope(cores.each(lambda slope: _measured(trials, slope), scan.values))
                    )
                report(result)
            if not only:
                result.update(_cures(trials, scans, verdict, cores))
            update(TICKS)
        finally:
            cores.abandon()
    return result


def _announce(routes: Routes, searches: int) -> None:
    verdicts = 8 if routes.runs_decide or routes.case.wind.blows else 4  # that one search costs
    seconds = verdicts * searches * estimates.verdict_seconds(routes.case, routes.column, 8)
    job = f"Advice on {routes.column.size} levels"
    estimates.announce(job, seconds, "It takes less with --only KEY, or with fewer levels.")


def _as_it_stands(trials: Trials) -> tuple[Verdict, xr.Dataset]:
    """The verdict in the worst sounding; and in wind, whether calm air is stable too."""
    soundings = trials.judged
    if len(trials.cases) > len(soundings):
        soundings = [trials.worst({})[0], *soundings]

    def severity(sounding: int) -> tuple[bool, float]:
        verdict = trials.verdict(trials.cases[sounding], Goal.LARGEST)
        return not verdict.stable, verdict.leading.gamma / (1 if verdict.stable else verdict.leading.limit)

    worst = max(soundings, key=severity)
    verdict = trials.verdict(trials.cases[worst], Goal.LARGEST)
    in_calm = trials.worst({"wind.speed": 0})[1].stable if verdict.case.wind.blows else None
    result = output.as_it_stands(verdict, len(trials.cases), len(trials.judged), in_calm)
    return verdict, with_updraught(result, verdict.case, trials.columns[worst])


def _search(trials: Trials, key: str, scan: Scan, effort: Effort, cores: Cores) -> tuple[Scan, Limits | None]:
    question = Setting(trials, key)
    precision = Precision(effort.resolution, floor=_FLOORS.get(key, 0.0))
    if key == STEP:
        (scan,) = cores.each(lambda scan: _down_to_a_stable_step(question, scan), [scan])
    stride = 1 if key == SLOPE else effort.stride
    scan = scan._replace(windows=find_windows(question, scan.values, scan.own, stride, precision, cores.each))
    if key not in (STEP, SPEED):
        return scan, None
    (limits,) = cores.each(lambda scan: limits_of(trials, key, scan, precision), [scan])
    return scan, limits


def _down_to_a_stable_step(question: Setting, scan: Scan) -> Scan:
    """The scan, with its shortest step halved until that is stable or nothing shorter could help."""
    values = list(scan.values)
    floor = shortest_step(question.trials.cases[0], question.trials.columns[0])
    while values[0] > floor and question.screen(values[0], True):
        values.insert(0, rounded(values[0] / 2))
    return scan._replace(values=values)


def _cures(trials: Trials, scans: dict[str, Scan], verdict: Verdict, cores: Cores) -> output.Variables:
    if trials.worst({})[1].stable:
        return {}
    ranked = cures.rank_cures(trials, scans, cores.each, verdict.blows_up)
    if not ranked:
        return {}
    run = cures.confirm(trials, ranked[0], cores.each) if ranked[0].stable else None
    return output.cures(ranked, run, trials.cases[0])


def _measured(trials: Trials, slope: float) -> float:
    cases = [case for _, case in trials.changed({SLOPE: slope}, trials.judged)]
    try:
        return max(
            judge(case, trials.tolerance, trials.work, Goal.FINDING, 0).leading.gamma for case in cases
        )
    except InputError:  # the levels cross
        return math.nan
