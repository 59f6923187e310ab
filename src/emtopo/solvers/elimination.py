"""This module eliminates the nodes of a weighted graph with losses, without ever subtracting.

The matrix is the graph's Laplacian plus a diagonal of losses. That diagonal is never formed: a loss is a link to one
further node, the sink, and removing a node passes its links on to its neighbours, as in the method of Grassmann, Taksar
and Heyman. Every unknown is then right to rounding, however ill-conditioned the matrix is.

Nodes are numbered in their order of elimination. Node k's links to later nodes are rows starts[k]:starts[k + 1] of
`links`, and `later` names those nodes in rising order, with the sink last. The last axis of every array is frequency.
These functions run as they stand on small problems. For large ones, `compiled` turns `factorise` and `substitute` into
machine code, and has loops for the others.
"""

from __future__ import annotations

import numpy as np

from emtopo.arrays import Index, Real

TINY = 1e-300
LONGEST_RUN = 18
AT_ONCE = 3  # nodes, whose sums fill the processor's registers


def collect(
    links: Real, starts: Index, later: Index, back: Index, first: int, count: int, left: int, rows: int
) -> None:
    """Joins the neighbours of `count` nodes from `first` on, whose last `left` links are alike.

    Only the first `rows` of those neighbours take their new links. `back` has how far before its end each holds them.
    """
    ends = starts[first + 1 : first + count + 1]
    passed, nodes = links[ends[:, None] - np.arange(left, 0, -1)], later[ends[0] - left : ends[0]]
    for row in range(rows):
        links[starts[nodes[row] + 1] - back[nodes[row + 1 :]]] += (passed[:, row, None] * passed[:, row + 1 :]).sum(0)


def normalise(links: Real, first: int, last: int, roots: Real, node: int) -> None:
    """Divides a node's links by the root of their sum. One with neither links nor loss gets 0, and so stays empty."""
    pivot = links[first:last].sum(axis=0)
    is_empty = np.abs(pivot) < TINY
    roots[node] = ~is_empty / np.sqrt(pivot + is_empty)
    links[first:last] *= roots[node]


def pass_on(values: Real, later: Index, factor: Real, first: int, last: int, roots: Real, node: int) -> None:
    values[node] *= roots[node]
    values[later[first:last]] += factor[first:last] * values[node]


def take_back(values: Real, later: Index, factor: Real, first: int, last: int, roots: Real, node: int) -> None:
    values[node] = (values[node] + (factor[first:last] * values[later[first:last]]).sum(axis=0)) * roots[node]


def factorise(starts: Index, later: Index, runs: Index, arriving: Index, back: Index, links: Real, roots: Real) -> None:
    """Overwrites `links` with Cholesky's factor, but for its sign. `roots` gets 1/√pivot. The losses may be complex.

    `runs` parts the nodes into those whose further links are alike. Each collects what earlier runs pass on, so that
    the rows written to stay in the processor's cache. `arriving` has the run arrived at, and the last four arguments
    of `collect`. `back` is to work in.
    """
    taken = 0
    for run in range(len(runs) - 1):
        head, beyond = runs[run], runs[run + 1]
        for entry in range(starts[head], starts[head + 1]):
            back[later[entry]] = starts[head + 1] - entry
        while taken < len(arriving) and arriving[taken, 0] == run:
            first, count, left, rows = arriving[taken, 1], arriving[taken, 2], arriving[taken, 3], arriving[taken, 4]
            collect(links, starts, later, back, first, count, left, rows)
            taken += 1
        for node in range(head, beyond):
            if node > head:
                ready = (node - head) % AT_ONCE
                first, rows = (node - ready, 1) if ready else (head, min(AT_ONCE, beyond - node))
                collect(links, starts, later, back, first, node - first, starts[node + 1] - starts[node] + 1, rows)
            normalise(links, starts[node], starts[node + 1], roots, node)


def substitute(starts: Index, later: Index, factor: Real, roots: Real, values: Real) -> None:
    """Overwrites the right-hand side `values` with the solution."""
    for node in range(len(values)):
        pass_on(values, later, factor, starts[node], starts[node + 1] - 1, roots, node)
    for node in range(len(values) - 1, -1, -1):
        take_back(values, later, factor, starts[node], starts[node + 1] - 1, roots, node)


def gather(target: Real, rows: Index, source: Real, picked: Index, start: int) -> None:
    """Adds each picked row of `source`, from the column `start` on, to the row of `target` that `rows` gives."""
    for row, each in zip(rows.tolist(), picked.tolist(), strict=True):
        target[row] += source[each, start : start + target.shape[1]]


def scatter(target: Real, source: Real, rows: Index, start: int) -> None:
    """Fills each row of `target`, from the column `start` on, from the row of `source` that `rows` gives."""
    target[:, start : start + source.shape[1]] = source[rows]
