"""What each test finds in one domain: on its slope, in calm air, in its wind, and in its updraughts."""

import math
from dataclasses import dataclass, replace

from si_model.analysis.oscillation import strongest_updraught
from si_model.commands.advise.limits import blow_up_limit
from si_model.commands.advise.scans import SPEED, STEP, Scan, scans_of, search_along
from si_model.commands.advise.trials import CALM, BlowUpTrials
from si_model.core.case import Case
from si_model.core.case.keys import has_assumed_wind
from si_model.core.column.advection import strongest_wind
from si_model.core.column.states import build_column
from si_model.files.formats.wrf_levels import BASE_PRESSURE, SCALE_HEIGHT, wrf_levels
from si_model.files.formats.wrf_namelist import WrfSettings
from si_model.support.threads import Work
from si_model.wrf.check.steep_ground import SlopeTest, slope_test
from si_model.wrf.run.survey import Survey

REACH = 2  # the multiple of the step up to which its limit is sought
# A large-eddy run is at risk on thinner layers over steeper ground. Both were chosen after seeing WRF's runs.
THIN_LAYER = 40.0  # m
EDDY_SLOPE = 0.5
THICK_LAYER = 50  # m: the dzbot that cured every such run


@dataclass(frozen=True)
class Findings:
    """A figure is None where the files do not tell it, or where no limit was found."""

    case: Case
    survey: Survey
    dx: float  # m, in the namelist
    longest: float | None  # s, to which an adaptive step grows
    thin_layer: float | None  # m: the depth of the lowest layer, if it puts a large-eddy run at risk
    trials: BlowUpTrials  # in the domain's own wind; in calm air if its wind is only assumed
    in_wind: BlowUpTrials  # in its wind, even if that is assumed
    causes: list[str]  # of slope, sound, wind and updraught, those that make it blow up, in that order
    slope: SlopeTest
    step_limit: float | None  # s, up to which nothing blows up in the air of `trials`
    wind_limit: float | None  # m/s, if the wind is assumed and the step does not hold in it
    courant: float | None
    courant_limit: float | None  # None with implicit vertical advection

    @property
    def number(self) -> int:
        return self.case.origin.domain

    @property
    def cause(self) -> str | None:
        return self.causes[0] if self.causes else None

    @property
    def at_risk(self) -> bool:
        return not self.causes and (self.slope.lacks_margin or self.fails_in_the_jet or bool(self.thin_layer))

    @property
    def fails_in_the_jet(self) -> bool:
        return self.wind_limit is not None

    @property
    def step_is_at_fault(self) -> bool:
        return self.fails_in_the_jet or bool({"wind", "sound"} & set(self.causes))

    @property
    def has_own_wind(self) -> bool:
        return self.survey.strongest_wind is not None


def examine(case: Case, survey: Survey, settings: WrfSettings, work: Work) -> Findings:
    domain = settings.domains()[case.origin.domain - 1]
    longest = settings.longest_step(domain)
    column = build_column(case)
    on_its_slope = slope_test(case, survey.slope, longest)
    updraught = None if settings.optional("zadvect_implicit") > 0 else strongest_updraught(case, column)
    courant = survey.crossing.rate * case.scheme.dt if survey.crossing else None

    flat = case.replace({"origin.effective_slope": None})  # since the slope has a test of its own here
    in_wind = BlowUpTrials.of([flat], None, work)
    trials = in_wind
    if has_assumed_wind(case):
        trials = replace(in_wind, cases=[flat.replace(CALM)])

    causes = []
    if on_its_slope.blows_up:
        causes.append("slope")
    steps = [dt for dt in (case.scheme.dt, longest) if dt]
    if not all(trials.verdict(flat.replace({STEP: dt, **CALM})).stable for dt in steps):
        causes.append("sound")
    elif not trials.verdict(trials.cases[0]).stable:
        causes.append("wind")
    if courant is not None and updraught and courant > updraught.courant:
        causes.append("updraught")

    scans = scans_of(case, [column])
    step_limit = None
    wind_limit = None
    if not has_assumed_wind(case) or "sound" in causes:
        step_limit = _limit(trials, STEP, scans[STEP], REACH * case.scheme.dt)
    elif in_wind.judged_failure({}):
        wind_limit = _limit(in_wind, SPEED, scans[SPEED], strongest_wind(column))
    return Findings(
        case=case,
        survey=survey,
        dx=settings.dx(domain),
        longest=longest,
        thin_layer=_thin_layer(settings, domain.number) if (survey.slope or 0) > EDDY_SLOPE else None,
        trials=trials,
        in_wind=in_wind,
        causes=causes,
        slope=on_its_slope,
        step_limit=step_limit,
        wind_limit=wind_limit,
        courant=courant,
        courant_limit=updraught.courant if updraught else None,
    )


def _thin_layer(settings: WrfSettings, number: int) -> float | None:
    if settings.optional("diff_opt", number) != 2 or settings.optional("km_opt", number) not in (2, 3):
        return None
    a, b, _ = wrf_levels(settings, number)
    depth = round(-SCALE_HEIGHT * math.log(a[-2] / BASE_PRESSURE + b[-2]), 6)
    return depth if depth < THIN_LAYER else None


def _limit(trials: BlowUpTrials, key: str, scan: Scan, highest: float) -> float | None:
    """The value up to which nothing blows up. It is None past `highest`, and 0 if every value blows up."""
    # The scan goes one value past `highest`, so that the search is the very one that `advise` makes.
    count = sum(value < highest for value in scan.values) + 1
    values = scan.values[:count]
    limit = blow_up_limit(trials, key, scan.own or 0, search_along(trials, key, values)).end
    if limit is None:
        return 0.0
    return limit if limit < min(highest, values[-1]) else None
