"""This module finds the waves on a uniform multiconductor line, −dV/dz = Z·I and −dI/dz = Y·V.

Only matrix functions of Z·Y leave this module. Where modes have equal speeds their vectors are arbitrary, and
these functions are not.

These are the telegrapher's equations, and the waves are the eigenvectors of Z·Y.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from emtopo.arrays import Complex, Real

_WORST_CONDITION = 1e5


@dataclass(frozen=True)
class LineWaves:
    """By frequency. A forward voltage wave V carries the current `admittance`·V."""

    admittance: Complex
    constants: Complex
    vectors: Complex
    inverse: Complex
    roots: dict[int, Complex] = field(default_factory=dict)  # √(Z·Y) where the vectors are nearly parallel

    def at(self, index: int) -> LineWaves:
        """At one of the frequencies."""
        one, roots = slice(index, index + 1), {0: self.roots[index]} if index in self.roots else {}
        return LineWaves(self.admittance[one], self.constants[one], self.vectors[one], self.inverse[one], roots)

    @staticmethod
    def joined(parts: Sequence[LineWaves]) -> LineWaves:
        """From those at some frequencies, and then at further ones."""
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *(len(part.constants) for part in parts)]).tolist()
        roots = {
            start + at: root for start, part in zip(starts, parts, strict=False) for at, root in part.roots.items()
        }
        arrays = zip(*((part.admittance, part.constants, part.vectors, part.inverse) for part in parts), strict=True)
        admittance, constants, vectors, inverse = map(np.concatenate, arrays)
        return LineWaves(admittance, constants, vectors, inverse, roots)

    def converted(self, convert: Callable[[Complex], Complex]) -> LineWaves:
        """With each array as `convert` makes it from one of three axes. It does not hold where there are `roots`."""
        matrices = (self.admittance, self.constants[:, None], self.vectors, self.inverse)
        admittance, constants, vectors, inverse = map(convert, matrices)
        return LineWaves(admittance, constants[:, 0], vectors, inverse)

    def propagation(self, length: float) -> Complex:
        """exp(−√(Z·Y)·length), which acts on voltage waves."""
        matrix = (self.vectors * np.exp(self.constants * -length)[:, None, :]) @ self.inverse
        if self.roots:
            from scipy.linalg import expm

            for index, root in self.roots.items():
                matrix[index] = expm(-root * length)
        return matrix

    def over(self, lengths: Real) -> Complex:
        """The same by frequency and length."""
        if self.roots:
            return np.stack([self.propagation(length) for length in lengths], axis=1)
        return (self.vectors[:, None] * np.exp(self.constants[:, None] * -lengths[:, None])[:, :, None]) @ self.inverse[
            :, None
        ]


def lossless_waves(s: Complex, inductance: Real, capacitance: Real) -> LineWaves:
    """One symmetric eigenproblem serves every complex frequency `s`."""
    factor = np.linalg.cholesky(inductance)
    squares, rotation = np.linalg.eigh(factor.T @ capacitance @ factor)
    slowness, vectors = np.sqrt(squares), factor @ rotation
    inverse = np.linalg.inv(vectors)
    shape = (len(s), *inductance.shape)
    matrices = (inverse.T * slowness) @ inverse, vectors, inverse
    admittance, vectors, inverse = (np.broadcast_to(matrix.astype(complex), shape) for matrix in matrices)
    return LineWaves(admittance, s[:, None] * slowness, vectors, inverse)


def lossy_waves(impedance: Complex, admittance: Complex) -> LineWaves:
    """From Z and Y by frequency, for frequencies in the upper right quadrant of s."""
    product = impedance @ admittance
    squares, vectors = np.linalg.eig(product)
    # A passive line's γ² lies in the upper half-plane, and on its edges when lossless or at DC. The root's cut is
    # turned to point down, so that rounding never picks the sign.
    turn = np.exp(0.25j * np.pi)
    constants = turn * np.sqrt(-1j * squares)
    parallel = np.flatnonzero(np.linalg.slogdet(vectors)[0] == 0)
    vectors[parallel] = np.eye(product.shape[-1])
    inverse = np.linalg.inv(vectors)
    root = (vectors * constants[:, None, :]) @ inverse
    roots = {}
    for index in np.union1d(parallel, np.flatnonzero(np.abs(inverse).max(axis=(1, 2)) > _WORST_CONDITION)):
        from scipy.linalg import sqrtm

        root[index] = roots[int(index)] = turn * sqrtm(-1j * product[index])
    return LineWaves(np.linalg.solve(impedance, root).astype(complex), constants, vectors, inverse, roots)
