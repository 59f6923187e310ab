"""This module works out a formula for every value of some large tables, whose last two axes are rows and frequency.

NumPy takes a pass through memory for each operation, and on most processors its logarithms one at a time. Compiled,
the same formula takes one pass in all. It may use what `vector_code.steps` can record, and its own arrays only if they
run along frequency alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emtopo.arrays import Index, empty_table
from emtopo.solvers.chunks import in_blocks

_FEWEST_VALUES, _FEWEST_COLUMNS = 2**16, 32  # below which recording, or starting each step, takes longer than it saves
Table = NDArray[Any]


class Picked(NamedTuple):
    """Stands for `table[rows]`, which is then never made whole."""

    table: Table
    rows: Index

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.table.shape[1]


class Formulas(NamedTuple):
    """Results are new arrays, or `out`. Division by zero, overflow and not-a-number raise no warning."""

    is_compiled: bool = False

    def compiles(self, shape: tuple[int, ...]) -> bool:
        return self.is_compiled and shape[-1] >= _FEWEST_COLUMNS and math.prod(shape[-2:]) >= _FEWEST_VALUES

    def one(self, formula: Callable[..., Any], *given: Table | Picked, out: Table | None = None) -> Table:
        return self.several(lambda *values: [formula(*values)], *given, out=None if out is None else [out])[0]

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def several(
        self, formula: Callable[..., Sequence[Any]], *given: Table | Picked, out: Sequence[Table] | None = None
    ) -> Sequence[Table]:
        shape = np.broadcast_shapes(*(each.shape for each in given))
        if out is None:
            if math.prod(shape) < _FEWEST_VALUES:
                return formula(*(_rows_of(each, slice(None)) for each in given))
            out = [empty_table(shape, each.dtype) for each in formula(*(_rows_of(each, slice(1)) for each in given))]
        if self.compiles(shape):
            from emtopo.solvers.vector_code.steps import Steps

            Steps(shape).writing(formula, given, out).run()
            return out

        def fill(rows: slice) -> None:
            for whole, part in zip(out, formula(*(_rows_of(each, rows) for each in given)), strict=True):
                whole[..., rows, :] = part

        in_blocks(fill, shape[-2], math.prod(shape[:-2]) * shape[-1])
        return out


def _rows_of(given: Table | Picked, rows: slice) -> Table:
    if isinstance(given, Picked):
        return given.table[given.rows[rows]]
    return given[..., rows, :] if given.ndim > 1 and given.shape[-2] > 1 else given
