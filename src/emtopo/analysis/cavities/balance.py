"""This module solves the power balance of the volumes [Hill1994] for some scenarios."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from emtopo.analysis.cavities.feeds import Feed, by_network, feed_of
from emtopo.analysis.cavities.further_paths import round_the_outside, through_skins
from emtopo.analysis.cavities.lengthwise import Nodes
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.ranges import TOLERATED, Ranges, low_overlap, ranges_of
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.excitations import Beacon, Case, Dipole, Scenario, is_on
from emtopo.analysis.paths import Gaps
from emtopo.analysis.validity import Cause, Marks, along_frequency, marks_where, merged, moved, unmarked, warnings_for
from emtopo.arrays import Index, Mask, Real, empty_table
from emtopo.model.threats.sources import Pulse
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics.constants import LIGHT
from emtopo.reading.errors import Problem

_DECIBELS = 10 / math.log(10)  # the natural logarithm takes half the time of the common one
_SKIN = Cause(
    "skin_leak",
    ("volumes",),
    'the tables leave out what passes through a "shell", which {span} raises a field by over 1 dB.',
    counted_in=("valid", "component_valid", "absorbed_power_valid"),
)
_WAY_ROUND = Cause(
    "way_round_outside",
    ("apertures",),
    "power that leaves by one opening and returns by another is left out, and {span} may raise a field by over 1 dB.",
    only_adds=True,
)


@dataclass(frozen=True, eq=False)
class Balance:
    """Arrays are by scenario, volume and frequency. In `everywhere` and `marks` the exterior is the last volume.

    `solutions` holds the power densities of each feed's cases, and `references` the row of each scenario's reference.
    `skins` is the power density that the volumes' shells would add, if there are any. `at_nodes` and `local` are as
    `solutions` and `everywhere`, but by node; they differ only if there are long volumes.
    """

    network: CavityNetwork
    scenarios: Sequence[Scenario]
    feeds: list[Feed]
    solutions: list[Real]
    everywhere: Real
    references: list[int | None]
    ranges: Ranges
    marks: Marks
    skins: Real | None
    nodes: Nodes
    at_nodes: list[Real]
    local: Real

    @cached_property
    def volume_marks(self) -> Marks:
        return self.with_reference(moved(self.marks, lambda where: where[:, :OUTSIDE]))

    def with_reference(self, inside: Marks) -> Marks:
        """The marks on each volume's own field, and on that of the reference for its shielding."""
        cases, rows = np.arange(len(self.references)), [OUTSIDE if row is None else row for row in self.references]
        if all(row == OUTSIDE for row in rows):
            return inside
        is_inside = (np.array(rows) != OUTSIDE)[:, None, None]
        of_reference = moved(
            inside, lambda where: np.broadcast_to(where, self.density.shape)[cases, rows][:, None] & is_inside
        )
        return merged(inside, of_reference)

    @property
    def density(self) -> Real:
        return self.everywhere[:, :OUTSIDE]

    def over_mean(self, nodes: Index) -> Real:
        """By scenario, node and frequency, the field at a place over the mean of its volume."""
        mean = self.everywhere[:, np.r_[self.nodes.homes, OUTSIDE][nodes]]
        return np.asarray(np.divide(self.local[:, nodes], mean, out=np.ones(mean.shape), where=mean > 0))

    def with_exterior(self, inside: Real) -> Real:
        return np.concatenate([inside, self.everywhere[:, OUTSIDE:]], axis=1, out=empty_table(self.everywhere.shape))

    @property
    def valid(self) -> Mask:
        return unmarked(self.volume_marks.values(), self.density.shape)

    def warnings(self) -> list[Problem]:
        """For a command that gives the volumes' fields alone."""
        count, marks = len(self.network.frequency), (self.network.marks, self.network.wiring.marks, self.volume_marks)
        spans = (moved(each, partial(along_frequency, count=count)) for each in marks)
        return warnings_for(merged(*spans), self.network.frequency)

    @cached_property
    def low_overlap(self) -> Marks:
        return low_overlap(self.network.transmitting)

    def feeds_by_pulse(self, case: int) -> dict[Pulse | None, Feed]:
        """One scenario's feeds, with the drives of each shape of pulse together."""
        groups: dict[Pulse | None, Case] = {}
        for drive in self.scenarios[case].drives:
            groups[drive.pulse] = (*groups.get(drive.pulse, ()), drive)
        if len(groups) == 1:
            return dict.fromkeys(groups, self.feeds[case])
        return {pulse: feed_of(self.network, drives) for pulse, drives in groups.items()}

    def shielding(self, everywhere: Real, inside: Real | None = None) -> Real:
        """Of the levels `inside`, if those are not the ones that give the reference.

        A volume as the reference is taken under the wave that is worst for each of the others.
        """
        se = empty_table(self.density.shape)
        for case, (row, feed) in enumerate(zip(self.references, self.feeds, strict=True)):
            if row is None:
                se[case] = np.nan
            else:
                reference = everywhere[case, row]
                if feed.worst and row != OUTSIDE:
                    with np.errstate(invalid="ignore"):
                        reference = reference / self.everywhere[case, row]
                    reference = reference * feed.combined(self.solutions[case], rows=np.array([row]))
                density = everywhere[case, :OUTSIDE] if inside is None else inside[case]
                self.network.topology.formulas.one(shielding, reference, density, out=se[case])
        return se


def solve_balance(network: CavityNetwork, scenarios: Sequence[Scenario], gaps: Gaps) -> Balance:
    feeds = [feed_of(network, scenario.drives) for scenario in scenarios]
    solutions = by_network(feeds, Feed.powers, CavityNetwork.solve)
    everywhere = empty_table((len(feeds), len(network.total) + 1, len(network.frequency)))
    for case, (feed, densities) in enumerate(zip(feeds, solutions, strict=True)):
        everywhere[case, :OUTSIDE], everywhere[case, OUTSIDE] = feed.combined(densities), feed.exterior
    ranges = ranges_of(network)
    marks, skins = marks_of(ranges, feeds, everywhere[:, :OUTSIDE])
    marks = merged(marks, gaps.at(list(network.system.volumes)), _too_near(network, scenarios, gaps))
    marks = moved(marks, lambda where: np.pad(where, ((0, 0), (0, 1), (0, 0))))
    references = [None if each.reference is None else network.topology.rows[each.reference] for each in scenarios]
    nodes, at_nodes, local = Nodes(network), solutions, everywhere
    if nodes.longs:
        at_nodes = [feed.at_nodes() for feed in feeds]
        inside = [feed.combined(cases, targets=nodes.homes) for feed, cases in zip(feeds, at_nodes, strict=True)]
        local, volumes = np.concatenate([inside, everywhere[:, OUTSIDE:]], axis=1), len(network.total)
        solutions, everywhere = [cases[:, :volumes] for cases in at_nodes], local[:, np.r_[:volumes, OUTSIDE]]
    return Balance(
        network, scenarios, feeds, solutions, everywhere, references, ranges, marks, skins, nodes, at_nodes, local
    )


def _too_near(network: CavityNetwork, scenarios: Sequence[Scenario], gaps: Gaps) -> Marks:
    """Where a source is too near an aperture for its field there to be a plane wave."""
    system, marks = network.system, Marks()
    text = "{span} this is within a wavelength of an aperture, or nearer than that aperture is wide."
    for case, drive in ((case, drive) for case, each in enumerate(scenarios) for drive in each.drives):
        if not isinstance(drive, Dipole | Beacon) or not is_on(drive):
            continue
        where = np.zeros((len(scenarios), *network.total.shape), bool)
        for _, row, name in network.outer_apertures:
            if (aperture := system.apertures[name]).at and aperture.count:
                dipoles, distance = network.dipoles[row], math.dist(aperture.at, drive.position)
                island = gaps.platform.islands[next(side for side in aperture.between if side != EXTERIOR)]
                is_near = distance < np.maximum(LIGHT / network.frequency, dipoles.length if dipoles else 0)
                where[case] |= np.isin(list(system.volumes), list(island))[:, None] & is_near
        cause = Cause("near_field", ("sources", drive.name), text, remedy='Give the field there by "at_apertures".')
        marks = merged(marks, marks_where(cause, where))
    return marks


def marks_of(ranges: Ranges, feeds: Sequence[Feed], density: Real) -> tuple[Marks, Real | None]:
    """The marks on the volumes' fields under some feeds, and the power density that their skins would add."""
    marks, skins = ranges.followed(feeds, density), np.zeros(density.shape) if _has_shells(ranges.network) else None
    returning = np.zeros(density.shape, bool)
    for case, feed in enumerate(feeds):
        if skins is not None:
            skins[case] = through_skins(feed.network, density[case], feed.exterior)
        if feed.injected.any() and (added := round_the_outside(feed.network, density[case])) is not None:
            returning[case] = added > (TOLERATED - 1) * density[case]
    if skins is not None:
        marks |= marks_where(_SKIN, skins > (TOLERATED - 1) * density)
    return marks | marks_where(_WAY_ROUND, returning), skins


def _has_shells(network: CavityNetwork) -> bool:
    return any(volume.shell for volume in network.system.volumes.values())


@np.errstate(divide="ignore")
def shielding(reference: Real, density: Real) -> Real:
    """In dB: infinite where nothing arrives, and not-a-number where the reference itself is dark."""
    return (np.log(np.where(reference > 0, reference, np.nan)) - np.log(density)) * _DECIBELS
