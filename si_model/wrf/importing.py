"""The text of the case that one domain of a WRF run describes."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from si_model.core.case.keys import has_assumed_wind
from si_model.core.column.profiles import ASSUMED_JET
from si_model.files.casefile import commented
from si_model.files.formats.wrf_namelist import DEFAULTS, Domain, Placeholder, WrfSettings, chosen_domain
from si_model.files.preparing import prepare
from si_model.files.tables.text import naming
from si_model.support.errors import InputError, warn
from si_model.wrf.check.stops import Setup, find_stops
from si_model.wrf.check.typing_errors import typing_errors
from si_model.wrf.dialect import DIALECT
from si_model.wrf.run import keys, omissions
from si_model.wrf.run.domain import domain_case, surveyed
from si_model.wrf.run.files import Run
from si_model.wrf.run.ground import Grounds

log = logging.getLogger(__name__)

_ASSUMED_WIND = (
    f"The wind is assumed, since the files hold none: it is a jet that has {ASSUMED_JET:g} m/s at 250 hPa. "
    "To use a sounding, set both atmosphere.temperature and wind.profile to its file."
)
_NAMES = {"scheme.stages": "rk_ord", "scheme.sound_steps": "time_step_sound", **keys.PLAIN}
_REMARKS = {
    "scheme.dt": "s, from time_step",
    "grid.dx": "m, from dx",
    "grid.diagonal": "in three dimensions the worst wave runs along the diagonal; a slice has false",
    "grid.map_factor": "the largest map factor, by which the namelist's dx is divided",
    "diffusion.steps": "2 / diff_6th_factor; an approximation, since WRF spares the geopotential",
    "sponge.rates": "1/s from the top, from dampcoef and zdamp",
    "sponge.acts_on": "damp_opt 3 is w; 2 is all, though WRF spares the geopotential",
    "origin.effective_slope": "of the domain's ground. The verdict says if the step cannot hold it",
    "origin.step_ratio": "the first domain's step over this domain's",
}


def import_wrf(run: Run, overrides: Mapping[str, Any], wanted: int | None) -> str:
    """The text of the case. `overrides` holds the user's values, and `wanted` is a domain."""
    settings = run.settings
    with naming(run.namelist):
        try:
            domains = settings.domains(wanted)
        except Placeholder as error:
            way = ", or choose a domain with --domain N" if "max_dom" in str(error) else ""
            raise InputError(f"{error}{way}") from None
        domain = chosen_domain(domains, wanted)
    survey = surveyed(Grounds(run), domain, overrides)
    case, given, doubts = domain_case(run, domain, survey, overrides)
    with naming(run.namelist):
        accidents = list(omissions.accidental_defaults(settings, len(domains)))
        left_out = list(omissions.left_out(settings, domain.number))
    if settings.is_adaptive:
        left_out.append("the adaptive step (use_adaptive_time_step); the first step is used, and will grow")
    with suppress(InputError):  # a placeholder that the case does not need
        for stop in [*typing_errors(settings.namelist), *find_stops(Setup(settings, {domain: survey}))]:
            warn(f"WRF will stop. {stop.text.removesuffix('.')}")
    case, _ = prepare(case)

    paragraphs = list(_table(settings, domains, domain))
    log.info("\n".join(paragraphs))
    for warning in doubts + accidents:
        warn(warning)
    if left_out:
        warn(f"the run uses what this model leaves out: {'; '.join(left_out)}")
    paragraphs += [f"Warning: {warning}." for warning in accidents + doubts]
    if survey.slope is not None:
        j, i = survey.steepest
        paragraphs.append(
            f"The air is that of the steepest ground, at i = {i + 1}, j = {j + 1}. "
            f"The effective slope there is {survey.slope:.3g}."
        )
    if has_assumed_wind(case):
        paragraphs.append(_ASSUMED_WIND)
    if not case.run.forecast_length:
        paragraphs.append("The namelist does not tell the forecast's length. Set run.forecast_length, in s.")
    paragraphs.append(f"Note that {DIALECT.caveat}. These are left out too:")
    paragraphs += [
        f"  - {item}" for item in [*left_out, "turbulence closures, rotation, moisture and physics"]
    ]
    remarks = _remarks(settings, domain.number)
    return commented(case, paragraphs, {key: remark for key, remark in remarks.items() if key not in given})


def _table(settings: WrfSettings, domains: list[Domain], chosen: Domain) -> Iterator[str]:
    def known(find: Callable[[Domain], float], domain: Domain) -> float:
        try:
            return find(domain)
        except InputError:  # the user gives it
            return float("nan")

    yield f"This case is domain {chosen.number} of a WRF namelist. Choose another with --domain N."
    yield "  domain    dx (m)    dt (s)  s per km"
    for domain in domains:
        dx = known(settings.dx, domain)
        dt = known(settings.dt, domain)
        row = f"  {domain.number:>6}{dx:>10.6g}{dt:>10.4g}{1000 * dt / dx:>10.3g}".replace("nan", "  ?")
        yield f"{row}  <- this case" if domain == chosen else row


def _remarks(settings: WrfSettings, domain: int) -> dict[str, str]:
    remarks = dict(_REMARKS)
    if settings.is_adaptive:
        remarks["scheme.dt"] = "s: the first step, from starting_time_step and max_time_step"
    for key, name in _NAMES.items():
        is_default = settings.written(name, 1 if name == "rk_ord" else domain) is None
        remarks[key] = f"default: {name} = {DEFAULTS[name]:g}" if is_default else name
    return remarks
