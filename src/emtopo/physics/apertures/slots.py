"""A narrow slot is the magnetic counterpart of a thin wire whose radius is a quarter of the slot's width.

That follows from Booker's form of Babinet's principle, and the wire is solved by the method of moments.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import i0e, j0, k0e

from emtopo.arrays import Real
from emtopo.physics.apertures.modes import Modes, Sample
from emtopo.physics.directions import gauss

_PER_WAVELENGTH = 12
_LEAST_SEGMENTS = 24
_SHORTEST = 1e-4  # of the length
_HARMONICS = 12  # beyond those that radiate


class Slots:
    """So many equal slots in a row one unit long, parted by bridges as wide as they are; for k up to `highest`."""

    def __init__(self, width: float, count: int, tapered: bool, highest: float) -> None:
        length = (1 + width) / count - width
        step = min(length / (_LEAST_SEGMENTS if count == 1 else 8), 2 * math.pi / highest / _PER_WAVELENGTH)
        ends = step / 3.0 ** np.arange(1, 9)
        ends = ends[ends > max(width / 6, _SHORTEST)][::-1]
        nodes = np.r_[0, ends, np.linspace(0, length, math.ceil(length / step) + 1)[1:-1], length - ends[::-1], length]
        middles = (nodes[1:] + nodes[:-1]) / 2
        radii = width / 4 * (2 * np.sqrt(middles * (length - middles)) / length if tapered else np.ones(len(middles)))
        self._middles = (middles + (length + width) * np.arange(count)[:, None]).ravel() - 0.5
        self._steps, radii = np.tile(np.diff(nodes), count), np.tile(radii, count)
        self._left = np.flatnonzero(np.arange(1, len(radii) + 1) % len(middles))  # the segment before each unknown
        apart, radii = np.abs(self._middles[:, None] - self._middles), np.sqrt(np.outer(radii, radii))
        self._static = _tube_means(apart, self._steps, radii)
        self._distances = np.sqrt(apart**2 + 2 * radii**2 + np.diag(self._steps**2 / 9))

    def solve(self, k: float, grid: tuple[Real, Real] | None = None) -> Sample:
        """The pattern is as that of `Moments.solve`, and has only the factor of hx²."""
        means = self._static - np.sin(k / 2 * self._distances) ** 2 / (2 * np.pi * self._distances)
        # The weight of a sinusoidal current, with which a wave keeps the speed of light on long segments.
        weights, left = np.tan(k * self._steps / 2), self._left
        currents = (weighted := weights[:, None] * means * weights)[left] + weighted[left + 1]
        charges = means[left] - means[left + 1]
        susceptance = currents[:, left] + currents[:, left + 1] - charges[:, left] + charges[:, left + 1]

        def spectra(cosines: Real) -> Real:
            waves = weights[:, None] / k * np.exp(1j * k * np.outer(self._middles, cosines))
            return waves[left] + waves[left + 1]

        cosines, shares = (part[len(part) // 2 :] for part in gauss(2 * math.ceil(k / 4 + 3)))
        far = spectra(cosines) * np.sqrt(k**3 / (4 * np.pi) * shares * (1 - cosines**2))
        modes = Modes([(susceptance, np.hstack([far.real, far.imag]))], k)
        if grid is None:
            return Sample(modes.cross_section, modes.phase)
        pattern = (np.abs(modes.currents()[0].T @ spectra(grid[0])) ** 2).sum(axis=0)
        return Sample(modes.cross_section, modes.phase, pattern[:, None, None] * [1, 0, 0])


def _tube_means(apart: Real, steps: Real, radii: Real) -> Real:
    """Of 1/4πR between two segments of a tube."""
    spread, reach = steps[:, None] ** 2 + steps**2, steps[:, None] + steps
    squares = apart**2 + 2 * radii**2
    means = (1 + spread / (12 * squares)) / np.sqrt(squares)
    rows, columns = np.nonzero(apart < 3 * reach + 12 * radii)
    nodes, weights = gauss(8)
    turns, weights = ((1 + nodes) / 2) ** 3, 1.5 * weights * ((1 + nodes) / 2) ** 2
    chords = 2 * radii[rows, columns, None] * np.sin(np.pi / 2 * turns)
    total = np.zeros(len(rows))
    for first, second in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        x = (apart[rows, columns] + (first * steps[rows] + second * steps[columns]) / 2)[:, None]
        total += first * second * (x * np.arcsinh(x / chords) - np.hypot(x, chords)) @ weights
    means[rows, columns] = total / (steps[rows] * steps[columns])
    return means / (4 * np.pi)


def endless_share(k_width: Real, cosine: Real) -> Real:
    """What an endless slot passes of the waves that have this cosine along it, as a share of the most that it could."""
    sine = np.sqrt(np.maximum(1 - cosine**2, 1e-12))
    return 1 / (1 + (2 / np.pi * np.log(0.2226 * k_width * sine)) ** 2)


def fastened_share(k: float, width: float, cosines: Real) -> Real:
    """The same with a bridge as wide as the slot at every unit of length, by Floquet's harmonics."""
    most = math.ceil(k / np.pi) + _HARMONICS
    rates = k * cosines[:, None] + 2 * np.pi * np.arange(-most, most + 1)
    admittance, bridge = _admittance(k, rates, width), j0(rates * width / 2)
    rest = 2 * np.pi * (most + 0.5) * np.exp((np.arange(200) + 0.5) / 12)
    # Far out the bridge's spectrum swings faster than these points, and its mean square stands in for it.
    far = np.where(rest * width < 11, j0(rest * width / 2) ** 2, 2 / (np.pi * rest * width))
    terms = bridge**2 / admittance
    others = np.delete(terms, most, axis=1).sum(axis=1) + (far * rest / _admittance(k, rest, width)).sum() / (
        12 * np.pi
    )
    total, sent = others + terms[:, most], -admittance.imag * np.abs(bridge / admittance) ** 2
    straight = np.abs(admittance[:, most].imag / admittance[:, most] * others) ** 2
    return np.asarray((straight + sent[:, most] * np.delete(sent, most, axis=1).sum(axis=1)) / np.abs(total) ** 2)


def _admittance(k: float, rates: Real, width: float) -> Real:
    """B − jG of an endless slot, for a wave of so many radians per unit of length."""
    squares = k**2 - rates**2
    argument = np.maximum(np.sqrt(np.abs(squares)), 1e-9 * k) * width / 4
    kernel = np.where(squares > 0, -np.log(0.8905 * argument) - 0.5j * np.pi, i0e(argument) * k0e(argument))
    return np.where(squares == 0, 1e-18 * k**2, squares) * kernel / (2 * np.pi)


def finite_row_factor(k_length: Real) -> Real:
    """What a row of weak leaks passes, over what that length of an endless row would. A short one is one dipole."""
    nodes, weights = gauss(160)
    shift, size = 1 + nodes, np.minimum(k_length, 200)[:, None]
    overlap = (2 - shift) ** 3 * (4 + 6 * shift + shift**2) / 32
    return np.asarray((size / np.pi * np.sinc(size * shift / (2 * np.pi)) ** 2) @ (weights * overlap))
