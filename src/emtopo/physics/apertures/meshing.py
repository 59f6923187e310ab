"""This module covers an opening with triangles: long ones along narrow gaps, and thin layers on the rim."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy
import shapely

from emtopo.arrays import Complex, Index, Mask, Real

_SHARP = math.radians(35)
_SLACK = 1.25  # by which a piece may exceed its step before it is divided
_REPAIRS = 14
# Four points on a circle have two triangulations. This chooses the same one for them and for their half turn.
_SKEW = np.array([[1 + 3e-7, 0], [1e-6, 1]])


class MeshError(ValueError):
    pass


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes are x + jy, and triangles run anticlockwise."""

    nodes: Complex
    triangles: Index

    @cached_property
    def _edges(self) -> tuple[Index, Index, Index]:
        sides = np.sort(self.triangles[:, [[1, 2], [2, 0], [0, 1]]], axis=2).reshape(-1, 2)
        ends, numbers, uses = np.unique(sides, axis=0, return_inverse=True, return_counts=True)
        return ends, numbers.reshape(-1, 3), uses

    @property
    def ends(self) -> Index:
        """The two nodes of each edge."""
        return self._edges[0]

    @property
    def opposite(self) -> Index:
        """The edge across from each corner of each triangle."""
        return self._edges[1]

    @property
    def inner(self) -> Mask:
        """By edge. Each inner one is an unknown."""
        return self._edges[2] == 2

    @property
    def areas(self) -> Real:
        a, b, c = self.nodes[self.triangles].T
        return ((b - a).conj() * (c - a)).imag / 2

    def rim_ends(self) -> Mask:
        return np.isin(self.ends, self.ends[~self.inner])

    def cut(self, edges: Mask, shares: Real) -> Mesh:
        """With a new node on each of those edges, so far from its first node."""
        first, second = self.nodes[self.ends[edges]].T
        nodes, added = np.r_[self.nodes, first + shares * (second - first)], np.full(len(edges), -1)
        added[edges] = np.arange(len(self.nodes), len(nodes))
        pieces = [
            piece
            for corners, new in zip(self.triangles.tolist(), added[self.opposite].tolist(), strict=True)
            for piece in _divided(corners, new, nodes)
        ]
        return Mesh(nodes, np.array(pieces))


def _divided(corners: list[int], new: list[int], nodes: Complex) -> list[list[int]]:
    count = sum(node >= 0 for node in new)
    if count == 0:
        return [corners]
    odd = next((n for n in range(3) if (new[n] >= 0) == (count == 1)), 0)
    (a, b, c), (bc, ca, ab) = corners[odd:] + corners[:odd], new[odd:] + new[:odd]
    if count == 1:
        return [[a, b, bc], [a, bc, c]]
    if count == 3:
        return [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    if abs(nodes[ab] - nodes[c]) <= abs(nodes[b] - nodes[ca]) * (1 + 1e-9):
        return [[a, ab, ca], [ab, b, c], [ab, c, ca]]
    return [[a, ab, ca], [ab, b, ca], [b, c, ca]]


def mesh_of(loops: list[Complex], step: float, thin_step: float, layers: int) -> Mesh:
    """`thin_step` holds along gaps that are narrower than it."""
    opening = shapely.Polygon(*_as_polygon(loops))
    mesh = _triangulated(_Rim(loops, step, thin_step).loops(), _lattice(opening, step), opening)
    if layers:
        across = mesh.inner & mesh.rim_ends().all(axis=1)
        mesh = mesh.cut(across, np.full(across.sum(), 0.5))
    for _ in range(layers):
        on_rim = mesh.rim_ends()
        outward = on_rim.sum(axis=1) == 1
        mesh = mesh.cut(outward, np.where(on_rim[outward, 0], 0.25, 0.75))
    return mesh


def _as_polygon(loops: list[Complex]) -> tuple[Real, list[Real]]:
    outline, *islands = (np.c_[loop.real, loop.imag] for loop in loops)
    return outline, islands


class _Rim:
    """Points along the outlines. Those on the two sides of a narrow gap face each other, which keeps angles right."""

    def __init__(self, loops: list[Complex], step: float, thin_step: float) -> None:
        self._counts, self._step, self._thin_step = [len(loop) for loop in loops], step, thin_step
        self._starts = np.concatenate(loops)
        steps = np.concatenate([np.roll(loop, -1) - loop for loop in loops])
        self._lengths, self._headings = np.abs(steps), steps / np.abs(steps)
        numbers = np.split(np.arange(len(steps)), np.cumsum(self._counts)[:-1])
        self._before, self._after = (np.concatenate([np.roll(each, shift) for each in numbers]) for shift in (1, -1))
        self._cuts = [[0.0, length] for length in self._lengths]
        self._at_corner = np.array([self._corner(number) for number in range(len(steps))])
        for side in np.argsort(-self._lengths.round(9), kind="stable"):
            for start, stop in pairwise(sorted(self._cuts[side])):
                self._divide(side, start, stop)

    def loops(self) -> list[Complex]:
        sides = [a + h * np.sort(c)[:-1] for a, h, c in zip(self._starts, self._headings, self._cuts, strict=True)]
        return [np.concatenate(sides[a:b]) for a, b in pairwise(np.cumsum([0, *self._counts]))]

    def _corner(self, number: int) -> float:
        """Faces a corner with a point on each side near it, and gives the step that it needs."""
        relative = (self._starts[number] - self._starts) * self._headings.conj()
        along = relative.real.clip(0, self._lengths)
        gaps = np.where(relative.imag > 1e-12, np.abs(relative - along), np.inf)
        gaps[[number, self._before[number]]] = np.inf
        for side in np.flatnonzero(gaps < 0.5 * self._step).tolist():
            self._add(side, along[side], gaps[side])
        turn = np.angle(self._headings[number] / self._headings[self._before[number]])
        return math.inf if abs(turn) < _SHARP else min(gaps.min(), self._step) / (3 if turn < 0 else 1)

    def _add(self, side: int, place: float, gap: float) -> None:
        if np.abs(np.subtract(self._cuts[side], place)).min() > min(0.6 * gap, 0.3 * self._thin_step):
            self._cuts[side].append(place)

    def _facing(self, side: int, places: Real) -> tuple[Real, Index, Real]:
        """Straight across the opening from each place: how far it is, to which side, and where on that."""
        relative = (self._starts[side] + places[:, None] * self._headings[side] - self._starts) * self._headings.conj()
        ray = 1j * self._headings[side] * self._headings.conj()
        gaps = relative.imag / np.maximum(-ray.imag, 1e-30)
        hits = relative.real + gaps * ray.real
        gaps[(ray.imag > -1e-9) | (gaps <= 0) | (hits < -1e-9) | (hits > self._lengths + 1e-9)] = np.inf
        rows, sides = np.arange(len(places)), gaps.argmin(axis=1)
        return gaps[rows, sides], sides, hits[rows, sides]

    def _divide(self, side: int, start: float, stop: float) -> None:
        half = np.r_[0, np.geomspace(1e-6, 0.03, 24), np.linspace(0.05, 0.5, 12)]
        places = start + (stop - start) * np.r_[half, 1 - half[-2::-1]]
        middles = (places[1:] + places[:-1]) / 2
        from_corners = self._at_corner[[side, self._after[side]], None] + 1.2 * np.array(
            [middles, self._lengths[side] - middles]
        )
        steps = np.minimum(self._facing(side, middles)[0].clip(self._thin_step, self._step), from_corners.min(axis=0))
        count = np.r_[0, np.cumsum(np.diff(places) / steps)]
        if count[-1] <= _SLACK:
            return
        cuts = np.interp(np.linspace(0, count[-1], math.ceil(count[-1] - 0.2) + 1)[1:-1], count, places)
        self._cuts[side] += cuts.tolist()
        for gap, other, place in zip(*self._facing(side, cuts), strict=True):
            if gap < 0.7 * self._step and (self._headings[side] * self._headings[other].conj()).real < -0.9:
                self._add(other, place, gap)


def _lattice(opening: shapely.Polygon, step: float) -> Complex:
    rows, columns = np.mgrid[-(n := math.ceil(0.7 / step)) : n + 1, -n : n + 1]
    points = (step * (columns + rows % 2 / 2 + 0.75**0.5 * 1j * rows)).ravel()
    return points[shapely.contains_xy(opening.buffer(-0.5 * step), points.real, points.imag)]


def _triangulated(loops: list[Complex], lattice: Complex, opening: shapely.Polygon) -> Mesh:
    """scipy.spatial.Delaunay's triangles. A piece of the rim that they cross is halved until they follow it."""
    for _ in range(_REPAIRS):
        nodes = np.concatenate([*loops, lattice, 4 * 1j ** np.arange(4)])
        triangles = scipy.spatial.Delaunay(np.c_[nodes.real, nodes.imag] @ _SKEW).simplices.astype(np.intp)
        known = {frozenset(edge) for edge in Mesh(nodes, triangles).ends.tolist()}
        starts, whole = np.cumsum([0, *map(len, loops)]), True
        for number, loop in enumerate(loops):
            ring = starts[number] + np.arange(len(loop))
            crossed = np.flatnonzero(
                [frozenset(pair) not in known for pair in zip(ring, np.roll(ring, -1), strict=True)]
            )
            loops[number] = np.insert(loop, crossed + 1, (loop + np.roll(loop, -1))[crossed] / 2)
            whole &= not len(crossed)
        if whole:
            middles = nodes[triangles].mean(axis=1)
            mesh = Mesh(nodes[:-4], triangles[shapely.contains_xy(opening, middles.real, middles.imag)])
            if mesh.areas.min() > 0 and math.isclose(mesh.areas.sum(), opening.area, rel_tol=1e-6):
                return mesh
            break
    raise MeshError("this outline cannot be meshed: it has a spike or a gap that is too fine beside its size.")
