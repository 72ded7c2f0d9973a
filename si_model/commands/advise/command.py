"""The advice for a case: the verdict, then the step's limits, then the cures, then the other windows."""

import math
import threading
from collections.abc import Callable, Iterator

import xarray as xr

from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.value import Verdict
from si_model.commands.advise import cures
from si_model.commands.advise import dataset as output
from si_model.commands.advise.limits import below, limits_of
from si_model.commands.advise.scans import SLOPE, SPEED, STEP, Scan, scans_of, search_along, shortest_step
from si_model.commands.advise.search import Search
from si_model.commands.advise.trials import CALM, Trials
from si_model.commands.separate_figures import with_steepest_slope, with_updraught
from si_model.core.case import Case
from si_model.support.errors import InputError
from si_model.support.interrupts import Finished, deferred
from si_model.support.progress import progress_bar
from si_model.support.threads import Work

SOLVES = 200  # about as many solves and probes as one answer takes. The progress bar counts up to this


def give_advice(
    cases: list[Case],
    tolerance: float | None,
    only: str | None,
    quick: bool,
    progress: bool,
    report: Callable[[xr.Dataset], None],
) -> xr.Dataset:
    """`report` is given the advice so far after each answer. An interrupt raises `Finished` with it."""
    solves = 0
    answered = 0
    result = None

    def tick() -> None:
        nonlocal solves
        solves += 1

    def check() -> None:
        stop_if_interrupted()
        if threading.current_thread() is caller:
            update(SOLVES * answered + min(solves, SOLVES - 1))

    caller = threading.current_thread()
    trials = Trials.of(cases, tolerance, Work(check=check, tick=tick))
    scans = _chosen(scans_of(cases[0], trials.columns), STEP if quick else only)
    total = SOLVES * (2 if quick else len(scans) + 3)
    with progress_bar("Advising", total, progress) as update, deferred() as stop_if_interrupted:
        try:
            for result in _answers(trials, scans, only is None, quick):
                report(result)
                answered += 1
                solves = 0
        except KeyboardInterrupt:
            if result is None:
                raise
            raise Finished(result.assign_attrs(status="partial")) from None
        update(total)
    assert result is not None
    return result.assign_attrs(status="complete")


def _chosen(scans: dict[str, Scan], only: str | None) -> dict[str, Scan]:
    if only and only not in scans:
        raise InputError(f"this case has no windows of {only}; choose from {', '.join(scans)}")
    return {only: scans[only]} if only else scans


def _answers(trials: Trials, scans: dict[str, Scan], whole: bool, quick: bool) -> Iterator[xr.Dataset]:
    """The advice so far, after each answer. Unless it is `whole`, it has no steepest slope and no cures."""
    searches = {key: search_along(trials, key, scan.values) for key, scan in scans.items()}
    sounding, verdict = _worst_sounding(trials)
    column = trials.columns[sounding]
    in_calm = trials.worst(CALM)[1].stable if verdict.case.wind.blows else None
    result = output.as_it_stands(verdict, len(trials.cases), len(trials.judged), in_calm)
    result = with_updraught(result, verdict.case, column)
    yield result

    if STEP in scans:
        limits = limits_of(trials, STEP, scans[STEP], searches[STEP])
        result = result.assign(output.scanned(STEP, searches[STEP].values, scans[STEP].own, trials.cases[0]))
        result = result.assign(output.limits(STEP, scans[STEP].values[-1], *limits))
        if whole:
            result = with_steepest_slope(result, verdict.case, column)
        yield result
    if quick:
        return

    if whole and not trials.worst({})[1].stable:
        ranked = cures.rank_cures(trials, scans, searches, limits, verdict.blows_up)
        if ranked:
            run = cures.confirm(trials, ranked[0]) if ranked[0].stable else None
            result = result.assign(output.cures(ranked, run, trials.cases[0]))
            yield result

    for key, scan in scans.items():
        result = result.assign(_windows(trials, key, scan, searches[key]))
        yield result


def _worst_sounding(trials: Trials) -> tuple[int, Verdict]:
    soundings = trials.judged
    if len(trials.cases) > len(soundings):
        soundings = [trials.worst({})[0].sounding, *soundings]

    def severity(sounding: int) -> tuple[bool, float]:
        verdict = trials.verdict(trials.cases[sounding], Goal.LARGEST)
        return not verdict.stable, verdict.leading.gamma / (1 if verdict.stable else verdict.leading.limit)

    worst = max(soundings, key=severity)
    return worst, trials.verdict(trials.cases[worst], Goal.LARGEST)


def _windows(trials: Trials, key: str, scan: Scan, search: Search) -> output.Variables:
    """Every window of one setting, with the limits of the step or the wind, or the growth at each slope."""
    if scan.own is not None:
        search.is_stable(scan.own)
    limits = limits_of(trials, key, scan, search) if key in (STEP, SPEED) else None
    if key == STEP:
        search.reach_down(shortest_step(trials.cases[0], trials.columns[0]))
    scan = scan._replace(values=search.values)
    windows = search.windows()
    variables = output.scanned(key, *scan, trials.cases[0]) | output.windows(key, scan.values[0], windows)
    if limits:
        variables |= output.limits(key, scan.values[-1], *limits)
        variables |= output.below(key, *below(trials, key, scan, windows, limits))
    if key == SLOPE:
        variables |= output.by_slope(trials.each(_measured, scan.values))
    return variables


def _measured(trials: Trials, slope: float) -> float:
    """The growth per step that a run measures on this slope, in the worst sounding."""
    try:
        cases = [trials.cases[sounding].replace({SLOPE: slope}) for sounding in trials.judged]
        return max(
            judge(case, trials.tolerance, trials.work, Goal.FINDING, 0).leading.gamma for case in cases
        )
    except InputError:  # the levels cross
        return math.nan
