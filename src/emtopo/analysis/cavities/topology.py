"""The topology says which volumes each aperture and cable leak joins, and which volume holds each receiver."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from emtopo.analysis.cavities.wiring_terms import WiringTerms
from emtopo.analysis.memory import remembered
from emtopo.arrays import Index, Real
from emtopo.model.cavities.contents import Absorber, Antenna
from emtopo.model.system import System
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics.cavities.overmoded import box_lengths
from emtopo.solvers.balance import BalanceGraph
from emtopo.solvers.formulas import Formulas
from emtopo.solvers.link_sums import LinkSums

OUTSIDE = -1  # the exterior's row


class Topology:
    """Links are the apertures and then the leaks along wiring. Receivers are the antennas and then the absorbers."""

    def __init__(self, system: System, wiring: WiringTerms) -> None:
        self.rows = {EXTERIOR: OUTSIDE} | {name: row for row, name in enumerate(system.volumes)}
        self.capacity = np.array([volume.capacity for volume in system.volumes.values()])[:, None]
        self.surface = np.array([volume.surface for volume in system.volumes.values()])[:, None]
        self.box_lengths = box_lengths([volume.box for volume in system.volumes.values()])
        self.homes = np.array([self.rows[volume] for volume in wiring.volumes], np.intp)  # of each stretch of wiring
        sides = [self.rows[side] for aperture in system.apertures.values() for side in aperture.between]
        sides += [self.homes[side] for leak in wiring.leaks for side in leak.sides]
        self.sides = np.array(sides, np.intp).reshape(-1, 2)
        self.cable_rows = slice(len(system.apertures), len(self.sides))
        self.inner = np.flatnonzero((self.sides != OUTSIDE).all(axis=1))
        self.outer = np.flatnonzero((self.sides == OUTSIDE).any(axis=1))
        self.receivers: dict[str, Antenna | Absorber] = {**system.matched_antennas, **system.absorbers}
        self.holders = np.array([self.rows[receiver.inside] for receiver in self.receivers.values()], np.intp)
        self.from_outer = self.summing(self.sides[self.outer].max(axis=1))

    @cached_property
    def from_links(self) -> sparse.csr_array:
        return self.summing(self.sides[:, 0]) + self.summing(self.sides[:, 1])

    @cached_property
    def graph(self) -> BalanceGraph:
        size, edges = len(self.capacity), self.sides[self.inner]
        return remembered(("graph", size, edges.tobytes()), lambda: BalanceGraph(size, edges))

    @cached_property
    def formulas(self) -> Formulas:
        """Compiled if the balance is, which then has loaded the compiler already."""
        return Formulas(self.graph.is_large(1))

    @cached_property
    def neighbours(self) -> tuple[Index, sparse.csr_array]:
        """Each pair of volumes that links join, and the matrix that adds up the links of each pair."""
        size = len(self.capacity)
        keys, pairs = np.unique(np.sort(self.sides[self.inner], axis=1) @ [size, 1], return_inverse=True)
        adding = sparse.csr_array((np.ones(len(pairs)), (pairs, self.inner)), shape=(len(keys), len(self.sides)))
        return np.column_stack(np.divmod(keys, size)), adding

    def link_sums(self, sides: Index, rows: Index) -> LinkSums:
        size, key = len(self.capacity), (sides.tobytes(), rows.tobytes(), self.formulas)
        return remembered(("link sums", size, key), lambda: LinkSums(size, sides, rows, self.formulas))

    @cached_property
    def all_sums(self) -> LinkSums:
        return self.link_sums(self.sides, np.arange(len(self.sides)))

    @cached_property
    def _inner_sums(self) -> LinkSums:
        return self.link_sums(self.sides[self.inner], self.inner)

    def passed_on(self, links: Real, levels: Real, only_down: Real | None = None) -> Real:
        """By volume, the power that inner links bring from these levels; with `only_down`, only down that level."""
        if only_down is None:
            return self._inner_sums.of(np.multiply, [links], far=[levels])
        return self._inner_sums.of(
            lambda link, near, far, level: link * level * (far > near), [links], [only_down], [only_down, levels]
        )

    @cached_property
    def _exposed(self) -> tuple[Index, sparse.csr_array]:
        """The volumes that have outer links, and their rows of `from_outer`."""
        key = "exposed", self.sides.tobytes()
        return remembered(key, lambda: (rows := np.flatnonzero(np.diff(self.from_outer.indptr)), self.from_outer[rows]))

    def add_outer(self, by_volume: Real, by_outer_link: Real) -> Real:
        """In place, and only to the few volumes that have such links."""
        rows, adding = self._exposed
        by_volume[rows] += adding @ by_outer_link
        return by_volume

    def summing(self, rows: Index) -> sparse.csr_array:
        """The matrix that adds each entry to the volume in `rows`, leaving out those of the exterior."""
        inside, shape = np.flatnonzero(rows != OUTSIDE), (len(self.capacity), len(rows))
        entries = np.ones(len(inside)), (rows[inside], inside)
        return remembered(("sum", shape, rows.tobytes()), lambda: sparse.csr_array(entries, shape=shape))
