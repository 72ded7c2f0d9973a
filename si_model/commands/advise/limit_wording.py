"""The limits on the step and on the wind, in words."""

import math
from collections.abc import Callable, Iterator

from si_model.commands.advise.limits import Limit
from si_model.commands.advise.value import Advice, Range
from si_model.core.case import SPLIT_EXPLICIT, Case
from si_model.core.case.keys import has_assumed_wind

CLOSE = 1.02  # two limits within this factor of one another are given as one
_CAUSES = {
    "slope": (
        "The blow-up comes from your steep ground, where growth comes and goes in narrow bands of the step. "
        "So a shorter step is no dependable cure; raise the off-centring, or smooth the ground."
    ),
    "wind": "The blow-up comes from the wind: in calm air, a step just past the limit does not blow up.",
    "sound": "The blow-up comes from sound: a step just past the limit blows up without any wind.",
}
_TRUST = (
    "Trust the blow-up limit for a real model, whose own damping and physics usually absorb weak growth. "
    "Trust this lower limit for a dry core that has no more damping than this case."
)


def _seconds(dt: float) -> str:
    return f"{dt:g} s"


def blow_up_in_the_step(advice: Advice, known: Range) -> Iterator[str]:
    case = advice.case
    limit = known.blow_up
    assert limit
    yield f"How long a step? Yours is {case.scheme.dt:.4g} s."
    yield _blow_up(limit, "at steps", _seconds)
    if limit.cause:
        yield _CAUSES[limit.cause]
    if limit.value is not None and case.scheme.family == SPLIT_EXPLICIT and case.scheme.dt > limit.value:
        yield "Some longer steps may be stable, but those gaps move with the wind."
    elif limit.value is None and limit.end is not None:
        yield from _what_is_missing(case)
    if has_assumed_wind(case):
        yield "This holds in the assumed jet."
    if advice.counts_growth and not advice.by_runs.stable:
        yield "Your case blows up. `--blow-up` finds its cures by runs alone, which is much quicker."


def growth_in_the_step(known: Range) -> Iterator[str]:
    yield _growth(known, "at steps", _seconds)
    if _starts_earlier(known) and known.blow_up and known.blow_up.value:
        yield _TRUST


def in_the_wind(known: Range) -> Iterator[str]:
    assert known.blow_up and known.own is not None
    sign = math.copysign(1, known.own)

    def speed(size: float) -> str:
        return f"{sign * size + 0:g} m/s"

    yield f"How strong a wind, at this step? The case has {known.own:.3g} m/s."
    yield _blow_up(known.blow_up, "in winds", speed)
    if known.earlier_blow_up is not None:
        yield f"But a weaker wind, of {speed(known.earlier_blow_up)}, blows up too."
    yield from filter(None, [_growth(known, "in winds", speed)])


def _blow_up(limit: Limit, values: str, shown: Callable[[float], str]) -> str:
    """`values` is "at steps" or "in winds"."""
    if limit.end is None:
        return f"The case blows up at every value that was tried, from {shown(limit.lowest)} up to yours."
    if limit.value is None:
        end = shown(limit.end)
        return f"Nothing blows up {values} up to the end of the scan, {end}, so no limit was found."
    return f"Nothing blows up {values} up to {shown(limit.value)}."


def _starts_earlier(known: Range) -> bool:
    """Whether weak growth has a limit that is well under that of a blow-up."""
    if not (known.growth and known.blow_up) or known.growth.end is None:
        return False
    return (known.blow_up.end or 0) > CLOSE * known.growth.end


def _growth(known: Range, values: str, shown: Callable[[float], str]) -> str:
    limit = known.growth
    if not (limit and known.blow_up) or known.blow_up.end is None:
        return ""
    if limit.end is None:
        return f"Something grows at every value that was tried, from {shown(limit.lowest)} up to yours."
    if _starts_earlier(known):
        return f"Weak growth starts {values} above {shown(limit.end)}."
    if limit.value is None:
        return "There is no limit for weak growth either."
    return "Weak growth does not start noticeably sooner than the blow-up."


def _what_is_missing(case: Case) -> Iterator[str]:
    """For a case with no limit: what would set one in a real model, and how to add it."""
    air = "in this wind" if case.wind.blows else "in calm air"
    ground = "this terrain" if case.terrain.is_on else "flat ground"
    yield f"That is true only {air} over {ground}. In a real model, wind and mountains set the limit."
    if not case.wind.blows and not case.terrain.is_on:
        yield "To add a wind, use `--set wind.profile=jet --set wind.speed=80`."
