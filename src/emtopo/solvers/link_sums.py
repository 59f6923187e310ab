"""This module adds up, for each node of a graph, a formula over the links that end there, at many frequencies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from emtopo.arrays import Index, Real, empty_table
from emtopo.solvers.chunks import by_columns
from emtopo.solvers.formulas import Formulas, Picked, Table


class LinkSums:
    """`sides` has the two nodes of each link, where a negative one is no node. `rows` has its row among the links."""

    def __init__(self, size: int, sides: Index, rows: Index, formulas: Formulas) -> None:
        here, there = sides.ravel(), sides[:, ::-1].ravel()
        order = np.argsort(here, kind="stable")[(here < 0).sum() :]
        self._here, self._there, self._rows = here[order], there[order], rows.repeat(2)[order]
        self._starts, self._formulas = np.searchsorted(self._here, np.arange(size + 1)), formulas
        ends = len(order)
        self._summing = sparse.csr_array((np.ones(ends), np.arange(ends), self._starts), shape=(size, ends))

    def of(
        self, formula: Callable[..., Any], links: Sequence[Table], near: Sequence[Table] = (), far: Sequence[Table] = ()
    ) -> Real:
        """The formula takes a link's own rows of `links`, then its node's of `near`, then the other node's of `far`."""
        groups = (links, self._rows), (near, self._here), (far, self._there)
        given = [Picked(table, rows) for tables, rows in groups for table in tables]
        shape = len(self._rows), max(each.shape[1] for each in given)
        if self._formulas.compiles(shape):
            from emtopo.solvers.vector_code.steps import Steps

            sums = empty_table((len(self._starts) - 1, shape[1]))
            sums[np.diff(self._starts) == 0] = 0
            Steps(shape).summing(formula, given, Picked(sums, self._here)).run(self._starts)
            return sums

        def some(part: slice) -> Real:
            tables = (table[rows, part if table.shape[1] > 1 else slice(1)] for table, rows in given)
            return np.asarray(self._summing @ formula(*tables))

        return by_columns(some, *shape)
