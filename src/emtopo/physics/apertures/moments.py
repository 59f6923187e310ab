"""This module solves a hole's magnetic current by the method of moments, in RWG functions [Rao1982]."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from emtopo.arrays import Complex, Real
from emtopo.lazy import cached_property
from emtopo.physics.apertures.integrals import ThreePointRule, neighbours, retardation, three_points
from emtopo.physics.apertures.meshing import Mesh
from emtopo.physics.apertures.modes import Modes, Sample
from emtopo.physics.directions import Directions, gauss

# A pattern is mostly wanted where the cross-section has just been solved, and needs the same currents.
_AWAITING_PATTERNS: dict[tuple[Mesh, float], tuple[float, float, Real]] = {}
_MOST_KEPT, _LARGEST_KEPT = 192, 2**17  # samples, and values in each
_ROWS_AT_ONCE = 32


class Moments:
    """An unknown is the current across one inner edge.

    `charges` is by unknown and triangle. `sampled` is its current as x + jy at the `points`, times their weights.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        order = np.argsort(mesh.nodes[mesh.triangles].mean(axis=1))
        triangles, opposite = mesh.triangles[order], mesh.opposite[order]
        self._corners = corners = mesh.nodes[triangles]
        triangle, corner = np.nonzero(mesh.inner[opposite])
        # Triangles go along x, and unknowns by their later triangle, so that `ThreePointRule` can skip half of them.
        edges, last = opposite[triangle, corner], np.zeros(len(mesh.inner), np.intp)
        np.maximum.at(last, edges, np.arange(len(edges)))
        unknown = np.unique(last[edges], return_inverse=True)[1]
        following = triangles[triangle, (corner + 1) % 3], triangles[triangle, (corner + 2) % 3]
        sign, offsets = np.where(following[0] < following[1], 1.0, -1.0), corners - corners.mean(axis=1, keepdims=True)
        flow = -sign * offsets[triangle, corner] / 2
        # By unknown and triangle: the charge, and the current times the area.
        self.charges, self._x, self._y = (
            sparse.csr_array((v, (unknown, triangle))) for v in (sign, flow.real, flow.imag)
        )
        self.points = three_points(corners).ravel()
        at_points = (self.points.reshape(-1, 3)[triangle].T - corners[triangle, corner]) * sign / 6
        columns = np.arange(3)[:, None] + 3 * triangle
        self.sampled = sparse.csr_array((at_points.ravel(), (np.tile(unknown, 3), columns.ravel())))
        self._extent = complex(np.ptp(mesh.nodes.real), np.ptp(mesh.nodes.imag))
        self._radius = float(np.abs(mesh.nodes).max())

    def static_matrices(self) -> tuple[Real, Real]:
        """∬ f·f′/4πR between the unknowns, and the mean of 1/4πR between the triangles."""
        (small, large), means = neighbours(self._corners)
        near = np.zeros((len(self._corners),) * 2, bool)
        near[small, large] = near[large, small] = True
        currents, potential = ThreePointRule(self.points, self.sampled, np.float64).halves(np.reciprocal, near)
        means[:, small == large] /= 2
        plain, x, y, other_x, other_y, both = (sparse.csr_array((each, (small, large)), near.shape) for each in means)
        charges = self.charges / 2  # a current is its mean plus half its divergence times ρ
        close = (charges @ both + self._x @ other_x + self._y @ other_y) @ charges.T
        close += (charges @ x + self._x @ plain) @ self._x.T + (charges @ y + self._y @ plain) @ self._y.T
        currents, potential = currents / (4 * np.pi) + close, potential / (4 * np.pi) + plain
        return currents + currents.T, potential + potential.T

    @cached_property
    def _static(self) -> tuple[Real, Real]:
        return self.static_matrices()

    @cached_property
    def _retarded(self) -> ThreePointRule:
        return ThreePointRule(self.points, self.sampled, np.float32)

    def _susceptance(self, k: float) -> Real:
        currents, potential = self._retarded.halves(partial(retardation, k))
        inductance, static = self._static
        # In double precision, so that a current with no charge has no potential.
        potential = (potential + potential.T) / (2 * np.pi) - static
        susceptance: Real = self.charges @ np.ascontiguousarray((self.charges @ potential).T)
        for start in range(0, len(currents), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            susceptance[rows] += k**2 * (inductance[rows] - (currents[rows] + currents[:, rows].T) / (2 * np.pi))
        return susceptance

    def _far_fields(self, k: float) -> Real:
        cosines, weights = gauss(math.ceil(k * self._radius + 4))
        turns = 2 * math.ceil(k * self._extent.imag / 4 + 2)
        directions = Directions.of(cosines, turns)
        level, up = (each[:, : turns // 2].ravel() for each in (directions.x + 1j * directions.y, directions.z))
        roots = np.sqrt(np.repeat(weights, turns // 2) * k**3 / (4 * np.pi * turns))
        phases = k * (self.points.conj()[:, None] * level).real
        spectra = [(self.sampled @ wave(phases)) * (roots * level.conj() / np.abs(level)) for wave in (np.cos, np.sin)]
        return np.hstack([part for each in spectra for part in (each.imag, each.real * up)])

    def solve(self, k: float, grid: tuple[Real, Real] | None = None) -> Sample:
        """The pattern is by the cosines of travel along x and y in `grid`: the factors of hx², 2·hx·hy and hy²."""
        if (solved := _AWAITING_PATTERNS.pop((self.mesh, k), None)) is None:
            modes = Modes(self._susceptance(k), self._far_fields(k), k)
            if grid is None and modes.count * self.charges.shape[0] > _LARGEST_KEPT:
                return Sample(modes.cross_section, modes.phase)
            solved = modes.cross_section, modes.phase, modes.currents()
        cross_section, phase, currents = solved
        if grid is None:
            _AWAITING_PATTERNS[self.mesh, k] = solved
            for oldest in list(_AWAITING_PATTERNS)[:-_MOST_KEPT]:
                _AWAITING_PATTERNS.pop(oldest, None)
            return Sample(cross_section, phase)
        return Sample(cross_section, phase, self._pattern(k, currents, grid))

    def _pattern(self, k: float, currents: Real, grid: tuple[Real, Real]) -> Real:
        (along, in_x), (across, in_y) = (
            _phases(k, *each) for each in zip(grid, (self.points.real, self.points.imag), strict=True)
        )
        # The currents are gathered on a coarse grid that has the same far field, which parts x from y.
        gathered = (in_y.T[:, :, None] * in_x.T[:, None]).reshape(len(self.points), -1)
        parts = [(part @ gathered).T @ currents for part in (self.sampled.real, self.sampled.imag)]
        flat = np.hstack([part.reshape(len(in_y), -1) for part in parts])
        lines = (across.real @ flat + 1j * (across.imag @ flat)).reshape(len(across), 2, len(in_x), -1)
        # Summing over the modes before the directions along x leaves a small matrix for each direction along y.
        pairs = (along[:, :, None] * along.conj()[:, None]).reshape(len(along), -1)
        sums = [lines[:, a] @ lines[:, b].conj().swapaxes(1, 2) for a, b in ((0, 0), (0, 1), (1, 1))]
        products = np.stack(sums, axis=1).reshape(3 * len(across), -1)
        return np.reshape(pairs.conj().view(float) @ products.view(float).T, (len(along), len(across), 3))


def _phases(k: float, cosines: Real, places: Real) -> tuple[Complex, Real]:
    """Two factors of exp(jk·cosine·place), by cosine and by place, from Chebyshev's interpolation in the place."""
    middle, half = (places.max() + places.min()) / 2, np.ptp(places) / 2
    nodes = chebyshev.chebpts1(count := math.ceil(k * half + 3.5 * (k * half) ** (1 / 3) + 4))
    weights = np.linalg.solve(
        chebyshev.chebvander(nodes, count - 1).T, chebyshev.chebvander((places - middle) / half, count - 1).T
    )
    return np.exp(1j * k * np.outer(cosines, middle + half * nodes)), weights
