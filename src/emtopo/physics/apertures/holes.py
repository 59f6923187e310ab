"""This module gives the two-asymptote model of a single hole in a thin, perfectly conducting wall.

The two asymptotes are those of [Hill1994], from Bethe's dipoles and from geometrical optics.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import elliprd

from emtopo.arrays import Mask, Real
from emtopo.physics.incidence import Incidence

_SMALL = 0.5  # k·length/2 up to which a hole is a pair of dipoles
_LARGE = 2.0  # k·breadth/2 from which it is an open area
_CIRCLE_CUT_OFF = 1.84118  # k·radius
HEXAGON_CUT_OFF = 2.0108  # k·side
WIDEST_RING = 0.2  # gap/diameter, at which its polarisabilities are 8 % low


class Hole(NamedTuple):
    """Polarisabilities are in m³, a circle having 2a³/3 and 4a³/3; x is along the width."""

    area: float
    electric: float
    magnetic_x: float
    magnetic_y: float
    length: float  # the longest path round which it can resonate, halved
    breadth: float  # its narrowest opening
    cut_off: float  # the wavenumber from which a tube of this outline carries a wave


def ellipse(width: Any, height: Any) -> Hole:
    """Carlson's integral gives the polarisabilities of every aspect without cancellation. Sizes may be arrays."""
    square, scale = (height / width) ** 2 / 4, math.pi * width**3
    along_x, along_y = scale / elliprd(0.0, square, 1 / 4), scale / elliprd(0.0, 1 / 4, square)
    electric = 1 / (1 / along_x + 1 / along_y)
    breadth, length = np.minimum(width, height), np.maximum(width, height)
    return Hole(math.pi * width * height / 4, electric, along_x, along_y, length, breadth, 2 * _CIRCLE_CUT_OFF / length)


def rectangle(width: Any, height: Any) -> Hole:
    """Polarised like the ellipse of equal area and aspect."""
    alike = ellipse(2 * width / math.sqrt(math.pi), 2 * height / math.sqrt(math.pi))
    breadth, length = np.minimum(width, height), np.maximum(width, height)
    return alike._replace(length=length, breadth=breadth, cut_off=math.pi / length)


def ring(diameter: float, gap: float) -> Hole:
    """The narrow gap round a floating disc. Like a coaxial line, it has no cut-off."""
    electric = math.pi**2 * diameter**3 / (32 * (math.log(16 * diameter / gap) - 2))
    return Hole(math.pi * diameter * gap, electric, 2 * electric, 2 * electric, math.pi * diameter / 2, gap, 0.0)


def diffuse_cross_section(wavenumber: Real, hole: Hole) -> Real:
    """The lesser of the dipoles' 2k⁴·Σα²/(9π) and the open area's A/4, in m². It has no resonance."""
    strength = hole.electric**2 + hole.magnetic_x**2 + hole.magnetic_y**2
    return np.minimum(2 * strength / (9 * np.pi) * np.square(np.square(wavenumber)), hole.area / 4)


def lit_cross_section(wavenumber: Real, hole: Hole, wave: Incidence) -> Real:
    """For a plane wave: the lesser of the dipoles' 4k⁴·Σ(α·field)²/(3π) and the projected area."""
    strength = (hole.electric * wave.electric_normal) ** 2
    strength = strength + (hole.magnetic_x * wave.magnetic_x) ** 2 + (hole.magnetic_y * wave.magnetic_y) ** 2
    return np.minimum(4 * strength / (3 * np.pi) * np.square(np.square(wavenumber)), hole.area * wave.cosine)


def depth_factor(wavenumber: Real, cut_off: float, depth: float) -> Real:
    """The share of the power that the lowest mode of a short tube keeps; 1 from its cut-off on."""
    return np.exp(-2 * depth * np.sqrt(np.maximum(cut_off**2 - wavenumber**2, 0)))


def is_large(wavenumber: Real, hole: Hole) -> Mask:
    return wavenumber >= 2 * _LARGE / hole.breadth


def possible_understatement(wavenumber: Real, hole: Hole) -> Real:
    """About how many times more the hole may leak than the asymptotes say; 1 where they hold.

    Between them a hole resonates, and a slot then passes what a half-wave antenna does however thin it is.
    """
    between = (wavenumber > 2 * _SMALL / hole.length) & ~is_large(wavenumber, hole)
    return 1 + between * (1 + 0.75 * hole.length / hole.breadth)
