"""This module solves small dense matrices that are stacked along frequency."""

from __future__ import annotations

import contextlib
from typing import cast

import numpy as np

from emtopo.arrays import Complex
from emtopo.solvers.vector_code.tape import Recorded


def solve_each(matrices: Complex, right: Complex) -> Complex:
    """Not-a-number where a matrix is singular, so that one such frequency does not cost the others their answer."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        solution = np.full(right.shape, np.nan, complex)
        for index, matrix in enumerate(matrices):
            with contextlib.suppress(np.linalg.LinAlgError):
                solution[index] = np.linalg.solve(matrix, right[index])
        return solution


def plus_product(base: Complex, left: Complex, right: Complex) -> Complex:
    """base + left @ right, which a tape does in one step."""
    if isinstance(left, Recorded):
        return cast(Complex, Recorded(left.tape, left.tape.product(*map(left.tape.slots_of, (left, right, base)))))
    total = left @ right
    total += base
    return total


def largest(matrices: Complex) -> Complex:
    """Of each column, to within a factor of √2."""
    return matrices.largest() if isinstance(matrices, Recorded) else np.abs(matrices).max(axis=1, initial=0)
