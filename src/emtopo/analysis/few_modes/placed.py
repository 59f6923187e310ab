"""This module solves placed boxes by their modes, and passes over from that to the power balance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emtopo.analysis.apertures.dipoles import ON_WALL
from emtopo.analysis.apertures.lighting import local_ratio, rays_to
from emtopo.analysis.apertures.worst_wave import wave_vectors
from emtopo.analysis.cavities.balance import Balance
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.excitations import Beacon, DiffuseField, Dipole, PlaneWave
from emtopo.analysis.few_modes.channels import Lighting, greatest
from emtopo.analysis.few_modes.clusters import BY_BALANCE, BY_MODES, Cluster, clusters_of, highest_of
from emtopo.arrays import Complex, Index, Real
from emtopo.model.placing import placed_boxes
from emtopo.model.values.curves import value_at
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics.boxes.modes import first_resonance, wall_damping
from emtopo.physics.constants import ETA_0
from emtopo.solvers.chunks import blas_alone, in_chunks, thread_count

_LEAST_DAMPING = 1e-9  # 1/Q, which keeps an exact resonance finite
_CHUNK = 64  # frequencies


@dataclass(frozen=True)
class Modal:
    """`weights` is by volume and frequency. The targets are the volumes and then the probes, and are weighted.

    `fields` holds, for each volume that feeds the boxes, E²/η₀ and η₀H² by scenario, target and frequency. `homes` is
    each target's volume.
    """

    weights: Real
    homes: Index
    fields: dict[str, Real]


@dataclass(frozen=True)
class _Drive:
    """Incoherent columns; or those among which `candidates` picks the worst wave."""

    case: int
    origin: str
    columns: Complex
    candidates: Complex | None = None


def solve_placed(balance: Balance, beside: Real) -> Modal | None:
    """`beside` has the volumes' fields as if none were placed, which drive a box from those that have many modes."""
    network, system = balance.network, balance.network.system
    if not (placed := placed_boxes(system)):
        return None
    rows, weights = network.topology.rows, np.zeros(network.total.shape)
    for name in placed:
        share = np.log(BY_BALANCE / np.maximum(balance.ranges.modes[rows[name]], BY_MODES)) / np.log(
            BY_BALANCE / BY_MODES
        )
        weights[rows[name]] = np.sin(np.pi / 2 * np.maximum(share, 0)) ** 2
    probes = [probe.inside for probe in system.probes.values() if probe.inside != EXTERIOR]
    modal = Modal(weights, np.array([rows[name] for name in (*system.volumes, *probes)]), {})
    for names, shares in _stages(network, list(placed), weights).items():
        _Solver(balance, beside, Cluster(system, names), modal).run(shares)
    return modal


def _stages(network: CavityNetwork, names: list[str], weights: Real) -> dict[tuple[str, ...], Real]:
    """Each cluster with its share of every frequency. As a large box passes over, those beside it go on alone."""
    stages: dict[tuple[str, ...], Real] = {}
    for whole in clusters_of(network.system, names):
        levels = weights[[network.topology.rows[name] for name in whole]]
        for column in np.flatnonzero(levels.any(axis=0)):
            steps = np.unique(np.r_[0, levels[:, column]])
            for step, share in zip(steps[1:], np.diff(steps), strict=True):
                held = [name for name, level in zip(whole, levels[:, column], strict=True) if level >= step]
                for cluster in [held] if len(held) == len(whole) else clusters_of(network.system, held):
                    stages.setdefault(tuple(cluster), np.zeros(weights.shape[1]))[column] += share
    return stages


def damping_of(network: CavityNetwork, name: str) -> Real:
    """1/Q without the holes, whose radiation is solved for. Below the first mode a loss must screen nothing."""
    system, topology, k = network.system, network.topology, network.media.wavenumber
    volume, row = system.volumes[name], topology.rows[name]
    assert volume.box
    ratio = np.minimum(k / first_resonance(volume.box), 1)
    antennas = (topology.holders == row)[: len(system.matched_antennas)] @ network.received[
        : len(system.matched_antennas)
    ]
    cables = (topology.from_links[:, topology.cable_rows] @ network.transmitted[topology.cable_rows])[row]
    lost = (
        network.absorbed[row] + cables - antennas * (1 - ratio**2) - network.wall_loss[row] * bool(volume.wall_shares)
    )
    damping = np.maximum(lost, 0) * ratio / (k * volume.capacity)
    if volume.wall_shares:
        # A metal's diffuse absorption per unit area is 2k·μᵣδ/3.
        absorption = sum(share * network.media.wall_absorption(wall) for wall, share in volume.wall_shares)
        solid, low = max(1 - network.open_area[name] / volume.surface, 0), k <= 1.01 * highest_of(volume)
        damping[low] += (solid * 1.5 * absorption * ratio / k)[low] * wall_damping(
            k[low], volume.box, highest_of(volume)
        )
    return np.clip(damping, _LEAST_DAMPING, 1)


class _Solver:
    """Adds one cluster's fields to a `Modal`."""

    def __init__(self, balance: Balance, beside: Real, cluster: Cluster, modal: Modal) -> None:
        self._balance, self._beside, self._cluster, self._modal = balance, beside, cluster, modal
        network = balance.network
        self._damping = {side.volume: damping_of(network, side.volume) for side, _ in cluster.boxes}
        self._amplitudes = {
            drive: self._at_holes(drive)
            for scenario in balance.scenarios
            for drive in scenario.drives
            if isinstance(drive, DiffuseField | PlaneWave)
        }
        self._origins = list(dict.fromkeys(side.volume for side, _ in cluster.planes))
        for origin in self._origins:
            modal.fields.setdefault(
                origin, np.zeros((2, len(balance.scenarios), len(modal.homes), len(network.frequency)))
            )

    def _outer_holes(self) -> Iterator[tuple[str, Index]]:
        """Each with its unknowns."""
        for side in (side for side, _ in self._cluster.planes if side.volume == EXTERIOR):
            rows, owners = np.arange(len(self._cluster.is_loop))[side.rows], np.array(side.owners, object)
            yield from ((name, rows[owners == name]) for name in dict.fromkeys(side.owners))

    def _at_holes(self, drive: DiffuseField | PlaneWave) -> Real:
        """The root of its power density, by unknown and frequency."""
        frequency = self._balance.network.frequency
        roots = np.tile(value_at(drive.field, frequency) / ETA_0**0.5, (len(self._cluster.is_loop), 1))
        for name, rows in self._outer_holes():
            roots[rows] *= np.sqrt(local_ratio(drive, name, frequency))
        return roots

    def _rays(self, lighting: Lighting, case: int, column: int) -> Iterator[_Drive]:
        """Each hole has its own waves from a source nearby. Their phases are not followed, so the sum is a bound."""
        network, holes = self._balance.network, list(self._outer_holes())
        for source in (each for each in self._balance.scenarios[case].drives if isinstance(each, Dipole | Beacon)):
            for name, rows in holes:
                normal = network.faces[list(network.system.apertures).index(name)].normal
                point = np.array(network.system.apertures[name].at)
                for density, wave in rays_to(source, point, normal, network.frequency[[column]]):
                    roots = np.zeros((len(self._cluster.is_loop), 1))
                    roots[rows] = np.sqrt(len(holes) * density[0])
                    if wave.direction and wave.polarisation:
                        travel, electric = wave_vectors(wave.direction, wave.polarisation)
                        yield _Drive(case, EXTERIOR, roots * lighting.drives(travel[None], electric[None]))
                    else:
                        yield _Drive(
                            case, EXTERIOR, roots * lighting.channels(EXTERIOR).columns, lighting.candidates(wave)
                        )

    def run(self, shares: Real) -> None:
        columns = np.flatnonzero(shares)
        # The first frequency fills the boxes' tables. Threads would each solve the samples of a free-standing box.
        self._chunk(columns[:1], shares)
        threads = 1 if self._cluster.alone else thread_count()
        with blas_alone(threads):
            if len(rest := columns[1:]):
                in_chunks(lambda part: self._chunk(rest[part], shares), len(rest), _CHUNK, threads)

    def _chunk(self, columns: Index, shares: Real) -> None:
        cluster, solved = self._cluster, []
        for column in columns:
            k = float(self._balance.network.media.wavenumber[column])
            lighting = Lighting(cluster, k)
            if drives := list(self._drives(lighting, column)):
                squares = {name: k**2 * (1 - 1j * damping[column]) for name, damping in self._damping.items()}
                scale = np.where(cluster.is_loop, 1 / k, 1)[:, None]
                matrix = scale * cluster.matrix(k, squares, lighting.outside) * scale.T
                currents = (
                    -1j * k * scale * np.linalg.solve(matrix, scale * np.hstack([each.columns for each in drives]))
                )
                widths = np.cumsum([each.columns.shape[1] for each in drives])[:-1]
                solved += [
                    (column, k, squares, *each) for each in zip(drives, np.split(currents, widths, axis=1), strict=True)
                ]
        for side, box in cluster.boxes:
            targets = self._modal.homes == self._balance.network.topology.rows[side.volume]
            blocks = [
                (k, squares[side.volume], cluster.couplings(side, k)[:, None] * v[side.rows])
                for _, k, squares, _, v in solved
            ]
            for (column, _, _, drive, _), correlations in zip(solved, box.correlations(blocks), strict=True):
                if drive.candidates is None:
                    squared = np.trace(correlations, axis1=2, axis2=3).real
                else:
                    squared = greatest(correlations, drive.candidates)
                self._modal.fields[drive.origin][:, drive.case, :, column][:, targets] += shares[column] * squared.T

    def _drives(self, lighting: Lighting, column: int) -> Iterator[_Drive]:
        balance, cluster = self._balance, self._cluster
        for case, scenario in enumerate(balance.scenarios):
            for origin in (origin for origin in self._origins if origin != EXTERIOR):
                electric, magnetic = self._beside[:, case, balance.network.topology.rows[origin], column]
                if magnetic or electric:
                    strengths = np.sqrt(np.where(cluster.is_loop, electric, magnetic))[:, None]
                    yield _Drive(case, origin, strengths * lighting.channels(origin).columns)
            if EXTERIOR not in self._origins:
                continue
            yield from self._rays(lighting, case, column)
            fields = {d: self._amplitudes[d][:, [column]] for d in scenario.drives if d in self._amplitudes}
            diffuse = sum(field[:, 0] ** 2 for drive, field in fields.items() if isinstance(drive, DiffuseField))
            if np.any(squares := diffuse + self._from_body(case, column)):
                yield _Drive(case, EXTERIOR, np.sqrt(squares)[:, None] * lighting.channels(EXTERIOR).columns)
            given = []
            for wave, field in (
                (drive, field) for drive, field in fields.items() if isinstance(drive, PlaneWave) and field.any()
            ):
                if wave.direction and wave.polarisation:
                    travel, electric = wave_vectors(wave.direction, wave.polarisation)
                    given.append(field * lighting.drives(travel[None], electric[None]))
                else:
                    yield _Drive(case, EXTERIOR, field * lighting.channels(EXTERIOR).columns, lighting.candidates(wave))
            if given:
                yield _Drive(case, EXTERIOR, np.sum(given, axis=0))

    def _from_body(self, case: int, column: int) -> Real:
        """By unknown, the diffuse field that is as strong on the wall as what the platform's resonance adds there."""
        network, cluster, skin = self._balance.network, self._cluster, self._balance.feeds[case].skin
        squares = np.zeros(len(cluster.is_loop))
        for side in (side for side, _ in cluster.planes if side.volume == EXTERIOR and skin is not None):
            assert skin is not None
            positions = np.searchsorted(
                network.topology.outer, list(map(list(network.system.apertures).index, side.owners))
            )
            squares[side.rows] = skin[1 - cluster.is_loop[side.rows], positions, column] / ON_WALL
        return squares
