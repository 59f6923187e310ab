"""These checks find values that can be solved, but are more likely a slip of the unit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from emtopo.model.cavities.apertures import Aperture
from emtopo.model.cavities.volumes import Volume
from emtopo.model.lookup import curves_in, entries_in, origin_of
from emtopo.model.system import System
from emtopo.model.values.materials import Material
from emtopo.reading.errors import Problem, quoted
from emtopo.reading.units import engineering

_POOREST_CONDUCTOR, _BEST_CONDUCTOR = 100.0, 1e8  # S/m; silver has 6.3e7
_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 1e3, 3e12  # for the top of a band with volumes
_IN_METRES = "a size without a unit is in metres."


def implausible(system: System, open_area: Mapping[str, float]) -> Iterator[Problem]:
    yield from (Problem((), guess) for guess in origin_of(system).guesses)
    yield from origin_of(system).doubts
    yield from _conductivities(system)
    yield from _areas_too_small(system)
    yield from _apertures_too_large(system, open_area)
    yield from _curves(system)
    if system.volumes and system.frequencies and not _LOWEST_FREQUENCY <= system.frequencies[-1] <= _HIGHEST_FREQUENCY:
        top = engineering(system.frequencies[-1], "Hz")
        yield Problem(("frequencies",), f"these end at {top}; a bare number is in Hz, and mHz is not MHz.")


def _conductivities(system: System) -> Iterator[Problem]:
    sections = {
        "materials": system.materials,
        "volumes": {
            name: each for name, each in system.volumes.items() if each.shell or isinstance(each.walls, Material)
        },
        "apertures": {name: each for name, each in system.apertures.items() if each.panel or each.mesh},
        "absorbers": system.absorbers,
        "cables": {name: each for name, each in system.cables.items() if not each.matrices},
    }
    for location, material in entries_in(sections, Material):
        if not isinstance(sigma := material.conductivity, float):
            continue
        if 0 < sigma < _POOREST_CONDUCTOR and "permittivity" not in material.model_fields_set:
            cause = f"{sigma:.3g} S/m is no metal; copper has 58e6, or 58 MS/m."
            yield Problem((*location, "conductivity"), f'{cause} For a poor conductor, give its "permittivity" too.')
        elif sigma > _BEST_CONDUCTOR:
            yield Problem(
                (*location, "conductivity"), f"{sigma:.3g} S/m is more than any metal has; copper has 58 MS/m."
            )


def _areas_too_small(system: System) -> Iterator[Problem]:
    for name, volume in system.volumes.items():
        if volume.area and volume.area < 0.99 * (least := (36 * math.pi * volume.capacity**2) ** (1 / 3)):
            cause = (
                f"no shape holds {volume.capacity:.4g} m³ within {volume.area:.4g} m²; a sphere needs {least:.4g} m²."
            )
            yield Problem(("volumes", name, "area"), f"{cause} Give the whole surface, with floor and ceiling.")


def _widest(volume: Volume) -> float:
    """The longest line on a face of it. An unknown shape has no limit."""
    if volume.box:
        return math.hypot(*sorted(volume.box)[1:])
    if volume.cylinder:
        return math.hypot(2 * math.pi * volume.cylinder.radius, volume.cylinder.length)
    return 2 * math.pi * volume.sphere.radius if volume.sphere else math.inf


def _length(aperture: Aperture) -> float:
    if outline := aperture.outline:
        return max(outline.width, outline.height)
    return aperture.ring.diameter if aperture.ring else 0.0


def _apertures_too_large(system: System, open_area: Mapping[str, float]) -> Iterator[Problem]:
    widest, told = {name: _widest(volume) for name, volume in system.volumes.items()}, set()
    narrowest = min(widest.values(), default=math.inf)
    for name, aperture in system.apertures.items():
        for side in aperture.between if (length := _length(aperture)) > narrowest else ():
            if length > widest.get(side, math.inf):
                told.add(side)
                cause = f"this is {length:.4g} m across, and fits on no wall of {quoted(side)}"
                yield Problem(("apertures", name, aperture.kind), f"{cause}; {_IN_METRES}")
    for name, taken in open_area.items():
        if name not in told and taken > (surface := system.volumes[name].surface) * (1 + 1e-9):
            openings = (key for key, aperture in system.apertures.items() if name in aperture.between)
            largest = max(openings, key=lambda key: system.apertures[key].wall_area)
            cause = (
                f"the apertures of {quoted(name)} cover {taken:.4g} m², more than its whole surface, {surface:.4g} m²."
            )
            yield Problem(("apertures", largest), f"{cause} This is the largest; {_IN_METRES}")


def _curves(system: System) -> Iterator[Problem]:
    for location, curve in curves_in(system) if origin_of(system).has_curves else ():
        if curve.assumption:
            yield Problem(location, curve.assumption)
        known, band = curve.frequencies, system.frequencies
        if curve.hold and len(known) > 1 and band and (known[0] > 10 * band[-1] or 10 * known[-1] < band[0]):
            ends = " to ".join(engineering(f, "Hz") for f in (known[0], known[-1]))
            yield Problem(
                location, f"the data run from {ends}, far from the model's band; one end value is used for all."
            )
