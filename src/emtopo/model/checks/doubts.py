"""These checks find what a model may well mean, but more often does not. Each doubt becomes a warning."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from emtopo.model.checks.contents import content_doubts
from emtopo.model.checks.placing import placing_doubts
from emtopo.model.checks.plausibility import implausible
from emtopo.model.checks.requirements import requirement_doubts
from emtopo.model.checks.routes import route_doubts
from emtopo.model.checks.transients import time_doubts
from emtopo.model.circuits import Circuit, circuits_of
from emtopo.model.lookup import Cables, cable_of, known_wires
from emtopo.model.system import System
from emtopo.model.values.fields import GROUND
from emtopo.model.wiring.built_in_cables import ASSUMED
from emtopo.model.wiring.conductors import Board
from emtopo.model.wiring.layouts import layout_of
from emtopo.reading.errors import Problem, listed, quoted
from emtopo.reading.units import engineering

ONE_LAYOUT = "these results are for one random layout of its wires; --layouts gives percentiles over many."
_LIGHT = 299_792_458.0
_LIKE_GROUND = re.compile(r"(?i)ground|gnd|grnd|earth|chassis|masse|0|0v")
_HOLES_OF_A_PLATE = 9
_WIDEST_PLATE_HOLE = 0.03


def doubts(system: System, open_area: Mapping[str, float]) -> Iterator[Problem]:
    yield from implausible(system, open_area)
    yield from _sources_never_used(system)
    yield from _holes_that_look_like_a_plate(system)
    yield from _keys_without_effect(system)
    yield from _shells(system)
    yield from _unphysical_matrices(system)
    yield from _odd_circuits(system)
    yield from _uncertain_cables(system)
    yield from _loaded_ports(system)
    yield from _netlists(system)
    yield from route_doubts(system)
    yield from placing_doubts(system)
    yield from content_doubts(system)
    yield from time_doubts(system)
    yield from requirement_doubts(system)


def _sources_never_used(system: System) -> Iterator[Problem]:
    used = {name for names in system.scenarios.values() for name in names}
    for name in system.sources if system.scenarios else ():
        if name not in used:
            yield Problem(("sources", name), "no scenario holds this source, so it is always off.")


def _holes_that_look_like_a_plate(system: System) -> Iterator[Problem]:
    for name, aperture in system.apertures.items() if system.frequencies else ():
        hole = aperture.outline if aperture.count >= _HOLES_OF_A_PLATE else None
        if hole and min(hole.width, hole.height) <= _WIDEST_PLATE_HOLE:
            apart = engineering(_LIGHT / system.frequencies[0], "m")
            if min(hole.width, hole.height) < _LIGHT / system.frequencies[0] / 4:
                cause = f"these {aperture.count} holes are taken to be independent, which needs them {apart} apart."
                advice = 'Closer ones radiate together and can leak over 10 dB more; give those as "perforated".'
                yield Problem(("apertures", name, "count"), f"{cause} {advice}")


def _keys_without_effect(system: System) -> Iterator[Problem]:
    for name, aperture in system.apertures.items():
        if aperture.depth and not aperture.uses_depth:
            coaxial = "a ring" if aperture.ring else "a hole with an island"
            cause = (
                f"{coaxial} has no cut-off" if aperture.is_hole else f"the leak of a {aperture.kind} includes its wall"
            )
            yield Problem(("apertures", name, "depth"), f"{cause}, so this changes nothing.")
        elif aperture.depth and aperture.method != "asymptotic" and aperture.is_hole:
            cause = (
                "the wall is solved as thin, and its depth is an approximation: the decay of the lowest waveguide mode."
            )
            yield Problem(("apertures", name, "depth"), cause)
        if aperture.method == "full_wave" and not aperture.is_hole:
            yield Problem(("apertures", name, "method"), "this is for holes and open seams, and changes nothing here.")
        if aperture.along and not aperture.normal and not aperture.at:
            yield Problem(
                ("apertures", name, "along"), 'without "normal" the wave comes head-on, and this is not used.'
            )


def _shells(system: System) -> Iterator[Problem]:
    if names := [name for name, volume in system.volumes.items() if volume.shell]:
        cause = "sheet and shell SE are of the solid skin alone. They leave out every aperture, seam and cable,"
        yield Problem(
            ("volumes", names[0], "shell"), f"{cause} which usually leak far more. A requirement on `se` counts both."
        )


def _unphysical_matrices(system: System) -> Iterator[Problem]:
    for name, cable in system.cables.items():
        if cable.matrices is None:
            continue
        inductance, capacitance = np.array(cable.matrices.l), np.array(cable.matrices.c)
        if (np.triu(capacitance, 1) > 1e-3 * capacitance.diagonal().min()).any():
            cause = "a Maxwell matrix is negative off its diagonal, and this is not; check the signs."
            yield Problem(("cables", name, "matrices", "c"), cause)
        speed = np.linalg.eigvals(inductance @ capacitance).real.min() ** -0.5 / _LIGHT
        if speed > 1.05:
            cause = f"one wave on this cable travels at {speed:.3g} times the speed of light; check l and c."
            yield Problem(("cables", name, "matrices"), cause)


def _odd_circuits(system: System) -> Iterator[Problem]:
    for junction, circuit in circuits_of(system).items():
        for island in circuit.islands():
            cause = f"nothing ties {listed(island)} to ground or to a wire, so only the voltages between them"
            yield Problem(("junctions", junction), f"{cause} have a meaning. Their mean is shown as zero.")
        spellings: dict[str, str] = {}
        wires = set(circuit.wires)
        for node in circuit.nodes:
            if (other := spellings.setdefault(node.strip().casefold(), node)) != node:
                kind = "wires" if node in wires else "nodes"
                cause = f"the {kind} {listed([other, node])} are not joined, because their names differ in case."
                yield Problem(("junctions", junction), cause)
            if (
                node not in wires
                and _LIKE_GROUND.fullmatch(node.rpartition(".")[2].strip())
                and not _is_earthed(circuit, node)
            ):
                cause = f"{quoted(node)} is an inner node, and not the reference, which is {quoted(GROUND)}."
                yield Problem(("junctions", junction), cause)
    for name, tube in system.tubes.items():
        if GROUND in (tube.wires or known_wires(system, tube) or ()):
            cause = f"its wire {quoted(GROUND)} has the name of the reference, so it is earthed at every junction"
            yield Problem(("tubes", name), f"{cause} and has no voltage of its own. Rename it, unless that is meant.")


def _is_earthed(circuit: Circuit, node: str) -> bool:
    """A local ground that a part ties to the reference, as a bonding strap does, is meant."""
    return any(set(port) == {node, GROUND} for element in circuit.elements for port in element.ports)


def _uncertain_cables(system: System) -> Iterator[Problem]:
    random = list[str]()
    for name in dict.fromkeys(tube.cable for tube in system.tubes.values()):
        cable = cable_of(system, name)
        if cable.board:
            yield from _thick_strips(name, cable.board)
        if not cable.conductors or name not in system.cables:
            continue
        layout = layout_of(name, Cables(system.cables))
        random += [name] * layout.is_random
        if layout.shield and len(cable.conductors) > 1:
            yield Problem(("cables", name, "reference"), "this is a shield, so what lies outside it is left out.")
        for key, conductor in cable.conductors.items():
            if conductor.cable and conductor.cable not in system.cables:
                yield Problem(("cables", name, "conductors", key), f"{quoted(conductor.cable)} is built in; {ASSUMED}")
    if random:
        yield Problem(
            ("cables", random[0]), f"as for {len(random) - 1:,} more cables, " * bool(random[1:]) + ONE_LAYOUT
        )


def _thick_strips(name: str, board: Board) -> Iterator[Problem]:
    strips = sorted(board.strips.values(), key=lambda strip: strip.at)
    gaps = [b.at - a.at - (a.width + b.width) / 2 for a, b in pairwise(strips)]
    if max(strip.thickness for strip in strips) > 0.2 * min([*gaps, *(strip.width for strip in strips)]):
        cause = "the field is solved for thin strips, and these are over a fifth as thick as they are wide or apart."
        yield Problem(("cables", name, "board"), f"{cause} Their capacitance is understated.")


def _loaded_ports(system: System) -> Iterator[Problem]:
    for name, port in system.ports.items():
        loads = {key: part.between for key, part in system.junctions[port.at].parts.items() if part.resistor}
        loads |= {key: source.between for key, source in system.sources.items() if source.at == port.at}
        across = [key for key, ends in loads.items() if ends and set(ends) == set(port.between)]
        if across and "replaces" not in port.model_fields_set:
            cause = f"{listed(across)} stays across this port in its S-parameters and its Thévenin equivalent."
            yield Problem(("ports", name), f'{cause} "replaces" takes it out; "replaces: []" keeps it.')


def _netlists(system: System) -> Iterator[Problem]:
    for section in ("junctions", "circuits"):
        for holder, entry in getattr(system, section).items():
            for name, part in (each for each in entry.parts.items() if each[1].spice):
                yield from (Problem((section, holder, "parts", name, "spice"), doubt) for doubt in part.spice.doubts)
