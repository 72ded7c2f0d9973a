"""A list of operations on slabs, which the compiled loop carries out in each step. `programs` writes them."""

from collections.abc import Mapping

import numpy as np

from si_model.core.model.kernels.operations import (
    FACTORISE,
    FIRST_FREE,
    INSTRUCTION,
    NOW,
    SOLVE,
    SUM,
    TERM,
    ZERO,
)
from si_model.support.arrays import Array

Sum = Mapping[int, float]  # the weight of each slab
CANCELLED = 1e-14  # a weight that is round-off


class Program:
    """A step's instructions, after those that set it up. Each step leaves X⁺ in `PREVIOUS`."""

    def __init__(self, passes: int) -> None:
        self.passes = passes
        self.slabs = FIRST_FREE
        self.taus: list[float] = []  # of the solves; each has its own tables
        self.kept_slabs = 2  # that outlast a step
        self._setup: list[dict[str, float]] = []
        self._body: list[dict[str, float]] = []
        self._terms: list[tuple[int, float]] = []
        self._factors: list[int] = []

    def slab(self) -> int:
        """A new slab."""
        self.slabs += 1
        return self.slabs - 1

    def add(self, **fields: float) -> None:
        self._body.append(fields)

    def once_only(self) -> None:
        """Make the instructions so far a part of the set-up, and keep the slabs of terms between steps."""
        self._setup += self._body
        self._body = []
        self.kept_slabs = 4

    def sum(self, terms: Sum, result: int) -> int:
        first = len(self._terms)
        self._terms += [(slab, weight) for slab, weight in terms.items() if abs(weight) > CANCELLED]
        self.add(operation=SUM, result=result, first=first, last=len(self._terms))
        return result

    def held(self, terms: Sum, spare: int) -> int:
        """A slab that holds the sum: one of its terms if that will do, and otherwise `spare`."""
        (slab, weight), *others = [(slab, weight) for slab, weight in terms.items() if weight] or [(ZERO, 1)]
        return slab if weight == 1 and not others else self.sum(terms, spare)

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

    def arrays(self) -> tuple[Array, Array, int, int, int]:
        """As the loop takes it: instructions, terms of sums, and counts of set-up, kept slabs and passes.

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
        return instructions, terms, len(self._setup), self.kept_slabs, self.passes
