"""Marking, in a printed case, the values that the run's file did not give."""

from si_model.ifs.settings import Settings, shown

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
    "advection.trajectory": "LSETTLSV",
    "advection.iterate_trajectory": "LPC_CHEAP",
    "diffusion.time": "RDAMPDIV RRDXTAU RNLGINC NDLON",
    "diffusion.order": "REXPDH",
    "diffusion.profile": "SLEVDH",
    "diffusion.divergence": "RDAMPDIV",
    "diffusion.temperature": "RDAMPT",
    "diffusion.vertical": "RDAMPVD",
    "diffusion.pressure": "RDAMPPD",
}
_UNKNOWN = {"atmosphere.temperature": "choose your own", "run.forecast_length": "a usual length"}


def remarks(settings: Settings) -> dict[str, str]:
    """A remark for each key whose value is a default or is not known."""
    found = {key: f"not known: {what}" for key, what in _UNKNOWN.items()}
    for key, names in _ORIGINS.items():
        unset = ", ".join(
            shown(name, settings.assumed[name]) for name in names.split() if name in settings.assumed
        )
        if unset:
            found[key] = f"default: {unset}" if settings.namelist else f"not known: {unset} is assumed"
    return found
