"""This module gives the mean field, from DC up, of volumes whose shapes are not known.

The modes are a power balance in which a volume takes up only the share of them that has set in. The near fields of E
and of H are two more balances, whose links are the openings' dipoles; so no chain of volumes can raise a field.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emtopo.analysis.apertures.dipoles import ON_WALL
from emtopo.analysis.apertures.lighting import local_ratio, rays_to
from emtopo.analysis.cavities.feeds import Feed
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.ranges import Doubted, Ranges
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.cavities.wiring_terms import CABLE_DOUBT
from emtopo.analysis.excitations import Beacon, Case, DiffuseField, Dipole, PlaneWave
from emtopo.arrays import Index, Mask, Real
from emtopo.model.values.curves import value_at
from emtopo.physics.cavities import few_modes
from emtopo.physics.cavities.overmoded import LEAST_MODES
from emtopo.physics.constants import ETA_0

_STATIC = np.array([few_modes.ELECTRIC_NEAR, few_modes.MAGNETIC_NEAR])[:, None, None]


@dataclass(frozen=True)
class Parts:
    """Power densities by volume and frequency. `near` first has E and H. `own` is of the sources inside the volumes."""

    modal: Real
    own: Real
    near: Real

    @cached_property
    def has_own(self) -> bool:
        return bool(self.own.any())

    @cached_property
    def mean(self) -> Real:
        """Of the modes alone."""
        return self.modal + self.own if self.has_own else self.modal

    @cached_property
    def fields(self) -> Real:
        return self.near + self.mean if self.near.any() else np.broadcast_to(self.mean, (2, *self.mean.shape))


class Unplaced:
    """Arrays are by volume and frequency. `low` holds the frequencies at which any volume has few modes."""

    def __init__(self, ranges: Ranges) -> None:
        self.network, self.modes = ranges.network, ranges.modes
        self.k, self.is_few = self.network.media.wavenumber, ranges.modes < LEAST_MODES
        self.low = slice(int(np.flatnonzero(self.is_few.any(axis=0)).max(initial=-1)) + 1)
        self.first, self._height = few_modes.flat_box(self.network.topology.capacity, self.network.topology.surface)

    @cached_property
    def is_opaque(self) -> Mask:
        """By volume: it has a leak whose near field is not known, so that it keeps the power balance's value."""
        network = self.network
        rows = [row for row, each in enumerate(network.dipoles) if each is None and network.transmitted[row].any()]
        has_shell = [bool(volume.shell) for volume in network.system.volumes.values()]
        return (np.isin(np.arange(len(has_shell)), network.topology.sides[rows]) | has_shell)[:, None]

    @cached_property
    def onset(self) -> Real:
        if not self.low.stop:
            return np.broadcast_to(1.0, self.modes.shape)
        onset = np.ones(self.modes.shape)
        onset[:, self.low] = np.where(self.is_few[:, self.low], few_modes.onset(self.k[self.low], self.first), 1)
        return onset

    @cached_property
    def gate(self) -> Real:
        return np.where(self.is_opaque, 1, self.onset) if self.low.stop else self.onset

    @cached_property
    def _dipoles(self) -> Real:
        """By kind, link and frequency."""
        network = self.network
        links = np.repeat(network.transmitted[None], 2, axis=0)
        for row, (aperture, each) in enumerate(zip(network.system.apertures.values(), network.dipoles, strict=True)):
            links[:, row] = aperture.count * np.array([each.electric, each.along + each.across]) if each else 0
        for row, leak in enumerate(network.wiring.leaks, start=network.topology.cable_rows.start):
            links[:, row] *= leak.shares
        return links

    @cached_property
    def _depth(self) -> Real:
        """How far from a hole its near field is felt."""
        network, longest = self.network, np.zeros(len(self.first) + 1)
        lengths = [
            each.length if each and aperture.count else 0
            for aperture, each in zip(network.system.apertures.values(), network.dipoles, strict=True)
        ]
        np.maximum.at(longest, network.topology.sides[: len(lengths)], np.array(lengths)[:, None])
        return np.hypot(self._height, longest[:OUTSIDE, None]) / 4

    def entering(self, feed: Feed, drives: Case, at_any_angle: bool = False) -> Real:
        """The power of each outer link's dipoles, by kind, link and frequency. `at_any_angle` is for unplaced faces."""
        network = self.network
        powers, apertures = np.repeat(feed.inflow[None], 2, axis=0), list(network.system.apertures.values())
        densities = {
            d: value_at(d.field, network.frequency) ** 2 / ETA_0
            for d in drives
            if isinstance(d, DiffuseField | PlaneWave)
        }
        for position, row, name in network.outer_apertures:
            powers[:, position], face = 0, network.faces[row]
            if not (dipoles := network.dipoles[row]):
                continue
            for source in (each for each in drives if isinstance(each, Dipole | Beacon) and apertures[row].at):
                for density, ray in rays_to(source, np.array(apertures[row].at), face.normal, network.frequency):
                    wave = ray if face.normal else PlaneWave(1.0, None, None, name="")
                    powers[:, position] += density * apertures[row].count * dipoles.lit(face, wave)
            for drive, own in densities.items():
                density = own * local_ratio(drive, name, network.frequency)
                if isinstance(drive, DiffuseField):
                    powers[:, position] += density * self._dipoles[:, row]
                else:
                    wave = PlaneWave(1.0, None, None, name="") if at_any_angle and not face.normal else drive
                    powers[:, position] += density * apertures[row].count * dipoles.lit(face, wave)
            if feed.skin is not None:
                powers[:, position] += (
                    apertures[row].count / ON_WALL * feed.skin[:, position] * [dipoles.electric, dipoles.strongest]
                )
        return powers

    def near(self, entering: Real, beside: Real, part: Index | slice, leaks: Real | None = None) -> Real:
        """E and H, from outside and from the level `beside` in the neighbours. `leaks` multiplies each link."""
        network, topology, k = self.network, self.network.topology, self.k[part]
        links, entering = self._dipoles[..., part], entering[..., part]
        if leaks is not None:
            links, entering = links * leaks, entering * leaks[topology.outer]
        share = few_modes.fading(self.modes[:, part])
        losses = few_modes.near_loss(k, topology.capacity, self.first, self._depth, share) / _STATIC
        static = np.array(
            [
                network.respond((topology.from_outer @ inflow + topology.passed_on(each, beside))[None], loss, each)[0]
                for inflow, each, loss in zip(entering, links, losses, strict=True)
            ]
        )
        crossed = np.minimum(few_modes.CROSSED_NEAR * (k * self._depth) ** 2 / _STATIC, 1) * static
        return (static + crossed[::-1]) * (share > 0)

    def gated(self, network: CavityNetwork, part: Index | slice, links: Real, halved: Real | float = 0) -> Real:
        """The loss that leaves each volume only the modes that have set in."""
        absorbed = network.absorbed[:, part] - halved
        return absorbed + (absorbed + network.topology.from_links @ links) * (1 / self.gate[:, part] - 1)

    def parts(self, feed: Feed, entering: Real, doubted: Doubted | None = None) -> Parts:
        network, topology, part = feed.network, feed.network.topology, doubted.part if doubted else self.low
        links, injected, halved = network.transmitted[:, part], feed.injected[:, part], doubted.halved if doubted else 0
        powers = feed.powers(part, doubted.leaks[topology.outer] if doubted else None)
        powers[0] = topology.from_outer @ (feed.inflow[:, part] * (doubted.leaks[topology.outer] if doubted else 1))
        if doubted:
            links, injected = links * doubted.leaks, (injected + (CABLE_DOUBT - 1) * doubted.unsure(feed)) * doubted.fed
            powers *= doubted.fed
        absorbed = self.gated(network, part, links, halved)
        modal = feed.combined(network.respond(powers, absorbed, links), part)
        own = (
            network.respond(injected[None], network.absorbed[:, part] - halved, links)[0]
            if injected.any()
            else 0 * modal
        )
        near = self.near(entering, modal + own * self.onset[:, part], part, doubted.leaks if doubted else None)
        if len(topology.inner):
            dipoles = self._dipoles[..., part] * (doubted.leaks if doubted else 1)
            fed = sum(topology.passed_on(each, level) for each, level in zip(dipoles, near, strict=True))
            modal = modal + network.respond(np.array([fed]), absorbed, links)[0]
        return Parts(modal, own, near)

    def unreached(self, feed: Feed, parts: Parts) -> Real:
        """The part of `own` that owes to a source or a path in a volume below its first resonance."""
        network, part = feed.network, self.low
        if not parts.has_own:
            return parts.own
        absorbed = network.absorbed[:, part] + network.total[:, part] * np.where(self.onset[:, part] < 0.5, 1e9, 0)
        return parts.own - network.respond(feed.injected[None, :, part], absorbed, network.transmitted[:, part])[0]
