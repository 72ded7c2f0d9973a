"""The names that IFS, ARPEGE, ALADIN and AROME have for our keys."""

from collections.abc import Callable, Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

from si_model.core.case import Case, value_of
from si_model.core.case.dialect import Dialect
from si_model.core.case.tables import Origin
from si_model.support.errors import InputError, warn

# The settings that each key follows from.
ORIGINS = {
    "grid.levels": "DVALH DVBH UVALH UVBH NFLEVG",
    "grid.dx": "NSMAX NMSMAX EDELX EDELY RSTRET",
    "grid.layers": "NDLNPR",
    "equations.system": "LNHDYN",
    "equations.vertical": "NVDVAR",
    "equations.pressure": "NPDVAR",
    "reference.temperature": "SITR",
    "reference.acoustic_temperature": "SITRA",
    "reference.surface_pressure": "SIPR",
    "scheme.name": "LSLAG LTWOTL LNESC LSETTLS",
    "scheme.dt": "TSTEP",
    "scheme.iterations": "LPC_FULL NSITER",
    "scheme.off_centring": "VESL",
    "scheme.asselin": "REPS1",
    "scheme.implicit_weight": "BETADT XIDT",
    "advection.method": "LSLAG",
    "advection.tendency_interpolation": "NWLAG",
    "advection.spacing": "NDLON",
    "advection.vertical": "LGWADV",
    "advection.orography": "RCMSLP0",
    "advection.trajectory": "LSETTLSV LNESCV",
    "advection.iterate_trajectory": "LPC_CHEAP",
    "diffusion.time": "RDAMPDIV RRDXTAU RNLGINC NDLON",
    "diffusion.order": "REXPDH",
    "diffusion.profile": "SLEVDH",
    "diffusion.divergence": "RDAMPDIV",
    "diffusion.temperature": "RDAMPT",
    "diffusion.vertical": "RDAMPVD",
    "diffusion.pressure": "RDAMPPD",
}


class IfsDialect(Dialect):
    names = MappingProxyType(
        {
            "scheme.dt": "TSTEP",
            "scheme.off_centring": "VESL",
            "scheme.asselin": "REPS1",
            "reference.temperature": "SITR",
            "reference.acoustic_temperature": "SITRA",
            "reference.surface_pressure": "SIPR",
        }
    )
    sources = ORIGINS
    over_terrain = (
        "Over terrain this slice can be harsher than your model, so compare with settings that you know "
        "to run."
    )

    def translated(self, name: str, value: Any, origin: Origin) -> dict[str, Any]:
        if name != "nsiter":  # which counts the solves after the first
            return super().translated(name, value, origin)
        if value is not None and not isinstance(value, Real):
            raise InputError(f"NSITER = {value!r:.60}: should be a number")
        return {"scheme.iterations": None if value is None else value + 1}

    def assignment(self, case: Case, key: str, value: Any) -> str:
        ours = super().assignment(case, key, value)
        return f"{self.names[key]} = {value} ({ours})" if key in self.names else ours

    def warn_of_changes(self, saved: Callable[[], Case], changes: Mapping[str, Any]) -> None:
        if "grid.dx" in changes and (scaled := following_the_grid(saved(), changes)):
            warn(
                f"grid.dx is new, but some settings are for the old grid; to scale them, set {listed(scaled)}"
            )


def following_the_grid(case: Case, changes: Mapping[str, Any]) -> dict[str, float]:
    """The values that follow Δx in the IFS family, for changes that alter Δx and leave those values alone."""
    grid = {key: value for key, value in changes.items() if key in ("grid.dx", "grid.truncation")}
    ratio = case.replace(grid).grid.dx / case.grid.dx
    if abs(ratio - 1) < 1e-3:
        return {}
    changed = case.replace(changes)
    left = [key for key in ("advection.spacing", "diffusion.time") if key not in changes]
    return {key: float(f"{ratio * value_of(case, key):.6g}") for key in left if value_of(changed, key)}


def listed(changes: Mapping[str, Any]) -> str:
    return " and ".join(f"{key} = {value:g}" for key, value in changes.items())


DIALECT = IfsDialect()
