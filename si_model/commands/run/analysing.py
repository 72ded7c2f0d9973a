"""The verdict of `analyse` and `run`, with a progress bar."""

import itertools
from dataclasses import replace

import xarray as xr

from si_model.analysis.probe import Trace
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.value import Verdict
from si_model.commands.dataset import growth_dataset
from si_model.commands.separate_figures import with_steepest_slope, with_updraught
from si_model.core.case import Case
from si_model.core.column.states import Column
from si_model.support.progress import progress_bar
from si_model.support.threads import Work


def judge_with_progress(
    case: Case, count: int, tolerance: float | None, work: Work, run: Trace | None, progress: bool
) -> Verdict:
    total, done = 2 * min(count, case.grid.nx // 2) + 1, itertools.count(1)
    with progress_bar("Predicting", total, progress) as update:
        ticking = replace(work, tick=lambda: update(min(next(done), total - 1)))
        return judge(case, tolerance, ticking, Goal.SPECTRUM, count, run)


def analysis_dataset(
    case: Case, column: Column, count: int, tolerance: float | None, progress: bool
) -> xr.Dataset:
    verdict = judge_with_progress(case, count, tolerance, Work(), None, progress)
    result = with_updraught(growth_dataset("analysis", column, verdict), case, column)
    return with_steepest_slope(result, case, column)
