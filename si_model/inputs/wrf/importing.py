"""The case that one domain of a WRF namelist describes."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from si_model.case import SPLIT_EXPLICIT, Case, Levels
from si_model.errors import InputError, warn
from si_model.inputs.preparing import WRF_CAVEAT, prepare
from si_model.inputs.remarks import commented
from si_model.inputs.resolving import Files
from si_model.inputs.wrf import keys, omissions
from si_model.readers.formats.wrf import DEFAULTS, Domain, Placeholder, WrfSettings, chosen_domain
from si_model.readers.formats.wrf_levels import wrf_levels
from si_model.readers.tables.text import naming

log = logging.getLogger(__name__)

JET_SPEED = 80.0  # m/s: a strong winter jet, since in calm air WRF's step has almost no limit
_EVERY_CASE = {
    "grid.coordinate": "eta",
    "grid.top_boundary": "constant_pressure",
    "scheme.name": SPLIT_EXPLICIT,
    "grid.horizontal": "staggered",
    "atmosphere.temperature": "us1976",
    "origin.model": "wrf",
}
_AIR = (
    f"A namelist holds no air, so the case has the standard atmosphere and a strong jet of {JET_SPEED:g} "
    "m/s. To use a sounding, set both atmosphere.temperature and wind.profile to its file, and remove "
    "wind.speed."
)
_NAMES = {"scheme.stages": "rk_ord", "scheme.sound_steps": "time_step_sound", **keys.PLAIN}
_REMARKS = {
    "scheme.dt": "s, from time_step",
    "grid.dx": "m, from dx",
    "grid.diagonal": "in three dimensions the worst wave runs along the diagonal; a slice has false",
    "diffusion.time": "2 dt / diff_6th_factor; an approximation, since WRF spares the geopotential",
    "sponge.rates": "1/s from the top, from dampcoef and zdamp",
    "sponge.acts_on": "damp_opt 3 is w; 2 is all, though WRF spares the geopotential",
    "origin.step_ratio": "time_step over this domain's step",
}


def import_wrf(path: Path, settings: WrfSettings, given: dict[str, Any], wanted: int | None) -> str:
    """The text of the case. `given` holds the user's values for dotted keys, and `wanted` is a domain."""
    with naming(path):
        try:
            domains = settings.domains(wanted)
        except Placeholder as error:
            way = ", or choose a domain with --domain N" if "max_dom" in str(error) else ""
            raise InputError(f"{error}; fill it in{way}") from None
        domain = chosen_domain(domains, wanted)
        own, notes = _own_keys(settings, domain, given, path.name)
    bare = Files().read_into(Case().replace(own | _without_damping(given)))
    with naming(path):
        own |= _damping_keys(settings, domain.number, bare, given)
        accidents = list(omissions.accidental_defaults(settings, len(domains)))
        left_out = list(omissions.left_out(settings, domain.number))
    case, _ = prepare(Case().replace(own).replace(given))

    table = list(_table(settings, domains, domain))
    log.info("\n".join(table))
    for accident in accidents:
        warn(accident)
    if left_out:
        warn(f"the run uses what this model leaves out: {'; '.join(left_out)}")
    if not case.run.forecast_length:
        notes.append("The namelist does not tell the forecast's length. Set run.forecast_length, in s.")
    paragraphs = [
        *table,
        *(f"Warning: {accident}." for accident in accidents),
        *([] if given.keys() & {"atmosphere.temperature", "wind.profile", "wind.speed"} else [_AIR]),
        *notes,
        f"Note that {WRF_CAVEAT}. These are left out too:",
        *(f"  - {item}" for item in [*left_out, "turbulence closures, rotation, moisture and physics"]),
    ]
    remarks = _remarks(settings, domain.number)
    return commented(case, paragraphs, {key: remark for key, remark in remarks.items() if key not in given})


def _found(finders: keys.Finders, given: dict[str, Any]) -> dict[str, Any]:
    """The value of each key that the user does not give."""
    found = {}
    for key, find in finders.items():
        try:
            if key not in given:
                found[key] = find()
        except Placeholder as error:
            raise InputError(f"{error}; fill it in, or add --set {key}=VALUE") from None
    return found


def _own_keys(
    settings: WrfSettings, domain: Domain, given: dict[str, Any], name: str
) -> tuple[dict[str, Any], list[str]]:
    """The keys of all but the damping, and what was assumed for them."""
    notes = []

    def levels() -> Levels:
        a, b, assumed = wrf_levels(settings, domain.number)
        notes.extend(assumed)
        return Levels(a=tuple(a), b=tuple(b), source=f"{name}, domain {domain.number}")

    own = _EVERY_CASE | _found(keys.of_the_step(settings, domain) | {"grid.levels": levels}, given)
    if "wind.profile" not in given or str(given["wind.profile"]).lower() in ("jet", "uniform"):
        own |= {"wind.profile": "jet", "wind.speed": JET_SPEED}
    if domain.number > 1:
        own |= {"origin.domain": domain.number, "origin.step_ratio": domain.step_ratio}
    return own, notes


def _without_damping(given: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if not key.startswith(("sponge.", "diffusion."))}


def _damping_keys(settings: WrfSettings, domain: int, case: Case, given: dict[str, Any]) -> dict[str, Any]:
    finders = keys.of_the_damping(settings, domain, case)
    if "sponge.time" in given:
        del finders["sponge.rates"]
    found = {key: value for key, value in _found(finders, given).items() if value is not None}
    if "diffusion.time" in found or given.get("diffusion.time"):
        found["diffusion.order"] = 6
    if "sponge.rates" in found or given.keys() & {"sponge.rates", "sponge.time"}:
        found["sponge.acts_on"] = "all" if settings.written("damp_opt") == 2 else "w"
    return found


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
    for key, name in _NAMES.items():
        is_default = settings.written(name, 1 if name == "rk_ord" else domain) is None
        remarks[key] = f"default: {name} = {DEFAULTS[name]:g}" if is_default else name
    return remarks
