"""This module works out a harness's scattering and propagation matrices at some frequencies."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from emtopo.analysis.excitations import Generator
from emtopo.analysis.wiring.antennas import Terminals
from emtopo.analysis.wiring.blocks import Blocks, blocks_at, radiation_estimate
from emtopo.analysis.wiring.branches import generator_branch, part_branch
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.junctions import Junction, Ports
from emtopo.arrays import Complex
from emtopo.lazy import cached_property
from emtopo.model.circuits import Element
from emtopo.model.wiring.parts import Part
from emtopo.physics.wiring.lines import LineWaves
from emtopo.solvers.chunks import in_parallel
from emtopo.solvers.circuit import Branch, CircuitResponse, applied, respond
from emtopo.solvers.vector_code.tape import Tape


class Coefficients:
    """A harness at some complex frequencies.

    Links and junctions are worked out when they are first wanted; with a `tape`, as a recording.
    """

    def __init__(
        self,
        harness: Harness,
        s: Complex,
        waves: dict[str, LineWaves],
        blocks: Blocks,
        spare_cases: int,
        tape: Tape | None = None,
        plain: dict[str, LineWaves] | None = None,
    ) -> None:
        self._harness, self.s, self.waves = harness, s, waves
        self.blocks, self.radiators, self.injected = blocks.matrices, blocks.radiators, blocks.injected
        self.taps, self.routes = blocks.taps, blocks.routes
        self._spare_cases, self._array = spare_cases, tape.array if tape else np.asarray
        self._plain = plain or waves
        self._like = self._array(s)
        self._responses: dict[int, CircuitResponse] = {}

    def recorded(self, tape: Tape) -> Coefficients:
        waves = {name: each.converted(tape.array) for name, each in self.waves.items()}
        return Coefficients(
            self._harness,
            self.s,
            waves,
            Blocks(list(map(tape.array, self.blocks))),
            self._spare_cases,
            tape,
            self.waves,
        )

    @cached_property
    def links(self) -> list[Complex]:
        harness, links = self._harness, []

        def of_no_length(name: str) -> Complex:
            line = self.waves[harness.system.tubes[name].cable]
            return self._array(np.broadcast_to(np.eye(line.constants.shape[1], dtype=complex), line.vectors.shape))

        for name in harness.link_tubes:
            if name in harness.held:
                links.append(of_no_length(name))
                continue
            tube = harness.system.tubes[name]
            links.append(self.waves[tube.cable].propagation(tube.length))
            if (damping := radiation_estimate(harness, name, self._plain[tube.cable], self.s)) is not None:
                links[-1] = self._array(damping) @ links[-1] @ self._array(damping)
        return links + [of_no_length(name) for name, _ in harness.risers]

    def response(self, number: int) -> CircuitResponse:
        """Junctions that respond alike share one."""
        harness, junction = self._harness, self._harness.junctions[number]
        if junction.cache_key not in self._responses:
            branches = self.branches(junction)
            admittances, cases = (
                [self.waves[cable].admittance for cable in junction.cables],
                len(harness.cases) + self._spare_cases,
            )
            self._responses[junction.cache_key] = respond(junction.layout, admittances, branches, self._like, cases)
        return self._responses[junction.cache_key]

    def branches(self, junction: Junction) -> list[Branch]:
        elements = zip(junction.circuit.elements, junction.ports, strict=True)
        return [self._branch(junction.name, *each) for each in elements]

    def _branch(self, junction: str, element: Element, ports: Ports) -> Branch:
        if isinstance(element.model, Part):
            branch = part_branch(element.model, ports, self.s, self._harness.domain)
            if (case := self._harness.protector_cases.get((junction, element.name))) is None:
                return branch
            drive = -np.eye(len(self._harness.cases) + self._spare_cases, dtype=complex)[case]
            return replace(branch, drive=np.broadcast_to(drive, (len(self.s), 1, len(drive))))
        if isinstance(element.model, Terminals):
            return self._antenna(element.model, ports)
        assert isinstance(element.model, Generator)
        active = np.pad([element.model in case for case in self._harness.cases], (0, self._spare_cases))
        return generator_branch(element.model, ports, self.s, self._harness.domain, active)

    def _antenna(self, terminals: Terminals, ports: Ports) -> Branch:
        harness = self._harness
        volts = np.pad(terminals.open_circuit(self.s, harness.domain, harness.cases), ((0, 0), (0, self._spare_cases)))
        if harness.is_receiver:  # the first cases are 1 V in each antenna
            volts[:, list(harness.pins.antennas.values()).index(terminals)] = 1
        impedance = terminals.impedance(self.s, harness.domain)[:, None, None]
        return Branch(ports, np.ones(impedance.shape, complex), impedance, volts[:, None])

    def leaving(self, arriving: Complex, name: str, side: int) -> Complex:
        """The waves that enter a tube at one end, by frequency, wire and case."""
        harness, tube = self._harness, self._harness.system.tubes[name]
        if (block := harness.risers.get((name, side))) is not None:
            return np.split(applied(self.blocks[block], arriving[:, harness.block_rows[block]]), 2, axis=1)[1]
        number = harness.junction_numbers[tube.end if side else tube.start]
        of_junction, of_tube = harness.junction_rows[number], harness.rows_at(name, side)
        rows = slice(of_tube.start - of_junction.start, of_tube.stop - of_junction.start)
        return applied(self.response(number).leaving[:, rows], arriving[:, of_junction])

    @property
    def matrices(self) -> list[Complex]:
        harness = self._harness
        nothing = np.empty((len(self.s), 0, len(harness.cases) + self._spare_cases), complex)
        junctions = range(len(harness.junctions))
        return [*(nothing if n in harness.taps else self.response(n).leaving for n in junctions), *self.blocks]


def coefficients_of(
    harness: Harness, s: Complex, highest: float, spare_cases: int = 0, threads: int = 1
) -> Coefficients:
    """`highest` is the top frequency of the sweep that `s` is part of. `spare_cases` follow, with every drive off."""
    lines = harness.lines
    # A lossless line has one set of modes for all frequencies.
    counts = {name: min(threads, len(s)) if line.per_metre else 1 for name, line in lines.items()}
    pieces = [(name, part) for name, count in counts.items() for part in np.array_split(s, count)]

    def waves_of(piece: tuple[str, Complex]) -> LineWaves:
        name, part = piece
        return (lines[name].antenna_waves if name in harness.high else lines[name].waves)(part, harness.domain)

    solved = iter(in_parallel(waves_of, pieces, threads))
    waves = {name: LineWaves.joined(list(islice(solved, count))) for name, count in counts.items()}
    return Coefficients(
        harness, s, waves, blocks_at(harness, s, waves, highest, len(harness.cases) + spare_cases), spare_cases
    )
