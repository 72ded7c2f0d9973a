"""How Γ is found over terrain, where the waves couple and the slice has one."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from si_model.analysis import matrix
from si_model.analysis.amplification import eigenvector
from si_model.analysis.flat_routes import FlatRoutes
from si_model.analysis.probe import CLEAR_GROWTH, LEAST_PROBE_STEPS, USUAL_DEPTH, Trace
from si_model.analysis.routes import Effort, Mode, Routes, Shape, per_step
from si_model.analysis.wave_search import Search
from si_model.core.case import Case
from si_model.core.column.adjustment import buoyant_rate
from si_model.core.column.layout import DIVERGENCE
from si_model.core.column.states import Column
from si_model.core.equations.coupled import Coupled
from si_model.core.model import fields
from si_model.support.arrays import Array
from si_model.support.threads import Work, eigvals

DENSE = 3000  # the most unknowns in a dense solve, which then takes about ten seconds
ALWAYS_DENSE = 1000  # up to which that is quicker than a Krylov method
KRYLOV_POINTS = 30_000  # the most levels × columns that NumPy can step often enough within a minute
KRYLOV_STEPS = 4000  # after which the Krylov method is given up
CLEAR = 1.001  # the least Γ of a mode that the Krylov method can tell from the neutral modes


def routes_for(case: Case, column: Column, work: Work) -> Routes:
    return TerrainRoutes(case, column, work) if column.terrain else FlatRoutes(case, column, work)


class TerrainRoutes(Routes):
    """The whole slice counts as one wave, whose index is 0. Runs decide where no matrix can."""

    usual_tolerance = 5e-4  # a run of 10 000 steps resolves it
    least_tolerance = 5e-5  # and this takes 100 000
    settled = CLEAR_GROWTH
    runs_decide = True
    effort = Effort(resolution=0.01, stride=5)

    def __init__(self, case: Case, column: Column, work: Work) -> None:
        super().__init__(case, column, work)
        assert column.terrain
        self.terrain = column.terrain
        self.time_levels = self.step.time_levels
        self.order = self.time_levels * (4 * column.size + 1) * (case.grid.nx + 1)
        self.probed = [0]

    @functools.cached_property
    def coupled(self) -> Coupled:
        return Coupled(self.case, self.terrain, self.system)

    def wavelength(self, index: int) -> None:
        return None

    def probe_steps(self, tolerance: float) -> int:
        return max(1000 * math.ceil(USUAL_DEPTH / tolerance / 1000), LEAST_PROBE_STEPS)

    def search(self, count: int, trace: Trace, grows: bool, deciding: float | None) -> Search:
        search = Search(self.gammas, candidates=[])
        run_decides = deciding is not None and (grows or trace.ceilings()[0] <= deciding)
        if not (run_decides and self.order > ALWAYS_DENSE) and self.leading(grows):
            search.solve([0])
        return search

    def suspects(self, trace: Trace | None, near: int | None) -> dict[int, float]:
        return {}

    def gammas(self, indices: Sequence[int]) -> list[float]:
        """The Γ that `leading` has found, for each index."""
        return [abs(self._found()[0])] * len(indices)

    def rates(self, indices: Sequence[int]) -> list[float]:
        """Convection in any column. Lbar's own growth over steep ground is an error of the grid."""
        return [max(*self.flat_rates(self.usual), buoyant_rate(self.column))] * len(indices)

    def spectrum(self, route: str, indices: Sequence[int]) -> Array:
        """The physical route gives Lbar's own growth here."""
        gamma = math.nan
        if route == "matrix" and indices:
            gamma = self.gammas([0])[0]
        elif route == "physical" and indices and self.order <= DENSE * self.time_levels:
            gamma = self.work.solved(("Lbar", self.case), self._own_growth, [0], self.column.size)[0]
        return np.full(self.size, gamma)

    def locate(self, index: int, trace: Trace, by_matrix: bool) -> Mode:
        """From the state in which a run ended."""
        assert trace.energy is not None
        along = trace.energy.sum(axis=0)
        heights = self.terrain.above[:, ::2].ravel()
        place = int((np.roll(along, 1) + 2 * along + np.roll(along, -1)).argmax())  # smoothed over the nodes
        order = np.argsort(heights)
        tenths = order[np.searchsorted(np.cumsum(trace.energy.ravel()[order]), [0.1, 0.5, 0.9])]
        return Mode(
            trace.energy,
            heights[tenths],
            x=place * self.case.grid.dx,
            slope=abs(self.terrain.slope[2 * place]),
        )

    def mode_state(self) -> Array:
        """The real and the imaginary part of the leading mode, (2, time levels, L + 1, FIELDS, waves)."""
        factor, vector = self._found()
        if vector is None:
            vector = eigenvector(self.coupled.dense(self.coupled.advance, self.time_levels), factor)
        waves = self.coupled.states(np.array([vector.real, vector.imag]) / np.linalg.norm(vector))
        state = np.moveaxis(self.system.laid_out(np.swapaxes(waves, -1, -2)), 2, -1)
        state[..., DIVERGENCE, :] *= 1j * np.r_[1, self.wavenumbers]
        return state

    def shape(self, index: int) -> Shape:
        """In the column in which the mode's wind is strongest."""
        real, imaginary = (fields.over_terrain(self.case, self.column, part[0]) for part in self.mode_state())
        mode = np.array(real) + 1j * np.array(imaginary)
        place = (self.column.mass @ np.abs(mode[:2]) ** 2).sum(axis=0).argmax()
        return Shape.of(self._found()[0], self.case.scheme.dt, mode[..., place])

    def _found(self) -> tuple[complex, Array | None]:
        return next(filter(None, self.work.results["slice", self.case].values()))

    def leading(self, grows: bool) -> tuple[complex, Array | None] | None:
        """The largest λ, with its vector if that came with it; None where no method serves."""
        methods: list[Callable[[TerrainRoutes], tuple[complex, Array | None] | None]] = []
        if grows and self.order > ALWAYS_DENSE and self.column.size * self.case.grid.nx <= KRYLOV_POINTS:
            methods.append(TerrainRoutes._by_krylov)
        if self.order <= DENSE:
            methods.append(TerrainRoutes._densely)
        for method in methods:
            (found,) = self.work.solved(
                ("slice", self.case), lambda solve: solve(self), [method], self.column.size
            )
            if found:
                return found
        return None

    def _densely(self) -> tuple[complex, None]:
        factors = eigvals(self.coupled.dense(self.coupled.advance, self.time_levels))
        return complex(factors[np.abs(factors).argmax()]), None

    def _by_krylov(self) -> tuple[complex, Array] | None:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

        def stepped(vector: Array) -> Array:
            states = self.coupled.states(vector.ravel())
            for _ in range(power):
                states = self.coupled.advance(states)
            self.work.check()
            return self.coupled.vectors(states)

        noise = np.random.default_rng(0).standard_normal(self.order)
        basis = 60  # vectors
        power = 4  # steps in each product, which spreads the eigenvalues apart
        operator = LinearOperator((self.order, self.order), stepped, dtype=float)
        try:
            values, vectors = eigs(
                operator, 6, ncv=basis, v0=noise, tol=1e-9, maxiter=KRYLOV_STEPS // (basis * power)
            )
        except ArpackError:
            return None
        gamma = np.abs(values).max() ** (1 / power)
        vector = vectors[:, np.abs(values).argmax()]
        parts = self.coupled.vectors(
            self.coupled.advance(self.coupled.states(np.array([vector.real, vector.imag])))
        )
        turn = np.angle(np.vdot(vector, parts[0] + 1j * parts[1]))  # in one step
        return (gamma * np.exp(1j * turn), vector) if gamma > CLEAR else None

    def _own_growth(self, _: int) -> float:
        operator = self.coupled.dense(self.coupled.actual)
        speeds = 2 * self.column.size * (self.case.grid.nx + 1)
        rate = matrix.own_rate(operator[:speeds, speeds:], operator[speeds:, :speeds])
        return per_step(rate, self.case.scheme.dt)
