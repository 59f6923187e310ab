"""This module finds where a power balance can be trusted, and follows each doubt to the volumes that depend on it.

To see whether a volume depends on something that is outside its method's range, the balance is solved again with that
leak raised or that loss halved. If the volume's field changes by more than 1 dB, it is marked.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emtopo.analysis.cavities.feeds import Feed, by_network
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.wiring_terms import CABLE_DOUBT
from emtopo.analysis.validity import Cause, Marks, by_entry, merged, moved, unmarked
from emtopo.arrays import Index, Mask, Real, covering
from emtopo.physics.cavities.overmoded import LEAST_MODES, mode_counts

TOLERATED = 10**0.1  # 1 dB
NOT_DIFFUSE_DOUBT = 10.0  # how much more may pass into, out of or within a volume that has no diffuse field
LEAST_INDEX = 0.5  # below it a volume absorbs more than twice what black walls would [FernandezRomero2016, 2.1.3]
LEAST_OVERLAP = 1.0  # with less, a few modes rule one frequency and the tails of the distributions are heavier
_MOST_OPEN = 0.5  # of a volume's surface


@dataclass(frozen=True)
class Doubted:
    """Some causes at their worst, at the frequencies in `part`.

    `leaks` multiplies each link, `halved` comes off each volume's loss, and `fed` multiplies the power put into it.
    """

    causes: Collection[Cause]
    part: Index | slice
    leaks: Real
    halved: Real | float
    fed: Real | float

    def powers(self, feed: Feed) -> Real:
        powers = feed.powers(self.part, self.leaks[feed.network.topology.outer])
        if feed.unsure:
            powers[0] += (CABLE_DOUBT - 1) * self.unsure(feed)
        return np.multiply(powers, self.fed, out=powers)

    def unsure(self, feed: Feed) -> Real | float:
        return sum(feed.unsure[cause][:, self.part] for cause in self.causes if cause in feed.unsure)


@dataclass(frozen=True, eq=False)
class Ranges:
    """Arrays are by volume and frequency. `volumes` marks those that have no diffuse field."""

    network: CavityNetwork
    modes: Real
    reverberation_index: Real
    volumes: Marks

    @property
    def causes(self) -> list[Cause]:
        return list(dict.fromkeys([*self.volumes, *self.network.marks, *self.network.unsure_losses]))

    def of_losses(self) -> Marks:
        """Where a volume's Q moves by over 1 dB with everything doubtful at its worst."""
        network, links = self.network, slice(len(self.network.topology.sides))
        if not network.marks and not network.unsure_losses:
            return self.volumes
        formulas = network.topology.formulas

        def shift(causes: Collection[Cause]) -> Real:
            doubted = [network.marks[cause][links] for cause in causes if cause in network.marks]
            unsure = [network.unsure_losses[cause] for cause in causes if cause in network.unsure_losses]
            raised = network.topology.all_sums.of(
                lambda link, *doubts: link * _doubted_share(*doubts), [network.transmitted, network.doubt, *doubted]
            )
            higher = formulas.one(lambda total, more: _ratio(total + more, total), network.total, raised, out=raised)
            return np.maximum(higher, _ratio(network.total - sum(unsure) / 2, network.total)) if unsure else higher

        causes = [cause for cause in self.causes if cause not in self.volumes]
        return merged(self.volumes, _blamed(shift(causes) > TOLERATED, causes, lambda cause: shift([cause])))

    def followed(
        self, feeds: Sequence[Feed], density: Real, solve: Callable[[Sequence[Feed], Doubted], Real] | None = None
    ) -> Marks:
        """By feed, volume and frequency: the volumes that have no diffuse field, and those that depend on a doubt.

        `solve` takes the place of the power balance.
        """

        def raised(causes: Collection[Cause], part: Index | slice) -> Real:
            return (solve or self._balanced)(feeds, self._at_their_worst(causes, part))

        causes = list(dict.fromkeys([*self.causes, *(cause for feed in feeds for cause in feed.unsure)]))
        acting = {cause: self._frequencies_of(cause, feeds) for cause in causes}
        if not (part := covering(np.any(list(acting.values()), axis=0))).stop:
            return {}
        is_moved = np.zeros(density.shape, bool)
        self.network.topology.formulas.one(
            lambda changed, nominal: _ratio(changed, nominal) > TOLERATED,
            raised(causes, part),
            density[..., part],
            out=is_moved[..., part],
        )
        is_moved &= unmarked(self.volumes.values(), density.shape[1:])
        shared = is_moved.any(axis=(0, 1)) & (np.sum(list(acting.values()), axis=0) > 1)

        def shift(cause: Cause) -> Real:
            """A cause that acts alone at a frequency needs no solution of its own."""
            ratios = np.broadcast_to(np.where(acting[cause], TOLERATED, 1).astype(np.float32), density.shape)
            if len(picked := np.flatnonzero(shared & acting[cause])):
                ratios = ratios.copy()
                ratios[..., picked] = np.minimum(_ratio(raised([cause], picked), density[..., picked]), 1e30)
            return ratios

        return merged(moved(self.volumes, lambda where: where[None]), _blamed(is_moved, causes, shift))

    def _frequencies_of(self, cause: Cause, feeds: Sequence[Feed]) -> Mask:
        holders: list[Mapping[Cause, NDArray[Any]]] = [
            self.volumes,
            self.network.marks,
            self.network.unsure_losses,
            *(feed.unsure for feed in feeds),
        ]
        return np.asarray(np.any([each[cause].any(axis=0) for each in holders if cause in each], axis=0))

    def _at_their_worst(self, causes: Collection[Cause], part: Index | slice) -> Doubted:
        network, topology = self.network, self.network.topology
        shape = network.total[:, part].shape
        diffuse = unmarked((self.volumes[cause][:, part] for cause in causes if cause in self.volumes), shape)
        doubted = [network.marks[cause][: len(topology.sides), part] for cause in causes if cause in network.marks]
        leaks = topology.formulas.one(lambda *given: 1 + _doubted_share(*given), network.doubt[:, part], *doubted)
        halved = sum(network.unsure_losses[cause][:, part] for cause in causes if cause in network.unsure_losses) / 2
        if diffuse.all():
            return Doubted(causes, part, leaks, halved, 1.0)
        sides, (first, second) = np.concatenate([diffuse, np.ones_like(diffuse[:1])]), topology.sides.T
        np.multiply(leaks, NOT_DIFFUSE_DOUBT, out=leaks, where=~(sides[first] & sides[second]))
        return Doubted(causes, part, leaks, halved, np.where(diffuse, 1, NOT_DIFFUSE_DOUBT))

    def _balanced(self, feeds: Sequence[Feed], doubted: Doubted) -> Real:
        part = doubted.part
        raised = self.network.topology.formulas.one(np.multiply, self.network.transmitted[:, part], doubted.leaks)
        solutions = by_network(
            feeds,
            doubted.powers,
            lambda each, fed: each.respond(fed, each.absorbed[:, part] - doubted.halved, raised, is_rough=True),
        )
        return np.array([feed.combined(cases, part) for feed, cases in zip(feeds, solutions, strict=True)])


def ranges_of(network: CavityNetwork) -> Ranges:
    topology, volumes = network.topology, network.system.volumes
    holes = slice(len(network.system.apertures))
    opened = topology.from_links[:, holes] @ network.transmitted[holes] if network.wiring.leaks else network.opened

    def measures(frequency: Real, total: Real, opened: Real, black: Real, *sizes: Real) -> list[NDArray[Any]]:
        modes, index, is_open = mode_counts(frequency, *sizes), black / total, opened > _MOST_OPEN * black
        is_enough = ~(few := modes < LEAST_MODES)
        return [modes, index, few, is_enough & ~is_open & (index < LEAST_INDEX), is_enough & is_open]

    sizes = topology.surface / 4, topology.capacity, *topology.box_lengths
    modes, index, *outside = topology.formulas.several(
        measures, network.frequency, network.transmitting.total, opened, *sizes
    )
    texts = {
        "few_modes": f"fewer than {LEAST_MODES} modes {{span}}. "
        "SE and the total field have methods of their own there, but Q, gains, components and powers have none.",
        "too_lossy": f"its reverberation index is below {LEAST_INDEX} {{span}}, "
        "so it is too lossy to hold a diffuse field.",
        "mostly_open": "its openings are most of its surface {span}, so waves cross it without being mixed.",
    }
    marks = (
        by_entry(code, "volumes", list(volumes), where, text)
        for (code, text), where in zip(texts.items(), outside, strict=True)
    )
    return Ranges(network, modes, index, merged(*marks))


def low_overlap(network: CavityNetwork) -> Marks:
    """By volume and frequency, where the distributions of a diffuse field do not hold."""
    text = "the modal overlap is below 1 {span}, where the field's peaks can exceed these statistics."
    return by_entry("low_overlap", "volumes", list(network.system.volumes), network.modal_overlap < LEAST_OVERLAP, text)


def _doubted_share(doubt: Real, *marks: Mask) -> Real:
    """How much more links may leak, as a share of their own leak, where any of these marks applies."""
    return (doubt - 1) * reduce(or_, marks) if marks else 0 * doubt


def _ratio(changed: Real, nominal: Real) -> Real:
    """The larger over the smaller, and 1 where both are zero."""
    larger, smaller = np.maximum(changed, nominal), np.minimum(changed, nominal)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.where(larger <= 0, 1, larger / smaller)


def _blamed(is_moved: Mask, causes: Sequence[Cause], shift: Callable[[Cause], Real]) -> Marks:
    """Gives each value that has moved to the causes that move it most on their own."""
    if not is_moved.any():
        return {}
    if len(causes) == 1:
        return {causes[0]: is_moved}
    shifts = np.log([shift(cause)[is_moved] for cause in causes])
    marks = {}
    for cause, is_blamed in zip(causes, shifts >= shifts.max(axis=0) / 2, strict=True):
        if is_blamed.any():
            marks[cause] = np.zeros(is_moved.shape, bool)
            marks[cause][is_moved] = is_blamed
    return marks
