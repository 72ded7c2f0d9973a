"""Arguments that several commands take. Checking them needs nothing heavy."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from si_model.support.arrays import Array
from si_model.support.errors import InputError

TOLERANCE = 1e-6  # on Γ − 1; a neutral scheme's round-off reaches 1e-7
PREDICT = 8
MARGIN = 1.1  # a cure should also hold at a step, in a wind and on a slope that are so many times as large


def prediction_count(predict: int | str, least: int = 1) -> int:
    """The most wavenumbers to predict for. `none` is allowed where `least` is zero."""
    text = str(predict).strip().lower()
    count = {"all": 2**31, "none": 0}.get(text, int(text) if text.isdecimal() and len(text) < 10 else -1)
    if count < least or not isinstance(predict, Integral | str):
        words = "all" if least else "all, or none"
        raise InputError(f"predict = {predict!r} should be a count from {least}, or {words}")
    return count


def checked_number(name: str, value: float, low: float, high: float) -> float:
    if not isinstance(value, Real) or not math.isfinite(value) or not low <= value <= high:
        raise InputError(f"{name} = {value!r} should be a number from {low:g} to {high:g}")
    return float(value)


def each_checked(name: str, values: Any, check: Callable[[Any], float]) -> Array:
    """A number or an array of numbers, each of which has passed the check."""
    array = np.array(values, object)
    if not array.size:
        raise InputError(f"{name} is empty; give a number, or a list of them")
    return np.reshape([check(value) for value in array.flat], array.shape)


def checked_tolerance(tolerance: float | None) -> float | None:
    return None if tolerance is None else checked_number("tolerance", tolerance, 1e-12, 1)
