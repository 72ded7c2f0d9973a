"""The result of `check` for the terminal."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from si_model.commands.report import joined, shown, tabulated
from si_model.support.words import kilometres, rounded_down
from si_model.wrf.check import wording
from si_model.wrf.check.findings import REACH, Findings
from si_model.wrf.check.lines import Offer
from si_model.wrf.check.value import Check
from si_model.wrf.run.registry import SETTINGS, as_text

_HEADER = ["domain", "dx", "step", "slope", "holds up to", "wind", "step limit in it", "vertical Courant"]


def whole_text(check: Check) -> str:
    remedy = wording.remedy(check)
    fixes = []
    for number, fix in enumerate(check.fixes):
        opening = "Or else set this" if number else "To fix it, set this in namelist.input"
        fixes += [f"{opening}. It {fix.cost}.", *_under_their_groups(fix.values)]
    return joined(
        *wording.answer(check),
        "\n".join(fixes),
        "\n".join(_smoothing(check, check.smoothing, remedy)) if check.smoothing else remedy,
        tabulated(_HEADER, list(map(_row, check.domains))) if check.domains else "",
        wording.untested(check),
    )


def _under_their_groups(values: Mapping[str, Any]) -> Iterator[str]:
    """Lines that can be pasted as they are."""
    for group in dict.fromkeys(SETTINGS[name].group for name in values):
        yield f"  &{group}"
        yield from (
            f"    {name} = {as_text(own)}," for name, own in values.items() if SETTINGS[name].group == group
        )


def _smoothing(check: Check, offer: Offer, opening: str) -> Iterator[str]:
    run = check.run
    yield f"{opening} Set this, and then smooth the ground:"
    yield from _under_their_groups(offer.values)
    # Without a namelist to paste into, or where --set would overrule it, the command has to carry the values.
    carried = {name: own for name, own in offer.values.items() if run.is_planned or name in run.overrides}
    yield f"  {run.command('smooth', run.given, carried)} -o smoothed/"
    lacking = [one for one in run.domains if one.number in offer.smoothed and not any(run.ground_paths(one))]
    if lacking:
        yield "Add the geo_em files to that command, since the ground of a wrfinput cannot be changed alone."


def _row(domain: Findings) -> list[str]:
    limit = domain.slope.limit
    return [
        str(domain.number),
        kilometres(domain.dx) if domain.dx >= 1000 else f"{domain.dx:.4g} m",
        f"{domain.case.scheme.dt:.4g}{f' to {domain.longest:.4g}' if domain.longest else ''} s",
        shown(domain.survey.slope, ".2f"),
        "-" if limit is None else f"{math.floor(100 * limit + 1e-9) / 100:.2f}",
        f"{domain.survey.strongest_wind:.0f} m/s" if domain.has_own_wind else "assumed jet",
        _step_limit(domain),
        shown(domain.courant, ".2f"),
    ]


def _step_limit(domain: Findings) -> str:
    dt = domain.case.scheme.dt
    if domain.step_limit is not None:
        return f"{domain.step_limit:g} s" if domain.step_limit else "no step holds"
    if domain.wind_limit is not None:
        return f"under {dt:.4g} s"
    return f"over {rounded_down(REACH * dt if domain.has_own_wind else dt):g} s"
