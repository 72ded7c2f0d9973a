"""The kinds of value that a key takes, and what all the tables of a case have in common."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    InstanceOf,
    Tag,
    model_validator,
)

from si_model.core.case import limits


class Held:
    """An xarray or pandas object that stands in the place of a file."""

    suffix = ""

    def __init__(self, data: Any) -> None:
        self.data = data.copy()  # a case is frozen
        self.name = f"the {type(data).__name__}"
        self._origin = id(data)

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Held) and self._origin == other._origin and self.data.equals(other.data)

    def __hash__(self) -> int:
        return self._origin


def is_object(value: Any) -> bool:
    """Whether it is a Dataset, DataArray, DataFrame or Series, told without importing their libraries."""
    return any(
        kind.__name__ in ("Dataset", "DataArray", "DataFrame", "Series")
        and kind.__module__.startswith(("xarray", "pandas"))
        for kind in type(value).__mro__
    )


def as_plain(value: Any) -> Any:
    """A path or a NumPy value as one of Python's own."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def spelling(value: Any, names: Iterable[str]) -> Any:
    """The one name that differs from `value` in letter case at most; else `value` itself."""
    matches = [name for name in names if name.lower() == str(value).strip().lower()]
    return matches[0] if len(matches) == 1 else value


def choose(value: Any, names: Iterable[str]) -> Any:
    value = spelling(value, names)
    if value not in tuple(names):
        raise ValueError(f"should be one of {', '.join(names)}")
    return value


def one_of(*names: str) -> BeforeValidator:
    return BeforeValidator(lambda value: choose(value, names))


def _kind(value: Any) -> str:
    """Which form a key was given in: a number, a name, a list, an object or inline data."""
    if isinstance(value, Held):
        return "object"
    if isinstance(value, Mapping | BaseModel):
        return "inline"
    if isinstance(value, list | tuple):
        return "list"
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        if isinstance(value, str):
            return "name"
    return "number"


def either(forms: str) -> Discriminator:
    return Discriminator(_kind, custom_error_type="form", custom_error_message=f"should be {forms}")


def _in_pascals(value: Any) -> Any:
    if isinstance(value, int | float) and 0 < value < 5000:
        raise ValueError("should be in Pa, not hPa, and at least 5000")
    return value


Kelvin = Annotated[float, Field(ge=1, le=10_000)]
Pascal = Annotated[float, Field(ge=5000, le=1e7), BeforeValidator(_in_pascals)]
Values = Annotated[tuple[float, ...], Field(max_length=limits.TABLE_ROWS)]
Name = Annotated[str, Field(min_length=1), Tag("name")]
# One of the things in a file, by its name or its number.
Pick = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)] | None
Speed = Annotated[float, Field(ge=-limits.WIND, le=limits.WIND)]
Seconds = Annotated[float, Field(ge=1e-6)]
Factor = Annotated[float, Field(ge=0, le=1e12)]
ByLevel = Annotated[tuple[Factor, ...], Field(max_length=limits.LEVELS)]
Factors = Annotated[
    Annotated[Factor, Tag("number")] | Annotated[ByLevel, Tag("list")],
    either("a number, or one for each level"),
]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    file_key: ClassVar[str] = ""  # the key that may name a file
    alternatives: ClassVar[tuple[str, ...]] = ()  # keys of which each takes the place of the others

    @model_validator(mode="before")
    @classmethod
    def _plain_values(cls, data: Any) -> Any:
        """Take keys in any letter case, and paths and NumPy values as Python's own."""
        if not isinstance(data, Mapping):
            return data
        table = {}
        for written, value in data.items():
            key = str(written).strip().lower()
            if key in table:
                raise ValueError(f"gives {key} twice")
            value = Held(value) if key == cls.file_key and is_object(value) else as_plain(value)
            field = cls.model_fields.get(key)
            if isinstance(value, bool) and field and field.annotation is not bool:
                value = [None]  # pydantic would read true as 1, but every key refuses this
            table[key] = value
        if len(given := [key for key in cls.alternatives if table.get(key) is not None]) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}, which takes its place; keep one")
        return table

    def with_default(self, key: str, value: Any) -> Self:
        """The table with a default that depends on other keys. The key still counts as unset."""
        if key not in self.model_fields_set:
            self.__dict__[key] = value
        return self


Object = Annotated[InstanceOf[Held], Tag("object")]


def _place(value: Any) -> Any:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    if not is_pair or not all(isinstance(degrees, int | float) for degrees in value):
        raise ValueError("should be [latitude, longitude], in degrees")
    if not (abs(value[0]) <= 90 and abs(value[1]) <= 360):
        raise ValueError("should be a latitude from -90 to 90, then a longitude from -360 to 360")
    return value


Place = Annotated[tuple[float, float], BeforeValidator(_place)]


class Frozen(dict[str, Any]):
    """A small table within a table. A case is a key of caches, so it has a hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def naming_columns(*quantities: str) -> AfterValidator:
    """For a table that says which column or variable of a file holds each of these quantities."""

    def checked(given: dict[str, Any]) -> Frozen:
        for quantity, column in given.items():
            if quantity.strip().lower() not in quantities:
                raise ValueError(f"has no quantity {quantity!r}; it takes {', '.join(quantities)}")
            if not (column >= 1 if type(column) is int else isinstance(column, str) and column.strip()):
                raise ValueError(f"{quantity} should be a column's name, or its number from 1")
        return Frozen({quantity.strip().lower(): column for quantity, column in given.items()})

    return AfterValidator(checked)


Columns = dict[str, Any]
