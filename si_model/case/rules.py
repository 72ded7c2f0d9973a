"""The rules between keys."""

from si_model.case.tables import DEFAULT_TOP, PROFILES, Tables, value_of, variables
from si_model.errors import InputError


def check_combination(case: Tables) -> None:
    """Refuse a setting that has no meaning beside another. Its default value always passes."""
    grid, equations, reference = case.grid, case.equations, case.reference
    vertical, pressure = variables(case)
    separate_acoustic = reference.acoustic != reference.temperature
    faults: list[tuple[bool, str, str]] = []
    if grid.coordinate == "gal_chen":
        context = "in the gal_chen coordinate"
        faults += [
            (equations.system != "euler", "equations.system", f"{context}; use euler"),
            (vertical not in ("w", "dw"), "equations.vertical", f"{context}; use w or dw"),
            (pressure not in ("log_p", "p"), "equations.pressure", f"{context}; use log_p or p"),
            (equations.surface != "log_ps", "equations.surface", f"{context}; remove it"),
            (separate_acoustic, "reference.acoustic_temperature", f"{context}; remove it"),
        ]
    else:
        faults += [(grid.top != DEFAULT_TOP, "grid.top", "outside the gal_chen coordinate; remove it")]
    if equations.system == "hydrostatic":
        context = "in the hydrostatic system; remove it"
        faults += [
            (vertical != "d", "equations.vertical", context),
            (pressure != "P", "equations.pressure", context),
            (separate_acoustic, "reference.acoustic_temperature", context),
        ]
    air = case.atmosphere
    no_sounding = not isinstance(air.temperature, str) or air.temperature in PROFILES
    for key, unused in (
        ("grid.levels_units", not isinstance(grid.levels, str)),
        ("atmosphere.pressure_units", no_sounding),
        ("atmosphere.temperature_units", no_sounding),
    ):
        faults += [
            (unused and value_of(case, key) is not None, key, "without a file; the case itself is in SI")
        ]
    filtered = case.scheme.asselin != 0 and case.scheme.name != "leapfrog"
    faults += [(filtered, "scheme.asselin", f"with {case.scheme.name}; it filters leapfrog only")]
    for wrong, key, context in faults:
        if wrong:
            raise InputError(f"{key} = {value_of(case, key)!r} means nothing {context}")
