"""This module solves a model's holes and open seams by the method that each asks for."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from emtopo.analysis.apertures.holes import narrow
from emtopo.analysis.apertures.holes.meshed import MOST_UNKNOWNS, Meshed, TooLargeError, full_wave, polarisabilities
from emtopo.analysis.apertures.holes.quick import quick
from emtopo.analysis.apertures.holes.sweeps import Response
from emtopo.analysis.apertures.transmission import Leak, RefusedError
from emtopo.arrays import Index, Real
from emtopo.model.cavities.apertures import Aperture
from emtopo.physics.apertures import holes, shapes
from emtopo.physics.apertures.meshing import MeshError
from emtopo.physics.constants import LIGHT
from emtopo.physics.incidence import Incidence
from emtopo.reading.units import engineering
from emtopo.solvers.formulas import Formulas

RESONANT = "near resonance {span}, where the asymptotic method can understate the leak, a thin slot's by over 15 dB."
_WIDE = "the gap is too wide for a ring's formula {span}, or near resonance; the leak can be understated."
_UNRESOLVED = "too long to be solved quickly {span}; the leak is a mean, which its resonances can exceed."
_THICK = "a thick wall shifts and sharpens the resonances {span}, and the approximation for depth leaves that out."
_BENT = "its slots are solved as a straight row, which {span} may understate their resonances."
_UNSURE = 2.0
_ARC_CORNERS = 25
_THIN_WALL = 0.1  # of the breadth
_VIEWS = 24


@dataclass(frozen=True)
class Opening:
    """A shape, which fasteners may break into `count` slots."""

    placed: shapes.Placed
    count: int = 1

    @classmethod
    def of(cls, aperture: Aperture) -> Opening:
        if outline := aperture.outline:
            return cls(shapes.oblong("rectangle" if aperture.rectangle else "ellipse", outline.width, outline.height))
        if (ring := aperture.ring) and ring.bridges > 1:
            return cls(shapes.oblong("rectangle", ring.open_length, ring.gap), ring.bridges)
        if ring and ring.bridges:
            half = ring.open_length / ring.diameter
            arc = -np.exp(1j * np.linspace(-half, half, _ARC_CORNERS)) / 2
            diameter = ring.open_length / np.abs(np.diff(arc)).sum()  # so that its chords keep its length
            corners = np.r_[(diameter + ring.gap) * arc, (diameter - ring.gap) * arc[::-1]]
            return cls(shapes.polygon([tuple(zip(corners.real.tolist(), corners.imag.tolist(), strict=True))]))
        if aperture.ring:
            return cls(shapes.ring(aperture.ring.diameter, aperture.ring.gap))
        if aperture.polygon:
            return cls(shapes.polygon([aperture.polygon.outline, *aperture.polygon.islands]))
        assert aperture.seam
        return cls(shapes.oblong("rectangle", aperture.seam.length, aperture.seam.gap or 0), aperture.seam.slots)

    def textbook(self) -> tuple[holes.Hole, complex]:
        """One of its holes by its static dipoles, and the turn from the aperture's axes to those of the dipoles."""
        shape, size = self.placed.shape, self.placed.size
        if shape.kind != "polygon":
            make = {"ellipse": holes.ellipse, "rectangle": holes.rectangle, "ring": holes.ring}[shape.kind]
            return make(size / self.count, size * shape.ratio), self.placed.turn
        electric, tensor = polarisabilities(_first_mesh(shape))
        (weak, strong), axes = np.linalg.eigh(tensor)
        electric, strong, weak = (size**3 * alpha for alpha in (electric, strong, weak))
        hole = holes.Hole(
            size**2 * shape.area, electric, strong, weak, size * shape.perimeter / 2, self.breadth, self.cut_off()
        )
        return hole, self.placed.turn * complex(*axes[:, 1])

    @property
    def breadth(self) -> float:
        shape = self.placed.shape
        return self.placed.size * (2 * shape.area / shape.perimeter if shape.kind == "polygon" else shape.ratio)

    def cut_off(self) -> float:
        from emtopo.physics.apertures.cut_off import cut_off_of

        shape = self.placed.shape
        if shape.kind != "polygon":
            return self.textbook()[0].cut_off
        return 0.0 if len(shape.loops) > 1 else cut_off_of(_first_mesh(shape).solver(0).mesh) / self.placed.size


def _first_mesh(shape: shapes.Shape) -> Meshed:
    for recipe in (Meshed(shape, "full_wave"), Meshed(shape, "auto")):
        if recipe.mesh(0):
            return recipe
    raise TooLargeError(0)


def hole_leak(aperture: Aperture, k: Real) -> Leak:
    try:
        opening = Opening.of(aperture)
        leak = _asymptotic(opening, k) if aperture.method == "asymptotic" else _solved(opening, aperture, k)
        if aperture.ring and aperture.is_ring_of_slots:
            is_bent = k * opening.placed.size > math.pi * opening.count / 2
            leak = replace(leak, doubt=np.maximum(leak.doubt, np.where(is_bent, _UNSURE, 1)), cause=_BENT)
        return leak.deepened(k, opening.cut_off(), aperture.depth) if aperture.depth else leak
    except MeshError as error:
        raise RefusedError(aperture.kind, str(error)) from None
    except TooLargeError as error:
        cause = f"this needs more than {MOST_UNKNOWNS:,} unknowns"
        if not error.highest:
            raise RefusedError(aperture.kind, f"{cause} at any frequency; simplify its outline.") from None
        highest = engineering(error.highest / opening.placed.size * LIGHT / (2 * math.pi), "Hz")
        raise RefusedError("method", f'{cause} above {highest}. Stop there, or use "method: auto".') from None


def _asymptotic(opening: Opening, k: Real) -> Leak:
    (hole, turn), shape = opening.textbook(), opening.placed.shape
    one = holes.diffuse_cross_section(k, hole)
    leak = Leak(
        opening.count * one if opening.count > 1 else one,
        partial(_lit, k, hole, turn, opening.count),
        holes.possible_understatement(k, hole),
        RESONANT,
        views=1 if hole.magnetic_x == hole.magnetic_y else _VIEWS if shape.kind == "polygon" else 2,
    )
    if shape.kind == "ring" and shape.ratio > holes.WIDEST_RING:
        return replace(leak, doubt=np.where(holes.is_large(k, hole), 1, np.maximum(leak.doubt, _UNSURE)), cause=_WIDE)
    if opening.count > 1:
        together = np.clip(np.pi / (k * hole.length), 1, opening.count)
        cause = "its slots are taken to be independent {span}, but so close they radiate together and leak more."
        return replace(leak, doubt=leak.doubt * together, cause=cause)
    return leak


def plain_sizes(apertures: Iterable[Aperture]) -> dict[int, tuple[float, float, bool]]:
    """By row, those that are one hole in a thin wall, by its asymptotes: its `outline`, and whether it is oval."""
    return {
        row: (outline.width, outline.height, each.rectangle is None)
        for row, each in enumerate(apertures)
        if each.method == "asymptotic"
        and each.count == 1
        and not each.depth
        and not each.reduced_by
        and (outline := each.outline)
    }


def fill_plain(
    sizes: Mapping[int, tuple[float, float, bool]], k: Real, formulas: Formulas, transmitted: Real, doubt: Real
) -> None:
    """Writes what `hole_leak` gives each into its row of the two tables. The rows between them are spoilt."""
    spanned = slice(min(sizes), max(sizes) + 1)
    rows = np.searchsorted(list(sizes), np.arange(spanned.start, spanned.stop))
    (*sides, is_oval), table = np.array(list(sizes.values()))[rows].T, np.empty((len(holes.Hole._fields), len(rows)))
    for make, is_such in ((holes.ellipse, is_oval > 0), (holes.rectangle, is_oval == 0)):
        table[:, is_such] = make(*(side[is_such] for side in sides))

    def leaking(k: Real, *columns: Any) -> tuple[Real, Real]:
        hole = holes.Hole(*columns)
        return holes.diffuse_cross_section(k, hole), holes.possible_understatement(k, hole)

    formulas.several(leaking, k, *table[..., None], out=[transmitted[spanned], doubt[spanned]])


def plain_leak(aperture: Aperture, k: Real, transmitted: Real, doubt: Real) -> Leak:
    """From its rows of those tables."""
    textbook = cache(lambda: Opening.of(aperture).textbook())  # few are ever lit, but those are lit many times

    def lit(at: Index, wave: Incidence) -> Real:
        return _lit(k, *textbook(), 1, at, wave)

    is_round = (outline := aperture.outline) and outline.width == outline.height
    return Leak(transmitted, lit, doubt, RESONANT, views=1 if is_round else 2)


def _lit(k: Real, hole: holes.Hole, turn: complex, count: int, at: Index, wave: Incidence) -> Real:
    return count * holes.lit_cross_section(k[at], hole, wave if turn == 1 else wave.turned(turn))


def _solved(opening: Opening, aperture: Aperture, k: Real) -> Leak:
    shape, size, turn = opening.placed.shape, opening.placed.size, opening.placed.turn
    if opening.count > 1:
        response: Response = narrow.seam(k * size, shape.ratio, opening.count)
    else:
        response = (full_wave if aperture.method == "full_wave" else quick)(shape, k * size)
    unsure, cause = response.unsure, _UNRESOLVED
    if aperture.depth > _THIN_WALL * opening.breadth:
        shallow = k * opening.breadth > 4 * max(aperture.depth / opening.breadth, 1)
        unsure, cause = (
            unsure | ((2 * k > (opening.cut_off() or 2 * np.pi / (size * shape.perimeter))) & ~shallow),
            _THICK,
        )
    return Leak(
        size**2 * response.cross_section,
        lambda at, wave: size**2 * response.lit(at, wave if turn == 1 else wave.turned(turn)),
        np.where(unsure, _UNSURE, 1.0) if np.any(unsure) else 1.0,
        cause,
        views=1 if shape.kind == "ring" or shape == shapes.Shape("ellipse") else _VIEWS,
    )
