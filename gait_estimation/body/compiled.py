"""How the per-sample mathematics is compiled."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])

_IMPORT = re.compile(rb"^from gait_estimation\.([\w.]+) import", re.MULTILINE)
_OPTIONS: dict[str, Any] = {"cache": True, "no_cfunc_wrapper": True, "error_model": "numpy", "fastmath": {"contract"}}
_PACKAGE = Path(__file__).parents[1]


@cache
def _fingerprint(file: Path) -> int:
    """A checksum of a source file and of all that it imports from this package."""
    if not file.is_file():
        return 0
    source = file.read_bytes()
    imported = [_PACKAGE / f"{name.decode().replace('.', '/')}.py" for name in _IMPORT.findall(source)]
    return zlib.crc32(source + repr([_fingerprint(other) for other in imported if other != file]).encode())


def kernel(function: Function) -> Function:
    """Compiles on first use and caches on disk. NaN keeps its meaning, and division by zero does not raise."""
    # numba watches only a kernel's own file, and would run stale copies of kernels and constants from other files.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename)):08x}"
    return cast(Function, njit(**_OPTIONS)(function))
