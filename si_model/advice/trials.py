"""Trying a change on the soundings, with as much scrutiny as the question needs."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from si_model.advice.atmospheres import Atmospheres
from si_model.advice.scrutiny import PASSED, Examiner, Outcome, Scrutiny
from si_model.case import Case
from si_model.errors import InputError
from si_model.inputs.preparing import checked_column
from si_model.stability.coupled import predictor_for
from si_model.stability.evidence import Evidence
from si_model.stability.verdict import Finding, Subject, tolerance_of

Change = Mapping[str, Any]
# each(function, items, share) maps on every core, and takes that share of what is left of the progress bar.
Each = Callable[[Callable[[Any], Any], Sequence[Any], float], list[Any]]


class Trials:
    def __init__(self, cases: list[Case], tolerance: float, examiner: type[Examiner] = Examiner) -> None:
        self.cases, self.tolerance, self.atmospheres = cases, tolerance, Atmospheres(cases)
        self.examiner = examiner(cases[0], self.atmospheres.columns[0])
        self.over_terrain, self.is_cheap = self.examiner.over_terrain, self.examiner.is_cheap
        self.abandoned = threading.Event()
        self._solved: dict[Case, dict[int, complex]] = {}  # eigenvalues; the matrices are not kept

    def attempt(self, change: Change, scrutiny: Scrutiny, lead: Outcome = PASSED) -> Outcome:
        """`lead` is a failure nearby, which says where to look."""
        doubtful, growths, watched = False, [], self.atmospheres.watched
        others = self.atmospheres.order if scrutiny == Scrutiny.CONFIRM else []
        try:
            for sounding in dict.fromkeys([*watched, *others]):
                if sounding not in watched and self._looks_stable(change, sounding):
                    continue
                for evidence in reversed(list(self.evidence(change, sounding))):
                    outcome = self.examiner.examine(evidence, scrutiny, lead)
                    if not outcome.stable:
                        return outcome._replace(sounding=sounding)
                    doubtful |= outcome.doubtful
                    growths.append(outcome.growth)
        except InputError:  # the value makes no case, or none that double precision can solve
            return Outcome(False)
        return Outcome(True, doubtful, growth=max(growths))

    def holds(self, change: Change) -> bool:
        return self.attempt(change, Scrutiny.SCREEN).stable and self.attempt(change, Scrutiny.CONFIRM).stable

    def worst(self, change: Change, exact: bool) -> tuple[int, list[Evidence]]:
        """The sounding that fails, or else grows fastest, and its evidence. `exact` has the matrix give Γ."""
        outcome = self.attempt(change, Scrutiny.SCREEN)
        outcome = self.attempt(change, Scrutiny.CONFIRM) if outcome.stable else outcome
        found = {}
        for sounding in {
            *self.atmospheres.watched,
            *([] if outcome.sounding is None else [outcome.sounding]),
        }:
            found[sounding] = [self.examiner.measured(one, exact) for one in self.evidence(change, sounding)]

        def badness(sounding: int) -> tuple[bool, float]:
            failed = any(evidence.finding != Finding.STABLE for evidence in found[sounding])
            return failed, max(one.fastest[1] / (one.limit if failed else 1) for one in found[sounding])

        sounding = max(sorted(found), key=badness)
        return sounding, found[sounding]

    def evidence(self, change: Change, sounding: int, subjects: Sequence[Subject] = ()) -> Iterator[Evidence]:
        """Blank but for the eigenvalues that are known, in each atmosphere that counts for the sounding."""
        for subject in subjects or self.atmospheres.subjects(sounding):
            case = self.cases[sounding].replace({**subject.changes, **change})
            predictor = predictor_for(case, checked_column(case), 1, self._check)
            predictor.solved = {} if subjects else self._solved.setdefault(case, {})
            yield Evidence(subject, predictor, tolerance_of(case, self.tolerance), None, [])

    def _check(self) -> None:
        if self.abandoned.is_set():
            raise KeyboardInterrupt

    def _looks_stable(self, change: Change, sounding: int) -> bool:
        (evidence,) = self.evidence(change, sounding, [self.atmospheres.stand_in(sounding)])
        return self.examiner.glance(evidence)
