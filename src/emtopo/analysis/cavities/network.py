"""A cavity network is a model's volumes as cross-sections, in m², at some frequencies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from emtopo.analysis.apertures.dipoles import Dipoles, dipoles_of
from emtopo.analysis.apertures.leak_rows import LeakRows
from emtopo.analysis.apertures.transmission import Leak
from emtopo.analysis.apertures.worst_wave import Face
from emtopo.analysis.cavities.topology import Topology
from emtopo.analysis.cavities.wiring_terms import WiringTerms
from emtopo.analysis.cluster import current_cluster
from emtopo.analysis.excitations import Transmitter
from emtopo.analysis.media import Media
from emtopo.analysis.validity import Cause, Marks
from emtopo.arrays import Index, Real, empty_table
from emtopo.model.cavities.contents import Antenna
from emtopo.model.lookup import origin_of
from emtopo.model.placing import outer_normals
from emtopo.model.system import System
from emtopo.model.values.curves import value_at
from emtopo.physics.cavities import overmoded
from emtopo.reading.errors import Problem, listed
from emtopo.reading.units import engineering


@dataclass(frozen=True, eq=False)
class CavityNetwork:
    """Arrays have a row for every link, receiver or volume, and a column for every frequency.

    `wall_loss` is a volume's own loss, `absorbed` adds what stands in it, `opened` is its links, and `total` is both.
    `doubt` is how many times more a link may leak, and `unsure_losses` the part of `absorbed` that each cause puts in
    doubt. `marks` has the links and then the receivers that are outside their methods' ranges. `senders` are antennas
    that transmit.
    """

    system: System
    open_area: Mapping[str, float]  # by volume, what apertures take from its walls
    media: Media
    wiring: WiringTerms
    topology: Topology
    apertures: LeakRows
    sections: Real  # the links, and then the receivers
    wall_loss: Real
    absorbed: Real
    opened: Real
    total: Real
    doubt: Real
    marks: Marks
    unsure_losses: dict[Cause, Real]
    senders: Index

    @property
    def frequency(self) -> Real:
        return self.media.frequency

    @property
    def leaks(self) -> list[Leak]:
        return self.apertures.leaks

    @property
    def transmitted(self) -> Real:
        return self.sections[: len(self.topology.sides)]

    @property
    def received(self) -> Real:
        return self.sections[len(self.topology.sides) :]

    def with_echoes(self, rows: Index, shares: Real | float) -> CavityNetwork:
        """An antenna takes twice as much of its own signal, whose echoes add in phase [FernandezRomero2016, 3.43].

        `shares` is how much of the field at each of these receivers is its own signal.
        """
        if not len(rows):
            return self
        sections, echoes = self.sections.copy(), self.received[rows] * shares
        sections[len(self.topology.sides) + rows] += echoes
        lost = self.topology.summing(self.topology.holders[rows]) @ echoes
        return replace(self, sections=sections, absorbed=self.absorbed + lost, total=self.total + lost)

    @property
    def transmitting(self) -> CavityNetwork:
        """As a measurement of Q or of a gain finds it, with each antenna that a source drives in its own signal."""
        return self._echoing if len(self.senders) else self

    @cached_property
    def _echoing(self) -> CavityNetwork:
        return self.with_echoes(self.senders, 1.0)

    @cached_property
    def modal_overlap(self) -> Real:
        return self.topology.formulas.one(overmoded.modal_overlap, self.frequency, self.total)

    @cached_property
    def outer_apertures(self) -> list[tuple[int, int, str]]:
        """The place of each among the outer links, its row, and its name."""
        names = list(self.system.apertures)
        return [(place, row, names[row]) for place, row in enumerate(self.topology.outer.tolist()) if row < len(names)]

    @cached_property
    def faces(self) -> list[Face]:
        """By aperture."""
        return list(map(Face.of, self.system.apertures.values(), self.leaks, outer_normals(self.system)))

    @cached_property
    def dipoles(self) -> list[Dipoles | None]:
        """By aperture, those of one of its `count`."""
        apertures = dict(zip(self.leaks, self.system.apertures.values(), strict=True))
        known = {leak: dipoles_of(aperture, leak, self.media.wavenumber) for leak, aperture in apertures.items()}
        return [known[leak] for leak in self.leaks]

    @cached_property
    def ideal_antenna(self) -> Real:
        return overmoded.antenna_cross_section(self.frequency, np.ones(len(self.frequency)))

    def lost(self, absorbed: Any, transmitted: Real) -> Real:
        """By volume, the cross-section of all that takes power away for good: its losses, and its outer links."""
        lost = empty_table((len(self.total), transmitted.shape[1]), np.result_type(absorbed, float))
        lost[:] = absorbed
        return self.topology.add_outer(lost, transmitted[self.topology.outer])

    @cached_property
    def _lost(self) -> Real:
        return self.lost(self.absorbed, self.transmitted)

    def respond(
        self, powers: Real, absorbed: Any = None, transmitted: Real | None = None, is_rough: bool = False
    ) -> Real:
        """Power density by case, volume and column, with the model's own cross-sections or with those given.

        `is_rough` is for an estimate, which may err by a thousandth of a decibel.
        """
        solve = self.topology.graph.solve_roughly if is_rough else self.topology.graph.solve
        links = self.transmitted if transmitted is None else transmitted
        is_own = absorbed is None and transmitted is None
        loss = self._lost if is_own else self.lost(self.absorbed if absorbed is None else absorbed, links)
        return solve(loss, links, powers, self.topology.inner)

    def solve(self, powers: Real) -> Real:
        """As `respond`, but raises `ModelError` where power is fed to volumes that cannot lose it."""
        topology, loss = self.topology, self._lost
        if not loss.all() and (trapped := topology.graph.trapped(loss, self.transmitted[topology.inner], powers)):
            raise origin_of(self.system).error([self._cannot_lose(self.frequency[trapped[0]], trapped[1])])
        if not (cluster := current_cluster()):
            return topology.graph.solve(loss, self.transmitted, powers, topology.inner)
        count = min(2 * cluster.threads, loss.shape[1])
        pieces = zip(*(np.array_split(each, count, -1) for each in (loss, self.transmitted, powers)), strict=True)
        solved = dict(cluster.results(partial(topology.graph.solve, picked=topology.inner), pieces))
        return np.concatenate([solved[number] for number in range(count)], axis=-1)

    def radiated(self, transmitter: Transmitter) -> Real:
        """What it puts into its volume."""
        share = efficiency_of(self.system.antennas[transmitter.antenna], self.frequency) if transmitter.antenna else 1.0
        return share * value_at(transmitter.power, self.frequency)

    def _cannot_lose(self, frequency: float, rows: Index) -> Problem:
        names = np.array(list(self.system.volumes), object)[rows]
        return Problem(
            ("volumes", names[0]),
            f"power is fed to {listed(names)}, where at {engineering(frequency, 'Hz')} nothing absorbs it and no "
            "aperture lets it out, so the field would grow without end. Add a loss or an opening.",
        )


def efficiency_of(antenna: Antenna, frequency: Real) -> Real:
    return overmoded.antenna_efficiency(*(value_at(value, frequency) for value in (antenna.efficiency, antenna.s11)))
