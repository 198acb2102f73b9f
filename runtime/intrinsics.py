"""Machine types and instructions that Numba has no spelling for. LLVM lowers them on any processor.

A row is one of the n rows of a C-ordered integer array of shape (n, 4), handled as one vector.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

# Numba tests every signed index for being negative. `at` around a sum spares that, as unsigned arrays do.
at: Any = np.uint64

_INT32 = ir.IntType(32)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    start = context.make_array(kind)(context, builder, array).data
    if kind.ndim == 2:
        start = builder.bitcast(start, ir.VectorType(ir.IntType(kind.dtype.bitwidth), 4).as_pointer())
    return builder.gep(start, [index])


def _any_under(builder: Any, row: Any, even: Any, odd: Any) -> Any:
    floors = row.type(ir.Undefined)
    for lane, floor in enumerate((even, odd, even, odd)):
        floors = builder.insert_element(floors, builder.trunc(floor, row.type.element), _INT32(lane))
    under = builder.sext(builder.icmp_signed("<", row, floors), row.type)
    word = ir.IntType(4 * row.type.element.width)
    return builder.icmp_unsigned("!=", builder.bitcast(under, word), word(0))


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading an item or row into the cache. An index out of range does no harm."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *values), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        for_reading, every_cache, as_data = _INT32(0), _INT32(3), _INT32(1)
        builder.call(function, [address, for_reading, every_cache, as_data])

    return types.void(array, types.int64), generate


def _row_under(typing: Any, rows: Any, row: Any, even: Any, odd: Any) -> Any:
    """Test whether the row's item 0 or 2 is below `even`, or its item 1 or 3 is below `odd`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_address(context, builder, rows, *values[:2]), align=2)
        return _any_under(builder, loaded, *values[2:])

    return types.boolean(rows, types.int64, types.int64, types.int64), generate


def _subtract_row(typing: Any, rows: Any, row: Any, amounts: Any, amount: Any) -> Any:
    """Do rows[row] -= amounts[amount], where `amounts` has the same or narrower items."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, rows, *values[:2])
        before = builder.load(address, align=2)
        taken = builder.load(_address(context, builder, amounts, *values[2:]), align=2)
        builder.store(builder.sub(before, builder.sext(taken, before.type)), address, align=2)

    return types.void(rows, types.int64, amounts, types.int64), generate


def _atomic_add(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    """Do array[index] += amount, even while other threads do the same."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        added = context.cast(builder, values[2], types.int64, array.dtype)
        builder.atomic_rmw("add", _address(context, builder, array, *values[:2]), added, "monotonic")

    return types.void(array, types.int64, types.int64), generate


atomic_add: Any = intrinsic(_atomic_add)
prefetch: Any = intrinsic(_prefetch)
row_under: Any = intrinsic(_row_under)
subtract_row: Any = intrinsic(_subtract_row)
