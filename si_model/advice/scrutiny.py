"""Deciding one trial in one atmosphere. Runs settle what they can, and the matrix is asked about the rest."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from si_model.case import Case
from si_model.column.states import Column
from si_model.model import leaping
from si_model.stability import cost
from si_model.stability.coupled import QUICK, CoupledPredictor
from si_model.stability.evidence import PROBED, Evidence
from si_model.stability.prediction import spread
from si_model.stability.probe import EMERGING, Trace, probe
from si_model.stability.verdict import WRECK, Finding, find, probe_steps

# The steps after which a quiet run ends: to screen, and to confirm on many levels.
PATIENCE, LONG_PATIENCE = 1500, 6000
BLOCK = 8  # waves that cost a run no more than one
LONGER = 3  # times a probe's steps, for the waves that it leaves in doubt
MARGIN = 0.99  # of the tolerance: what growth that is only measured has to stay below
LEAPT = 16  # the length of a leaping run, in e-foldings at the tolerance
NEAR = 0.3  # of the tolerance: growth from which the neighbouring wavenumbers are solved too
# The seconds, by `cost`, that the matrix may take for a spot check, for a confirmation, and for every wave.
SPOT_SECONDS, CONFIRMING_SECONDS, EVERY_SECONDS = 0.04, 0.2, 1.0


class Scrutiny(IntEnum):
    """Whatever fails any of these is unstable by the verdict's rule."""

    SCREEN = 0  # a short run
    SPOT = 1  # also the likeliest wavenumbers, by the matrix or by a run that resolves the tolerance
    CONFIRM = 2  # a whole probe, more wavenumbers, and a look at every sounding


class Outcome(NamedTuple):
    stable: bool
    doubtful: bool = False  # a run was still gaining when it ended
    sounding: int | None = None  # where it failed
    waves: tuple[int, ...] = ()  # the wavenumbers that failed or came nearest, the worst first
    slowly: bool = False  # whether it took a whole probe to show that
    growth: float = math.nan  # Γ − 1 over what is allowed of it, at the first of those, if it is known well


PASSED = Outcome(True)
# The e-folds by which a mode is taken to lie below the noise at most. Its share there is about e^−3.5.
HIDDEN = {Scrutiny.SPOT: 5.0, Scrutiny.CONFIRM: 6.5}
DOUBT = {Scrutiny.SPOT: 0.08, Scrutiny.CONFIRM: 0.3}  # of the tolerance: how far off a leaping run may be


class Examiner:
    def __init__(self, case: Case, column: Column) -> None:
        self.size, self.over_terrain = len(case.grid.wavenumbers), case.terrain.is_on
        self.solve_seconds = cost.solve_seconds(case, column)
        # Whether the matrix can be asked about every value of a scan. Over terrain, runs settle everything.
        self.is_cheap = self.solve_seconds <= SPOT_SECONDS and not self.over_terrain
        self._probed = spread(self.size, PROBED)
        self._step_seconds = cost.step_seconds(case, column, len(self._probed))
        self._screened = self._probed if self.is_cheap else spread(self.size, BLOCK)
        self._confirmations: dict[Case, Outcome] = {}
        self._leapt: dict[Case, dict[int, float]] = {}
        self._traces: dict[tuple[Case, bool], Trace] = {}

    def examine(self, evidence: Evidence, scrutiny: Scrutiny, lead: Outcome) -> Outcome:
        if scrutiny != Scrutiny.CONFIRM:
            return self._examine(evidence, scrutiny, lead)
        if evidence.case not in self._confirmations:
            self._confirmations[evidence.case] = self._examine(evidence, scrutiny, lead)
        return self._confirmations[evidence.case]

    def _examine(self, evidence: Evidence, scrutiny: Scrutiny, lead: Outcome) -> Outcome:
        limit, resolves = evidence.limit, _steps(evidence) * evidence.tolerance >= EMERGING
        if scrutiny != Scrutiny.SCREEN and resolves and not self.is_cheap and not self.over_terrain:
            return self._by_runs(evidence, scrutiny, lead)
        is_best = self.over_terrain or (resolves and _steps(evidence) * self._step_seconds <= SPOT_SECONDS)
        whole = scrutiny == Scrutiny.CONFIRM or (scrutiny == Scrutiny.SPOT and (is_best or lead.slowly))
        trace = self._trace(evidence, whole)
        if _is_wrecked(evidence, trace):
            return Outcome(False, waves=_ranked(trace)[:BLOCK], slowly=whole)
        if scrutiny == Scrutiny.SCREEN:
            return Outcome(True, doubtful=trace.is_rising(limit))
        if self.over_terrain:
            return Outcome(_by_run(evidence, trace) == Finding.STABLE)
        gammas: dict[int, float] = {}
        for index in self._suspects(evidence, trace, scrutiny, lead, gammas):
            gammas[index] = gamma = self._gamma(evidence, index, scrutiny)
            if gamma > limit:
                return Outcome(False, waves=(index,), growth=(gamma - 1) / (limit - 1))
        return Outcome(True, growth=(max(gammas.values(), default=math.nan) - 1) / (limit - 1))

    def _gamma(self, evidence: Evidence, index: int, scrutiny: Scrutiny) -> float:
        """By a leaping run, but by the matrix if that is as quick, or if the run ends near the limit."""
        predictor, leapt = evidence.predictor, self._leapt.setdefault(evidence.case, {})
        if not self.is_cheap and index not in predictor.solved:
            if index not in leapt:
                leapt[index] = leaping.growth(
                    evidence.case, predictor.column, index, LEAPT / evidence.tolerance
                )
            if abs(leapt[index] - evidence.limit) > DOUBT[scrutiny] * evidence.tolerance:
                return leapt[index]
        return predictor.gammas([index])[0]

    def glance(self, evidence: Evidence) -> bool:
        """Whether a short run is quiet, and the shortest wave neutral if the matrix is as quick to say."""
        trace = self._screening(evidence, spread(self.size, BLOCK), PATIENCE)
        if trace.is_rising(evidence.limit) or trace.peak(evidence.limit) >= WRECK:
            return False
        is_quick = self.is_cheap and self.solve_seconds <= SPOT_SECONDS / 8
        return not is_quick or evidence.predictor.gammas([self.size - 1])[0] <= evidence.limit

    def measured(self, evidence: Evidence, exact: bool) -> Evidence:
        """With a run that gives Γ and, if `exact` or cheap, with the matrix at its fastest waves."""
        screened = self._trace(evidence, whole=False)
        evidence.trace = screened if _is_wrecked(evidence, screened) else self._trace(evidence, whole=True)
        if _is_wrecked(evidence, evidence.trace):  # it was stopped before the mode had taken over
            waves = self._probed if exact or self.is_cheap else _ranked(evidence.trace)[:BLOCK]
            until = 40 if self.over_terrain or not exact else 100
            evidence.trace = self._run(evidence, waves, lambda trace: trace.peak(evidence.limit) >= until)
        if isinstance(evidence.predictor, CoupledPredictor):
            grows = evidence.finding == Finding.UNSTABLE
            if exact and (grows or evidence.predictor.unknowns <= QUICK):  # else it outlasts all the runs
                evidence.predictor.choose(1, 0 if grows else None)
        elif exact or self.is_cheap:
            fastest = np.array(evidence.trace.indices)[np.argsort(-evidence.trace.gammas)]
            evidence.predictor.gammas(fastest[: min(self._count(SPOT_SECONDS), BLOCK)].tolist())
        evidence.indices = sorted(evidence.predictor.solved)
        return evidence

    def best_gamma(self, evidence: Evidence) -> float:
        """The largest Γ by the matrix and by leaping runs. Failing both, that of the short run."""
        known = [evidence.predicted, *self._leapt.get(evidence.case, {}).values()]
        return max((gamma for gamma in known if not math.isnan(gamma)), default=evidence.fastest[1])

    def _suspects(
        self, evidence: Evidence, trace: Trace, scrutiny: Scrutiny, lead: Outcome, known: dict[int, float]
    ) -> Iterator[int]:
        """The wavenumbers to look at, the likeliest to grow first, but for those that the run has cleared.

        The caller puts each one's Γ in `known`.
        """
        limit = evidence.limit
        cleared = {index for index, top in zip(trace.indices, trace.ceilings(), strict=True) if top <= limit}
        gains = trace.gain(limit, 1 / 2)
        gaining = [trace.indices[place] for place in np.argsort(-gains)[:2] if gains[place] > math.log(1.5)]
        if scrutiny == Scrutiny.CONFIRM:
            every = self.size * self.solve_seconds <= EVERY_SECONDS
            usual = spread(self.size, self.size if every else max(self._count(CONFIRMING_SECONDS), 3))
        elif self.is_cheap:
            usual = [*lead.waves, *spread(self.size, min(max(self._count(SPOT_SECONDS), 2), BLOCK))]
        else:
            usual = list(lead.waves[:1]) or [self.size - 1]
        yield from (index for index in [*gaining, *usual] if index not in cleared)
        while scrutiny == Scrutiny.CONFIRM:  # climb each hill that comes near the limit
            sides = [index + side for index in _summits(known, evidence) for side in (-1, 1)]
            beside = [n for n in sides if 0 <= n < self.size and n not in known.keys() | cleared]
            if not beside:
                return
            yield from beside

    def _by_runs(self, evidence: Evidence, scrutiny: Scrutiny, lead: Outcome) -> Outcome:
        """Run the waves a block at a time, until each is cleared, plainly grows, or has a settled Γ."""
        limit, hidden = evidence.limit, HIDDEN[scrutiny]

        def enough(trace: Trace) -> bool:
            is_growing = trace.steps * evidence.tolerance > EMERGING and trace.is_rising(limit, 3)
            return is_growing or trace.ceilings(hidden).max() <= limit or _is_wrecked(evidence, trace)

        waves = (
            self._probed
            if scrutiny == Scrutiny.CONFIRM
            else list(dict.fromkeys([*lead.waves, *spread(self.size, BLOCK)]))[:BLOCK]
        )
        traces = []
        for first in range(0, len(waves), BLOCK):
            traces.append(trace := self._run(evidence, waves[first : first + BLOCK], enough, LONGER))
            is_slow = trace.gammas.max() <= limit - (1 - MARGIN) * evidence.tolerance
            if _is_wrecked(evidence, trace) or not (is_slow or trace.ceilings(hidden).max() <= limit):
                return Outcome(False, waves=_ranked(trace), growth=(trace.gammas.max() - 1) / (limit - 1))
        if scrutiny == Scrutiny.CONFIRM:
            self._traces[evidence.case, True] = max(traces, key=lambda trace: trace.gammas.max())
        return PASSED

    def _count(self, seconds: float) -> int:
        return max(1, round(seconds / self.solve_seconds))

    def _trace(self, evidence: Evidence, whole: bool) -> Trace:
        """A whole probe or a screening run, each made once. Both end when the case is wrecked."""
        key, short = (evidence.case, whole), self._traces.get((evidence.case, False))
        if whole and short and short.indices == self._probed and short.steps >= _steps(evidence):
            return short
        if key not in self._traces:
            patience = math.inf if self.is_cheap or self.over_terrain else LONG_PATIENCE
            self._traces[key] = self._screening(
                evidence, *((self._probed, patience) if whole else (self._screened, PATIENCE))
            )
        return self._traces[key]

    def _screening(self, evidence: Evidence, waves: Sequence[int], patience: float) -> Trace:
        def enough(trace: Trace) -> bool:
            is_quiet = trace.steps >= patience and not trace.is_rising(evidence.limit)
            return is_quiet or _is_wrecked(evidence, trace)

        return self._run(evidence, waves, enough)

    def _run(
        self, evidence: Evidence, waves: Sequence[int], enough: Callable[[Trace], bool], times: int = 1
    ) -> Trace:
        predictor = evidence.predictor
        return probe(
            predictor.case, predictor.column, waves, times * _steps(evidence), enough, 1, predictor.check
        )


def _summits(gammas: dict[int, float], evidence: Evidence) -> list[int]:
    """The tops of the hills that come near the limit, the highest first."""
    indices, near = sorted(gammas), evidence.limit - (1 - NEAR) * evidence.tolerance
    heights = [0.0, *map(gammas.__getitem__, indices), 0.0]
    tops = [index for n, index in enumerate(indices) if near < gammas[index] == max(heights[n : n + 3])]
    return sorted(tops, key=gammas.__getitem__, reverse=True)


def _by_run(evidence: Evidence, trace: Trace) -> Finding:
    return find(evidence.case, evidence.subject, evidence.tolerance, math.nan, trace)


def _ranked(trace: Trace) -> tuple[int, ...]:
    """The run's wavenumbers, the most amplified first."""
    return tuple(trace.indices[place] for place in np.argsort(-trace.ceilings()))


def _steps(evidence: Evidence) -> int:
    return probe_steps(evidence.case, evidence.tolerance)


def _is_wrecked(evidence: Evidence, trace: Trace) -> bool:
    return trace.peak(evidence.limit) >= WRECK and _by_run(evidence, trace) in (
        Finding.TRANSIENT,
        Finding.UNSTABLE,
    )
