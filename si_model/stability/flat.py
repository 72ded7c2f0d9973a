"""How Γ is found over flat ground, where each wavenumber has a matrix of its own."""

import functools
import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.case.options import PREDICT, TOLERANCE
from si_model.column.states import Column, build_column
from si_model.equations import System, build_system
from si_model.stability import amplification, analytic, matrix, matrix_power
from si_model.stability.probe import GREATEST_DEPTH, PROBE_STEPS, Trace, probe
from si_model.threads import Work

PROBED, PROBED_IN_WIND = 64, 256  # wavenumbers; in wind Γ has narrow peaks
ALL_WAVES = 1e7  # wavenumbers × levels³ up to which a search solves them all
SMALL = 330  # the order of a matrix up to which advice solves it at every value
LARGE = 600  # and from which a power of the step is tried first


class Goal(Enum):
    """What is wanted of a search. It changes the work, and not the finding."""

    FINDING = auto()  # stable or not
    LARGEST = auto()  # also the largest Γ
    SPECTRUM = auto()  # also Γ at each of the chosen wavenumbers


class Mode(NamedTuple):
    """Where a mode lives."""

    energy: Array  # each level's share, (L,); over terrain each point's, (L, nx)
    heights: Array  # m above the ground, under which 10%, 50% and 90% of that lie
    pressure: float = math.nan  # Pa at the middle one, over flat ground
    x: float = math.nan  # m, where it is strongest over terrain
    slope: float = math.nan  # of the ground there


def log_spaced(size: int, count: int) -> list[int]:
    """Up to `count` of `size` indices, from the shortest wave to the longest, about evenly in ln k."""
    count = min(count, size)
    numbers = np.maximum(np.rint(np.geomspace(size, 1, count)), np.arange(count, 0, -1))
    return [int(number) - 1 for number in numbers]


def per_step(rate: float, dt: float) -> float:
    """The Γ of growth at `rate` (1/s)."""
    return math.exp(min(rate * dt, 500))


class FlatGround:
    """The routes to Γ for one case. Waves are named by their index among its wavenumbers."""

    usual_tolerance, least_tolerance = TOLERANCE, 0.0
    settled = 300.0  # e-folds after which a probe has little more to show
    runs_decide = False  # whether a run can take the matrix's place

    def __init__(self, case: Case, column: Column, work: Work) -> None:
        self.case, self.column, self.work, self.wavenumbers = case, column, work, case.grid.wavenumbers
        self.size, self.order = len(self.wavenumbers), matrix.size_of(case, column.size)
        self.usual = log_spaced(self.size, PREDICT)
        self.probed = list(
            dict.fromkeys(self.usual + log_spaced(self.size, PROBED_IN_WIND if case.wind.blows else PROBED))
        )
        # For advice: the share of itself to which an end is found, and the values between two thorough
        # screens.
        self.resolution, self.stride = (
            (0.0, 1) if self.order <= SMALL else (0.003, min(5 + self.order // 300, 10))
        )

    @functools.cached_property
    def system(self) -> System:
        return build_system(self.case, self.column)

    def wavelength(self, index: int) -> float | None:
        return 2 * math.pi / self.wavenumbers[index]

    def probe_steps(self, tolerance: float) -> int:
        """How long a probe runs: until it resolves the tolerance, if that is within reach."""
        resolving = math.ceil(1.1 * GREATEST_DEPTH / tolerance)
        steps = max(resolving, PROBE_STEPS // 10) if resolving <= 3 * PROBE_STEPS else PROBE_STEPS
        return max(steps, min(self.case.run.steps, 10 * PROBE_STEPS))

    def probe(self, steps: int, enough: Callable[[Trace], bool], screening: bool = False) -> Trace:
        """A run from noise. A screen on many levels takes the first waves alone, with the same noise."""
        waves = self.probed[: PREDICT if screening and self.order > SMALL else None]
        return probe(self.case, self.column, waves, steps, enough, self.work)

    def factors(self, indices: Sequence[int]) -> list[complex]:
        """The matrix's largest λ."""
        return self.work.solved(("matrix", self.case), self._leading, indices, self.column.size)

    def gammas(self, indices: Sequence[int]) -> list[float]:
        """Γ by the quickest way. Gal-Chen's eigenvalues need the matrix's own correction."""
        if self.order <= max(LARGE, 4 * self.column.size) or self.case.grid.coordinate == "gal_chen":
            return list(map(abs, self.factors(indices)))
        if None in self.work.results.get(("power", self.case), {}).values():  # nor will it serve these
            return list(map(abs, self.factors(indices)))
        by_power = functools.partial(matrix_power.growth, self.case, self.column)
        found = self.work.solved(("power", self.case), by_power, indices, self.column.size)
        self.factors([index for index, gamma in zip(indices, found, strict=True) if not gamma])
        return [gamma or abs(self.factors([index])[0]) for index, gamma in zip(indices, found, strict=True)]

    def search(
        self,
        count: int,
        traces: Sequence[Trace],
        grows: bool,
        goal: Goal,
        limit: Callable[[int, float], float],
    ) -> dict[int, float]:
        """Γ at `count` wavenumbers or more, with the fastest among them, less those that the goal can spare.

        `grows` is whether the first of the runs has shown a mode. `limit` takes a wave and its Γ.
        """
        is_seen, ceilings = grows and len(traces[0].indices) == self.size, traces[0].ceilings()
        found: dict[int, float] = {}
        every = not is_seen and self.size * self.column.size**3 <= ALL_WAVES
        waves = [trace.fastest[0] for trace in traces] + log_spaced(self.size, self.size if every else count)
        while waves:
            batch = waves[: None if goal is Goal.SPECTRUM else self.work.threads or 2]
            gammas = list(map(abs, self.factors(batch))) if goal is Goal.SPECTRUM else self.gammas(batch)
            found |= zip(batch, gammas, strict=True)
            if goal is Goal.FINDING and any(found[n] > limit(n, found[n]) for n in batch):
                return found
            # A wave that the run keeps under this bar can change neither the finding nor the largest Γ.
            bar = limit(0, 1) if goal is Goal.FINDING or self.case.wind.blows else math.inf
            bar = bar if goal is Goal.FINDING else min(bar, max(found.values()))
            waves = [n for n in waves if n not in found and ceilings.get(n, math.inf) > bar]
            if not waves and not is_seen:
                waves = [
                    n for n in self._uphill(found) if goal is Goal.SPECTRUM or ceilings.get(n, math.inf) > bar
                ]
        fastest = fastest_of(found)
        return found if goal is Goal.FINDING else found | {fastest: abs(self.factors([fastest])[0])}

    def _uphill(self, found: dict[int, float]) -> set[int]:
        """The waves halfway from the fastest to its solved neighbours, unless it is neutral."""
        best = fastest_of(found)
        below = max((index for index in found if index < best), default=-1)
        above = min((index for index in found if index > best), default=self.size)
        return (
            {(below + best + 1) // 2, (best + above) // 2} - {best} if abs(found[best] - 1) > 1e-7 else set()
        )

    def suspects(self, trace: Trace | None, near: int | None) -> list[int]:
        """The waves that a screen solves: one that failed nearby, one that is rising, and some usual ones."""
        rising = [trace.fastest[0]] if trace and trace.is_rising(1) else []
        if self.order > SMALL:
            return [*([] if near is None else [near]), *rising] or [self.size - 1]
        return [
            near or 0,
            *rising,
            *log_spaced(self.size, min(max(round((250 / self.order) ** 3), 2), PREDICT)),
        ]

    def rates(self, indices: Sequence[int]) -> list[float]:
        """The atmosphere's own growth in 1/s, which no setting of the scheme changes."""
        case, warmest = self.case, float(self.column.temperature.max())
        air = Case(
            grid=case.grid, atmosphere=case.atmosphere, wind=case.wind,
            reference={"temperature": warmest}, equations={"system": case.equations.system},
        )  # fmt: skip
        system = functools.cache(lambda: build_system(air, build_column(air)))
        return self.work.solved(
            ("rate", air),
            lambda n: matrix.physical_rate(system(), self.wavenumbers[n]),
            indices,
            self.column.size,
        )

    def spectrum(self, route: str, indices: Sequence[int]) -> Array:
        """Γ on all the wavenumbers by one route, NaN but at `indices`."""
        case, column, values = self.case, self.column, np.full(self.size, np.nan)
        if route == "physical":
            values[list(indices)] = [per_step(rate, case.scheme.dt) for rate in self.rates(indices)]
        elif route == "matrix":
            values[list(indices)] = np.abs(self.factors(indices))
        elif indices and not analytic.obstacle(case, column):
            nus = analytic.vertical_wavenumbers(column)
            values[list(indices)] = self.work.solved(
                ("analytic", case),
                lambda n: analytic.growth(case, column, self.wavenumbers[n], nus),
                indices,
                column.size,
            )
        return values

    def eigenvector(self, index: int) -> Array:
        """The leading mode's (X⁰, X⁻), (2, n), weighted by energy."""
        step, factor = self.case.scheme.step, self.factors([index])[0]
        wave = self.system.wave(self.wavenumbers[index], step.span)
        solve = functools.partial(amplification.eigenvector, wave, step)
        return self.work.solved(("mode", self.case, index), solve, [factor], self.column.size)[0]

    def locate(self, index: int, trace: Trace, by_matrix: bool) -> Mode | None:
        if not by_matrix:
            return None
        energy = np.bincount(self.system.row, np.abs(self.eigenvector(index)[0]) ** 2)[: self.column.size]
        levels = np.searchsorted(np.cumsum(energy / energy.sum()), [0.9, 0.5, 0.1])
        return Mode(energy / energy.sum(), self.column.height[levels], float(self.column.pressure[levels[1]]))

    def _leading(self, index: int) -> complex:
        return matrix.leading(self.system, self.case.scheme.step, self.wavenumbers[index])


def fastest_of(gammas: dict[int, float]) -> int:
    """The index of the largest Γ. Round-off apart, a tie goes to the shorter wave."""
    return max(gammas, key=lambda index: (round(gammas[index], 7), index))
