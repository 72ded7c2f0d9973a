"""Results for the terminal: a JSON object, and the same in words and tables."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from si_model.case.options import SCANNED

if TYPE_CHECKING:
    import xarray as xr

MOST_ROWS = 40


class Report(NamedTuple):
    data: dict[str, Any]
    text: str


def _plain(value: Any) -> Any:
    """Python's own types, with None for what was not computed."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _data(result: xr.Dataset, *names: str) -> dict[str, Any]:
    return {name: _plain(result[name].values.tolist()) for name in names if name in result}


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _joined(*parts: str) -> str:
    """Tables as they are, and paragraphs wrapped."""
    return "\n\n".join(part if "\n" in part else textwrap.fill(part, 100) for part in parts if part)


def _shown(value: float | None, form: str = ".7f") -> str:
    return "-" if value is None or math.isnan(value) else format(value, form if abs(value) < 1e5 else ".6g")


def growth(result: xr.Dataset) -> Report:
    routes = ["measured", "matrix", "analytic", "physical", "packet"]
    data = _data(result, "wavenumber", *(f"gamma_{route}" for route in routes), "stable")
    data |= _data(result, "e_folding_time", "mode_height") | {
        key: result.attrs[key] for key in ("verdict", "tolerance")
    }
    columns = {route: result[f"gamma_{route}"].values for route in routes if f"gamma_{route}" in result}
    measured, matrix = columns["measured"], columns["matrix"]
    rows = np.flatnonzero(~np.isnan(matrix))
    if not rows.size:
        rows = np.sort(np.argsort(-measured)[:8])
    if np.isnan(measured).all():
        del columns["measured"]
        name, difference = "matrix − analytic", matrix - columns["analytic"]
    else:
        name, difference = "measured − matrix", measured - matrix
    kilometres = 2 * np.pi / result.wavenumber.values / 1000
    table = _table(
        ["wavelength", *(f"Γ {route}" for route in columns), name],
        [
            [
                f"{kilometres[n]:.4g} km",
                *(_shown(values[n]) for values in columns.values()),
                _shown(difference[n], "+.1e"),
            ]
            for n in rows
        ],
    )
    unsettled = "packet" not in columns and (np.abs(measured / matrix - 1) > 1e-4).any()
    hint = "Measured growth nears the matrix's as the fastest mode takes over; raise run.steps to see that."
    return Report(data, _joined(table, result.attrs["verdict"], hint * bool(unsettled)))


def mode(result: xr.Dataset) -> Report:
    data = _data(result, "gamma", "roots", "gamma_long_step", "stable_temperatures")
    roots = [complex(*pair) for pair in data["roots"]]
    table = _table(
        ["λ", "|λ|"], [[f"{root.real:+.7f} {root.imag:+.7f}i", _shown(abs(root))] for root in roots]
    )
    text = f"Γ = {_shown(data['gamma'])}."
    if data["gamma_long_step"] is not None:
        text += f" As Δt grows it tends to {_shown(data['gamma_long_step'])}."
    low, high = data["stable_temperatures"]
    if low is not None and low <= high:
        span = f"of {low:g} K alone" if low == high else f"from {low:g} to {high:g} K"
        text += f" At long steps the scheme is stable for actual temperatures {span}."
    return Report(data, _joined(table, text))


def sweep(result: xr.Dataset) -> Report:
    dims = [str(dim) for dim in result.gamma_matrix.dims]
    names = [name for name in ("gamma_matrix", "gamma_measured") if name in result]
    data = {"dimensions": dims} | _data(result, *dims, *names, "gamma_physical", "stable", "failure")
    stable, failure = result.stable.values.ravel(), result.failure.values.ravel()
    failed, table = sum(map(bool, failure)), ""
    if stable.size <= MOST_ROWS:
        places = itertools.product(*(data[dim] for dim in dims))
        rows = [
            [
                *(f"{value:g}" if isinstance(value, float) else str(value) for value in place),
                *(_shown(result[name].values.flat[n]) for name in names),
                f"failed: {failure[n]}" if failure[n] else "stable" if stable[n] else "unstable",
            ]
            for n, place in enumerate(places)
        ]
        header = [result[dim].attrs["long_name"] for dim in dims] + [
            name.replace("gamma_", "Γ ") for name in names
        ]
        table = _table([*header, "verdict"], rows)
    count = int(stable.sum())
    return Report(
        data, _joined(table, f"{count} stable, {stable.size - count - failed} unstable, {failed} failed.")
    )


def advice(result: xr.Dataset) -> Report:
    names = [f"{name}_windows" for name, _ in SCANNED.values()]
    data = _data(result, *names, "longest_stable_dt", "stable", "gamma_matrix", "gamma_physical")
    data |= _data(result, "gamma_measured", "confirmed") | {
        key: result.attrs[key] for key in ("tolerance", "worst_sounding")
    }
    cures = _data(result, "cure_key", "cure_value", "cure_gamma", "cure_stable")
    data["cures"] = [
        dict(zip(("key", "value", "gamma", "stable"), cure, strict=True))
        for cure in zip(*cures.values(), strict=True)
    ]

    state = (
        f"{'Stable' if data['stable'] else 'Unstable'} as it stands: Γ = {_shown(data['gamma_matrix'])} for "
        f"{data['worst_sounding']}, whose own growth is {_shown(data['gamma_physical'])}. "
        f"Stable means no more than {data['tolerance']:g} a step beyond the physical growth, "
        "at every wavenumber and in every sounding."
    )
    rows = []
    for key, (name, _) in SCANNED.items():
        if f"{name}_windows" in data:
            scanned, unit = result[f"{name}_scanned"].values, result[f"{name}_scanned"].attrs["units"]
            spans = ", ".join(f"{low:g} to {high:g} {unit}" for low, high in data[f"{name}_windows"])
            rows.append([key, spans or "nowhere", f"{scanned[0]:g} to {scanned[-1]:g} {unit}"])
    longest = data["longest_stable_dt"]
    step = (
        "There is no longest stable step: even the shortest one scanned is unstable."
        if longest is None
        else f"Longest stable step: {longest:g} s"
    )
    if longest is not None:
        step += ", which is the longest scanned." if longest == result.dt_scanned.values[-1] else "."
    return Report(
        data,
        _joined(state, _table(["setting, the others held", "stable", "scanned"], rows), step, *_cures(data)),
    )


def _cures(data: dict[str, Any]) -> list[str]:
    if not data["cures"]:
        return []
    rows = [
        [f"{c['key']} = {c['value']}", _shown(c["gamma"]), "cures" if c["stable"] else ""]
        for c in data["cures"]
    ]
    closing = "No single change cures it. Make the best one, and ask again."
    if "confirmed" in data:
        finding = "confirms" if data["confirmed"] else "does NOT confirm"
        closing = (
            f"A run of the model {finding} {rows[0][0]}: it measures Γ = {_shown(data['gamma_measured'])}."
        )
    return [_table(["single change, cheapest cure first", "Γ", "result"], rows), closing]


def printable(text: str) -> str:
    """Text from users' files must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
