"""The one error that users are meant to see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. Its text is one line that says where, what, and what to do."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """Says that `name` is no `kind`, with the nearest known name, or else all of them."""
    known = list(known)
    nearest = get_close_matches(str(name).lower(), known, n=1)
    advice = f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."
    return f"unknown {kind} {name!r}. {advice}"
