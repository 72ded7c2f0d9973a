"""Trying a changed case in every air that advice has to hold for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from si_model.case import Case
from si_model.column.advection import strongest_wind
from si_model.column.states import Column, build_column
from si_model.errors import InputError
from si_model.threads import Work
from si_model.verdict.judging import Goal, judge
from si_model.verdict.screening import screen
from si_model.verdict.value import Verdict

FEW = 8  # up to this many soundings all get the whole verdict


class Failure(NamedTuple):
    """Where a trial was found to fail."""

    sounding: int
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

    def changed(self, change: Mapping[str, Any], soundings: list[int]) -> Iterator[tuple[int, Case]]:
        """Each case in its wind and then in calm air, since the damping of advection can hide growth."""
        for sounding in dict.fromkeys(soundings):
            case = self.cases[sounding].replace(change)
            yield sounding, case
            if case.wind.blows and "wind.speed" not in change:
                yield sounding, case.replace({"wind.speed": 0})

    def screen(
        self, change: Mapping[str, Any], thorough: bool, soundings: list[int], wave: int | None
    ) -> Failure | None:
        for sounding, case in self.changed(change, soundings):
            index = screen(case, self.tolerance, self.work, thorough, wave, self.blow_up)
            if index is not None:
                return Failure(sounding, index)
        return None

    def fails(self, verdict: Verdict) -> bool:
        return verdict.blows_up if self.blow_up else not verdict.stable

    def worst(self, change: Mapping[str, Any]) -> tuple[int, Verdict]:
        """The first verdict that fails, or else the one of fastest growth; and its sounding.

        A sounding beyond the judged ones is judged if its screen fails.
        """
        others = [n for n in range(len(self.cases)) if n not in self.judged]
        suspect = self.screen(change, True, others, None)
        verdicts = []
        for sounding, case in self.changed(
            change, [suspect.sounding, *self.judged] if suspect else self.judged
        ):
            verdict = self.verdict(case, Goal.GRADE if self.blow_up else Goal.FINDING)
            if self.fails(verdict):
                return sounding, verdict
            verdicts.append((sounding, verdict))
        return max(verdicts, key=lambda pair: pair[1].leading.gamma)

    def verdict(self, case: Case, goal: Goal) -> Verdict:
        """The verdict on a case. One that was made before is used again, if it went as far as the goal."""
        reached, verdict = self.work.results.get(("verdict", case), (-1, None))
        if verdict is None or (reached < goal and not (verdict.stable and goal == Goal.GRADE)):
            verdict = judge(case, self.tolerance, self.work, goal)
            self.work.results["verdict", case] = goal, verdict
        return verdict


@dataclass(frozen=True)
class Setting:
    """The question that a search asks of one key. A value that makes no case is a failure."""

    trials: Trials
    key: str

    def screen(self, value: Any, thorough: bool, near: Failure | None = None) -> Failure | None:
        if near and near.is_subtle:
            return self.verdict(value)
        soundings = [near.sounding, *self.trials.judged] if near else self.trials.judged
        try:
            return self.trials.screen({self.key: value}, thorough, soundings, near.wave if near else None)
        except InputError:
            return Failure(0)

    def verdict(self, value: Any) -> Failure | None:
        try:
            sounding, verdict = self.trials.worst({self.key: value})
        except InputError:
            return Failure(0)
        if not self.trials.fails(verdict):
            return None
        wave = verdict.leading.index
        return Failure(sounding, wave, not self.trials.screen({self.key: value}, True, [sounding], wave))
