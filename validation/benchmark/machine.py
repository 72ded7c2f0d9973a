"""How near the compiled step is to the processor's limit."""

import platform
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import njit

from si_model.arrays import Array
from si_model.column.layout import FIELDS
from si_model.model.kernels.lanes import WIDTH, Slab, inlined, slab
from validation.benchmark.timing import CASE, COLUMNS, LEVELS, STEPS, race, whole_run
from validation.discrete import noisy_model
from validation.table import Row, Unavailable

# Additions and multiplications for one point in the three sweeps of `mass_kernel`, counted in its source
# with `full` false, as it is in the benchmark's case.
FLOPS = 12 + 36 + 31
_ROUNDS = 20_000_000


@inlined
def _load(x: Slab, field: int) -> Any:
    return x[0, field], x[1, field], x[2, field], x[3, field], x[4, field], x[5, field]


@inlined
def _multiply_add(x: Any) -> Any:
    a, b, c, d, e, f = x
    return a * a + a, b * b + b, c * c + c, d * d + d, e * e + e, f * f + f


@njit
def _chains(values: Array, twelve: bool) -> None:
    """Independent chains in registers. Six fill the units if `Lanes` takes two registers; else twelve do."""
    x = slab(values, 0)
    one, two = _load(x, 0), _load(x, 1)
    if twelve:
        for _ in range(_ROUNDS // 2):
            one, two = _multiply_add(one), _multiply_add(two)
    else:
        for _ in range(_ROUNDS):
            one = _multiply_add(one)
    for n in range(6):
        x[n, 0] = one[n] + two[n]


def peak() -> Iterator[Row]:
    zeros = np.zeros((1, FIELDS, 6, WIDTH))
    seconds = race(
        {
            "model": whole_run({}, threads=1),
            "six": lambda: _chains(zeros, False),
            "twelve": lambda: _chains(zeros, True),
        }
    )
    limit = 2 * 6 * WIDTH * _ROUNDS / min(seconds["six"], seconds["twelve"])
    reached = FLOPS * LEVELS * COLUMNS * STEPS / seconds["model"]
    yield Row("one core's peak in fused multiply-adds, GFlop/s", limit / 1e9)
    yield Row(f"the model on one core at {FLOPS} flops a point, GFlop/s", reached / 1e9)
    yield Row("fraction of the peak", reached / limit)


def instructions() -> Iterator[Row]:
    if platform.machine() not in ("x86_64", "AMD64"):
        raise Unavailable("the instructions' names are known for x86-64 only")
    for coordinate in ("sigma", "gal_chen"):
        model = noisy_model(CASE.replace({"grid.coordinate": coordinate, "grid.nx": 2}))
        fresh = njit(error_model="numpy")(model.loop.compiled.py_func)  # cached code has no listing
        fresh.compile(model.loop.compiled.signatures[0])
        listing = fresh.inspect_asm(fresh.signatures[0])
        kinds = re.findall(r"\bv?(?:fn?m(?:add|sub)\d+|add|sub|mul|div)([ps])d\b", listing)
        yield Row(f"{coordinate}: arithmetic instructions in the compiled loop", len(kinds))
        yield Row(
            f"{coordinate}: the fraction that acts on vectors", kinds.count("p") / len(kinds), least=0.95
        )
