"""This module gives the envelope of the resonances of volumes whose shapes are not known."""

from __future__ import annotations

import numpy as np

from emtopo.analysis.cavities.feeds import Feed
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.ranges import LEAST_OVERLAP
from emtopo.analysis.few_modes.unplaced import Parts, Unplaced
from emtopo.arrays import Real
from emtopo.physics.cavities import few_modes
from emtopo.solvers.chunks import in_blocks

_PLENTY = 1.3  # the overlap from which a mean is judged as it is; the envelope fades out above 1
_MATCHED = 2.0  # a source gives at most its available power, which one mode may crowd into the working volume


def overlap_of(network: CavityNetwork, rows: slice = slice(None)) -> Real:
    return network.total[rows] * (network.media.wavenumber / np.pi) ** 2


def envelope_weight(unplaced: Unplaced, network: CavityNetwork) -> Real:
    """By volume and frequency: 1 where a limit is judged on the envelope, and 0 where it is judged on the mean."""
    weight = np.log(_PLENTY / np.clip(overlap_of(network), LEAST_OVERLAP, _PLENTY)) / np.log(_PLENTY / LEAST_OVERLAP)
    weight[:, unplaced.low] = np.maximum(weight[:, unplaced.low], few_modes.fading(unplaced.modes[:, unplaced.low]))
    return weight


def envelope_of(unplaced: Unplaced, feed: Feed, parts: Parts, entering: Real | None, weight: Real | None) -> Real:
    """E and H by volume and frequency. `weight` is how far each volume's own resonances count, if not fully."""
    network, topology, low = feed.network, feed.network.topology, unplaced.low
    factor, excess = np.empty((2, *parts.modal.shape))
    skirted = parts.modal.copy() if low.stop else parts.modal

    def own_factor(rows: slice) -> Real:
        return np.minimum(factor[rows], _MATCHED * network.total[rows] / (network.absorbed[rows] + 1e-100))

    def alone(rows: slice) -> None:
        """Each volume's own resonances, and what they add to its level."""
        absorbed, opened = network.absorbed[rows], network.opened[rows]
        peak = few_modes.resonance_factor(unplaced.k, absorbed, opened)
        factor[rows] = peak = peak if weight is None else peak ** weight[rows]
        if low.stop:
            size, gate = (topology.capacity[rows], unplaced.first[rows]), unplaced.gate[rows, low]
            below = few_modes.skirt(unplaced.k[low], *size, absorbed[:, low], opened[:, low])
            skirted[rows, low] *= np.where(gate < 1, np.maximum(below / gate, 1 / peak[:, low]), 1)
        added = skirted[rows] * peak - parts.modal[rows]
        np.maximum(added + parts.own[rows] * (own_factor(rows) - 1) if parts.has_own else added, 0, out=excess[rows])

    in_blocks(alone, *excess.shape)
    if len(topology.inner):
        fed = topology.passed_on(network.transmitted, excess, parts.fields[1])
        losses = unplaced.gated(network, slice(None), network.transmitted) if low.stop else None
        raised = network.respond(fed[None], losses)[0]
    else:
        raised = np.zeros(excess.shape)

    def with_upstream(rows: slice) -> None:
        """This takes the place of `excess`."""
        mean = parts.mean[rows]
        in_series = few_modes.in_series(
            factor[rows], 1 + np.divide(raised[rows], mean, out=raised[rows], where=mean > 0)
        )
        if parts.has_own:
            # Only what is put into the volume itself is limited by its source.
            direct = np.minimum(feed.injected[rows] / (network.total[rows] + 1e-100), parts.own[rows])
            excess[rows] = (skirted[rows] + (parts.own[rows] - direct)) * in_series + direct * own_factor(rows)
        else:
            np.multiply(skirted[rows], in_series, out=excess[rows])

    in_blocks(with_upstream, *excess.shape)
    if entering is None:
        return np.broadcast_to(np.maximum(excess, parts.mean, out=excess), parts.fields.shape)
    envelope = np.array([excess, excess])
    envelope[..., low] += few_modes.NEAR_ENVELOPE * unplaced.near(entering, excess[:, low], low)
    return np.maximum(envelope, parts.fields, out=envelope)


def with_ripple(feed: Feed, levels: Real) -> Real:
    """What is added where the wiring that brings a volume its field is far from its wall."""
    network, topology = feed.network, feed.network.topology
    links = np.zeros(network.transmitted.shape)
    starts = np.array([leak.sides[0] for leak in network.wiring.leaks], np.intp)
    links[topology.cable_rows] = network.transmitted[topology.cable_rows] * (network.wiring.ripples[starts] - 1)
    fed = topology.passed_on(links, levels, levels) + topology.from_outer @ links[topology.outer] * feed.exterior
    fed += topology.summing(topology.homes) @ (feed.radiated * (network.wiring.ripples - 1))
    return network.respond(fed[None])[0]
