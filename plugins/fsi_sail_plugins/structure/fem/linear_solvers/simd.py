"""Eight doubles as one value inside a kernel. LLVM maps it on the processor's vector registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_MASK = ir.VectorType(_INDEX, LANES)
_FLAGS = ("contract",)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _Lanes()


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _spread(builder: Any, number: Any) -> Any:
    blank = ir.Constant(_VECTOR, None)
    first = builder.insert_element(blank, number, _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(_MASK, None))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Eight entries of a contiguous array, from the flat index `start`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *arguments), align=8)

    return _lanes(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature.args[0], *arguments[:2])
        builder.store(arguments[2], address, align=8)

    return types.void(array, types.intp, _lanes), build


@intrinsic
def less(_: Any, total: Any, lanes: Any, number: Any) -> Any:
    """total - lanes * number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], _spread(builder, arguments[2]), flags=_FLAGS)
        return builder.fsub(arguments[0], product, flags=_FLAGS)

    return _lanes(_lanes, _lanes, types.float64), build


@intrinsic
def times(_: Any, lanes: Any, number: Any) -> Any:
    """lanes * number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fmul(arguments[0], _spread(builder, arguments[1]))

    return _lanes(_lanes, types.float64), build


@intrinsic
def less_dots(_: Any, total: Any, array: Any, start: Any, lanes: Any) -> Any:
    """total - the dot product of `lanes` with each of eight rows of eight from `start`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature.args[1], *arguments[1:3])
        rows = [builder.gep(first, [_INDEX(k)]) for k in range(LANES)]
        sums = [
            builder.fmul(builder.load(row, align=8), arguments[3], flags=_FLAGS) for row in rows
        ]
        # Each round halves the terms of every sum and packs two vectors in one.
        for bit in (4, 1, 2):
            pairs = (
                [(k, k + 4) for k in range(4)] if bit == 4 else [(0, 1), (2, 3)][: len(sums) // 2]
            )
            own = [k + (LANES - bit if k & bit else 0) for k in range(LANES)]
            masks = [ir.Constant(_MASK, [k + shift for k in own]) for shift in (0, bit)]
            sums = [
                builder.fadd(*(builder.shuffle_vector(sums[a], sums[b], mask) for mask in masks))
                for a, b in pairs
            ]
        return builder.fsub(arguments[0], sums[0])

    return _lanes(_lanes, array, types.intp, _lanes), build


@intrinsic
def zeros(_: Any) -> Any:
    """Eight zeros."""
    return _lanes(), lambda *_: ir.Constant(_VECTOR, None)
