"""Carrying out a plan: a journal of finished points, and the labelled map."""

import json
import logging
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict.rule import tolerance_of
from si_model.commands.dataset import ROUTES, described, stamp
from si_model.commands.sweep import workers
from si_model.commands.sweep.plan import Plan, Point
from si_model.commands.sweep.point import Outcome
from si_model.core.case import UNITS
from si_model.core.case.keys import has_assumed_wind
from si_model.core.column.states import checked_column
from si_model.files import saving
from si_model.files.casefile import is_file
from si_model.support import interrupts
from si_model.support.errors import InputError, add_caveat, warn
from si_model.support.progress import progress_bar
from si_model.support.threads import Work, threads_for
from si_model.support.words import utf8

log = logging.getLogger(__name__)

_JOURNAL = "points"


def run_plan(plan: Plan, target: Path | None, scheduler: str | None, progress: bool) -> xr.Dataset:
    base = plan.base
    column = checked_column(base)
    tolerance = tolerance_of(routes_for(base, column, Work()), plan.tolerance)
    if has_assumed_wind(base):  # each point's verdict says so, but the table and the picture do not
        add_caveat("the wind is an assumed jet, and not your own")
    with ExitStack() as stack:
        check = stack.enter_context(interrupts.deferred())
        journal = None
        if target:
            journal = stack.enter_context(saving.work_folder(target, plan.identity(), _JOURNAL)) / _JOURNAL
        outcomes = _read_journal(journal) if journal else {}
        if outcomes:
            log.info(f"Resuming with {len(outcomes)} of {plan.size} points done.")
        tasks = _tasks(plan, outcomes)
        if scheduler:
            results = workers.on_cluster(tasks, scheduler)
        else:
            results = workers.on_local_cores(tasks, threads_for(column.size))
        with closing(results), progress_bar("Sweeping", plan.size, progress) as update:
            for batch in results:
                outcomes.update(batch)
                if journal:
                    _append(journal, batch)
                update(len(outcomes))
                try:
                    check()
                except interrupts.Stop:
                    kept = "run the same command to resume" if journal else "nothing was written"
                    log.warning(f"Stopped after {len(outcomes)} of {plan.size} points; {kept}.")
                    raise
        failures = [outcome.failure for outcome in outcomes.values() if outcome.failure]
        if failures:
            warn(f"{len(failures)} of {plan.size} points failed (see `failure`); one: {failures[0]}")
        return saving.save(
            _dataset(plan, [outcomes[number] for number in range(plan.size)], tolerance), target
        )


def _tasks(plan: Plan, outcomes: dict[int, Outcome]) -> Iterator[tuple[int, Point]]:
    """The points still to do. One that makes no case fails here, straight into `outcomes`."""
    for number in range(plan.size):
        if number not in outcomes:
            try:
                yield number, plan.point(number)
            except InputError as error:
                outcomes[number] = Outcome(str(error))


def _read_journal(path: Path) -> dict[int, Outcome]:
    outcomes = {}
    for line in path.read_bytes().splitlines() if path.exists() else []:
        checksum, _, entry = line.partition(b" ")
        if checksum == b"%d" % zlib.crc32(entry) and entry:
            number, *values = json.loads(entry)
            outcomes[number] = Outcome(*values)
        elif line:
            log.warning(f"{path.parent}: some points are damaged, and are computed afresh.")
    return outcomes


def _append(path: Path, batch: list[tuple[int, Outcome]]) -> None:
    """Failures stay out of the journal, so that a resumed sweep tries them again."""
    entries = [json.dumps([number, *outcome]).encode() for number, outcome in batch if not outcome.failure]
    if entries:
        with saving.writing(path), open(path, "ab") as journal:
            journal.writelines(b"\n%d %s" % (zlib.crc32(entry), entry) for entry in entries)


def _dataset(plan: Plan, outcomes: list[Outcome], tolerance: float) -> xr.Dataset:
    """`tolerance` is that of the plan's base case. With a forecast length, each step has its own."""
    dims = [key.replace(".", "_") for key in plan.axes]

    def mapped(field: str, units: str, long_name: str) -> xr.Variable:
        values = [getattr(outcome, field) for outcome in outcomes]
        array = _texts(values) if isinstance(values[0], str) else values
        return described(dims, np.reshape(array, plan.shape), units, long_name)

    routes = ["matrix", "physical"]
    if any(outcome.analytic > 0 for outcome in outcomes):
        routes.append("analytic")
    if plan.measure or plan.base.terrain.is_on:
        routes.append("measured")
    variables = {f"gamma_{route}": mapped(route, "1", ROUTES[route]) for route in routes} | {
        "stable": mapped("stable", "", "no growth beyond the physical"),
        "unstable_in_practice": mapped("is_transient", "", "whether a run grows far more than Γ says"),
        "verdict": mapped("verdict", "", "the verdict in words"),
        "headline": mapped("headline", "", "its opening words"),
        "failure": mapped("failure", "", "why the point has no result; empty if it has one"),
    }
    coordinates = {
        dim: _coordinate(dim, key, plan.axes[key]) for dim, key in zip(dims, plan.axes, strict=True)
    }
    return xr.Dataset(variables, coordinates, stamp("sweep", plan.base, tolerance=tolerance))


def _coordinate(dim: str, key: str, values: list[Any]) -> xr.Variable:
    if not any(isinstance(value, str) for value in values):
        whole = all(isinstance(value, int) and abs(value) < 2**31 for value in values)
        return described(dim, np.array(values, np.int32 if whole else float), UNITS.get(key, "1"), key)
    short = [Path(value).name if is_file(key, value) else str(value) for value in values]
    return described(dim, _texts(short if len(set(short)) == len(short) else list(map(str, values))), "", key)


def _texts(values: list[str]) -> Any:
    return np.array(list(map(utf8, values)), object)
