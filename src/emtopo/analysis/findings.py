"""Findings are the arrays, labels, limits and doubts that one step of the analysis hands on to the results."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emtopo.analysis.validity import Cause, Extents, Limit, Marks, unmarked
from emtopo.arrays import Complex, Mask, Real
from emtopo.reading.errors import Problem
from emtopo.solvers.formulas import Formulas
from emtopo.variables import VARIABLES

EXTRAPOLATED = "a built-in material is extrapolated {span}; `emtopo materials` gives the band of each."


@dataclass(frozen=True)
class Whole:
    """A quantity's steady and diffuse parts, each in its own unit. They add in power. A level in dB has one.

    `least` takes its place under a lower limit, since a victim cannot count on a beam or on a resonance. `is_bound` is
    true where no method holds, and it is the most that any passive load can take.
    """

    steady: Real
    diffuse: Real | None = None
    least: Whole | None = None
    is_bound: Mask | None = None


@dataclass
class Findings:
    """`values` is by variable and holds no mask, since masks follow from `limits`. `doubts` mark nothing.

    Requirements judge more than the tables hold. `wholes` gives a quantity with the parts that its table leaves
    out, and `with_radiation` has it with the radiation loss that tubes outside lack.
    `wiring_share` gives how much of each volume's field came along wiring.
    """

    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[Problem] = field(default_factory=list)
    leak_ends: dict[str, list[str]] = field(default_factory=dict)  # by `LEAK_ENDS`, a tube for each cable path
    limits: dict[Cause, Limit] = field(default_factory=dict)
    axes: dict[str, Real] = field(default_factory=dict)
    wholes: dict[str, Callable[[], Whole]] = field(default_factory=dict)
    with_radiation: dict[str, NDArray[Any]] = field(default_factory=dict)
    wiring_share: Callable[[], Real] | None = None
    methods: list[tuple[str, str, float, float]] = field(default_factory=list)  # a subject, a method, and its band
    traces: dict[str, Real] = field(default_factory=dict)  # by family: scenario, column, times or values, and point

    def mark(self, mask: str, marks: Mapping[Cause, Mask]) -> None:
        for cause, where in marks.items():
            if where.any():
                self.limits.setdefault(cause, Limit(cause)).touch(mask, where)

    def marks_on(self, mask: str | None) -> Marks:
        return {cause: limit.touches[mask] for cause, limit in self.limits.items() if mask in limit.touches}

    def mask_of(self, name: str) -> Mask:
        """True where a quantity is within every method's range."""
        return unmarked(self.marks_on(VARIABLES[name].mask).values(), self.values[name].shape)

    def warnings(self, known: Mapping[Cause, Extents] = MappingProxyType({})) -> list[Problem]:
        limits = (limit for limit in self.limits.values() if limit.marks_tables)
        return [*self.doubts, *(limit.warning(self.labels, self.axes, known.get(limit.cause)) for limit in limits)]

    def add_phasors(self, **phasors: Complex) -> None:
        for name, values in phasors.items():
            self.values[name] = values
            self.values[f"{name}_phase"] = Formulas().one(lambda phasor: np.angle(phasor + 0, deg=True), values)

    def include(self, other: Findings) -> None:
        self.values |= {name: array for name, array in other.values.items() if array.size}
        self.labels |= {dimension: names for dimension, names in other.labels.items() if names}
        self.doubts = list(dict.fromkeys([*self.doubts, *other.doubts]))
        self.leak_ends |= {key: tubes for key, tubes in other.leak_ends.items() if tubes}
        self.axes |= other.axes
        self.wholes |= other.wholes
        self.traces |= {family: trace for family, trace in other.traces.items() if trace.size}
        self.methods += other.methods
        self.with_radiation |= other.with_radiation
        self.wiring_share = other.wiring_share or self.wiring_share
        for cause, limit in other.limits.items():
            for mask, where in limit.touches.items():
                self.limits.setdefault(cause, Limit(cause)).touch(mask, where)
