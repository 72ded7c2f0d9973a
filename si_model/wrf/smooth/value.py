"""The result of `smooth` as a value. Its words, its dataset and its JSON are all made from it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from si_model.core.case import Case
from si_model.support.arrays import Array
from si_model.wrf.check.steep_ground import SlopeTest
from si_model.wrf.run.files import Run
from si_model.wrf.run.survey import Survey

MOVED = 1.0  # m, past which a point counts as moved


@dataclass(frozen=True)
class Tested:
    """A domain, with `check`'s test of its slope."""

    case: Case
    survey: Survey
    longest: float | None  # s, to which an adaptive step grows
    slope: SlopeTest


@dataclass(frozen=True)
class Smoothed:
    """One domain. If it is left as it is, it has no sources, and its heights are None."""

    before: Tested
    after: Tested
    target: float | None = None  # None if it was not too steep itself
    sources: tuple[Path, ...] = ()  # the files to copy
    old_height: Array | None = None  # m, in those files
    height: Array | None = None  # m, to write into their copies

    @property
    def number(self) -> int:
        return self.before.case.origin.domain

    @cached_property
    def change(self) -> Array:
        """Of the files' ground, in m."""
        return np.zeros(1) if self.height is None else self.height - self.old_height

    @property
    def points_moved(self) -> int:
        return int((np.abs(self.change) > MOVED).sum())

    @property
    def largest_change(self) -> float:
        return float(np.abs(self.change).max())

    @property
    def rms_change(self) -> float:
        return float(np.sqrt(np.mean(self.change**2)))


@dataclass(frozen=True)
class Smoothing:
    run: Run
    folder: Path
    domains: list[Smoothed]

    @property
    def changed(self) -> list[Smoothed]:
        return [domain for domain in self.domains if domain.sources]

    def files_of(self, domain: Smoothed) -> list[Path]:
        return [self.folder / source.name for source in domain.sources]
