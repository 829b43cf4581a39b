import re
from pathlib import Path

import pytest
from emulated import Bench, swaying

from gait_estimation.drivers import DRIVERS


def test_the_manuals_driver_works_with_one_line_in_the_table(monkeypatch):
    page = (Path(__file__).parents[2] / "docs/adding-a-device.md").read_text(encoding="utf-8")
    module = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], module)
    monkeypatch.setitem(DRIVERS, "acme", module["Acme"])
    with Bench({"pelvis": {"driver": "acme", "port": "acme", "rate_hz": 50}}) as bench:
        bench.connect()
        samples = bench.run(1.0)
        bench.wire.spoil = lambda data: data[:15] + data[17:]
        assert bench.run(0.2) == []
    assert len(samples) == 50
    assert samples[-1].gyr == pytest.approx(swaying(samples[-1].time)[1], abs=1e-3)
