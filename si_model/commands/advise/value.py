"""Advice as a value. Its words, its dataset and its JSON are all made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import xarray as xr

from si_model.analysis.verdict.value import Verdict
from si_model.analysis.verdict.wording import blow_up_words, words
from si_model.commands.advise.cures import Cure
from si_model.commands.advise.limits import Limit
from si_model.commands.advise.search import Window
from si_model.core.case import Case, Sounding


@dataclass(frozen=True)
class Range:
    """What is known so far of one setting. The wind is scanned by its size, but `own` keeps its sign."""

    scanned: list[float]
    own: float | None
    blow_up: Limit | None = None
    growth: Limit | None = None
    windows: list[Window] | None = None
    earlier_blow_up: float | None = None  # the lowest value that blows up under the limit

    @property
    def reach(self) -> float | None:
        """The end of the window that starts where the scan does, if there is one."""
        return self.windows[0][1] if self.windows and self.windows[0][0] == self.scanned[0] else None


@dataclass(frozen=True)
class Advice:
    """The advice so far. What has not been found yet is None or empty."""

    case: Case  # in the first sounding
    counts_growth: bool  # or else only a blow-up counts
    soundings: int
    by_runs: Verdict  # on a blow-up, in the worst sounding
    has_verdict: bool = False  # whether the case as it stands has been judged, for what counts
    verdict: Verdict | None = None  # on any growth, in the worst sounding
    ranges: Mapping[str, Range] = field(default_factory=dict)  # by key, in the order of the answers
    figures: xr.Dataset = field(default_factory=xr.Dataset)  # the strongest updraught and the steepest slope
    cures: tuple[Cure, ...] = ()
    confirmation: Verdict | None = None  # on a run of the first cure

    def knowing(self, key: str, **found: Any) -> "Advice":
        """The advice with more that is known of one setting."""
        known = replace(self.ranges[key], **found) if key in self.ranges else Range(**found)
        return replace(self, ranges={**self.ranges, key: known})

    @property
    def blows_up(self) -> bool:
        return self.verdict.blows_up if self.verdict else not self.by_runs.stable

    @property
    def verdict_words(self) -> str:
        return words(self.verdict) if self.verdict else blow_up_words(self.by_runs)

    @property
    def worst_sounding(self) -> str:
        air = (self.verdict or self.by_runs).case.atmosphere.temperature
        if isinstance(air, Sounding):
            return air.source
        return air if isinstance(air, str) else f"{air:g} K"
