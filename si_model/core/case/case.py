"""A whole case, and changing it by dotted keys."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from si_model.core.case.dialect import dialect_of
from si_model.core.case.error_messages import explain, unknown
from si_model.core.case.keys import EULERIAN_KEYS, KEYS, LAGRANGIAN_KEYS, keys_of
from si_model.core.case.rules import check_combination
from si_model.core.case.tables import FIXED_IMPLICIT, SPLIT_EXPLICIT, Origin, Tables
from si_model.core.case.values import spelling
from si_model.support.errors import InputError

_PARAMETER = "scheme.parameters."  # and then its name
# A change of a key to one of these values leaves the old values of some other keys with no meaning.
_OUTDATED: dict[tuple[str, str | None], list[str]] = {
    ("advection.method", "eulerian"): LAGRANGIAN_KEYS,
    ("advection.method", "semi_lagrangian"): EULERIAN_KEYS,
    ("diffusion.time", None): keys_of("diffusion"),
    ("diffusion.steps", None): keys_of("diffusion"),
    **{("scheme.name", name): ["scheme.implicit"] for name in FIXED_IMPLICIT},
    ("scheme.name", SPLIT_EXPLICIT): ["scheme.implicit", "grid.horizontal"],
}


class Case(Tables):
    """One experiment: a grid, an atmosphere, a scheme and a run. It is checked when made, and is frozen.

    Args:
        **tables: the tables of a case file, each a dict in SI units. docs/case.md lists their keys.
            A key that is left out takes its default, and the defaults are the paper's case.

    Raises:
        InputError: for an unknown key, a value out of range, or keys that do not go together.

    Example:
        >>> Case(grid={"levels": 60}, scheme={"dt": 60}).scheme.dt
        60.0
    """

    def __init__(self, /, **tables: Any) -> None:
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError(explain(error)) from None
        if self.scheme.family == SPLIT_EXPLICIT:
            self.__dict__["grid"] = self.grid.model_copy().with_default("horizontal", "staggered")
        equations = self.equations.model_copy()
        for key, name in _default_variables(self.grid.coordinate).items():
            equations.with_default(key, name)
        self.__dict__["equations"] = equations
        check_combination(self)

    def replace(self, changes: Mapping[str, Any]) -> "Case":
        """Make a copy with some keys changed.

        Args:
            changes: the new value of each dotted key, in SI units. None restores a key's default.

        Returns:
            The new case.

        Example:
            >>> Case().replace({"scheme.dt": 60}).scheme.dt
            60.0
        """
        given = {name: {key: getattr(table, key) for key in table.model_fields_set} for name, table in self}
        return Case(**with_changes(given, changes))


def _default_variables(coordinate: Any) -> dict[str, str]:
    if str(coordinate).strip().lower() == "gal_chen":
        return {"vertical": "w", "pressure": "log_p"}
    return {"vertical": "d", "pressure": "P"}


def known_key(written: str) -> str:
    """A dotted key in its proper spelling."""
    key = written.strip().lower()
    if key.startswith(_PARAMETER):  # a formula tells letter cases apart
        return _PARAMETER + written.strip()[len(_PARAMETER) :]
    if key not in KEYS:
        raise InputError(unknown(key))
    return key


def known_changes(changes: Mapping[str, Any], origin: Origin) -> dict[str, Any]:
    """Changes by their proper dotted keys. An imported case also takes the names of its own model."""
    known: dict[str, Any] = {}
    for written, value in changes.items():
        name = str(written).strip().lower()
        translated = {} if name in KEYS else dialect_of(origin).translated(name, value, origin)
        known |= translated or {known_key(str(written)): value}
    return known


def _origin_of(tables: Mapping[str, Any]) -> Origin:
    try:
        return Origin.model_validate(tables.get(spelling("origin", tables), {}))
    except ValidationError:  # the case is refused for it later, with the reason
        return Origin()


def _keeps_the_jet(changes: Mapping[str, Any]) -> bool:
    """Whether a new `wind.profile` is only the assumed jet again, with no speed of the user's."""
    is_jet = isinstance(changes["wind.profile"], str) and changes["wind.profile"].strip().lower() == "jet"
    return is_jet and changes.get("wind.speed") is None


def with_changes(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Unvalidated tables with dotted keys replaced, or removed where the value is None."""
    changes = known_changes(changes, _origin_of(tables))
    outdated = [
        other
        for key, value in changes.items()
        if value is None or isinstance(value, str)
        for other in _OUTDATED.get((key, value and value.strip().lower()), [])
    ]
    if "wind.profile" in changes and not _keeps_the_jet(changes):
        outdated.append("origin.assumed_wind")
    grid, equations = tables.get("grid"), tables.get("equations")
    if "grid.coordinate" in changes and isinstance(grid, Mapping) and isinstance(equations, Mapping):
        # A result names its default variables, and another coordinate has defaults of its own.
        defaults = _default_variables(grid.get("coordinate"))
        outdated += [f"equations.{key}" for key, name in defaults.items() if equations.get(key) == name]
    if changes.get("scheme.name") or changes.get("scheme.tableau") is not None:
        outdated.append("scheme.parameters")
    result = dict(tables)
    for dotted, value in [*dict.fromkeys(outdated).items(), *changes.items()]:
        name, key, *parameter = dotted.split(".", 2)
        name = spelling(name, result)
        table = result.get(name, {})
        if not isinstance(table, Mapping):
            continue
        if parameter:
            value = _with_parameter(table.get(spelling(key, table)), parameter[0], value)
        alternatives = Tables.model_fields[dotted.partition(".")[0]].default.alternatives
        replaced = alternatives if key in alternatives and value is not None else [key]
        kept = {other: old for other, old in table.items() if other.strip().lower() not in replaced}
        result[name] = kept if value is None else kept | {key: value}
    return result


def _with_parameter(parameters: Any, name: str, value: Any) -> dict[str, Any]:
    changed = {**parameters, name: value} if isinstance(parameters, Mapping) else {name: value}
    return {name: number for name, number in changed.items() if number is not None}
