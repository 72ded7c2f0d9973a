"""What the verdict asks about a case's growth, whether the ground is flat or not."""

import cmath
import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from si_model.analysis import matrix
from si_model.analysis.probe import PROBE_SEED, Trace, probe
from si_model.analysis.wave_search import Search, log_spaced
from si_model.core.case import Case, step_of
from si_model.core.column.states import Column, build_column
from si_model.core.equations import System, build_system
from si_model.support.arrays import Array
from si_model.support.options import PREDICT
from si_model.support.threads import Work

SCREEN_STEPS = 1500  # of a screening run: enough to show a growth of 3e-3 a step


class Mode(NamedTuple):
    """Where a mode lives."""

    energy: Array  # the fraction at each level, (L,); over terrain, at each point, (L, nx)
    heights: Array  # m above the ground, under which 10%, 50% and 90% of the energy lie
    pressure: float = math.nan  # Pa at the middle height, over flat ground
    x: float = math.nan  # m, where the mode is strongest over terrain
    slope: float = math.nan  # of the ground there


class Shape(NamedTuple):
    """A mode's frequency in rad/s, and its complex u, w, temperature and pressure, (4, L)."""

    frequency: float
    fields: Array

    @classmethod
    def of(cls, factor: complex, dt: float, fields: Array) -> "Shape":
        """The fields are scaled so that the largest w is 1 m/s, or the largest u if the mode has no w."""
        speeds = fields[1] if np.abs(fields[1]).max() > 1e-9 * np.abs(fields[0]).max() else fields[0]
        return cls(abs(cmath.phase(factor)) / dt, fields / (speeds[np.abs(speeds).argmax()] or 1))


class Effort(NamedTuple):
    """How finely advice can afford to search, given what one verdict costs."""

    resolution: float  # the fraction of itself to which the end of a window is found; 0 is four digits
    stride: int  # one in so many of the scanned values gets a thorough screen


def per_step(rate: float, dt: float) -> float:
    """The Γ of growth at `rate`, in 1/s. It stops short of overflow."""
    return math.exp(min(rate * dt, 500))


class Routes(ABC):
    """The routes to Γ for one case. A wave is named by its index among the case's wavenumbers."""

    usual_tolerance: float
    least_tolerance: float
    settled: float  # the e-folds of growth after which a probe has nothing more to show
    runs_decide: bool  # whether a run can take the place of the matrix
    effort: Effort
    probed: list[int]  # the waves in a probe
    screen_steps = SCREEN_STEPS

    def __init__(self, case: Case, column: Column, work: Work) -> None:
        self.case = case
        self.column = column
        self.work = work
        self.step = step_of(case)
        self.wavenumbers = case.grid.wavenumbers
        self.size = len(self.wavenumbers)
        self.usual = log_spaced(self.size, PREDICT)

    @functools.cached_property
    def system(self) -> System:
        return build_system(self.case, self.column)

    def probe(self, steps: int, enough: Callable[[Trace], bool], seed: int = PROBE_SEED) -> Trace:
        """A run from noise, for `steps` or until it has shown `enough`."""
        return probe(self.case, self.column, self.probed, steps, enough, self.work, seed)

    def screening_probe(self, steps: int, enough: Callable[[Trace], bool]) -> Trace:
        """A probe that may leave some waves out. The others have the same noise as in the whole probe."""
        return self.probe(steps, enough)

    def flat_rates(self, indices: Sequence[int]) -> list[float]:
        """The atmosphere's own growth over flat ground, in 1/s. No setting of the scheme changes it."""
        case = self.case
        air = Case(
            grid=case.grid.model_copy(update={"map_factor": 1.0}),
            atmosphere=case.atmosphere,
            wind=case.wind,
            equations={"system": case.equations.system},
            scheme={"implicit": "none"},
        )
        system = functools.cache(lambda: build_system(air, build_column(air)))

        def rate(index: int) -> float:
            return matrix.physical_rate(system(), self.wavenumbers[index])

        return self.work.solved(("rate", air), rate, indices, self.column.size)

    @abstractmethod
    def rates(self, indices: Sequence[int]) -> list[float]:
        """The growth in 1/s that is physical, and that the scheme is therefore allowed."""

    @abstractmethod
    def wavelength(self, index: int) -> float | None:
        """In m; None if the waves couple."""

    @abstractmethod
    def probe_steps(self, tolerance: float) -> int:
        """The length of a verdict's probe."""

    @abstractmethod
    def search(self, count: int, trace: Trace, grows: bool, deciding: float | None) -> Search:
        """A search by the matrix that starts from `count` waves, and has solved the most likely one.

        `trace` is the probe, and `grows` is whether it has shown a mode. If only the finding is wanted,
        `deciding` is the Γ up to which any wave is stable.
        """

    @abstractmethod
    def suspects(self, trace: Trace | None, near: int | None) -> dict[int, float]:
        """The waves that a thorough screen solves, each with the largest Γ that `trace` leaves possible.

        `near` is a wave that was unstable at a nearby setting.
        """

    @abstractmethod
    def gammas(self, indices: Sequence[int]) -> list[float]:
        """Γ by the matrix."""

    @abstractmethod
    def spectrum(self, route: str, indices: Sequence[int]) -> Array:
        """Γ by the route matrix, analytic or physical, or the analytic mode's nu. NaN but at `indices`."""

    @abstractmethod
    def locate(self, index: int, trace: Trace, by_matrix: bool) -> Mode | None:
        """Where the leading mode of a wave lives, if that can be told."""

    @abstractmethod
    def shape(self, index: int) -> Shape:
        """The leading mode of a wave that the matrix has been solved for."""
