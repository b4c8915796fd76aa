"""Remembering what follows from a delay library for as long as that library lives, and no longer."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from networks.physics.delay_library import DelayLibrary

P = ParamSpec("P")
T = TypeVar("T")


def per_library(compute: Callable[Concatenate[DelayLibrary, P], T]) -> Callable[Concatenate[DelayLibrary, P], T]:
    """A result must not refer to its library, or neither is ever freed."""
    results: WeakKeyDictionary[DelayLibrary, dict[Hashable, T]] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(library: DelayLibrary, *args: P.args, **kwargs: P.kwargs) -> T:
        known, key = results.setdefault(library, {}), (args, *kwargs.items())
        if key not in known:
            known[key] = compute(library, *args, **kwargs)
        return known[key]

    return remembered
