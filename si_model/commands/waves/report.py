"""The mountain waves for the terminal, and as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING

from si_model.commands.report import Report, data_of, joined

if TYPE_CHECKING:
    import xarray as xr


def waves_report(result: xr.Dataset) -> Report:
    return Report(data_of(result), joined(result.attrs["summary"], result.attrs["verdict"]))
