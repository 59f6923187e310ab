"""This module holds complex numbers as the processor's vectors, with several frequencies side by side.

Numba does not vectorise such short sums by itself. A workspace is an array of slots, each with `LANES` real parts and
then as many imaginary ones.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, codegen, config, types
from numba.extending import intrinsic, models, register_model

# These features are also numba's key to its cache, so code for one width is never loaded for the other.
_FEATURES = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 8 if "+avx512f" in _FEATURES else 4  # wider than the registers, a product's sums would spill to memory
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_PAIR = ir.LiteralStructType([_VECTOR, _VECTOR])
_FUSED = ("contract",)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PAIR))


def _halves(context: Any, builder: Any, signature: Any, work: Any, slot: Any) -> list[Any]:
    data = builder.bitcast(context.make_array(signature.args[0])(context, builder, work).data, _VECTOR.as_pointer())
    first = builder.gep(
        data, [builder.shl(context.cast(builder, slot, signature.args[1], types.intp), cgutils.intp_t(1))]
    )
    return [first, builder.gep(first, [cgutils.intp_t(1)])]


def _load(typing: Any, work: Any, slot: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        halves = _halves(context, builder, signature, *given)
        return cgutils.make_anonymous_struct(builder, [builder.load(half, align=8) for half in halves])

    return _LANES(work, slot), code


def _store(typing: Any, work: Any, slot: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for number, half in enumerate(_halves(context, builder, signature, *given[:2])):
            builder.store(builder.extract_value(given[2], number), half, align=8)

    return types.void(work, slot, value), code


def _add_product(typing: Any, total: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        (real, imaginary), (a, b), (c, d) = ([builder.extract_value(each, n) for n in (0, 1)] for each in given)
        ac, bd, ad, bc = (builder.fmul(x, y, flags=_FUSED) for x, y in ((a, c), (b, d), (a, d), (b, c)))
        real = builder.fsub(builder.fadd(real, ac, flags=_FUSED), bd, flags=_FUSED)
        imaginary = builder.fadd(builder.fadd(imaginary, ad, flags=_FUSED), bc, flags=_FUSED)
        return cgutils.make_anonymous_struct(builder, [real, imaginary])

    return _LANES(total, left, right), code


def _squared(builder: Any, value: Any) -> Any:
    return builder.fadd(*(builder.fmul(half, half) for half in (builder.extract_value(value, n) for n in (0, 1))))


def _reciprocal(typing: Any, value: Any) -> Any:
    """Not finite for a value whose square underflows or overflows."""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        (real, imaginary), square = (builder.extract_value(given[0], n) for n in (0, 1)), _squared(builder, given[0])
        square = builder.fadd(square, builder.fsub(square, square))  # infinity becomes not-a-number
        return cgutils.make_anonymous_struct(
            builder, [builder.fdiv(each, square) for each in (real, builder.fneg(imaginary))]
        )

    return _LANES(value), code


def _outweighs(typing: Any, first: Any, second: Any) -> Any:
    """Whether the first is the larger in any lane."""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        larger = builder.bitcast(
            builder.fcmp_ordered(">", *(_squared(builder, each) for each in given)), ir.IntType(LANES)
        )
        return builder.icmp_unsigned("!=", larger, larger.type(0))

    return types.boolean(first, second), code


def _larger_parts(typing: Any, most: Any, value: Any) -> Any:
    """The greater size of the real parts, and of the imaginary ones. Not-a-number stays."""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        halves = []
        for old, new in ([builder.extract_value(each, half) for each in given] for half in (0, 1)):
            size = builder.select(builder.fcmp_ordered("<", new, _VECTOR(None)), builder.fneg(new), new)
            is_kept = builder.or_(builder.fcmp_ordered(">", old, size), builder.fcmp_unordered("uno", old, old))
            halves.append(builder.select(is_kept, old, size))
        return cgutils.make_anonymous_struct(builder, halves)

    return _LANES(most, value), code


load, store, add_product, reciprocal, outweighs = map(intrinsic, (_load, _store, _add_product, _reciprocal, _outweighs))
larger_parts = intrinsic(_larger_parts)
