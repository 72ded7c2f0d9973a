"""A whole case, and changing it by dotted keys."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from si_model.case.keys import KEYS
from si_model.case.refusals import explain, unknown
from si_model.case.rules import check_combination
from si_model.case.tables import Tables
from si_model.case.values import spelling
from si_model.errors import InputError

# A change to one of these keys removes the other.
_IN_PLACE_OF = {
    "scheme.name": "tableau",
    "scheme.tableau": "name",
    "terrain.slope": "height",
    "terrain.height": "slope",
}


class Case(Tables):
    """One experiment: `Case(grid={"levels": 60}, scheme={"dt": 60})`. Frozen; see `replace`."""

    def __init__(self, /, **tables: Any) -> None:
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError(explain(error)) from None
        check_combination(self)

    def replace(self, changes: Mapping[str, Any]) -> "Case":
        """A copy with dotted keys changed: `case.replace({"scheme.dt": 60})`. None restores a default."""
        given = {name: {key: getattr(table, key) for key in table.model_fields_set} for name, table in self}
        return Case(**with_changes(given, changes))


def known_key(written: str) -> str:
    """A dotted key in its proper spelling."""
    key = written.strip().lower()
    if key not in KEYS:
        raise InputError(unknown(key))
    return key


def with_changes(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Unvalidated tables with dotted keys replaced, or removed where the value is None."""
    result = dict(tables)
    if any(known_key(key) == "advection.method" and value == "eulerian" for key, value in changes.items()):
        result[spelling("advection", result)] = {}  # its other keys are for the method that is given up
    for written, value in changes.items():
        name, key = known_key(written).split(".")
        name = spelling(name, result)
        table = result.get(name, {})
        if value is None and known_key(written) == "diffusion.time":  # no diffusion, so its other keys go too
            result[name] = {}
        elif isinstance(table, Mapping):
            replaced = (key, _IN_PLACE_OF.get(known_key(written)) if value is not None else None)
            kept = {other: old for other, old in table.items() if other.lower() not in replaced}
            result[name] = kept if value is None else kept | {key: value}
    return result
