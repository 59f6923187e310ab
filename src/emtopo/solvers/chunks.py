"""This module splits work along frequency into pieces that bound memory and keep the cores busy."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_THREADS = 8
_CACHED_VALUES = 2**17  # with fewer, threads spend their time waiting for Python's lock


@cache
def core_count() -> int:
    """Those that this process may use, within its affinity and its container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


def thread_count() -> int:
    """joblib shares the cores among a study's workers by setting OMP_NUM_THREADS in each, and so may a user."""
    cap = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return max(min(core_count(), _MOST_THREADS, int(cap) if cap.isdecimal() else _MOST_THREADS), 1)


def blas_alone(threads: int) -> AbstractContextManager[Any]:
    """While our own threads fill the cores, those of BLAS would only spin against them."""
    return _thread_pools().limit(limits=1, user_api="blas") if threads > 1 else nullcontext()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401, for its own copy of BLAS
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Kept, since starting a thread takes as long as a small task. A forked process has none of its parent's."""
    return ThreadPoolExecutor(_MOST_THREADS**2)


def in_chunks(work: Callable[[slice], None], count: int, longest: int, threads: int) -> None:
    """Calls `work` on even slices that cover range(count), none longer than `longest`."""
    rounds = -(-count // (max(longest, 1) * threads))
    pieces = min(rounds * threads, count)
    slices = [slice(count * piece // pieces, count * (piece + 1) // pieces) for piece in range(pieces)]
    in_parallel(work, slices, threads)


def in_parallel(work: Callable[[_Item], _Result], items: Collection[_Item], threads: int) -> list[_Result]:
    """The caller works too, and each thread takes the next item, so that none is woken merely to hand one over."""
    if threads == 1 or len(items) <= 1:
        return list(map(work, items))
    waiting, context = deque(enumerate(items)), copy_context()
    results, failures = dict[int, _Result](), dict[int, Exception]()

    def take() -> None:
        with suppress(IndexError):
            while True:
                number, item = waiting.popleft()
                try:
                    results[number] = context.copy().run(work, item)
                except Exception as error:
                    failures[number] = error
                    waiting.clear()

    helpers = []
    try:
        helpers += [_helpers(os.getpid()).submit(take) for _ in range(min(threads, len(items)) - 1)]
        take()
    finally:
        waiting.clear()
        # One that has not begun may be queued behind this very thread.
        for helper in [each for each in helpers if not each.cancel()]:
            helper.result()
    if failures:
        raise failures[min(failures)]  # the same as with one thread
    return [results[number] for number in range(len(items))]


def in_turns(worker: Callable[[Iterator[_Item]], None], items: Collection[_Item], threads: int) -> None:
    """For work that needs a workspace. Each thread's `worker` takes items until none is left, a busy core's fewer."""
    waiting = iter(list(items))
    in_parallel(worker, [waiting] * min(threads, len(items)), threads)


def in_blocks(work: Callable[[slice], None], rows: int, width: int) -> None:
    """Calls `work` on all cores, for so few rows at once that its temporaries stay in cache."""
    step = max(_CACHED_VALUES // max(width, 1), 1)
    if rows <= step:
        return work(slice(0, rows))
    in_chunks(work, rows, step, thread_count())


def by_columns(work: Callable[[slice], NDArray[Any]], height: int, columns: int) -> NDArray[Any]:
    """A formula that mixes rows, for some columns at a time. Its temporaries have up to `height` rows."""
    if height * columns <= 4 * _CACHED_VALUES:
        return work(slice(0, columns))
    step = max(_CACHED_VALUES // height, 32)
    parts = [slice(start, start + step) for start in range(0, columns, step)]
    return np.concatenate(in_parallel(work, parts, thread_count()), axis=1)
