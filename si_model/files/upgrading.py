"""Results of earlier releases in today's format. Nothing else knows that there were other formats."""

import tomllib

import numpy as np
import xarray as xr

from si_model.version import FORMAT_VERSION


def upgrade(result: xr.Dataset) -> xr.Dataset:
    """The result with what later formats added, where it follows from the rest. No value is changed."""
    result = result.assign_attrs(si_model_format=np.int32(FORMAT_VERSION))
    kind = result.attrs.get("si_model_kind")
    if kind == "sweep" and "unstable_in_practice" not in result and "headline" in result:  # before format 6
        result["unstable_in_practice"] = result.headline.astype(str).str.startswith("Unstable in practice")
    if "cure_key" in result and "cure_setting" not in result:  # before format 4
        changes = zip(result.cure_key.values, result.cure_value.values, strict=True)
        result["cure_setting"] = "cure", [f"{key} = {value}" for key, value in changes]
    if kind == "advice":  # format 1 has the case's own values only in the case
        case = tomllib.loads(result.attrs["case"])
        reference = case["reference"]
        own = {
            "dt": case["scheme"]["dt"],
            "reference_temperature": reference["temperature"],
            "acoustic_temperature": reference.get("acoustic_temperature", reference["temperature"]),
        }
        for name, value in own.items():
            if f"{name}_scanned" in result and f"{name}_own" not in result:
                result[f"{name}_own"] = value
    return result
