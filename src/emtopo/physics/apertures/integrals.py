"""This module integrates the Green's function between the currents, and between the charges, of a mesh."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from emtopo.arrays import Complex, Index, Mask, Real
from emtopo.physics.directions import gauss

_BLOCK = 2**16  # pairs of points at once, which stay in the cache
_TRIANGLES_AT_ONCE = 24
# Between centres, in sums of the two triangles' longest sides, and the points along each side of the rule up to there.
_RULES = ((0.0, 0.62, 12), (0.62, 1.0, 5), (1.0, 2.0, 3))


def three_points(corners: Complex) -> Complex:
    """A rule of the second degree, with equal weights; by triangle and point."""
    return (corners + corners.mean(axis=1, keepdims=True)) / 2


class ThreePointRule:
    """Integrates a kernel of distance over every two triangles, given each unknown's weighted current at `points`.

    If `is_symmetric`, a half turn reverses the order of the triangles, and the images of pairs are left out.
    """

    def __init__(
        self, points: Complex, sampled: sparse.csr_array[Any], kind: type[np.floating[Any]], is_symmetric: bool
    ) -> None:
        self._x, self._y, self._is_symmetric = points.real.astype(kind), points.imag.astype(kind), is_symmetric
        self._unknowns, self._blocks, entries = sampled.shape[0], [], sampled.tocoo()
        # Each unknown has one row for its current along x, and the next for that along y.
        rows, parts = 2 * entries.row[:, None] + np.arange(2), np.column_stack([entries.data.real, entries.data.imag])
        both = sparse.csc_array(
            (parts.astype(kind).ravel(), (rows.ravel(), entries.col.repeat(2))), shape=(2 * self._unknowns, len(points))
        )
        distinct = len(points) // 2 if is_symmetric else len(points)
        for start in range(0, distinct, 3 * _TRIANGLES_AT_ONCE):
            block = slice(start, min(start + 3 * _TRIANGLES_AT_ONCE, distinct))
            others = slice(start, len(points) - start * is_symmetric)
            later = both[:, others]
            reached = slice(later.indices.min() // 2, later.indices.max() // 2 + 1)
            shape = 2 * (reached.stop - reached.start), later.shape[1]
            later = sparse.csc_array((later.data, later.indices - 2 * reached.start, later.indptr), shape)
            own = later[:, : block.stop - start].toarray("C").reshape(shape[0] // 2, -1)
            touched = np.flatnonzero(own.any(axis=1))
            self._blocks.append((block, others, own[touched], reached.start + touched, later, reached))

    def halves(self, kernel: Callable[[Real], Real], left_out: Mask | None = None) -> tuple[Real, Real]:
        """∬ f·f′·g between the unknowns, and the mean of g between the triangles, once each is added to its transpose.

        `kernel` may overwrite its distances. `left_out` is by two triangles.
        """
        x, y, unknowns = self._x, self._y, self._unknowns
        currents, means = np.zeros((unknowns, unknowns), x.dtype), np.zeros((len(x) // 3, len(x) // 3), x.dtype)
        for block, others, own, touched, later, reached in self._blocks:
            rows, columns = (slice(each.start // 3, each.stop // 3) for each in (block, others))
            across, up = x[others, None] - x[block], y[others, None] - y[block]
            across *= across
            up *= up
            across += up
            across += 1e-30
            values = kernel(np.sqrt(across, out=across))
            values[: values.shape[1]] /= 2  # these pairs come twice
            if self._is_symmetric:
                values[-values.shape[1] :] /= 2  # and these are their own images
            if left_out is not None:
                values[left_out[columns, rows].repeat(3, axis=0).repeat(3, axis=1)] = 0
            currents[touched, reached] += own @ (later @ values).reshape(-1, own.shape[1]).T
            sums = values[::3] + values[1::3] + values[2::3]
            means[rows, columns] = (sums[:, ::3] + sums[:, 1::3] + sums[:, 2::3]).T / 9
        return currents, means


def retardation(k: float, distance: Real) -> Real:
    """(1 − cos kR)/2R, which is smooth enough for three points and for single precision."""
    values = float(k) / 2 * distance
    np.sin(values, out=values)
    values *= values
    values /= distance
    return values


def neighbours(corners: Complex, is_symmetric: bool) -> tuple[Index, Real]:
    """Pairs of a triangle and a near one that is no smaller, and their means of g = 1/4πR and its moments.

    The means are of g, ρx·g, ρy·g, ρ′x·g, ρ′y·g and ρ·ρ′·g, with ρ from the first one's centre and ρ′ the second's.
    `is_symmetric` is as for `ThreePointRule`. A pair that is its own transpose, or the image of that, counts half.
    """
    centres, sizes = corners.mean(axis=1), np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    distinct = len(corners) // 2 if is_symmetric else len(corners)
    rank = np.argsort(np.argsort(sizes[:distinct], kind="stable"))
    rank = np.r_[rank, rank[::-1]][: len(corners)]
    apart = np.abs(centres[:distinct, None] - centres) / (sizes[:distinct, None] + sizes)
    apart[rank[:distinct, None] > rank] = np.inf
    pairs, means = [], []
    for least, most, order in _RULES:
        pairs.append(np.argwhere((apart >= least) & (apart < most)))
        points, weights = _rule(corners, order)
        for block in np.array_split(pairs[-1], 8 * len(pairs[-1]) * order**2 // _BLOCK + 1):
            small, large = block.T
            potential, x, y = _potentials(corners[large], points[small])
            offsets = points[small] - centres[small, None]
            values = (potential, offsets.real * potential, offsets.imag * potential, x, y)
            means.append([each @ weights for each in (*values, offsets.real * x + offsets.imag * y)])
    small, large = joined = np.concatenate(pairs).T
    return joined, np.hstack(means) * np.where(rank[small] == rank[large], 0.5, 1)


def _rule(corners: Complex, order: int) -> tuple[Complex, Real]:
    """Points by triangle, and their weights over 4π."""
    nodes, weights = gauss(order)
    nodes, weights = (1 + nodes) / 2, weights / 2
    if order > 5:  # crowded towards the sides, where a neighbour's potential has a logarithmic slope
        nodes, weights = nodes**2 * (3 - 2 * nodes), weights * 6 * nodes * (1 - nodes)
    # The square is collapsed on the sharpest corner, so that its rows of points run across a sliver.
    sharpest = np.abs(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)).argmin(axis=1)
    a, b, c = (corners[np.arange(len(corners)), (sharpest + n) % 3, None] for n in range(3))
    points = a + np.repeat(nodes, order) * (b - a + np.tile(nodes, order) * (c - b))
    return points, 2 * np.outer(nodes * weights, weights).ravel() / (4 * np.pi)


def _potentials(corners: Complex, points: Complex) -> tuple[Real, Real, Real]:
    """At a row of points for each triangle, its means of 1/R, ρ′x/R and ρ′y/R, in closed form."""
    centres = corners.mean(axis=1, keepdims=True)
    corners, points = corners - centres, points - centres
    px, py = np.ascontiguousarray(points.real), np.ascontiguousarray(points.imag)
    xs, ys = corners.real.T[..., None] - px, corners.imag.T[..., None] - py
    distances, steps = np.sqrt(xs * xs + ys * ys), (np.roll(corners, -1, axis=1) - corners).T[..., None]
    potential, x, y = np.zeros((3, *points.shape))
    for side, (length, heading) in enumerate(zip(np.abs(steps), steps / np.abs(steps), strict=True)):
        near, far = distances[side], distances[(side + 1) % 3]
        gap = xs[side] * heading.imag - ys[side] * heading.real
        first = xs[side] * heading.real + ys[side] * heading.imag
        both = near + far
        share = gap * np.log((both + length) / np.maximum(both - length, 1e-17 * length))
        potential += share
        outward = gap * share + first * (far - near) + length * far
        x += heading.imag / 2 * outward
        y -= heading.real / 2 * outward
    area = (steps[0].conj() * steps[1]).imag / 2
    return potential / area, (x + px * potential) / area, (y + py * potential) / area
