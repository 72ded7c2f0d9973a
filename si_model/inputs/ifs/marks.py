"""Marking, in a printed case, the values that the run's file did not give."""

import re
from collections.abc import Collection

from si_model.inputs.ifs.settings import Settings, shown

# The settings that each key follows from.
_ORIGINS = {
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
    "diffusion.time": "RDAMPDIV RRDXTAU RNLGINC NDLON",
    "diffusion.order": "REXPDH",
    "diffusion.profile": "SLEVDH",
    "diffusion.divergence": "RDAMPDIV",
    "diffusion.temperature": "RDAMPT",
    "diffusion.vertical": "RDAMPVD",
    "diffusion.pressure": "RDAMPPD",
}
_UNKNOWN = {"atmosphere.temperature": "choose your own", "run.forecast_length": "a usual length"}


def marked(toml: str, settings: Settings, overridden: Collection[str]) -> str:
    """The case's text, with a comment after each value that is a default or is not known."""
    lines, table = [], ""
    for line in toml.splitlines():
        table = found[1] if (found := re.fullmatch(r"\[(.*)]", line)) else table
        key = f"{table}.{line.partition(' = ')[0]}"
        unset = [name for name in _ORIGINS.get(key, "").split() if name in settings.assumed]
        remark = f"not known: {_UNKNOWN[key]}" if key in _UNKNOWN else ""
        if unset:
            values = ", ".join(shown(name, settings.assumed[name]) for name in unset)
            remark = f"default: {values}" if settings.namelist else f"not known: {values} is assumed"
        lines.append(f"{line}  # {remark}" if remark and key not in overridden else line)
    return "\n".join(lines) + "\n"
