"""These closed forms describe a cavity with few modes, of which only the volume and the area are known.

Its field is the static near field of its holes' dipoles, plus the modes, which set in at its first resonance. The
forms are derived. The constants were fitted to boxes that were solved by their modes, and `scripts/ensembles.py` checks
them on others.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from emtopo.arrays import Real
from emtopo.physics.cavities.overmoded import LEAST_MODES

# A dipole that would radiate P gives a mean density of P/V times these over k⁴d³, or over k²d in the other field.
ELECTRIC_NEAR, MAGNETIC_NEAR, CROSSED_NEAR = 0.5, 0.5, 0.85
NEAR_ENVELOPE = 5.0  # the greatest near field over the mean one
_NEAR_SPREAD, _NEAR_MEDIAN = 0.69, -0.24  # of its natural logarithm
_LEAST_COUPLING, MOST_COUPLING = 0.01, 6.0  # of one mode to the holes, over the mean of all modes
_CROWDING, _RIPPLE = 2.0, 2.8  # how much more a mode may put in the working volume; and overlapping ones, times √M
_EARLIEST = 0.85  # of the first resonance, down to which holes may pull it
_SHAPES = np.geomspace(1e-7, 1e7, 281)
_PIECE_BITS = 45  # without them, a positive number's bits count 128 pieces to the octave, far faster than a logarithm
_FIRST_PIECE = (_SHAPES[0].view(np.int64) >> _PIECE_BITS) + 1


def flat_box(volume: Real, area: Real) -> tuple[Real, Real]:
    """The first resonance, as a wavenumber, and the height of the box a × a × h with this volume and area, a ≥ h."""
    # 2a³ − A·a + 4V = 0. A shape more compact than a cube is taken as a cube.
    area = np.maximum(area, 6 * volume ** (2 / 3))
    angle = np.arccos(np.clip(-6 * volume / area * np.sqrt(6 / area), -1, 1))
    side = 2 * np.sqrt(area / 6) * np.cos(angle / 3)
    return np.pi * np.sqrt(2) / side, volume / side**2


def onset(k: Real, first: Real) -> Real:
    """The share of such cavities whose modes have set in."""
    return np.maximum(ndtr(np.log(k / (0.93 * first)) / 0.06), 1e-60)


def fading(modes: Real) -> Real:
    """1 up to 30 modes, and 0 from 60, where the power balance holds alone."""
    return np.clip(np.log2(LEAST_MODES / np.maximum(modes, 1)), 0, 1)


def near_loss(k: Real, volume: Real, first: Real, depth: Real, share: Real) -> Real:
    """The cross-section that would hold a near field at its level, for a factor of 1. `share` is its `fading`."""
    return volume * k**4 * depth**3 / ((1 + 2.5 * np.minimum(k / first, 1) ** 4) * np.maximum(share, 1e-30))


def levels(near: Real | None, overlap: Real, shares: Iterable[float]) -> Iterator[Real]:
    """What each share of such cavities stay below, over a mean of which `near` is a near field.

    Lorentzians at random frequencies add up to an inverse Gaussian.
    """
    overlap = np.clip(overlap, 1e-300, _SHAPES[-1], dtype=float)
    pieces = (overlap.view(np.int64) >> _PIECE_BITS) - (_FIRST_PIECE - 1)
    for share in shares:
        starts, slopes = _straight_pieces(share)
        level = slopes.take(pieces, mode="clip") * overlap + starts.take(pieces, mode="clip")
        yield level if near is None else near * np.exp(_NEAR_SPREAD * ndtri(share) + _NEAR_MEDIAN) + (1 - near) * level


@cache
def _straight_pieces(share: float) -> tuple[Real, Real]:
    """The quantile along each piece, as a line. The first runs from nought, since a lone mode's is in proportion."""
    knots = (np.arange(_FIRST_PIECE, (_SHAPES[-1].view(np.int64) >> _PIECE_BITS) + 2) << _PIECE_BITS).view(float)
    quantiles = np.exp(np.interp(np.log(knots), np.log(_SHAPES), _inverse_gaussian(share)))
    slopes = np.diff(quantiles, prepend=0) / np.diff(knots, prepend=0)
    return np.r_[0, (quantiles - slopes * knots)[1:]], slopes


def _inverse_gaussian(share: float) -> Real:
    """The logarithm of its quantile for a mean of 1, by bisection."""
    low, high = np.full(len(_SHAPES), -40.0), np.full(len(_SHAPES), 20.0)
    for _ in range(50):
        x = np.exp(middle := (low + high) / 2)
        root = np.sqrt(_SHAPES / x)
        is_low = ndtr(root * (x - 1)) + np.exp(2 * _SHAPES + log_ndtr(-root * (x + 1))) < share
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return low


def _strongest_mode(absorbed: Real, opened: Real) -> tuple[Real, Real]:
    """Its coupling to the holes, and the cross-section that damps it."""
    coupling = np.clip((absorbed + 1e-100) / (opened + 1e-100), _LEAST_COUPLING, MOST_COUPLING)
    return coupling, absorbed + coupling * opened + 1e-100


def resonance_factor(k: Real, absorbed: Real, opened: Real) -> Real:
    """How far the highest resonance stands above the power balance.

    A lone mode whose coupling is x times the mean peaks at (λ²/2π)·x·σ/(σ_absorbed + x·σ_opened)² times the balance.
    That is greatest where the holes take what the walls do, and the mode then absorbs the most that a field can give.
    """
    (coupling, damping), total = _strongest_mode(absorbed, opened), absorbed + opened + 1e-100
    lone = _CROWDING * 2 * np.pi / k**2 * coupling * total / damping**2
    return 1 + _RIPPLE * np.pi / k / np.sqrt(total) + lone


def skirt(k: Real, volume: Real, first: Real, absorbed: Real, opened: Real) -> Real:
    """How much of that reaches below the first mode."""
    ratio, damping = np.minimum(k / (_EARLIEST * first), 1), _strongest_mode(absorbed, opened)[1]
    return ratio**4 / (1 + np.minimum(k * volume / damping * (ratio**-2 - 1), 1e100) ** 2)


def in_series(own: Real, upstream: Real) -> Real:
    """The envelope of two sets of resonances, which seldom fall quite together: the lesser counts to the power ¾."""
    root = np.sqrt(np.minimum(own, upstream))
    return np.maximum(own, upstream) * root * np.sqrt(root)
