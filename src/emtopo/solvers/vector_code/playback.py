"""This module runs a tape, several frequencies at a time, in a workspace that stays in the processor's cache."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from emtopo.arrays import Complex, Real, aligned
from emtopo.solvers.chunks import in_turns, thread_count
from emtopo.solvers.vector_code.compiler import kernel
from emtopo.solvers.vector_code.lanes import LANES, add_product, larger_parts, load, outweighs, reciprocal, store
from emtopo.solvers.vector_code.scheduling import as_needed, reuse_slots
from emtopo.solvers.vector_code.tape import (
    ADD_PRODUCT,
    EXP,
    HEADER,
    LARGEST,
    MATMUL,
    MINUS_ONE,
    SOLVE,
    ZERO,
    Slots,
    Tape,
)

_KNOWN = MINUS_ONE + 1


def play(tape: Tape) -> Complex:
    """What the tape keeps, by row and frequency. A singular matrix gives values that are not finite."""
    steps = as_needed(np.frombuffer(tape.steps, np.int32), tape.slots)
    fixed, constants = (np.concatenate(each) for each in zip(*tape.fixed, strict=True))
    varying = np.concatenate([np.empty(0, np.int32), *(slots for slots, _ in tape.varying)])
    inputs = np.concatenate([np.empty((tape.frequencies, 0), complex), *(values for _, values in tape.varying)], axis=1)
    # Equal constants share a slot, after the three that the kernels know by number.
    distinct, shared = np.unique(constants[_KNOWN:], return_inverse=True)
    constants = np.r_[constants[:_KNOWN], distinct]
    places = np.r_[:_KNOWN, _KNOWN + shared, len(constants) + np.arange(len(varying))].astype(np.int32)
    size = reuse_slots(steps, np.concatenate([fixed, varying]), places, tape.slots)
    results = aligned((tape.kept_rows, tape.frequencies), complex)

    def worker(waiting: Iterator[int]) -> None:
        work = aligned((size, 2, LANES), float)
        work[: len(constants), 0], work[: len(constants), 1] = constants.real[:, None], constants.imag[:, None]
        for start in waiting:
            _run(steps, work, inputs, len(constants), results, start)

    in_turns(worker, range(0, tape.frequencies, LANES), thread_count())
    return results


@kernel
def _run(steps: Slots, work: Real, inputs: Complex, first_input: int, results: Complex, start: int) -> None:
    for lane in range(LANES):
        row = inputs[min(start + lane, len(inputs) - 1)]
        for number in range(len(row)):
            work[first_input + number, 0, lane], work[first_input + number, 1, lane] = (
                row[number].real,
                row[number].imag,
            )
    at = 0
    while at < len(steps):
        operation, m, k, n = steps[at], steps[at + 1], steps[at + 2], steps[at + 3]
        middle = at + HEADER + steps[at + 4]
        read, written = steps[at + HEADER : middle], steps[middle : middle + steps[at + 5]]
        at = middle + len(written)
        if operation == ADD_PRODUCT:
            for i in range(len(written)):
                total, left, right = load(work, read[3 * i]), load(work, read[3 * i + 1]), load(work, read[3 * i + 2])
                store(work, written[i], add_product(total, left, right))
        elif operation == MATMUL:
            _multiply(work, read, written, m, k, n)
        elif operation == SOLVE:
            _solve(work, read, written, m, n)
        elif operation == EXP:
            _exponentials(work, read, written)
        elif operation == LARGEST:
            _largest(work, read, written)
        else:
            for i in range(len(read)):
                for lane in range(min(LANES, len(inputs) - start)):
                    results[m + i, start + lane] = complex(work[read[i], 0, lane], work[read[i], 1, lane])


@kernel
def _multiply(work: Real, read: Slots, written: Slots, m: int, k: int, n: int) -> None:
    """Two rows and two columns at once, which halves the loads. An odd last one is done twice."""
    base = read[(m + n) * k :]
    for i in range(0, m, 2):
        below = min(i + 1, m - 1)
        for j in range(0, n, 2):
            beside = min(j + 1, n - 1)
            a, b = load(work, base[i * n + j]), load(work, base[i * n + beside])
            c, d = load(work, base[below * n + j]), load(work, base[below * n + beside])
            for step in range(k):
                upper, lower = load(work, read[np.uintp(i * k + step)]), load(work, read[np.uintp(below * k + step)])
                row = m * k + step * n
                left, right = load(work, read[np.uintp(row + j)]), load(work, read[np.uintp(row + beside)])
                a, b = add_product(a, upper, left), add_product(b, upper, right)
                c, d = add_product(c, lower, left), add_product(d, lower, right)
            store(work, written[i * n + j], a)
            store(work, written[i * n + beside], b)
            store(work, written[below * n + j], c)
            store(work, written[below * n + beside], d)


@kernel
def _solve(work: Real, read: Slots, slots: Slots, size: int, width: int) -> None:
    """Gauss and Jordan's elimination on [matrix | right-hand sides], with each frequency's own pivots."""
    for i in range(len(read)):
        store(work, slots[i], load(work, read[i]))
    zero, minus_one = load(work, ZERO), load(work, MINUS_ONE)
    for column in range(size):
        pivot_row = column * width
        entry = load(work, slots[pivot_row + column])
        for row in range(pivot_row + width, size * width, width):
            if outweighs(load(work, slots[row + column]), entry):
                _pivot(work, slots, size, width, column)
                break
        inverse = reciprocal(load(work, slots[pivot_row + column]))
        for j in range(pivot_row + column + 1, pivot_row + width):
            store(work, slots[j], add_product(zero, inverse, load(work, slots[j])))
        for row in range(0, size * width, width):
            if row != pivot_row:
                factor = add_product(zero, minus_one, load(work, slots[row + column]))
                for j in range(column + 1, width):
                    target, source = slots[np.uintp(row + j)], slots[np.uintp(pivot_row + j)]
                    store(work, target, add_product(load(work, target), factor, load(work, source)))


@kernel
def _pivot(work: Real, slots: Slots, size: int, width: int, column: int) -> None:
    """Brings the column's largest entry to the diagonal, in each lane."""
    for lane in range(LANES):
        best, most = column, -1.0
        for row in range(column, size):
            entry = abs(work[slots[row * width + column], 0, lane]) + abs(work[slots[row * width + column], 1, lane])
            if entry > most:
                best, most = row, entry
        for j in range(column, width if best != column else 0):
            a, b = slots[column * width + j], slots[best * width + j]
            for half in range(2):
                work[a, half, lane], work[b, half, lane] = work[b, half, lane], work[a, half, lane]


@kernel
def _exponentials(work: Real, read: Slots, written: Slots) -> None:
    for i in range(len(read)):
        for lane in range(LANES):
            size, angle = math.exp(work[read[i], 0, lane]), work[read[i], 1, lane]
            work[written[i], 0, lane], work[written[i], 1, lane] = size * math.cos(angle), size * math.sin(angle)


@kernel
def _largest(work: Real, read: Slots, written: Slots) -> None:
    for column in range(len(written)):
        most, result = load(work, ZERO), written[column]
        for slot in read[column :: len(written)]:
            most = larger_parts(most, load(work, slot))
        store(work, result, most)
        for lane in range(LANES):
            real, imaginary = work[result, 0, lane], work[result, 1, lane]
            work[result, 0, lane], work[result, 1, lane] = max(real, imaginary) + 0 * (real + imaginary), 0
