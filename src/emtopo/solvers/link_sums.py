"""This module adds up, for each node of a graph, a product over the links that end there, at many frequencies."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from emtopo.arrays import Index, Real, empty_table
from emtopo.solvers.chunks import by_columns, in_chunks, thread_count


class LinkSums:
    """`sides` has the two nodes of each link, where a negative one is no node. `rows` has its row among the links."""

    def __init__(self, size: int, sides: Index, rows: Index, is_compiled: bool) -> None:
        here, there = sides.ravel(), sides[:, ::-1].ravel()
        order = np.argsort(here, kind="stable")[(here < 0).sum() :]
        self._here, self._there, self._rows = here[order], there[order], rows.repeat(2)[order]
        self._starts, self._is_compiled = np.searchsorted(self._here, np.arange(size + 1)), is_compiled
        ends = len(order)
        self._summing = sparse.csr_array((np.ones(ends), np.arange(ends), self._starts), shape=(size, ends))

    def brought(self, links: Real, levels: Real, only_down: Real | None = None) -> Real:
        """Of each link times the level at its far end; with `only_down`, only if that other level is higher there."""
        return self._summed(links, levels, self._there, only_down)

    def totals(self, links: Real) -> Real:
        """Of the links themselves."""
        return self._summed(links, np.ones((1, links.shape[1])), np.zeros_like(self._rows), None)

    def weighted(self, links: Real, factors: Real) -> Real:
        """Of each link times its own factor."""
        return self._summed(links, factors, self._rows, None)

    def _summed(self, links: Real, factors: Real, picked: Index, heights: Real | None) -> Real:
        size, count = len(self._starts) - 1, factors.shape[1]

        def some(part: slice) -> Real:
            products = links[self._rows, part] * factors[picked, part]
            if heights is not None:
                products *= heights[self._there, part] > heights[self._here, part]
            return np.asarray(self._summing @ products)

        if not self._is_compiled:
            return by_columns(some, len(self._rows), count)
        from emtopo.solvers.vector_code.link_loop import add_up

        sums, heights = empty_table((size, count)), np.empty((0, count)) if heights is None else heights
        given = [_uniform(each, count) for each in (links, factors, heights)]
        in_chunks(
            lambda nodes: add_up(sums, nodes.start, nodes.stop, self._starts, self._rows, picked, self._there, *given),
            size,
            size // 8,
            thread_count(),
        )
        return sums


def _uniform(values: Real, count: int) -> Real:
    """Numba would compile again for an array with gaps, or for one that may be written to."""
    return np.broadcast_to(np.ascontiguousarray(np.broadcast_to(values, (len(values), count))), (len(values), count))
