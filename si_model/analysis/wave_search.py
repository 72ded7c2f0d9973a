"""The search among a slice's waves: first for one that is unstable, and then for the fastest."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

Limit = Callable[[int, float], float]  # the Γ that a wave is allowed, from its index and its Γ

ROUND_OFF_DIGITS = 7  # the Γ of a neutral wave is 1 to this many decimals


def log_spaced(size: int, count: int) -> list[int]:
    """Up to `count` of `size` indices, from the shortest wave to the longest, about evenly in ln k."""
    count = min(count, size)
    numbers = np.maximum(np.rint(np.geomspace(size, 1, count)), np.arange(count, 0, -1))
    return [int(number) - 1 for number in numbers]


def fastest_of(gammas: Mapping[int, float]) -> int:
    """The index of the largest Γ. If two differ only by round-off, the shorter wave is taken."""
    return max(gammas, key=lambda index: (round(gammas[index], ROUND_OFF_DIGITS), index))


def failing(gammas: Mapping[int, float], limit: Limit) -> dict[int, float]:
    """The waves that grow faster than they are allowed to."""
    return {index: gamma for index, gamma in gammas.items() if gamma > limit(index, gamma)}


@dataclass
class Search:
    """The waves solved so far, and the waves that are still worth solving. An index names a wave."""

    gammas: Callable[[Sequence[int]], list[float]]  # solves some waves
    candidates: Sequence[int]  # the most likely first
    ceilings: Mapping[int, float] = field(default_factory=dict)  # the largest Γ that a run leaves possible
    climb_among: int = 0  # the number of waves, if the search should go on uphill from the candidates
    at_once: int = 1  # the number of waves that are solved together
    found: dict[int, float] = field(default_factory=dict)

    def solve(self, waves: Sequence[int]) -> None:
        self.found.update(zip(waves, self.gammas(waves), strict=True))

    def find_a_failure(self, limit: Limit) -> None:
        """Solve waves until one is past its limit, or none is left that could be."""
        while not failing(self.found, limit) and (waves := self._possibly_above(limit(0, 1))):
            self.solve(waves)

    def find_the_fastest(self, limit: Limit) -> None:
        """Solve every wave that could be the fastest, or the fastest of those that are past their limit."""
        while self.found:
            waves = self._possibly_above(max((failing(self.found, limit) or self.found).values()))
            if not waves:
                return
            self.solve(waves)

    def _possibly_above(self, gamma: float) -> list[int]:
        def are_open(waves: Sequence[int]) -> list[int]:
            unsolved = [index for index in dict.fromkeys(waves) if index not in self.found]
            return [index for index in unsolved if self.ceilings.get(index, math.inf) > gamma]

        return (are_open(self.candidates) or are_open(self._uphill()))[: self.at_once]

    def _uphill(self) -> list[int]:
        """The waves halfway from the fastest to its solved neighbours. A neutral wave has no hill."""
        if not self.climb_among or not self.found:
            return []
        best = fastest_of(self.found)
        if abs(self.found[best] - 1) <= 10**-ROUND_OFF_DIGITS:
            return []
        below = max((index for index in self.found if index < best), default=-1)
        above = min((index for index in self.found if index > best), default=self.climb_among)
        return [(below + best + 1) // 2, (best + above) // 2]
