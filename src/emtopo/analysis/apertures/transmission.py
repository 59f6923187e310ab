"""A leak describes what one opening transmits, for diffuse fields and for plane waves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from emtopo.arrays import Index, Real
from emtopo.physics.apertures import holes
from emtopo.physics.incidence import Incidence
from emtopo.reading.errors import Problem


class RefusedError(ValueError):
    """An opening that cannot be solved, with the key at fault."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self._key = key

    def problem(self, name: str) -> Problem:
        return Problem(("apertures", name, self._key), str(self))


@dataclass(frozen=True, eq=False, slots=True)
class Leak:
    """One opening, along frequency.

    `lit` is its cross-section for plane waves, at the frequencies numbered. `doubt` is how many times more it may leak,
    and 1 within its method's range; `cause` says why. `absorbed` is what it takes from each side.
    """

    transmitted: Real
    lit: Callable[[Index, Incidence], Real]
    doubt: Real | float = 1.0
    cause: str = ""
    absorbed: tuple[Real, Real] | None = None
    views: int = 1  # how many turns in its wall to try, where that is not known
    sheet: Real | None = None  # the share of a wave's power that an endless array of its holes passes head-on

    def deepened(self, k: Real, cut_off: float, depth: float) -> Leak:
        return self._scaled(holes.depth_factor(k, cut_off, depth)) if depth else self

    def reduced(self, decibels: float) -> Leak:
        return self._scaled(np.full(len(self.transmitted), 10 ** (-decibels / 10))) if decibels else self

    def _scaled(self, factor: Real) -> Leak:
        return replace(
            self,
            transmitted=self.transmitted * factor,
            lit=lambda at, wave: self.lit(at, wave) * factor[at],
            sheet=None if self.sheet is None else self.sheet * factor,
        )
