"""`advise`: the blow-up limit, the verdict, the limit of growth, the cures, and then the other windows."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from si_model.analysis.verdict.judging import Goal
from si_model.analysis.verdict.value import Verdict
from si_model.commands.advise import cures, limits
from si_model.commands.advise.dataset import advice_dataset
from si_model.commands.advise.scans import SPEED, STEP, scans_of, search_along, shortest_step
from si_model.commands.advise.trials import BlowUpTrials, GrowthTrials, Trials
from si_model.commands.advise.value import Advice
from si_model.commands.separate_figures import with_steepest_slope, with_updraught
from si_model.core.case import Case
from si_model.files.saving import save, save_partial
from si_model.support.errors import InputError
from si_model.support.interrupts import deferred
from si_model.support.progress import progress_bar
from si_model.support.threads import Work

SOLVES = 200  # about as many solves and probes as one answer takes. The progress bar counts up to this


class Asked(NamedTuple):
    """The options of `api.advise`."""

    only: str | None
    quick: bool
    blow_up: bool
    tolerance: float | None


def give_advice(
    cases: list[Case], asked: Asked, target: Path | None, progress: bool, report: Callable[[xr.Dataset], None]
) -> xr.Dataset:
    """`report` is given the advice so far after each answer. After an interrupt, that much is saved."""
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
    adviser = _Adviser(cases, asked, Work(check=check, tick=tick))
    total = SOLVES * (3 if asked.quick else len(adviser.scans) + 4)
    with progress_bar("Advising", total, progress) as update, deferred() as stop_if_interrupted:
        try:
            for advice in adviser.answers():
                result = advice_dataset(advice)
                report(result)
                answered += 1
                solves = 0
        except (KeyboardInterrupt, OSError):  # a terminal that has closed cannot be written to
            if target and result is not None:
                save_partial(result.assign_attrs(status="partial"), target)
            raise
        update(total)
        assert result is not None
        return save(result.assign_attrs(status="complete"), target)


class _Adviser:
    """The searches for one piece of advice. `trials` and `searches` ask the question that counts."""

    def __init__(self, cases: list[Case], asked: Asked, work: Work) -> None:
        self.asked = asked
        self.blow_ups = BlowUpTrials.of(cases, asked.tolerance, work)
        self.growth = GrowthTrials(**vars(self.blow_ups))
        self.trials: Trials = self.blow_ups if asked.blow_up else self.growth
        self.scans = scans_of(cases[0], self.trials.columns)
        if only := STEP if asked.quick else asked.only:
            if only not in self.scans:
                raise InputError(f"this case has no windows of {only}; choose from {', '.join(self.scans)}")
            self.scans = {only: self.scans[only]}
        self.searches = {key: search_along(self.trials, key, scan.values) for key, scan in self.scans.items()}

    def answers(self) -> Iterator[Advice]:
        """The advice so far, after each answer. With `only`, it has no steepest slope and no cures."""
        trials = self.trials
        by_runs = self.blow_ups.worst({}, calm_too=False)[1]
        advice = Advice(trials.cases[0], not self.asked.blow_up, len(trials.cases), by_runs)
        if STEP in self.scans:
            advice = self._with_blow_up_limit(advice, STEP)
            yield advice

        advice = replace(advice, has_verdict=True)
        if advice.counts_growth:
            advice = replace(advice, verdict=_in_the_worst_sounding(self.growth))
            yield advice
        if advice.counts_growth and STEP in self.scans:
            advice = self._with_growth_limit(advice, STEP)
        worst = advice.verdict or by_runs
        column = worst.column
        figures = with_updraught(xr.Dataset(), worst.case, column)
        if self.asked.only is None:
            figures = with_steepest_slope(figures, worst.case, column)
        advice = replace(advice, figures=figures)
        yield advice
        if self.asked.quick:
            return

        if self.asked.only is None and not trials.worst({})[1].stable:
            advice = self._with_cures(advice)
            yield advice
        for key in self.scans:
            advice = self._with_windows(advice, key)
            yield advice

    def _with_blow_up_limit(self, advice: Advice, key: str) -> Advice:
        values, own = self.scans[key]
        assert own is not None
        search = self.searches[key] if self.asked.blow_up else search_along(self.blow_ups, key, values)
        limit = limits.blow_up_limit(self.blow_ups, key, own, search)
        if advice.counts_growth:
            self.searches[key].learn_from(search)
        if key == STEP and limit.value:
            limit = limit._replace(cause=limits.cause_of_blow_up(self.blow_ups, limit.value))
        signed = advice.case.wind.speed or own if key == SPEED else own
        return advice.knowing(key, scanned=list(search.values), own=signed, blow_up=limit)

    def _with_growth_limit(self, advice: Advice, key: str) -> Advice:
        own = self.scans[key].own
        assert own is not None
        limit = limits.limit_of(self.growth, key, own, self.searches[key])
        return advice.knowing(key, scanned=list(self.searches[key].values), growth=limit)

    def _with_cures(self, advice: Advice) -> Advice:
        steps = advice.ranges[STEP]
        ends = [limit.end for limit in (steps.growth, steps.blow_up) if limit and limit.end]
        ranked = cures.rank_cures(self.trials, self.scans, self.searches, ends)
        run = cures.confirm(self.trials, ranked[0]) if ranked and ranked[0].stable else None
        return replace(advice, cures=tuple(ranked), confirmation=run)

    def _with_windows(self, advice: Advice, key: str) -> Advice:
        """Every window of one setting, and any blow-up under its limit."""
        search = self.searches[key]
        own = self.scans[key].own
        if key == SPEED:
            advice = self._with_blow_up_limit(advice, key)
        if key == SPEED and advice.counts_growth:
            advice = self._with_growth_limit(advice, key)
        if own is not None:
            search.is_stable(own)
        if key == STEP:
            search.reach_down(shortest_step(advice.case, self.trials.columns[0]))
        if key not in advice.ranges:
            advice = advice.knowing(key, scanned=search.values, own=own)
        windows = search.windows()
        advice = advice.knowing(key, scanned=search.values, windows=windows)

        if limit := advice.ranges[key].blow_up:
            lower = [value for value in search.values if value < min(own or 0, limit.end or 0)]
            earlier = limits.earlier_blow_up(self.blow_ups, key, lower, windows)
            advice = advice.knowing(key, earlier_blow_up=earlier)
        return advice


def _in_the_worst_sounding(trials: GrowthTrials) -> Verdict:
    soundings = trials.judged
    if len(trials.cases) > len(soundings):
        soundings = [trials.worst({})[0].sounding, *soundings]

    def severity(verdict: Verdict) -> tuple[bool, float]:
        return not verdict.stable, verdict.leading.gamma / (1 if verdict.stable else verdict.leading.limit)

    return max((trials.verdict(trials.cases[sounding], Goal.LARGEST) for sounding in soundings), key=severity)
