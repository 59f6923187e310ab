"""This module solves a hole's magnetic current by the method of moments, in RWG functions [Rao1982]."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from emtopo.arrays import Complex, Real
from emtopo.lazy import cached_property
from emtopo.physics.apertures.integrals import ThreePointRule, neighbours, retardation, three_points
from emtopo.physics.apertures.meshing import Mesh
from emtopo.physics.apertures.modes import Modes, Sample
from emtopo.physics.apertures.parity import Parity, order_along, parities_of
from emtopo.physics.directions import Directions, gauss

# A pattern is mostly wanted where the cross-section has just been solved, and needs the same currents.
_AWAITING_PATTERNS: dict[tuple[Mesh, float], tuple[float, float, Real]] = {}
_MOST_KEPT, _LARGEST_KEPT = 192, 2**17  # samples, and values in each
_ROWS_AT_ONCE = 32


class _Family:
    """The currents of one parity. `currents` and `potential` are as `ThreePointRule.halves` gives them."""

    def __init__(
        self, parity: Parity, charges: sparse.csr_array, sampled: sparse.csr_array[Any], currents: Real, potential: Real
    ) -> None:
        self._parity, self.basis = parity, parity.basis(charges.shape[0])
        self._charges = self.basis @ charges @ parity.opposite.basis(charges.shape[1]).T
        self._inductance, self._static = (
            each + each.T for each in (parity.folded(currents), parity.opposite.folded(potential))
        )
        # An even current radiates by the cosine of a wave's phase alone, and as much from each half of the hole.
        self.waves = [wave for wave, sign in ((np.cos, 1), (np.sin, -1)) if parity.sign != -sign]
        self.sampled = 2 * self.basis @ sampled[:, : sampled.shape[1] // 2] if parity.sign else sampled

    def susceptance(self, k: float, currents: Real, potential: Real) -> Real:
        """From the halves of the retardation."""
        currents, potential = self._parity.folded(currents), self._parity.opposite.folded(potential)
        # In double precision, so that a current with no charge has no potential.
        potential = (potential + potential.T) / (2 * np.pi) - self._static
        susceptance: Real = self._charges @ np.ascontiguousarray((self._charges @ potential).T)
        for start in range(0, len(currents), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            susceptance[rows] += k**2 * (self._inductance[rows] - (currents[rows] + currents[:, rows].T) / (2 * np.pi))
        return susceptance


class Moments:
    """An unknown is the current across one inner edge.

    `charges` is by unknown and triangle. `sampled` is its current as x + jy at the `points`, times their weights.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        order = order_along(mesh.nodes[mesh.triangles].mean(axis=1))
        self._corners = corners = mesh.nodes[mesh.triangles[order]]
        triangle, corner = np.nonzero(mesh.inner[mesh.opposite[order]])
        middles = mesh.nodes[mesh.ends[mesh.inner]].mean(axis=1)
        numbers = np.argsort(along := order_along(middles))
        unknown = numbers[(np.cumsum(mesh.inner) - 1)[mesh.opposite[order][triangle, corner]]]
        # Every current flows from its earlier triangle, so that one and its image flow the same way.
        sign, offsets = np.full(len(unknown), -1.0), corners - corners.mean(axis=1, keepdims=True)
        sign[np.unique(unknown, return_index=True)[1]] = 1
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
        self._parities = parities_of(corners, middles[along])
        self.is_symmetric = len(self._parities) > 1

    def static_matrices(self) -> tuple[Real, Real]:
        """∬ f·f′/4πR between the unknowns, and the mean of 1/4πR between the triangles."""
        currents, potential = (each + each[::-1, ::-1] if self.is_symmetric else each for each in self._static_halves())
        return currents + currents.T, potential + potential.T

    def _static_halves(self) -> tuple[Real, Real]:
        """As `ThreePointRule.halves` gives them."""
        (small, large), means = neighbours(self._corners, self.is_symmetric)
        near = np.zeros((len(self._corners),) * 2, bool)
        near[small, large] = near[large, small] = True
        rule = ThreePointRule(self.points, self.sampled, np.float64, self.is_symmetric)
        currents, potential = rule.halves(np.reciprocal, near | near[::-1, ::-1] if self.is_symmetric else near)
        plain, x, y, other_x, other_y, both = (sparse.csr_array((each, (small, large)), near.shape) for each in means)
        charges = self.charges / 2  # a current is its mean plus half its divergence times ρ
        close = (charges @ both + self._x @ other_x + self._y @ other_y) @ charges.T
        close += (charges @ x + self._x @ plain) @ self._x.T + (charges @ y + self._y @ plain) @ self._y.T
        return currents / (4 * np.pi) + close, potential / (4 * np.pi) + plain

    @cached_property
    def _families(self) -> list[_Family]:
        halves = self._static_halves()
        return [_Family(parity, self.charges, self.sampled, *halves) for parity in self._parities]

    @cached_property
    def _retarded(self) -> ThreePointRule:
        return ThreePointRule(self.points, self.sampled, np.float32, self.is_symmetric)

    def _modes(self, k: float) -> Modes:
        families, halves = self._families, self._retarded.halves(partial(retardation, k))
        return Modes(((each.susceptance(k, *halves), self._far_fields(k, each)) for each in families), k)

    def _far_fields(self, k: float, family: _Family) -> Real:
        cosines, weights = gauss(math.ceil(k * self._radius + 4))
        turns = 2 * math.ceil(k * self._extent.imag / 4 + 2)
        directions = Directions.of(cosines, turns)
        level, up = (each[:, : turns // 2].ravel() for each in (directions.x + 1j * directions.y, directions.z))
        roots = np.sqrt(np.repeat(weights, turns // 2) * k**3 / (4 * np.pi * turns))
        phases = k * (self.points[: family.sampled.shape[1]].conj()[:, None] * level).real
        spectra = [(family.sampled @ wave(phases)) * (roots * level.conj() / np.abs(level)) for wave in family.waves]
        return np.hstack([part for each in spectra for part in (each.imag, each.real * up)])

    def solve(self, k: float, grid: tuple[Real, Real] | None = None) -> Sample:
        """The pattern is by the cosines of travel along x and y in `grid`: the factors of hx², 2·hx·hy and hy²."""
        if (solved := _AWAITING_PATTERNS.pop((self.mesh, k), None)) is None:
            modes = self._modes(k)
            if grid is None and modes.count * self.charges.shape[0] > _LARGEST_KEPT:
                return Sample(modes.cross_section, modes.phase)
            parts = zip(self._families, modes.currents(), strict=True)
            solved = modes.cross_section, modes.phase, np.hstack([family.basis.T @ each for family, each in parts])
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
