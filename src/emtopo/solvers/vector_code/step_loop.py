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

CONSTANT, READ, WRITE, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, ROOT, LOGARITHM = range(10)
LESSER, GREATER, IS_LESS, IS_AT_MOST, CHOOSE = range(10, 15)
DOUBLE, SINGLE, TRUTH = range(3)
_STRETCH, _VECTOR = 512, 16  # values
_SMALLEST = float(np.finfo(float).tiny)
_ROOT_OF_HALF, _TWO_TO_52 = (int(np.float64(each).view(np.int64)) for each in (math.sqrt(0.5), 2.0**52))


def registers_with(contents: Sequence[float]) -> Real:
    registers = aligned((len(contents), _STRETCH), float)
    registers[:] = np.array(contents)[:, None]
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
def _logarithm(x: float) -> float:
    """With x = 2ⁿ·m and m within √2 of 1, it is n·ln 2 + 2·artanh((m − 1)/(m + 1)). No branch stops a vector."""
    is_tiny = x < _SMALLEST
    bits = _bits(x * (2.0**54 if is_tiny else 1.0))
    biased = (bits - _ROOT_OF_HALF + (1024 << 52)) >> 52 & 0xFFF
    n = _bits(biased | _TWO_TO_52) - (2.0**52 + 1024) - (54.0 if is_tiny else 0.0)
    m = _bits(bits - ((biased - 1024) << 52))
    ratio = (m - 1) / (m + 1)
    square = ratio * ratio
    sixth = square * square * square  # three short sums need not wait for each other
    low = 1 / 3 + square * (1 / 5 + square * (1 / 7))
    middle = 1 / 9 + square * (1 / 11 + square * (1 / 13))
    high = 1 / 15 + square * (1 / 17 + square * (1 / 19))
    series = square * (low + sixth * (middle + sixth * high))
    finite: float = n * math.log(2) + 2 * (ratio + ratio * series)
    otherwise = -np.inf if x == 0 else x if x > 0 else np.nan
    return finite if (x > 0) & (x < np.inf) else otherwise


@inlined
def _copy(register: Real, values: Any, length: int, is_read: bool, is_repeated: bool) -> None:
    if not is_read:
        for n in range(length):
            values[n] = register[n]
    elif is_repeated:
        first = values[0]
        for n in range(length):
            register[n] = first
    else:
        for n in range(length):
            register[n] = values[n]


@inlined
def _exchange(register: Real, place: NDArray[np.int64], row: int, start: int, length: int, is_read: bool) -> None:
    """`place` has a table's address, its two strides, its kind, and the address of the numbers of its rows, or 0."""
    if place[4]:
        row = _pointer(place[4], np.intp)[row]
    first, is_repeated = place[0] + row * place[1] + start * place[2], place[2] == 0
    if place[3] == DOUBLE:
        _copy(register, _pointer(first, np.float64), length, is_read, is_repeated)
    elif place[3] == SINGLE:
        _copy(register, _pointer(first, np.float32), length, is_read, is_repeated)
    else:
        _copy(register, _pointer(first, np.uint8), length, is_read, is_repeated)


@inlined
def _operate(operation: int, result: Real, a: Real, b: Real, c: Real, length: int) -> None:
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
    elif operation == LOGARITHM:
        for n in range(length):
            result[n] = _logarithm(a[n])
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
    program: NDArray[np.int64], places: NDArray[np.int64], registers: Real, first: int, stop: int, count: int
) -> None:
    for row in range(first, stop):
        for start in range(0, count, _STRETCH):
            length = min(_STRETCH, count - start)
            whole_vectors = -(-length // _VECTOR) * _VECTOR
            for step in range(len(program)):
                operation, own, a, b = program[step, 0], program[step, 1], program[step, 2], program[step, 3]
                if operation <= WRITE:
                    is_read = operation == READ
                    _exchange(registers[own if is_read else b], places[a], row, start, length, is_read)
                else:
                    c = program[step, 4]
                    _operate(operation, registers[own], registers[a], registers[b], registers[c], whole_vectors)
