"""This module compiles the elimination. Importing it loads numba, which only a large problem repays.

The docstrings of `elimination` say what each function does.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import uintp
from numba.extending import overload

from emtopo.arrays import Index, Real
from emtopo.solvers import elimination
from emtopo.solvers.vector_code.compiler import kernel
from emtopo.solvers.vector_code.rows import ROW_BYTES, load, load_part, plus, store, store_part, times

__all__ = ["ROW_BYTES", "factorise", "gather", "scatter", "substitute"]


def _standing_for(function: Any) -> Callable[[Any], Any]:
    """Has compiled code call a loop in place of a function of `elimination`."""
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True}
    return lambda loop: overload(function, jit_options=options, strict=False)(lambda *_: loop)


@_standing_for(elimination.collect)
def _collect(
    links: Real, starts: Index, later: Index, back: Index, first: int, count: int, left: int, rows: int
) -> None:
    """Three neighbours share each reading of a further link, and their sums stay in registers."""
    end, ends = starts[first + 1], starts[first + 1 : first + count + 1]
    if count == 1:  # most nodes, for which setting up those sums would take longer than they do
        for entry in range(end - left, end - left + rows):
            own_link, last = load(links, entry), starts[uintp(later[uintp(entry)] + 1)]
            for other in range(entry + 1, end):
                target = last - back[uintp(later[uintp(other)])]
                store(links, target, plus(load(links, target), times(own_link, load(links, other))))
        return
    for near in range(left, left - rows, -3):
        many = min(near - left + rows, 3)
        a, c = starts[later[end - near] + 1], starts[later[end - near + many - 1] + 1]
        b = starts[later[end - near + many // 2] + 1]
        for far in range(near - 1, 0, -1):
            shift, some = back[uintp(later[uintp(end - far)])], min(many, near - far)
            if some == 3:
                x, y, z = load(links, a - shift), load(links, b - shift), load(links, c - shift)
                for each in range(count):
                    shared, own = load(links, ends[each] - far), ends[each] - near
                    x = plus(x, times(load(links, own), shared))
                    y = plus(y, times(load(links, own + 1), shared))
                    z = plus(z, times(load(links, own + 2), shared))
                store(links, a - shift, x)
                store(links, b - shift, y)
                store(links, c - shift, z)
                continue
            for n in range(some):
                target = (b if n else a) - shift
                x = load(links, target)
                for each in range(count):
                    x = plus(x, times(load(links, ends[each] - near + n), load(links, ends[each] - far)))
                store(links, target, x)


@_standing_for(elimination.normalise)
def _normalise(links: Real, first: int, last: int, roots: Real, node: int) -> None:
    pivot = load(links, first)
    for entry in range(first + 1, last):
        pivot = plus(pivot, load(links, entry))
    store(roots, node, pivot)
    own = roots[node]
    for column in range(len(own)):
        own[column] = 0 if abs(own[column]) < elimination.TINY else 1 / np.sqrt(own[column])
    root = load(roots, node)
    for entry in range(first, last):
        store(links, entry, times(load(links, entry), root))


@_standing_for(elimination.pass_on)
def _pass_on(values: Real, later: Index, factor: Real, first: int, last: int, roots: Real, node: int) -> None:
    own = times(load(values, node), load(roots, node))
    store(values, node, own)
    for entry in range(first, last):
        store(values, later[entry], plus(load(values, later[entry]), times(load(factor, entry), own)))


@_standing_for(elimination.take_back)
def _take_back(values: Real, later: Index, factor: Real, first: int, last: int, roots: Real, node: int) -> None:
    own = load(values, node)
    for entry in range(last - 1, first - 1, -1):  # on down through memory, as the nodes go
        own = plus(own, times(load(factor, entry), load(values, later[entry])))
    store(values, node, times(own, load(roots, node)))


factorise = kernel(elimination.factorise)
substitute = kernel(elimination.substitute)


@kernel
def gather(target: Real, rows: Index, source: Real, picked: Index, start: int) -> None:
    for number in range(len(rows)):
        row = load(target, rows[number])
        store(target, rows[number], plus(row, load_part(source, picked[number], start, row)))


@kernel
def scatter(target: Real, source: Real, rows: Index, start: int) -> None:
    for number in range(len(rows)):
        store_part(target, number, start, load(source, rows[number]))
