"""Trying a changed case in every air that advice has to hold for.

There are two questions. `GrowthTrials` asks whether anything grows, which needs the matrix. `BlowUpTrials`
asks whether the case blows up, which runs alone can tell.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from si_model.analysis.probe import PROBE_SEED
from si_model.analysis.slope import is_plainly_too_steep
from si_model.analysis.terrain_routes import routes_for
from si_model.analysis.verdict.blow_up import Length, judge_blow_up
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.verdict.rule import telling_steps, tolerance_of
from si_model.analysis.verdict.screening import screen
from si_model.analysis.verdict.value import Verdict
from si_model.core.case import Case, limits
from si_model.core.column.advection import strongest_wind
from si_model.core.column.states import Column, build_column
from si_model.support.errors import InputError
from si_model.support.options import MARGIN
from si_model.support.threads import Item, Result, Work, threaded, threads_for

FEW = 8  # up to this many soundings all get the whole verdict
CALM = {"wind.speed": 0}
CONFIRMING_STEPS = 10_000  # the least length of the run that confirms that nothing grows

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
class Trials(ABC):
    """Cases that differ in their atmosphere alone, and what counts as a failure in them."""

    cases: list[Case]
    columns: list[Column]
    judged: list[int]  # the soundings that get the whole verdict; among many, the extremes
    tolerance: float | None
    work: Work

    @classmethod
    def of(cls, cases: list[Case], tolerance: float | None, work: Work) -> Self:
        columns = [build_column(case) for case in cases]
        judged = list(range(len(cases)))
        if len(cases) > FEW:
            judged = sorted(set(np.argmax(list(map(_traits, columns)), axis=0).tolist()))
        return cls(cases, columns, judged, tolerance, work)

    @abstractmethod
    def verdict(self, case: Case) -> Verdict:
        """The whole answer for one case. It is stable if the case passes."""

    @abstractmethod
    def failing_wave(self, case: Case, thorough: bool, near: int | None) -> int | None:
        """The wave that a cheap look finds to fail, if any. `near` failed at a nearby setting."""

    @abstractmethod
    def confirmation(self, case: Case) -> Verdict:
        """The verdict by a run alone, from fresh noise."""

    def each(self, task: Callable[[Self, Item], Result], items: Sequence[Item]) -> list[Result]:
        """The task's result for each item. Each core takes one item at a time."""
        threads = self.work.threads or threads_for(self.columns[0].size)
        if len(items) == 1:
            return [task(self, items[0])]
        alone = replace(self, work=replace(self.work, threads=1))
        return list(threaded(lambda item: task(alone, item), items, threads, self.work.check))

    def case(self, change: Change, air: Air) -> Case:
        return self.cases[air.sounding].replace({**change, **CALM} if air.is_calm else change)

    def airs(self, change: Change, soundings: list[int], calm_too: bool = True) -> list[Air]:
        """Each sounding in its wind, and then in calm air, since the damping of advection can hide growth."""
        airs = [Air(sounding) for sounding in dict.fromkeys(soundings)]
        if calm_too and self.cases[0].wind.blows and "wind.speed" not in change:
            airs += [air._replace(is_calm=True) for air in airs]
        return airs

    def screen(self, change: Change, thorough: bool, airs: list[Air], wave: int | None) -> Failure | None:
        for air in dict.fromkeys(airs):
            index = self.failing_wave(self.case(change, air), thorough, wave)
            if index is not None:
                return Failure(air, index)
        return None

    def worst(self, change: Change, calm_too: bool = True) -> tuple[Air, Verdict]:
        """The first verdict that fails, or else the one of fastest growth; and its air.

        A sounding beyond the judged ones is judged if its screen fails.
        """
        others = [n for n in range(len(self.cases)) if n not in self.judged]
        airs = self.airs(change, self.judged, calm_too)
        if suspect := self.screen(change, True, self.airs(change, others, calm_too), None):
            airs.insert(0, suspect.air)
        verdicts = []
        for air in airs:
            verdict = self.verdict(self.case(change, air))
            if not verdict.stable:
                return air, verdict
            verdicts.append((air, verdict))
        return max(verdicts, key=lambda pair: pair[1].leading.gamma)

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
        if verdict.stable:
            return None
        wave = verdict.leading.index
        return Failure(air, wave, is_subtle=not self.screen(change, True, [air], wave))

    def passes(self, change: Change) -> bool:
        """Whether the change passes the whole verdict. A screen comes first, since it costs less."""
        return not self.failure(change) and not self.judged_failure(change)

    def has_margin(self, change: Change) -> bool:
        """Whether the change passes at a longer step in a stronger wind, as every cure should.

        Growth comes in bands, so the longer step and the stronger wind are also screened one at a time.
        """
        case = self.cases[0]
        longer = {**change, "scheme.dt": MARGIN * change.get("scheme.dt", case.scheme.dt)}
        if not case.wind.blows:
            return self.passes(longer)
        speed = case.wind.speed or max(abs(strongest_wind(column)) for column in self.columns)
        stronger = {"wind.speed": math.copysign(min(MARGIN * abs(speed), limits.WIND), speed)}
        if any(map(self.failure, [longer | stronger, longer, {**change, **stronger}])):
            return False
        return not self.judged_failure(longer | stronger)


class GrowthTrials(Trials):
    """Does anything grow?"""

    def verdict(self, case: Case, goal: Goal = Goal.FINDING) -> Verdict:
        """One that was made before is used again, if it went as far as the goal."""
        reached, verdict = self.work.results.get(("verdict", case), (-1, None))
        if reached < goal:
            verdict = judge(case, self.tolerance, self.work, goal)
            self.work.results["verdict", case] = goal, verdict
        return verdict

    def failing_wave(self, case: Case, thorough: bool, near: int | None) -> int | None:
        look = "passed", case, near
        if look in self.work.results:
            return None
        index = screen(case, self.tolerance, self.work, thorough, near)
        if thorough and index is None:
            self.work.results[look] = True
        return index

    def confirmation(self, case: Case) -> Verdict:
        routes = routes_for(case, build_column(case), self.work)
        telling = min(telling_steps(case, tolerance_of(routes, self.tolerance)), 10 * CONFIRMING_STEPS)
        steps = max(case.run.steps, CONFIRMING_STEPS, round(MARGIN * telling))  # since a trace is thinned
        run = routes.probe(steps, lambda _: False, PROBE_SEED + 1)
        return judge(case, self.tolerance, self.work, Goal.FINDING, 0, run)


class BlowUpTrials(Trials):
    """Does the case blow up?"""

    def verdict(self, case: Case, length: Length = Length.WHOLE) -> Verdict:
        """One that was made before is used again, if its runs were as long or showed a blow-up."""
        reached, verdict = self.work.results.get(("blow-up", case), (-1, None))
        if verdict is None or (reached < length and (verdict.stable or case.origin.effective_slope)):
            verdict = judge_blow_up(case, self.tolerance, self.work, length)
            self.work.results["blow-up", case] = length, verdict
        return verdict

    def failing_wave(self, case: Case, thorough: bool, near: int | None) -> int | None:
        if case.origin.effective_slope and is_plainly_too_steep(case, build_column(case)):
            return 0
        verdict = self.verdict(case, Length.THOROUGH if thorough else Length.SHORT)
        return None if verdict.stable else verdict.leading.index

    def confirmation(self, case: Case) -> Verdict:
        return judge_blow_up(case, self.tolerance, self.work, seed=PROBE_SEED + 1)
