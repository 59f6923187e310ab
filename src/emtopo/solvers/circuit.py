"""This module solves a small circuit between line ends by modified nodal analysis.

Each line end is a source behind its full characteristic admittance, so shorts, ideal sources and open wires need no
special treatment. Arrays have frequency first. Node −1 is ground.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emtopo.arrays import Complex, Index
from emtopo.solvers.dense import plus_product, solve_each

GROUND_NODE = -1
_TYPICAL_IMPEDANCE = 50.0  # puts equations in volts and in amperes on one scale, for pivoting


@dataclass(frozen=True)
class Branch:
    """on_voltage·V − on_current·I = drive, over its ports. Each port's I enters at plus and leaves at minus."""

    ports: tuple[tuple[int, int], ...]
    on_voltage: Complex
    on_current: Complex
    drive: Complex | None = None  # by frequency, port and case

    def admittance_to_ground(self) -> Complex | None:
        """Set if it needs no unknown of its own. Between two nodes a large admittance would swamp their others."""
        if len(self.ports) > 1 or GROUND_NODE not in self.ports[0] or self.drive is not None:
            return None
        return self.on_voltage[:, 0, 0] / self.on_current[:, 0, 0] if self.on_current.all() else None


@dataclass(frozen=True)
class Layout:
    """What does not depend on frequency."""

    nodes: int
    ends: tuple[Index, ...]  # the node of each wire, for each line end
    islands: tuple[Index, ...] = ()  # groups of nodes whose mean voltage is taken as zero
    loops: tuple[tuple[tuple[int, int], ...], ...] = ()  # (branch, direction) round loops without impedance


@dataclass(frozen=True)
class CircuitResponse:
    """Linear maps from [arriving voltage waves; 1 for each case], as matrices with those columns."""

    leaving: Complex
    unknowns: Complex
    nodes: int
    current_rows: Index
    current_factors: Complex

    def evaluate(self, arriving: Complex) -> tuple[Complex, Complex]:
        """Node voltages, and the current of every port of every branch, by frequency, row and case."""
        values = applied(self.unknowns, arriving)
        return values[:, : self.nodes], values[:, self.current_rows] * self.current_factors[:, :, None]


def applied(augmented: Complex, waves: Complex) -> Complex:
    """The result of a matrix whose first columns act on `waves` and whose last are each case's constant.

    `waves` may leave out the last cases, or have further ones with no constant.
    """
    split = waves.shape[1]
    if waves.shape[2] > (cases := augmented.shape[2] - split):
        result = augmented[:, :, :split] @ waves
        result[:, :, :cases] += augmented[:, :, split:]
        return result
    return plus_product(augmented[:, :, split : split + waves.shape[2]], augmented[:, :, :split], waves)


@dataclass(frozen=True)
class Equations:
    """One spare row and column, the last, take what is stamped on ground."""

    matrix: Complex
    right: Complex
    current_rows: Index
    current_factors: Complex


def respond(
    layout: Layout, admittances: Sequence[Complex], branches: Sequence[Branch], like: Complex, cases: int
) -> CircuitResponse:
    """`like` has a value for each frequency. If it is recorded, so is the response."""
    equations = equations_of(layout, admittances, branches, like, cases)
    right, size = equations.right, equations.right.shape[1] - 1
    right[:, :size] = solve_each(equations.matrix[:, :size, :size], right[:, :size])
    right[:, size] = 0
    wires = np.concatenate([np.empty(0, np.intp), *layout.ends])
    leaving = right[:, wires]
    leaving[:, np.arange(len(wires)), np.arange(len(wires))] -= 1
    return CircuitResponse(leaving, right[:, :size], layout.nodes, equations.current_rows, equations.current_factors)


def equations_of(
    layout: Layout, admittances: Sequence[Complex], branches: Sequence[Branch], like: Complex, cases: int
) -> Equations:
    """The right side has a column for each wave that arrives, and then for each case."""
    frequencies = len(like)
    shunts = [branch.admittance_to_ground() for branch in branches]
    size = layout.nodes + sum(len(b.ports) for b, shunt in zip(branches, shunts, strict=True) if shunt is None)
    wires = np.concatenate([np.empty(0, np.intp), *layout.ends])
    matrix = np.zeros((frequencies, size + 1, size + 1), complex, like=like)
    right = np.zeros((frequencies, size + 1, len(wires) + cases), complex, like=like)
    column = 0
    for nodes, admittance in zip(layout.ends, admittances, strict=True):
        matrix[:, nodes[:, None], nodes] += admittance
        right[:, nodes, column : column + len(nodes)] = 2 * admittance
        column += len(nodes)
    rows, first_rows, free, shunted = list[int](), [], layout.nodes, dict[int, Complex]()
    to_ground = dict[int, Complex]()
    for branch, shunt in zip(branches, shunts, strict=True):
        first_rows.append(free)
        if shunt is None:
            _stamp(branch, free, matrix, right[:, :, len(wires) :])
            rows += range(free, free + len(branch.ports))
            free += len(branch.ports)
        else:
            node = max(branch.ports[0])
            to_ground[node] = to_ground[node] + shunt if node in to_ground else shunt
            shunted[len(rows)] = shunt if node == branch.ports[0][0] else -shunt
            rows.append(node)
    factors = np.empty((frequencies, len(rows)), complex, like=like)
    factors[:] = 1
    if shunted:
        matrix[:, list(to_ground), list(to_ground)] += np.array(list(to_ground.values())).T
        factors[:, list(shunted)] = np.array(list(shunted.values())).T
    for island in layout.islands:
        matrix[:, island[:, None], island] += 1 / _TYPICAL_IMPEDANCE
    for loop in layout.loops:
        # The limit of equal, tiny resistances, whose drops add to zero round the loop.
        row = first_rows[loop[0][0]]
        matrix[:, row] = 0
        for number, direction in loop:
            matrix[:, row, first_rows[number]] = direction
    return Equations(matrix, right, np.array(rows, np.intp), factors)


def _stamp(branch: Branch, first: int, matrix: Complex, drives: Complex) -> None:
    rows = slice(first, first + len(branch.ports))
    largest = np.maximum(np.abs(branch.on_voltage) * _TYPICAL_IMPEDANCE, np.abs(branch.on_current))
    scale = 1 / largest.max(axis=2, keepdims=True)
    on_voltage = branch.on_voltage * scale
    for port, (plus, minus) in enumerate(branch.ports):
        matrix[:, plus, first + port] += 1
        matrix[:, minus, first + port] -= 1
        matrix[:, rows, plus] += on_voltage[:, :, port]
        matrix[:, rows, minus] -= on_voltage[:, :, port]
    matrix[:, rows, rows] = -branch.on_current * scale
    if branch.drive is not None:
        drives[:, rows] = branch.drive * scale
