"""What a run used that this model leaves out."""

import re
from collections.abc import Iterator

from si_model.core.case import Case
from si_model.ifs.settings import Settings, shown


def of_the_scheme(settings: Settings, case: Case) -> Iterator[str]:
    """Switches that change the linear scheme, so that the verdict may not be the run's."""
    find, elastic = settings.find, case.equations.system == "euler"
    changes = [
        ("LVERTFE", 0, "vertical finite elements; finite differences are used"),
        ("LRUBC", 0, "a radiative upper boundary"),
        ("LMIXETTLS", 0, "extrapolation that is switched on and off point by point"),
    ]
    if elastic:
        changes += [
            ("NDLNPR", 1, "another formula for layer depths; BHBG95's (NDLNPR = 1) is used"),
            ("NOPT_SITRA", 0, "another choice of SITRA; one constant is used"),
            ("SISLP", 0, "a slope in the implicit operator"),
            ("SIRSLP", 0, "a slope in the implicit operator"),
            ("LGWFRIC", 0, "friction on w"),
        ]
        if find("SIPRA") not in (None, find("SIPR")):
            changes += [("SIPRA", -1, "a reference pressure of its own for sound; SIPR is used")]
    elif find("NDLNPR") not in (0, 1, None):
        changes += [("NDLNPR", 1, "another formula for layer depths; BHBG95's (NDLNPR = 1) is used")]
    if case.grid.layers == "simmons_burridge" and find("RHYDR0"):
        changes += [("RHYDR0", 1, "another α in the top layer; 1 is used")]
    if case.scheme.name == "leapfrog" and find("REPS2") not in (None, settings.get("REPS1", 0)):
        changes += [("REPS2", -1, "an uneven time filter; REPS1 is used for both")]
    if case.scheme.name == "settls" and case.scheme.off_centring:
        changes += [("VESL", 0, "a momentum equation without SETTLS; SETTLS is used in all")]
    if case.scheme.name in ("settls", "two_level_extrapolating"):
        changes += [("LNESCV", 0, "a trajectory that is not extrapolated, unlike the rest of the step")]
    if not find("LPC_FULL"):
        changes += [("NSITER", 0, "iterations without LPC_FULL")]
    yield from _differing(settings, changes)


def others(settings: Settings, case: Case) -> Iterator[str]:
    find, elastic = settings.find, case.equations.system == "euler"
    used = [
        (f"LSLHD_{field}", 0, "semi-Lagrangian diffusion, and the spectral diffusion that supports it")
        for field in ("W", "T", "SVD", "SPD")[: 4 if elastic else 2]
    ]
    used += [
        ("LSPECVIS", 0, "spectral viscosity's cut at twice the shortest wave; its rate is in [diffusion]"),
        ("LIMPF", 0, "implicit Coriolis terms"),
        ("RDAMPSP", 0, "diffusion of the surface pressure"),
        ("FRANDH", 0, "a threshold below which waves are not diffused"),
    ]
    if not re.search("LRFRIC SET TO FALSE", settings.text, re.I):
        used += [("LRFRIC", 0, "Rayleigh friction")]
    if not settings.is_limited_area:
        used += [("RSTRET", 1, "the stretched grid's varying resolution; its finest is used")]
    if settings.is_lagrangian:
        lag = int(settings.get("NWLAG", 3))
        used += [
            (name, lag, "interpolation that differs by field; NWLAG's is used") for name in ("NTLAG", "NVLAG")
        ]
        if lag != 2:
            used += [("NWLAG", 3, "another form of the interpolation; that of 3 is used")]
        if find("RCMSLP0"):
            used += [("RCMSLP0", 1, "a blend of the treatments of orography")]
        if case.advection.vertical == "d" and case.equations.vertical == "d4":
            yield "the differencing of X in time (LGWADV = F, NVDVAR = 4), which can hasten growth in shear"
    if case.equations.vertical == "d4":
        yield (
            "the term χ that d4 holds in wind shear; d4 is taken as d over flat ground, which can leave "
            "weak growth"
        )
    if elastic and find("NVDVAR") == 5:
        yield "the variable d5 (NVDVAR = 5); d4 is used, which differs from it over terrain only"
    if settings.namelist:
        used += [
            ("LNSPONGE", 0, "a sponge, whose rates only a listing prints; see sponge.bottom and sponge.time")
        ]
        if settings.is_ecmwf:
            yield "ECMWF's diffusion, whose rates only a listing prints; see diffusion.time"
        elif case.diffusion.is_on:
            used += [("NPROFILEHD", 3, "another profile of diffusion; the usual one is used")]
            used += [("NSREFDH", -1, "stronger diffusion of the short waves aloft")]
    yield from _differing(settings, used)
    yield "rotation, moisture and physics, and orography unless you add [terrain]"


def _differing(settings: Settings, matched: list[tuple[str, int, str]]) -> Iterator[str]:
    """Each setting comes with the value that this model matches, and with what any other brings in."""
    for name, usual, what in matched:
        has_default = settings.namelist and name in ("LVERTFE", "NDLNPR")
        value = settings.get(name) if has_default else settings.find(name)
        if value is not None and value != usual:
            yield f"{what} ({shown(name, value)})"
