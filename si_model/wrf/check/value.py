"""The result of `check` as a value. Its words, its dataset and its JSON are all made from it."""

from dataclasses import dataclass

from si_model.wrf.check.crash import Diagnosis
from si_model.wrf.check.findings import Findings
from si_model.wrf.check.lines import Offer
from si_model.wrf.check.stops import Stop
from si_model.wrf.run.files import Run
from si_model.wrf.run.rsl_log import Log


@dataclass(frozen=True)
class Check:
    run: Run
    stops: list[Stop]
    domains: list[Findings]
    with_storms: list[bool]  # whether the flow of each domain is from a wrfout that the user named
    fixes: list[Offer]  # the cheapest first
    smoothing: Offer | None  # if no fix holds a slope
    log: Log | None
    diagnosis: Diagnosis | None  # of the log's message

    @property
    def outcome(self) -> str:
        """It comes from our tests alone, since a log may be older than the namelist."""
        if self.stops:
            return "stops"
        if any(domain.causes for domain in self.domains):
            return "blows_up"
        return "at_risk" if any(domain.at_risk for domain in self.domains) else "holds"
