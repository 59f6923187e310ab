"""This module works out the cross-section of every aperture, antenna, absorber and wall, and makes them a network."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial
from itertools import chain, compress

import numpy as np
from scipy import sparse

from emtopo.analysis.apertures.leak_rows import LeakRows
from emtopo.analysis.cavities.absorbers import Absorption, absorption_of
from emtopo.analysis.cavities.network import CavityNetwork, efficiency_of
from emtopo.analysis.cavities.returns import own_losses
from emtopo.analysis.cavities.topology import OUTSIDE, Topology
from emtopo.analysis.cavities.wiring_terms import CABLE_DOUBT, WiringTerms
from emtopo.analysis.findings import EXTRAPOLATED
from emtopo.analysis.media import Media
from emtopo.analysis.validity import Marks, by_entry, merged, moved, of_rows, span, unmarked
from emtopo.arrays import Mask, Real, any_along, empty_table
from emtopo.model.cavities.contents import Antenna
from emtopo.model.cavities.volumes import Volume
from emtopo.model.lookup import covered_areas, origin_of
from emtopo.model.system import System
from emtopo.model.values.curves import value_at
from emtopo.model.values.materials import Material
from emtopo.physics.cavities import overmoded
from emtopo.physics.cavities.spheres import LARGEST_SIZE
from emtopo.physics.constants import LIGHT
from emtopo.reading.errors import Problem
from emtopo.reading.units import engineering


def network_of(
    system: System, open_area: Mapping[str, float], driven: Collection[str | None], frequency: Real, wiring: WiringTerms
) -> CavityNetwork:
    """`driven` names the antennas that transmit."""
    media, topology = Media(system, frequency), Topology(system, wiring)
    sections = empty_table((len(topology.sides) + len(topology.receivers), len(frequency)))
    transmitted, received = sections[: len(topology.sides)], sections[len(topology.sides) :]
    doubt = empty_table(transmitted.shape, np.float32)
    apertures, holes = LeakRows(system, media, topology.formulas, transmitted, doubt), len(system.apertures)
    starts = np.array([leak.sides[0] for leak in wiring.leaks], np.intp)
    for row, leak in enumerate(wiring.leaks, start=topology.cable_rows.start):
        transmitted[row] = leak.cross_section
    of_cables = of_rows(wiring.marks, starts)
    doubt[topology.cable_rows] = np.where(
        unmarked(of_cables.values(), doubt[topology.cable_rows].shape), 1, CABLE_DOUBT
    )
    of_holes = _by_cause("apertures", list(system.apertures), doubt[:holes] > 1, apertures.causes)
    of_receivers = _fill_receivers(system, media, topology, received)
    to_holders, to_homes = topology.summing(topology.holders), topology.summing(topology.homes)
    held, unsure = (
        to_holders @ received,
        {cause: to_holders @ (received * where) for cause, where in of_receivers.items()},
    )
    listed = list(system.apertures.values())
    for row, aperture, taken in ((row, listed[row], leak.absorbed) for row, leak in apertures.singly.items()):
        for side, absorbed in zip(topology.sides[row], taken, strict=True) if taken else ():
            if side != OUTSIDE:
                held[side] += aperture.count * absorbed
                for cause in (cause for cause, where in of_holes.items() if where[row].any()):
                    unsure.setdefault(cause, np.zeros(held.shape))[side] += (
                        aperture.count * absorbed * of_holes[cause][row]
                    )
    if wiring.names:
        held += to_homes @ wiring.absorbed
        unsure |= {cause: to_homes @ (wiring.absorbed * where) for cause, where in wiring.marks.items()}
    senders = np.flatnonzero([name in driven for name in topology.receivers])
    with_echoes = held + topology.summing(topology.holders[senders]) @ received[senders] if len(senders) else held
    wall_loss = _wall_losses(system, open_area, media, topology, transmitted, with_echoes)
    for cause, where in _extrapolated_walls(system, media).items():
        unsure[cause] = wall_loss * where
    opened, absorbed, total = topology.all_sums.of(np.positive, [transmitted]), held, empty_table(held.shape)
    topology.formulas.several(_added_up, held, wall_loss, opened, out=[absorbed, total])
    marks = merged(
        *(
            moved(each, partial(_placed, first, len(sections)))
            for first, each in ((0, of_holes), (holes, of_cables), (len(transmitted), of_receivers))
        )
    )
    return CavityNetwork(
        system,
        open_area,
        media,
        wiring,
        topology,
        apertures,
        sections,
        wall_loss,
        absorbed,
        opened,
        total,
        doubt,
        marks,
        unsure,
        senders,
    )


def _added_up(held: Real, wall_loss: Real, opened: Real) -> tuple[Real, Real]:
    return (absorbed := held + wall_loss), absorbed + opened


def _extrapolated_walls(system: System, media: Media) -> Marks:
    walls = [[wall for wall, _ in volume.wall_shares] for volume in system.volumes.values()]
    if not media.extrapolated(chain.from_iterable(walls)).any():
        return {}
    outside = np.array(list(map(media.extrapolated, walls)))
    return by_entry("extrapolated", "volumes", list(system.volumes), outside, EXTRAPOLATED)


def _placed(first: int, rows: int, where: Mask) -> Mask:
    return where if len(where) == rows else np.pad(where, ((first, rows - first - len(where)), (0, 0)))


def _by_cause(section: str, names: list[str], outside: Mask, texts: list[str]) -> Marks:
    """`texts` says, for each entry, why it is ever outside its method's range."""
    marks: Marks = {}
    for text in (given := dict.fromkeys(compress(texts, any_along(outside, 1)))):
        own = outside & np.array([each == text for each in texts])[:, None] if len(given) > 1 else outside
        code = "aperture_range" if section == "apertures" and text != EXTRAPOLATED else "extrapolated"
        marks |= by_entry(code, section, names, own, text)
    return marks


def _fill_receivers(system: System, media: Media, topology: Topology, received: Real) -> Marks:
    """Says where each is outside its method's range, and why."""
    unsure, causes, frequency = np.zeros(received.shape, bool), [], media.frequency
    for row, (name, receiver) in enumerate(topology.receivers.items()):
        if isinstance(receiver, Antenna):
            one = Absorption(overmoded.antenna_cross_section(frequency, efficiency_of(receiver, frequency)))
        else:
            if receiver.sphere and (size := receiver.sphere.radius * media.wavenumber[-1]) > LARGEST_SIZE:
                cause = (
                    f'k·radius reaches {size:.3g}, and the series stops at {LARGEST_SIZE:g}; give it as a "surface".'
                )
                raise origin_of(system).error([Problem(("absorbers", name, "sphere", "radius"), cause)])
            one = absorption_of(receiver, media)
        received[row], unsure[row] = receiver.count * one.cross_section, receiver.count and one.unsure
        causes.append(one.cause)
    return _by_cause("absorbers", list(topology.receivers), unsure, causes)


def _wall_losses(
    system: System, open_area: Mapping[str, float], media: Media, topology: Topology, links: Real, held: Real
) -> Real:
    """`held` is what each volume's contents take. A `loaded_q` holds that, and all that its links lose for good."""
    losses = _of_walls(system, open_area, media, topology)
    names, volumes = list(system.volumes), list(system.volumes.values())
    for row, volume in enumerate(volumes):
        if volume.walls is None:
            losses[row] = _stated_loss(volume, media)
    if len(rows := np.flatnonzero([volume.loaded_q is not None for volume in volumes])):
        measured, losses[rows] = losses[rows], 0
        lost = losses + held + topology.from_outer @ links[topology.outer]
        losses[rows], reached = own_losses(topology, links, lost, rows, measured)
        if problems := [
            _impossible_loaded_q(names[row], volumes[row], media, least, short)
            for row, least, short in zip(rows, reached, reached > (1 + 1e-6) * measured, strict=True)
            if short.any()
        ]:
            raise origin_of(system).error(problems)
    return np.maximum(losses, 0, out=losses)


def _of_walls(system: System, open_area: Mapping[str, float], media: Media, topology: Topology) -> Real:
    """What the bare part of each volume's `walls` absorbs; nothing if it has none."""
    covered, columns = covered_areas(system), dict[str | Material, int]()
    areas, materials, starts = [], [], [0]
    for (name, volume), surface in zip(system.volumes.items(), topology.surface[:, 0].tolist(), strict=True):
        for wall, share in volume.wall_shares:
            areas.append(max(share * max(surface - open_area[name], 0) - covered.get((name, wall), 0), 0))
            materials.append(columns.setdefault(wall, len(columns)))
        starts.append(len(areas))
    if not columns:
        return np.zeros((len(system.volumes), len(media.frequency)))
    by_material = sparse.csr_array((areas, materials, starts), shape=(len(system.volumes), len(columns)), dtype=float)
    losses = by_material @ np.array([media.wall_absorption(wall) for wall in columns])
    of_boxes = np.where(topology.box_lengths[0] > 0, topology.surface, 0)

    def near_edges(loss: Real, *frequency_and_sizes: Real) -> Real:
        return loss * overmoded.box_wall_factor(*frequency_and_sizes)

    return topology.formulas.one(near_edges, losses, media.frequency, topology.capacity, of_boxes, out=losses)


def _stated_loss(volume: Volume, media: Media) -> Real:
    frequency = media.frequency
    if (q := volume.q or volume.loaded_q) is not None:
        return media.wavenumber * volume.capacity / value_at(q, frequency)
    if volume.decay_time is not None:
        return volume.capacity / (LIGHT * value_at(volume.decay_time, frequency))
    return value_at(volume.absorption or 0.0, frequency)


def _impossible_loaded_q(name: str, volume: Volume, media: Media, others: Real, short: Mask) -> Problem:
    at = int(short.argmax())
    most = media.wavenumber[at] * volume.capacity / others[at]
    return Problem(
        ("volumes", name, "loaded_q"),
        f"{span(media.frequency, short)} this implies less loss than the volume's apertures, neighbours and contents "
        f"have alone: at {engineering(media.frequency[at], 'Hz')} they allow a Q of at most {most:.4g}. "
        'For a Q measured without them, use "q".',
    )
