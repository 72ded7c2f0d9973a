"""Two numba types that let a kernel be written for one column and run on `WIDTH` columns at once.

`Lanes` is a SIMD vector of doubles with the arithmetic of a float. `Slab` points at an array of shape
(fields, rows, WIDTH), and `slab[row, field]` reads or writes one `Lanes`, without bounds checks.

The vertical sweeps are chains of running sums. With vectors as values those sums stay in registers, and
vectorisation is certain rather than left to the compiler's analysis of loops. LLVM maps the width to
whatever registers the processor has.
"""

import math
import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from si_model.support.arrays import Array

WIDTH = 8

# For annotations. The values exist in compiled code only.
Lanes: TypeAlias = Any
Slab: TypeAlias = Any

# Marks a part of a kernel: inlined, and compiled without reference counts or Python wrappers.
inlined = njit(
    forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False
)

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(64)


def padded(length: int) -> int:
    """The length in whole vectors."""
    return WIDTH * math.ceil(length / WIDTH)


def aligned_zeros(shape: tuple[int, ...]) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    spare = np.zeros(math.prod(shape) + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + math.prod(shape)].reshape(shape)


class _LanesType(types.Type):
    pass


class _SlabType(types.Type):
    pass


_lanes, _slab = _LanesType("Lanes"), _SlabType("Slab")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_SLAB = ir.LiteralStructType([ir.PointerType(), _INDEX])  # the first vector, and the number of rows
register_model(_SlabType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _SLAB))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(builder: Any, pointer: Any, index: Any) -> Any:
    row, field = (builder.extract_value(index, n) for n in (0, 1))
    first, rows = (builder.extract_value(pointer, n) for n in (0, 1))
    return builder.gep(
        first, [builder.add(builder.mul(field, rows), row)], inbounds=True, source_etype=_VECTOR
    )


@intrinsic
def broadcast(_typing: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _lanes(value), lambda context, builder, _, args: _as_vector(context, builder, args[0], value)


@intrinsic
def swapped(_typing: Any, value: Any) -> Any:
    """With each pair of lanes exchanged: the real and imaginary parts of a wave."""
    order = ir.VectorType(ir.IntType(32), WIDTH)([lane ^ 1 for lane in range(WIDTH)])
    return _lanes(_lanes), lambda _context, builder, _, args: builder.shuffle_vector(args[0], args[0], order)


@intrinsic
def slab(_typing: Any, array: Any, index: Any) -> Any:
    """`array[index]` of a C-ordered array of shape (slabs, fields, rows, WIDTH)."""

    def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
        view = context.make_array(array)(context, builder, args[0])
        rows = builder.extract_value(view.shape, 2)
        offset = builder.mul(builder.mul(args[1], rows), builder.extract_value(view.shape, 1))
        first = builder.gep(builder.bitcast(view.data, ir.PointerType()), [offset], source_etype=_VECTOR)
        return builder.insert_value(builder.insert_value(_SLAB(ir.Undefined), first, 0), rows, 1)

    return _slab(array, types.int64), build


@type_callable(operator.getitem)
def _type_load(_context: Any) -> Any:
    return lambda pointer, index: _lanes if pointer == _slab else None


@lower_builtin(operator.getitem, _SlabType, types.BaseTuple)
def _load(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.load(_address(builder, *args), align=8, typ=_VECTOR)


@type_callable(operator.setitem)
def _type_store(_context: Any) -> Any:
    return lambda pointer, index, value: types.none if pointer == _slab else None


@lower_builtin(operator.setitem, _SlabType, types.BaseTuple, types.Any)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = _as_vector(context, builder, args[2], signature.args[2])
    builder.store(value, _address(builder, *args[:2]), align=8)
    return context.get_dummy_value()


def _define_arithmetic(operation: Any, instruction: str) -> None:
    """Give `operation` its meaning between two `Lanes`, or `Lanes` and a number."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x, y = (_as_vector(context, builder, *pair) for pair in zip(args, signature.args, strict=True))
        # Fused multiply-add is allowed and reordering is not, so every column rounds alike.
        return getattr(builder, instruction)(x, y, flags=["contract"])

    type_callable(operation)(lambda _: lambda x, y: _lanes if _lanes in (x, y) else None)
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *pair)(build)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_arithmetic(getattr(operator, _name), _instruction)
    _define_arithmetic(getattr(operator, f"i{_name}"), _instruction)
