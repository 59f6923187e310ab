"""This module holds short rows of real or complex numbers, one for each frequency, as the processor's vectors.

Arrays are contiguous, and a row is `ROW_BYTES` long, so that it holds twice as many in single precision.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

ROW_BYTES = 128
_LENGTH = ROW_BYTES // 8
_VECTOR = ir.VectorType(ir.DoubleType(), _LENGTH)
_FUSED = ("contract",)


class _Row(types.Type):
    def __init__(self, dtype: Any) -> None:
        super().__init__(f"row of {dtype}")
        self.is_complex = isinstance(dtype, types.Complex)
        self.vector = ir.VectorType(ir.FloatType(), 2 * _LENGTH) if dtype == types.float32 else _VECTOR


register_model(_Row)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def _place(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, given[0])
    return builder.gep(builder.bitcast(matrix.data, _Row(signature.args[0].dtype).vector.as_pointer()), [given[1]])


def _load(typing: Any, matrix: Any, at: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_place(context, builder, signature, given), align=8)

    return _Row(matrix.dtype)(matrix, types.intp), code


def _store(typing: Any, matrix: Any, at: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _place(context, builder, signature, given), align=8)

    return types.void(matrix, types.intp, row), code


def _place_of_part(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    """From a wide matrix in double precision, a row and a column of it, and a row of the length wanted."""
    matrix = context.make_array(signature.args[0])(context, builder, given[0])
    place = cgutils.get_item_pointer(context, builder, signature.args[0], matrix, given[1:3])
    return builder.bitcast(place, _in_double(signature.args[3]).as_pointer())


def _in_double(row: Any) -> Any:
    return ir.VectorType(ir.DoubleType(), row.vector.count)


def _load_part(typing: Any, matrix: Any, at: Any, start: Any, like: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.fptrunc(builder.load(_place_of_part(context, builder, signature, given), align=8), like.vector)

    return like(matrix, types.intp, types.intp, like), code


def _store_part(typing: Any, matrix: Any, at: Any, start: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(
            builder.fpext(given[3], _in_double(row)), _place_of_part(context, builder, signature, given), align=8
        )

    return types.void(matrix, types.intp, types.intp, row), code


def _picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), _LENGTH)(lanes))


def _plus(typing: Any, first: Any, second: Any) -> Any:
    return first(first, second), lambda context, builder, signature, given: builder.fadd(*given, flags=_FUSED)


def _times(typing: Any, first: Any, second: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        if not first.is_complex:
            return builder.fmul(*given, flags=_FUSED)
        real, imaginary = (_picked(builder, given[0], [n // 2 * 2 + part for n in range(_LENGTH)]) for part in (0, 1))
        swapped = _picked(builder, given[1], [n ^ 1 for n in range(_LENGTH)])
        turned = builder.fmul(swapped, _VECTOR([-1.0, 1.0] * (_LENGTH // 2)))
        products = builder.fmul(real, given[1], flags=_FUSED), builder.fmul(imaginary, turned, flags=_FUSED)
        return builder.fadd(*products, flags=_FUSED)

    return first(first, second), code


load, store, plus, times = map(intrinsic, (_load, _store, _plus, _times))
load_part, store_part = map(intrinsic, (_load_part, _store_part))
