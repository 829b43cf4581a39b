from gait_estimation.streams.findings import MAX_EPISODES, Ledger


def test_an_open_episode_keeps_its_start_and_its_worst_wording():
    ledger = Ledger()
    ledger.open("pelvis", "stuck_stamps", "fault", "refused", 1.0)
    ledger.open("pelvis", "stuck_stamps", "warning", "counted", 2.0)
    assert [(f.severity, f.message, f.start, f.end) for f in ledger.findings()] == [("fault", "refused", 1.0, None)]


def test_endless_episodes_take_no_more_memory_and_the_last_stays_current():
    ledger = Ledger()
    for second in range(1000):
        ledger.open("pelvis", "silent", "fault", "silent", second)
        ledger.close("pelvis", "silent", second + 0.5)
    assert len(ledger.findings()) == MAX_EPISODES and ledger.findings()[-1].end == 999.5
