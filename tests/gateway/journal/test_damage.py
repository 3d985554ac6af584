"""A journal that cannot be trusted is refused, and left exactly as it was."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from gateway.journal import maintenance
from gateway.journal.database import JournalError, open_reader
from gateway.journal.frame import Place
from gateway.journal.local import LocalJournal
from gateway.journal.log import read_frames
from gateway.journal.view import read_head, view_path
from tests.gateway.journal.logs import contents, today
from tests.simulation.process import Process, lonja
from tests.support.member import BUY
from tests.support.venue import Harness


@pytest.fixture(scope="module", params=["terminate", "kill"])
def stopped(request, tmp_path_factory):
    """After a kill, the view's WAL is still there, and the log has no mark of a clean stop."""
    sample = Harness(tmp_path_factory.mktemp("stopped"))
    process = Process(sample.config, sample.data)
    try:
        process.start()
        alba = process.connect("ALBA").log_on()
        for _ in range(30):
            alba.order(BUY, 1000, 99)
        alba.log_out()
        while viewed(sample.data, "SELECT count(*) FROM orders") < 30:
            pass
        getattr(process.child, request.param)()
        process.child.wait()
    finally:
        process.kill()
    assert bool(list(sample.data.rglob("*-wal"))) == (request.param == "kill")
    return sample


@pytest.fixture
def data(stopped, tmp_path):
    return shutil.copytree(stopped.data, tmp_path / "copy")


def viewed(data, query):
    with closing(sqlite3.connect(view_path(data))) as view:
        return view.execute(query).fetchone()[0]


def with_wal(path):
    return list(path.parent.glob(path.name + "*"))


def run_sql(path, statement):
    """The change stays in the WAL if there is one, as it would after a kill."""
    keep = len(with_wal(path)) > 1
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)
        files = {file: file.read_bytes() for file in with_wal(path) if keep}
    for file, content in files.items():
        file.write_bytes(content)


def rewrite(path, change):
    for file in with_wal(path):
        file.write_bytes(change(file.read_bytes()))


def replace_batch(data, number, change):
    [frame] = [frame for frame in read_frames(data, Place()) if frame.batch.number == number]
    rewrite(today(data), lambda old: old[: frame.offset] + change(old[frame.offset : frame.end]) + old[frame.end :])


def last_viewed(data):
    with closing(open_reader(view_path(data), alone=True)) as view:
        return read_head(view).batch


LATER_FORMAT = {
    "log": lambda data: rewrite(today(data), lambda old: old[:8] + b"\3" + old[9:]),
    "view": lambda data: run_sql(view_path(data), "PRAGMA user_version = 3"),
}
DAMAGE = {
    "log overwritten": lambda data: rewrite(today(data), lambda old: b"x" * len(old)),
    "log emptied": lambda data: rewrite(today(data), lambda old: b""),
    "log cut short": lambda data: rewrite(today(data), lambda old: old[: len(old.rstrip(b"\0")) // 2]),
    "log deleted": lambda data: [file.unlink() for file in with_wal(today(data))],
    "a price changed": lambda data: rewrite(today(data), lambda old: old.replace(b"44=99", b"44=98")),
    "a batch deleted": lambda data: replace_batch(data, 5, lambda frame: b""),
    "a batch zeroed": lambda data: replace_batch(data, 5, lambda frame: bytes(len(frame))),
    "the last batch zeroed": lambda data: replace_batch(data, last_viewed(data), lambda frame: bytes(len(frame))),
    "a batch changed": lambda data: replace_batch(data, 5, lambda frame: frame.replace(b"ALBA", b"BRIO")),
    "view overwritten": lambda data: rewrite(view_path(data), lambda old: b"x" * len(old)),
    "view's pages zeroed": lambda data: rewrite(view_path(data), lambda old: old[:8192] + bytes(len(old[8192:]))),
    "view's own file emptied": lambda data: view_path(data).write_bytes(b""),
    "another log's view": lambda data: run_sql(view_path(data), "UPDATE head SET hash = randomblob(32)"),
    "a byte changed near the start": lambda data: rewrite(today(data), lambda old: old[:17] + b"?" + old[18:]),
    "another program's file": lambda data: run_sql(view_path(data), "PRAGMA application_id = 7"),
}


def test_an_undamaged_copy_opens(data):
    LocalJournal(data).close()
    assert viewed(data, "SELECT count(*) FROM orders") == 30


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_refused_untouched_and_found_by_verify(data, damage):
    DAMAGE[damage](data)
    before = contents(data)
    with pytest.raises(JournalError, match="damaged"):
        LocalJournal(data)
    assert contents(data) == before
    with pytest.raises(JournalError, match="damaged"):
        maintenance.verify(data, lambda *_: None)


@pytest.mark.parametrize("file", LATER_FORMAT)
def test_a_later_format_is_refused_untouched(stopped, data, file):
    LATER_FORMAT[file](data)
    before = contents(data)
    result = lonja("serve", "--config", stopped.config, "--data", data, "--fix-port", 0, "--http-port", 0)
    assert result.returncode == 1 and "use a later release" in result.stderr and "Traceback" not in result.stderr
    assert contents(data) == before


def test_verify_finds_a_view_that_disagrees_with_the_log(data):
    run_sql(view_path(data), "UPDATE orders SET record = replace(record, 'ALBA', 'BRIO')")
    with pytest.raises(JournalError, match="not what the log says"):
        maintenance.verify(data, lambda *_: None)


def test_rebuild_replaces_a_damaged_view_and_keeps_the_old_one(data):
    DAMAGE["view overwritten"](data)
    old = maintenance.rebuild(data)
    assert (old / "view.db").read_bytes().startswith(b"xxx") and viewed(data, "SELECT count(*) FROM orders") == 30
    assert maintenance.verify(data, lambda *_: None).view_compared


@pytest.mark.parametrize("damage", ["log deleted", "log cut short", "a batch deleted"])
def test_rebuild_does_not_trade_a_sound_view_for_a_damaged_log(data, damage):
    DAMAGE[damage](data)
    before = contents(data)
    with pytest.raises(JournalError):
        maintenance.rebuild(data)
    assert contents(data) == before
