"""The result of `check` as a value. Its words, its dataset and its JSON are all made from it."""

from collections.abc import Sequence
from dataclasses import dataclass

from si_model.wrf.check.crash import Diagnosis
from si_model.wrf.check.findings import Findings
from si_model.wrf.check.lines import Offer
from si_model.wrf.check.stops import Stop
from si_model.wrf.run.files import Run
from si_model.wrf.run.omissions import has_a_moving_nest
from si_model.wrf.run.rsl_log import Log


@dataclass(frozen=True)
class Check:
    run: Run
    stops: list[Stop]
    domains: Sequence[Findings] = ()  # none if a value that they need cannot be read
    with_storms: Sequence[bool] = ()  # whether the flow of each domain is from a wrfout that the user named
    fixes: Sequence[Offer] = ()  # the cheapest first
    smoothing: Offer | None = None  # if no fix holds a slope
    log: Log | None = None
    diagnosis: Diagnosis | None = None  # of the log's message

    @property
    def outcome(self) -> str:
        """It comes from our tests alone, since a log may be older than the namelist."""
        if self.stops:
            return "stops"
        if any(domain.causes for domain in self.domains):
            return "blows_up"
        if any(domain.at_risk for domain in self.domains):
            return "at_risk"
        return "untested" if self.without_ground or has_a_moving_nest(self.run.settings) else "holds"

    @property
    def without_ground(self) -> list[int]:
        """The domains whose ground was not tested."""
        return [domain.number for domain in self.domains if domain.slope.gamma is None]
