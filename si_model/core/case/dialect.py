"""What a command needs to know of the real model from which a case was imported."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from si_model.core.case.tables import Origin
from si_model.support.real_models import load_dialect
from si_model.support.words import rounded_down

if TYPE_CHECKING:
    from si_model.core.case import Case


class Dialect:
    """How to speak to the users of one model. This base is for a case that was not imported."""

    names: Mapping[str, str] = MappingProxyType({})  # the model's own name for each of our keys
    caveat = ""  # that goes with every answer

    def name_of(self, case: "Case", key: str) -> str:
        """The name of a key in the user's own model, or the key itself if it has none there."""
        return self.names.get(key, key)

    def translated(self, name: str, value: Any, origin: Origin) -> dict[str, Any]:
        """The keys and values that one of the model's own settings stands for. `name` is in lower case."""
        return {key: value for key, own in self.names.items() if own.lower() == name}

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
    return load_dialect(origin.model) if origin.model else Dialect()
