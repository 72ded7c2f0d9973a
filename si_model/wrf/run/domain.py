"""The case of one domain of a WRF run: its settings from the namelist, and its air from its files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from si_model.core.case import SPLIT_EXPLICIT, Case, Levels, known_changes
from si_model.core.case.tables import Origin
from si_model.core.column.states import checked_column
from si_model.files.formats.wrf_levels import wrf_levels
from si_model.files.formats.wrf_namelist import Domain, Placeholder, WrfSettings
from si_model.files.resolving import Files
from si_model.files.tables.text import naming
from si_model.support.errors import InputError
from si_model.support.words import in_a_list, one_line
from si_model.wrf.dialect import DIALECT
from si_model.wrf.run import keys
from si_model.wrf.run.files import Run
from si_model.wrf.run.ground import Grounds
from si_model.wrf.run.survey import Survey, survey

_EVERY_CASE = {
    "grid.coordinate": "eta",
    "grid.top_boundary": "constant_pressure",
    "scheme.name": SPLIT_EXPLICIT,
    "grid.horizontal": "staggered",
    "atmosphere.temperature": "us1976",
}
_ASSUMED_WIND = {"wind.profile": "jet", "origin.assumed_wind": True}


class DomainCase(NamedTuple):
    case: Case
    given: dict[str, Any]  # the user's values, by dotted key
    doubts: list[str]  # about the levels


def surveyed(grounds: Grounds, domain: Domain, overrides: Mapping[str, Any]) -> Survey:
    """What the domain's files tell. Of the user's `overrides`, only the order of advection matters."""
    own, given = _of_the_step(grounds.run, domain, overrides)
    with _blaming(grounds.run, given):
        order = Case().replace(own | _only(given, "advection.")).advection.order
    return survey(grounds, domain, order)


def _of_the_step(run: Run, domain: Domain, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], ...]:
    """The keys that need no file but the namelist, and the user's values by dotted key."""
    origin = _origin(run.settings, domain)
    with _blaming(run, {}):
        given = known_changes(overrides, Case().replace(origin).origin)
    with naming(run.namelist):
        return _EVERY_CASE | origin | _found(keys.of_the_step(run.settings, domain), given), given


def domain_case(run: Run, domain: Domain, found: Survey, overrides: Mapping[str, Any]) -> DomainCase:
    """`overrides` holds the user's values, which take the place of the run's own."""
    settings = run.settings
    own, given = _of_the_step(run, domain, overrides)
    own |= found.keys
    if found.slope is not None:
        own["origin.effective_slope"] = float(f"{found.slope:.6g}")
    if "grid.map_factor" in found.keys and "grid.dx" in own:
        own["grid.dx"] /= found.keys["grid.map_factor"]
    if settings.is_adaptive:  # whose rule for the sound steps takes the true spacing
        own.pop("grid.map_factor", None)
    if "wind.profile" not in found.keys and _wants_the_jet(given):
        own |= _ASSUMED_WIND
    if found.strongest_wind == 0:
        del own["wind.profile"]

    doubts: list[str] = []

    def levels() -> Levels:
        a, b, doubt = wrf_levels(settings, domain.number)
        doubts.extend(filter(None, [doubt]))
        return Levels(a=tuple(a), b=tuple(b), source=f"{one_line(run.namelist.name)}, domain {domain.number}")

    if "grid.levels" not in own:
        with naming(run.namelist):
            own |= _found({"grid.levels": levels}, given)
    with _blaming(run, given):
        undamped = {
            key: value for key, value in given.items() if key not in _only(given, "sponge.", "diffusion.")
        }
        bare = Files().read_into(Case().replace(own).replace(undamped))
        checked_column(bare)
    with naming(run.namelist):
        own |= _damping_keys(settings, domain.number, bare, given)
    with _blaming(run, given):
        case = Case().replace(own).replace(given)
    return DomainCase(case, given, doubts)


def _origin(settings: WrfSettings, domain: Domain) -> dict[str, Any]:
    origin = {
        "model": "wrf",
        "domain": domain.number,
        "step_ratio": domain.step_ratio,
        "grid_ratio": domain.grid_ratio if domain.number > 1 else None,
        "adaptive_step": settings.is_adaptive,
    }
    return {f"origin.{key}": value for key, value in origin.items() if value != getattr(Origin(), key)}


def _wants_the_jet(given: dict[str, Any]) -> bool:
    return "wind.profile" not in given or str(given["wind.profile"]).strip().lower() == "jet"


def _only(given: dict[str, Any], *tables: str) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key.startswith(tables)}


@contextmanager
def _blaming(run: Run, given: dict[str, Any]) -> Iterator[None]:
    """Add the namelist's own names to an error in a value that comes from it."""
    try:
        yield
    except InputError as error:
        key = re.split("[ ,:]", str(error))[0]
        names = f"{DIALECT.names.get(key, '')} {DIALECT.sources.get(key, '')}".split()
        if key in given or not names:
            raise
        raise InputError(f"{run.namelist}: {error}. That value comes from {in_a_list(names)}") from None


def _found(finders: keys.Finders, given: dict[str, Any]) -> dict[str, Any]:
    """The value of each key that the user does not give."""
    found = {}
    for key, find in finders.items():
        try:
            if key not in given:
                found[key] = find()
        except Placeholder as error:
            raise InputError(f"{error}, or give `import` the flag --set {key}=VALUE") from None
    return found


def _damping_keys(settings: WrfSettings, domain: int, case: Case, given: dict[str, Any]) -> dict[str, Any]:
    finders = keys.of_the_damping(settings, domain, case)
    if "sponge.time" in given:
        del finders["sponge.rates"]
    found = {key: value for key, value in _found(finders, given).items() if value is not None}
    if "diffusion.steps" in found or given.get("diffusion.time") or given.get("diffusion.steps"):
        found["diffusion.order"] = 6
    if "sponge.rates" in found or given.get("sponge.rates") or given.get("sponge.time"):
        found["sponge.acts_on"] = "all" if settings.written("damp_opt") == 2 else "w"
    return found
