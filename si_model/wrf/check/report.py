"""The answer of `check` for the terminal and as JSON."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

from si_model.commands.report import Report, joined, tabulated, values_of
from si_model.support.words import rounded_down

if TYPE_CHECKING:
    import xarray as xr

_WHOLE = ("domain", "slope_i", "slope_j", "courant_i", "courant_j", "courant_k", "i", "j", "k")
_IN_DYNAMICS = ("epssm", "time_step_sound")
_HEADER = [
    "domain",
    "dx",
    "step",
    "slope",
    "holds up to",
    "wind",
    "step limit in that wind",
    "vertical Courant",
]


def checked(result: xr.Dataset) -> Report:
    names = ["domain", *(str(name) for name in result.data_vars if result[name].dims == ("domain",))]
    columns = values_of(result, *names)
    domains = [_plain(dict(zip(names, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    log = None
    if "log_domain" in result:
        found = values_of(result, *(f"log_{name}" for name in ("domain", "i", "j", "k", "w", "courant")))
        found |= {name: result.attrs[name] for name in ("log_cause", "log_time")}
        log = _plain({name.removeprefix("log_"): value for name, value in found.items()})
    fixes = json.loads(result.attrs["fixes"])
    words = {name: result.attrs[name] for name in ("answer", "remedy", "untested")}
    text = joined(
        *words["answer"].split("\n"),
        *_fixes(fixes, result.attrs["fix_costs"].split("\n")),
        words["remedy"],
        tabulated(_HEADER, list(map(_row, domains))),
        words["untested"],
    )
    return Report({"domains": domains, "fixes": fixes, "log": log, **words}, text)


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """With places as whole numbers, and None for no cause."""
    places = {name: int(value) for name, value in values.items() if name in _WHOLE and value is not None}
    return values | places | {"cause": values["cause"] or None}


def _fixes(fixes: list[dict[str, Any]], costs: list[str]) -> list[str]:
    """Each fix under a line that says what it costs. Its own lines can be pasted as they are."""
    if not fixes:
        return []
    lines = []
    for number, (fix, cost) in enumerate(zip(fixes, costs, strict=True)):
        groups = " and ".join(
            dict.fromkeys("&dynamics" if name in _IN_DYNAMICS else "&domains" for name in fix)
        )
        opening = "Or else set" if number else "To fix it, set"
        lines.append(f"{opening} this in {groups} of namelist.input. It {cost}.")
        for name, value in fix.items():
            values = value if isinstance(value, list) else [value]
            lines.append(f"  {name} = {', '.join(f'{one:.7g}' for one in values)},")
    return ["\n".join(lines)]


def _row(domain: dict[str, Any]) -> list[str]:
    def number(name: str, form: str) -> str:
        return "-" if domain[name] is None else format(domain[name], form)

    dx = domain["dx"]
    limit = domain["slope_limit"]
    return [
        str(domain["domain"]),
        f"{dx / 1000:.4g} km" if dx >= 1000 else f"{dx:.4g} m",
        f"{domain['dt']:.4g} s",
        number("effective_slope", ".2f"),
        "-" if limit is None else f"{math.floor(100 * limit + 1e-9) / 100:.2f}",
        "assumed" if domain["strongest_wind"] is None else f"{domain['strongest_wind']:.0f} m/s",
        _step_limit(domain),
        number("vertical_courant", ".2f"),
    ]


def _step_limit(domain: dict[str, Any]) -> str:
    if domain["dt_limit_blow_up"] is not None:
        return f"{rounded_down(domain['dt_limit_blow_up']):g} s"
    if domain["cause"] in ("sound", "wind"):
        return "no step holds"
    if domain["assumed_wind_limit"] is not None:
        return f"holds up to {rounded_down(domain['assumed_wind_limit']):g} m/s"
    if domain["strongest_wind"] is None:
        return "holds in the assumed jet"
    return f"over {rounded_down(2 * domain['dt']):g} s"
