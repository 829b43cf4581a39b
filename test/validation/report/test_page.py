import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from tracks import knee_at, reference, track

from gait_estimation import Rig
from gait_estimation.streams.findings import Finding
from gait_estimation.validation.comparison import Comparison, Matching
from gait_estimation.validation.report.page import page
from gait_estimation.validation.report.sketch import Sketch
from gait_estimation.validation.study import Study
from gait_estimation.validation.trial import Run, Trial

SENSORS = ["right_thigh", "right_shank"]
SLIDE = """<script>const slider = document.querySelector("input");
slider.value = 10; slider.dispatchEvent(new Event("input"));</script></body>"""


def report(seconds, findings=()):
    path, estimates, sketch = Path("walk"), track(seconds), Sketch(1, 1)
    comparison = Comparison(path, reference(end=seconds - 5), Matching())
    tables = comparison.score(estimates, Rig(sensors={name: {} for name in SENSORS}))
    sketch.add(estimates, comparison, tables)
    run = Run("default", {}, SENSORS, tables, list(findings))
    trial = Trial("walk", path, 0.0, seconds, [], ["formula"], 0.0, False, [], [], [run], sketch)
    return page(Study.of([trial], [path], {}, False, "gait validate"))


def test_its_size_does_not_grow_with_the_recording():
    assert len(report(1200)) < 1.1 * len(report(150)) < 1_000_000


def test_a_fault_lies_where_it_happened_on_the_time_line():
    html = report(50, [Finding("right_shank", "glitch", "fault", "right_shank glitches.", 10.0, 20.0)])
    assert re.findall(r'class="bar fault" d="M(\d+) \d+h(\d+)', html) == [("200", "200")]
    assert "10.0 to 20.0 s: right_shank glitches." in html


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_slider_moves_the_figure_in_a_browser(tmp_path):
    (file := tmp_path / "report.html").write_text(report(30).replace("</body>", SLIDE), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --enable-logging=stderr --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    command = ["chromium", *flags.split(), "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}/own"]
    done = subprocess.run([*command, file.as_uri()], capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert "CONSOLE" not in done.stderr
    assert "<output>14.00 s</output>" in done.stdout
    assert re.findall(r"<td>([^<]+)°</td>", done.stdout) == [f"{knee_at(14.0):.0f}"]
    assert done.stdout.count('<path class="right"') == 2  # the shank, from the side and from the front
