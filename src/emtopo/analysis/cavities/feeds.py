"""A feed is the power that a group of drives puts into the volumes, straight or through their outer links."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np
from scipy import sparse

from emtopo.analysis.apertures.body import added_fields
from emtopo.analysis.apertures.dipoles import ON_WALL
from emtopo.analysis.apertures.lighting import lit_by, local_ratio, rays_to, under_ratio
from emtopo.analysis.apertures.worst_wave import Face, WorstWaves, wave_vectors, worst_waves
from emtopo.analysis.cavities.lengthwise import Nodes
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.excitations import (
    Beacon,
    Case,
    DiffuseField,
    Dipole,
    FieldOnRoute,
    Generator,
    Injection,
    PlaneWave,
    StructureCurrent,
    Transmitter,
    junction_of,
)
from emtopo.analysis.memory import remembered
from emtopo.analysis.validity import Cause
from emtopo.arrays import Index, Real, empty_table
from emtopo.model.long_volumes import long_volumes
from emtopo.model.values.curves import value_at
from emtopo.physics.constants import ETA_0

ALL = slice(None)
_ANY_WAVE = np.zeros(3), np.zeros(3)  # a face without a placing is lit head-on, whatever the wave


@dataclass(eq=False)
class Feed:
    """`injected` is by volume, `inflow` by outer link, and `exterior` is the power density outside.

    A wave that is searched for its worst differs from one volume to the next. Each group of equal faces is then a case
    of its own, and a volume weights those cases by what its own worst wave sends through them.
    """

    network: CavityNetwork  # with the echoes that its antennas take of their own signals
    injected: Real
    inflow: Real
    exterior: Real
    radiated: Real  # by stretch of wiring, what is in `injected`
    members: sparse.csr_array  # how many of each face an outer link has
    weights: Real  # W through one face, by face, target volume and frequency
    worst: WorstWaves | None = None
    unsure: dict[Cause, Real] = field(default_factory=dict)  # what each cause puts in doubt of `injected`
    skin: Real | None = None  # E²/η₀ and η₀H² that the platform's own resonance adds, by outer link
    sent: dict[str, Real] = field(default_factory=dict)  # by antenna, its part of `injected`

    def at_nodes(self) -> Real:
        """The power densities of its cases, with each long volume solved along its length."""
        nodes, topology = Nodes(self.network), self.network.topology
        powers = np.zeros((1 + self.members.shape[0], len(nodes.homes), len(self.exterior)))
        powers[0, : len(self.injected)] = self.injected
        for row, name in enumerate(topology.receivers):
            if name in self.sent:
                powers[0, topology.holders[row]] = (powers[0, topology.holders[row]] - self.sent[name]).clip(0)
                powers[0, nodes.of_receivers[row]] += self.sent[name]
        for place, node in enumerate(nodes.of_sides[topology.outer].max(axis=1)):
            powers[0, node] += self.inflow[place]
            powers[1:, node] += self.members[:, [place]].toarray()
        return nodes.respond(powers)[0]

    def over_lumped(self) -> Real | float:
        """By volume and frequency, the factor by which long volumes change its steady field."""
        if not long_volumes(self.network.system):
            return 1.0
        lumped = self.combined(self.network.respond(self.powers()))
        along = self.combined(self.at_nodes()[:, : len(lumped)])
        return np.asarray(np.divide(along, lumped, out=np.ones(lumped.shape), where=lumped > 0))

    def powers(self, part: Index | slice = ALL, doubt: Real | None = None) -> Real:
        """By case, volume and frequency. `doubt` multiplies each outer aperture's leak."""
        raised = np.ones(self.inflow[:, part].shape) if doubt is None else doubt
        powers = empty_table((1 + self.members.shape[0], *self.injected[:, part].shape))
        powers[0] = self.injected[:, part]
        self.network.topology.add_outer(powers[0], raised * self.inflow[:, part])
        for case in range(1, len(powers)):
            powers[case] = self.network.topology.from_outer.multiply(self.members[[case - 1]].toarray()) @ raised
        return powers

    def combined(
        self, solutions: Real, part: Index | slice = ALL, rows: Index | slice = ALL, targets: Index | slice = ALL
    ) -> Real:
        """The volumes in `rows`, under the waves that are worst for those in `targets`."""
        if self.worst is None:
            return solutions[0, rows]
        return solutions[0, rows] + (solutions[1:, rows] * self.weights[:, targets, part]).sum(axis=0)

    def inflow_for(self, targets: Index) -> Real:
        """By outer aperture, under the wave that is worst for the volume that `targets` gives for each."""
        inflow, (faces, apertures) = self.inflow.copy(), self.members.nonzero()
        if len(faces):
            inflow[apertures] += self.members[faces, apertures][:, None] * self.weights[faces, targets[apertures]]
        return inflow


def feed_of(network: CavityNetwork, drives: Case) -> Feed:
    topology, count, outer = network.topology, len(network.frequency), len(network.topology.outer)
    feed = Feed(
        network,
        injected=np.zeros(network.total.shape),
        inflow=np.zeros((outer, count)),
        exterior=np.zeros(count),
        radiated=np.zeros((len(topology.homes), count)),
        members=remembered(("no faces", outer), lambda: sparse.csr_array((0, outer))),
        weights=np.zeros((0, *network.total.shape)),
    )
    for drive in drives:
        match drive:
            case Transmitter():
                feed.injected[topology.rows[drive.volume]] += network.radiated(drive)
                if drive.antenna:
                    feed.sent[drive.antenna] = feed.sent.get(drive.antenna, 0) + network.radiated(drive)
            case DiffuseField():
                feed.exterior += (density := value_at(drive.field, network.frequency) ** 2 / ETA_0)
                feed.inflow += network.transmitted[topology.outer] * density
                for position, row, name in network.outer_apertures if drive.at_apertures else ():
                    feed.inflow[position] += (
                        (local_ratio(drive, name, network.frequency) - 1) * network.transmitted[row] * density
                    )
            case PlaneWave():
                _add_wave(feed, network, drive)
            case Dipole() | Beacon():
                _add_rays(feed, network, drive)
            case Generator() | FieldOnRoute() | Injection() | StructureCurrent():
                pass  # these reach a volume through wiring alone
            case _:
                assert_never(drive)
    _add_body(feed, network, [drive for drive in drives if isinstance(drive, DiffuseField | PlaneWave)])
    _add_radiation(feed, network, drives)
    _add_echoes(feed, network, [drive for drive in drives if isinstance(drive, Transmitter) and drive.antenna])
    return feed


def _add_body(feed: Feed, network: CavityNetwork, fields: list[DiffuseField | PlaneWave]) -> None:
    system, outer = network.system, network.topology.outer
    if not system.body or not fields:
        return
    rows, feed.skin = outer[outer < len(system.apertures)], np.zeros((2, *feed.inflow.shape))
    apertures = [list(system.apertures.values())[row] for row in rows]
    for drive in fields:
        density = value_at(drive.field, network.frequency) ** 2 / ETA_0
        # A field that is given for an aperture has the body in it already.
        is_own = np.array([name not in (drive.at_apertures or ()) for *_, name in network.outer_apertures])[:, None]
        feed.skin[:, : len(rows)] += (
            is_own * density * added_fields(system.body, apertures, drive, network.media.wavenumber)
        )
    for position, (row, aperture) in enumerate(zip(rows, apertures, strict=True)):
        dipoles = network.dipoles[row]
        electric, magnetic = (dipoles.electric, dipoles.strongest) if dipoles else (0, network.leaks[row].transmitted)
        feed.inflow[position] += (
            aperture.count / ON_WALL * (electric * feed.skin[0, position] + magnetic * feed.skin[1, position])
        )


def _add_radiation(feed: Feed, network: CavityNetwork, drives: Case) -> None:
    """What wiring brings in from a field outside counts as coming through its leak, which a seal stops."""
    topology, wiring = network.topology, network.wiring
    radiated, marks = wiring.radiated(drives)
    if not radiated.any():
        return
    feed.radiated += radiated
    from_outside = not any(junction_of(network.system, drive) for drive in drives)
    for position, row in enumerate(topology.outer if from_outside else ()):
        if row >= topology.cable_rows.start:
            inner = max(wiring.leaks[row - topology.cable_rows.start].sides, key=lambda side: topology.homes[side])
            feed.inflow[position] += radiated[inner]
            feed.radiated[inner] = 0
    to_homes = topology.summing(topology.homes)
    feed.injected += to_homes @ feed.radiated
    feed.unsure = {cause: to_homes @ (feed.radiated * where) for cause, where in marks.items()}


def _add_echoes(feed: Feed, network: CavityNetwork, senders: list[Transmitter]) -> None:
    """Finds how much of the field at each transmitting antenna is its own signal, of which it takes twice as much."""
    if not senders:
        return
    topology, names = network.topology, list(network.topology.receivers)
    rows = np.unique([names.index(str(sender.antenna)) for sender in senders])
    homes = topology.holders[rows]
    if (
        len(rows) == 1
        and not feed.exterior.any()
        and not feed.radiated.any()
        and np.allclose(feed.injected.sum(axis=0), sum(map(network.radiated, senders)), 1e-12, 0)
    ):
        feed.network = network.with_echoes(rows, 1.0)
        return
    sent, units = np.zeros((len(rows), len(network.frequency))), np.zeros((len(rows), *network.total.shape))
    for sender in senders:
        sent[np.searchsorted(rows, names.index(str(sender.antenna)))] += network.radiated(sender)
    units[np.arange(len(rows)), homes] = 1
    per_watt = network.solve(units)[np.arange(len(rows)), homes]
    own_signal = sent * per_watt / (1 + network.received[rows] * per_watt)
    powers = feed.powers()
    powers[0] -= topology.summing(homes) @ (network.received[rows] * own_signal)
    density = feed.combined(network.solve(powers))[homes]
    feed.network = network.with_echoes(
        rows, np.divide(own_signal, density, out=np.zeros(density.shape), where=density > 0)
    )


def _add_rays(feed: Feed, network: CavityNetwork, drive: Dipole | Beacon) -> None:
    """Through the apertures that have a place. It is left out on the others."""
    for position, row, name in network.outer_apertures:
        aperture, face = network.system.apertures[name], network.faces[row]
        for density, wave in (
            rays_to(drive, np.array(aperture.at), face.normal, network.frequency) if aperture.at else ()
        ):
            feed.inflow[position] += aperture.count * density * lit_by(face, wave, len(density))[0].max(axis=0)


def _add_wave(feed: Feed, network: CavityNetwork, wave: PlaneWave) -> None:
    outer, apertures = network.topology.outer, list(network.system.apertures.values())
    feed.exterior += (density := value_at(wave.field, network.frequency) ** 2 / ETA_0)
    faces: dict[Face, list[int]] = {}
    for position, row, name in network.outer_apertures:
        faces.setdefault(under_ratio(network.faces[row], local_ratio(wave, name, network.frequency)), []).append(
            position
        )
    counts, at = np.zeros(len(outer)), np.arange(len(density))
    for rows in faces.values():
        counts[rows] = [apertures[row].count for row in outer[rows]]
    given = wave_vectors(wave.direction, wave.polarisation) if wave.direction and wave.polarisation else None
    searched = {face: rows for face, rows in faces.items() if face.normal and not given}
    for face, rows in faces.items():
        if face not in searched:
            lit = face.cross_section(at, *given or _ANY_WAVE) if wave.direction else face.greatest(len(at))
            feed.inflow[rows] += counts[rows, None] * lit * density
    if searched:
        groups = np.repeat(np.arange(len(searched)), [len(rows) for rows in searched.values()])
        columns = np.concatenate(list(searched.values()))
        feed.members = sparse.csr_array((counts[columns], (groups, columns)), shape=(len(searched), len(counts)))
        is_long = bool(long_volumes(network.system))
        responses = feed.at_nodes()[1:, : len(network.total)] if is_long else network.respond(feed.powers()[1:])
        feed.worst = worst_waves(list(searched), responses, wave.direction)
        feed.weights = feed.worst.cross_sections * density


def by_network(
    feeds: Sequence[Feed], powers: Callable[[Feed], Real], solve: Callable[[CavityNetwork, Real], Real]
) -> list[Real]:
    """For each feed, the power densities of its cases. Feeds that share a network share one elimination."""
    solutions: dict[Feed, Real] = {}
    for network in dict.fromkeys(feed.network for feed in feeds):
        sharing = [feed for feed in feeds if feed.network is network]
        cases = list(map(powers, sharing))
        solved = solve(network, cases[0] if len(cases) == 1 else np.concatenate(cases))
        solutions |= zip(sharing, np.split(solved, np.cumsum(list(map(len, cases)))[:-1]), strict=True)
    return [solutions[feed] for feed in feeds]
