"""Trying a changed case in every air that advice has to hold for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from si_model.case import Case
from si_model.column.advection import strongest_wind
from si_model.column.states import Column, build_column
from si_model.errors import InputError
from si_model.stability.flat import Goal
from si_model.threads import Work
from si_model.verdict.judging import judge, screen
from si_model.verdict.value import Verdict

FEW = 8  # soundings that all get the whole verdict


class Failure(NamedTuple):
    """Where a trial was found not to be stable."""

    sounding: int
    wave: int | None = None
    is_subtle: bool = False  # whether it took evidence that no screen gathers


def _traits(column: Column) -> tuple[float, ...]:
    """What makes a sounding hard on a scheme, each the larger the harder."""
    t, mismatch = column.temperature, np.log(column.surface_pressure / column.reference_surface_pressure)
    lapse = np.abs(np.diff(t) / np.diff(column.height)).max()
    return t.max(), -t.min(), lapse, abs(mismatch), strongest_wind(column)


class Trials:
    """The cases differ in their atmosphere alone. Among many, the `judged` ones are the extremes."""

    def __init__(self, cases: list[Case], tolerance: float | None, work: Work) -> None:
        self.cases, self.tolerance, self.work = cases, tolerance, work
        self.columns = [build_column(case) for case in cases]
        traits = list(map(_traits, self.columns))
        self.judged = (
            list(range(len(cases))) if len(cases) <= FEW else sorted(set(np.argmax(traits, axis=0).tolist()))
        )

    def changed(self, change: Mapping[str, Any], soundings: list[int]) -> Iterator[tuple[int, Case]]:
        """Each in its wind, and then in calm air, since interpolation can hide growth."""
        for sounding in dict.fromkeys(soundings):
            yield sounding, (case := self.cases[sounding].replace(change))
            if case.wind.blows and "wind.speed" not in change:
                yield sounding, case.replace({"wind.speed": 0})

    def screen(
        self, change: Mapping[str, Any], thorough: bool, soundings: list[int], wave: int | None
    ) -> Failure | None:
        for sounding, case in self.changed(change, soundings):
            if (index := screen(case, self.tolerance, self.work, thorough, wave)) is not None:
                return Failure(sounding, index)
        return None

    def worst(self, change: Mapping[str, Any]) -> tuple[int, Verdict]:
        """The first verdict that is not stable, or else the one of fastest growth; and its sounding.

        A sounding beyond the judged ones is judged if its screen fails.
        """
        others = [n for n in range(len(self.cases)) if n not in self.judged]
        suspect, verdicts = self.screen(change, True, others, None), []
        for sounding, case in self.changed(
            change, [suspect.sounding, *self.judged] if suspect else self.judged
        ):
            key = "verdict", case
            if key not in self.work.results:
                self.work.results[key] = judge(case, self.tolerance, self.work, Goal.FINDING)
            verdicts.append((sounding, self.work.results[key]))
            if not verdicts[-1][1].stable:
                return verdicts[-1]
        return max(verdicts, key=lambda pair: pair[1].leading.gamma)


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
        if verdict.stable:
            return None
        wave = verdict.leading.index
        return Failure(sounding, wave, not self.trials.screen({self.key: value}, True, [sounding], wave))
