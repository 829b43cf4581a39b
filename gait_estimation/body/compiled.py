"""How the per-sample mathematics is compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compiles on first use and caches on disk. NaN keeps its meaning, and division by zero does not raise."""
    return cast(Function, njit(cache=True, error_model="numpy", fastmath={"contract"})(function))
