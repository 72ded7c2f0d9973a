"""Trying a changed case in every air that advice has to hold for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.screening import screen
from si_model.analysis.verdict.value import Verdict
from si_model.core.case import Case
from si_model.core.column.advection import strongest_wind
from si_model.core.column.states import Column, build_column
from si_model.support.errors import InputError
from si_model.support.threads import Item, Result, Work, threaded, threads_for

FEW = 8  # up to this many soundings all get the whole verdict
CALM = {"wind.speed": 0}

Change = Mapping[str, Any]  # new values, by dotted key


class Air(NamedTuple):
    sounding: int
    is_calm: bool = False  # whether the case's wind is taken away


class Failure(NamedTuple):
    """Where a trial was found to fail."""

    air: Air
    wave: int | None = None
    is_subtle: bool = False  # whether it took evidence that no screen gathers


def _traits(column: Column) -> tuple[float, ...]:
    """What makes a sounding hard on a scheme. The larger each is, the harder."""
    t = column.temperature
    mismatch = np.log(column.surface_pressure / column.reference_surface_pressure)
    lapse = np.abs(np.diff(t) / np.diff(column.height)).max()
    return t.max(), -t.min(), lapse, abs(mismatch), abs(strongest_wind(column))


@dataclass(frozen=True)
class Trials:
    """Cases that differ in their atmosphere alone, and what counts as a failure in them."""

    cases: list[Case]
    columns: list[Column]
    judged: list[int]  # the soundings that get the whole verdict; among many, the extremes
    tolerance: float | None
    work: Work
    blow_up: bool = False  # whether only a blow-up fails, and weak growth passes

    @classmethod
    def of(cls, cases: list[Case], tolerance: float | None, work: Work) -> "Trials":
        columns = [build_column(case) for case in cases]
        judged = list(range(len(cases)))
        if len(cases) > FEW:
            judged = sorted(set(np.argmax(list(map(_traits, columns)), axis=0).tolist()))
        return cls(cases, columns, judged, tolerance, work)

    def each(self, task: Callable[["Trials", Item], Result], items: Sequence[Item]) -> list[Result]:
        """The task's result for each item. Each core takes one item at a time."""
        threads = self.work.threads or threads_for(self.columns[0].size)
        if len(items) == 1:
            return [task(self, items[0])]
        alone = replace(self, work=replace(self.work, threads=1))
        return list(threaded(lambda item: task(alone, item), items, threads, self.work.check))

    def case(self, change: Change, air: Air) -> Case:
        return self.cases[air.sounding].replace({**change, **CALM} if air.is_calm else change)

    def airs(self, change: Change, soundings: list[int]) -> list[Air]:
        """Each sounding in its wind, and then in calm air, since the damping of advection can hide growth."""
        airs = [Air(sounding) for sounding in dict.fromkeys(soundings)]
        if self.cases[0].wind.blows and "wind.speed" not in change:
            airs += [air._replace(is_calm=True) for air in airs]
        return airs

    def screen(self, change: Change, thorough: bool, airs: list[Air], wave: int | None) -> Failure | None:
        for air in dict.fromkeys(airs):
            case = self.case(change, air)
            look = "passed", case, wave
            if look in self.work.results:  # what does not grow does not blow up either
                continue
            index = screen(case, self.tolerance, self.work, thorough, wave, self.blow_up)
            if index is not None:
                return Failure(air, index)
            if thorough and not self.blow_up:
                self.work.results[look] = True
        return None

    def fails(self, verdict: Verdict) -> bool:
        return verdict.blows_up if self.blow_up else not verdict.stable

    def worst(self, change: Change) -> tuple[Air, Verdict]:
        """The first verdict that fails, or else the one of fastest growth; and its air.

        A sounding beyond the judged ones is judged if its screen fails.
        """
        others = [n for n in range(len(self.cases)) if n not in self.judged]
        airs = self.airs(change, self.judged)
        if suspect := self.screen(change, True, self.airs(change, others), None):
            airs.insert(0, suspect.air)
        verdicts = []
        for air in airs:
            verdict = self.verdict(self.case(change, air), Goal.GRADE if self.blow_up else Goal.FINDING)
            if self.fails(verdict):
                return air, verdict
            verdicts.append((air, verdict))
        return max(verdicts, key=lambda pair: pair[1].leading.gamma)

    def verdict(self, case: Case, goal: Goal) -> Verdict:
        """The verdict on a case. One that was made before is used again, if it went as far as the goal."""
        reached, verdict = self.work.results.get(("verdict", case), (-1, None))
        if verdict is None or (reached < goal and not (verdict.stable and goal == Goal.GRADE)):
            verdict = judge(case, self.tolerance, self.work, goal)
            self.work.results["verdict", case] = goal, verdict
        return verdict

    def failure(self, change: Change, thorough: bool = True, near: Failure | None = None) -> Failure | None:
        """What a screen finds. It takes calm air only if `near`, a failure nearby, was in calm air."""
        if near and near.is_subtle:
            return self.judged_failure(change)
        airs = [Air(sounding) for sounding in self.judged]
        try:
            if near:
                return self.screen(change, thorough, [near.air, *airs], near.wave)
            return self.screen(change, thorough, airs, None)
        except InputError:  # the change makes no case
            return Failure(airs[0])

    def judged_failure(self, change: Change) -> Failure | None:
        """What the whole verdict finds, in every air."""
        try:
            air, verdict = self.worst(change)
        except InputError:
            return Failure(Air(self.judged[0]))
        if not self.fails(verdict):
            return None
        wave = verdict.leading.index
        return Failure(air, wave, is_subtle=not self.screen(change, True, [air], wave))

    def passes(self, change: Change) -> bool:
        """Whether the change passes the whole verdict. A screen comes first, since it costs less."""
        return not self.failure(change) and not self.judged_failure(change)


@dataclass(frozen=True)
class Setting:
    """The question that a search asks of one key."""

    trials: Trials
    key: str

    def screens(self, values: Sequence[float], thorough: bool, near: Failure | None = None) -> list[Any]:
        return self.trials.each(
            lambda trials, value: trials.failure({self.key: value}, thorough, near), values
        )

    def verdict(self, value: float) -> Failure | None:
        return self.trials.judged_failure({self.key: value})
