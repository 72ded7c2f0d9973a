"""What explains the CFL message that led to a crash: a cause that our tests find, or else a guess."""

from typing import NamedTuple

from si_model.files.formats.wrf_namelist import WrfSettings
from si_model.support.options import MARGIN
from si_model.wrf.check.findings import Findings
from si_model.wrf.run.effective_slope import SHARP_PASSES
from si_model.wrf.run.keys import date_of
from si_model.wrf.run.rsl_log import Message, seconds

NEAR = 3  # points from a CFL message, within which steep ground explains it
LONG_STEP = 6.1  # s for each km
OUTER_ROWS = 5
LOW_LEVELS = 6  # the k up to which a message is near the ground


class Diagnosis(NamedTuple):
    cause: str | None  # slope, wind or sound
    suspect: str | None  # without a cause: input, step, boundary, slope or storm


def diagnose(message: Message, domains: list[Findings], settings: WrfSettings) -> Diagnosis:
    domain = next((one for one in domains if one.number == message.domain), None)
    steepness = _steepness_near(message, domain) if domain else None
    if steepness is not None and steepness > 1 / MARGIN:
        return Diagnosis("slope", None)
    if domain and (causes := [cause for cause in domain.causes if cause in ("wind", "sound")]):
        return Diagnosis(causes[0], None)
    signs = {
        "input": _is_at_the_start(message, domains[0], settings),
        "step": domain and 1000 * domain.case.scheme.dt / domain.dx > LONG_STEP,
        "boundary": domain and _is_at_an_edge(message, domain, settings),
        "slope": message.k and message.k <= LOW_LEVELS and (steepness is None or steepness >= 1 / 2),
    }
    return Diagnosis(None, next((suspect for suspect, holds in signs.items() if holds), "storm"))


def _steepness_near(message: Message, domain: Findings) -> float | None:
    """The slope near the message, over the domain's limit; None if either is not known."""
    ground = domain.survey.ground
    if not (ground and domain.slope.limit and message.i and message.j):
        return None
    rows = slice(max(message.j - 1 - NEAR, 0), message.j + NEAR)
    columns = slice(max(message.i - 1 - NEAR, 0), message.i + NEAR)
    slopes = ground.slopes(domain.case.advection.order, SHARP_PASSES)[rows, columns]
    return float(slopes.max()) / domain.slope.limit if slopes.size else None


def _is_at_the_start(message: Message, first: Findings, settings: WrfSettings) -> bool:
    if start := date_of(settings, "start"):
        return seconds(message.time) == seconds(start.isoformat("_"))
    starts = [file.start for file in first.survey.files if file.kind == "wrfinput" and file.start]
    return seconds(message.time) in map(seconds, starts)


def _is_at_an_edge(message: Message, domain: Findings, settings: WrfSettings) -> bool:
    ground = domain.survey.ground
    shape = ground.height.shape if ground and not ground.is_cropped else (None, None)
    axes = zip((message.j, message.i), ("e_sn", "e_we"), ("periodic_y", "periodic_x"), shape, strict=True)
    for place, size_name, periodic_name, points in axes:
        if place is None or settings.is_periodic(periodic_name, domain.number):
            continue
        size = settings.written(size_name, domain.number)
        last = size - 1 if isinstance(size, float) else points
        if place <= OUTER_ROWS or (last and place > last - OUTER_ROWS):
            return True
    return False
