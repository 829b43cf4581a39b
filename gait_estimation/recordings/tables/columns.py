"""What a column holds, told from its name."""

import re
from typing import NamedTuple

from gait_estimation.recordings.naming import segment_in, words
from gait_estimation.recordings.tables.units import unit_named

AXES = ("x", "y", "z")
MAX_NAME = 200  # characters that are looked at

_QUANTITIES = {
    "acc": r"accelerometers?|accelerations?|accel|accl|acce|acc",
    "gyr": r"gyroscopes?|gyro|gyr|angular ?(?:velocity|vel|rate|speed)?|ang ?(?:vel|rate)|rotation ?rate"
    r"|omega|rate of turn",
    "mag": r"magnetometers?|magnetic ?(?:field)?|magn|mag",
}
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "as": "gyr", "m": "mag", "h": "mag"}  # as in ax, or WitMotion's AsX
_ANY_QUANTITY = "|".join(_QUANTITIES.values())
# Words that tell how a quantity was processed, and not whose it is. With the first kind, gravity may be missing.
_DERIVED = r"free|user|est|filtered|linear|lin"
_PLAIN = r"uncalibrated|uncal|calibrated|cal|scaled|raw|total|axis|field|data|ln|wr"
_NO_READING = re.compile(
    r"\b(valid|covariance|cov|std|variance|bias|offset|status|flags?|accuracy|range"
    r"|earth|global|world|angular acc\w*)\b"
)
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_INSOLE = re.compile(
    r"(?P<owner>.*?) ?\b(?:(?:total )?(?P<force>force)|(?:cop|cent(?:er|re) of pressure) (?P<cop>[xy])"
    r"|(?:cell|pressure|fsr) (?P<cell>[0-9]{1,3}))(?: (?P<unit>n|kn))?"
)


class Column(NamedTuple):
    number: int
    owner: str  # the words that tell its sensor from the others in the table
    quantity: str  # acc, gyr, mag; of an insole: force, cop, cell
    part: str  # the axis, or the cell's number
    unit: str = ""  # as the header has it
    variant: str = ""  # such as "free" or "uncalibrated"

    @property
    def derived(self) -> bool:
        return re.search(rf"\b({_DERIVED})\b", self.variant) is not None


def name_and_unit(name: str) -> tuple[str, str]:
    """Parts a name from the unit that it has in brackets. Brackets around an axis or a segment belong to the name."""
    unit, name = "", name[:MAX_NAME]
    for found in _BRACKETS.finditer(name):
        if found[1].lower() not in AXES and not found[1].isdigit() and segment_in(found[1]) == (None, None):
            name, unit = name.replace(found[0], " "), found[1].strip()
    return name, unit


def trailing_unit(quantity: str, name: str) -> tuple[str, str]:
    """The same for a unit without brackets, as in `time_ms` or `gyr_x deg/s`."""
    for found in re.finditer(r"[ _/,.-]+|(?<=[a-z])(?=[A-Z])", name):
        if found.start() and unit_named(quantity, name[found.end() :]):
            return re.sub(r"[ _]in$", "", name[: found.start()]), name[found.end() :]
    return name, ""


def sensor_column(number: int, name: str, file_name: str) -> Column | None:
    """None unless it holds a sensor's readings. A bare `x` takes its quantity from the file's name."""
    name, unit = name_and_unit(name)
    text = _spaced(name)
    if _NO_READING.search(text):
        return None
    if text in AXES:
        text = f"{' '.join(re.findall(rf'(?:{_DERIVED}|{_ANY_QUANTITY})(?= |$)', _spaced(file_name)))} {text}"
    for quantity, pattern in _QUANTITIES.items():
        letters = "|".join(letter for letter, meant in _LETTERS.items() if meant == quantity)
        if re.search(rf"\b({pattern})\b", text):
            return _vector_column(number, name, text, unit, quantity, rf"\b({pattern})\b")
        if re.search(lettered := rf"\b({letters})(?= [xyz]\b)", text) and not re.search(
            rf"\b({_ANY_QUANTITY})\b", text
        ):
            return _vector_column(number, name, text, unit, quantity, lettered)
    if insole := _INSOLE.fullmatch(text):
        quantity = next(kind for kind in ("force", "cop", "cell") if insole[kind])
        return Column(
            number, insole["owner"], quantity, insole["cop"] or insole["cell"] or "", unit or insole["unit"] or ""
        )
    return None


def owner_in_file_name(stem: str) -> str:
    """What is left of a file's name without the quantity that it holds, so that one sensor's files get the same."""
    return " ".join(re.sub(rf"\b({_ANY_QUANTITY}|{_DERIVED}|{_PLAIN}|inertial)\b", "", _spaced(stem)).split())


def _vector_column(number: int, name: str, text: str, unit: str, quantity: str, pattern: str) -> Column | None:
    if not unit:
        bare, trailing = trailing_unit(quantity, name)
        if trailing and set(_spaced(bare).split()) & set(AXES) and text == _spaced(name):
            text, unit = _spaced(bare), trailing
    rest = re.sub(pattern, "", text, count=1).split()
    axes = [index for index, word in enumerate(rest) if word in AXES]
    if not axes:
        return None
    axis = rest.pop(axes[-1])
    variant = [word for word in rest if re.fullmatch(f"{_DERIVED}|{_PLAIN}", word)]
    owner = " ".join(word for word in rest if word not in variant).replace("shank 2", "shank2")
    return Column(number, owner, quantity, axis, unit, " ".join(variant))


def _spaced(name: str) -> str:
    """The name's words, also where one letter case has run them together: `FREEACCX` gives `free acc x`."""
    text, marks = " ".join(words(name)), f"{_DERIVED}|{_PLAIN}"
    text = re.sub(rf"\b({marks}|)({marks}|)([xyz]?)({_ANY_QUANTITY})({marks}|)([xyz]?)\b", r"\1 \2 \4 \5 \3\6 ", text)
    return " ".join(re.sub(rf"\b({'|'.join(_LETTERS)})([xyz])\b", r"\1 \2", text).split())
