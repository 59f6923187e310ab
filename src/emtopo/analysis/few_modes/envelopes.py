"""This module gives the envelope of the resonances of volumes whose shapes are not known."""

from __future__ import annotations

import numpy as np

from emtopo.analysis.cavities.feeds import Feed
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.ranges import LEAST_OVERLAP
from emtopo.analysis.few_modes.unplaced import Parts, Unplaced
from emtopo.arrays import Real
from emtopo.physics.cavities import few_modes

_PLENTY = 1.3  # the overlap from which a mean is judged as it is; the envelope fades out above 1
_MATCHED = 2.0  # a source gives at most its available power, which one mode may crowd into the working volume


def envelope_weight(unplaced: Unplaced, network: CavityNetwork) -> Real:
    """By volume and frequency: 1 where a limit is judged on the envelope, and 0 where it is judged on the mean."""
    weight = np.log(_PLENTY / np.clip(network.modal_overlap, LEAST_OVERLAP, _PLENTY)) / np.log(_PLENTY / LEAST_OVERLAP)
    weight[:, unplaced.low] = np.maximum(weight[:, unplaced.low], few_modes.fading(unplaced.modes[:, unplaced.low]))
    return weight


def envelope_of(unplaced: Unplaced, feed: Feed, parts: Parts, entering: Real | None, weight: Real | None) -> Real:
    """E and H by volume and frequency. `weight` is how far each volume's own resonances count, if not fully."""
    network, topology, low = feed.network, feed.network.topology, unplaced.low
    formulas, skirted = topology.formulas, parts.modal
    factor = formulas.one(few_modes.resonance_factor, unplaced.k, network.absorbed, network.opened)
    if weight is not None:
        formulas.one(np.power, factor, weight, out=factor)
    if low.stop:
        skirted = parts.modal.copy()
        tables = (each[:, low] for each in (factor, unplaced.gate, network.absorbed, network.opened))
        skirted[:, low] *= formulas.one(_below_onset, *tables, unplaced.k[low], topology.capacity, unplaced.first)
    own_factor = (
        np.minimum(factor, _MATCHED * network.total / (network.absorbed + 1e-100)) if parts.has_own else np.ones(1)
    )
    excess = formulas.one(_excess, factor, skirted, parts.modal, own_factor, parts.own)
    if len(topology.inner):
        fed = topology.passed_on(network.transmitted, excess, parts.fields[1])
        losses = unplaced.gated(network, slice(None), network.transmitted) if low.stop else None
        raised = network.respond(fed[None], losses, is_rough=True)[0]
    else:
        raised = np.zeros(excess.shape)
    if parts.has_own:
        # Only what is put into the volume itself is limited by its source.
        direct = np.minimum(feed.injected / (network.total + 1e-100), parts.own)
        skirted = skirted + (parts.own - direct)
    formulas.one(_with_upstream, skirted, factor, raised, parts.mean, out=excess)
    if parts.has_own:
        excess += direct * own_factor
    if entering is None:
        return np.broadcast_to(np.maximum(excess, parts.mean, out=excess), parts.fields.shape)
    envelope = np.array([excess, excess])
    envelope[..., low] += few_modes.NEAR_ENVELOPE * unplaced.near(entering, excess[:, low], low)
    return np.maximum(envelope, parts.fields, out=envelope)


def _below_onset(peak: Real, gate: Real, absorbed: Real, opened: Real, k: Real, volume: Real, first: Real) -> Real:
    """What the skirt of the first mode multiplies a level by, before its `peak` does."""
    return np.where(gate < 1, np.maximum(few_modes.skirt(k, volume, first, absorbed, opened) / gate, 1 / peak), 1)


def _excess(peak: Real, skirted: Real, modal: Real, own_peak: Real, own: Real) -> Real:
    """What a volume's own resonances add to its level."""
    return np.maximum(skirted * peak - modal + own * (own_peak - 1), 0)


def _with_upstream(level: Real, peak: Real, raised: Real, mean: Real) -> Real:
    return level * few_modes.in_series(peak, 1 + np.where(mean > 0, raised / mean, raised))


def with_ripple(feed: Feed, levels: Real) -> Real:
    """What is added where the wiring that brings a volume its field is far from its wall."""
    network, topology = feed.network, feed.network.topology
    links = np.zeros(network.transmitted.shape)
    starts = np.array([leak.sides[0] for leak in network.wiring.leaks], np.intp)
    links[topology.cable_rows] = network.transmitted[topology.cable_rows] * (network.wiring.ripples[starts] - 1)
    fed = topology.passed_on(links, levels, levels) + topology.from_outer @ links[topology.outer] * feed.exterior
    fed += topology.summing(topology.homes) @ (feed.radiated * (network.wiring.ripples - 1))
    return network.respond(fed[None])[0]
