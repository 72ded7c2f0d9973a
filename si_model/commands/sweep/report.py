"""A sweep for the terminal, and as JSON."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from si_model.commands.report import Report, data_of, joined, shown, tabulated

if TYPE_CHECKING:
    import xarray as xr

MOST_ROWS = 40  # of a sweep that is printed as a table


def sweep_report(result: xr.Dataset) -> Report:
    dims = [str(dim) for dim in result.gamma_matrix.dims]
    names = [name for name in ("gamma_matrix", "gamma_analytic", "gamma_measured") if name in result]
    data = {"dimensions": dims} | data_of(result)
    stable, headlines, failure = (result[name].values.ravel() for name in ("stable", "headline", "failure"))
    failed = sum(map(bool, failure))
    table = ""
    if stable.size <= MOST_ROWS:
        places = itertools.product(*(data[dim] for dim in dims))
        rows = [
            [
                *(f"{value:g}" if isinstance(value, float) else str(value) for value in place),
                *(shown(result[name].values.flat[n]) for name in names),
                f"failed: {failure[n]}" if failure[n] else headlines[n],
            ]
            for n, place in enumerate(places)
        ]
        header = [result[dim].attrs["long_name"] for dim in dims] + [
            name.replace("gamma_", "Γ ") for name in names
        ]
        table = tabulated([*header, "verdict"], rows)
    count = int(stable.sum())
    return Report(
        data, joined(table, f"{count} stable, {stable.size - count - failed} unstable, {failed} failed.")
    )
