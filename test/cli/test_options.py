from pathlib import Path

import pytest

from gait_estimation import InputError
from gait_estimation.cli import graph_options, options


@pytest.mark.parametrize(
    ("name", "flag"),
    [("predict_s", "predict"), ("max_delay_s", "max-delay"), ("sample_rate_hz", "sample-rate"), ("nodes", "nodes")],
)
def test_a_fault_names_the_flag(name, flag):
    with pytest.raises(InputError, match=f"^--{flag}: "):
        graph_options.checked(**{name: -1})


def test_a_ready_rig_is_taken_unless_something_has_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert options.is_rig(Path("knee")) and not options.is_rig(Path("walk"))
    assert list(options.load_checked_rig(Path("knee")).sensors) == ["right_thigh", "right_shank"]
    Path("knee").mkdir()
    assert not options.is_rig(Path("knee"))
