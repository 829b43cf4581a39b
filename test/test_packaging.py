import re
from pathlib import Path
from xml.etree import ElementTree

from gait_estimation import __version__

ROOT = Path(__file__).parents[1]
MANIFEST = ElementTree.parse(ROOT / "package.xml")


def test_there_is_one_version():
    assert MANIFEST.findtext("version") == __version__


def test_a_colcon_user_gets_every_library_from_rosdep_or_from_the_line_in_the_docs():
    required = re.search(r"install_requires=\[(.*?)\]", (ROOT / "setup.py").read_text(), re.DOTALL)[1]
    line = re.search(r"pip install --user (.*)", (ROOT / "docs/install.md").read_text())[1]
    keys = [key.text.removeprefix("python3-") for key in MANIFEST.iter("exec_depend")]
    provided = {*re.findall(r"[a-z]\w+", line), *keys, *(f"py{key}" for key in keys)}
    assert set(re.findall(r'"([\w-]+)', required)) <= provided


def test_every_message_is_built():
    built = re.findall(r"msg/\w+\.msg", (ROOT / "CMakeLists.txt").read_text())
    assert built == sorted(f"msg/{file.name}" for file in ROOT.glob("msg/*.msg"))
