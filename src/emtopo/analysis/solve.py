"""This module prepares a model once, and then solves it at any frequencies or in time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emtopo.analysis.cables.cabling import cabling_of
from emtopo.analysis.cavities.balance import Balance, solve_balance
from emtopo.analysis.cavities.cross_sections import network_of
from emtopo.analysis.cavities.links.emissions import add_leaks
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.results import cavity_findings
from emtopo.analysis.cavities.shells import solve_shells
from emtopo.analysis.cavities.wiring_terms import WiringTerms
from emtopo.analysis.coupling.diffuse import receiving, solve_diffuse
from emtopo.analysis.coupling.exchange import lies_in_diffuse_field, wiring_terms
from emtopo.analysis.coupling.looms import Loom
from emtopo.analysis.coupling.pickup import solve_pickup
from emtopo.analysis.excitations import Averaging, Excitations, Scenario, Transmitter, excitations_of
from emtopo.analysis.few_modes.results import levels_of, probe_findings
from emtopo.analysis.findings import Findings
from emtopo.analysis.methods import methods_of
from emtopo.analysis.paths import Gaps, steady_gaps
from emtopo.analysis.platform import Platform, platform_of
from emtopo.analysis.room import check_room
from emtopo.analysis.transients.results import solve_transients
from emtopo.analysis.validity import ITSELF
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.junctions import junctions_of
from emtopo.analysis.wiring.probes import solve_probes
from emtopo.analysis.wiring.results import solve_wiring
from emtopo.analysis.wiring.risers import missing_risers
from emtopo.analysis.wiring.solution import Solution
from emtopo.arrays import Real
from emtopo.collector import collector_paused
from emtopo.lazy import cached_property
from emtopo.model.checks.consistency import result_count
from emtopo.model.checks.doubts import doubts
from emtopo.model.lookup import open_areas, origin_of
from emtopo.model.system import System
from emtopo.reading.errors import Problem, quoted
from emtopo.variables import VARIABLES

_BYTES_OF_A_RESULT = 16  # with what it is made from


@dataclass(frozen=True, eq=False)
class Prepared:
    """What does not depend on frequency. `receiver` is the harness as diffuse fields meet it, if any do.

    `gaps` are the paths that its scenarios leave out at every frequency.
    """

    system: System
    excitations: Excitations
    platform: Platform
    gaps: Gaps
    harness: Harness | None
    receiver: Harness | None

    @cached_property
    def open_area(self) -> dict[str, float]:
        return open_areas(self.system)

    def only(self, names: Collection[str]) -> Prepared:
        """With some of its scenarios, whose results are the same as among all; or with every drive off."""
        scenarios = tuple(scenario for scenario in self.excitations.scenarios if scenario.name in names)
        if len(scenarios) == len(self.excitations.scenarios):
            return self
        scenarios = scenarios or (Scenario("", (), None),)
        excitations = replace(self.excitations, scenarios=scenarios)
        harness = self.harness and Harness(self.harness.cabling, self.harness.junctions, excitations.cases)
        return replace(self, excitations=excitations, gaps=steady_gaps(self.platform, scenarios), harness=harness)


@collector_paused()
def prepare(system: System, draw: int = 0, averaging: Averaging | None = None) -> Prepared:
    """`draw` numbers the random layout of the wires whose places are not given."""
    excitations, harness, receiver = excitations_of(system, averaging), None, None
    if system.junctions:
        cabling = cabling_of(system, draw, excitations.injections)
        harness = Harness(cabling, junctions_of(system, excitations.generators), excitations.cases)
        receiver = receiving(harness) if lies_in_diffuse_field(system, excitations.cases) else None
    platform = platform_of(system, harness.groups if harness else {})
    return Prepared(system, excitations, platform, steady_gaps(platform, excitations.scenarios), harness, receiver)


@collector_paused()
def steady(prepared: Prepared, frequency: Real, wanted: Collection[str] = VARIABLES, count: int = 0) -> Findings:
    """The steady results at rising frequencies. Some that are not `wanted` are left out, to save their cost.

    `count` is how many frequencies the results will have, if these are only some further ones.
    """
    system, scenarios, harness, gaps = prepared.system, prepared.excitations.scenarios, prepared.harness, prepared.gaps
    looms, solution, balance, levels, wiring = _looms(prepared, frequency), None, None, None, Findings()
    if harness:
        solution, wiring = solve_wiring(harness, gaps, frequency, wanted)
    elif system.outer_probes:
        wiring = solve_probes(system, prepared.excitations.cases, gaps, frequency, None, None, {})
    parts, wiring.axes = [wiring], {"frequency": frequency}
    if system.volumes:
        balance = solve_balance(_network(prepared, frequency, looms, solution), scenarios, gaps)
        levels = (probed := levels_of(balance)).volumes
        of_volumes = cavity_findings(balance, levels, gaps, wanted, count or len(frequency))
        parts = [
            of_volumes,
            solve_shells(system, balance.network.media),
            wiring,
            probe_findings(balance, probed, wiring),
        ]
        if "probe_field" in (probes := parts[-1] if probed.probes and parts[-1].values else wiring).values:
            parts.append(add_leaks(balance, levels, gaps, probes))
    return _joined(
        prepared, [*parts, solve_pickup(harness, looms, balance, levels, gaps, wiring)] if harness and looms else parts
    )


@collector_paused()
def transients(prepared: Prepared, times: Real, carrier: float | None, wanted: Collection[str] = VARIABLES) -> Findings:
    """Every result in time. The volumes have results only as the envelopes of a `carrier` frequency."""
    balance = balance_at(prepared, np.array([carrier])) if carrier and prepared.system.volumes else None
    findings = solve_transients(
        prepared.platform, prepared.excitations.scenarios, prepared.harness, balance, times, wanted
    )
    findings.axes["time"] = times
    return _joined(prepared, [findings])


def solved_on(prepared: Prepared, axes: Mapping[str, Real], wanted: Collection[str] = VARIABLES) -> Findings:
    """The results along the axes `frequency` and `time`, after the doubts about the model itself."""
    check_room(
        _BYTES_OF_A_RESULT * result_count(prepared.system),
        "the results",
        "Solve fewer frequencies, times or scenarios.",
    )
    parts = [Findings(doubts=list(doubts(prepared.system, prepared.open_area)))]
    frequency = axes.get("frequency", np.empty(0))
    if len(frequency):
        parts += [
            Findings(doubts=missing_risers(prepared.harness, frequency[-1]) if prepared.harness else []),
            steady(prepared, frequency, wanted),
            Findings(methods=list(methods_of(prepared.system, prepared.receiver, frequency))),
        ]
    if "time" in axes:
        parts.append(transients(prepared, axes["time"], float(frequency[0]) if len(frequency) == 1 else None, wanted))
    return _joined(prepared, parts)


def network_at(prepared: Prepared, frequency: Real) -> CavityNetwork:
    """The volumes alone, with the wiring as their loss, leak and source."""
    return _network(prepared, frequency, _looms(prepared, frequency), None)


def balance_at(prepared: Prepared, frequency: Real) -> Balance:
    return solve_balance(network_at(prepared, frequency), prepared.excitations.scenarios, prepared.gaps)


def _looms(prepared: Prepared, frequency: Real) -> list[Loom]:
    return solve_diffuse(prepared.receiver, frequency) if prepared.receiver else []


def _network(prepared: Prepared, frequency: Real, looms: list[Loom], solution: Solution | None) -> CavityNetwork:
    harness = prepared.harness
    wiring = wiring_terms(harness, looms, frequency, solution) if harness and looms else WiringTerms.none(frequency)
    driven = {drive.antenna for drive in prepared.excitations.drives if isinstance(drive, Transmitter)}
    return network_of(prepared.system, prepared.open_area, driven, frequency, wiring)


def _joined(prepared: Prepared, parts: Sequence[Findings]) -> Findings:
    for names in (names for part in parts for names in part.labels.values() if len(set(names)) < len(names)):
        cause = f"two results would both be headed {quoted(Counter(names).most_common(1)[0][0])}"
        raise origin_of(prepared.system).error(
            [Problem((), f"{cause}; rename one of the things whose names it joins.")]
        )
    findings = Findings(labels={"scenario": [scenario.name for scenario in prepared.excitations.scenarios]})
    for part in parts:
        findings.include(part)
    # A limit touches nothing through the mask of a result that the model does not have.
    masks = {VARIABLES[name].mask for name in findings.values} | {ITSELF}
    for limit in findings.limits.values():
        limit.touches = {mask: where for mask, where in limit.touches.items() if mask.rpartition(" ")[2] in masks}
    findings.limits = {cause: limit for cause, limit in findings.limits.items() if limit.touches}
    return findings
