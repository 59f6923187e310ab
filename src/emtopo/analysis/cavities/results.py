"""This module turns a solved power balance into results."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

import numpy as np

from emtopo.analysis.cavities.balance import Balance
from emtopo.analysis.cavities.levels import SHARES, Levels, not_diffuse, with_exterior
from emtopo.analysis.cavities.links.emissions import add_leaks_at_antennas
from emtopo.analysis.cavities.links.gains import OF_LINKS, fading_marks, gains
from emtopo.analysis.cavities.links.seats import seats
from emtopo.analysis.cavities.pulses import peak_density
from emtopo.analysis.cavities.returns import as_measured, returning
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.cavities.whole_fields import whole_fields
from emtopo.analysis.findings import Findings
from emtopo.analysis.paths import Gaps
from emtopo.analysis.platform import OUTER_ANTENNAS
from emtopo.analysis.validity import ITSELF, basis, merged, moved, of_rows, percentiles
from emtopo.arrays import Index, Mask, Real, any_along
from emtopo.model.lookup import home_of
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics.cavities import overmoded
from emtopo.physics.constants import ETA_0, LIGHT
from emtopo.solvers.formulas import Picked
from emtopo.variables import LEAK_ENDS


def cavity_findings(balance: Balance, levels: Levels, gaps: Gaps, wanted: Collection[str], count: int) -> Findings:
    """Pulses and gains cost solutions of their own, and are left out unless they are `wanted`.

    `count` is how many frequencies the results will have.
    """
    findings = Findings(wiring_share=partial(_wiring_share, balance))
    # These need the most room to work in, so they come before the other results take theirs.
    modal, shielding = _modal(balance), _shielding(balance, levels, wanted)
    for part in (
        _fields(balance, levels, gaps),
        shielding,
        _links(balance),
        _cable_losses(balance, gaps),
        modal,
        _worst_waves(balance),
    ):
        findings.include(part)
    if not {"pulse_e_field", "pulse_se"}.isdisjoint(wanted):
        findings.include(_pulses(balance, levels))
    if not set(OF_LINKS).isdisjoint(wanted):
        findings.include(gains(balance, gaps, count, wanted))
    findings.include(as_measured(balance.network.transmitting, wanted, count))
    findings.include(whole_fields(balance, levels, findings.values))
    add_leaks_at_antennas(balance, levels, findings)
    findings.include(seats(balance, findings))
    return findings


def _shielding(balance: Balance, levels: Levels, wanted: Collection[str]) -> Findings:
    if all(row is None for row in balance.references):
        return Findings()
    everywhere = balance.with_exterior(levels.fields[0])
    others = {"se_magnetic": lambda: levels.fields[1], "se_worst": levels.envelope}
    others |= {name: partial(levels.spread, share) for name, share in SHARES.items()}
    values = {name: balance.shielding(everywhere, level()) for name, level in others.items() if name in wanted}
    findings = Findings({"se": balance.shielding(everywhere)} | values)
    findings.mark("spread_valid", merged(balance.with_reference(levels.marks), levels.spread_marks))
    return findings


def _fields(balance: Balance, levels: Levels, gaps: Gaps) -> Findings:
    network, topology = balance.network, balance.network.topology

    def measures(electric: Real, magnetic: Real) -> list[Real]:
        field = np.sqrt(ETA_0 * electric)
        return [
            +electric,
            (electric + magnetic) * (0.5 / LIGHT),
            field,
            field * 3**-0.5,
            network.ideal_antenna * electric,
        ]

    names = "power_density", "energy_density", "e_field", "e_component", "received_power"
    values = dict(zip(names, topology.formulas.several(measures, *levels.fields), strict=True))
    received = np.array([feed.network.received for feed in balance.feeds])
    values["absorbed_power"] = received * balance.local[:, balance.nodes.of_receivers]
    findings = Findings(values, {"volume": list(network.system.volumes), "receiver": list(topology.receivers)})
    findings.mark("valid", marks := balance.with_reference(levels.marks))
    findings.mark("component_valid", merged(marks, balance.volume_marks))
    for mask in ("valid", "component_valid"):
        findings.mark(percentiles(mask), merged(balance.low_overlap, not_diffuse(levels)))
        findings.mark(basis(mask), levels.bases)
    findings.mark(basis("absorbed_power_valid"), of_rows(moved(levels.bases, with_exterior), topology.holders))
    outside = gaps.at([OUTER_ANTENNAS if holder == OUTSIDE else "" for holder in topology.holders])
    of_receivers = of_rows(network.marks, slice(len(topology.sides), None))
    findings.mark("absorbed_power_valid", merged(of_rows(balance.marks, topology.holders), of_receivers, outside))
    is_placed = (balance.nodes.of_receivers != topology.holders)[:, None]
    findings.mark("absorbed_power_valid", moved(balance.nodes.marks, lambda where: where[topology.holders] & is_placed))
    findings.mark(percentiles("absorbed_power_valid"), fading_marks(balance, levels))
    return findings


def _links(balance: Balance) -> Findings:
    network, system, topology = balance.network, balance.network.system, balance.network.topology
    (first, second), holes, cables = topology.sides.T, slice(len(system.apertures)), topology.cable_rows
    cases = [_net_powers(balance, case) for case in range(len(balance.feeds))]
    passed, sections = cases[0][None] if len(cases) == 1 else np.array(cases), network.transmitting.sections
    values = {
        "cross_section": np.delete(sections, cables, axis=0) if network.wiring.leaks else sections,
        "transmitted_power": passed[:, holes],
        "cable_leak": network.transmitted[cables],
        "cable_power": passed[:, cables],
    }
    ends = network.wiring.leak_ends
    labels = {
        "aperture": list(system.apertures),
        "cable_path": [f"{near}.{far}" for near, far in ends],
        "element": [*system.apertures, *topology.receivers],
    }
    findings = Findings(values, labels, leak_ends={key: [pair[n] for pair in ends] for n, key in enumerate(LEAK_ENDS)})
    findings.mark("cross_section_valid", moved(network.marks, lambda where: np.delete(where, cables, axis=0)))
    findings.mark("cable_leak_valid", of_rows(network.marks, cables))
    for mask, rows in (("transmitted_power_valid", holes), ("cable_power_valid", cables)):
        of_sides = moved(balance.marks, partial(_either, first[rows], second[rows]))
        findings.mark(mask, merged(of_rows(network.marks, rows), of_sides))
    return findings


def _either(first: Index, second: Index, where: Mask) -> Mask:
    return np.bitwise_or(either := where.take(first, axis=1), where.take(second, axis=1), out=either)


def _wiring_share(balance: Balance) -> Real:
    """By scenario, volume and frequency, the share of the field that came along wiring.

    What wiring absorbs counts a hundredth, since its resonances raise that far less than they raise a leak.
    """
    network, topology, owed = balance.network, balance.network.topology, np.zeros(balance.density.shape)
    to_homes, sides = topology.summing(topology.homes), topology.sides[topology.cable_rows].T
    for case, (feed, level) in enumerate(zip(balance.feeds, balance.everywhere, strict=True)):
        brought = to_homes @ network.wiring.absorbed * level[:OUTSIDE] / 100 + to_homes @ feed.radiated
        for here, there in (sides, sides[::-1]):
            brought += topology.summing(here) @ (network.transmitted[topology.cable_rows] * level[there])
        owed[case] = feed.network.respond(brought[None])[0]
    return np.divide(owed, balance.density, out=owed, where=balance.density > 0)


def _net_powers(balance: Balance, case: int) -> Real:
    """Under a searched wave, each aperture is taken with the wave that is worst for its quieter side."""
    network, feed, level = balance.network, balance.feeds[case], balance.local[case]
    first, second = balance.nodes.of_sides.T
    net = network.topology.formulas.one(
        lambda link, near, far: link * (near - far), network.transmitted, Picked(level, first), Picked(level, second)
    )
    if feed.worst:
        a, b = balance.nodes.of_sides[network.topology.inner].T
        for_a, for_b = (
            feed.combined(balance.at_nodes[case], rows=a, targets=side)
            - feed.combined(balance.at_nodes[case], rows=b, targets=side)
            for side in (balance.nodes.homes[a], balance.nodes.homes[b])
        )
        net[network.topology.inner] = network.transmitted[network.topology.inner] * np.where(
            level[a] < level[b], for_a, for_b
        )
    inside = balance.nodes.of_sides[network.topology.outer].max(axis=1)
    inwards = feed.inflow_for(balance.nodes.homes[inside]) - network.transmitted[network.topology.outer] * level[inside]
    net[network.topology.outer] = np.where(first[network.topology.outer, None] == OUTSIDE, inwards, -inwards)
    return net


def _cable_losses(balance: Balance, gaps: Gaps) -> Findings:
    wiring, system = balance.network.wiring, balance.network.system
    if not len(rows := np.flatnonzero([volume != EXTERIOR for volume in wiring.volumes])):
        return Findings()
    powers, marks = zip(*(wiring.radiated(scenario.drives) for scenario in balance.scenarios), strict=True)
    values = {"cable_absorption": wiring.absorbed[rows], "radiated_power": np.array(powers)[:, rows]}
    findings = Findings(values, {"stretch": [wiring.names[row] for row in rows]})
    findings.mark("cable_absorption_valid", of_rows(wiring.marks, rows))
    findings.mark("radiated_power_valid", of_rows(wiring.marks, rows))
    findings.mark("radiated_power_valid", gaps.at([home_of(system, wiring.names[row])[0] for row in rows]))
    for case, each in zip(np.eye(len(marks), dtype=bool), marks, strict=True):
        findings.mark("radiated_power_valid", moved(of_rows(each, rows), partial(np.logical_and, case[:, None, None])))
    return findings


def _modal(balance: Balance) -> Findings:
    network, ranges, topology = balance.network.transmitting, balance.ranges, balance.network.topology
    findings = Findings()
    findings.mark("q_valid", of_losses := ranges.of_losses())
    findings.mark("decay_time_valid", merged(of_losses, returning(network)))

    def decay(total: Real, capacity: Real) -> tuple[Real, Real]:
        return (time := capacity / LIGHT / total), 2 * np.pi * network.frequency * time

    decay_time, q = topology.formulas.several(decay, network.total, topology.capacity)
    findings.values = {
        "q": q,
        "absorption": network.absorbed,
        "decay_time": decay_time,
        "modes": ranges.modes,
        "modal_overlap": network.modal_overlap,
        "reverberation_index": ranges.reverberation_index,
        "lowest_usable_frequency": overmoded.lowest_usable_frequencies(topology.capacity, *topology.box_lengths)[:, 0],
    }
    for marks in (ranges.volumes, network.marks, network.unsure_losses):
        findings.mark(ITSELF, {cause: any_along(where, 0) for cause, where in marks.items()})
    return findings


def _worst_waves(balance: Balance) -> Findings:
    if not any(feed.worst for feed in balance.feeds):
        return Findings()
    cases, volumes, count = balance.density.shape
    vectors = np.full((2, cases, volumes, 3, count), np.nan)
    for case, feed in enumerate(balance.feeds):
        if feed.worst:
            vectors[:, case] = np.swapaxes([feed.worst.travel, feed.worst.electric], -1, -2)
    travel, electric = vectors.reshape(2, cases, -1, count)
    values = {"worst_direction": travel, "worst_polarisation": electric}
    findings = Findings(
        values, {"axis": [f"{name}.{axis}" for name in balance.network.system.volumes for axis in "xyz"]}
    )
    findings.mark(
        "worst_valid",
        moved(balance.volume_marks, lambda where: np.broadcast_to(where, (cases, volumes, count)).repeat(3, axis=1)),
    )
    return findings


def _pulses(balance: Balance, levels: Levels) -> Findings:
    if not any(drive.pulse for scenario in balance.scenarios for drive in scenario.drives):
        return Findings()
    peaks = balance.everywhere.copy()
    for case, scenario in enumerate(balance.scenarios):
        if any(drive.pulse for drive in scenario.drives):
            peaks[case, :OUTSIDE] = peak_density(balance.network, balance.feeds_by_pulse(case))
    # Below the power balance's range, a pulse is taken to be long enough to build up the steady field.
    peaks[:, :OUTSIDE] = np.where(levels.is_balanced, peaks[:, :OUTSIDE], levels.fields[0])
    values = {"pulse_e_field": np.sqrt(ETA_0 * peaks[:, :OUTSIDE])}
    if any(row is not None for row in balance.references):
        values["pulse_se"] = balance.shielding(peaks)
    return Findings(values)
