"""How Γ is found over flat ground, where each wavenumber has a matrix of its own."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from si_model.analysis import amplification, analytic, matrix
from si_model.analysis.probe import GREATEST_DEPTH, LEAST_PROBE_STEPS, PROBE_STEPS, Trace, probe
from si_model.analysis.routes import SCREEN_STEPS, Effort, Mode, Routes, Shape, per_step
from si_model.analysis.wave_search import Search, log_spaced
from si_model.core.case import SPLIT_EXPLICIT, Case
from si_model.core.column.layout import FIELDS
from si_model.core.column.states import Column
from si_model.core.model import fields
from si_model.support.arrays import Array
from si_model.support.options import TOLERANCE
from si_model.support.threads import Work

# The most waves in a probe. In calm air Γ is smooth in k, but in wind it has peaks a few per cent wide.
PROBED = 64
PROBED_IN_WIND = 256
# The wavenumbers × levels³ up to which solving every wave takes a second or two, so that none is guessed at.
ALL_WAVES = 1e7
# The order of a matrix up to which a solve takes about as long as a screening run.
SMALL = 330
# A split-explicit step holds at least this many sound steps, so its runs are shorter by that factor.
SOUND_STEPS = 4


class FlatRoutes(Routes):
    usual_tolerance = TOLERANCE
    least_tolerance = 0.0
    settled = 300.0  # transient growth in Gal-Chen passes 100 e-folds, and the verdict gives its size
    runs_decide = False

    def __init__(self, case: Case, column: Column, work: Work) -> None:
        super().__init__(case, column, work)
        most = PROBED_IN_WIND if case.wind.blows else PROBED
        self.probed = list(dict.fromkeys(self.usual + log_spaced(self.size, most)))
        self._is_small = matrix.size_of(case, column) <= SMALL
        self.effort = Effort(resolution=0.003, stride=8)
        if case.scheme.family == SPLIT_EXPLICIT:
            self.screen_steps = SCREEN_STEPS // SOUND_STEPS
        elif self._is_small:
            self.effort = Effort(resolution=0.0, stride=2)

    def wavelength(self, index: int) -> float:
        return 2 * math.pi / self.wavenumbers[index]

    def probe_steps(self, tolerance: float) -> int:
        """A probe that resolves the tolerance clears most waves, so it may run up to three times as long."""
        resolving = math.ceil(1.1 * GREATEST_DEPTH / tolerance)  # with a margin, so that neutral waves clear
        steps = resolving if resolving <= 3 * PROBE_STEPS else PROBE_STEPS
        if self.case.scheme.family == SPLIT_EXPLICIT:
            steps = min(steps, PROBE_STEPS // SOUND_STEPS)
        # It sees what the user's own run would see, within reason.
        return max(steps, LEAST_PROBE_STEPS, min(self.case.run.steps, 10 * PROBE_STEPS))

    def screening_probe(self, steps: int, enough: Callable[[Trace], bool]) -> Trace:
        """On many levels it takes the usual waves alone, unless growth comes in narrow bands of k."""
        if self._is_small or self.case.scheme.family == SPLIT_EXPLICIT:
            return self.probe(steps, enough)
        return probe(self.case, self.column, self.usual, steps, enough, self.work)

    def factors(self, indices: Sequence[int]) -> list[complex]:
        """The matrix's largest λ."""

        def leading(index: int) -> complex:
            return matrix.leading(self.system, self.step, self.wavenumbers[index])

        return self.work.solved(("matrix", self.case), leading, indices, self.column.size)

    def gammas(self, indices: Sequence[int]) -> list[float]:
        return [abs(factor) for factor in self.factors(indices)]

    def search(self, count: int, trace: Trace, grows: bool, deciding: float | None) -> Search:
        has_seen_the_fastest = grows and len(trace.indices) == self.size
        if not has_seen_the_fastest and self._cost_of_all_waves() <= ALL_WAVES:
            count = self.size
        search = Search(
            self.gammas,
            candidates=log_spaced(self.size, count),
            ceilings=trace.ceilings(),
            climb_among=0 if has_seen_the_fastest else self.size,
            at_once=self.work.threads or 2,
        )
        search.solve([trace.fastest[0]])
        return search

    def _cost_of_all_waves(self) -> float:
        """Wavenumbers × levels³. In calm air, where a search is enough, a second time level counts too."""
        levels: float = self.column.size
        if not self.case.wind.blows:
            levels = max(levels, matrix.size_of(self.case, self.column) / FIELDS)
        return self.size * levels**3

    def suspects(self, trace: Trace | None, near: int | None) -> dict[int, float]:
        """The wave that failed nearby, one that is rising in the run, and some of the usual ones."""
        waves = [] if near is None else [near]
        if trace and trace.is_rising(1):
            waves.append(trace.fastest[0])
        if self._is_small:
            # As many as take the time of one solve of order 250, but at least the two ends of the spectrum.
            affordable = round((250 / matrix.size_of(self.case, self.column)) ** 3)
            waves += log_spaced(self.size, min(max(affordable, 2), len(self.usual)))
        ceilings = trace.ceilings() if trace else {}
        return {index: ceilings.get(index, math.inf) for index in waves or [self.size - 1]}

    def rates(self, indices: Sequence[int]) -> list[float]:
        return self.flat_rates(indices)

    def spectrum(self, route: str, indices: Sequence[int]) -> Array:
        values = np.full(self.size, np.nan)
        if route == "physical":
            values[list(indices)] = [per_step(rate, self.case.scheme.dt) for rate in self.rates(indices)]
        elif route == "matrix":
            values[list(indices)] = self.gammas(indices)
        elif indices and not analytic.obstacle(self.case, self.column):
            gammas, nus = analytic.fastest_modes(self.case, self.column, np.take(self.wavenumbers, indices))
            values[list(indices)] = nus if route == "nu" else gammas
        return values

    def eigenvector(self, index: int) -> Array:
        """The leading mode, (time levels, n), weighted by energy."""

        def solve(factor: complex) -> Array:
            whole = amplification.amplification(self.system.equation(self.wavenumbers[index]), self.step)
            return amplification.eigenvector(whole, factor).reshape(self.step.time_levels, -1)

        return self.work.solved(("mode", self.case, index), solve, self.factors([index]), self.column.size)[0]

    def mode_state(self, index: int) -> Array:
        """That mode as the model holds it, (time levels, L + 1, FIELDS)."""
        return self.system.laid_out(self.eigenvector(index) / self.system.scale(self.wavenumbers[index]))

    def shape(self, index: int) -> Shape:
        k = np.array([self.wavenumbers[index]])
        waves = fields.of_waves(self.case, self.column, k, self.mode_state(index)[0, ..., None])
        return Shape.of(self.factors([index])[0], self.case.scheme.dt, np.array(waves)[..., 0])

    def locate(self, index: int, trace: Trace, by_matrix: bool) -> Mode | None:
        if not by_matrix:
            return None
        energy = np.bincount(self.system.row, np.abs(self.eigenvector(index)[0]) ** 2)[: self.column.size]
        fractions = energy / energy.sum()
        levels = np.searchsorted(np.cumsum(fractions), [0.9, 0.5, 0.1])
        return Mode(fractions, self.column.height[levels], float(self.column.pressure[levels[1]]))
