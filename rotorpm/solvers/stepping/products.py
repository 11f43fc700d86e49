"""The product of a vector and a small matrix, which is nearly all that a step in time consists of.

It is written out for the compiler, eight columns at a time. Plain loops make a step a third slower, and take
longer to compile. Nothing checks the sizes: the matrix must be `padded`, and the other arrays long enough.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from rotorpm.numerics import Array

LANES = 8
_WIDE = 4 * LANES  # columns at a time while so many remain, which gains a tenth to a fifth on a shaft line


def padded(values: ArrayLike) -> Array:
    """A contiguous copy from the start of a cache line, with zeros up to a multiple of LANES in its last axis."""
    values = np.asarray(values)
    width = values.shape[-1]
    shape = (*values.shape[:-1], width + -width % LANES)
    room = np.zeros(math.prod(shape) + LANES)
    first = -room.ctypes.data // room.itemsize % LANES
    wider = room[first : first + math.prod(shape)].reshape(shape)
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
    rows, width = cgutils.unpack_tuple(builder, matrix.shape)
    zero, in_wide_strips = width.type(0), builder.sub(width, builder.urem(width, width.type(_WIDE)))
    for first, stop, lanes in ((zero, in_wide_strips, _WIDE), (in_wide_strips, width, LANES)):
        strip = _Strip(builder, ir.VectorType(ir.DoubleType(), lanes))
        total = cgutils.alloca_once(builder, strip.kind)
        with _loop(builder, first, stop, lanes) as column:
            builder.store(strip.kind(None), total)
            with _loop(builder, zero, rows, 1) as row:
                entries = strip.load(matrix, builder.add(builder.mul(row, width), column))
                weight = builder.load(builder.gep(vector.data, [row]))
                builder.store(strip.sum(builder.load(total), weight, entries), total)
            result = builder.load(total)
            if start is not None:
                result = strip.sum(strip.load(start, column), factor, result)
            builder.store(result, strip.address(out, column), align=8)


class _Strip(NamedTuple):
    """Writes the instructions for several neighbouring columns at once."""

    builder: Any
    kind: Any

    def address(self, array: Any, first: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(array.data, [first]), self.kind.as_pointer())

    def load(self, array: Any, first: Any) -> Any:
        return self.builder.load(self.address(array, first), align=8)

    def sum(self, strip: Any, number: Any, other: Any) -> Any:
        """strip + number * other"""
        builder, first_lanes = self.builder, ir.VectorType(cgutils.int32_t, self.kind.count)(None)
        alone = builder.insert_element(self.kind(None), number, cgutils.int32_t(0))
        product = builder.fmul(builder.shuffle_vector(alone, alone, first_lanes), other, flags=["contract"])
        return builder.fadd(strip, product, flags=["contract"])


@contextmanager
def _loop(builder: Any, start: Any, stop: Any, step: int) -> Iterator[Any]:
    """Over range(start, stop, step). The compiler is told not to unroll it, which only slows so short a loop."""
    with cgutils.for_range_slice(builder, start, stop, stop.type(step)) as (index, _):
        yield index
        last = builder.block
    hints = ir.MDValue(builder.module, [], str(len(builder.module.metadata)))
    hints.operands = hints, builder.module.add_metadata([ir.MetaDataString(builder.module, "llvm.loop.unroll.disable")])
    last.terminator.set_metadata("llvm.loop", hints)
