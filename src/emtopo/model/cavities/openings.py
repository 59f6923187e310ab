"""These are the kinds of opening, each with its dimensions. `area` is what one takes from the walls."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from emtopo.model.values.base import Model
from emtopo.model.values.curve_entries import OrCurve
from emtopo.model.values.curves import Curve
from emtopo.model.values.fields import Area, Length, PassiveImpedance, Quantity, WholeNumber
from emtopo.model.values.materials import Layer, MaterialChoice
from emtopo.reading import units
from emtopo.reading.errors import Problem


class Circle(Model):
    """A round hole."""

    one_of = (("diameter", "radius"),)

    diameter: Length | None = None
    radius: Length | None = None

    @property
    def width(self) -> float:
        return self.diameter or 2 * (self.radius or 0)

    height = width

    @property
    def area(self) -> float:
        return math.pi * self.width**2 / 4


class Ellipse(Model):
    """An elliptical hole, by its full axes."""

    width: Length
    height: Length

    @property
    def area(self) -> float:
        return math.pi * self.width * self.height / 4


class Rectangle(Model):
    """A rectangular hole. A slot is a thin one."""

    width: Length
    height: Length

    @property
    def area(self) -> float:
        return self.width * self.height


class Ring(Model):
    """The seam round a circular hatch, which touches nothing but its `bridges`."""

    diameter: Length = Field(description="Of the mid-line of the gap.")
    gap: Length
    bridges: Annotated[int, WholeNumber(0, 1000)] = Field(
        0, description="Hinges and latches, evenly spaced. The first lies towards `along`."
    )
    bridge_width: Length | None = Field(None, description="Of each; that of the gap if absent.")

    def mistakes(self) -> Iterator[Problem]:
        if self.gap >= self.diameter:
            yield Problem(("gap",), "this leaves no hatch; the gap must be less than the diameter.")
        elif self.bridge_width and not self.bridges:
            yield Problem(("bridge_width",), 'this goes with "bridges".')
        elif self.bridges and self.open_length <= self.bridges * self.gap:
            yield Problem(("bridges",), "these leave no slot between them.")

    @property
    def open_length(self) -> float:
        return math.pi * self.diameter - self.bridges * (self.bridge_width or self.gap)

    @property
    def area(self) -> float:
        return self.open_length * self.gap


class Array(Model):
    """A regular array of holes."""

    area: Area = Field(description="Of the whole plate.")

    @property
    def cell_area(self) -> float:
        raise NotImplementedError

    @property
    def hole_area(self) -> float:
        raise NotImplementedError

    def mistakes(self) -> Iterator[Problem]:
        if self.area < self.cell_area * (1 - 1e-9):
            yield Problem(("area",), "this is less than one cell; give the area of the whole plate.")


class Perforated(Array):
    """A plate with round holes on a square grid."""

    pitch: Length
    diameter: Length

    @property
    def cell_area(self) -> float:
        return self.pitch**2

    @property
    def hole_area(self) -> float:
        return math.pi * self.diameter**2 / 4

    def mistakes(self) -> Iterator[Problem]:
        yield from super().mistakes()
        if self.diameter >= self.pitch:
            yield Problem(("diameter",), "the holes would run together; the diameter must be less than the pitch.")


class Honeycomb(Array):
    """A vent of hexagonal tubes with thin, fully bonded walls. The aperture's `depth` is their length."""

    cell_size: Length = Field(description="Across the flats.")

    @property
    def cell_area(self) -> float:
        return math.sqrt(3) / 2 * self.cell_size**2

    @property
    def hole_area(self) -> float:
        return self.cell_area


class Mesh(Array):
    """A square mesh of round wires, bonded where they cross."""

    pitch: Length
    wire_diameter: Length
    material: MaterialChoice = "copper"

    @property
    def cell_area(self) -> float:
        return self.pitch**2

    @property
    def hole_area(self) -> float:
        return (self.pitch - self.wire_diameter) ** 2

    def mistakes(self) -> Iterator[Problem]:
        yield from super().mistakes()
        if self.wire_diameter >= self.pitch:
            yield Problem(("wire_diameter",), "this leaves no holes; the wires must be thinner than the pitch.")


class Seam(Model):
    """A joint: open, gasketed or measured."""

    one_of = (("gap", "transfer_impedance", "cross_section"),)

    length: Length
    gap: Length | None = Field(None, description="The width of an open seam.")
    pitch: Length | None = Field(None, description="Between the fasteners or bonding straps that bridge the gap.")
    transfer_impedance: Annotated[complex | Curve, OrCurve(PassiveImpedance(units.RESISTANCE_TIMES_LENGTH))] | None = (
        Field(None, description="The voltage across the seam over the current that crosses each metre of it.")
    )
    cross_section: Annotated[float | Curve, OrCurve(Quantity(units.LENGTH, least=0))] | None = Field(
        None, description='Measured, for each metre of seam, as in "2 mm2/m".'
    )

    def mistakes(self) -> Iterator[Problem]:
        if self.pitch and not self.gap:
            yield Problem(("pitch",), 'this goes with "gap"; the figure of a gasket includes its fasteners.')
        elif self.gap and 5 * self.gap > self.length / self.slots * (1 + 1e-9):
            cause = 'a seam\'s slots are at least five times as long as its gap; give wider ones as "rectangle".'
            yield Problem(("gap",), cause)

    @property
    def slots(self) -> int:
        """The whole number that fits the length best, rounded towards longer slots."""
        return max(int(self.length / self.pitch + 0.05), 1) if self.pitch else 1

    @property
    def area(self) -> float:
        return self.length * (self.gap or 0)


class Barrier(Model):
    """A wall or a door that is known by its test. It absorbs nothing."""

    se: Annotated[float | Curve, OrCurve(Quantity(units.DECIBELS, least=0))] = Field(
        description="By how much less it passes than its open area would."
    )
    area: Area


class Panel(Model):
    """A flat wall that transmits, and absorbs on each side."""

    area: Area
    layers: tuple[Layer, ...] = Field(min_length=1, description="From the first volume of `between` to the second.")
