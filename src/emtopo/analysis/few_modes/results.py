"""This module puts the fields of placed boxes in place of the estimates, and gives the results at their probes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emtopo.analysis.cavities.balance import Balance, shielding
from emtopo.analysis.cavities.levels import Levels
from emtopo.analysis.cavities.ranges import TOLERATED
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.few_modes.clusters import Cluster
from emtopo.analysis.few_modes.levels import ENVELOPE, unplaced_levels
from emtopo.analysis.few_modes.placed import Modal, solve_placed
from emtopo.analysis.findings import Findings, Whole
from emtopo.analysis.validity import Cause, Marks, basis, marks_where, merged, moved, of_rows
from emtopo.arrays import Index, Mask, Real
from emtopo.model.placing import placed_boxes
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics.boxes.short_range import gap_between
from emtopo.physics.constants import ETA_0

_OF_THE_ESTIMATE = ("near_field", "few_modes", "mostly_open")  # these say nothing of a solution by modes
_FLOOR = 1e-7  # of a box's mean square, below which a probe's reading is lost in the truncation of the sums


@dataclass(frozen=True)
class Probed:
    """The levels of the volumes, and those of the probes in boxes as if each were a volume."""

    volumes: Levels
    probes: Levels | None


def levels_of(balance: Balance) -> Probed:
    estimate = unplaced_levels(balance)
    if not (modal := solve_placed(balance, estimate.fields)):
        return Probed(estimate, None)
    count, joined = len(modal.weights), _joined(balance, estimate, modal)
    return Probed(_rows(joined, np.arange(count)), _rows(joined, np.arange(count, len(modal.homes))))


def _rows(levels: Levels, rows: Index) -> Levels:
    fields, highest, lowest = (each[..., rows, :] for each in (levels.fields, levels.highest, levels.lowest))
    return Levels(
        fields,
        highest,
        lowest,
        lambda share: levels.spread(share)[:, rows],
        lambda: levels.envelope()[:, rows],
        levels.modal[rows],
        levels.is_balanced[rows],
        *(of_rows(marks, rows) for marks in (levels.marks, levels.spread_marks, levels.bases)),
    )


def _ratio(top: Real, bottom: Real) -> Real:
    return np.divide(top, bottom, out=np.ones(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom > 0)


def _joined(balance: Balance, estimate: Levels, modal: Modal) -> Levels:
    """What sources and wiring put straight into a box has no place, and so stays an estimate."""
    rows, homes, weights = balance.network.topology.rows, modal.homes, modal.weights[modal.homes]
    inner = _put_in(balance, estimate)[:, homes] * weights
    solved = sum(modal.fields.values(), np.zeros((2, *inner.shape)))
    kept = 1 - weights + _ratio(inner, estimate.fields[..., homes, :]) * (inner > 0)
    fields = solved + kept * estimate.fields[..., homes, :]

    def joined(level: Real, is_magnetic: bool = False) -> Real:
        """For a level of the estimate, which a box takes on from the volumes that feed it."""
        kind = int(is_magnetic)
        raised = _ratio(level, estimate.fields[kind])
        parts = (
            part[kind] * (1 if origin == EXTERIOR else raised[:, [rows[origin]]])
            for origin, part in modal.fields.items()
        )
        return sum(parts, kept[kind] * level[:, homes])

    def followed(marks: Marks, is_own: bool = False) -> Marks:
        """Those of the estimate, wherever it or a marked neighbour is a good share of a field."""
        is_felt, moved_marks = kept[0] * estimate.fields[0][:, homes] > (1 - 1 / TOLERATED) * fields[0], {}
        for cause, where in marks.items():
            where = np.broadcast_to(where, balance.density.shape)
            is_estimate = not is_own or cause.code in _OF_THE_ESTIMATE or _is_of_method(balance, cause)
            moved_marks[cause] = where[:, homes] & ((is_felt | (weights == 0)) if is_estimate else True)
            for origin in modal.fields.keys() - {EXTERIOR}:
                moved_marks[cause] |= where[:, [rows[origin]]] & (
                    modal.fields[origin] > (1 - 1 / TOLERATED) * fields
                ).any(axis=0)
        return moved(moved_marks, np.asarray)

    highest = np.array([joined(estimate.highest[0]), joined(estimate.highest[1], True)])
    lowest, bases = joined(estimate.lowest), followed({c: w for c, w in estimate.bases.items() if c != ENVELOPE})
    return replace(
        estimate,
        fields=fields,
        highest=highest,
        lowest=lowest,
        spread=lambda share: joined(estimate.spread(share)),
        envelope=lambda: joined(estimate.envelope()),
        modal=weights,
        is_balanced=estimate.is_balanced[homes] & (weights == 0),
        marks=merged(followed(estimate.marks, True), _probe_marks(balance, modal, fields)),
        spread_marks=followed(estimate.spread_marks),
        bases=bases
        | marks_where(
            ENVELOPE, ((highest[0] > 1.01 * fields[0]) | (lowest < 0.99 * fields[0])) & (ENVELOPE in estimate.bases)
        ),
    )


def _is_of_method(balance: Balance, cause: Cause) -> bool:
    """A doubt about how a thin hole's cross-section was found, which a solution by modes does not use."""
    apertures = balance.network.system.apertures
    named = [apertures[str(name)] for name in cause.location[1:2]] if cause.code == "aperture_range" else []
    return any(each.at and not each.depth for each in named)


def _put_in(balance: Balance, estimate: Levels) -> Real:
    """By scenario, volume and frequency, the power balance of what enters placed boxes by no hole."""
    network, topology = balance.network, balance.network.topology
    is_placed = np.isin(list(network.system.volumes), list(placed_boxes(network.system)))[:, None]
    cables, densities = np.zeros(network.transmitted.shape), np.zeros(balance.density.shape)
    cables[topology.cable_rows] = network.transmitted[topology.cable_rows]
    for case, feed in enumerate(balance.feeds):
        by_wiring = topology.from_outer @ (feed.inflow * (topology.outer >= topology.cable_rows.start)[:, None])
        fed = is_placed * (
            feed.injected + by_wiring + topology.passed_on(cables, balance.density[case], balance.density[case])
        )
        if fed.any():
            share = np.minimum(_ratio(feed.network.respond(fed[None])[0], balance.density[case]), 1)
            densities[case] = share * estimate.fields[0, case]
    return densities


def _probe_marks(balance: Balance, modal: Modal, fields: Real) -> Marks:
    system, count, marks = balance.network.system, len(modal.weights), Marks()
    probes = {name: probe for name, probe in system.probes.items() if probe.inside != EXTERIOR}
    for row, (name, probe) in enumerate(probes.items(), start=count):
        is_solved = (np.arange(len(modal.homes)) == row)[:, None] & (modal.weights[modal.homes[row]] > 0)
        holes = Cluster(system, [probe.inside]).holes.values() if is_solved.any() else ()
        if any(gap_between(np.array([probe.at]), hole.fine.points) < hole.cell for hole in holes):
            text = "this is nearer to a hole than the cells that the hole is solved in."
            marks[Cause("near_hole", ("probes", name), text)] = is_solved[None]
        is_lost = (fields[..., [row], :] < _FLOOR * fields[..., [modal.homes[row]], :]).any(axis=0)
        text = "the field here is over 70 dB below its box's mean {span}, which the sums of modes do not resolve."
        marks |= marks_where(Cause("deep_null", ("probes", name), text), is_solved & is_lost)
    return marks


def probe_findings(balance: Balance, probed: Probed, outside: Findings) -> Findings:
    """The results at probes in boxes. Those that they share with probes outside are taken out of `outside`."""
    system, levels = balance.network.system, probed.probes
    if not levels or not (names := [name for name in system.probes if name not in system.outer_probes]):
        return Findings()
    rows = [OUTSIDE if row is None else row for row in balance.references]
    everywhere = np.concatenate([probed.volumes.fields[0], balance.everywhere[:, OUTSIDE:]], axis=1)
    reference = np.where([[row is not None] for row in balance.references], everywhere[np.arange(len(rows)), rows], 0)[
        :, None
    ]
    judged = {"probe_field": (ETA_0, 0), "probe_magnetic_field": (1 / ETA_0, 1)}
    findings = Findings(labels={"probe": list(system.probes), "inner_probe": names})
    order = [[*system.outer_probes, *names].index(name) for name in system.probes]

    def among_all(outer: Real | Mask | None, inner: Real | Mask | None, blank: float | bool = np.nan) -> NDArray[Any]:
        shapes = (
            (len(rows), count, len(balance.network.frequency)) for count in (len(system.outer_probes), len(names))
        )
        both = (
            np.broadcast_to(blank if each is None else each, shape)
            for each, shape in zip((outer, inner), shapes, strict=True)
        )
        return np.concatenate(list(both), axis=1)[:, order]

    own = {name: np.sqrt(factor * levels.fields[kind]) for name, (factor, kind) in judged.items()}
    own["wave_impedance"] = _ratio(own["probe_field"], own["probe_magnetic_field"])
    outer = {
        name: outside.values.pop(name)
        for name in (*own, "common_mode_field", "differential_mode_field")
        if name in outside.values
    }
    findings.values = {name: among_all(outer.get(name), own.get(name)) for name in own | outer}
    for name in outside.with_radiation.keys() & outer.keys():
        findings.with_radiation[name] = among_all(outside.with_radiation.pop(name), own.get(name))
    outside.labels.pop("probe", None)
    for cause, limit in outside.limits.items():
        for mask in [mask for mask in limit.touches if mask.endswith("probe_valid")]:
            findings.mark(mask, {cause: among_all(limit.touches.pop(mask), None, False)})
    for prefix, marks in ((str, levels.marks), (basis, levels.bases)):
        findings.mark(prefix("probe_valid"), moved(marks, partial(among_all, None, blank=False)))
        findings.mark(prefix("probe_se_valid"), marks)
    for (name, (factor, kind)), se in zip(judged.items(), ("probe_se", "probe_se_magnetic"), strict=True):
        high, low = levels.highest[kind], levels.fields[kind] * _ratio(levels.lowest, levels.fields[0])
        bounds = (Whole(among_all(outer.get(name), np.sqrt(factor * each))) for each in (high, low))
        findings.wholes[name] = partial(replace, next(bounds), least=next(bounds))
        if any(row is not None for row in balance.references):
            findings.values[se] = shielding(reference, levels.fields[kind])
            findings.wholes[se] = partial(Whole, shielding(reference, low), least=Whole(shielding(reference, high)))
    return findings
