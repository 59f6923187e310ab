"""This module sums over all the waves of a diffuse field above a wall.

A direction is its cosine u along a level axis, and its angle round that axis. Every set of directions here, read
backwards, is the same set travelling the opposite way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import eval_legendre, roots_legendre, spherical_jn

from emtopo.arrays import Complex, Index, Mask, Real

_ORDER = 8
_GRADING = 3
_MOST_TURNS = 64
_MOST_DIRECTIONS = 8192
_COSINES, _RADIANS = 16, 28  # so many cosines resolve so many radians of length


@cache
def gauss(count: int) -> tuple[Real, Real]:
    nodes, weights = roots_legendre(count)
    return nodes, weights


@dataclass(frozen=True)
class Directions:
    """Unit vectors of travel, by cosine and angle, in a frame whose x is the axis."""

    x: Real
    y: Real
    z: Real

    @classmethod
    def of(cls, cosines: Real, turns: int) -> Directions:
        angles, sine = np.pi * (np.arange(turns) + 0.5) / turns, np.sqrt((1 - cosines) * (1 + cosines))[:, None]
        return cls(np.repeat(cosines[:, None], turns, axis=1), sine * np.cos(angles), sine * np.sin(angles))

    def on_wires(self, k: Real, starts: Complex, headings: Complex, places: Complex) -> tuple[Complex, Complex, Real]:
        """For 1 V/m with its reflection: the field along wires, its integral up to them, and the cosine along them.

        `starts` and `headings` are x + jy by straight piece, and `places` are to the right + j·height. The first two
        results are by frequency, wire, polarisation, piece, cosine and angle.
        """
        level, k = self.x + 1j * self.y, k[:, None, None, None, None]
        sine, relative = np.abs(level), level * headings.conj()[:, None, None]
        feet = (starts - 1j * headings * places.real[:, None])[..., None, None]
        standing = np.exp(-1j * (k * (feet.real * self.x + feet.imag * self.y)))
        standing *= 2 * np.sin(k * self.z * places.imag[:, None, None, None]) / sine
        along, upward = np.zeros((2, *standing.shape[:2], 2, *standing.shape[2:]), complex)
        np.multiply(standing, 1j * (self.z * relative.real), out=along[:, :, 0])
        np.multiply(standing, -1j * relative.imag, out=along[:, :, 1])
        np.multiply(standing, sine**2 / (k * self.z), out=upward[:, :, 0])
        return along, upward, relative.real

    def opposed_parts(self, size: int) -> Iterator[tuple[Index, Directions]]:
        """Sets of about so many, each with its own opposites, after the numbers of their cosines."""
        first = np.arange((len(self.x) + 1) // 2)
        for half in np.array_split(first, min(-(-self.x.size // size), len(first))):
            rows = np.union1d(half, len(self.x) - 1 - half)
            yield rows, Directions(self.x[rows], self.y[rows], self.z[rows])


def turns_for(size: float) -> int:
    """How many angles resolve a cross-section of so many radians. Even, so that no direction is the zenith."""
    return min(2 * math.ceil(size / 2 + 2), _MOST_TURNS)


def sphere(length: float, width: float) -> tuple[Directions, Real]:
    """Directions and solid angles for something so many radians long and half-wide, as far as a budget allows."""
    turns = turns_for(width + 2)
    needed = _COSINES * math.ceil((length + 2 * width) / _RADIANS + 0.6)
    cosines, weights = gauss(min(needed, _MOST_DIRECTIONS // turns))
    return Directions.of(cosines, turns), np.repeat(weights[:, None], turns, axis=1) * np.pi / turns


def is_too_coarse(length: Real, width: Real) -> Mask:
    """Where `sphere` has under half the directions that would resolve such a thing."""
    return (width + 6) * (length + 2 * width) * _COSINES / _RADIANS > 2 * _MOST_DIRECTIONS


class Panels:
    """Cosines graded towards ±1, with weights that are exact for any phase that is linear in the cosine."""

    def __init__(self, length: float, size: float) -> None:
        """For a straight run so many radians long, whose cross-section is `size` radians."""
        even = np.sin(np.linspace(0, np.pi / 2, min(math.ceil(size / 1.5), 16) + 1))[:-1]
        gaps = (1 - even[-1]) / _GRADING ** np.arange(1.0, 20)
        half = np.concatenate([even, 1 - gaps[gaps * _GRADING * length > 1], [1]])
        edges = np.concatenate([-half[:0:-1], half])
        self._middles, self._halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        self.cosines = (self._middles[:, None] + self._halves[:, None] * gauss(_ORDER)[0]).ravel()

    def weights(self, phase: Real) -> Complex:
        """By `phase` and cosine, for the integral of a smooth function times exp(j·phase·u)."""
        (nodes, weights), orders = gauss(_ORDER), np.arange(_ORDER)
        fit = ((2 * orders + 1) * 1j**orders)[:, None] * eval_legendre(orders[:, None], nodes) * weights
        widths, numbers = np.unique(self._halves, return_inverse=True)  # each panel has a mirror image
        moments = (spherical_jn(orders, (np.abs(phase)[:, None] * widths)[:, :, None]) @ fit)[:, numbers]
        moments = np.where(phase[:, None, None] < 0, moments.conj(), moments)
        centred = self._halves * np.exp(1j * phase[:, None] * self._middles)
        return (moments * centred[:, :, None]).reshape(len(phase), -1)
