"""This module turns a solved harness into results."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from emtopo.analysis.excitations import Generator, Injection, is_on
from emtopo.analysis.findings import Findings
from emtopo.analysis.paths import Gaps
from emtopo.analysis.validity import Marks, merged, moved, of_rows
from emtopo.analysis.wiring.along import clamp_reading, radiation_reading
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.ports import solve_ports
from emtopo.analysis.wiring.probes import allowed_currents, probe_reading, solve_probes
from emtopo.analysis.wiring.radiation_loss import lossless_runs, mark_moved, where_felt
from emtopo.analysis.wiring.ranges import driven_marks, line_cause, passive_marks
from emtopo.analysis.wiring.solution import Solution, solve_harness
from emtopo.analysis.wiring.worst_waves import add_worst_waves
from emtopo.arrays import Real
from emtopo.model.lookup import wires_of
from emtopo.model.values.curves import value_at
from emtopo.solvers.formulas import Formulas
from emtopo.variables import VARIABLES

_OF_PORTS = {name for name, variable in VARIABLES.items() if variable.columns in ("port", "port_pair", "passage")}
_OF_PROBES = {name for name, variable in VARIABLES.items() if variable.columns == "probe"} | {"allowed_current"}


def solve_wiring(harness: Harness, gaps: Gaps, frequency: Real, wanted: Collection[str]) -> tuple[Solution, Findings]:
    """The ports and the probes cost solutions of their own, and are left out unless a result of theirs is `wanted`."""
    solution, findings = _solved(harness, gaps, frequency, wanted)
    lossy = lossless_runs(harness)
    if len(picked := where_felt(harness, lossy, frequency, solution.gain)):
        damped = Harness(harness.cabling, harness.junctions, harness.cases, lossy=lossy)
        mark_moved(findings, _solved(damped, gaps, frequency[picked], wanted)[1], picked)
    if not {"inductance", "capacitance"}.isdisjoint(wanted):
        findings.include(_per_metre(harness))
    return solution, findings


def _solved(harness: Harness, gaps: Gaps, frequency: Real, wanted: Collection[str]) -> tuple[Solution, Findings]:
    has_probes = bool(harness.system.outer_probes) and not _OF_PROBES.isdisjoint(wanted)
    readings = [radiation_reading(harness), clamp_reading(harness)]
    solution = solve_harness(
        harness, frequency, readings + ([probe_reading(harness, frequency.max())] if has_probes else [])
    )
    worst = add_worst_waves(harness, frequency, solution)
    marks, findings = merged(wiring_marks(harness, gaps, solution, frequency), worst.marks), Findings()
    findings.include(_pins(harness, solution, marks))
    findings.include(_crosstalk(harness, solution, frequency))
    findings.include(_clamps(harness, solution, marks))
    if has_probes:
        findings.include(
            solve_probes(harness.system, harness.cases, gaps, frequency, harness, solution.readings[2], marks)
        )
        findings.include(allowed_currents(harness.system, frequency, findings))
    if harness.system.ports and not _OF_PORTS.isdisjoint(wanted):
        findings.include(solve_ports(harness, gaps, solution, frequency, marks))
    findings.include(_antennas(harness, solution, frequency, marks))
    worst.complete(findings)
    return solution, findings


def wiring_marks(harness: Harness, gaps: Gaps, solution: Solution, frequency: Real) -> Marks:
    """By case, group and frequency. One tube outside its range marks all that is wired to it."""
    left_out = gaps.at(list(harness.cabling.group_numbers))
    # A harness that only a diffuse field reaches has no coherent signal, whatever its size.
    is_quiet = np.zeros((len(harness.cases), len(harness.cabling.group_numbers), 1), bool)
    is_quiet[:, harness.cabling.rows_of(harness.system.tubes[name].start for name in harness.radiating)] = True
    is_quiet[:, harness.cabling.rows_of(str(each.antenna.at) for each in harness.pins.antennas.values())] = True
    for case, drives in enumerate(harness.cases):
        is_quiet[case, harness.cabling.rows_of(at for d in drives if is_on(d) for at in harness.driven_by(d))] = False
    marks = merged(passive_marks(harness, frequency), driven_marks(harness, solution, frequency))
    return merged(moved(marks, lambda where: where & ~is_quiet) if is_quiet.any() else marks, left_out)


def _pins(harness: Harness, solution: Solution, marks: Marks) -> Findings:
    pins = harness.pins
    findings = Findings(labels={columns: pins.labels[columns] for columns in ("node", "part", "source")})
    findings.add_phasors(
        voltage=solution.voltages,
        current=solution.currents[:, pins.is_part],
        source_current=-solution.currents[:, ~pins.is_part],
    )
    for mask, columns in (("voltage_valid", "node"), ("current_valid", "part"), ("source_current_valid", "source")):
        findings.mark(mask, of_rows(marks, harness.cabling.rows_of(pins.homes[columns])))
    return findings


def open_circuit_voltages(harness: Harness, frequency: Real) -> Real:
    """By case and frequency, that of its lone generator; zero for a case that has none."""
    drives = np.zeros((len(harness.cases), len(frequency)))
    for case, acting in enumerate(harness.cases):
        if len(acting) == 1 and isinstance(generator := acting[0], Generator):
            impedance = value_at(generator.impedance or 0, frequency) if generator.is_norton else 1
            drives[case] = np.abs(value_at(generator.amplitude, frequency) * impedance)
        elif len(acting) == 1 and isinstance(acting[0], Injection):
            drives[case] = np.abs(value_at(acting[0].amplitude, frequency))
    return drives


def _crosstalk(harness: Harness, solution: Solution, frequency: Real) -> Findings:
    drives = open_circuit_voltages(harness, frequency)
    if not drives.any():
        return Findings()
    ratios = np.broadcast_to(np.where(drives, drives, np.nan)[:, None], solution.voltages.shape)
    return Findings(
        {
            "crosstalk": Formulas().one(
                lambda voltage, drive: VARIABLES["voltage"].in_decibels(np.abs(voltage) / drive),
                solution.voltages,
                ratios,
            )
        }
    )


def _antennas(harness: Harness, solution: Solution, frequency: Real, marks: Marks) -> Findings:
    antennas = harness.pins.antennas
    labels = {"wired_antenna": [each.name for each in antennas.values()]}
    findings = Findings({"antenna_power": antenna_powers(harness, solution, frequency)}, labels)
    homes = harness.cabling.rows_of(str(each.antenna.at) for each in antennas.values())
    findings.mark("antenna_power_valid", of_rows(marks, homes))
    return findings


def antenna_powers(harness: Harness, solution: Solution, frequency: Real) -> Real:
    """What each radiates, by case, antenna and frequency."""
    resistances = [each.radiation_resistance(2j * np.pi * frequency) for each in harness.pins.antennas.values()]
    return np.abs(solution.currents[:, list(harness.pins.antennas)]) ** 2 * np.reshape(
        resistances, (-1, len(frequency))
    )


def _clamps(harness: Harness, solution: Solution, marks: Marks) -> Findings:
    currents, findings = solution.readings[1], Findings(labels={"clamp": list(harness.system.clamps)})
    findings.mark("clamp_valid", of_rows(marks, harness.cabling.rows_of(harness.pins.homes["clamp"])))
    findings.add_phasors(clamp_current=currents[:, ::2])
    if not np.isnan(currents[:, 1::2]).all():
        findings.add_phasors(differential_current=currents[:, 1::2])
    return findings


def _per_metre(harness: Harness) -> Findings:
    tubes = harness.system.tubes
    if not tubes:
        return Findings()
    lines = [harness.lines[tube.cable] for tube in tubes.values()]
    wires = {name: wires_of(harness.system, tube) for name, tube in tubes.items()}
    values = {
        "inductance": np.concatenate([line.inductance.ravel() for line in lines]),
        "capacitance": np.concatenate([line.capacitance.ravel() for line in lines]),
    }
    pairs = [f"{name}.{a}.{b}" for name, names in wires.items() for a in names for b in names]
    findings = Findings(values, {"wire_pair": pairs})
    for cable in (cable for cable, line in harness.lines.items() if not line.converged):
        where = np.repeat([tube.cable == cable for tube in tubes.values()], [line.inductance.size for line in lines])
        findings.mark("section_valid", {line_cause(harness, cable): where})
    return findings
