"""This module gives the absorption of flat surfaces in a diffuse field.

It averages Fresnel's coefficients over all incidences. For metal this tends to the wall loss of [Hill1994].
"""

from __future__ import annotations

from functools import cache

import numpy as np

from emtopo.arrays import Complex, Real
from emtopo.physics.incidence import incidence_panels, panel_quadrature
from emtopo.physics.media import Medium


@cache
def incidence_quadrature() -> tuple[Real, Real]:
    """Cosines of incidence and their weights, for the diffuse average of anything that does not resonate."""
    edges = incidence_panels()
    cosine, weight = panel_quadrature(edges[:-1], edges[1:])
    return cosine.ravel(), weight.ravel()


def normal_wavenumber(material: Medium, cosine: Real) -> Complex:
    """k_z/k in a material, on the branch that decays. The 1 is taken off first, so that air keeps grazing angles."""
    root = np.sqrt((material.permittivity * material.permeability - 1) + cosine**2)
    return np.where(root.imag > 0, -root, root)


def thick_wall_absorption(material: Medium) -> Real:
    """Absorption cross-section of a thick wall, per unit area: a quarter of the mean share that it does not reflect.

    The exact Fresnel average over angles and both polarisations. For a good conductor it tends to 4·Rs/(3·η₀)
    [FernandezRomero2016, (3.35)]. Valid while nothing comes back through the wall.
    """
    if material.perfect:
        return np.zeros(material.permeability.shape)
    cosine, weight = incidence_quadrature()
    material = material.at(np.arange(len(material.permeability))[:, None])
    inside = normal_wavenumber(material, cosine)
    share = np.zeros(inside.shape)
    for constant in (material.permeability, material.permittivity):
        outside = constant * cosine
        # 1 − |r|² without the subtraction, which would lose the few parts in a million that a metal takes.
        both = outside + inside
        share += (outside.real * inside.real + outside.imag * inside.imag) / (both.real**2 + both.imag**2)
    return share @ weight / 2
