"""What a command needs to know of the real model from which a case was imported."""

from collections.abc import Callable, Mapping
from importlib import import_module
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from si_model.core.case.tables import Origin
from si_model.support.errors import InputError
from si_model.support.words import in_a_list, rounded_down

if TYPE_CHECKING:
    from si_model.core.case import Case


class Dialect:
    """How to speak to the users of one model. This base is for a case that was not imported."""

    names: Mapping[str, str] = MappingProxyType({})  # the model's own name for each of our keys
    sources: Mapping[str, str] = MappingProxyType({})  # the other settings from which `import` makes each key
    caveat = ""  # that goes with every answer
    over_terrain = ""  # a sentence for any verdict over terrain

    def name_of(self, case: "Case", key: str) -> str:
        """The name of a key in the user's own model, or the key itself if it has none there."""
        return self.names.get(key, key)

    def translated(self, name: str, value: Any, origin: Origin) -> dict[str, Any]:
        """The keys and values that one of the model's own settings stands for. `name` is in lower case."""
        if taken := {key: value for key, own in self.names.items() if own.lower() == name}:
            return taken
        if not origin.model or "." in name:
            return {}
        if "".join(self.names.values()).isupper():
            name = name.upper()
        again = f"change {name:.60} in the model's own file, and import that again"
        if keys := [key for key, names in self.sources.items() if name in names.split()]:
            raise InputError(f"{name} went into {in_a_list(keys)} on import; set that, or {again}")
        own = ", ".join(self.names.values())
        raise InputError(f"unknown key {name:.60}; set a dotted key or one of {own}, or {again}")

    def assignment(self, case: "Case", key: str, value: Any) -> str:
        """A change, as the user would type it."""
        return f"{key} = {value}"

    def typed_step(self, case: "Case", dt: float) -> float:
        """The longest step up to `dt` seconds that is a round number where the user types it."""
        return rounded_down(dt, 2)

    def can_change(self, case: "Case", key: str) -> bool:
        """Whether the model would heed a change of this key."""
        return True

    def stronger_diffusion(self, case: "Case") -> list[float] | None:
        """The values of `diffusion.steps` that the model can take, mildest first; None if it takes any."""
        return None

    def warn_of_changes(self, saved: Callable[[], "Case"], changes: Mapping[str, Any]) -> None:
        """Warn if these changes leave other values out of date. `saved` gives the case without them."""


def dialect_of(origin: Origin) -> Dialect:
    """This is the one way by which a lower layer reaches into a real model's folder."""
    return import_module(f"si_model.{origin.model}.dialect").DIALECT if origin.model else Dialect()
