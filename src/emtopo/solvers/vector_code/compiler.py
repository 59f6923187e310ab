"""This module compiles kernels with numba, and keeps them on disk for as long as none of their sources changes."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


@cache
def _sources_digest() -> str:
    solvers = Path(__file__).parents[1]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(solvers.rglob("*.py")))).hexdigest()[:12]


class _CheckedFiles:
    """Stands for a kernel's files in the cache, so that damage or a full disk costs only the time to compile."""

    def __init__(self, files: Any) -> None:
        self._files, self._dump, self.flush = files, files._dump, files.flush

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # damage surfaces as an exception of almost any class
            digest, content = self._files.load(key)
            if hashlib.sha256(content).digest() == digest:  # damaged machine code would crash
                return pickle.loads(content)
        return None

    def save(self, key: Any, data: Any) -> None:
        entry = hashlib.sha256(content := self._dump(data)).digest(), content
        with contextlib.suppress(OSError):
            try:
                self._files.save(key, entry)
            except Exception:  # its index is damaged
                self.flush()
                self._files.save(key, entry)


def compiled(function: _Function, allocates: bool = True) -> _Function:
    """Numba watches only a kernel's own file, and names its cache after it; so the name carries all the sources."""
    named = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    named.__qualname__ = f"{function.__qualname__}_{_sources_digest()}"
    options = {"nogil": True, "error_model": "numpy"} | ({} if allocates else {"_nrt": False})
    try:
        dispatcher = numba.njit(cache=True, **options)(named)
    except RuntimeError:  # there is nowhere to write a cache
        return cast(_Function, numba.njit(**options)(named))
    with contextlib.suppress(AttributeError):  # numba has no public way to this, and may have been told not to compile
        dispatcher._cache._cache_file = _CheckedFiles(dispatcher._cache._cache_file)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """For a kernel to call. It may fuse a product and a sum, which then round once."""
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True, "fastmath": {"contract"}}
    return cast(_Function, register_jitable(**options)(function))


def kernel(function: _Function) -> _Function:
    """One that makes no arrays need not count references to them, which would take a third of its time."""
    return compiled(function, allocates=False)
