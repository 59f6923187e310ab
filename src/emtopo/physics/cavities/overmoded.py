"""These formulas are for overmoded cavities and their antennas, numbered as in [FernandezRomero2016]."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from emtopo.arrays import Real
from emtopo.physics.constants import LIGHT

LEAST_MODES = 60
PERSON_SHARE = 1 / 6  # of the body's surface: Robinson, Flintoft and Melia, "People and planes", 2011
PERSON_BAND = (1e9, 30e9)


def mode_count(frequency: Real, volume: float, box: tuple[float, float, float] | None = None) -> Real:
    """Modes below each frequency: Weyl's 8πV/(3λ³), less (a + b + d)/λ − ½ in a box (4.1)."""
    return mode_counts(frequency, np.array(volume), *box_lengths([box]))[0]


def box_lengths(boxes: Iterable[tuple[float, float, float] | None]) -> tuple[Real, Real]:
    """As columns, the sum of each box's sides, and the longest. What is no box has 0 and ∞."""
    lengths = np.array([(sum(box), max(box)) if box else (0, np.inf) for box in boxes], float).reshape(-1, 2)
    return lengths[:, :1], lengths[:, 1:]


def mode_counts(frequency: Real, volumes: Real, edges: Real, longest: Real) -> Real:
    """As `mode_count`, with a row for each cavity and from its `box_lengths`."""
    per_wavelength = frequency / LIGHT
    modes = volumes * (8 * np.pi / 3 * per_wavelength**3) - (edges * per_wavelength - 0.5 * (edges > 0))
    # A box's smoothed count tends to ½ towards DC, far below the first mode.
    return np.maximum(modes, 0) * (per_wavelength >= 0.5 / longest)


def lowest_usable_frequency(
    volume: float, box: tuple[float, float, float] | None = None, modes: int = LEAST_MODES
) -> float:
    """Where `mode_count` reaches so many: by default, the least that the statistics need."""
    return float(lowest_usable_frequencies(np.array(volume), *box_lengths([box]), modes).item())


def lowest_usable_frequencies(volumes: Real, edges: Real, longest: Real, modes: int = LEAST_MODES) -> Real:
    """By Cardano's formula for the one positive root of that cubic, which here subtracts no near numbers."""
    cubic = 8 * np.pi / 3 * volumes
    third, half = edges / (3 * cubic), (modes - 0.5 * (edges > 0)) / (2 * cubic)
    root = (half + np.sqrt(half**2 - third**3 + 0j)) ** (1 / 3)
    return LIGHT * np.maximum((root + third / root).real, 0.5 / longest)


def modal_overlap(frequency: Real, cross_section: Real) -> Real:
    """How many modes lie within the bandwidth of one: 8πV/(λ³Q), which is 4σ/λ² for all of a cavity's losses."""
    return cross_section * (2 * frequency / LIGHT) ** 2


def box_wall_factor(frequency: Real, volume: Real | float, area: Real | float) -> Real:
    """How much more a box's walls absorb than the same area far from any edge: 1 + 3λA/(32V) (3.38)."""
    return 1 + 3 * LIGHT * area / (32 * volume) / frequency


def antenna_efficiency(efficiency: Real, reflection: Real) -> Real:
    """The share of the available power that an antenna radiates."""
    return efficiency * (1 - reflection**2)


def antenna_cross_section(frequency: Real, efficiency: Real) -> Real:
    """η·λ²/(8π) in a diffuse field (3.43)."""
    return efficiency * (LIGHT / frequency) ** 2 / (8 * np.pi)
