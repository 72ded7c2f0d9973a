"""The rules between keys. A key at its default value always passes."""

from collections.abc import Iterable, Iterator

from si_model.case.keys import FILE_KEYS, KEYS, is_semi_lagrangian, needs_reading, value_of, variables
from si_model.case.tables import SHAPES, WINDS, Tables
from si_model.errors import InputError

Fault = tuple[bool, str, str]  # whether it applies, the key, and what is wrong with it

_DEFAULTS = Tables()


def check_combination(case: Tables) -> None:
    """Refuse a setting that has no meaning beside another."""
    _refuse(case, _meaningless(case))
    _refuse(case, _meaningless_for_the_scheme(case))
    if case.terrain.is_on:
        _refuse(case, _meaningless_for_the_ground(case))
    if case.terrain.is_on and not case.wind.blows:
        _refuse(case, _unsupported_over_terrain(case))


def check_terrain(case: Tables) -> None:
    """Refuse a shape that has no size."""
    terrain = case.terrain
    if terrain.formula == "ridge" and terrain.slope is None:
        raise InputError("a ridge needs terrain.slope, its steepest |∇h|; set that too")
    if terrain.formula and terrain.slope is None and terrain.height is None:
        raise InputError(f"{terrain.formula} needs terrain.height, in m, or terrain.slope; set one")


def check_complete(case: Tables) -> None:
    """Refuse a setting that waits for another. A sweep may supply that one, so this is checked last."""
    check_terrain(case)
    if case.wind.blows and case.wind.profile in WINDS and case.wind.speed is None:
        raise InputError(f"wind.profile = {case.wind.profile!r} needs wind.speed, in m/s; set that too")
    if case.wind.blows and case.terrain.is_on:
        raise InputError(
            "[wind] with [terrain] is for `si-model waves` alone, which takes the ground as low: "
            "wind over steep "
            "terrain is not modelled; use that command, or remove one of the tables"
        )
    needs = {key: "diffusion.time" for key in KEYS if key.startswith("diffusion.")} | {
        "scheme.williams": "scheme.asselin",
        "sponge.bottom": "sponge.time",
        "sponge.time": "sponge.bottom",
    }
    _refuse(
        case,
        (
            (
                _is_set(case, key) and not _is_set(case, other),
                key,
                f"means nothing without {other}; set that too",
            )
            for key, other in needs.items()
        ),
    )


def _unsupported_over_terrain(case: Tables) -> Iterator[Fault]:
    vertical, pressure = variables(case)
    context = (
        "is not supported over terrain, which takes the Euler equations in sigma or eta, "
        "with d or d4, P and log_ps; with a [wind], `waves` takes any in sigma or eta"
    )
    yield case.equations.system != "euler", "equations.system", context
    yield vertical != "d", "equations.vertical", context
    yield pressure != "P", "equations.pressure", context
    yield case.equations.surface != "log_ps", "equations.surface", context


def _meaningless_for_the_ground(case: Tables) -> Iterator[Fault]:
    formula = case.terrain.formula
    yield (
        case.grid.coordinate == "gal_chen",
        "grid.coordinate",
        "is not supported over terrain; use sigma or eta",
    )
    yield case.run.initial == "packet", "run.initial", "means nothing over terrain; use noise, bubble or mode"
    for key, shapes in (("width", SHAPES), ("height", SHAPES[1:]), ("wavelength", SHAPES[2:])):
        unused = formula not in shapes and _is_set(case, f"terrain.{key}")
        yield unused, f"terrain.{key}", f"means nothing unless the shape is {' or '.join(shapes)}; remove it"
    both = _is_set(case, "terrain.height") and _is_set(case, "terrain.slope")
    yield both, "terrain.height", "means nothing beside terrain.slope, which scales the shape too; keep one"


def _is_set(case: Tables, key: str) -> bool:
    return value_of(case, key) != value_of(_DEFAULTS, key)


def _refuse(case: Tables, faults: Iterable[Fault]) -> None:
    for wrong, key, complaint in faults:
        if wrong:
            value = value_of(case, key)
            shown = f" = {value!r}" if isinstance(value, str | int | float) else ""
            raise InputError(f"{key}{shown} {complaint}")


def _meaningless(case: Tables) -> Iterator[Fault]:
    grid, equations, reference = case.grid, case.equations, case.reference
    vertical, pressure = variables(case)
    if grid.coordinate == "gal_chen":
        context = "means nothing in the gal_chen coordinate"
        yield equations.system != "euler", "equations.system", f"{context}; use euler"
        yield vertical not in ("w", "dw"), "equations.vertical", f"{context}; use w or dw"
        yield pressure not in ("log_p", "p"), "equations.pressure", f"{context}; use log_p or p"
        yield equations.surface != "log_ps", "equations.surface", f"{context}; remove it"
        yield reference.has_own_acoustic, "reference.acoustic_temperature", f"{context}; remove it"
    else:
        yield (
            _is_set(case, "grid.top"),
            "grid.top",
            "means nothing outside the gal_chen coordinate; remove it",
        )
        yield (
            reference.is_profile and equations.system == "euler" and case.scheme.implicit == "all",
            "reference.temperature",
            "is a profile, but in sigma and eta the Euler equations reduce to one Helmholtz problem only "
            "about an isothermal reference; give kelvin, or use the hydrostatic system, gal_chen "
            'or scheme.implicit = "vertical"',
        )
    if equations.system == "hydrostatic":
        context = "means nothing in the hydrostatic system; remove it"
        yield equations.vertical not in (None, "d"), "equations.vertical", context
        yield pressure != "P", "equations.pressure", context
        yield reference.has_own_acoustic, "reference.acoustic_temperature", context
    else:
        yield (
            _is_set(case, "grid.layers"),
            "grid.layers",
            "is for the hydrostatic system alone, since the Euler equations' implicit solve needs bhbg95",
        )
    for file_key, options in FILE_KEYS.items():
        unused = not needs_reading(file_key, value_of(case, file_key))
        for key in options:
            yield (
                unused and _is_set(case, key),
                key,
                f"means nothing unless {file_key} names a file; remove it",
            )
    for key in ("sponge.bottom", "sponge.time"):
        yield (
            _is_set(case, "sponge.rates") and _is_set(case, key),
            key,
            "means nothing beside sponge.rates; keep one",
        )


def _meaningless_for_the_scheme(case: Tables) -> Iterator[Fault]:
    scheme = case.scheme
    context = f"means nothing with {scheme.label}"
    for key in ("scheme.asselin", "scheme.williams"):
        yield scheme.label != "leapfrog" and _is_set(case, key), key, f"{context}; it filters leapfrog only"
    if scheme.step.tableau:
        for key in ("scheme.iterations", "scheme.off_centring"):
            yield _is_set(case, key), key, f"{context}: a Runge–Kutta tableau fixes its own solves; remove it"
        yield (
            is_semi_lagrangian(case),
            "advection.method",
            f"{context}, whose stages share one grid; use eulerian",
        )
    yield (
        scheme.implicit == "vertical" and case.equations.system == "hydrostatic",
        "scheme.implicit",
        "means nothing in the hydrostatic system, which has no vertical sound waves to split off; use all",
    )
    if not is_semi_lagrangian(case):
        mend = "" if scheme.step.tableau else ', or set advection.method = "semi_lagrangian"'
        for key in (key for key in KEYS if key.startswith("advection.") and key != "advection.method"):
            yield _is_set(case, key), key, f"{context} and Eulerian advection; remove it{mend}"
    yield (
        _is_set(case, "advection.vertical")
        and (case.grid.coordinate == "gal_chen" or case.equations.system != "euler"),
        "advection.vertical",
        "means nothing but for the Euler equations in sigma and eta; remove it",
    )
