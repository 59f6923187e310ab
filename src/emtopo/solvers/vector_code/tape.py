"""A tape is a recording of small-matrix algebra, which `playback` runs at every frequency as machine code.

NumPy spends a microsecond on each product of two 8 × 8 matrices, and most of it not on arithmetic. So a large harness
runs its ordinary NumPy code once on `Recorded` arrays, which hold the numbers of slots and no values. Slicing then
costs nothing at playback, and the algebra is written only once.
"""

from __future__ import annotations

import math
import struct
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from emtopo.arrays import Complex

Slots = NDArray[np.int32]
# A step is [operation, m, k, n, slots read, slots written], and then those slots.
ADD_PRODUCT, MATMUL, SOLVE, EXP, LARGEST, KEEP = range(6)
HEADER = 6
_HEADER = struct.Struct(f"{HEADER}i")
ZERO, ONE, MINUS_ONE = range(3)


class Tape:
    """`fixed` holds the slots and values of what is the same at every frequency, and `varying` those of the rest."""

    def __init__(self, frequencies: int) -> None:
        self.frequencies, self.slots, self.kept_rows = frequencies, 3, 0
        self.steps = bytearray()
        self.fixed: list[tuple[Slots, Complex]] = [(np.arange(3, dtype=np.int32), np.array([0, 1, -1]))]
        self.varying: list[tuple[Slots, Complex]] = []
        self._taken: dict[int, tuple[Any, Slots]] = {}

    def _new(self, shape: tuple[int, ...], count: int) -> Slots:
        self.slots += count
        return np.arange(self.slots - count, self.slots, dtype=np.int32).reshape(shape)

    def slots_of(self, value: Any) -> Slots:
        """An ordinary array becomes an input. Its first axis is frequency, or has the length 1."""
        if isinstance(value, Recorded):
            return value.slots
        if isinstance(value, int) and value in (0, 1, -1):
            return np.array(value % 3, np.int32)
        if id(value) not in self._taken:
            array = np.asarray(value)
            first = array[:1] if array.ndim else array
            slots = self._new(first.shape, first.size)
            if array.ndim and array.strides[0] and (array != first).any():
                self.varying.append((slots.ravel(), array.reshape(len(array), -1)))
            else:
                self.fixed.append((slots.ravel(), first.ravel()))
            self._taken[id(value)] = value, slots
        return self._taken[id(value)][1]

    def array(self, value: Complex) -> Any:
        return Recorded(self, self.slots_of(value).copy())

    def step(self, operation: int, sizes: tuple[int, int, int], read: list[Slots], shape: tuple[int, ...]) -> Slots:
        written = self._new(shape, math.prod(shape))
        taken = b"".join([each.tobytes() for each in read])
        self.steps += _HEADER.pack(operation, *sizes, len(taken) // 4, written.size) + taken + written.tobytes()
        return written

    def product(self, left: Slots, right: Slots, base: Slots | None = None) -> Slots:
        """Added to `base`, which costs nothing more."""
        (m, k), n = left.shape[-2:], right.shape[-1]
        base = np.zeros(m * n, np.int32) if base is None else base
        return self.step(MATMUL, (m, k, n), [left, right, base], (1, m, n))

    def keep(self, value: Any) -> slice:
        """The rows of the playback's results that will hold this array's values, in order."""
        slots = self.slots_of(value)
        self.step(KEEP, (self.kept_rows, 0, 0), [slots], (0,))
        self.kept_rows += slots.size
        return slice(self.kept_rows - slots.size, self.kept_rows)


class Recorded(NDArrayOperatorsMixin):
    """Stands for an array with frequency first, which every index must leave whole. Views share, as NumPy's do."""

    def __init__(self, tape: Tape, slots: Slots) -> None:
        self.tape, self.slots = tape, slots

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.tape.frequencies, *self.slots.shape[1:])

    def __len__(self) -> int:
        return self.tape.frequencies

    def __getitem__(self, key: Any) -> Recorded:
        return Recorded(self.tape, self.slots[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        self.slots[key] = self.tape.slots_of(value)

    def __array_ufunc__(self, function: Any, method: str, *given: Any, out: Any = None) -> Recorded:
        tape, parts = self.tape, [self.tape.slots_of(each) for each in given]
        if function is np.matmul:
            slots = tape.product(*parts)
        elif function is np.exp:
            slots = tape.step(EXP, (0, 0, 0), parts, parts[0].shape)
        elif function is np.add and not parts[0].any() and parts[0].shape == parts[1].shape:
            slots = parts[1].copy()
        else:
            terms: Any = {np.add: (*parts, ONE), np.subtract: (*parts, MINUS_ONE), np.multiply: (ZERO, *parts)}[
                function
            ]
            triples = np.empty((*np.broadcast(*parts).shape, 3), np.int32)
            triples[..., 0], triples[..., 1], triples[..., 2] = terms
            slots = tape.step(ADD_PRODUCT, (0, 0, 0), [triples], triples.shape[:-1])
        if out is None:
            return Recorded(tape, slots)
        out[0].slots[...] = slots
        return out[0]

    def __array_function__(self, function: Any, kinds: Any, given: Any, options: Any) -> Recorded:
        if function in (np.zeros, np.empty):
            return Recorded(self.tape, np.zeros((1, *given[0][1:]), np.int32))
        if function is not np.linalg.solve:
            raise TypeError(f"{function.__name__} cannot be recorded")
        matrix, right = map(self.tape.slots_of, given)
        size, columns = right.shape[1:]
        joined = np.concatenate([matrix, right], axis=2)
        return Recorded(
            self.tape, self.tape.step(SOLVE, (size, 0, size + columns), [joined], joined.shape)[:, :, size:]
        )

    def copy(self) -> Recorded:
        return Recorded(self.tape, self.slots.copy())

    def largest(self) -> Recorded:
        _, rows, columns = self.slots.shape
        return Recorded(self.tape, self.tape.step(LARGEST, (rows, 0, columns), [self.slots], (1, columns)))
