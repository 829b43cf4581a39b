"""Prints lines that may hold a user's text."""

from collections.abc import Iterable

from gait_estimation.body.text import printable


def say(lines: Iterable[str]) -> None:
    print("\n".join(map(printable, lines)), flush=True)
