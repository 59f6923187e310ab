"""This module works out what all of a model's apertures leak, as the rows of two tables."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from emtopo.analysis.apertures.holes.methods import RESONANT, fill_plain, plain_leak, plain_sizes
from emtopo.analysis.apertures.kinds import cache_key, leak_of
from emtopo.analysis.apertures.transmission import Leak, RefusedError
from emtopo.analysis.media import Media
from emtopo.arrays import Real
from emtopo.lazy import cached_property
from emtopo.model.lookup import origin_of
from emtopo.model.system import System
from emtopo.solvers.formulas import Formulas

_FEWEST_AT_ONCE = 10  # holes


class LeakRows:
    """Fills a row of `transmitted` and of `doubt` for each aperture. `causes` says why each is ever in doubt.

    Plain holes are worked out together. `singly` has the leaks of the other apertures, by row.
    """

    def __init__(self, system: System, media: Media, formulas: Formulas, transmitted: Real, doubt: Real) -> None:
        self._apertures, self._k = list(system.apertures.values()), media.wavenumber
        self._transmitted, self._doubt = transmitted, doubt
        if is_together := len(plain := plain_sizes(self._apertures)) >= _FEWEST_AT_ONCE:
            fill_plain(plain, self._k, formulas, transmitted, doubt)
        self.singly, self.causes, known = dict[int, Leak](), [RESONANT] * len(self._apertures), dict[Hashable, Leak]()
        for row, (name, aperture) in enumerate(system.apertures.items()):
            if is_together and row in plain:
                continue
            try:
                leak = (earlier := known.get(key := cache_key(aperture))) or leak_of(aperture, media)
            except RefusedError as error:
                raise origin_of(system).error([error.problem(name)]) from None
            np.multiply(leak.transmitted, aperture.count, out=transmitted[row])
            doubt[row] = leak.doubt if aperture.count else 1
            if not earlier and aperture.count == 1:
                leak = replace(leak, transmitted=transmitted[row], doubt=doubt[row])
            self.singly[row], self.causes[row], known[key] = leak, leak.cause, leak

    @cached_property
    def leaks(self) -> list[Leak]:
        """Equal openings have the same one. Only plane waves and near fields need those of plain holes."""
        keys = list(map(cache_key, self._apertures))
        known = {keys[row]: leak for row, leak in self.singly.items()}
        return [
            known.get(key)
            or known.setdefault(key, plain_leak(aperture, self._k, self._transmitted[row], self._doubt[row]))
            for row, (key, aperture) in enumerate(zip(keys, self._apertures, strict=True))
        ]
