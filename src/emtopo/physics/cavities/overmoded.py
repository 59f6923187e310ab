"""These formulas are for overmoded cavities and their antennas, numbered as in [FernandezRomero2016]."""

from __future__ import annotations

import math

import numpy as np

from emtopo.arrays import Real
from emtopo.physics.constants import LIGHT

LEAST_MODES = 60
PERSON_SHARE = 1 / 6  # of the body's surface: Robinson, Flintoft and Melia, "People and planes", 2011
PERSON_BAND = (1e9, 30e9)


def mode_count(frequency: Real, volume: float, box: tuple[float, float, float] | None = None) -> Real:
    """Modes below each frequency: Weyl's 8πV/(3λ³), less (a + b + d)/λ − ½ in a box (4.1)."""
    return mode_counts(frequency, np.array([[volume]]), np.array([box or (np.nan,) * 3]))[0]


def mode_counts(frequency: Real, volumes: Real, boxes: Real) -> Real:
    """The same with a row for each cavity. The sides of one that is no box are not-a-number."""
    per_wavelength = frequency / LIGHT
    modes = volumes * (8 * np.pi / 3 * per_wavelength**3)
    modes -= np.nan_to_num(boxes.sum(axis=1, keepdims=True)) * per_wavelength - 0.5 * np.isfinite(boxes[:, :1])
    # A box's smoothed count tends to ½ towards DC, far below the first mode.
    modes[per_wavelength < 0.5 / boxes.max(axis=1, keepdims=True)] = 0
    return np.maximum(modes, 0, out=modes)


def lowest_usable_frequency(
    volume: float, box: tuple[float, float, float] | None = None, modes: int = LEAST_MODES
) -> float:
    """Where `mode_count` reaches so many: by default, the least that the statistics need."""
    edges, constant = (sum(box), 0.5) if box else (0.0, 0.0)
    cubic = 8 * math.pi / 3 * volume
    # Newton's method falls steadily onto the cubic's one positive root from this bound above it.
    root = (modes / cubic) ** (1 / 3) + math.sqrt(edges / cubic)
    for _ in range(8):
        root -= (cubic * root**3 - edges * root + constant - modes) / (3 * cubic * root**2 - edges)
    return LIGHT * max(root, 1 / (2 * max(box)) if box else 0)


def modal_overlap(frequency: Real, decay_time: Real, volume: Real) -> Real:
    """How many modes lie within the bandwidth of one: 8πV/(λ³Q)."""
    overlap = volume / decay_time
    overlap *= 4 * frequency**2 / LIGHT**3
    return overlap


def box_wall_factor(frequency: Real, volume: Real | float, area: Real | float) -> Real:
    """How much more a box's walls absorb than the same area far from any edge: 1 + 3λA/(32V) (3.38)."""
    return 1 + 3 * LIGHT * area / (32 * volume) / frequency


def antenna_efficiency(efficiency: Real, reflection: Real) -> Real:
    """The share of the available power that an antenna radiates."""
    return efficiency * (1 - reflection**2)


def antenna_cross_section(frequency: Real, efficiency: Real) -> Real:
    """η·λ²/(8π) in a diffuse field (3.43)."""
    return efficiency * (LIGHT / frequency) ** 2 / (8 * np.pi)
