"""Values of the settings that we read at which WRF stops by itself. It has hundreds of other such tests.

Each rule was tried in WRF 4.3.3 or 4.7.1.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from si_model.core.case import limits
from si_model.files.formats.wrf_levels import BASE_PRESSURE, has_too_few_levels, wrf_levels
from si_model.files.formats.wrf_namelist import Domain, WrfSettings
from si_model.support.errors import warn
from si_model.support.words import one_line
from si_model.wrf.namelist_lines import FIXED_STEP, accepted_step, seconds_per_km
from si_model.wrf.run.registry import with_values
from si_model.wrf.run.state_files import SIZES, WrfFile
from si_model.wrf.run.survey import Survey

NEWEST = (99, 0)  # the release that is assumed where no file tells it
RATIO_SINCE = (4, 2)  # the release that brought reasonable_time_step_ratio
ETAC_SPACING = 0.05


@dataclass(frozen=True)
class Stop:
    setting: str
    domain: int | None
    text: str
    levels: Mapping[str, Any] = field(default_factory=dict)  # the settings that fix it, if its fix is such
    step: float = math.inf  # s: the longest step of the first domain that fixes it


@dataclass(frozen=True)
class Setup:
    """A run's settings, and what the files of each of its domains tell."""

    settings: WrfSettings
    surveys: Mapping[Domain, Survey]

    @property
    def files(self) -> list[WrfFile]:
        return [file for survey in self.surveys.values() for file in survey.files]

    @property
    def domains(self) -> list[Domain]:
        """All that run, whether or not they were surveyed."""
        return self.settings.domains(max(self.surveys).number)

    @property
    def release(self) -> tuple[int, int]:
        return next(filter(None, (file.release for file in self.files)), NEWEST)

    def has_real_data(self, since: tuple[int, int]) -> bool:
        """Whether the run has real data, and is of that release or a later one."""
        projections = [file.numbers["MAP_PROJ"] for file in self.files if "MAP_PROJ" in file.numbers]
        return self.release >= since and (any(projections) if projections else not self.settings.is_idealised)


def find_stops(setup: Setup) -> list[Stop]:
    """Each rule sees the levels as the rules before it have fixed them."""
    stops: list[Stop] = []
    for rule in _RULES:
        for stop in rule(setup):
            stops.append(stop)
            setup = replace(setup, settings=with_values(setup.settings, stop.levels))
    return stops


def _stale_files(setup: Setup) -> Iterator[Stop]:
    for domain, survey in setup.surveys.items():
        for file in survey.files:
            for name, attribute in SIZES.items():
                wanted = setup.settings.written(name, domain.number)
                size = file.numbers.get(attribute, wanted)
                if not isinstance(wanted, float) or size == wanted:
                    continue
                if name == "e_vert" and file.is_of_wps:  # whose levels are not WRF's
                    continue
                text = (
                    f"{one_line(file.path.name)} was made for {name} = {size:g}, but the namelist gives "
                    f"domain {domain.number} {name} = {wanted:g}"
                )
                if file.is_output:
                    warn(f"{text}, so that file may be from another run")
                else:
                    yield Stop(name, domain.number, f"{text}. Make that file again, or correct {name}.")


def _stale_input(setup: Setup) -> Iterator[Stop]:
    for file in setup.files:
        if file.kind != "wrfinput" or not setup.has_real_data((0, 0)):
            continue
        for name, attribute in (("p_top_requested", "P_TOP"), ("hybrid_opt", "HYBRID_OPT")):
            wanted = setup.settings.optional(name)
            own = file.numbers.get(attribute, wanted)
            is_known = setup.release >= (4, 0) or setup.settings.written(name) is not None
            if is_known and not math.isclose(own, wanted, rel_tol=1e-6):
                text = f"{one_line(file.path.name)} was made with {name} = {own:g}, and not {wanted:g}."
                yield Stop(name, file.domain, f"{text} Run real.exe again, or correct {name}.")


def _unequal_levels(setup: Setup) -> Iterator[Stop]:
    settings = setup.settings
    for nest in setup.domains[1:]:
        own, parents = (int(settings.optional("e_vert", number)) for number in (nest.number, nest.parent))
        if own != parents and not settings.optional("vert_refine_method", nest.number):
            why = " by default" if settings.written("e_vert", nest.number) is None else ""
            text = f"Domain {nest.number} has e_vert = {own}{why}, and needs its parent's {parents}."
            fix = {"e_vert": [int(settings.optional("e_vert"))] * len(setup.domains)}
            yield Stop("e_vert", nest.number, text, fix)


def _too_few_levels(setup: Setup) -> Iterator[Stop]:
    settings = setup.settings
    if not setup.has_real_data((4, 0)) or settings.written("e_vert") is None:
        return
    own = [int(settings.optional("e_vert", domain.number)) for domain in setup.domains]
    shown = {file.numbers.get(SIZES["e_vert"], own[0]) for file in setup.files if not file.is_of_wps}
    if own[0] in shown or not has_too_few_levels(settings, 1):
        return
    more = (
        count
        for count in range(own[0] + 1, limits.LEVELS)
        if not has_too_few_levels(with_values(settings, {"e_vert": count}), 1)
    )
    least = next(more, None)
    text = f"With e_vert = {own[0]}, real.exe has too few layers to reach the top."
    if least is None:
        yield Stop("e_vert", 1, f"{text} Check dzbot, max_dz and the stretching.")
    else:
        fix = {"e_vert": [max(least, *own)] * len(own)}
        yield Stop("e_vert", 1, f"{text} It needs e_vert = {least} or more.", fix)


def _crossing_levels(setup: Setup) -> Iterator[Stop]:
    settings = setup.settings
    summits = {domain.number: one.ground.height.max() for domain, one in setup.surveys.items() if one.ground}
    if not setup.has_real_data((4, 0)) or settings.optional("hybrid_opt") != 2:
        return

    def crossed(settings: WrfSettings) -> list[int]:
        return [number for number, height in summits.items() if _levels_cross(settings, number, height)]

    if not (numbers := crossed(settings)):
        return
    etac = settings.number("etac")
    lower = [round(ETAC_SPACING * count, 2) for count in range(math.ceil(etac / ETAC_SPACING - 1e-6))]
    fixes = ({"etac": value} for value in reversed(lower))
    fix = next((one for one in fixes if not crossed(with_values(settings, one))), {"hybrid_opt": 0})
    text = (
        f"With etac = {etac:g}, the hybrid levels cross over the highest ground of domain {numbers[0]}, "
        f"which is at {summits[numbers[0]]:.0f} m."
    )
    yield Stop("etac", numbers[0], text, fix)


def _levels_cross(settings: WrfSettings, domain: int, height: float) -> bool:
    """At the surface pressure of WRF's own base state."""
    surface = BASE_PRESSURE * math.exp(-5.8 + math.sqrt(max(5.8**2 - 2 * 9.81 * height / (50 * 287), 0)))
    a, b, _ = wrf_levels(settings, domain)
    return bool((np.diff(a + b * surface) <= 0).any())


def _long_step(setup: Setup) -> Iterator[Stop]:
    settings = setup.settings
    if not setup.has_real_data(RATIO_SINCE) or settings.is_adaptive:
        return
    first = setup.domains[0]
    dx = settings.dx(first)
    ratio = settings.optional("reasonable_time_step_ratio")
    per_km = seconds_per_km({name: settings.optional(name) for name in FIXED_STEP}, dx)
    if per_km <= np.float32(ratio):
        return
    longest = ratio * dx / 1000
    size = f"{per_km:.3g} s for each km"
    if float(f"{per_km:.3g}") <= ratio:
        size = f"just over {ratio:g} s for each km, in WRF's single precision"
    text = f"The step of {settings.dt(first):g} s is {size}, and reasonable_time_step_ratio allows {ratio:g}."
    step = accepted_step(longest, dx, ratio, 3 if longest > 10 else 2) if ratio > 0 else math.inf
    yield Stop("time_step", 1, text, step=step)


_RULES = [_stale_files, _stale_input, _unequal_levels, _too_few_levels, _crossing_levels, _long_step]
