"""Writing files so that a failure leaves nothing half-written, and harms nothing that was there."""

import gzip
import os
import secrets
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import TextIO, TypeVar

from gait_estimation.body.errors import InputError

Writer = TypeVar("Writer", bound="Output")


class Output(ABC):
    """As a context, it closes when all went well and discards otherwise."""

    @abstractmethod
    def close(self) -> None:
        """Completes the output and puts it in its place."""

    @abstractmethod
    def discard(self) -> None:
        """Removes what was written."""

    def __enter__(self: Writer) -> Writer:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            if error is None:
                self.close()
        except BaseException:
            self.discard()
            raise
        if error is not None:
            self.discard()


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror or error}.")


def hidden_beside(path: Path, purpose: str = "partial") -> Path:
    """A new name in the same folder, from which a rename puts a file in place in one move."""
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.{purpose}")


class TextOutput(Output):
    """A text file, packed if its name ends in `.gz`, that appears under its name only when it is complete."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if self.path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file to write.")
        self._partial = hidden_beside(self.path)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._open()
        except OSError as error:
            raise unwritable(self.path, error) from error

    def _open(self) -> TextIO:
        if self.path.suffix.lower() == ".gz":
            return gzip.open(self._partial, "wt", compresslevel=3, encoding="utf-8", newline="")
        return open(self._partial, "w", encoding="utf-8", newline="")

    def write(self, text: str) -> None:
        try:
            self._file.write(text)
        except OSError as error:
            raise unwritable(self.path, error) from error

    def finish(self) -> None:
        """Writes the rest, so that a full disk shows before any file of a set replaces an earlier one."""
        try:
            self._file.close()
        except OSError as error:
            raise unwritable(self.path, error) from error

    def close(self) -> None:
        self.finish()
        try:
            if self._partial.exists():
                self._partial.replace(self.path)
        except OSError as error:
            raise unwritable(self.path, error) from error

    def discard(self) -> None:
        with suppress(OSError):
            self._file.close()
        self._partial.unlink(missing_ok=True)
