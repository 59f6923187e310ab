"""This module runs a solver over a band. Each level of frequencies has its own mesh, whatever the band."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache, lru_cache
from threading import Semaphore
from typing import Protocol

import numpy as np

from emtopo.analysis.apertures.holes.cache import Shelf
from emtopo.analysis.apertures.holes.patterns import Patterns
from emtopo.analysis.progress import progress
from emtopo.arrays import Index, Mask, Real
from emtopo.physics.apertures.modes import Sample
from emtopo.physics.apertures.sampling import joined, sampled
from emtopo.physics.incidence import Incidence
from emtopo.solvers.chunks import blas_alone, in_parallel, thread_count

STATIC = 0.03  # the wavenumber below which the cross-section goes as k⁴, to 0.03 %
_FIRST_TOP, _GROWTH = 11.0, 1.4
_WHOLE_LEVEL = 1025  # candidates
_PATTERN_POINTS = 2.4  # for each radian of size and unit of cosine


@dataclass(frozen=True)
class Response:
    """By frequency: the diffuse cross-section, and that for plane waves as `Leak.lit` gives it."""

    cross_section: Real
    lit: Callable[[Index, Incidence], Real]
    unsure: Mask | bool = False


class Solver(Protocol):
    def solve(self, k: float, grid: tuple[Real, Real] | None = None) -> Sample: ...


class Recipe(Hashable, Protocol):
    """How to solve one shape. Its `repr` names it in the cache."""

    @property
    def extent(self) -> complex: ...

    def solver(self, level: int) -> Solver: ...


def top_of(level: int) -> float:
    return _FIRST_TOP * _GROWTH**level


def level_of(k: Real) -> Index:
    return np.ceil(np.log(np.maximum(k / _FIRST_TOP, 1)) / math.log(_GROWTH) - 1e-9).astype(np.intp)


def swept(recipe: Recipe, k: Real, whole_levels: bool) -> Response:
    """A quick solver does `whole_levels`, which then serve holes of every size. Patterns wait until they are wanted."""
    solved_at, cross_section = np.maximum(k, STATIC), np.empty(len(k))
    for picked, samples in _by_level(recipe, solved_at, whole_levels, False):
        cross_section[picked] = joined(samples, solved_at[picked])
    cross_section *= (k / solved_at) ** 4
    patterns = cache(lambda: Patterns(solved_at, _by_level(recipe, solved_at, whole_levels, True)))
    return Response(cross_section, lambda at, wave: patterns().ratio(at, wave) * cross_section[at])


def _by_level(recipe: Recipe, k: Real, whole: bool, patterns: bool) -> list[tuple[Mask, dict[float, Sample]]]:
    levels = level_of(k)

    def solved(level: int) -> tuple[Mask, dict[float, Sample]]:
        picked = levels == level
        if whole:
            return picked, _whole_level(recipe, level, patterns)
        return picked, _samples(recipe, level, patterns, np.unique(k[picked]))

    # The cores go to the samples and not to BLAS, whose matrices are too small here to share out.
    with blas_alone(thread_count()):
        return in_parallel(solved, np.unique(levels)[::-1].tolist(), thread_count())


@lru_cache(maxsize=512)
def _whole_level(recipe: Recipe, level: int, patterns: bool) -> dict[float, Sample]:
    return _samples(
        recipe, level, patterns, np.linspace(top_of(level - 1) if level else STATIC, top_of(level), _WHOLE_LEVEL)
    )


@cache
def _cores() -> Semaphore:
    """Levels and their samples both have threads, but only so many solve, and take memory, at once."""
    return Semaphore(thread_count())


def _samples(recipe: Recipe, level: int, patterns: bool, k: Real) -> dict[float, Sample]:
    shelf, solver = Shelf((recipe, level, patterns)), cache(lambda: recipe.solver(level))
    along, across = (
        max(math.ceil(_PATTERN_POINTS * top_of(level) * size), 24) for size in (recipe.extent.real, recipe.extent.imag)
    )
    grid = np.linspace(-1, 1, 2 * along + 1), np.linspace(0, 1, across + 1)
    with progress(f"Solving a hole up to {top_of(level) / (2 * np.pi):.1f} wavelengths long") as advance:

        def solve(k: float) -> None:
            with _cores():
                shelf.put(k, solver().solve(k, grid if patterns else None))
            advance(1)

        def solve_all(wanted: list[float]) -> list[Sample]:
            missing = [k for k in wanted if k not in shelf]
            if missing and not solver.cache_info().currsize:
                solve(missing.pop(0))  # alone, since the others use what it prepares
            in_parallel(solve, missing, thread_count())
            return [shelf[k] for k in wanted]

        try:
            return sampled(solve_all, k)
        finally:
            shelf.save()
