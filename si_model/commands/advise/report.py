"""Advice as JSON. Its text is printed answer by answer, as the advice is found."""

from __future__ import annotations

from typing import TYPE_CHECKING

from si_model.commands.report import Report, data_of, take_records

if TYPE_CHECKING:
    import xarray as xr


def advice_report(result: xr.Dataset) -> Report:
    """Its text is empty, since each answer has been printed as it was found."""
    data = {"stable": False if result.blows_up else None} | data_of(result, "strongest_updraught")
    data["cures"] = take_records(data, result, "cure")
    return Report(data, "")
