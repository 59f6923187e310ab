"""This module records a formula of real numbers and truths as steps, which `step_loop` takes for each row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from emtopo.arrays import Index, Real
from emtopo.solvers.chunks import in_chunks, thread_count
from emtopo.solvers.vector_code import step_loop as loop

_OPERATIONS = {
    np.add: loop.ADD,
    np.subtract: loop.SUBTRACT,
    np.multiply: loop.MULTIPLY,
    np.divide: loop.DIVIDE,
    np.power: loop.POWER,
    np.sqrt: loop.ROOT,
    np.log: loop.LOGARITHM,
    np.minimum: loop.LESSER,
    np.maximum: loop.GREATER,
    np.less: loop.IS_LESS,
    np.less_equal: loop.IS_AT_MOST,
    np.bitwise_and: loop.MULTIPLY,
    np.bitwise_or: loop.GREATER,
    np.where: loop.CHOOSE,
}
_REWRITTEN: dict[Any, Callable[..., Any]] = {
    np.positive: lambda x: _Term(x.steps, x.source),
    np.square: lambda x: x * x,
    np.invert: lambda x: x <= 0,
    np.greater: lambda x, y: np.less(y, x),
    np.greater_equal: lambda x, y: np.less_equal(y, x),
    np.clip: lambda x, low, high: np.minimum(np.maximum(x, low), high),
}
_KINDS = {np.dtype(float): loop.DOUBLE, np.dtype(np.float32): loop.SINGLE, np.dtype(bool): loop.TRUTH}
_PIECES = 4  # for each thread, so that a busy core takes fewer


class _Term(NDArrayOperatorsMixin):
    """`source` is the step that gives its values, or else a table that is yet to be read."""

    def __init__(self, steps: Steps, source: int | NDArray[Any]) -> None:
        self.steps, self.source = steps, source

    def __array_function__(self, function: Any, kinds: Any, given: Any, options: Any) -> Any:
        if options or (function not in _REWRITTEN and function not in _OPERATIONS):
            return NotImplemented
        known = [each.source if isinstance(each, _Term) else np.asarray(each) for each in given]
        if not any(isinstance(each, int) for each in known) and _is_small(np.broadcast(*known).shape):
            return _Term(self.steps, function(*known))
        if function is np.power and np.array_equal(known[1], 2) and not isinstance(given[1], _Term):
            return self * self
        return _REWRITTEN[function](*given) if function in _REWRITTEN else self.steps.add(_OPERATIONS[function], given)

    def __array_ufunc__(self, function: Any, method: str, *given: Any, out: Any = None) -> Any:
        term = self.__array_function__(function, (), given, method != "__call__")
        if out is None:
            return term
        out[0].source = term.source
        return out[0]


class Steps:
    """Each is an operation and three operands: earlier steps, and first a table for one that reads or writes it."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape, self._steps = shape, list[tuple[int, ...]]()
        self._tables, self._constants = list[tuple[NDArray[Any], Index | None]](), dict[int, float]()

    def writing(self, formula: Callable[..., Sequence[Any]], given: Sequence[Any], out: Sequence[Any]) -> Self:
        results = [self._step_of(term) for term in formula(*self._terms(given))]
        # A table that is given back as it is must be copied before any is written over.
        results = [self._new(loop.GREATER, step) if self._steps[step][0] == loop.READ else step for step in results]
        for table, step in zip(out, results, strict=True):
            if table.shape != self._shape or table.strides[-1] != table.itemsize or not table.flags.writeable:
                raise ValueError("results must be alike in shape, and free of gaps along frequency")
            self._new(loop.WRITE, self._table(table, None), step)
        return self

    def summing(self, formula: Callable[..., Any], given: Sequence[Any], sums: tuple[Real, Index]) -> Self:
        """Into a new table in double precision, at the row given for each of the formula's. Those never fall."""
        step = self._step_of(formula(*self._terms(given)))
        self._new(loop.SUM, self._table(*sums), step)
        return self

    def _terms(self, given: Sequence[Any]) -> list[_Term]:
        return [_Term(self, self._read(*each) if isinstance(each, tuple) else each) for each in given]

    def add(self, operation: int, operands: Sequence[Any]) -> _Term:
        return _Term(self, self._new(operation, *map(self._step_of, operands)))

    def _new(self, operation: int, *operands: int) -> int:
        self._steps.append((operation, *operands, *operands[-1:] * (3 - len(operands))))
        return len(self._steps) - 1

    def _step_of(self, value: Any) -> int:
        if isinstance(value, _Term):
            if not isinstance(value.source, int):
                value.source = self._step_of(value.source)
            return value.source
        if np.ndim(value):
            return self._read(value)
        self._constants[len(self._steps)] = float(value)
        return self._new(loop.CONSTANT, 0)

    def _read(self, table: NDArray[Any], rows: Index | None = None) -> int:
        if table.dtype not in _KINDS or (table.shape[-1] > 1 and table.strides[-1] not in (0, table.itemsize)):
            table = table.astype(float, "C", "same_kind")
        return self._new(loop.READ, self._table(table, rows))

    def _table(self, table: NDArray[Any], rows: Index | None) -> int:
        """Shapes and rows are checked here, since the loop checks nothing."""
        shape = self._shape
        if rows is not None:
            rows = np.ascontiguousarray(np.broadcast_to(np.arange(len(table))[rows], shape[-2]))
            shape = (*shape[:-2], len(table), shape[-1])
        self._tables.append((np.broadcast_to(table, shape), rows))
        return len(self._tables) - 1

    def run(self, cuts: Index | None = None) -> None:
        """Threads part the rows at some of the `cuts`, so that no two add to one sum."""
        (*leading, rows, count), threads = self._shape, thread_count()
        (program, constants), cuts = self._in_registers(), np.arange(rows + 1) if cuts is None else cuts
        for index in np.ndindex(*leading):
            places = np.array([_place(table[index], picked) for table, picked in self._tables], np.int64)

            def some(part: slice, places: NDArray[np.int64] = places) -> None:
                registers = loop.registers_with(constants)
                held = np.empty(len(registers), np.int64)
                loop.take_steps(program, places, registers, held, cuts[part.start], cuts[part.stop], count)

            in_chunks(some, len(cuts) - 1, len(cuts) // (_PIECES * threads) + 1, threads)

    def _in_registers(self) -> tuple[NDArray[np.int64], list[float]]:
        """The steps with their own registers second, and what each register first holds. Few stay in cache."""
        taken = [
            () if step[0] in (loop.READ, loop.CONSTANT) else step[1 + (step[0] in (loop.WRITE, loop.SUM)) :]
            for step in self._steps
        ]
        last_use = {earlier: number for number, each in enumerate(taken) for earlier in each}
        places = {number: place for place, number in enumerate(self._constants)}
        contents, free, program = list(self._constants.values()), list[int](), []
        for number, (step, operands) in enumerate(zip(self._steps, taken, strict=True)):
            if number in self._constants:
                continue
            if not free:
                free.append(len(contents))
                contents.append(0.0)
            # Never one of its operands' own, since a loop over overlapping arrays is not vectorised.
            places[number] = free.pop()
            program.append((step[0], places[number], *step[1 : 4 - len(operands)], *map(places.get, operands)))
            ended = {each for each in (*operands, number) if last_use.get(each, number) == number}
            free += [places[each] for each in ended - self._constants.keys()]
        return np.array(program, np.int64), contents


def _is_small(shape: tuple[int, ...]) -> bool:
    """One row or one column, which NumPy works out once for the whole table."""
    return 1 in (1, 1, *shape)[-2:]


def _place(table: NDArray[Any], rows: Index | None) -> tuple[int, ...]:
    return table.ctypes.data, *table.strides, _KINDS[table.dtype], 0 if rows is None else rows.ctypes.data
