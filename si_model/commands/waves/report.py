"""The mountain waves for the terminal, and as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING

from si_model.commands.report import Report, joined, values_of

if TYPE_CHECKING:
    import xarray as xr

_OF_WAVES = (
    "drag response resonant stable momentum_flux u w temperature pressure height column_height terrain_height"
).split()


def waves_report(result: xr.Dataset) -> Report:
    data = values_of(
        result, *(str(name) for name in result.data_vars if str(name).removesuffix("_exact") in _OF_WAVES)
    )
    data |= values_of(result, "wavenumber", "x") | {
        key: result.attrs[key] for key in ("summary", "verdict", "tolerance")
    }
    return Report(data, joined(data["summary"], data["verdict"]))
