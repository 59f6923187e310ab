"""This module joins the power balance and the closed forms for few modes into one set of levels."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from emtopo.analysis.cavities.balance import Balance
from emtopo.analysis.cavities.levels import SHARES, Levels
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.ranges import LEAST_OVERLAP, TOLERATED
from emtopo.analysis.few_modes.envelopes import envelope_of, envelope_weight, with_ripple
from emtopo.analysis.few_modes.marks import unplaced_marks
from emtopo.analysis.few_modes.unplaced import Parts, Unplaced
from emtopo.analysis.validity import RIPPLE, Cause, marks_where, moved
from emtopo.arrays import Mask, Real, any_along, covering, empty_table
from emtopo.physics.cavities import few_modes
from emtopo.solvers.chunks import in_blocks

ENVELOPE = Cause(
    "envelope",
    ("volumes",),
    "the modal overlap is low {span}, so a mean is no bound. An upper limit on a field, or a lower one on SE, is "
    "judged on the envelope of the resonances, `se_worst`; the opposite on `se_high`.",
)
_CHAIN = Cause(
    "few_modes",
    ("volumes",),
    "the percentiles of SE leave out the resonances of a volume upstream {span}.",
    remedy="Use `se_worst`, which has them.",
)


def unplaced_levels(balance: Balance) -> Levels:
    """As if no box were placed."""
    unplaced, network = Unplaced(balance.ranges), balance.network
    low, cases = unplaced.low, list(zip(balance.feeds, balance.scenarios, balance.density, strict=True))
    entering = [unplaced.entering(feed, scenario.drives) for feed, scenario, _ in cases] if low.stop else []
    parts = [_parts(unplaced, balance, case, entering[case] if entering else None) for case in range(len(cases))]
    fields, marks = (
        np.broadcast_to(balance.density, (2, *balance.density.shape)),
        moved(balance.marks, lambda where: where[:, :-1]),
    )
    if low.stop:
        fields = np.where(unplaced.is_few, np.stack([each.fields for each in parts], axis=1), fields)
        marks = unplaced_marks(balance, unplaced, parts, entering)
    steepest = [unplaced.entering(feed, scenario.drives, True) if low.stop else None for feed, scenario, _ in cases]

    def envelopes(weight_of: Callable[[int], Real | None]) -> Real:
        by_case = [envelope_of(unplaced, cases[n][0], parts[n], steepest[n], weight_of(n)) for n in range(len(cases))]
        envelope = np.stack(by_case, axis=1) if by_case[1:] else by_case[0][:, None]
        # With no volume of few modes, the fields are those of the parts.
        return np.maximum(envelope, fields, out=envelope) if low.stop else envelope

    @cache
    def spreads() -> Mapping[float, Real]:
        levels = {share: empty_table(balance.density.shape) for share in SHARES.values()}
        for case, (feed, part) in enumerate(zip(balance.feeds, parts, strict=True)):
            own = {share: level[case] for share, level in levels.items()}
            _fill_spread(own, unplaced, feed.network, part, fields[0, case])
        return levels

    def spread(share: float) -> Real:
        return spreads()[share]

    is_judged = bool(network.system.requirements)
    weights = np.array([envelope_weight(unplaced, feed.network) for feed in balance.feeds if is_judged])
    highest, lowest, bases = fields, fields[0], {}
    if weights.any():
        highest, lowest = (
            envelopes(weights.__getitem__),
            fields[0] ** (1 - weights) * spread(SHARES["se_high"]) ** weights,
        )
        bases = marks_where(ENVELOPE, (highest[0] > 1.01 * fields[0]) | (lowest < 0.99 * fields[0]))
    if is_judged and (network.wiring.ripples > 1).any():
        rippled = np.array([with_ripple(feed, level) for feed, level in zip(balance.feeds, highest[0], strict=True)])
        highest, bases = highest + rippled, bases | marks_where(RIPPLE, rippled > 0.01 * highest[0])
    chained = marks_where(_CHAIN, np.array([_is_chained(unplaced, balance, case) for case in range(len(cases))]))
    return Levels(
        fields,
        highest,
        lowest,
        spread,
        lambda: envelopes(lambda _: None)[0],
        np.broadcast_to(0.0, unplaced.modes.shape),
        ~unplaced.is_few,
        marks,
        chained,
        bases,
    )


def _parts(unplaced: Unplaced, balance: Balance, case: int, entering: Real | None) -> Parts:
    """At every frequency."""
    feed, density, low = balance.feeds[case], balance.density[case], unplaced.low
    modal, own = density, np.broadcast_to(0.0, density.shape)
    if feed.injected.any():
        own = feed.network.respond(feed.injected[None])[0] if feed.exterior.any() else density.copy()
        modal = np.maximum(density - own, 0)
    if entering is None:
        return Parts(modal, own, np.zeros((2, 1, 1)))
    parts, few = Parts(modal.copy(), own, np.zeros((2, *density.shape))), unplaced.parts(feed, entering)
    parts.modal[:, low], parts.near[..., low] = few.modal, few.near
    return parts


def _fill_spread(
    levels: Mapping[float, Real], unplaced: Unplaced, network: CavityNetwork, parts: Parts, mean: Real
) -> None:
    """By the share of such volumes that stay below it, a level by volume and frequency."""

    def fill(rows: slice) -> None:
        near, overlap = None, network.modal_overlap[rows]
        if unplaced.low.stop:
            near = parts.near[0, rows] / (parts.fields[0, rows] + 1e-300)
            overlap = overlap * unplaced.onset[rows]
        for level, factor in zip(levels.values(), few_modes.levels(near, overlap, levels), strict=True):
            np.multiply(mean[rows], factor, out=level[rows])

    in_blocks(fill, *mean.shape)


def _is_chained(unplaced: Unplaced, balance: Balance, case: int) -> Mask:
    """Where a good share of a volume's power comes from a neighbour whose own level scatters."""
    network = balance.feeds[case].network
    scatters = (network.modal_overlap < LEAST_OVERLAP) | unplaced.is_few
    is_chained, part = np.zeros(scatters.shape, bool), covering(any_along(scatters, 0))
    if len(network.topology.inner) and part.stop:
        density = balance.density[case][:, part]
        brought = network.topology.passed_on(network.transmitted[:, part], density * scatters[:, part], density)
        is_chained[:, part] = brought > (TOLERATED - 1) * density * network.total[:, part]
    return is_chained
