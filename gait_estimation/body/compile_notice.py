"""Tells a user at a terminal why the first start is slow."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from numba.core.event import Event, Listener, install_listener

NOTICE = "Compiling the estimators, once. It takes a minute or more; later starts take seconds."
CLEAR_LINE = "\r\x1b[K"  # a progress bar may stand there


@contextmanager
def compile_notice() -> Iterator[None]:
    """Says so if a kernel is compiled meanwhile, and not loaded from the cache."""
    with install_listener("numba:compile", _Notice()):
        yield


class _Notice(Listener):
    def on_start(self, event: Event) -> None:
        _say_once()

    def on_end(self, event: Event) -> None:
        pass


@cache
def _say_once() -> None:
    if sys.stderr and sys.stderr.isatty():
        print(CLEAR_LINE + NOTICE, file=sys.stderr, flush=True)
