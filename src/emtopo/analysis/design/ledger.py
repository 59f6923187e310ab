"""A ledger lists, for every volume, each way by which power comes in and each by which it goes."""

from __future__ import annotations

import numpy as np

from emtopo.analysis.cavities.balance import Balance
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.excitations import Transmitter
from emtopo.arrays import Index, Real
from emtopo.model.values.fields import EXTERIOR

_Entry = tuple[int, str, Real]  # a volume, a name, and by frequency a power or a cross-section


def link_names(network: CavityNetwork) -> list[str]:
    cables = (f"wiring {first} / {second}" for first, second in network.wiring.leak_ends)
    return [*network.system.apertures, *cables]


def inner_supplies(balance: Balance, case: int) -> list[_Entry]:
    """What wiring and transmitters radiate into the volumes."""
    feed, topology = balance.feeds[case], balance.network.topology
    wiring = enumerate(feed.network.wiring.names)
    return [(int(topology.homes[row]), f"wiring {name}, radiated", feed.radiated[row]) for row, name in wiring] + [
        (topology.rows[drive.volume], f"source {drive.name}", feed.network.radiated(drive))
        for drive in balance.scenarios[case].drives
        if isinstance(drive, Transmitter)
    ]


class Ledger:
    """Of one scenario. Exchange with a neighbour is net, but that with the exterior is not: nothing returns.

    `origins` and `sinks` give the volume and the name of each entry.
    """

    def __init__(self, balance: Balance, case: int) -> None:
        self._network = network = balance.feeds[case].network
        volumes, links, sides = [*network.system.volumes, EXTERIOR], link_names(network), network.topology.sides
        self._links, end = np.nonzero(sides != OUTSIDE)
        self._own, self._other = sides[self._links, end], sides[self._links, 1 - end]
        ends = list(zip(self._links.tolist(), end.tolist(), self._own.tolist(), self._other.tolist(), strict=True))
        losses: list[_Entry] = [
            (n, f"{name}, its own loss", network.wall_loss[n]) for n, name in enumerate(volumes[:OUTSIDE])
        ]
        losses += [
            (int(network.topology.homes[row]), f"wiring {name}, absorbed", network.wiring.absorbed[row])
            for row, name in enumerate(network.wiring.names)
        ]
        losses += [
            (own, f"{links[link]}, absorbed", network.system.apertures[links[link]].count * absorbed[side])
            for link, side, own, _ in ends
            if link < len(network.system.apertures) and (absorbed := network.leaks[link].absorbed)
        ]
        losses += [
            (int(network.topology.holders[row]), name, network.received[row])
            for row, name in enumerate(network.topology.receivers)
        ]
        supplies = inner_supplies(balance, case)
        self.origins = [entry[:2] for entry in supplies]
        self.origins += [(own, f"{links[link]}, from {volumes[other]}") for link, _, own, other in ends]
        self.sinks = [entry[:2] for entry in losses]
        self.sinks += [(own, f"{links[link]}, to {volumes[other]}") for link, _, own, other in ends]
        self._supplies, self._losses = (
            np.array([entry[2] for entry in each]).reshape(len(each), len(network.frequency))
            for each in (supplies, losses)
        )
        self._losers: Index = np.array([entry[0] for entry in losses])

    def powers(self, density: Real, inflow: Real, point: int) -> tuple[Real, Real]:
        """By origin and by sink, at one frequency.

        `density` is by volume and `inflow` by link, each in one row, or in one for the worst wave of each volume.
        """
        waves = np.minimum(np.arange(density.shape[1]), len(density) - 1)
        wave = waves[self._own]
        rise = density[wave, self._other] - density[wave, self._own]
        net = self._network.transmitted[self._links, point] * rise
        coming = np.where(self._other == OUTSIDE, inflow[wave, self._links], net)
        lost = self._losses[:, point] * density[waves[self._losers], self._losers]
        return np.r_[self._supplies[:, point], coming].clip(0), np.r_[lost, -net].clip(0)
