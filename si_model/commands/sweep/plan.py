"""What a sweep will compute: its axes, with every file read in, so that a worker needs none."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from si_model.core.case import Case, known_changes, limits
from si_model.core.case.values import as_plain
from si_model.files.casefile import file_names, is_file, parse_value
from si_model.files.preparing import prepare
from si_model.files.resolving import Files
from si_model.support.errors import InputError


@dataclass(frozen=True)
class Point:
    """One case and what to compute for it."""

    case: Case
    measure: bool
    count: int  # wavenumbers
    tolerance: float | None


class Plan:
    def __init__(
        self,
        case: Case,
        vary: Mapping[str, Iterable[Any]],
        measure: bool,
        count: int,
        tolerance: float | None,
    ) -> None:
        self.axes = axes = dict(_known_axis(case, name, values) for name, values in vary.items())
        if not axes or len(axes) < len(vary):
            raise InputError("a sweep should vary one or more keys, each once")
        self.measure, self.count, self.tolerance = measure, count, tolerance
        self.shape = tuple(map(len, axes.values()))
        self.size = math.prod(self.shape)
        _refuse_size(self.size)
        self.inputs = file_names(case) + [value for key in axes for value in axes[key] if is_file(key, value)]
        self._case = case
        self._files = Files()
        self.base = self._first_usable()

    def point(self, number: int) -> Point:
        """The point at this place in C order. Raises InputError where its values make no case."""
        place = np.unravel_index(number, self.shape)
        changes = {key: values[n] for (key, values), n in zip(self.axes.items(), place, strict=True)}
        case = self._files.read_into(self._case.replace(changes))
        return Point(case, self.measure, self.count, self.tolerance)

    def identity(self) -> str:
        """Text that changes whenever any point would, the files' contents included."""
        digests = []
        for name in self.inputs:
            with suppress(OSError), open(name, "rb") as file:
                digests.append(hashlib.sha256(file.read(limits.TEXT_BYTES)).hexdigest())
        return repr((self._case, self.base, self.axes, digests, self.measure, self.count, self.tolerance))

    def _first_usable(self) -> Case:
        """If a sample of the points holds none that makes a case, their complaint is the sweep's."""
        complaints = []
        for number in np.r_[0, np.random.default_rng(0).permutation(self.size)[:500]]:
            try:
                return prepare(self.point(number).case)[0]
            except InputError as error:
                complaints.append(error)
        raise complaints[0]


def _known_axis(case: Case, name: str, given: Iterable[Any]) -> tuple[str, list[Any]]:
    """A dotted key and its values, from those of the key or of the model's own name for it."""
    (key,) = known_changes({name: None}, case.origin)
    values = [known_changes({name: value}, case.origin)[key] for value in _axis(name, given)]
    return key, _axis(name, values)


def _axis(key: str, given: Iterable[Any]) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{key}: give a list of values to vary it over")
    values = list(map(as_plain, given))
    if not values or not all(
        isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 1e300) for value in values
    ):
        raise InputError(f"{key}: give one or more values, each a finite number, a name or a file")
    if len(set(values)) < len(values):
        raise InputError(f"{key}: a value is given twice; remove one")
    return values


def _refuse_size(points: int) -> None:
    if points > limits.SWEEP_POINTS:
        raise InputError(f"{points} points are past the limit of {limits.SWEEP_POINTS} in a sweep; vary less")


def parse_axis(text: str) -> list[Any]:
    """START:STOP:COUNT, with both ends included, or A,B,C."""
    parts = [parse_value(part) for part in text.split(":")]
    if len(parts) == 1 or not isinstance(parts[0], int | float):
        if not all(part.strip() for part in text.split(",")):
            raise InputError(f"{text!r} has an empty value; write A,B,C")
        return [parse_value(part) for part in text.split(",")]
    finite = all(isinstance(part, int | float) and abs(part) < 1e300 for part in parts)
    if len(parts) != 3 or not finite or not isinstance(parts[2], int) or parts[2] < 1:
        raise InputError(f"{text!r} should be START:STOP:COUNT, with finite ends and a whole COUNT from 1")
    _refuse_size(parts[2])
    # Twelve digits turn 0.30000000000000004 back into the label that was meant.
    return [float(f"{value:.12g}") for value in np.linspace(float(parts[0]), float(parts[1]), parts[2])]
