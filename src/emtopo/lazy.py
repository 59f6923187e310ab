"""In Python 3.11 all instances wait for one lock while a cached property is worked out, which idles the other cores.

Classes that are used in several threads take this one, which behaves as later versions do.
"""

import contextlib
import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = contextlib.nullcontext()


__all__ = ["cached_property"]
