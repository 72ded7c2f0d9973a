"""Advice as JSON. Its text is printed answer by answer, as the advice is found."""

from __future__ import annotations

from typing import TYPE_CHECKING

from si_model.commands.report import Report, data_of

if TYPE_CHECKING:
    import xarray as xr


def advice_report(result: xr.Dataset) -> Report:
    data = {"stable": False if result.blows_up else None} | data_of(result, "strongest_updraught")
    columns = {name.removeprefix("cure_"): data.pop(name) for name in list(data) if name.startswith("cure_")}
    cures = [dict(zip(columns, cure, strict=True)) for cure in zip(*columns.values(), strict=True)]
    return Report(data | {"cures": cures}, "")
