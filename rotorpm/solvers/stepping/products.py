"""The product of a vector and a small matrix, which is nearly all that a step in time consists of.

It is written out for the compiler, eight columns at a time. Plain loops make a step a third slower, and take
longer to compile. Nothing checks the sizes: the matrix must be `padded`, and the other arrays long enough.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from rotorpm.numerics import Array

LANES = 8
_NUMBERS = ir.VectorType(ir.DoubleType(), LANES)
_FUSED = ("contract",)


def padded(values: ArrayLike) -> Array:
    """A contiguous copy, whose last axis is filled with zeros up to a multiple of LANES."""
    values = np.asarray(values)
    width = values.shape[-1]
    wider = np.zeros((*values.shape[:-1], width + -width % LANES))
    wider[..., :width] = values
    return wider


@intrinsic
def multiply(_typing: Any, vector: Any, matrix: Any, out: Any) -> Any:
    """out = vector[: len(matrix)] @ matrix"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _write_product(builder, *_structures(context, builder, signature, arguments))

    return (types.void(vector, matrix, out), generate) if _are_dense(vector, matrix, out) else None


@intrinsic
def add_product(_typing: Any, start: Any, factor: Any, vector: Any, matrix: Any, out: Any) -> Any:
    """out = start + factor * vector[: len(matrix)] @ matrix. `start` may be `out`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start, factor, vector, matrix, out = _structures(context, builder, signature, arguments)
        _write_product(builder, vector, matrix, out, start, factor)

    signature = types.void(start, types.float64, vector, matrix, out)
    return (signature, generate) if _are_dense(start, vector, matrix, out) else None


def _are_dense(*arrays: Any) -> bool:
    return all(array.layout == "C" and array.dtype == types.float64 for array in arrays)


def _structures(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each array opened so that its data and shape can be read."""
    return [
        context.make_array(kind)(context, builder, value) if isinstance(kind, types.Array) else value
        for kind, value in zip(signature.args, arguments, strict=True)
    ]


def _write_product(builder: Any, vector: Any, matrix: Any, out: Any, start: Any = None, factor: Any = None) -> None:
    def lanes_at(array: Any, index: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [index]), _NUMBERS.as_pointer())

    def times(number: Any, lanes: Any) -> Any:
        alone = builder.insert_element(_NUMBERS(None), number, cgutils.int32_t(0))
        in_every_lane = builder.shuffle_vector(alone, alone, ir.VectorType(cgutils.int32_t, LANES)(None))
        return builder.fmul(in_every_lane, lanes, flags=_FUSED)

    rows, width = cgutils.unpack_tuple(builder, matrix.shape)
    total = cgutils.alloca_once(builder, _NUMBERS)
    with _loop(builder, width, LANES) as column:
        builder.store(_NUMBERS(None), total)
        with _loop(builder, rows, 1) as row:
            entries = builder.load(lanes_at(matrix, builder.add(builder.mul(row, width), column)), align=8)
            term = times(builder.load(builder.gep(vector.data, [row])), entries)
            builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
        result = builder.load(total)
        if start is not None:
            result = builder.fadd(builder.load(lanes_at(start, column), align=8), times(factor, result), flags=_FUSED)
        builder.store(result, lanes_at(out, column), align=8)


@contextmanager
def _loop(builder: Any, stop: Any, step: int) -> Iterator[Any]:
    """Over range(0, stop, step). The compiler is told not to unroll it, which only slows so short a loop."""
    with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(step)) as (index, _):
        yield index
        last = builder.block
    hints = ir.MDValue(builder.module, [], str(len(builder.module.metadata)))
    hints.operands = hints, builder.module.add_metadata([ir.MetaDataString(builder.module, "llvm.loop.unroll.disable")])
    last.terminator.set_metadata("llvm.loop", hints)
