"""A list of operations on slabs, which the compiled loop carries out in each step."""

from collections.abc import Mapping

import numpy as np

from si_model.core.model.kernels.operations import (
    ACTUAL,
    FACTORISE,
    FIRST_FREE,
    INSTRUCTION,
    NOW,
    REFERENCE,
    SOLVE,
    SUM,
    TERM,
    ZERO,
)
from si_model.core.schemes.steps import Step
from si_model.support.arrays import Array

Sum = Mapping[int, float]  # the weight of each slab


class Program:
    """A step's instructions, after those that set it up. Each step leaves X⁺ in the `oldest` slab."""

    def __init__(self, step: Step) -> None:
        self.passes = step.passes
        self.levels = max(step.time_levels, 2)  # the first slabs, which hold X⁰, X⁻ and so on
        self.oldest = self.levels - 1
        self.slabs = FIRST_FREE
        self.taus: list[float] = []  # of the solves; each has its own tables
        self.kept_slabs = self.levels  # that outlast a step
        self._setup: list[dict[str, float]] = []
        self.body: list[dict[str, float]] = []
        self._terms: list[tuple[int, float]] = []
        self._factors: list[int] = []

    def slab(self) -> int:
        """A new slab."""
        self.slabs += 1
        return self.slabs - 1

    def add(self, **fields: float) -> None:
        self.body.append(fields)

    def once_only(self) -> None:
        """Make the instructions so far a part of the set-up, and keep the slabs of terms between steps."""
        self._setup += self.body
        self.body = []
        self.kept_slabs = 4

    def sum(self, terms: Sum, result: int) -> int:
        first = len(self._terms)
        self._terms += [(slab, weight) for slab, weight in terms.items() if weight]
        self.add(operation=SUM, result=result, first=first, last=len(self._terms))
        return result

    def held(self, terms: Sum) -> int:
        """A slab that holds the sum: one of its terms if that will do, and otherwise a new one."""
        (slab, weight), *others = [(slab, weight) for slab, weight in terms.items() if weight] or [(ZERO, 1)]
        return slab if weight == 1 and not others else self.sum(terms, self.slab())

    def apply(self, operation: int, source: int, result: int) -> int:
        self.add(operation=operation, source=source, result=result)
        return result

    def factorised(self, tau: float) -> dict[str, float]:
        """The fields of an instruction that uses the tables and the factors of τ."""
        if tau not in self.taus:
            self._factors.append(self.slab())
            self._setup.append(
                {"operation": FACTORISE, "tables": len(self.taus), "factors": self._factors[-1]}
            )
            self.taus.append(tau)
        number = self.taus.index(tau)
        return {"tables": number, "factors": self._factors[number]}

    def solve(self, tau: float, known: int, guess: int, result: int, **finishing: float) -> int:
        plain = self.factorised(tau) | {"operation": SOLVE, "start": ZERO, "gain": 1, "williams": 1}
        self.add(**plain | finishing, source=known, guess=guess, result=result)
        return result

    @property
    def applies_terms(self) -> bool:
        """Whether Lbar or L* is ever applied outside a solve."""
        return any(each["operation"] in (ACTUAL, REFERENCE) for each in self.body)

    def arrays(self) -> tuple[Array, Array, int, int, int]:
        """As the loop takes it: instructions, terms of sums, and counts of set-up, kept slabs and passes.

        No time level is ever copied. The slabs change roles instead, so the first two arrays have a row for
        each turn, in which every time level has moved back by one more slab.
        """
        listed = [each | {"now": NOW} for each in self._setup + self.body]
        rows = [tuple(each.get(name, 0) for name in INSTRUCTION.names or ()) for each in listed]
        instructions = np.array([rows] * self.levels, INSTRUCTION)
        terms = np.array([self._terms] * self.levels, TERM)
        for turn in range(self.levels):
            moved = np.arange(self.slabs)
            moved[: self.kept_slabs] = np.roll(
                moved[: self.kept_slabs].reshape(-1, self.levels), turn, 1
            ).flat
            for name in ("result", "source", "start", "guess", "now"):
                instructions[name][turn] = moved[instructions[name][turn]]
            terms["slab"][turn] = moved[terms["slab"][turn]]
        return instructions, terms, len(self._setup), self.kept_slabs, self.passes
