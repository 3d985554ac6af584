"""Folders of format 1, as its release wrote them. test_released_formats.py trades on them."""

import errno
import json
import os
import pty
import resource
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from gateway.journal import maintenance
from gateway.journal.database import JournalError
from gateway.journal.local import LocalJournal
from gateway.journal.log import oldest_place, read_batches, read_frames, segments
from gateway.journal.lookup import JournalLookup
from gateway.journal.upgrade import read_only as old_folder
from gateway.journal.upgrade import records
from gateway.journal.upgrade.folder import upgrade_folder
from tests.gateway.journal import killed_upgrades
from tests.gateway.journal.logs import contents, extract, read_only
from tests.simulation.process import lonja
from tests.support.member import decode

LAST = {"leader": 36, "restored": 32, "behind": 19, "away": 8}  # as that release's `verify` says


@pytest.fixture
def nodes(tmp_path):
    return extract("cluster", tmp_path / "nodes")


@pytest.fixture
def data(nodes):
    """Three days, and killed."""
    return nodes / "leader"


def journal_files(data):
    return {name: content for name, content in contents(data).items() if name.startswith(("journal/", "view.db"))}


def listing(data):
    return sorted(path.name for path in data.iterdir())


def query(path, statement):
    """On a copy, which SQLite may change."""
    copy = path.parents[1] / "queried.db"
    for file in path.parent.glob(path.name + "*"):
        shutil.copy(file, str(copy) + file.name.removeprefix(path.name))
    with closing(sqlite3.connect(copy)) as connection:
        rows = connection.execute(statement).fetchall()
    copy.unlink()
    return rows


def verify(data):
    return maintenance.verify(data, lambda *_: None)


def resent(data):
    with closing(LocalJournal(data)) as journal, closing(JournalLookup(journal)) as lookup:
        epoch = json.loads(lookup.store._saved["session"]["ALBA"])[0]
        return [one[11] for one in decode(lookup.sent("ALBA", epoch, 1)) if "150=0|59=6" in one]


def lasting(nodes):
    """ALBA's orders that are still open: two from Monday, two from Tuesday and three from Wednesday."""
    return json.loads((nodes / "answers.json").read_text())["lasting"]


@pytest.mark.parametrize("node", LAST)
def test_every_old_batch_becomes_a_new_one_with_its_number_and_the_old_files_are_set_aside(nodes, node):
    data, before = nodes / node, journal_files(nodes / node)
    old = [row[:-1] for path in sorted(data.glob("journal/*.db")) for row in query(path, "SELECT * FROM batch")]
    assert upgrade_folder(data) == data / "format-1" and contents(data / "format-1") == before
    new = [frame.batch for frame in read_frames(data, oldest_place(data))]
    assert [batch[:10] for batch in new] == old and all(batch.upgraded for batch in new)
    found = verify(data)
    assert (found.chain_start, found.last_batch) == (old[0][0], LAST[node]) and upgrade_folder(data) is None


def test_a_kill_at_any_step_loses_nothing(data, tmp_path):
    shutil.rmtree(data / "outbox")
    before = journal_files(data)
    subprocess.run([sys.executable, "-P", killed_upgrades.__file__, data, tmp_path / "killed"], check=True)
    upgrade_folder(data)
    head, names, killed = verify(data).head, listing(data), list((tmp_path / "killed").iterdir())
    assert len(killed) > 30
    for one in killed:
        is_untouched = journal_files(one).items() >= before.items() and not (one / "upgraded-to-format-2").exists()
        assert is_untouched or is_refused_by_the_old_release(one), one
        upgrade_folder(one)
        assert verify(one).head == head and contents(one / "format-1") == before, one
        assert listing(one) == names


def is_refused_by_the_old_release(data):
    """It opens the last file of journal/ that is named as a day's, and refuses a user_version above 1."""
    return query(max(data.glob("journal/????????????-????-??-??.db")), "PRAGMA user_version") == [(2,)]


def test_the_old_release_refuses_an_upgraded_folder_with_or_without_its_view(data):
    upgrade_folder(data)
    assert query(data / "view.db", "PRAGMA user_version") == [(2,)] and is_refused_by_the_old_release(data)


def test_the_records_of_the_log_and_of_the_view_pass_through_the_same_conversion(data, monkeypatch):
    monkeypatch.setattr(records, "live", lambda key, record: [key, record])
    for kind in ("order", "trade", "note"):
        monkeypatch.setattr(records, kind, lambda record, kind=kind: [*record, kind])
    upgrade_folder(data)
    assert verify(data).view_compared
    for kind in ("order", "trade", "note"):
        assert {json.loads(text)[-1] for (text,) in query(data / "view.db", f"SELECT record FROM {kind}s")} == {kind}
    assert all(json.loads(text)[0] == key for key, text in query(data / "view.db", "SELECT * FROM live"))
    assert {note[-1] for batch in read_batches(data, 0) for note in json.loads(batch.notes)} == {"note"}


def test_days_that_were_moved_away_can_be_put_back_after_the_upgrade(nodes, data, tmp_path):
    monday, tuesday, _ = sorted(data.glob("journal/*.db"))
    for day in (monday, tuesday):
        day.rename(tmp_path / day.name)
    upgrade_folder(data)
    head = verify(data).head
    assert len(query(data / "view.db", "SELECT * FROM trades")) == 3 and resent(data) == lasting(nodes)[4:]

    shutil.copy(tmp_path / monday.name, monday)
    with pytest.raises(JournalError, match="end at batch 9, do not lead up to the log, which starts at batch 21"):
        upgrade_folder(data)
    shutil.copy(tmp_path / tuesday.name, tuesday)
    upgrade_folder(data)
    found = verify(data)
    assert (found.first_batch, found.chain_start, found.head) == (1, 21, head) and resent(data) == lasting(nodes)
    assert sorted(contents(data / "format-1.2")) == [f"journal/{monday.name}", f"journal/{tuesday.name}"]


def test_a_view_that_is_lost_after_the_upgrade_is_rebuilt_with_days_that_are_put_back(nodes, data, tmp_path):
    monday = min(data.glob("journal/*.db"))
    monday.rename(tmp_path / "monday"), upgrade_folder(data), (tmp_path / "monday").rename(monday)
    (data / "view.db").write_bytes(b"x" * 8192)
    assert lonja("journal", "rebuild", "--data", data).returncode == 0
    assert verify(data).view_compared and resent(data) == lasting(nodes)


def test_a_damaged_view_of_format_1_is_refused_and_can_be_rebuilt(nodes, data):
    for file in data.glob("view.db*"):
        file.write_bytes(b"x" * 8192)
    with pytest.raises(JournalError, match="damaged"):
        upgrade_folder(data)
    assert "The old one is in" in lonja("journal", "rebuild", "--data", data).stdout
    assert verify(data).last_batch == LAST["leader"] and resent(data) == lasting(nodes)


def change_a_price(data):
    monday = min(data.glob("journal/*.db"))
    monday.write_bytes(monday.read_bytes().replace(b"44=99", b"44=98"))


DAMAGE = {
    "does not match its checksum": change_a_price,
    "batches 10 to 20, which come before it, are missing": lambda data: next(data.glob("journal/*22.db")).unlink(),
    "ends at batch 20, but batch .* was once committed": lambda data: next(data.glob("journal/*-wal")).unlink(),
}


@pytest.mark.parametrize("why", DAMAGE)
def test_a_damaged_folder_is_refused_untouched(data, why):
    DAMAGE[why](data)
    before, names = contents(data), listing(data)
    for attempt in (upgrade_folder, lambda data: old_folder.verify(data, lambda *_: None)):
        with pytest.raises(JournalError, match=f"damaged, and was left untouched: {data}.*{why}"):
            attempt(data)
    assert contents(data) == before and listing(data) == names


def test_without_room_the_folder_stays_as_it_was(nodes, data):
    before = contents(data)
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))}
    result = lonja("serve", "--config", nodes / "config", "--data", data, "--fix-port", 0, "--http-port", 0, **full)
    assert result.returncode == 1 and "was not upgraded" in result.stderr and "damaged" not in result.stderr
    assert '"event": "upgrading the journal"' in result.stderr and contents(data) == before


def test_a_log_on_a_disk_of_its_own_is_upgraded(data, monkeypatch):
    before, rename = journal_files(data), Path.rename

    def rename_within_a_disk(path, target):
        if (path.parent == data / "journal") != (target.parent == data / "journal"):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", rename_within_a_disk)
    upgrade_folder(data)
    assert verify(data).last_batch == LAST["leader"] and contents(data / "format-1") == before


def test_a_terminal_is_shown_a_bar(data):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "gateway", "journal", "rebuild", "--data", data]
    with subprocess.Popen(command, stderr=theirs, stdout=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        shown = b""
        with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
            while True:
                shown += terminal.read(4096)
    assert b"Upgrading the journal" in shown and b"100%" in shown and b"percent" not in shown


@pytest.mark.parametrize("sample", ["send", "medip"])  # one was killed, and the other stopped
def test_reports_verify_and_backup_work_on_format_1_and_leave_it_unchanged(tmp_path, sample):
    data, backup = extract(sample, tmp_path) / "data", tmp_path / "backup"
    before, said = contents(data), json.loads((tmp_path / "answers.json").read_text("utf-8"))
    report = ["report", "orders", "--config", tmp_path / "config", "--date", said["clock"][:10], "--data"]
    old_report = lonja(*report, data).stdout
    assert lonja("journal", "backup", "--data", data, backup).returncode == 0 and not segments(backup)
    with read_only(backup) as how:
        verified = lonja("journal", "verify", "--data", backup, **how).stdout
    assert old_folder.verify(data, lambda *_: None).view_compared and contents(data) == before
    upgrade_folder(data)
    assert "It has format 1" in verified and f"Its head is {verify(data).head.hex()}" in verified
    assert old_report.count("\n") > 1 and lonja(*report, data).stdout == old_report
