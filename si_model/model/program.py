"""The model's own copy of the time step: a list of operations on slabs, which the compiled loop carries out.

`schemes.steps` has the formulas. Here they are rearranged to spare passes over the state, and the one-step
property test holds the two together.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from si_model.arrays import Array
from si_model.model.kernels.operations import (
    ACTUAL,
    DAMP,
    FACTORISE,
    FETCH,
    FIRST_FREE,
    INSTRUCTION,
    NOW,
    PREVIOUS,
    REFERENCE,
    SOLVE,
    SUM,
    TERM,
    TERMS_NOW,
    TERMS_PREVIOUS,
    ZERO,
)  # fmt: skip
from si_model.schemes.coefficients import Step

Sum = Mapping[int, float]  # the weight of each slab
SMALL_DIAGONAL = 0.01  # below which a stage's L* X is not taken from its solve, since that divides by it
CANCELLED = 1e-14  # a weight that is round-off


class Program:
    """A step's instructions, after those that set it up. Each step leaves X⁺ in `PREVIOUS`.

    With `fused`, a solve applies E by itself. Otherwise it applies only −L*, and Lbar is applied apart.
    """

    def __init__(self, step: Step, fused: bool, semi_lagrangian: bool) -> None:
        self.step, self.slabs = step, FIRST_FREE
        self.taus: list[float] = []  # of the solves; each has its own tables
        self.kept_slabs = 2  # that outlast a step
        self._setup: list[dict[str, float]] = []
        self._body: list[dict[str, float]] = []
        self._terms: list[tuple[int, float]] = []
        if step.tableau:
            self._runge_kutta()
        elif semi_lagrangian:
            self._semi_lagrangian()
        else:
            self._eulerian(fused)

    def _eulerian(self, fused: bool) -> None:
        """With Y = (τ+ X⁺ + τ− Xs)/s, every solve reads (I − τ+ L*) Y = Xs + τ+ E Xm.

        A further solve takes the last Y as its Xm, and X⁺ = Xs + (s/τ+)(Y − Xs).
        """
        step, tau = self.step, self.step.tau_plus
        mean = self._slab() if step.start[1] else PREVIOUS  # reuse a slab if it is free
        start = self._held(dict(zip((NOW, PREVIOUS), step.start, strict=True)), self._slab())
        middle = (
            tau * np.array(step.explicit) + step.departure
        ) / step.span  # Xd joins Xm, with nothing to fetch
        guess = self._held(dict(zip((NOW, PREVIOUS), middle.round(14), strict=True)), mean)
        known = start if fused else self._slab()
        for remaining in reversed(range(step.solves)):
            if not fused:
                self._sum({start: 1, self._apply(ACTUAL, guess, known): tau}, known)
            if remaining:
                guess = self._solve(tau, known, guess, mean)
            else:
                self._finish(known, guess, start, step.span / tau)

    def _semi_lagrangian(self) -> None:
        """E X⁰ is kept for the next step, where it is E X⁻, unless the filter changes X⁰."""
        step, tau = self.step, self.step.tau_plus
        implicit, tendency, fetched, known, new = (self._slab() for _ in range(5))
        terms = (TERMS_NOW, TERMS_PREVIOUS)

        def explicit_terms(source: int, result: int) -> None:
            self._apply(ACTUAL, source, result)
            self._sum({result: 1, self._apply(REFERENCE, source, implicit): -1}, result)

        def fetch(weights: tuple[float, float], arrival: int, weight: float, result: int) -> None:
            self._sum({implicit: step.tau_minus, **dict(zip(terms, weights, strict=True))}, tendency)
            self._add(
                operation=FETCH, result=result, start=start, source=tendency, guess=arrival, gain=weight
            )

        if step.explicit_levels == 2:
            explicit_terms(PREVIOUS, TERMS_PREVIOUS)
            if not step.asselin:
                self._setup, self._body, self.kept_slabs = self._body, [], 4
        explicit_terms(NOW, TERMS_NOW)
        start = self._held(dict(zip((NOW, PREVIOUS), step.start, strict=True)), self._slab())
        if start != NOW:
            self._apply(REFERENCE, start, implicit)
        fetch(step.departure, self._held(dict(zip(terms, step.explicit, strict=True)), new), tau, known)
        if step.solves > 1:
            fetch((step.tau_minus * step.start[0], step.tau_minus * step.start[1]), ZERO, 0, fetched)
        for _ in range(step.solves - 1):  # τ+ L* X⁺ is X⁺ less the right side of its solve
            self._apply(ACTUAL, self._solve(tau, known, ZERO, new), tendency)
            self._sum({fetched: 1, tendency: tau, new: -1, known: 1}, known)
        self._finish(known, ZERO, ZERO, 1)

    def _runge_kutta(self) -> None:
        """Each stage leaves two slabs: Lbar X, and X itself or L* X. Every right side is a sum of those."""
        assert self.step.tableau
        a, b, a_tilde, b_tilde = self.step.tableau
        explicit, implicit, dt = np.array([*a, b]), np.array([*a_tilde, b_tilde]), self.step.span
        on_reference, scratch = implicit - explicit, self._slab()
        sides = [defaultdict(float, {NOW: 1.0}) for _ in explicit]
        for i, diagonal in enumerate(np.diag(implicit)):
            stage = self._held(sides[i], scratch)
            if diagonal and i == len(a) - 1 and (a[i], a_tilde[i]) == (b, b_tilde):  # this stage is X⁺
                self._solve(dt * diagonal, stage, ZERO, PREVIOUS, damped=1)
                return
            if diagonal:
                stage = self._solve(dt * diagonal, stage, ZERO, self._slab())
            actual, reference = {}, {}
            if explicit[i + 1 :, i].any():
                actual = {self._apply(ACTUAL, stage, self._slab()): dt}
            if abs(diagonal) > SMALL_DIAGONAL:
                reference = {slab: -weight / diagonal for slab, weight in sides[i].items()} | {
                    stage: 1 / diagonal
                }
            elif on_reference[i + 1 :, i].any():
                reference = {self._apply(REFERENCE, stage, self._slab()): dt}
            for later in range(i + 1, len(sides)):
                for terms, share in ((actual, explicit[later, i]), (reference, on_reference[later, i])):
                    for slab, weight in terms.items():
                        sides[later][slab] += share * weight
        self._add(operation=DAMP, source=self._held(sides[-1], PREVIOUS), result=PREVIOUS)

    def _slab(self) -> int:
        self.slabs += 1
        return self.slabs - 1

    def _add(self, **fields: float) -> None:
        self._body.append(fields)

    def _sum(self, terms: Sum, result: int) -> int:
        first = len(self._terms)
        self._terms += [(slab, weight) for slab, weight in terms.items() if abs(weight) > CANCELLED]
        self._add(operation=SUM, result=result, first=first, last=len(self._terms))
        return result

    def _held(self, terms: Sum, spare: int) -> int:
        """A slab that holds the sum: one of its terms if that will do, else `spare`."""
        (slab, weight), *others = [(slab, weight) for slab, weight in terms.items() if weight] or [(ZERO, 1)]
        return slab if weight == 1 and not others else self._sum(terms, spare)

    def _apply(self, operation: int, source: int, result: int) -> int:
        self._add(operation=operation, source=source, result=result)
        return result

    def _solve(self, tau: float, known: int, guess: int, result: int, **finishing: float) -> int:
        if tau not in self.taus:
            self._setup.append({"operation": FACTORISE, "tables": len(self.taus), "factors": self._slab()})
            self.taus.append(tau)
        prepared = [each for each in self._setup if each["operation"] == FACTORISE][self.taus.index(tau)]
        plain = prepared | {"operation": SOLVE, "start": ZERO, "gain": 1, "williams": 1}
        self._add(**plain | finishing, source=known, guess=guess, result=result)
        return result

    def _finish(self, known: int, guess: int, start: int, gain: float) -> None:
        """The last solve, which damps and filters too."""
        step = self.step
        self._solve(
            step.tau_plus,
            known,
            guess,
            PREVIOUS,
            start=start,
            gain=gain,
            damped=1,
            asselin=step.asselin,
            williams=step.williams,
        )

    def arrays(self) -> tuple[Array, Array, int, int, int]:
        """As the loop takes it: instructions, terms of sums, and counts of set-up, kept slabs and solves.

        The first two have a row for the even steps, and one for the odd, when the pairs have changed places.
        """
        listed = [each | {"now": NOW} for each in self._setup + self._body]
        rows = [tuple(each.get(name, 0) for name in INSTRUCTION.names or ()) for each in listed]
        instructions, terms = np.array([rows] * 2, INSTRUCTION), np.array([self._terms] * 2, TERM)
        for slabs in (
            *(instructions[name][1] for name in ("result", "source", "start", "guess", "now")),
            terms["slab"][1],
        ):
            slabs[slabs < ZERO] ^= 1
        return instructions, terms, len(self._setup), self.kept_slabs, self.step.solves
