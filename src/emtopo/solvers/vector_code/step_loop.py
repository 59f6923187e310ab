"""This module takes the recorded steps of a formula, on so short a stretch of a row that all its terms stay in cache.

One loop serves every formula, so that none waits to be compiled. Truths are held as 0 and 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from emtopo.arrays import Real, aligned
from emtopo.solvers.vector_code.compiler import inlined, kernel

CONSTANT, READ, WRITE, SUM, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, ROOT, LOGARITHM = range(11)
LESSER, GREATER, IS_LESS, IS_AT_MOST, CHOOSE = range(11, 16)
DOUBLE, SINGLE, TRUTH = range(3)
_STRETCH = 512  # values
_REGISTER = 8 * _STRETCH  # bytes
_SMALLEST, _LARGEST, _ROOT_OF_HALF, _TWO_TO_52 = (
    np.array([np.finfo(float).tiny, np.finfo(float).max, math.sqrt(0.5), 2.0**52]).view(np.int64).tolist()
)


def registers_with(contents: Sequence[float]) -> Real:
    """And one more, to work in."""
    registers = aligned((len(contents) + 1, _STRETCH), float)
    registers[:] = np.array([*contents, 0])[:, None]
    return registers


def _address(typing: Any, number: Any, kind: Any) -> Any:
    pointer = types.CPointer(kind.instance_type)
    return pointer(number, kind), lambda context, builder, _, given: builder.inttoptr(
        given[0], context.get_value_type(pointer)
    )


def _recast(typing: Any, value: Any) -> Any:
    """The bits of a real number as a whole one, or the other way."""
    other = types.int64 if value == types.float64 else types.float64
    return other(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(other))


_pointer, _bits = map(intrinsic, (_address, _recast))


@inlined
def _logarithms(result: Any, values: Any, spare: Any, length: int) -> None:
    """With x = 2ⁿ·m and m within √2 of 1, it is n·ln 2 + 2·artanh((m − 1)/(m + 1)). Short loops wait less."""
    unusual = 0
    for at in range(length):
        bits = _bits(values[at])
        unusual |= (bits - _SMALLEST) | (_LARGEST - bits) | bits  # negative unless it lies between them
        biased = (bits + ((1024 << 52) - _ROOT_OF_HALF)) >> 52 & 0xFFF
        m = _bits(bits - ((biased - 1024) << 52))
        result[at], spare[at] = (m - 1) / (m + 1), _bits(biased | _TWO_TO_52) - (2.0**52 + 1024)
    for at in range(length):
        ratio = result[at]
        square = ratio * ratio
        sixth = square * square * square
        low = 2 / 3 + square * (2 / 5 + square * (2 / 7))
        middle = 2 / 9 + square * (2 / 11 + square * (2 / 13))
        high = 2 / 15 + square * (2 / 17 + square * (2 / 19))
        result[at] = spare[at] * math.log(2) + ratio * (2 + square * (low + sixth * (middle + sixth * high)))
    for at in range(length if unusual < 0 else 0):
        if not _SMALLEST <= _bits(values[at]) <= _LARGEST:
            result[at] = np.log(values[at])


@inlined
def _copy(target: Any, values: Any, length: int) -> None:
    for n in range(length):
        target[n] = values[n]


@inlined
def _read(register: Any, address: int, kind: int, length: int, is_repeated: bool) -> None:
    """Of what is not a stretch in double precision."""
    if kind == DOUBLE:
        register[0] = _pointer(address, np.float64)[0]
    elif kind == SINGLE:
        _copy(register, _pointer(address, np.float32), 1 if is_repeated else length)
    else:
        _copy(register, _pointer(address, np.uint8), 1 if is_repeated else length)
    first = register[0]
    for n in range(length if is_repeated else 0):
        register[n] = first


@inlined
def _add_to(target: Any, values: Any, length: int) -> None:
    for n in range(length):
        target[n] += values[n]


@inlined
def _write(values: Any, address: int, kind: int, length: int) -> None:
    if kind == DOUBLE:
        _copy(_pointer(address, np.float64), values, length)
    elif kind == SINGLE:
        _copy(_pointer(address, np.float32), values, length)
    else:
        _copy(_pointer(address, np.uint8), values, length)


@inlined
def _operate(operation: int, result: Any, a: Any, b: Any, c: Any, length: int) -> None:
    if operation == ADD:
        for n in range(length):
            result[n] = a[n] + b[n]
    elif operation == SUBTRACT:
        for n in range(length):
            result[n] = a[n] - b[n]
    elif operation == MULTIPLY:
        for n in range(length):
            result[n] = a[n] * b[n]
    elif operation == DIVIDE:
        for n in range(length):
            result[n] = a[n] / b[n]
    elif operation == POWER:
        for n in range(length):
            result[n] = a[n] ** b[n]
    elif operation == ROOT:
        for n in range(length):
            result[n] = np.sqrt(a[n])
    elif operation == LESSER:
        for n in range(length):
            x, y = a[n], b[n]
            result[n] = x if (x < y) | (x != x) else y
    elif operation == GREATER:
        for n in range(length):
            x, y = a[n], b[n]
            result[n] = x if (x > y) | (x != x) else y
    elif operation == IS_LESS:
        for n in range(length):
            result[n] = 1.0 if a[n] < b[n] else 0.0
    elif operation == IS_AT_MOST:
        for n in range(length):
            result[n] = 1.0 if a[n] <= b[n] else 0.0
    else:
        for n in range(length):
            x, y = b[n], c[n]
            result[n] = x if a[n] != 0 else y


@kernel
def take_steps(
    program: NDArray[np.int64],
    places: NDArray[np.int64],
    registers: Real,
    held: NDArray[np.int64],
    first: int,
    stop: int,
    count: int,
) -> None:
    """`places` has each table's address, its two strides, its kind, and the address of the numbers of its rows, or 0.

    `held` gets the address of each register's values, since those in double precision are read where they lie.
    """
    base = np.int64(registers.ctypes.data)
    for own in range(len(held)):
        held[own] = base + own * _REGISTER
    spare = _pointer(held[-1], np.float64)
    for row in range(first, stop):
        for start in range(0, count, _STRETCH):
            length = min(_STRETCH, count - start)
            for step in range(len(program)):
                operation, own, a, b = program[step, 0], program[step, 1], program[step, 2], program[step, 3]
                held[own] = base + own * _REGISTER
                result = _pointer(held[own], np.float64)
                if operation == LOGARITHM:
                    _logarithms(result, _pointer(held[a], np.float64), spare, length)
                elif operation > SUM:
                    x, y = _pointer(held[a], np.float64), _pointer(held[b], np.float64)
                    _operate(operation, result, x, y, _pointer(held[program[step, 4]], np.float64), length)
                else:
                    rows, kind, is_repeated = _pointer(places[a, 4], np.intp), places[a, 3], places[a, 2] == 0
                    picked = rows[row] if places[a, 4] else row
                    address = places[a, 0] + picked * places[a, 1] + start * places[a, 2]
                    if operation == READ and kind == DOUBLE and not is_repeated:
                        held[own] = address
                    elif operation == READ:
                        _read(result, address, kind, length, is_repeated)
                    elif operation == SUM and row > first and rows[row - 1] == picked:
                        _add_to(_pointer(address, np.float64), _pointer(held[b], np.float64), length)
                    else:
                        _write(_pointer(held[b], np.float64), address, kind, length)
