"""These are the types of the arrays that pass between modules."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[Any]  # NumPy's stubs type much complex arithmetic as real, so a narrower type only misleads
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
_CACHE_LINE, _HUGE_PAGE = 64, 2**21  # bytes


def block_diagonal(blocks: Sequence[Complex]) -> Complex:
    """Of matrices that are stacked along frequency."""
    if len(blocks) == 1:
        return blocks[0]
    shape = (len(blocks[0]), *(sum(block.shape[axis] for block in blocks) for axis in (1, 2)))
    whole = np.zeros(shape, complex, like=blocks[0])
    row = column = 0
    for block in blocks:
        whole[:, row : row + block.shape[1], column : column + block.shape[2]] = block
        row, column = row + block.shape[1], column + block.shape[2]
    return whole


def aligned(shape: tuple[int, ...], kind: DTypeLike = float) -> NDArray[Any]:
    """An empty array that starts on a cache line, so that no vector of the processor's straddles two.

    A large one fills whole huge pages. Ordinary pages at its ends would take longer to map than all the rest.
    """
    size = math.prod(shape) * np.dtype(kind).itemsize
    unit = _CACHE_LINE if size < _HUGE_PAGE // 4 else _HUGE_PAGE
    raw = np.empty(-(-size // unit) * unit + unit, np.uint8)
    return raw[-raw.ctypes.data % unit :][:size].view(kind).reshape(shape)


def empty_table(shape: tuple[int, ...], kind: DTypeLike = float) -> NDArray[Any]:
    """An empty array, which is `aligned` if it is large."""
    return aligned(shape, kind) if math.prod(shape) >= _HUGE_PAGE // 4 else np.empty(shape, kind)


def any_along(values: NDArray[Any], axis: int, keepdims: bool = False) -> Mask:
    """`any`, typed as the array that it is."""
    return np.asarray(values.any(axis=axis, keepdims=keepdims))


def covering(where: Mask) -> slice:
    """The shortest slice that holds every true value of a row; it ends at 0 if there is none."""
    places = np.flatnonzero(where)
    return slice(int(places[0]), int(places[-1]) + 1) if len(places) else slice(0, 0)
