"""Trying a change on every sounding, with as few eigenvalue problems as will settle it."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from si_model.case import Case
from si_model.errors import InputError, InputWarning
from si_model.inputs.preparing import checked_column
from si_model.stability.matrix import Leading
from si_model.stability.prediction import Predictor, spread
from si_model.stability.threads import threads_for
from si_model.stability.verdict import largest_stable

Change = Mapping[str, Any]
_WATCHED = 8  # wavenumbers that every trial solves; others join once they are found to matter


class Worst(NamedTuple):
    gamma: float  # in the sounding that is furthest past its limit
    stable: bool
    sounding: int


class Trials:
    """The cases differ in their atmosphere alone."""

    def __init__(self, cases: list[Case], tolerance: float) -> None:
        self.cases, self.tolerance = cases, tolerance
        self._all = range(len(cases[0].grid.wavenumbers))
        self._watched = spread(len(self._all), _WATCHED)
        self._solved: dict[Case, dict[int, Leading]] = {}
        predictors = [self.predictor({}, sounding) for sounding in range(len(cases))]
        self.columns = [predictor.column for predictor in predictors]
        # The atmosphere's own growth rate (1/s) depends on nothing that a trial changes.
        self.physical_rates = [max(predictor.physical_rates(self._watched)) for predictor in predictors]

    def predictor(self, change: Change, sounding: int) -> Predictor:
        case = self.cases[sounding].replace(change)
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the user has had them once
            predictor = Predictor(case, checked_column(case))
        predictor.solved = self._solved.setdefault(case, {})
        return predictor

    def physical(self, change: Change, sounding: int) -> float:
        return math.exp(min(self.physical_rates[sounding] * self.cases[0].replace(change).scheme.dt, 500))

    def limit(self, change: Change, sounding: int) -> float:
        return largest_stable(self.physical(change, sounding), self.tolerance)

    def passes(self, change: Change) -> bool:
        """Whether the change is stable at the watched wavenumbers."""
        return self._passes(change, self._watched)

    def holds(self, change: Change) -> bool:
        """Whether it is stable at every wavenumber. One that fails is watched from then on."""
        return self.passes(change) and self._passes(change, self._all)

    def _passes(self, change: Change, indices: Iterable[int]) -> bool:
        indices, batch = list(indices), threads_for(self.columns[0].size)
        try:
            predictors = [self.predictor(change, sounding) for sounding in range(len(self.cases))]
            for first in range(0, len(indices), batch):
                for sounding, predictor in enumerate(predictors):
                    some = indices[first : first + batch]
                    gamma, index = max(zip(predictor.practical(some), some, strict=True))
                    if gamma > self.limit(change, sounding):
                        # The next trial is likely to fail at the same wavenumber, so that goes first.
                        self._watched = list(dict.fromkeys([index, *self._watched]))
                        return False
        except InputError:  # the value makes no case, or none that double precision can solve
            return False
        return True

    def worst(self, change: Change) -> Worst:
        """The largest Γ: over every wavenumber if the change is stable, else by a search for the fastest."""
        stable, found = self.holds(change), []
        for sounding in range(len(self.cases)):
            predictor = self.predictor(change, sounding)
            gamma = max(predictor.gammas(predictor.choose(_WATCHED)))
            found.append((gamma if stable else gamma / self.limit(change, sounding), gamma, sounding))
        return Worst(max(found)[1], stable, max(found)[2])
