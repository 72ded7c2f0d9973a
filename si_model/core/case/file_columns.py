"""Where a key's data comes from, besides a file's name, and the keys that say what a file holds."""

from typing import Annotated, Any

from pydantic import BeforeValidator, InstanceOf, Tag, model_validator

from si_model.core.case.values import Held, Table

Object = Annotated[InstanceOf[Held], Tag("object")]


def _column(value: Any) -> Any:
    if value is None or (type(value) is int and value >= 1) or (isinstance(value, str) and value.strip()):
        return value
    raise ValueError("should be a column's name, or its number from 1")


def _place(value: Any) -> Any:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    if not is_pair or not all(isinstance(degrees, int | float) for degrees in value):
        raise ValueError("should be [latitude, longitude], in degrees")
    if not (abs(value[0]) <= 90 and abs(value[1]) <= 360):
        raise ValueError("should be a latitude from -90 to 90, then a longitude from -360 to 360")
    return value


Column = Annotated[int | str | None, BeforeValidator(_column)]
Place = Annotated[tuple[float, float], BeforeValidator(_place)]


class Columns(Table):
    """Which column or variable of a file holds each quantity."""

    @model_validator(mode="before")
    @classmethod
    def _known_quantities(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if str(key).strip().lower() not in cls.model_fields:
                raise ValueError(f"has no quantity {key!r}; it takes {', '.join(cls.model_fields)}")
        return data


class LevelColumns(Columns):
    a: Column = None
    b: Column = None
    sigma: Column = None
    height: Column = None


class AirColumns(Columns):
    pressure: Column = None
    height: Column = None
    temperature: Column = None
    theta: Column = None


class WindColumns(Columns):
    pressure: Column = None
    height: Column = None
    u: Column = None
    v: Column = None
    speed: Column = None
    direction: Column = None


class GroundColumns(Columns):
    height: Column = None
    distance: Column = None
    latitude: Column = None
    longitude: Column = None
    x: Column = None
    y: Column = None
