"""Data that is written out in a case, in the place of a file or a name."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from si_model.core.case import limits
from si_model.core.case.values import Speed, Table, Values


class Levels(Table):
    """Half levels written out: `a` (Pa) with `b`, or `sigma`, or `height` (m)."""

    a: Values | None = None
    b: Values | None = None
    sigma: Values | None = None
    height: Values | None = None
    source: str = "grid.levels"

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [name for name in ("a", "b", "sigma", "height") if getattr(self, name) is not None]
        if given not in (["a", "b"], ["sigma"], ["height"]):
            raise ValueError("should hold a and b, or sigma, or height")
        if len(self.a or ()) != len(self.b or ()):
            raise ValueError("should hold as many values of a as of b")
        return self


class Sounding(Table):
    """A temperature profile written out: `pressure` (Pa) and `temperature` (K)."""

    pressure: Values
    temperature: Values
    source: str = "atmosphere.temperature"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if len(self.pressure) != len(self.temperature) or len(self.pressure) < 2:
            raise ValueError("should hold two or more pressures and as many temperatures")
        if min(self.pressure) <= 0 or min(self.temperature) < 1 or max(self.temperature) > 10_000:
            raise ValueError("should hold pressures above 0 Pa and temperatures from 1 to 10000 K")
        return self


class Heights(Table):
    """The ground written out: `height` (m) at each of the slice's points."""

    height: Annotated[tuple[Annotated[float, Field(ge=-1e5, le=1e5)], ...], Field(max_length=limits.COLUMNS)]
    source: str = "terrain.shape"


class Winds(Table):
    """A wind profile written out: `pressure` (Pa) and `wind` (m/s along the slice)."""

    pressure: Values
    wind: Annotated[tuple[Speed, ...], Field(max_length=limits.TABLE_ROWS)]
    source: str = "wind.profile"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if len(self.pressure) != len(self.wind):
            raise ValueError(
                f"has {len(self.pressure)} pressures and {len(self.wind)} winds; give as many of each"
            )
        if not self.pressure or min(self.pressure) <= 0:
            raise ValueError("should hold one or more pressures, above 0 Pa")
        return self


Row = Annotated[tuple[Annotated[float, Field(ge=-1e6, le=1e6)], ...], Field(max_length=limits.STAGES)]


class Butcher(Table):
    """A Runge–Kutta scheme written out. An explicit one leaves out the implicit part."""

    explicit: Annotated[tuple[Row, ...], Field(min_length=1, max_length=limits.STAGES)]
    explicit_weights: Row
    implicit: tuple[Row, ...] = ()
    implicit_weights: Row = ()

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        stages = len(self.explicit)
        _check_part("explicit", self.explicit, self.explicit_weights, stages)
        if self.implicit or self.implicit_weights:
            _check_part("implicit", self.implicit, self.implicit_weights, stages)
        return self


def _check_part(name: str, rows: tuple[Row, ...], weights: Row, stages: int) -> None:
    if len(rows) != stages:
        raise ValueError(f"{name} has {len(rows)} rows for {stages} stages; give one for each")
    if len(weights) != stages:
        raise ValueError(f"{name}_weights has {len(weights)} values for {stages} stages; give one for each")
    for i, row in enumerate(rows):
        if len(row) != stages:
            raise ValueError(
                f"{name}, row {i + 1}, has {len(row)} values for {stages} stages; fill it with 0"
            )
        if name == "explicit":
            first, rule = i, "on and above the diagonal, for this part to be explicit"
        else:
            first, rule = i + 1, "above the diagonal, for this part to be diagonally implicit"
        for j in range(first, stages):
            if row[j]:
                raise ValueError(f"{name}, row {i + 1}, column {j + 1}, is {row[j]:g}; it should be 0 {rule}")
