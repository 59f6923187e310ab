"""An aperture's characteristic modes follow from its susceptance B and conductance F·Fᵀ. Each passes up to λ²/8π."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from emtopo.arrays import Real
from emtopo.physics.apertures.symmetric import SymmetricFactors

_WEAKEST = 1e-13  # of the strongest mode's share


@dataclass(frozen=True)
class Sample:
    """One frequency. `phase` is smooth, but steps by π over a resonance however sharp, which shows that it is there.

    `pattern` is the cross-section for plane waves over the diffuse one, in the form that its solver says.
    """

    cross_section: float
    phase: float
    pattern: Real | None = None


class _Part:
    """Currents that couple to no others. The susceptance is overwritten."""

    def __init__(self, susceptance: Real, far_fields: Real) -> None:
        self._scale = 1 / np.sqrt(np.maximum(susceptance.max(axis=1), -susceptance.min(axis=1)))[:, None]
        susceptance *= self._scale
        susceptance *= self._scale.T
        self._factors = SymmetricFactors(susceptance)
        reduced, self._halfway = self._factors.forward(self._scale * far_fields)
        ratios, vectors = np.linalg.eigh(reduced.T @ self._halfway)
        self.shares, self._mixtures = ratios**2 / (1 + ratios**2), vectors / np.sqrt(1 + ratios**2)
        self.phase = float(np.arctan(ratios).sum() + np.pi * self._factors.negative_eigenvalues)

    def currents(self, least: float) -> Real:
        return self._scale * self._factors.backward(self._halfway @ self._mixtures[:, self.shares > least])


class Modes:
    """Gives the diffuse cross-section and the phase, from the B and the F of each part that couples to no other."""

    def __init__(self, parts: Iterable[tuple[Real, Real]], k: float) -> None:
        self._k, self._parts = k, [_Part(*each) for each in parts]
        shares = np.concatenate([part.shares for part in self._parts])
        self._least = _WEAKEST * shares.max()
        self.count = int((shares > self._least).sum())
        self.cross_section = float(np.pi / (2 * k**2) * shares.sum())
        self.phase = sum(part.phase for part in self._parts)

    def currents(self) -> list[Real]:
        """For each part J, by unknown and mode, such that a wave that drives I has σ·Σ|J·I|²."""
        return [np.sqrt(self._k / (2 * self.cross_section)) * part.currents(self._least) for part in self._parts]
