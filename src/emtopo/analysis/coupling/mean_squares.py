"""This module sums what the fields of all volumes give each pin, and what a requirement must allow for beyond that."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from emtopo.analysis.causal import Domain
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.coupling.looms import Loom
from emtopo.analysis.findings import Whole
from emtopo.analysis.validity import RIPPLE, Marks, marks_where, merged, moved, unmarked
from emtopo.analysis.wiring.branches import part_branch
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.high_wires import ripples
from emtopo.arrays import Complex, Mask, Real
from emtopo.lazy import cached_property
from emtopo.model.values.fields import EXTERIOR, GROUND
from emtopo.model.wiring.parts import Part
from emtopo.physics.cavities.overmoded import antenna_cross_section

# For each kind of row: its columns, its diffuse result if it has one, and the coherent results that it adds to.
ROWS = {
    "nodes": ("node", "diffuse_voltage", "voltage"),
    "across ports": ("port", "diffuse_port_voltage", "differential_voltage"),
    "common at ports": ("port", None, "common_voltage"),
    "parts": ("part", "diffuse_current", "current"),
    "sources": ("source", None, "source_current"),
    "clamps": ("clamp", "diffuse_clamp_current", "clamp_current"),
    "within clamps": ("clamp", None, "differential_current"),
}


def _volume_rows(harness: Harness) -> dict[str, int]:
    return {name: row for row, name in enumerate(harness.system.volumes)} | {EXTERIOR: OUTSIDE}


def summed(harness: Harness, loom: Loom, key: str, density: Real) -> Real:
    """By scenario, row and frequency."""
    rows = _volume_rows(harness)
    terms = (
        level[:, rows[stretch.volume], None] * response
        for stretch in loom.stretches
        for level, response in zip(density, getattr(stretch, key), strict=False)
    )
    return sum(terms, np.zeros(1))


def mean_squares(harness: Harness, looms: Sequence[Loom], density: Real) -> dict[str, Real]:
    """For each of `ROWS`, and the parts' mean `powers`; by scenario, column and frequency.

    `density` is by kind, scenario, volume and frequency, with the exterior last. The kinds are the diffuse field, and
    then perhaps what E and H each have beyond it, which drive a cable separately.
    """
    pins, (_, cases, _, count) = harness.pins, density.shape
    nodes, currents, powers = (
        np.zeros((cases, rows, count)) for rows in (len(pins.homes["node"]), *[len(pins.branches)] * 2)
    )
    ports, clamps = (np.zeros((cases, len(pins.homes[key]), 2, count)) for key in ("port", "clamp"))
    for loom in looms:
        voltages, currents[:, loom.branches], powers[:, loom.branches], through = (
            summed(harness, loom, key, density) for key in ("voltages", "currents", "powers", "clamps")
        )
        nodes[:, loom.nodes] = voltages[:, : len(loom.nodes)]
        ports[:, loom.ports] = voltages[:, len(loom.nodes) :].reshape(cases, -1, 2, count)
        clamps[:, loom.clamps] = through.reshape(cases, -1, 2, count)
    rows = (
        nodes,
        ports[:, :, 0],
        ports[:, :, 1],
        currents[:, pins.is_part],
        currents[:, ~pins.is_part],
        clamps[:, :, 0],
        clamps[:, :, 1],
    )
    return dict(zip(ROWS, rows, strict=True)) | {"powers": powers[:, pins.is_part]}


class Judged:
    """What a requirement judges: the fields at their highest, with the ripple of high wires, or else a bound."""

    def __init__(
        self, harness: Harness, looms: Sequence[Loom], frequency: Real, densities: tuple[Real, Real], marks: Marks
    ) -> None:
        """`densities` are the highest and the lowest. `marks` say, by group, where no method holds."""
        self._harness, self._looms, self._frequency, self._densities = harness, looms, frequency, densities
        self._ripples = ripples(harness.cabling, frequency)
        self._is_beyond = ~unmarked(
            (where for cause, where in marks.items() if cause.code == "line_theory"), self._ripples.shape
        )

    def _by_group(self, of_volumes: Real | Mask) -> Real:
        """The greatest among the volumes that each harness lies in."""
        cabling, rows = self._harness.cabling, _volume_rows(self._harness)
        greatest = np.zeros((len(self._harness.cases), *self._ripples.shape))
        for loom in self._looms:
            greatest[:, cabling.group_numbers[loom.group]] = of_volumes[
                :, [rows[each.volume] for each in loom.stretches]
            ].max(axis=1)
        return greatest

    @cached_property
    def available(self) -> Real:
        """By scenario, group and frequency: Sλ²/8π, the most that one load can take, as the second law has it."""
        return self._by_group(self._densities[0].sum(axis=0)) * antenna_cross_section(self._frequency, np.ones(1))

    def bases(self, of_volumes: Marks) -> Marks:
        """By scenario, group and frequency."""
        rippled = np.broadcast_to(self._ripples > 1, self.available.shape)
        return merged(moved(of_volumes, lambda where: self._by_group(where) > 0), marks_where(RIPPLE, rippled))

    @cached_property
    def _squares(self) -> list[dict[str, Real]]:
        return [mean_squares(self._harness, self._looms, density) for density in self._densities]

    def whole(self, key: str, steady: Complex) -> Whole:
        harness, exponent = self._harness, 1 if key == "powers" else 0.5
        groups = harness.cabling.rows_of(harness.pins.homes["part" if key == "powers" else ROWS[key][0]])
        highest, lowest = (np.abs(each[key]) for each in self._squares)
        bound = self.available[:, groups] * self._per_watt(key, highest.shape[1:])
        is_bound = self._is_beyond[groups] & np.isfinite(bound)
        highest = np.where(is_bound, bound, highest * self._ripples[groups])
        least = Whole(np.abs(steady), (lowest / self._ripples[groups]) ** exponent)
        return Whole(np.abs(steady), highest**exponent, least, is_bound)

    def _per_watt(self, key: str, shape: tuple[int, ...]) -> Real:
        """By column and frequency, its mean square when a part that it belongs to takes 1 W; or not-a-number."""
        harness, factors = self._harness, np.full(shape, np.nan)
        pins = harness.pins
        across: dict[tuple[str, frozenset[str]], list[int]] = {}
        if key == "nodes":
            for row, (at, label) in enumerate(zip(pins.homes["node"], pins.labels["node"], strict=True)):
                across[at, frozenset((label[len(at) + 1 :], GROUND))] = [row]
        for row, port in enumerate(harness.system.ports.values() if key == "across ports" else ()):
            across.setdefault((port.at, frozenset(port.between)), []).append(row)
        for row, (at, element) in enumerate(compress(pins.elements, pins.is_part)):
            part = element.model
            if not isinstance(part, Part) or len(element.ports) > 1:
                continue
            if key == "powers":
                factors[row] = 1
            else:
                branch = part_branch(part, ((0, 1),), 2j * np.pi * self._frequency, Domain.STEADY)
                current, voltage = branch.on_voltage[:, 0, 0], branch.on_current[:, 0, 0]
                power = np.where((taken := (voltage * current.conj()).real) > 0, taken, np.nan)
                rows = [row] if key == "parts" else across.get((at, frozenset(element.between)), [])
                factors[rows] = np.fmin(factors[rows], np.abs(current if key == "parts" else voltage) ** 2 / power)
        return factors
