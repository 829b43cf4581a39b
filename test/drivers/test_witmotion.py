import pytest
from emulated import Bench, imu_bench

from gait_estimation.body.samples import ImuSample
from gait_estimation.drivers import witmotion


def test_a_wt61_is_recognised_and_sent_nothing(monkeypatch):
    with imu_bench("witmotion") as bench:
        bench.emulator.has_registers = False
        bench.restart("right_shank")
        monkeypatch.setattr(bench.driver.link, "write", pytest.fail)
        bench.connect()
        bench.run(2.0)
        assert bench.status.device.startswith("WT61")
        assert bench.status.rate_hz == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("save", [False, True])
def test_settings_are_stored_only_on_request(save):
    with imu_bench("witmotion", baud=460800, save=save) as bench:
        bench.connect()
        assert bench.emulator.baud == 460800
        bench.restart("right_shank")
        assert (bench.emulator.baud, bench.emulator.rate_hz) == ((460800, 100) if save else (9600, 10))


def test_firmware_that_takes_settings_only_at_power_on_is_explained(monkeypatch):
    with imu_bench("witmotion") as bench:
        monkeypatch.setattr(bench.emulator, "_apply", lambda: None)
        assert bench.run(3.0) == []
        assert "stays at 9600 baud. Set `save: true`" in bench.status.message


def test_halves_of_two_samples_are_not_joined():
    acc, gyr = witmotion.frame(witmotion.ACC, bytes(8)), witmotion.frame(witmotion.GYR, bytes(8))
    readings = witmotion.WitmotionParser().feed(acc + gyr[:-1] + b"\0" + acc[:-1] + b"\0" + gyr)
    assert [reading.acc for reading in readings] == [None]


def test_clipping_is_reported():
    spinning = [ImuSample("pelvis", 0.0, (0, 0, 9.8), (40.0, 0, 0))]
    with Bench({"pelvis": {"driver": "witmotion", "port": "x"}}, spinning) as bench:
        bench.connect()
        assert "range" in bench.status.faults[0]
