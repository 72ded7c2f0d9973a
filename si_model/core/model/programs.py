"""Which `Program` a case's step gets. Most are traced from the plain step, and two are written by hand.

The semi-Lagrangian one keeps E X⁰ for the next step, which a trace of one step cannot see. The split-explicit
one has a whole sound step as one instruction. The one-step property test holds both to the plain step.
"""

from collections.abc import Iterable

from si_model.core.case import Case
from si_model.core.column.states import Column
from si_model.core.model.kernels.operations import (
    ACTUAL,
    DAMP,
    FETCH,
    LIFTING,
    NOW,
    PREVIOUS,
    REFERENCE,
    SHIFT,
    SOUND,
    TERMS_NOW,
    TERMS_PREVIOUS,
    ZERO,
)
from si_model.core.model.program import Program, Sum
from si_model.core.model.tracing import traced
from si_model.core.schemes.semi_implicit import SemiImplicitStep
from si_model.core.schemes.split_explicit import SplitExplicitStep
from si_model.core.schemes.steps import Step
from si_model.core.schemes.trajectory import Trajectory

_STATES = (NOW, PREVIOUS)
_TERMS = (TERMS_NOW, TERMS_PREVIOUS)


def program_for(case: Case, column: Column, step: Step, fetches: bool) -> Program:
    """`fetches` is whether a wind carries the state along semi-Lagrangian trajectories."""
    program = Program(step)
    if isinstance(step, SplitExplicitStep):
        _split_explicit(program, step)
        return program
    if isinstance(step, SemiImplicitStep) and fetches:
        _semi_lagrangian(program, step)
        return program
    damps = bool(column.damping or column.terrain)  # over terrain the damping also clears unused lanes
    options = case.scheme.implicit != "none", fetches, damps
    # In calm air over flat ground, a solve can apply the explicit terms by itself.
    is_at_rest = column.wind is None and not column.terrain
    if is_at_rest and case.scheme.implicit == "all" and not column.carried.involves_temperature:
        program = traced(step, True, *options)
        if not program.applies_terms:
            return program
    return traced(step, False, *options)


def _on(slabs: Iterable[int], weights: Iterable[float], factor: float = 1.0) -> dict[int, float]:
    return {slab: factor * weight for slab, weight in zip(slabs, weights, strict=True)}


def _semi_lagrangian(program: Program, step: SemiImplicitStep) -> None:
    """E X⁰ is kept for the next step, where it is E X⁻, unless the filter changes X⁰."""
    tau = step.tau_plus
    implicit, tendency, fetched, known, new = (program.slab() for _ in range(5))

    def explicit_terms(source: int, result: int) -> None:
        program.apply(ACTUAL, source, result)
        program.sum({result: 1, program.apply(REFERENCE, source, implicit): -1}, result)

    def fetch(departure: Sum, arrival: Sum, correction: Trajectory | None, result: int) -> None:
        """result = Φ Xs + Φt (τ− L* Xs + departure) + τ+ arrival, with the trajectory's correction."""
        if correction:
            departure = {**departure, **_on(lifting, correction.departure)}
            arrival = {**arrival, **_on(lifting, correction.arrival, 1 / tau)}
        at_arrival = program.held(arrival)
        program.sum({implicit: step.tau_minus, **departure}, tendency)
        program.add(operation=FETCH, result=result, start=start, source=tendency, guess=at_arrival, gain=tau)

    if step.explicit_levels == 2:
        explicit_terms(PREVIOUS, TERMS_PREVIOUS)
        if not step.asselin:
            program.once_only()
    explicit_terms(NOW, TERMS_NOW)
    lifting = [ZERO, ZERO]
    if step.first_correction or step.later_correction:
        lifting[: step.time_levels] = [
            program.apply(LIFTING, state, program.slab()) for state in _STATES[: step.time_levels]
        ]
    start = program.held(_on(_STATES, step.start))
    if start != NOW:
        program.apply(REFERENCE, start, implicit)

    fetch(_on(_TERMS, step.departure), _on(_TERMS, step.explicit), step.first_correction, known)
    if step.solves > 1:
        fetch(_on(_TERMS, step.start, step.tau_minus), {}, step.later_correction, fetched)
    for _ in range(step.solves - 1):  # τ+ L* X⁺ is X⁺ less the right side of its solve
        program.apply(ACTUAL, program.solve(tau, known, ZERO, new), tendency)
        right_side = {fetched: 1, tendency: tau, new: -1, known: 1}
        if step.later_correction:
            right_side[program.apply(LIFTING, new, lifting[0])] = -tau
        program.sum(right_side, known)
    program.solve(tau, known, ZERO, PREVIOUS, damped=1, asselin=step.asselin, williams=step.williams)


def _split_explicit(program: Program, step: SplitExplicitStep) -> None:
    """X⁰ holds the mass flux during the step. So does each stage, until its slow terms have been found."""
    stage, slow, at_rest, memory = (program.slab() for _ in range(4))

    def shift(slab: int, sign: int) -> None:
        program.add(operation=SHIFT, result=slab, gain=sign)

    program.apply(ACTUAL, NOW, slow)
    shift(NOW, 1)
    program.apply(REFERENCE, NOW, at_rest)
    for number, (count, tau) in enumerate(step.stages):
        if number:
            program.apply(REFERENCE, stage, at_rest)
            shift(stage, -1)
            program.apply(ACTUAL, stage, slow)
        shift(slow, 1)
        program.sum({slow: 1, at_rest: -1}, slow)
        for n in range(count):
            program.add(
                operation=SOUND,
                source=stage if n else NOW,
                result=stage,
                guess=slow,
                start=memory,
                opens_stage=n == 0,
                opens_step=n == number == 0,
                **program.factorised(tau),
            )
    shift(stage, -1)
    program.apply(DAMP, stage, PREVIOUS)
