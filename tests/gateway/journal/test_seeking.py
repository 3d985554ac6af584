"""A start, a reader and a search seek to what they need, however long the day is."""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from gateway.journal import maintenance
from gateway.journal.chain import chain
from gateway.journal.database import JournalError
from gateway.journal.local import LocalJournal
from gateway.journal.log import segments
from gateway.journal.log_writer import LogWriter
from gateway.journal.lookup import JournalLookup
from gateway.journal.reader import JournalReader
from gateway.journal.segment import SegmentReader
from gateway.journal.view import ViewWriter, view_path
from tests.gateway.journal.logs import MONDAY, TUESDAY, batch, writer
from tests.support.member import encode

COUNT, MIDNIGHT = 1200, 100  # of 10 kB each, so that Tuesday has 11 MB
EVER = date.min, date.max


def message(number):
    return encode("FIX.4.4", f"35=B|34={number}|148=N{number}|58={'x' * 10_000}")


def news(number):
    wire, session = message(number), "ALBA" if number % 3 else "BRIO"
    runs = json.dumps([[number, session, 0, number, 0, 0, len(wire)]]).encode()
    return batch(number, day=MONDAY if number <= MIDNIGHT else TUESDAY)._replace(runs=runs, wire=wire)


def append(log, numbers):
    made = []
    for number in numbers:
        made += chain([news(number)], made[-1].hash if made else log.head.hash)
    log.append(made)


@pytest.fixture(scope="module")
def long_day(tmp_path_factory):
    data = tmp_path_factory.mktemp("long")
    with closing(LocalJournal(data)) as journal:
        for first in range(1, COUNT, MIDNIGHT):
            append(journal, range(first, first + MIDNIGHT))
    return data


@pytest.fixture
def data(long_day, tmp_path):
    return shutil.copytree(long_day, tmp_path / "data")


@pytest.fixture
def bytes_read(monkeypatch):
    sizes, read = [], SegmentReader.read

    def counted(*arguments):
        sizes.append(len(found := read(*arguments)))
        return found

    monkeypatch.setattr(SegmentReader, "read", counted)
    return sizes


def test_a_start_reads_the_last_few_megabytes(data, bytes_read):
    with closing(LocalJournal(data)) as journal:
        assert journal.last_batch == COUNT and 4_000_000 < sum(bytes_read) < 5_000_000


def test_a_reader_and_a_backward_search_read_the_last_stretch(long_day, bytes_read):
    with JournalReader(long_day) as reader:
        assert next(reader.messages(*EVER, latest_first=True)).raw == message(COUNT)
        assert [one.batch for one in reader.messages(*EVER, batches=(500, 501))] == [500, 501]
        assert [one.batch for one in reader.messages(*EVER, times=(700, 701))] == [700, 701]
    assert sum(bytes_read) < 1_200_000


def test_a_resend_reads_only_its_messages(data, bytes_read):
    with closing(LocalJournal(data)) as journal, closing(JournalLookup(journal)) as lookup:
        bytes_read.clear()
        stored = lookup.sent("BRIO", 0, 97)
    # Fourteen of 10 kB are the fewest that reach the 128 KiB which a resend takes at once.
    assert stored == b"".join(map(message, range(99, 99 + 3 * 14, 3))) and sum(bytes_read) < len(stored) + 1000


def with_all_places(data):
    return COUNT


def with_no_places(data):
    """As for files that have been brought from another node."""
    with closing(sqlite3.connect(view_path(data))) as view, view:
        view.execute("DELETE FROM places")
    return COUNT


def with_a_view_that_lags(data):
    with writer(data) as log:
        append(log, range(COUNT + 1, COUNT + 101))
    return COUNT + 100


@pytest.mark.parametrize("arrange", [with_all_places, with_no_places, with_a_view_that_lags])
def test_a_search_finds_the_same_with_or_without_the_views_places(data, arrange):
    last, tuesday = arrange(data), date.fromisoformat(TUESDAY)
    with JournalReader(data) as reader:

        def found(*arguments, **more):
            forwards = [one.batch for one in reader.messages(*arguments, **more)]
            assert [one.batch for one in reader.messages(*arguments, **more, latest_first=True)] == forwards[::-1]
            return forwards

        assert found(*EVER) == list(reader.batch_numbers(*EVER)) == list(range(1, last + 1))
        assert found(tuesday, tuesday, session="BRIO", times=(0, 110)) == [102, 105, 108]
        assert found(*EVER, b"148=N777\x01") == [777] and not reader.batch_numbers(date.min, date(2026, 12, 20))
        for low in (*range(90, 112), *range(COUNT - 8, COUNT + 8)):
            assert found(*EVER, batches=(low, low + 2)) == list(range(low, min(last, low + 2) + 1))


def test_damage_that_a_start_does_not_read_is_found_by_a_search_and_by_verify(data):
    tuesday = segments(data)[-1].path
    tuesday.write_bytes(tuesday.read_bytes().replace(b"148=N150\x01", b"148=N051\x01"))
    LocalJournal(data).close()
    with JournalReader(data) as reader, pytest.raises(JournalError, match=r"damaged.*batch 150"):
        list(reader.messages(*EVER))
    with pytest.raises(JournalError, match=r"damaged.*batch 150"):
        maintenance.verify(data, lambda *_: None)


@pytest.mark.parametrize("is_relocated", [True, False])
def test_another_nodes_offsets_are_never_used_on_this_nodes_files(long_day, tmp_path, is_relocated):
    """This node's log starts in the middle of Tuesday, so each of its batches lies elsewhere."""
    with closing(SegmentReader(segments(long_day)[-1])) as file:
        anchor = next(frame.place for frame in file.sound_frames(file.start.offset) if frame.batch.number == 1150)
    with closing(LogWriter(tmp_path, anchor)) as log:
        append(log, range(1151, COUNT + 1))
    shutil.copy(view_path(long_day), tmp_path)
    if is_relocated:
        with closing(ViewWriter(view_path(tmp_path))) as view:
            view.relocate(tmp_path)
    with closing(LocalJournal(tmp_path)) as journal, closing(JournalLookup(journal)) as lookup:
        assert lookup.sent("BRIO", 0, 1195) == (message(1197) + message(1200) if is_relocated else b"")
    with JournalReader(tmp_path) as reader:
        assert [one.raw for one in reader.messages(*EVER)] == list(map(message, range(1151, COUNT + 1)))


def test_verify_finds_a_place_that_is_not_the_logs(data):
    with closing(sqlite3.connect(view_path(data))) as view, view:
        view.execute("UPDATE places SET offset = offset + 1 WHERE batch BETWEEN 200 AND 210")
    with pytest.raises(JournalError, match=r"view\.db: its batch 2\d\d is not the log's"):
        maintenance.verify(data, lambda *_: None)
