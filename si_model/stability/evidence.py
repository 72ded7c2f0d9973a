"""Gathering what the verdict needs from the matrix and from runs, for `run`, `analyse` and `sweep`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from si_model.case import Case
from si_model.column.states import build_column
from si_model.stability.coupled import predictor_for
from si_model.stability.prediction import Predictor, spread
from si_model.stability.probe import Trace, probe
from si_model.stability.verdict import Finding, Subject, find, probe_steps, subjects, tolerance_of

PROBED = 64  # wavenumbers, at most
SETTLED, SETTLED_OVER_TERRAIN = 300.0, 40.0  # e-folds after which a probe has little more to show


@dataclass
class Evidence:
    """What is known of the scheme in one atmosphere."""

    subject: Subject
    predictor: Predictor
    tolerance: float
    trace: Trace | None
    indices: list[int]  # the wavenumbers that were predicted

    @property
    def case(self) -> Case:
        return self.predictor.case

    @property
    def limit(self) -> float:
        return self.subject.limit(self.case.scheme.dt, self.tolerance)

    @property
    def predicted(self) -> float:
        """The matrix's largest Γ, or NaN."""
        return max(self.predictor.gammas(self.indices), default=math.nan)

    @property
    def finding(self) -> Finding:
        return find(self.case, self.subject, self.tolerance, self.predicted, self.trace)

    @property
    def fastest(self) -> tuple[int, float]:
        """The fastest wave's index and Γ: the matrix's if there is one, else the run's."""
        if not math.isnan(self.predicted):
            return self.predictor.fastest(), self.predicted
        if self.trace is None:
            return 0, math.nan
        place = int(self.trace.gammas.argmax())
        return self.trace.indices[place], float(self.trace.gammas[place])


def gather(
    predictor: Predictor, count: int, tolerance: float, run: Trace | None = None, every: bool = True
) -> list[Evidence]:
    """The evidence in each atmosphere that counts, the case's own first.

    `count` wavenumbers are predicted. With none, no probe is longer than the `run` of the case's own. Without
    `every`, a wavenumber is left unsolved if a probe shows that it is not the fastest.
    """
    case = predictor.case
    tolerance, gathered = tolerance_of(case, tolerance), []
    steps = probe_steps(case, tolerance) if count or run is None else run.steps
    for subject in subjects(predictor, 8 if count else 0):
        if subject.changes:
            changed, tick = case.replace(subject.changes), predictor.tick
            predictor = predictor_for(changed, build_column(changed), predictor.threads, predictor.check)
            predictor.tick, run = tick, None
        evidence = Evidence(subject, predictor, tolerance, run, [])
        # A longer probe follows a short run, unless that has already shown a mode to grow.
        short = run is None or run.steps < steps
        if short and steps and evidence.finding != Finding.UNSTABLE:
            evidence.trace, short = probed(evidence, steps), False
        if count:
            evidence.indices = _predicted(evidence, count, run, every and not subject.changes)
        if short and steps and evidence.finding != Finding.UNSTABLE:
            evidence.trace = probed(evidence, steps)
        if run and evidence.finding == Finding.STABLE:
            own = replace(evidence, trace=run)  # a verdict never contradicts the run beside it
            evidence = own if own.finding in (Finding.TRANSIENT, Finding.UNSTABLE) else evidence
        gathered.append(evidence)
    return gathered


def probed(evidence: Evidence, steps: int) -> Trace:
    predictor = evidence.predictor
    until = SETTLED_OVER_TERRAIN if predictor.column.ground else SETTLED
    indices = spread(len(predictor.wavenumbers), PROBED)
    return probe(
        predictor.case, predictor.column, indices, steps, lambda trace: trace.peak(evidence.limit) >= until,
        predictor.threads, predictor.check,
    )  # fmt: skip


def _predicted(evidence: Evidence, count: int, run: Trace | None, every: bool) -> list[int]:
    predictor, trace = evidence.predictor, evidence.trace
    assert trace is not None
    size, clear = len(predictor.wavenumbers), evidence.finding == Finding.UNSTABLE
    if predictor.column.ground:
        return predictor.choose(count, size - 1 if clear else None)
    if not every and len(trace.indices) == size and (count >= size or clear):
        ceilings = trace.ceilings()
        for place in np.argsort(-trace.gammas):
            if ceilings[place] > max(map(abs, predictor.solved.values()), default=0):
                predictor.gammas([trace.indices[place]])
        return sorted(predictor.solved)
    seen = evidence.fastest[0] if run is not None or (clear and len(trace.indices) == size) else None
    if run is not None and len(trace.indices) < size and not clear:
        seen = int(run.gammas.argmax())
    return predictor.choose(count, seen)


def deciding(gathered: list[Evidence]) -> Evidence:
    """The evidence with the worst finding. A tie goes to the atmosphere without convection."""
    return max(reversed(gathered), key=lambda evidence: evidence.finding.value)
