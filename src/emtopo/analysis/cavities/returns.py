"""Power that leaves by a door may come back, and a measurement in place holds it. This module counts it both ways.

With Z the inverse of the balance matrix, two antennas in the volume i measure Q = kV·Z_ii.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.topology import Topology
from emtopo.analysis.findings import Findings
from emtopo.analysis.validity import Marks, by_entry
from emtopo.arrays import Index, Real
from emtopo.physics.constants import LIGHT

MEASURED = ("measured_q", "measured_decay_time")
_MOST_UNASKED, _WORKSPACE = 400_000, 2**22  # values of Z
_STEPS, _SETTLED = 60, 1e-10
_SEALED = 1e-140  # m², whose inverse may still be squared
_NOTICED = 10**0.1 - 1  # 1 dB


def _unit_powers(rows: Index, shape: tuple[int, ...]) -> Real:
    powers = np.zeros((len(rows), *shape))
    powers[np.arange(len(rows)), rows] = 1
    return powers


def own_losses(topology: Topology, links: Real, lost: Real, rows: Index, measured: Real) -> tuple[Real, Real]:
    """The losses to add to `lost` in `rows` so that 1/Z_ii is `measured` there, and the 1/Z_ii that they give.

    Newton's method, since d(1/Z_ii)/dσ_j = (Z_ij/Z_ii)². No loss goes below zero, so the two may differ in the end.
    """
    width = max(_WORKSPACE // (len(rows) * len(lost)), 1)
    parts = [
        _matched(topology, links[:, part], lost[:, part], rows, measured[:, part])
        for part in (slice(start, start + width) for start in range(0, lost.shape[1], width))
    ]
    own, reached = np.concatenate(parts, axis=2)
    return own, reached


def _matched(topology: Topology, links: Real, lost: Real, rows: Index, measured: Real) -> tuple[Real, Real]:
    own, powers, unit = (measured - lost[rows]).clip(0), _unit_powers(rows, lost.shape), np.eye(len(rows))
    for _ in range(_STEPS):
        loss = lost.copy()
        loss[rows] += own
        inverse = topology.graph.solve(loss, links, powers, topology.inner)[:, rows].transpose(2, 0, 1)
        diagonal = inverse.diagonal(axis1=1, axis2=2)
        short = measured.T - 1 / diagonal
        is_free = (short > 0) | (own.T > _SETTLED * measured.T)
        if (np.abs(short * is_free) <= _SETTLED * measured.T).all():
            break
        slopes = np.where(is_free[:, None] & is_free[:, :, None], (inverse / diagonal[:, :, None]) ** 2, unit)
        steps = np.linalg.solve(slopes + 1e-12 * unit, (short * is_free)[..., None])[..., 0].T
        own = np.maximum(own + steps, own / 10)
    return own, 1 / diagonal.T


def as_measured(network: CavityNetwork, wanted: Collection[str], count: int) -> Findings:
    """The decay time is m₂/2m₁, of the moments of a volume's own impulse response. One exponential gives its own."""
    system, topology, storage = network.system, network.topology, network.topology.capacity / LIGHT
    rows = np.unique(topology.sides[topology.inner])
    is_asked = any(requirement.quantity in MEASURED for requirement in system.requirements.values())
    if set(MEASURED).isdisjoint(wanted) or (len(rows) * len(storage) * count > _MOST_UNASKED and not is_asked):
        return Findings()
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse, decay = 1 / network.total, storage / network.total
        for some in np.array_split(rows, len(rows) * network.total.size // _WORKSPACE + 1) if len(rows) else ():
            if len(some):
                density = network.respond(_unit_powers(some, network.total.shape))
                stored, own = storage * density, density[np.arange(len(some)), some]
                times = (stored * network.respond(stored)).sum(axis=1) / (stored * density).sum(axis=1)
                inverse[some], decay[some] = np.where(own > 0, own, np.inf), np.where(own > 0, times, np.inf)
    return Findings({"measured_q": 2 * np.pi * network.frequency * storage * inverse, "measured_decay_time": decay})


def returning(network: CavityNetwork) -> Marks:
    """Where one return from the neighbours lengthens a volume's mean delay by over 1 dB."""
    topology, (pairs, adding) = network.topology, network.topology.neighbours
    if not len(pairs):
        return {}
    has_parallel_links, size = adding.nnz > len(pairs), topology.capacity
    links = adding @ network.transmitted if has_parallel_links else network.transmitted
    sums = topology.link_sums(pairs, np.arange(len(pairs)) if has_parallel_links else adding.indices.astype(np.intp))

    def delay(link: Real, own: Real, per_size: Real, other: Real, other_size: Real) -> Real:
        """A share link²/(total·total′) comes back, later by the neighbour's decay time over the volume's own."""
        return link * link * other * (own + other * other_size * per_size)

    inverse = topology.formulas.one(lambda total: 1 / np.maximum(total, _SEALED), network.total)
    is_longer = sums.of(delay, [links], [inverse, 1 / size], [inverse, size]) > _NOTICED
    text = "{span} power comes back from its neighbours, so its `decay_time` is shorter than would be measured."
    return by_entry("power_returns", "volumes", list(network.system.volumes), is_longer, text)
