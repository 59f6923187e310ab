"""A hole that a half turn leaves alike has even and odd currents, which do not couple.

Each is a problem of half the size. Things are numbered along the hole, so that the half turn reverses their order.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from emtopo.arrays import Complex, Index, Real

_ALONG = np.exp(-0.0137j)  # a little askew, so that no two places of a regular mesh are equally far along
_ALIKE = 1e-9  # of the hole's length


def order_along(places: Complex) -> Index:
    return np.argsort((places * _ALONG).real)


@dataclass(frozen=True)
class Parity:
    """`sign` is 1 for even, −1 for odd, and 0 for all currents of a hole that has no such symmetry."""

    sign: int

    @property
    def opposite(self) -> Parity:
        return Parity(-self.sign)

    def basis(self, size: int) -> sparse.csr_array:
        """Each row joins a thing with its image. One in the very middle is its own image, and so is even."""
        count = self._count(size)
        own = sparse.eye_array(count, size, format="csr")
        return sparse.csr_array((own + self.sign * own[:, ::-1]) / math.sqrt(2) if self.sign else own)

    def folded(self, matrix: Real) -> Real:
        """In that basis, the sum of a matrix and its image; or the matrix itself, if it has none."""
        if not self.sign:
            return matrix
        join, count = np.add if self.sign > 0 else np.subtract, self._count(len(matrix))
        rows = join(matrix[:count], matrix[::-1][:count])
        return np.asarray(join(rows[:, :count], rows[:, ::-1][:, :count]))

    def _count(self, size: int) -> int:
        return (size + (self.sign > 0)) // 2 if self.sign else size


def parities_of(corners: Complex, middles: Complex) -> list[Parity]:
    """Of a mesh, from its triangles' corners and its inner edges' middles, each in their order along it."""
    places = np.take_along_axis(corners, order_along(corners), axis=1).ravel(), middles
    is_symmetric = all(np.abs(each + each[::-1]).max() < _ALIKE for each in places)
    return [Parity(1), Parity(-1)] if is_symmetric else [Parity(0)]
