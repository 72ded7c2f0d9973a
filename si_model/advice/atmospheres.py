"""The soundings that advice has to hold for, the hardest first."""

import functools

import numpy as np

from si_model.case import Case
from si_model.column.states import build_column
from si_model.stability import convection
from si_model.stability.prediction import Predictor
from si_model.stability.verdict import Subject, subjects

FEW = 6  # soundings that are all tried in every trial


class Atmospheres:
    """The cases differ in their atmosphere alone. Trials use the `watched` ones, and answers the rest too."""

    def __init__(self, cases: list[Case]) -> None:
        self.cases = cases
        self.columns = [build_column(case) for case in cases]
        self.order, extremes = self._by_hardness()
        self.watched = self.order if len(cases) <= FEW else extremes
        self.subjects = functools.cache(self._subjects)
        self.stand_in = functools.cache(self._stand_in)

    def _by_hardness(self) -> tuple[list[int], list[int]]:
        """All of them by their best rank in any of the traits that upset a scheme, and the first in each."""
        traits = np.array(
            [
                [
                    column.temperature.max(),
                    -column.temperature.min(),
                    np.abs(np.diff(column.temperature) / np.diff(column.height)).max(),
                    np.abs(np.log(column.surface_pressure / column.reference_surface_pressure)),
                ]
                for column in self.columns
            ]
        )
        traits = traits[:, (np.ptp(traits, axis=0) > 0) | (np.arange(4) == 0)]
        ranks = np.argsort(np.argsort(-traits, axis=0), axis=0).min(axis=1)
        order = np.argsort(ranks, kind="stable").tolist()
        return order, [sounding for sounding in order if ranks[sounding] == 0]

    def watch(self, sounding: int | None) -> None:
        """The next trial is likely to fail in the same one, so it goes first."""
        if sounding is not None:
            self.watched = list(dict.fromkeys([sounding, *self.watched]))

    def _subjects(self, sounding: int) -> list[Subject]:
        return subjects(Predictor(self.cases[sounding], self.columns[sounding], threads=1))

    def _stand_in(self, sounding: int) -> Subject:
        """A subject that needs no eigenvalues, for a first look at a sounding that is not watched."""
        column = self.columns[sounding]
        if convection.least_stability(column) > convection.MARGINS[-1]:
            return Subject({}, 0.0)
        return Subject(convection.made_stable(column, convection.MARGINS[-1])[0], 0.0)
