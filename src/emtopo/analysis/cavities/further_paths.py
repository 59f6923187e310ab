"""The balance leaves out three paths: direct waves, a volume's own skin, and the way round the outside.

This module gives the power density that each would add, by volume and frequency.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from emtopo.analysis.apertures.lighting import lit_by, local_ratio, rays_to
from emtopo.analysis.cavities.network import CavityNetwork
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.excitations import Beacon, Case, Dipole, PlaneWave, Transmitter
from emtopo.arrays import Real
from emtopo.model.values.curves import value_at
from emtopo.model.values.fields import EXTERIOR
from emtopo.model.values.materials import Layer
from emtopo.physics.constants import ETA_0, LIGHT

_GRAZING = 0.1  # of the leaked power spread over the platform's skin, that is taken to reach its other openings


def direct_paths(network: CavityNetwork, drives: Case) -> Real | None:
    """At the point that each transmitter's `direct_path` leads to."""
    direct = None
    for drive in drives:
        if isinstance(drive, Transmitter) and (path := drive.direct_path):
            direct = np.zeros(network.total.shape) if direct is None else direct
            spread = value_at(path.directivity, network.frequency) / (4 * np.pi * path.distance**2)
            direct[network.topology.rows[drive.volume]] += spread * network.radiated(drive)
    return direct


def beams(network: CavityNetwork, drives: Case) -> Real | None:
    """In the middle of each volume, within the strongest beam that a plane wave sends through one of its openings.

    That is S·min(T, σ·D/4πr²), with T the transmitted share and D = max(3, 4πA/λ²) [FernandezRomero2016, 2.1.3].
    It counts in full for an opening of λ² or more, and not at all below λ²/4, which sends no beam.
    """
    system, wavelength, total = network.system, LIGHT / network.frequency, None
    large = [
        (row, name, area)
        for _, row, name in network.outer_apertures
        if (each := system.apertures[name]).count
        and (area := float(getattr(getattr(each, each.kind), "area", 0.0))) > wavelength[-1] ** 2 / 4
    ]
    for drive in (drive for drive in drives if large and isinstance(drive, PlaneWave | Dipole | Beacon)):
        strongest, lit = np.zeros(network.total.shape), cache(lit_by)
        for row, name, area in large:
            aperture, face = system.apertures[name], network.faces[row]
            if isinstance(drive, PlaneWave):
                density = value_at(drive.field, network.frequency) ** 2 / ETA_0
                rays = [(density * local_ratio(drive, name, network.frequency), drive)]
            else:
                rays = rays_to(drive, np.array(aperture.at), face.normal, network.frequency) if aperture.at else []
            inside = next(side for side in aperture.between if side != EXTERIOR)
            distance = 3 * system.volumes[inside].capacity / system.volumes[inside].surface
            spread = np.maximum(3, 4 * np.pi * area / wavelength**2) / (4 * np.pi * distance**2)
            beam, weight = np.zeros(len(wavelength)), np.clip(np.log2(area / wavelength**2) / 2 + 1, 0, 1)
            for density, wave in rays:
                cross_section, cosine = lit(face, wave, len(wavelength))
                beam += density * np.minimum(
                    np.minimum(cross_section / (area * cosine), 1), cross_section * spread
                ).max(axis=0)
            strongest[network.topology.rows[inside]] = np.maximum(
                strongest[network.topology.rows[inside]], weight * beam
            )
        total = strongest + (0 if total is None else total)
    return total


def through_skins(network: CavityNetwork, density: Real, exterior: Real) -> Real | None:
    """What each `shell` passes, as a panel would, between its volume and the stronger field beside it."""
    system, topology, fed = network.system, network.topology, None
    for row, (name, volume) in enumerate(system.volumes.items()):
        if volume.shell:
            skin = Layer.model_construct(material=volume.shell.material, thickness=volume.shell.thickness)
            cross_section = max(volume.surface - network.open_area[name], 0) * network.media.layered((skin,))[1]
            links = topology.sides[topology.inner][(topology.sides[topology.inner] == row).any(axis=1)]
            neighbours = np.setdiff1d(links, [row])
            fed = np.zeros(density.shape) if fed is None else fed
            fed[row] += cross_section * np.maximum(np.max([exterior, *density[neighbours]], axis=0) - density[row], 0)
            fed[neighbours] += cross_section * np.maximum(density[row] - density[neighbours], 0)
    return None if fed is None else network.respond(fed[None])[0]


def round_the_outside(network: CavityNetwork, density: Real) -> Real | None:
    """An estimate of what leaves by one volume's openings and comes back by another's. It only decides a mark."""
    topology = network.topology
    open_volumes = np.unique(topology.sides[topology.outer].max(axis=1, initial=OUTSIDE))
    if len(open_volumes) < 2:
        return None
    opened, volumes = topology.from_outer @ network.transmitted[topology.outer], list(network.system.volumes.values())
    outside = _GRAZING * (opened * density).sum(axis=0) / sum(volumes[row].surface for row in open_volumes)
    return network.respond((opened * outside)[None])[0]
