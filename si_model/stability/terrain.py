"""How Γ is found over terrain, where the waves couple and the slice has one."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.adjustment import buoyant_rate
from si_model.column.states import Column
from si_model.equations.coupled import Coupled
from si_model.stability import matrix
from si_model.stability.flat import FlatGround, Goal, Mode, per_step
from si_model.stability.probe import PROBE_STEPS, USUAL_DEPTH, Trace
from si_model.threads import Work, eigvals

DENSE, ALWAYS_DENSE = 3000, 1000  # unknowns up to which a dense solve is made, and is the first choice
KRYLOV_POINTS, KRYLOV_STEPS = 30_000, 4000  # the most levels × columns, and steps
CLEAR = 1.001  # the least Γ of a mode that a Krylov method tells from the neutral ones


def ground_for(case: Case, column: Column, work: Work) -> FlatGround:
    return (Terrain if column.ground else FlatGround)(case, column, work)


class Terrain(FlatGround):
    """The routes to Γ of a whole slice, whose index is 0. Runs decide where no matrix serves."""

    usual_tolerance, least_tolerance, settled, runs_decide = 5e-4, 5e-5, 40.0, True

    def __init__(self, case: Case, column: Column, work: Work) -> None:
        super().__init__(case, column, work)
        assert column.ground
        self.ground, self.time_levels = column.ground, 1 + case.scheme.step.uses_previous
        self.order = self.time_levels * (4 * column.size + 1) * (case.grid.nx + 1)
        self.probed, self.resolution, self.stride = [0], 0.01, 5

    @functools.cached_property
    def coupled(self) -> Coupled:
        return Coupled(self.case, self.ground, self.system)

    def wavelength(self, index: int) -> None:
        return None

    def probe_steps(self, tolerance: float) -> int:
        return max(1000 * math.ceil(USUAL_DEPTH / tolerance / 1000), PROBE_STEPS // 10)

    def search(
        self,
        count: int,
        traces: Sequence[Trace],
        grows: bool,
        goal: Goal,
        limit: Callable[[int, float], float],
    ) -> dict[int, float]:
        if (
            goal is Goal.FINDING
            and self.order > ALWAYS_DENSE
            and (grows or traces[0].ceilings()[0] <= limit(0, 1))
        ):
            return {}
        return {0: abs(found[0])} if (found := self.leading(grows)) else {}

    def suspects(self, trace: Trace | None, near: int | None) -> list[int]:
        return []

    def rates(self, indices: Sequence[int]) -> list[float]:
        """Convection in any column. Lbar's own growth over steep ground is the grid's error."""
        return [max(*super().rates(self.usual), buoyant_rate(self.column))] * len(indices)

    def spectrum(self, route: str, indices: Sequence[int]) -> Array:
        """The physical route gives Lbar's own growth here."""
        gamma = math.nan
        if route == "matrix" and indices:
            gamma = abs(next(filter(None, self.work.results["slice", self.case].values()))[0])
        elif route == "physical" and indices and self.order <= DENSE * self.time_levels:
            gamma = self.work.solved(("Lbar", self.case), self._own_growth, [0], self.column.size)[0]
        return np.full(self.size, gamma)

    def locate(self, index: int, trace: Trace, by_matrix: bool) -> Mode:
        """From the state in which a run ended."""
        assert trace.energy is not None
        along, heights = trace.energy.sum(axis=0), self.ground.above[:, ::2].ravel()
        place = int((np.roll(along, 1) + 2 * along + np.roll(along, -1)).argmax())  # the waves' nodes apart
        order = np.argsort(heights)
        tenths = order[np.searchsorted(np.cumsum(trace.energy.ravel()[order]), [0.1, 0.5, 0.9])]
        return Mode(
            trace.energy,
            heights[tenths],
            x=place * self.case.grid.dx,
            slope=abs(self.ground.slope[2 * place]),
        )

    def leading(self, grows: bool) -> tuple[complex, Array | None] | None:
        """The largest λ, with its vector if that came with it; None where no method serves."""
        by_krylov = (
            grows and self.order > ALWAYS_DENSE and self.column.size * self.case.grid.nx <= KRYLOV_POINTS
        )
        for method in [Terrain._by_krylov] * by_krylov + [Terrain._densely] * (self.order <= DENSE):
            if found := self.work.solved(
                ("slice", self.case), lambda solve: solve(self), [method], self.column.size
            )[0]:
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

        noise, basis, power = np.random.default_rng(0).standard_normal(self.order), 60, 4
        operator = LinearOperator((self.order, self.order), stepped, dtype=float)
        try:
            values, vectors = eigs(
                operator, 6, ncv=basis, v0=noise, tol=1e-9, maxiter=KRYLOV_STEPS // (basis * power)
            )
        except ArpackError:
            return None
        gamma = np.abs(values).max() ** (1 / power)
        return (gamma, vectors[:, np.abs(values).argmax()].real) if gamma > CLEAR else None

    def _own_growth(self, _: int) -> float:
        operator, speeds = (
            self.coupled.dense(self.coupled.actual),
            2 * self.column.size * (self.case.grid.nx + 1),
        )
        return per_step(
            matrix.own_rate(operator[:speeds, speeds:], operator[speeds:, :speeds]), self.case.scheme.dt
        )
