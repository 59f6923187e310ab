"""This module solves at a few of many frequencies, and joins the answers."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import scipy

from emtopo.arrays import Real
from emtopo.physics.apertures.modes import Sample

_FIRST_SPACING = 2.5  # radians across the hole
_FEW = 6
# What a new sample may differ by from the guess for it. Taking the sample in then divides the error by ten or more.
_LEVEL, _PHASE, _PATTERN = 0.015, 0.1, 0.06


def sampled(solve: Callable[[list[float]], list[Sample]], k: Real) -> dict[float, Sample]:
    """Enough of these rising wavenumbers for `joined` to give the others. `solve` gets several of them at once."""

    def solved(numbers: list[int]) -> dict[int, Sample]:
        return dict(zip(numbers, solve(k[numbers].tolist()), strict=True))

    if len(k) <= _FEW:
        return dict(zip(k.tolist(), solve(k.tolist()), strict=True))
    targets = np.linspace(k[0], k[-1], max(int((k[-1] - k[0]) / _FIRST_SPACING), 1) + 2)
    solutions = solved(np.unique(np.r_[0, np.searchsorted(k, targets[1:-1]), len(k) - 1]).tolist())
    doubtful = list(pairwise(solutions))
    while doubtful := [(low, high) for low, high in doubtful if high > low + 1]:
        guess, split = _spline({float(k[number]): sample for number, sample in solutions.items()}), []
        middles = [int(np.clip(np.searchsorted(k, (k[a] + k[b]) / 2), a + 1, b - 1)) for a, b in doubtful]
        solutions |= solved(middles)
        for (low, high), middle in zip(doubtful, middles, strict=True):
            new = solutions[middle]
            level, phase = np.abs(guess(k[middle]) - [np.log(new.cross_section / k[middle] ** 4), new.phase])
            share = (k[middle] - k[low]) / (k[high] - k[low])
            lopsided = not 0.25 < share < 0.75  # a sample beside a known one tests nothing
            if (
                level > _LEVEL
                or phase > _PHASE
                or lopsided
                or _pattern_moves(solutions[low], new, solutions[high], share)
            ):
                split += [(low, middle), (middle, high)]
        doubtful = split
    return {float(k[number]): solutions[number] for number in sorted(solutions)}


def _pattern_moves(low: Sample, middle: Sample, high: Sample, share: float) -> bool:
    if low.pattern is None or middle.pattern is None or high.pattern is None:
        return False
    miss = low.pattern + share * (high.pattern - low.pattern) - middle.pattern
    return bool(np.abs(miss).max() > _PATTERN * middle.pattern.max())


def _spline(samples: dict[float, Sample]) -> scipy.interpolate.CubicSpline[np.float64]:
    k = sorted(samples)
    return scipy.interpolate.CubicSpline(
        k, [(np.log(samples[each].cross_section / each**4), samples[each].phase) for each in k]
    )


def joined(samples: dict[float, Sample], k: Real) -> Real:
    if len(samples) == 1:
        return np.full(len(k), next(iter(samples.values())).cross_section)
    return np.asarray(np.exp(_spline(samples)(k)[:, 0]) * k**4)
