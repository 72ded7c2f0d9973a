"""The compiled loop's program, recorded from one call of the plain step.

A recorded state is an array of weights, (3, slabs). It stands for Σ a · slab + E Σ b · slab + L* Σ c · slab,
so adding and scaling states costs the loop nothing. An instruction is written only when a solve, or the end
of the step, needs a value. By linearity, one solve then takes all three sums at once:

    (I − τ L*)⁻¹ (a + E b + L* c) = (I − τ L*)⁻¹ (a + c/τ + τ E b/τ) − c/τ
"""

from dataclasses import dataclass, field, replace

import numpy as np

from si_model.core.model.kernels.operations import ACTUAL, DAMP, FETCH, REFERENCE, SOLVE, ZERO
from si_model.core.model.program import Program
from si_model.core.schemes.semi_implicit import SemiImplicitStep
from si_model.core.schemes.steps import Equation, Step
from si_model.support.arrays import Array

SLABS = 512  # more than the longest formula needs
CANCELLED = 1e-14  # a weight that is this fraction of the largest one is round-off
LARGEST_SHIFT = 100.0  # of a weight over τ. Past it, the identities that divide by τ would lose digits
_NONE = np.zeros(SLABS)


def _unit(slab: int) -> Array:
    return np.eye(1, SLABS, slab)[0]


def _terms(weights: Array) -> dict[int, float]:
    """The weights that are not round-off, by slab."""
    slabs = np.flatnonzero(np.abs(weights) > CANCELLED * np.abs(weights).max())
    return {int(slab): 1.0 if abs(weights[slab] - 1) < CANCELLED else weights[slab] for slab in slabs}


def _state(plain: Array = _NONE, explicit: Array = _NONE, implicit: Array = _NONE) -> Array:
    return np.array([plain, explicit, implicit])


@dataclass
class Recorder(Equation):
    """An equation that writes down what is asked of it."""

    program: Program
    span: float
    fused: bool  # whether a solve applies E by itself. Otherwise it applies −L*, and Lbar is applied apart
    has_implicit: bool
    fetches: bool
    damps: bool
    known: dict[int, dict[int, Array]] = field(default_factory=lambda: {ACTUAL: {}, REFERENCE: {}})
    sums: dict[bytes, int] = field(default_factory=dict)  # the slab of each sum that has been made

    def explicit_terms(self, x: Array) -> Array:
        return _state(explicit=self.evaluated(x))

    def implicit_terms(self, x: Array) -> Array:
        return _state(implicit=self.evaluated(x))

    def implicit_inverse(self, x: Array, tau: float) -> Array:
        if np.abs(x[1:]).max() > LARGEST_SHIFT * abs(tau):
            x = _state(self.evaluated(x))
        source = x[0]
        guess = x[1] / tau
        shift = x[2] / tau
        if not self.fused:
            recalled, shift = self._recalled(REFERENCE, shift - guess)
            source = source + tau * (self._applied(ACTUAL, guess) + recalled)
            # With no guess the solve gives L* Y as well, but a shift by two slabs would take a pass.
            guess = self._recalled(REFERENCE, guess)[1] if len(_terms(shift)) > 1 else _NONE
            shift = shift + guess
        source = source + shift
        # A single slab needs no sum, once its weight is taken out.
        scale = next((sum(terms.values()) for terms in map(_terms, (guess, source)) if len(terms) == 1), 1.0)
        right_side = self.held(source / scale)
        solved = self.program.solve(tau, right_side, self.held(guess / scale), self.program.slab())
        if not guess.any() and LARGEST_SHIFT * abs(tau) > abs(self.span):
            self.known[REFERENCE][solved] = (_unit(solved) - _unit(right_side)) / tau
        return _state(scale * _unit(solved) - shift)

    def upstream(self, x: Array) -> Array:
        if not self.fetches:
            return x
        start = self.held(self.evaluated(x))
        result = self.program.slab()
        self.program.add(operation=FETCH, result=result, start=start, source=ZERO, guess=ZERO)
        return _state(_unit(result))

    def damped(self, x: Array) -> Array:
        self.undamped = self.result = self.evaluated(x)
        self.before_damping = len(self.program.body)
        if self.damps:
            self.result = _unit(self.program.apply(DAMP, self.held(self.undamped), self.program.slab()))
        return _state(self.result)

    def evaluated(self, x: Array) -> Array:
        """A state as a plain sum of slabs."""
        return x[0] + self._applied(ACTUAL, x[1]) + self._applied(REFERENCE, x[2] - x[1])

    def held(self, weights: Array) -> int:
        """A slab that holds this sum."""
        if (key := weights.tobytes()) not in self.sums:
            self.sums[key] = self.program.held(_terms(weights))
        return self.sums[key]

    def _recalled(self, operation: int, weights: Array) -> tuple[Array, Array]:
        """The operator on those slabs for which it is known, and the weights of the other slabs."""
        if operation == REFERENCE and not self.has_implicit:
            return _NONE, _NONE
        known = self.known[operation]
        others = weights.copy()
        others[list(known)] = 0
        return sum((weights[slab] * result for slab, result in known.items()), _NONE), others

    def _applied(self, operation: int, weights: Array) -> Array:
        """Lbar or L* on a sum, with one instruction at the most."""
        recalled, others = self._recalled(operation, weights)
        terms = _terms(others)
        if len(terms) == 1:
            ((slab, weight),) = terms.items()
            self.known[operation][slab] = _unit(self.program.apply(operation, slab, self.program.slab()))
            return recalled + weight * self.known[operation][slab]
        if terms:
            return recalled + _unit(self.program.apply(operation, self.held(others), self.program.slab()))
        return recalled


def traced(step: Step, fused: bool, has_implicit: bool, fetches: bool, damps: bool) -> Program:
    """The program of a step. The arguments after it are those of `Recorder`."""
    program = Program(step)
    recorder = Recorder(program, step.span, fused, has_implicit, fetches, damps)
    filtering = {}
    if isinstance(step, SemiImplicitStep):  # its filter joins the last solve
        filtering = {"asselin": step.asselin, "williams": step.williams}
        step = replace(step, asselin=0.0)
    levels = [_state(_unit(level)) for level in range(step.time_levels)]
    new, *older = map(recorder.evaluated, step.advance(recorder, levels))
    changed = {slab: _terms(weights) for slab, weights in enumerate(older) if _terms(weights) != {slab: 1}}
    if not changed and np.array_equal(new, recorder.result):
        del program.body[recorder.before_damping :]
        _finish(program, _terms(recorder.undamped), damps, filtering)
        return program
    filtered = {slab: program.sum(terms, program.slab()) for slab, terms in changed.items()}
    program.sum(_terms(new), program.oldest)
    for slab, temporary in filtered.items():
        program.sum({temporary: 1}, slab)
    return program


def _finish(program: Program, terms: dict[int, float], damps: bool, filtering: dict[str, float]) -> None:
    """Damp a sum and store it as X⁺. The last solve does that as it goes, if the sum is short enough."""
    last = program.body[-1]
    others = {slab: weight for slab, weight in terms.items() if slab != last["result"]}
    if last["operation"] == SOLVE and len(others) <= 1:
        ((start, keep),) = others.items() or [(ZERO, 0.0)]
        gain = terms.get(int(last["result"]), 0.0)
        last.update(filtering, result=program.oldest, start=start, keep=keep, gain=gain, damped=1)
        return
    assert not filtering.get("asselin")
    program.sum(terms, program.oldest)
    if damps:
        program.apply(DAMP, program.oldest, program.oldest)
