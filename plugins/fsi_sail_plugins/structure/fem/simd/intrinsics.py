"""A SIMD vector of eight doubles for kernels, which LLVM keeps in vector registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

# Exact: the doubles in one vector, which fill a cache line, and the LLVM types that go with it.
WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
_MASK = ir.VectorType(_INDEX, WIDTH)
_FLAGS = ("contract",)


class _SimdType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Float64x8")


@register_model(_SimdType)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_simd = _SimdType()


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    # numba may give a typed pointer, and llvmlite skips a cast from that to an opaque one. A select
    # takes the type of its first choice, and LLVM folds it away.
    opaque = builder.select(ir.IntType(1)(0), ir.Constant(ir.PointerType(), None), data)
    return builder.gep(opaque, [start], source_etype=ir.DoubleType())


def _broadcast(builder: Any, number: Any) -> Any:
    blank = ir.Constant(_VECTOR, None)
    first = builder.insert_element(blank, number, _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(_MASK, None))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Return eight entries of a contiguous array, from the flat index `start`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature.args[0], *arguments)
        return builder.load(address, align=8, typ=_VECTOR)

    return _simd(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector into a contiguous array, from the flat index `start`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature.args[0], *arguments[:2])
        builder.store(arguments[2], address, align=8)

    return types.void(array, types.intp, _simd), build


@intrinsic
def multiply_subtract(_: Any, total: Any, vector: Any, number: Any) -> Any:
    """Return total - vector * number, as a fused multiply-subtract."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], _broadcast(builder, arguments[2]), flags=_FLAGS)
        return builder.fsub(arguments[0], product, flags=_FLAGS)

    return _simd(_simd, _simd, types.float64), build


@intrinsic
def multiply(_: Any, vector: Any, number: Any) -> Any:
    """Return vector * number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fmul(arguments[0], _broadcast(builder, arguments[1]))

    return _simd(_simd, types.float64), build


@intrinsic
def subtract_dots(_: Any, total: Any, array: Any, start: Any, vector: Any) -> Any:
    """Return total - A vector, where A is the 8 x 8 matrix stored by rows from `start`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature.args[1], *arguments[1:3])
        rows = [builder.gep(first, [_INDEX(k)], source_etype=_VECTOR) for k in range(WIDTH)]
        sums = [
            builder.fmul(builder.load(row, align=8, typ=_VECTOR), arguments[3], flags=_FLAGS)
            for row in rows
        ]
        # Each round halves the terms of every sum and packs two vectors in one.
        for bit in (4, 1, 2):
            pairs = (
                [(k, k + 4) for k in range(4)] if bit == 4 else [(0, 1), (2, 3)][: len(sums) // 2]
            )
            own = [k + (WIDTH - bit if k & bit else 0) for k in range(WIDTH)]
            masks = [ir.Constant(_MASK, [k + shift for k in own]) for shift in (0, bit)]
            sums = [
                builder.fadd(*(builder.shuffle_vector(sums[a], sums[b], mask) for mask in masks))
                for a, b in pairs
            ]
        return builder.fsub(arguments[0], sums[0])

    return _simd(_simd, array, types.intp, _simd), build


@intrinsic
def zeros(_: Any) -> Any:
    """Return a vector of zeros."""
    return _simd(), lambda *_: ir.Constant(_VECTOR, None)
