"""An aperture is whatever lets power pass between two volumes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from emtopo.model.cavities import openings
from emtopo.model.cavities.polygons import Polygon
from emtopo.model.cavities.volumes import CrossSection
from emtopo.model.values.base import Model
from emtopo.model.values.fields import (
    SQUARENESS,
    Choice,
    Count,
    Direction,
    Identifier,
    Point,
    Quantity,
    VolumeName,
    degrees_apart,
    entries,
)
from emtopo.reading import units
from emtopo.reading.errors import Problem, quoted

HOLES = ("circle", "ellipse", "rectangle", "ring", "polygon")
METHODS = ("auto", "asymptotic", "full_wave")
_WITH_DEPTH = (*HOLES, "perforated", "honeycomb")


class Aperture(Model):
    """An opening, or several equal ones that are far enough apart to leak independently."""

    one_of = ((*_WITH_DEPTH, "mesh", "seam", "panel", "barrier", "cross_section"),)

    between: Annotated[tuple[VolumeName, VolumeName], entries(2, "[exterior, cabin]")] = Field(
        description="The two volumes that it joins."
    )
    count: Count = Field(1, description="How many there are.")
    circle: openings.Circle | None = None
    ellipse: openings.Ellipse | None = None
    rectangle: openings.Rectangle | None = None
    ring: openings.Ring | None = None
    polygon: Polygon | None = None
    perforated: openings.Perforated | None = None
    honeycomb: openings.Honeycomb | None = None
    mesh: openings.Mesh | None = None
    seam: openings.Seam | None = None
    panel: openings.Panel | None = None
    barrier: openings.Barrier | None = None
    cross_section: CrossSection | None = Field(
        None, description="The coupling cross-section itself. An open area A, large against λ, has A/4."
    )
    method: Annotated[str, Choice(*METHODS)] = Field("auto", description="How a hole's leak is found.")
    depth: Annotated[float, Quantity(units.LENGTH, least=0)] = Field(0.0, description="The wall's thickness.")
    reduced_by: Annotated[float, Quantity(units.DECIBELS, least=0)] = Field(
        0.0, description="What a gasket, a screen or another fix takes off its leak, in dB."
    )
    normal: Direction | None = Field(None, description="Points out to the exterior. Without it, waves come head-on.")
    along: Direction | None = Field(None, description="The direction of `width`, or of a seam's `length`.")
    at: Point | None = Field(None, description="Its centre. A box whose holes all have this is solved by its modes.")
    origin: Identifier = None

    def mistakes(self) -> Iterator[Problem]:
        if self.between[0] == self.between[1]:
            yield Problem(("between",), f"both sides are {quoted(self.between[0])}; name two different volumes.")
        if self.honeycomb and not self.depth:
            yield Problem(("honeycomb",), 'give the length of its tubes as the aperture\'s "depth".')
        if self.method == "full_wave" and (self.is_ring_of_slots or (self.seam and self.seam.slots > 1)):
            yield Problem(("method",), 'a row of slots has no full-wave solution here; use "auto", which couples them.')
        if self.along and self.normal and abs((angle := degrees_apart(self.along, self.normal)) - 90) > SQUARENESS:
            yield Problem(("along",), f'this is at {angle:.0f}° to "normal"; it must lie in the wall, at 90°.')

    @property
    def outline(self) -> openings.Circle | openings.Ellipse | openings.Rectangle | None:
        """That of one hole, if a width and a height describe it."""
        return self.circle or self.ellipse or self.rectangle

    @property
    def is_ring_of_slots(self) -> bool:
        return bool(self.ring and self.ring.bridges > 1)

    @property
    def uses_depth(self) -> bool:
        coaxial = (self.ring and not self.ring.bridges) or (self.polygon and self.polygon.islands)
        return (self.is_hole or self.kind in _WITH_DEPTH) and not coaxial

    @property
    def is_hole(self) -> bool:
        """Whether `method` chooses how it is solved."""
        return self.kind in HOLES or bool(self.seam and self.seam.gap)

    @property
    def wall_area(self) -> float:
        """The area, in m², that all `count` of them take from the walls on each side."""
        if outline := self.outline:
            return self.count * outline.area
        opening = getattr(self, self.kind)
        open_share = opening.hole_area / opening.cell_area if isinstance(opening, openings.Array) else 1
        return self.count * float(getattr(opening, "area", 0.0)) * open_share
