"""This module orders the merging of a network's blocks, two at a time, so that they stay small."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emtopo.arrays import Index

Rows = Index | slice


@dataclass(frozen=True)
class Side:
    """One of the two blocks of a merge: which of its rows are being joined, and which stay open."""

    block: int
    joined: Rows
    open: Rows
    joined_ports: Index
    open_count: int


@dataclass(frozen=True)
class Merge:
    """The merged block takes the first side's number. Its ports are the first side's open ones, then the second's."""

    first: Side
    second: Side
    links: tuple[int, ...]
    open_ports: Index


def merge_order(ends_of_block: Sequence[Sequence[int]], ports_of_end: Sequence[Index]) -> list[Merge]:
    """Ends 2k and 2k + 1 are linked, and lie in different blocks. Always makes the merge with the smallest result."""
    ends = [list(block) for block in ends_of_block]
    owner = {end: number for number, block in enumerate(ends) for end in block}
    sizes = [sum(len(ports_of_end[end]) for end in block) for block in ends]
    versions = [0] * len(ends)
    queue: list[tuple[int, int, int, int, int, int]] = []

    def offer(block: int) -> None:
        shared: dict[int, int] = {}
        for end in ends[block]:
            shared[owner[end ^ 1]] = shared.get(owner[end ^ 1], 0) + len(ports_of_end[end])
        for other, width in shared.items():
            total = sizes[block] + sizes[other]
            heapq.heappush(queue, (total - 2 * width, total, block, other, versions[block], versions[other]))

    for block in range(len(ends)):
        offer(block)
    merges = []
    while queue:
        size, _, first, second, *seen = heapq.heappop(queue)
        if seen != [versions[first], versions[second]]:
            continue
        if sizes[first] < sizes[second]:
            first, second = second, first
        joined = [end for end in ends[first] if owner[end ^ 1] == second]
        near, near_open = _side(first, ends[first], joined, ports_of_end)
        far, far_open = _side(second, ends[second], [end ^ 1 for end in joined], ports_of_end)
        ends[first], ends[second], sizes[first] = near_open + far_open, [], size
        owner.update(dict.fromkeys(far_open, first))
        versions[first] += 1
        versions[second] += 1
        merges.append(
            Merge(near, far, tuple(end // 2 for end in joined), _joined([ports_of_end[e] for e in ends[first]]))
        )
        offer(first)
    return merges


def _side(block: int, ends: list[int], joined: list[int], ports_of_end: Sequence[Index]) -> tuple[Side, list[int]]:
    rows, start = {}, 0
    for end in ends:
        rows[end] = range(start, start := start + len(ports_of_end[end]))
    staying = [end for end in ends if end not in joined]
    joined_rows, open_rows = ([row for end in some for row in rows[end]] for some in (joined, staying))
    ports = _joined([ports_of_end[end] for end in joined])
    return Side(block, _as_slice(joined_rows), _as_slice(open_rows), ports, len(open_rows)), staying


def _joined(parts: list[Index]) -> Index:
    return np.concatenate([np.empty(0, np.intp), *parts])


def _as_slice(rows: list[int]) -> Rows:
    """A slice where the rows are consecutive, since that makes a view and not a copy."""
    first = rows[0] if rows else 0
    return slice(first, first + len(rows)) if rows == list(range(first, first + len(rows))) else np.array(rows, np.intp)
