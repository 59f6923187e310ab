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
def _logarithms(result: Real, values: Any, spare: Real, length: int) -> None:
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
def _widen(register: Real, values: Any, length: int, is_repeated: bool) -> None:
    if is_repeated:
        register[:length] = values[0]
    else:
        for n in range(length):
            register[n] = values[n]


@inlined
def _read(register: Real, address: int, kind: int, length: int, is_repeated: bool) -> int:
    """Gives the address of the values in double precision."""
    if kind == DOUBLE and not is_repeated:
        return address
    if kind == DOUBLE:
        _widen(register, _pointer(address, np.float64), length, True)
    elif kind == SINGLE:
        _widen(register, _pointer(address, np.float32), length, is_repeated)
    else:
        _widen(register, _pointer(address, np.uint8), length, is_repeated)
    return register.ctypes.data


@inlined
def _narrow(target: Any, values: Any, length: int) -> None:
    for n in range(length):
        target[n] = values[n]


@inlined
def _add_to(target: Any, values: Any, length: int) -> None:
    for n in range(length):
        target[n] += values[n]


@inlined
def _write(values: Any, address: int, kind: int, length: int) -> None:
    if kind == DOUBLE:
        _narrow(_pointer(address, np.float64), values, length)
    elif kind == SINGLE:
        _narrow(_pointer(address, np.float32), values, length)
    else:
        _narrow(_pointer(address, np.uint8), values, length)


@inlined
def _operate(operation: int, result: Real, a: Any, b: Any, c: Any, length: int) -> None:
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
    for own in range(len(held)):
        held[own] = registers[own].ctypes.data
    for row in range(first, stop):
        for start in range(0, count, _STRETCH):
            length = min(_STRETCH, count - start)
            for step in range(len(program)):
                operation, own, a, b = program[step, 0], program[step, 1], program[step, 2], program[step, 3]
                if operation <= SUM:
                    place = places[a]
                    picked = _pointer(place[4], np.intp)[row] if place[4] else row
                    address = place[0] + picked * place[1] + start * place[2]
                    if operation == READ:
                        held[own] = _read(registers[own], address, place[3], length, place[2] == 0)
                    elif operation == SUM and row > first and _pointer(place[4], np.intp)[row - 1] == picked:
                        _add_to(_pointer(address, np.float64), _pointer(held[b], np.float64), length)
                    else:
                        _write(_pointer(held[b], np.float64), address, place[3], length)
                    continue
                held[own], x = registers[own].ctypes.data, _pointer(held[a], np.float64)
                if operation == LOGARITHM:
                    _logarithms(registers[own], x, registers[-1], length)
                else:
                    y, z = _pointer(held[b], np.float64), _pointer(held[program[step, 4]], np.float64)
                    _operate(operation, registers[own], x, y, z, length)
