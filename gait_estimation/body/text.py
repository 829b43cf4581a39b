"""Text as people's programs save it, and users' text as we show it."""

import codecs
import re

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = "gait-legacy"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
MAX_SHOWN = 120  # characters of a user's text in a message


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error(_LEGACY, _as_windows_1252)


def encoding_of(start: bytes) -> tuple[str, str]:
    """The encoding and error handler for a file that begins so. Bytes that are no UTF-8 count as Windows-1252."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, "replace"
    even, odd = start[0:64:2], start[1:64:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in letters:
            return encoding, "replace"
    return "utf-8-sig", _LEGACY


def printable(text: object) -> str:
    """One line that cannot steer a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def shown(text: object) -> str:
    """A user's text for a message: printable, and cut if it is long."""
    text = printable(text)
    return text if len(text) <= MAX_SHOWN else f"{text[: MAX_SHOWN - 3]}..."


def csv_cell(text: str) -> str:
    """A user's text as a cell that a spreadsheet shows, and never runs as a formula."""
    text = printable(text)
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;]', text) else text
