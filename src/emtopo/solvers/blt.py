"""This module solves the BLT equation (1 − S·Γ)·W = W₀ for the waves W that leave a network's junctions.

Link k joins ends 2k and 2k + 1 and passes waves both ways by one matrix. A junction is one matrix [S | W₀] over the
ends that it owns, with a column of W₀ for each case. Arrays have frequency first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from emtopo.arrays import Complex, Index, Mask, Real, block_diagonal
from emtopo.solvers.circuit import applied
from emtopo.solvers.dense import largest, plus_product, solve_each
from emtopo.solvers.merge_order import Merge, merge_order

_WORST_RESIDUAL = 1e-10


class WaveNetwork:
    """The shape of a network, analysed once. Waves are numbered junction by junction, in the order of their ends."""

    def __init__(self, ends_of_junction: Sequence[Sequence[int]], link_widths: Sequence[int]) -> None:
        self.rows_of_junction: list[slice] = []
        self.rows_of_end = [slice(0, 0)] * (2 * len(link_widths))
        self.size = 0
        for ends in ends_of_junction:
            start = self.size
            for end in ends:
                self.rows_of_end[end] = slice(self.size, self.size + link_widths[end // 2])
                self.size += link_widths[end // 2]
            self.rows_of_junction.append(slice(start, self.size))
        self._plan(ends_of_junction, link_widths)

    def _plan(self, ends_of_junction: Sequence[Sequence[int]], link_widths: Sequence[int]) -> None:
        """A link from a junction to itself is led through an added block that passes waves straight on."""
        blocks = [list(ends) for ends in ends_of_junction]
        ports = [np.arange(rows.start, rows.stop) for rows in self.rows_of_end]
        self._through_widths: list[int] = []
        self._padded_size = self.size
        for ends in blocks[:]:
            for end in [end for end in ends if end % 2 and end - 1 in ends]:
                width, added = link_widths[end // 2], len(ports)
                inner = np.arange(self._padded_size, self._padded_size + 2 * width)
                ports += [inner[width:], ports[end]]
                ports[end] = inner[:width]
                ends[ends.index(end)] = added + 1
                blocks.append([end, added])
                self._through_widths.append(width)
                self._padded_size += 2 * width
        self.merges = merge_order(blocks, ports)

    @property
    def widest(self) -> int:
        """The most ports that a block has while they are merged."""
        return max((len(m.open_ports) + len(m.first.joined_ports) for m in self.merges), default=0)

    def workspace(self, cases: int) -> int:
        """About how many values the elimination keeps for each frequency."""
        joined = [len(m.first.joined_ports) for m in self.merges]
        stored = sum(n * (n + 2 * (len(m.open_ports) + cases)) for n, m in zip(joined, self.merges, strict=True))
        return stored + 3 * max(((len(m.open_ports) + cases) ** 2 for m in self.merges), default=0)

    def solve(self, junctions: Sequence[Complex], links: Sequence[Complex]) -> Complex:
        """The waves Γ·W that arrive at the junctions, by frequency, wave and case; not-a-number where singular."""
        with np.errstate(invalid="ignore", over="ignore"):
            arriving = self.eliminate(junctions, links)
            poor = is_poor(*self.residual(junctions, links, arriving))
        for index in np.flatnonzero(poor):
            arriving[index] = self._pivoted(junctions, links, int(index))
        return arriving

    def eliminate(self, junctions: Sequence[Complex], links: Sequence[Complex]) -> Complex:
        """As `solve`, but with no check and no pivoting between blocks. This and `residual` can be recorded."""
        frequencies, cases = len(junctions[0]), junctions[0].shape[2] - junctions[0].shape[1]
        blocks, links = self.with_loops_opened(junctions, links, cases)
        remaining, maps = dict(enumerate(blocks)), []
        for merge in self.merges:
            first, second = remaining[merge.first.block], remaining.pop(merge.second.block)
            link = block_diagonal([links[number] for number in merge.links])
            remaining[merge.first.block], inward = merged_blocks(merge, first, second, link)
            maps.append(inward)
        arriving = np.zeros((frequencies, self._padded_size, cases), complex, like=junctions[0])
        for merge, inward in zip(reversed(self.merges), reversed(maps), strict=True):
            at_first, at_second = inward.waves(arriving[:, merge.open_ports])
            arriving[:, merge.first.joined_ports], arriving[:, merge.second.joined_ports] = at_first, at_second
        return arriving[:, : self.size]

    def with_loops_opened(
        self, junctions: Sequence[Complex], links: Sequence[Complex], cases: int
    ) -> tuple[list[Complex], list[Complex]]:
        """With the blocks and the links that lead a link back to its own junction."""
        frequencies = len(junctions[0])
        blocks, links = list(junctions), list(links)
        for width in self._through_widths:
            through = np.hstack([np.roll(np.eye(2 * width), width, axis=0), np.zeros((2 * width, cases))])
            for matrices_so_far, matrix in ((blocks, through), (links, np.eye(width))):
                matrices_so_far.append(
                    np.zeros((frequencies, *matrix.shape), complex, like=junctions[0]) + matrix[None]
                )
        return blocks, links

    def residual(self, junctions: Sequence[Complex], links: Sequence[Complex], arriving: Complex) -> tuple[Real, Real]:
        """By frequency and case, the largest error and the largest wave."""
        leaving, passed = (np.empty(arriving.shape, complex, like=arriving) for _ in range(2))
        for junction, rows in zip(junctions, self.rows_of_junction, strict=True):
            leaving[:, rows] = applied(junction, arriving[:, rows])
        for end, rows in enumerate(self.rows_of_end):
            passed[:, rows] = links[end // 2] @ leaving[:, self.rows_of_end[end ^ 1]]
        return largest(passed - arriving), largest(leaving)

    def _pivoted(self, junctions: Sequence[Complex], links: Sequence[Complex], index: int) -> Complex:
        scattering, propagation, emitted = self.supermatrices(junctions, links, index)
        matrix = sparse.csc_array(sparse.eye_array(self.size) - scattering @ propagation)
        try:
            if np.isfinite(matrix.data).all():
                return np.asarray(propagation @ splu(matrix).solve(emitted), complex)
        except RuntimeError:  # exactly singular
            pass
        return np.full(emitted.shape, np.nan, complex)

    def supermatrices(
        self, junctions: Sequence[Complex], links: Sequence[Complex], index: int
    ) -> tuple[sparse.csr_array, sparse.csr_array, Complex]:
        """S, Γ and W₀ at one frequency."""
        squares = [
            (rows, rows, j[index, :, : j.shape[1]]) for j, rows in zip(junctions, self.rows_of_junction, strict=True)
        ]
        passes = [
            (rows, self.rows_of_end[end ^ 1], links[end // 2][index]) for end, rows in enumerate(self.rows_of_end)
        ]
        emitted = np.concatenate([junction[index, :, junction.shape[1] :] for junction in junctions])
        return self._assembled(squares), self._assembled(passes), emitted

    def _assembled(self, blocks: list[tuple[slice, slice, Complex]]) -> sparse.csr_array:
        places: list[Index] = [np.mgrid[rows, columns].reshape(2, -1) for rows, columns, _ in blocks]
        rows, columns = np.concatenate([np.empty((2, 0), np.intp), *places], axis=1)
        values = np.concatenate([np.empty(0, complex), *(block.ravel() for _, _, block in blocks)])
        return sparse.csr_array((values, (rows, columns)), shape=(self.size, self.size))


def is_poor(error: Real, scale: Real) -> Mask:
    """By frequency, whether any case's residual is large against its largest wave."""
    return ~((error <= np.maximum(_WORST_RESIDUAL * scale, 1e-300)) & np.isfinite(scale)).all(axis=1)


@dataclass(frozen=True)
class Inward:
    """The waves that arrive at the joined ports of each side of a merge, as maps of those at the open ones."""

    to_first: Complex
    to_second: Complex

    def waves(self, outer: Complex) -> tuple[Complex, Complex]:
        return applied(self.to_first, outer), applied(self.to_second, outer)


@dataclass(frozen=True)
class _IntoDeadEnd:
    """As `Inward`, where the second side has no open ports. Its map would cost a quarter of the merge, for one use."""

    to_first: Complex
    link: Complex
    echo: Complex
    from_open: Complex

    @property
    def to_second(self) -> Complex:
        return self.link @ plus_product(self.from_open, self.echo, self.to_first)

    def waves(self, outer: Complex) -> tuple[Complex, Complex]:
        at_first = applied(self.to_first, outer)
        return at_first, self.link @ plus_product(applied(self.from_open, outer), self.echo, at_first)


def merged_blocks(
    merge: Merge, first: Complex, second: Complex, link: Complex
) -> tuple[Complex, Inward | _IntoDeadEnd]:
    near, far = merge.first, merge.second
    near_rows, far_rows = first[:, near.joined], link @ second[:, far.joined]
    near_echo, near_size, far_size = near_rows[:, :, near.joined], first.shape[1], second.shape[1]
    split, total = near.open_count, near.open_count + far.open_count

    def spread(rows: Complex, is_near: bool) -> Complex:
        """From a side's own columns for its open ports and the cases, to those of the merged block."""
        side, own, size = (near, slice(split), near_size) if is_near else (far, slice(split, total), far_size)
        wide = np.zeros((*rows.shape[:2], total + rows.shape[2] - size), complex, like=first)
        wide[:, :, own], wide[:, :, total:] = rows[:, :, side.open], rows[:, :, size:]
        return wide

    from_near, round_trip = spread(near_rows, True), far_rows[:, :, far.joined] @ link
    driving = plus_product(spread(far_rows, False), round_trip, from_near)
    to_first = solve_each(np.eye(link.shape[1])[None] - round_trip @ near_echo, driving)
    inward: Inward | _IntoDeadEnd
    if far.open_count:
        inward = Inward(to_first, _IntoDeadEnd(to_first, link, near_echo, from_near).to_second)
    else:
        inward = _IntoDeadEnd(to_first, link, near_echo.copy(), from_near)

    rows = first[:, near.open]
    block = plus_product(spread(rows, True), rows[:, :, near.joined], to_first)
    if far.open_count:
        rows, upper = second[:, far.open], block
        block = np.empty((len(link), total, upper.shape[2]), complex, like=first)
        block[:, :split] = upper
        block[:, split:] = plus_product(spread(rows, False), rows[:, :, far.joined], inward.to_second)
    return block, inward
