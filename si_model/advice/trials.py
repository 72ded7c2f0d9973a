"""Trying a change on the soundings. Runs settle what they can, and the matrix is asked about the rest.

There are three degrees of scrutiny, and whatever fails one of them is unstable by the verdict's rule.
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from si_model.advice.atmospheres import Atmospheres
from si_model.case import Case
from si_model.errors import InputError
from si_model.inputs.preparing import checked_column
from si_model.stability import cost
from si_model.stability.coupled import predictor_for
from si_model.stability.evidence import PROBED, Evidence
from si_model.stability.prediction import spread
from si_model.stability.probe import EMERGING, Trace, probe
from si_model.stability.verdict import WRECK, Finding, Subject, find, probe_steps, tolerance_of

Change = Mapping[str, Any]

PATIENCE = 2000  # steps after which a quiet screening run ends
# The seconds, by `cost`, that the matrix may take for a spot check, for a confirmation, and to solve every
# wave.
SPOT_SECONDS, CONFIRMING_SECONDS, EVERY_SECONDS = 0.04, 0.25, 1.0
NEAR = 0.3  # of the tolerance: growth from which the neighbouring wavenumbers are solved too


class Scrutiny(IntEnum):
    SCREEN = 0  # a short run
    SPOT = 1  # also the matrix at the likeliest wavenumbers, or a run that resolves the tolerance
    CONFIRM = 2  # a whole probe, the matrix at more wavenumbers, and a look at every sounding


class Lessons(NamedTuple):
    """What failed confirmations have taught a search."""

    indices: tuple[int, ...] = ()  # wavenumbers that spot checks solve
    whole: bool = False  # whether their runs are whole probes


UNTAUGHT = Lessons()


class Outcome(NamedTuple):
    stable: bool
    doubtful: bool = False  # a run was still gaining when it ended
    sounding: int = 0  # where it failed
    wave: int | None = None  # the wavenumber, if it took the matrix to show that
    possible: bool = True  # whether the change makes a case at all


class Trials:
    def __init__(self, cases: list[Case], tolerance: float) -> None:
        self.cases, self.tolerance, self.atmospheres = cases, tolerance, Atmospheres(cases)
        self.size = len(cases[0].grid.wavenumbers)
        self.solve_seconds = cost.solve_seconds(cases[0], self.atmospheres.columns[0])
        self.over_terrain = cases[0].terrain.is_on  # then runs settle everything
        self.abandoned = threading.Event()
        # Each case's eigenvalues, and the outcomes and short summaries of its runs. The matrices are not
        # kept.
        self._solved: dict[Case, dict[int, complex]] = {}
        self._traces: dict[tuple[Case, bool], Trace] = {}

    @property
    def is_cheap(self) -> bool:
        """Whether the matrix can be asked about every value of a scan."""
        return self.solve_seconds <= SPOT_SECONDS and not self.over_terrain

    # Noqa: B008.
    def attempt(self, change: Change, scrutiny: Scrutiny, lessons: Lessons = UNTAUGHT) -> Outcome:
        doubtful, watched = False, self.atmospheres.watched
        try:
            for sounding in watched:
                outcome = self._in_sounding(change, sounding, scrutiny, lessons)
                if not outcome.stable:
                    return outcome
                doubtful |= outcome.doubtful
            for sounding in self.atmospheres.order if scrutiny == Scrutiny.CONFIRM else []:
                if sounding not in watched and not self._looks_stable(change, sounding):
                    outcome = self._in_sounding(change, sounding, scrutiny, lessons)
                    if not outcome.stable:
                        return outcome
        except InputError:  # the value makes no case, or none that double precision can solve
            return Outcome(False, possible=False)
        return Outcome(True, doubtful)

    def holds(self, change: Change) -> bool:
        return all(self.attempt(change, scrutiny).stable for scrutiny in Scrutiny)

    def worst(self, change: Change, exact: bool) -> tuple[int, list[Evidence]]:
        """The sounding that fails, or else grows fastest, and its evidence. `exact` has the matrix give Γ."""
        outcome = self.attempt(change, Scrutiny.CONFIRM)
        found = {}
        for sounding in dict.fromkeys(
            [*self.atmospheres.watched, *[outcome.sounding] * (not outcome.stable)]
        ):
            found[sounding] = list(self.evidence(change, sounding))
            for evidence in found[sounding]:
                evidence.trace = self._trace(evidence, whole=True)
                if evidence.trace.steps < probe_steps(evidence.case, evidence.tolerance):
                    evidence.trace = self._run(evidence, until=100.0 if exact or self.is_cheap else 30.0)
                if exact and self.over_terrain:
                    evidence.predictor.choose(1, 0 if evidence.finding == Finding.UNSTABLE else None)
                elif exact or self.is_cheap:
                    ranked = np.array(evidence.trace.indices)[np.argsort(-evidence.trace.gammas)]
                    evidence.predictor.gammas(ranked[: self._count(SPOT_SECONDS)].tolist())
                evidence.indices = sorted(evidence.predictor.solved)

        def badness(sounding: int) -> tuple[bool, float]:
            failed = any(evidence.finding != Finding.STABLE for evidence in found[sounding])
            return failed, max(e.fastest[1] / (e.limit if failed else 1) for e in found[sounding])

        sounding = max(found, key=badness)
        return sounding, found[sounding]

    def evidence(self, change: Change, sounding: int, subjects: Sequence[Subject] = ()) -> Iterator[Evidence]:
        for subject in subjects or self.atmospheres.subjects(sounding):
            case = self.cases[sounding].replace({**subject.changes, **change})
            predictor = predictor_for(case, checked_column(case), 1, self._check)
            predictor.solved = self._solved.setdefault(case, {})
            yield Evidence(subject, predictor, tolerance_of(case, self.tolerance), None, [])

    def _check(self) -> None:
        if self.abandoned.is_set():
            raise KeyboardInterrupt

    def _in_sounding(self, change: Change, sounding: int, scrutiny: Scrutiny, lessons: Lessons) -> Outcome:
        doubtful = False
        for evidence in reversed(list(self.evidence(change, sounding))):
            outcome = self._judge(evidence, scrutiny, lessons)
            if not outcome.stable:
                return outcome._replace(sounding=sounding)
            doubtful |= outcome.doubtful
        return Outcome(True, doubtful)

    def _looks_stable(self, change: Change, sounding: int) -> bool:
        """A short run, and the matrix at one wavenumber if that is as quick. Nothing is remembered."""
        (evidence,) = self.evidence(change, sounding, [self.atmospheres.stand_in(sounding)])
        trace = self._run(evidence, patience=PATIENCE)
        del self._solved[evidence.case]
        if trace.is_rising(evidence.limit) or trace.excess(evidence.limit).max() >= WRECK:
            return False
        return (
            self.over_terrain
            or self.solve_seconds > SPOT_SECONDS / 10
            or evidence.predictor.gammas([self.size - 1])[0] <= evidence.limit
        )

    def _judge(self, evidence: Evidence, scrutiny: Scrutiny, lessons: Lessons) -> Outcome:
        resolves = probe_steps(evidence.case, evidence.tolerance) * evidence.tolerance >= EMERGING
        whole = scrutiny == Scrutiny.CONFIRM or (scrutiny == Scrutiny.SPOT and (resolves or lessons.whole))
        trace, limit = self._trace(evidence, whole), evidence.limit
        by_run = find(evidence.case, evidence.subject, evidence.tolerance, math.nan, trace)
        if trace.excess(limit).max() >= WRECK and by_run in (Finding.TRANSIENT, Finding.UNSTABLE):
            return Outcome(False)
        if scrutiny == Scrutiny.SCREEN:
            return Outcome(True, doubtful=trace.is_rising(limit))
        if self.over_terrain or (
            scrutiny == Scrutiny.SPOT and resolves and not self.is_cheap and not lessons.indices
        ):
            return Outcome(by_run == Finding.STABLE)
        for index in self._suspects(evidence, trace, scrutiny, lessons):
            self._check()
            if evidence.predictor.gammas([index])[0] > limit:
                return Outcome(False, wave=index)
        return Outcome(True)

    def _suspects(
        self, evidence: Evidence, trace: Trace, scrutiny: Scrutiny, lessons: Lessons
    ) -> Iterator[int]:
        """The wavenumbers to solve, the likeliest to grow first.

        Those that the run has cleared are left out.
        """
        limit, solved = evidence.limit, evidence.predictor.solved
        cleared = {index for index, top in zip(trace.indices, trace.ceilings(), strict=True) if top <= limit}
        gains = trace.gain(limit, 1 / 2)
        gaining = [trace.indices[place] for place in np.argsort(-gains) if gains[place] > math.log(1.5)]
        count = self._count(CONFIRMING_SECONDS if scrutiny == Scrutiny.CONFIRM else SPOT_SECONDS)
        if scrutiny == Scrutiny.SPOT:
            count = min(count, 8)
        elif self.size * self.solve_seconds <= EVERY_SECONDS:
            count = self.size
        usual = spread(self.size, count)
        if cleared:  # what is left is near to growing
            usual = [trace.indices[place] for place in np.argsort(-trace.ceilings())][:count] + usual
        yield from (index for index in [*gaining[:2], *lessons.indices, *usual] if index not in cleared)
        while scrutiny == Scrutiny.CONFIRM:  # climb each hill that comes near the limit
            gammas = {index: abs(factor) for index, factor in sorted(solved.items())}
            heights = [0.0, *gammas.values(), 0.0]
            beside = [
                index + side
                for place, (index, gamma) in enumerate(gammas.items())
                if gamma > limit - (1 - NEAR) * evidence.tolerance
                and gamma == max(heights[place : place + 3])
                for side in (-1, 1)
                if 0 <= index + side < self.size and index + side not in gammas.keys() | cleared
            ]
            if not beside:
                return
            yield from beside

    def _count(self, seconds: float) -> int:
        return max(1, round(seconds / self.solve_seconds))

    def _trace(self, evidence: Evidence, whole: bool) -> Trace:
        """A whole probe, or one that ends early if all is quiet. Both end once the case is wrecked."""
        short = self._traces.get((evidence.case, False))
        if short and (
            not whole
            or short.steps >= probe_steps(evidence.case, evidence.tolerance)
            or short.excess(evidence.limit).max() >= WRECK
        ):
            return short
        if (evidence.case, whole) not in self._traces:
            self._traces[evidence.case, whole] = self._run(evidence, patience=None if whole else PATIENCE)
        return self._traces[evidence.case, whole]

    def _run(self, evidence: Evidence, patience: int | None = None, until: float = WRECK) -> Trace:
        case, indices = evidence.case, spread(self.size, PROBED)
        steps = probe_steps(case, evidence.tolerance)
        until += 10 * evidence.subject.drifts  # so that growth is told from drift
        return probe(
            case, evidence.predictor.column, indices, steps, evidence.limit, until, 1, self._check, patience
        )


Each = Callable[[Callable[[Any], Any], Sequence[Any], float], list[Any]]
"""`each(function, items, share)` maps on every core, and takes that share of what is left of the progress "
"bar."""
