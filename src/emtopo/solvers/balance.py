"""This module solves (loss_i + Σ w_ij)·x_i − Σ w_ij·x_j = p_i on any graph, at many frequencies."""

from __future__ import annotations

import math
from collections.abc import Iterator
from types import ModuleType

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spilu

from emtopo.arrays import Index, Real, aligned, empty_table
from emtopo.solvers import elimination
from emtopo.solvers.chunks import in_turns, thread_count

_WORKSPACE = 2**24  # values
_STEPS_WORTH_COMPILING = 30_000
_FEWEST_ROUGH = 64  # frequencies
# Single precision loses what is below 10⁻⁴⁵. Within these bounds, that moves a result by under 10⁻¹⁵ each time.
_LEAST_PIVOT, _WIDEST_RANGE = 1e-10, 1e20


class BalanceGraph:
    """A graph, ordered once for elimination. `edges` has one row (i, j) for each link; they may repeat."""

    def __init__(self, size: int, edges: Index) -> None:
        self.size, self.edges, self._nodes = size, edges, np.arange(size)
        self.rank = _minimum_degree_ranks(size, edges)
        low, high = np.sort(self.rank[edges], axis=1).T
        self.starts, self.later = _filled_pattern(size, low, high)
        earlier = np.repeat(self._nodes, np.diff(self.starts))
        self._keys, self._runs = earlier * (size + 1) + self.later, _runs(self.starts, self.later)
        self._arriving = _arriving(self.starts, earlier, self.later, self._runs)
        self.entries, self._sinks = np.searchsorted(self._keys, low * (size + 1) + high), self.starts[self.rank + 1] - 1

    def solve(self, loss: Real, links: Real, power: Real, picked: Index | None = None) -> Real:
        """x by case, node and frequency, from `loss` by node, `links` by edge and `power` by case and node.

        `picked` gives each edge's row, if `links` has others too. A complex `loss` gives the transform of a transient.
        """
        return self._solved(loss, links, power, picked, loss.dtype)

    def solve_roughly(self, loss: Real, links: Real, power: Real, picked: Index | None = None) -> Real:
        """In single precision, which takes twice as many frequencies at once. `loss` is real.

        A level errs by about 10⁻⁷ for each link that its power has passed. A frequency whose levels lie too far apart
        for single precision is solved again in full.
        """
        if loss.shape[1] < _FEWEST_ROUGH or not self.is_large(len(power)):
            return self.solve(loss, links, power, picked)
        solution = self._solved(loss, links, power, picked, np.float32)
        floor = np.maximum(solution.max(axis=1), 1) / _WIDEST_RANGE
        if (is_lost := ~(solution.min(axis=1) > floor)).any():
            group = connected_components(_adjacency(self.size, self.edges), directed=False)[1]
            members = sparse.csr_array((np.ones(self.size), (group, self._nodes)))
            for case, fed in enumerate(power):  # a group that nothing feeds is rightly dark
                is_lost[case] = ~(solution[case].min(0, where=(members @ fed)[group] != 0, initial=1) > floor[case])
        if len(lost := np.flatnonzero(is_lost.any(axis=0))):
            solution[..., lost] = self.solve(loss[:, lost], links[:, lost], power[..., lost], picked)
        return solution

    def _solved(self, loss: Real, links: Real, power: Real, picked: Index | None, kind: DTypeLike) -> Real:
        count, kernels = loss.shape[1], self.kernels(len(power))
        width, threads = self._width(kernels, count, kind), 1 if kernels is elimination else thread_count()
        loss, links, power = (_widened(each, count, width, loss.dtype) for each in (loss, links, power))
        solution, rows = empty_table(power.shape, loss.dtype), np.arange(len(self.edges)) if picked is None else picked
        blocks = [min(start, loss.shape[1] - width) for start in range(0, count, width)]

        def worker(waiting: Iterator[int]) -> None:
            factor, roots, values = self._space(width, kind)
            for start in waiting:
                self._factorise(factor, roots, loss, links, rows, start, kernels)
                if kind is np.float32 and not roots.max() < _LEAST_PIVOT**-0.5:
                    roots[~(roots < _LEAST_PIVOT**-0.5)] = np.nan
                for case in range(len(power)):
                    values[:] = 0
                    kernels.gather(values, self.rank, power[case], self._nodes, start)
                    kernels.substitute(self.starts, self.later, factor, roots, values)
                    kernels.scatter(solution[case], values, self.rank, start)

        in_turns(worker, blocks, threads)
        return solution[..., :count]

    def is_large(self, cases: int) -> bool:
        """Whether compiled code repays the time to load it."""
        steps = (np.diff(self.starts) ** 2).sum() // 2 + (2 * cases + 5) * len(self.later) + len(self.edges)
        return bool(steps >= _STEPS_WORTH_COMPILING)

    def kernels(self, cases: int) -> ModuleType:
        if not self.is_large(cases):
            return elimination
        from emtopo.solvers.vector_code import compiled

        return compiled

    def _width(self, kernels: ModuleType, count: int, kind: DTypeLike) -> int:
        """How many frequencies are solved side by side."""
        if kernels is not elimination:
            return int(kernels.ROW_BYTES // np.dtype(kind).itemsize)
        count = max(count, 1)
        return math.ceil(count / math.ceil(count * (len(self.later) + self.size) / _WORKSPACE))

    def _space(self, width: int, kind: DTypeLike) -> tuple[Real, Real, Real]:
        """For the factor, the roots and the values."""
        links = len(self.later)
        space = aligned((links + 2 * self.size, width), kind)
        return space[:links], space[links : links + self.size], space[links + self.size :]

    def _factorise(
        self, factor: Real, roots: Real, loss: Real, links: Real, rows: Index, start: int, kernels: ModuleType
    ) -> None:
        """At some frequencies from `start` on."""
        factor[:] = 0
        kernels.gather(factor, self.entries, links, rows, start)
        kernels.gather(factor, self._sinks, loss, self._nodes, start)
        back = np.empty(self.size + 1, np.intp)
        kernels.factorise(self.starts, self.later, self._runs, self._arriving, back, factor, roots)

    def selected_inverse(self, loss: Real, links: Real) -> tuple[Real, Real]:
        """The inverse's diagonal by node, and its entry for each edge, at one frequency.

        Takahashi's recurrence needs no entry outside the factors' own pattern, and here it too subtracts nothing.
        """
        width = self._width(kernels := self.kernels(0), 1, float)
        loss, links = (_widened(each[:, None], 1, width, float) for each in (loss, links))
        factor, roots, _ = self._space(width, float)
        self._factorise(factor, roots, loss, links, np.arange(len(links)), 0, kernels)
        shares, scale = factor[:, 0] * roots[:, 0].repeat(np.diff(self.starts)), roots[:, 0] ** 2
        diagonal, between = np.zeros(self.size), np.zeros(len(self.later))
        for node in range(self.size - 1, -1, -1):
            column = slice(self.starts[node], self.starts[node + 1] - 1)
            neighbours = self.later[column]
            rows, columns = np.triu_indices(len(neighbours), 1)
            block = np.diag(diagonal[neighbours])
            entries = between[np.searchsorted(self._keys, neighbours[rows] * (self.size + 1) + neighbours[columns])]
            block[rows, columns] = block[columns, rows] = entries
            between[column] = block @ shares[column]
            diagonal[node] = scale[node] + shares[column] @ between[column]
        return diagonal[self.rank], between[self.entries]

    def trapped(self, loss: Real, links: Real, power: Real) -> tuple[int, Index] | None:
        """A frequency, and a group of nodes that is fed there but can lose nothing; None if there is no such group."""
        if loss.all():
            return None
        fed, seen = power.sum(axis=0) > 0, set()
        for column in np.flatnonzero((loss == 0).any(axis=0)):
            lossy, linked = loss[:, column] > 0, links[:, column] > 0
            if (state := (lossy.tobytes(), linked.tobytes(), fed[:, column].tobytes())) in seen:
                continue
            seen.add(state)
            group = connected_components(_adjacency(self.size, self.edges[linked]), directed=False)[1]
            if len(closed := np.setdiff1d(group[fed[:, column]], group[lossy])):
                return int(column), np.flatnonzero(np.isin(group, closed))
        return None

    def matrix(self, loss: Real, links: Real) -> sparse.csr_array:
        """The assembled matrix at one frequency."""
        weights = _adjacency(self.size, self.edges, links)
        return sparse.csr_array(sparse.diags_array(loss + weights.sum(axis=1)) - weights)


def _widened(values: Real, count: int, width: int, kind: DTypeLike) -> Real:
    """As the kernels read them, unchecked: in one piece, of one type, and with `count` frequencies or else `width`."""
    if values.shape[-1] == count >= width:
        return np.ascontiguousarray(values, kind)
    widened = np.zeros((*values.shape[:-1], max(count, width)), kind)
    widened[..., :count] = values
    return widened


def _adjacency(size: int, edges: Index, weights: Real | None = None) -> sparse.csr_array:
    values = np.ones(len(edges)) if weights is None else weights
    one_way = sparse.coo_array((values, (edges[:, 0], edges[:, 1])), shape=(size, size))
    return sparse.csr_array(one_way + one_way.T)


def _minimum_degree_ranks(size: int, edges: Index) -> Index:
    """Each node's place in the order. SciPy offers its minimum-degree ordering only through a factorisation.

    One that drops every entry costs the least.
    """
    adjacency = _adjacency(size, edges)
    dominant = sparse.csc_array(sparse.diags_array(2 * adjacency.sum(axis=1) + 1) - adjacency)
    factors = spilu(dominant, 1, 1, "basic", "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.asarray(factors.perm_c, np.intp)


def _filled_pattern(size: int, low: Index, high: Index) -> tuple[Index, Index]:
    """Each node's later neighbours once the earlier nodes are gone: those that it had, and those handed to it."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for first, second in zip(low.tolist(), high.tolist(), strict=True):
        neighbours[first].add(second)
    starts, later = [0], []
    for node in range(size):
        if column := sorted(neighbours[node]):
            neighbours[column[0]].update(column[1:])
        neighbours[node].clear()
        later += column
        later.append(size)
        starts.append(len(later))
    return np.array(starts, np.intp), np.array(later, np.intp)


def _runs(starts: Index, later: Index) -> Index:
    """The first node of each run, and then the sink."""
    lengths, nodes = np.diff(starts), np.arange(len(starts) - 1)
    # A node that hands its links to the next, and has just one more than that, has the same further links.
    is_continued = (lengths[:-1] == lengths[1:] + 1) & (later[starts[:-2]] == nodes[1:])
    heads = np.maximum.accumulate(np.where(np.r_[False, is_continued][: len(nodes)], 0, nodes))
    return np.flatnonzero(np.r_[(nodes - heads) % elimination.LONGEST_RUN == 0, True])


def _arriving(starts: Index, earlier: Index, later: Index, runs: Index) -> Index:
    """For `elimination.factorise`. `earlier` and `later` have the two nodes of each link of the filled pattern."""
    run_of = np.r_[np.arange(len(runs) - 1).repeat(np.diff(runs)), len(runs) - 1]
    source, target = run_of[earlier], run_of[later]
    entries = np.flatnonzero((earlier == runs[source]) & (target != source) & (later != runs[-1]))
    _, firsts, rows = np.unique(target[entries] * len(runs) + source[entries], return_index=True, return_counts=True)
    entries = entries[firsts]
    first, count = earlier[entries], np.diff(runs)[source[entries]]
    return np.column_stack([target[entries], first, count, starts[first + 1] - entries, rows])
