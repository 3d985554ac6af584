"""Faults and maintenance, with a real process."""

import resource
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from gateway.journal.log import segments
from tests.simulation.lines import Crowd
from tests.simulation.process import Process, lonja
from tests.support.member import BUY, SELL, cross


def open_orders(member):
    member.send("AF", "584=ALL|585=7")
    return {report[11] for report in member.drain("150=I|39=0")}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process that is running")
@pytest.mark.parametrize("room", [300_000, 1_000_000])
def test_on_a_full_disk_nothing_more_is_acknowledged_and_the_venue_says_why(process, room):
    resource.prlimit(process.child.pid, resource.RLIMIT_FSIZE, (room, room))
    alba, acknowledged = process.connect("ALBA").log_on(), set()
    with pytest.raises((AssertionError, ConnectionError)):
        for _ in range(5000):
            acknowledged.add(alba.order(BUY, 1000, 99)[11])
    assert process.child.wait(20) == 1 and acknowledged
    assert "cannot be written" in process.log and "Traceback" not in process.log
    process.start()
    assert open_orders(process.connect("ALBA").log_on()) == acknowledged


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_logs_members_out_and_exits_cleanly(process, number):
    alba, mute, stranger = process.connect("ALBA").log_on(), process.connect("BRIO").log_on(), process.connect("CIMA")
    order = alba.order(BUY, 1000, 99)
    process.child.send_signal(number)
    assert "stopping" in alba.expect("35=5")[58]
    alba.log_out()
    assert mute.expect("35=5") and mute.is_dropped() and stranger.is_dropped()
    assert process.child.wait(20) == 0 and "Traceback" not in process.log
    process.start()
    again = process.connect("ALBA", alba.seq).log_on(reset=False)
    assert open_orders(again) == {order[11]} and [reply[35] for reply in again.seen] == ["A", "8", "0"]


def test_a_running_venues_folder_is_refused_to_a_second_one_and_to_rebuild(process, unstarted):
    serve = ["serve", "--config", unstarted.config, "--fix-port", 0, "--http-port", 0]
    for words in (serve, ["journal", "rebuild"]):
        assert "another process is using" in lonja(*words, "--data", process.data).stderr


def test_verify_and_backup_work_during_trading_and_the_backup_starts(process, unstarted, tmp_path):
    order = process.connect("CIMA").log_on().order(BUY, 1000, 95)
    crowd, backup = Crowd([process.port], Random(0)), tmp_path / "backup"
    crowd.wait_for_logons()
    with ThreadPoolExecutor(1) as pool:
        commands = [("verify", "--data", process.data), ("backup", "--data", process.data, backup)]
        results = [pool.submit(lonja, "journal", *words) for words in commands]
        while not results[-1].done():
            crowd.trade(0.05)
    assert [(result.result().returncode, result.result().stderr) for result in results] == [(0, "")] * 2
    assert crowd.check()["trades"]
    crowd.close()
    assert "sound" in lonja("journal", "verify", "--data", backup).stdout
    restored = Process(unstarted.config, backup)
    try:
        restored.start()
        assert open_orders(restored.connect("CIMA").log_on()) == {order[11]}
    finally:
        restored.kill()


def test_maintenance_names_a_wrong_folder(venue, tmp_path):
    assert "no journal" in lonja("journal", "verify", "--data", tmp_path / "none").stderr
    assert "not an empty folder" in lonja("journal", "backup", "--data", venue.data, venue.config).stderr


def test_old_days_can_be_moved_away(unstarted, tmp_path):
    venue = unstarted
    venue.edit("sessions", "ALBA", reset="never")
    venue.start()
    alba, brio = venue.log_on("ALBA", "BRIO")
    first = cross(brio, alba, 1000, 100)
    order = alba.order(BUY, 1000, 99, more="59=6|432=20261230")
    alba.log_out(), venue.move_clock("2026-12-22T10:00"), venue.move_clock("2026-12-23T10:00"), venue.stop()
    *old, _ = segments(venue.data)
    assert old
    for segment in old:
        segment.path.rename(tmp_path / segment.path.name)
    venue.start()
    alba = venue.connect("ALBA", alba.seq).log_on(reset=False)
    venue.log_on("BRIO").order(SELL, 1000, 99)
    assert alba.expect(f"150=F|11={order[11]}")[527] != first[527]
    alba.send("2", "7=1|16=0")
    assert [reply[35] for reply in alba.drain("43=Y")] == ["4", "8"]
    assert "moved away" in lonja("journal", "verify", "--data", venue.data).stdout
    venue.stop()
    assert "missing" in lonja("journal", "rebuild", "--data", venue.data).stderr
