"""The advice for a case on its soundings: the verdict, then each setting's windows, then the cures."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from si_model.advice import cures
from si_model.advice.scans import SLOPE, SPEED, Scan, scans_of
from si_model.advice.trials import Setting, Trials
from si_model.advice.windows import Precision, find_windows
from si_model.case import Case
from si_model.errors import InputError
from si_model.output import advice as output
from si_model.progress import progress_bar
from si_model.stability import estimates
from si_model.stability.flat import Goal
from si_model.stability.terrain import ground_for
from si_model.threads import Work, threaded, threads_for
from si_model.verdict.judging import judge

SCANS_AT_ONCE = 2  # since bisection leaves cores idle
_TICKS = 1000  # of the progress bar


def give_advice(
    cases: list[Case],
    tolerance: float | None,
    only: str | None,
    progress: bool,
    report: Callable[[xr.Dataset], None],
) -> xr.Dataset:
    """`report` is given the advice so far: first the verdict, and then after each setting."""
    abandoned, caller, done = threading.Event(), threading.current_thread(), 0.0

    def check() -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    trials = Trials(cases, tolerance, Work(1, check))
    ground, scans = ground_for(cases[0], trials.columns[0], trials.work), scans_of(cases[0], trials.columns)
    if only and only not in scans:
        raise InputError(f"this case has no windows of {only}; choose from {', '.join(scans)}")
    scans = {only: scans[only]} if only else scans
    verdicts = 8 if ground.runs_decide or cases[0].wind.blows else 4  # that a scan is worth
    seconds = (
        verdicts * len(scans) * len(trials.judged) * estimates.verdict_seconds(cases[0], ground.column, 8)
    )
    estimates.announce(
        f"Advice on {ground.column.size} levels", seconds, "--only KEY takes less, as do fewer levels."
    )

    threads = threads_for(ground.column.size)
    cores = threading.Semaphore(threads)

    def show() -> None:
        if threading.current_thread() is caller:
            update(int(_TICKS * done))

    def each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """`map`, on the cores that are free. Each batch takes a share of what is left of the progress bar."""
        nonlocal done

        def on_a_core(item: Any) -> Any:
            with cores:
                check()
                return function(item)

        results = []
        for result in threaded(on_a_core, items, threads, show):
            results.append(result)
            done += (1 - done) / (2 * len(scans) + 2) / len(items)
        return results

    def searched(key: str) -> Scan:
        scan, precision = scans[key], Precision(ground.resolution, floor={SLOPE: 1, SPEED: 10}.get(key, 0))
        stride = 1 if key == SLOPE else ground.stride
        return scan._replace(
            windows=find_windows(Setting(trials, key), scan.values, scan.own, stride, precision, each)
        )

    with progress_bar("Advising", _TICKS, progress) as update:
        try:
            update(0)
            report(result := _as_it_stands(trials))
            for key, scan in zip(
                list(scans), threaded(searched, list(scans), SCANS_AT_ONCE, show), strict=True
            ):
                scans[key] = scan
                result.update(output.windows(key, *scan))
                if key == SLOPE:
                    result.update(output.by_slope(each(lambda slope: _measured(trials, slope), scan.values)))
                report(result)
            if (
                not only
                and not trials.worst({})[1].stable
                and (ranked := cures.rank_cures(trials, scans, each))
            ):
                result.update(
                    output.cures(ranked, cures.confirm(trials, ranked[0], each) if ranked[0].stable else None)
                )
            update(_TICKS)
        finally:
            abandoned.set()
    return result


def _as_it_stands(trials: Trials) -> xr.Dataset:
    """The verdict in the worst sounding, on every core; and in wind, whether calm air is stable too."""
    work, soundings = replace(trials.work, threads=None), trials.judged
    if len(trials.cases) > len(soundings):
        soundings = [trials.worst({})[0], *soundings]
    verdicts = [
        judge(trials.cases[n], trials.tolerance, work, Goal.LARGEST) for n in dict.fromkeys(soundings)
    ]
    work.results.update({("verdict", verdict.case): verdict for verdict in verdicts})
    worst = max(
        verdicts,
        key=lambda one: (not one.stable, one.leading.gamma / (1 if one.stable else one.leading.limit)),
    )
    in_calm = trials.worst({"wind.speed": 0})[1].stable if worst.case.wind.blows else None
    return output.as_it_stands(worst, len(trials.cases), len(trials.judged), in_calm)


def _measured(trials: Trials, slope: float) -> float:
    cases = [case for _, case in trials.changed({SLOPE: slope}, trials.judged)]
    try:
        return max(
            judge(case, trials.tolerance, trials.work, Goal.FINDING, 0).leading.gamma for case in cases
        )
    except InputError:  # the levels cross
        return math.nan
