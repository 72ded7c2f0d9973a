"""The rules between keys. A key at its default value always passes."""

from collections.abc import Iterable, Iterator

from si_model.core.case import limits
from si_model.core.case.keys import (
    EULERIAN_KEYS,
    FILE_KEYS,
    LAGRANGIAN_KEYS,
    is_semi_lagrangian,
    is_set,
    keys_of,
    needs_reading,
    value_of,
)
from si_model.core.case.steps import sound_steps, step_of
from si_model.core.case.tables import SHAPES, SPLIT_EXPLICIT, Equations, Tables
from si_model.core.case.variables import VARIABLES, check_variable
from si_model.core.schemes.formula import RESERVED, scheme_formula
from si_model.core.schemes.order import order_of
from si_model.support.errors import InputError

Fault = tuple[bool, str, str]  # whether it applies, the key, and what is wrong with it

_SPLIT_KEYS = [
    "grid.map_factor",
    "scheme.stages",
    "scheme.sound_steps",
    "scheme.divergence_damping",
    "scheme.external_damping",
    "sponge.acts_on",
]
_WEIGHTS_ERROR = 1e-5  # by which a tableau's weights may miss 1, since published ones are rounded


def check_combination(case: Tables) -> None:
    """Refuse a setting that has no meaning beside another."""
    rules = [_of_the_scheme, _of_the_equations, _of_the_grid, _of_the_advection, _of_files_and_sponges]
    if case.scheme.family == SPLIT_EXPLICIT:
        rules.insert(0, _of_the_split_explicit_scheme)
    if case.scheme.text is not None:
        rules.insert(0, _of_the_formula)
    if case.scheme.has_reference:
        rules.append(_of_the_reference)
    if case.terrain.is_on:
        rules.insert(0, _of_the_ground)
    if case.terrain.is_on and not case.wind.blows:
        rules.append(_of_steep_terrain)
    for rule in rules:
        _refuse(case, rule(case))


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
    _refuse(case, _of_the_tableau(case))
    if case.wind.profile == "jet" and case.wind.speed is None and not case.origin.assumed_wind:
        raise InputError(f"wind.profile = {case.wind.profile!r} needs wind.speed, in m/s; set that too")
    if case.wind.blows and case.terrain.is_on:
        raise InputError(
            "wind over steep terrain is not modelled, so only `si-model waves` takes [wind] with [terrain], "
            "and it takes the ground as low; use that command, or remove one of the tables"
        )
    if case.scheme.family == SPLIT_EXPLICIT and sound_steps(case) > limits.SOUND_STEPS:
        raise InputError(
            f"scheme.dt = {case.scheme.dt:g} s at grid.dx = {case.grid.dx:g} m takes {sound_steps(case)} "
            f"sound steps by the usual rule, past the limit of {limits.SOUND_STEPS}; shorten the step"
        )
    if not case.diffusion.is_on:
        complaint = "means nothing without diffusion.time or diffusion.steps; set one of them too"
        _refuse(case, _unused(case, keys_of("diffusion"), complaint))
    needs = {
        "scheme.williams": "scheme.asselin",
        "sponge.bottom": "sponge.time",
        "sponge.time": "sponge.bottom",
    }
    for key, other in needs.items():
        waits = is_set(case, key) and not is_set(case, other)
        _refuse(case, [(waits, key, f"means nothing without {other}; set that too")])


def staggered_refusal(case: Tables, remedy: str) -> str:
    if case.scheme.family == SPLIT_EXPLICIT:
        remedy = (
            "remove [terrain]. `si-model analyse` then gives the steepest slope that this step holds, and "
            "`si-model check` tests the ground of a real run"
        )
    return f"terrain and `waves` on the staggered grid are not modelled; {remedy}"


def _refuse(case: Tables, faults: Iterable[Fault]) -> None:
    for wrong, key, complaint in faults:
        if wrong:
            value = value_of(case, key)
            if isinstance(value, bool):
                key += f" = {str(value).lower()}"
            elif isinstance(value, str | int | float):
                key += f" = {value!r:.80}"
            raise InputError(f"{key} {complaint}")


def _unused(case: Tables, keys: Iterable[str], complaint: str) -> Iterator[Fault]:
    for key in keys:
        yield is_set(case, key), key, complaint


def _of_the_scheme(case: Tables) -> Iterator[Fault]:
    scheme = case.scheme
    context = f"means nothing with {scheme.label}"
    if scheme.label != "leapfrog":
        yield from _unused(
            case, ["scheme.asselin", "scheme.williams"], f"{context}; it filters leapfrog only"
        )
    if scheme.family != SPLIT_EXPLICIT:
        yield from _unused(case, _SPLIT_KEYS, f"{context}; it is for split_explicit only")
    if scheme.family != "formula":
        yield bool(scheme.parameters), "scheme.parameters", f"{context}; it is for scheme.formula only"
    if scheme.family == "runge_kutta":
        fixed = f"{context}: a Runge–Kutta tableau fixes its own solves; remove it"
        yield from _unused(case, ["scheme.iterations", "scheme.off_centring"], fixed)
    yield (
        scheme.fixed_implicit == "none" and scheme.implicit != "none",
        "scheme.implicit",
        f'{context}, which has no implicit part; remove it, or set it to "none"',
    )
    if scheme.implicit == "none":
        yield from _unused(
            case, ["scheme.implicit_weight"], "means nothing where no term is implicit; remove it"
        )
    yield (
        scheme.implicit == "vertical" and case.equations.system == "hydrostatic",
        "scheme.implicit",
        "means nothing in the hydrostatic system, which has no vertical sound waves to split off; "
        "use all or none",
    )


def _of_the_formula(case: Tables) -> Iterator[Fault]:
    scheme = case.scheme
    assert scheme.text is not None
    try:
        formula = scheme_formula(scheme.text)
        for name, _ in scheme.numbers:
            if name in RESERVED or not name.isidentifier():
                raise InputError(f"cannot have a parameter that is called {name!r:.40}; rename it")
        step_of(case)
        order_of(scheme.text, scheme.numbers)
    except InputError as error:
        raise InputError(f"scheme.formula: {error}") from None
    for name, _ in scheme.numbers:
        yield (
            name not in formula.names,
            "scheme.parameters",
            f"has {name:.40}, which the formula does not use",
        )
    yield from _unused(
        case,
        ["scheme.iterations", "scheme.off_centring", "scheme.asselin", "scheme.williams"],
        f"means nothing with {scheme.label}: a formula holds its own solves, off-centring and filter",
    )
    yield from _unused(
        case,
        ["advection.tendency_interpolation", "advection.trajectory", "advection.iterate_trajectory"],
        f"means nothing with {scheme.label}, in which upstream alone follows the trajectory; remove it",
    )
    has_upstream = "upstream" in formula.operators
    yield (
        is_semi_lagrangian(case) != has_upstream,
        "advection.method",
        f"does not suit a formula {'with' if has_upstream else 'without'} upstream; remove it",
    )


def _with_default_variables(case: Tables, keys: Iterable[str], complaint: str) -> Iterator[Fault]:
    for key in keys:
        yield case.equations.usual(key) != getattr(Equations(), key), f"equations.{key}", complaint


def _of_the_tableau(case: Tables) -> Iterator[Fault]:
    tableau = case.scheme.tableau
    if tableau is None:
        return
    parts = {"explicit": tableau.explicit_weights}
    if case.scheme.implicit != "none":
        parts["implicit"] = tableau.implicit_weights
    for part, weights in parts.items():
        yield (
            abs(sum(weights) - 1) > _WEIGHTS_ERROR,
            "scheme.tableau",
            f"has {part}_weights that sum to {sum(weights):.7g}, not 1, so it would solve another "
            'equation; correct them. For an explicit scheme, set scheme.implicit = "none" and give '
            "the explicit part alone",
        )


def _of_the_split_explicit_scheme(case: Tables) -> Iterator[Fault]:
    context = "means nothing with split_explicit"
    yield (
        "implicit" in case.scheme.model_fields_set,
        "scheme.implicit",
        f"{context}, whose sound steps are always implicit in the vertical alone; remove it",
    )
    yield from _unused(case, ["scheme.iterations", "scheme.implicit_weight"], f"{context}; remove it")
    needs = "is not modelled with split_explicit, which needs"
    yield case.grid.horizontal != "staggered", "grid.horizontal", f"{needs} the staggered grid; remove it"
    yield case.grid.coordinate == "gal_chen", "grid.coordinate", f"{needs} sigma or eta"
    yield case.equations.system != "euler", "equations.system", f"{needs} the Euler equations; remove it"
    yield from _with_default_variables(case, VARIABLES, f"{needs} d, T, P and log_ps; remove it")


def _of_the_equations(case: Tables) -> Iterator[Fault]:
    equations = case.equations
    if case.grid.coordinate == "gal_chen":
        context = "means nothing in the gal_chen coordinate"
        yield equations.system != "euler", "equations.system", f"{context}; use euler"
        yield equations.vertical not in ("w", "dw"), "equations.vertical", f"{context}; use w or dw"
        yield from _with_default_variables(case, ["surface"], f"{context}; remove it")
        for key, usable in (("pressure", "log_p or p, or a formula in p"), ("temperature", "T and p alone")):
            try:
                check_variable(key, getattr(equations, key), in_height=True)
            except InputError as error:
                word = str(error).partition(":")[0]
                yield True, f"equations.{key}", f"{context} ({word}); use {usable}"
    if equations.system == "hydrostatic":
        context = "means nothing in the hydrostatic system; remove it"
        yield equations.vertical == "d4", "equations.vertical", context
        yield from _with_default_variables(case, ["vertical", "pressure"], context)
    else:
        needs = "is for the hydrostatic system alone, since the Euler equations' implicit solve needs bhbg95"
        yield from _unused(case, ["grid.layers"], needs)


def _of_the_reference(case: Tables) -> Iterator[Fault]:
    reference = case.reference
    key = "reference.acoustic_temperature"
    if case.grid.coordinate == "gal_chen":
        yield reference.has_own_acoustic, key, "means nothing in the gal_chen coordinate; remove it"
    elif case.equations.system == "hydrostatic":
        yield reference.has_own_acoustic, key, "means nothing in the hydrostatic system; remove it"
    else:
        yield (
            reference.is_profile and case.scheme.implicit == "all",
            "reference.temperature",
            "is a profile, but in sigma and eta the Euler equations reduce to one Helmholtz problem only "
            "about an isothermal reference; give kelvin, or use the hydrostatic system, gal_chen "
            'or scheme.implicit = "vertical"',
        )


def _of_the_grid(case: Tables) -> Iterator[Fault]:
    grid = case.grid
    if grid.coordinate != "gal_chen":
        yield from _unused(case, ["grid.top"], "means nothing outside the gal_chen coordinate; remove it")
    if grid.horizontal == "spectral":
        yield from _unused(
            case,
            ["grid.diagonal", "advection.order"],
            'means nothing on the spectral grid; remove it, or set grid.horizontal = "staggered"',
        )
    if grid.top_boundary == "constant_pressure":
        key = "grid.top_boundary"
        yield grid.coordinate == "gal_chen", key, "means nothing in gal_chen, whose top is a lid; remove it"
        yield grid.layers != "bhbg95", key, "needs bhbg95 layers; remove it or grid.layers"
        yield (
            case.scheme.implicit == "all",
            key,
            "cannot be used with a scheme that is implicit in the horizontal, since its Helmholtz solve "
            'needs a top at zero pressure; remove it, or set scheme.implicit to "vertical" or "none"',
        )


def _of_the_advection(case: Tables) -> Iterator[Fault]:
    scheme = case.scheme
    context = f"means nothing with {scheme.label}"
    if not is_semi_lagrangian(case):
        fix = ', or set advection.method = "semi_lagrangian"' if scheme.family == "semi_implicit" else ""
        yield from _unused(case, LAGRANGIAN_KEYS, f"{context} and Eulerian advection; remove it{fix}")
        return
    yield (
        scheme.family not in ("semi_implicit", "formula"),
        "advection.method",
        f"{context}, whose stages all lie on one grid; use eulerian",
    )
    fix = 'remove it, or set advection.method = "eulerian"'
    yield from _unused(case, EULERIAN_KEYS, f"means nothing with semi-Lagrangian advection; {fix}")
    if scheme.label == "leapfrog":
        yield from _unused(case, ["advection.trajectory"], "is for two-time-level schemes only; remove it")
    if case.grid.coordinate == "gal_chen":
        keys = ["advection.trajectory", "advection.iterate_trajectory"]
        yield from _unused(case, keys, "is not modelled in the gal_chen coordinate; remove it")
    if case.grid.coordinate == "gal_chen" or case.equations.system != "euler":
        only = "means nothing but for the Euler equations in sigma and eta; remove it"
        yield from _unused(case, ["advection.vertical"], only)


def _of_files_and_sponges(case: Tables) -> Iterator[Fault]:
    for key, options in FILE_KEYS.items():
        if not needs_reading(key, value_of(case, key)):
            yield from _unused(case, options, f"means nothing unless {key} names a file; remove it")
    if is_set(case, "sponge.rates"):
        yield from _unused(
            case, ["sponge.bottom", "sponge.time"], "means nothing beside sponge.rates; keep one"
        )


def _of_the_ground(case: Tables) -> Iterator[Fault]:
    if case.grid.horizontal == "staggered":
        raise InputError(staggered_refusal(case, "remove [terrain]"))
    context = "is not supported over terrain"
    yield case.grid.coordinate == "gal_chen", "grid.coordinate", f"{context}; use sigma or eta"
    yield from _unused(case, ["grid.top_boundary"], f"{context}; remove it")
    yield case.run.initial == "packet", "run.initial", "means nothing over terrain; use noise, bubble or mode"
    for key, shapes in (("width", SHAPES), ("height", SHAPES[1:]), ("wavelength", SHAPES[2:])):
        if case.terrain.formula not in shapes:
            only = f"means nothing unless the shape is {' or '.join(shapes)}; remove it"
            yield from _unused(case, [f"terrain.{key}"], only)


def _of_steep_terrain(case: Tables) -> Iterator[Fault]:
    context = (
        "is not supported over terrain, which takes the Euler equations in sigma or eta, "
        "with d or d4, T, P and log_ps; with a [wind], `waves` takes any in sigma or eta"
    )
    yield case.equations.system != "euler", "equations.system", context
    yield from _with_default_variables(case, VARIABLES, context)
