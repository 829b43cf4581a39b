"""Message definitions: ROS's own from the rosbags library, and ours from msg/."""

from functools import cache

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from gait_estimation.resources import SHARE

_SEPARATOR = "=" * 80 + "\n"


@cache
def _own_texts() -> dict[str, str]:
    files = sorted((SHARE / "msg").glob("*.msg"))
    return {f"gait_estimation/msg/{file.stem}": file.read_text(encoding="utf-8") for file in files}


@cache
def known_types() -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, text in _own_texts().items():
        store.register(get_types_from_msg(text, name))
    return store


def definition_of(name: str) -> str:
    """A type's definition followed by those that it uses, as bags store it. Ours keep their comments."""
    own, separator, used = known_types().generate_msgdef(name, ros_version=2)[0].partition(_SEPARATOR)
    return _own_texts().get(name, own) + separator + used
