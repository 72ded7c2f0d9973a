"""The model's own copy of each family's time step, as a `Program` for the compiled loop.

`schemes` has the formulas. Here they are rearranged to save passes over the state, and the one-step property
test holds the two together.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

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
from si_model.core.schemes.runge_kutta import RungeKuttaStep
from si_model.core.schemes.semi_implicit import SemiImplicitStep
from si_model.core.schemes.split_explicit import SplitExplicitStep
from si_model.core.schemes.steps import Step
from si_model.core.schemes.trajectory import Trajectory

SMALL_DIAGONAL = 0.01  # below which a stage's L* X is not taken from its solve, since that divides by it
_STATES = (NOW, PREVIOUS)
_TERMS = (TERMS_NOW, TERMS_PREVIOUS)


def program_for(step: Step, fused: bool, semi_lagrangian: bool) -> Program:
    """With `fused`, a solve applies E by itself. Otherwise it applies only −L*, and Lbar is applied apart."""
    program = Program(step.passes)
    if isinstance(step, RungeKuttaStep):
        _runge_kutta(program, step)
    elif isinstance(step, SplitExplicitStep):
        _split_explicit(program, step)
    else:
        assert isinstance(step, SemiImplicitStep)
        if semi_lagrangian:
            _semi_lagrangian(program, step)
        else:
            _eulerian(program, step, fused)
    return program


def _on(slabs: Iterable[int], weights: Iterable[float], factor: float = 1.0) -> dict[int, float]:
    return {slab: factor * weight for slab, weight in zip(slabs, weights, strict=True)}


def _eulerian(program: Program, step: SemiImplicitStep, fused: bool) -> None:
    """With Y = (τ+ X⁺ + τ− Xs)/s, every solve reads (I − τ+ L*) Y = Xs + τ+ E Xm.

    A further solve takes the last Y as its Xm, and X⁺ = Xs + (s/τ+)(Y − Xs).
    """
    tau = step.tau_plus
    mean = program.slab() if step.start[1] else PREVIOUS  # reuse a slab if it is free
    start = program.held(_on(_STATES, step.start), program.slab())
    middle = (tau * np.array(step.explicit) + step.departure) / step.span  # Xd joins Xm
    guess = program.held(_on(_STATES, middle.round(14)), mean)
    known = start if fused else program.slab()
    for remaining in reversed(range(step.solves)):
        if not fused:
            program.sum({start: 1, program.apply(ACTUAL, guess, known): tau}, known)
        if remaining:
            guess = program.solve(tau, known, guess, mean)
        else:
            _last_solve(program, step, known, guess, start, step.span / tau)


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
        at_arrival = program.held(arrival, new)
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
    start = program.held(_on(_STATES, step.start), program.slab())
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
    _last_solve(program, step, known, ZERO, ZERO, 1)


def _last_solve(
    program: Program, step: SemiImplicitStep, known: int, guess: int, start: int, gain: float
) -> None:
    """The solve that gives X⁺, and damps and filters it."""
    filtering = {"asselin": step.asselin, "williams": step.williams}
    program.solve(step.tau_plus, known, guess, PREVIOUS, start=start, gain=gain, damped=1, **filtering)


def _runge_kutta(program: Program, step: RungeKuttaStep) -> None:
    """Each stage leaves two slabs: Lbar X, and X itself or L* X. Every right side is a sum of those."""
    a, b, a_tilde, b_tilde = step.tableau
    dt = step.span
    explicit = np.array([*a, b])
    implicit = np.array([*a_tilde, b_tilde])
    on_reference = implicit - explicit
    scratch = program.slab()
    sides = [defaultdict(float, {NOW: 1.0}) for _ in explicit]
    for i, diagonal in enumerate(np.diag(implicit)):
        stage = program.held(sides[i], scratch)
        if diagonal and i == len(a) - 1 and (a[i], a_tilde[i]) == (b, b_tilde):  # this stage is X⁺
            program.solve(dt * diagonal, stage, ZERO, PREVIOUS, damped=1)
            return
        if diagonal:
            stage = program.solve(dt * diagonal, stage, ZERO, program.slab())
        actual = {}
        if explicit[i + 1 :, i].any():
            actual = {program.apply(ACTUAL, stage, program.slab()): dt}
        reference = {}
        if abs(diagonal) > SMALL_DIAGONAL:
            reference = _on(sides[i], sides[i].values(), -1 / diagonal) | {stage: 1 / diagonal}
        elif on_reference[i + 1 :, i].any():
            reference = {program.apply(REFERENCE, stage, program.slab()): dt}
        for later in range(i + 1, len(sides)):
            for terms, factor in ((actual, explicit[later, i]), (reference, on_reference[later, i])):
                for slab, weight in terms.items():
                    sides[later][slab] += factor * weight
    program.apply(DAMP, program.held(sides[-1], PREVIOUS), PREVIOUS)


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
