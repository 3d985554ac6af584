"""The log's files under power cuts, flipped bits and failing syncs."""

import errno
import hashlib
import os
import struct
import zlib
from contextlib import closing
from itertools import product
from random import Random

import pytest

from gateway.journal import tail
from gateway.journal.batch import Batch
from gateway.journal.chain import NO_HASH, Chained, chain, decode
from gateway.journal.database import JournalError
from gateway.journal.frame import FrameHeader, Place
from gateway.journal.log import log_folder, read_frames, segments
from gateway.journal.recovery import check_before_writing
from gateway.journal.segment import SegmentReader
from tests.cluster.support import eventually
from tests.gateway.journal.logs import MONDAY, TUESDAY, batch, commits, contents, numbers, today, writer

SECTOR = 512


def crashed(data, *writes):
    """Each write is a list of commits. Returns the frames of each, and leaves the file as a kill would."""
    with writer(data) as log:
        frames = [log.append(commits(log.head, *write)) for write in writes]
        left = today(data).read_bytes()[: log.head.offset].ljust(log.head.offset + 2 * SECTOR, b"\0")
    today(data).write_bytes(left)
    return frames


def power_cut(whole, start, kept):
    """Of the sectors that the write from `start` touches, those that are not kept still hold their zeros."""
    left = bytearray(whole)
    for sector, is_kept in enumerate(kept, start // SECTOR):
        if not is_kept:
            low, high = max(start, sector * SECTOR), (sector + 1) * SECTOR
            left[low:high] = bytes(high - low)
    return bytes(left)


def sectors(frames):
    return (frames[-1].end - 1) // SECTOR - frames[0].offset // SECTOR + 1


def surviving(frames, whole, left):
    """The last batch of the last commit that is intact, with all before it."""
    intact = [frame for frame in frames if left[: frame.end] == whole[: frame.end] and not frame.batch.continues]
    return intact[-1].batch.number if intact else frames[0].batch.number - 1


@pytest.mark.parametrize("write", [[[2500]], [[700, 10, 10, 900]], [[300], [10, 600], [10], [700]]])
def test_a_power_cut_may_keep_any_sectors_of_the_last_write(tmp_path, write):
    *_, last = crashed(tmp_path, [[100]], [[10, 200]], write)
    whole, outcomes = today(tmp_path).read_bytes(), set()
    for kept in product([False, True], repeat=sectors(last)):
        today(tmp_path).write_bytes(left := power_cut(whole, last[0].offset, kept))
        expected = surviving(last, whole, left)
        assert check_before_writing(tmp_path).head.batch == numbers(tmp_path)[-1] == expected, kept
        outcomes.add(expected)
    assert len(outcomes) >= min(len(write) + 1, 4)


def test_a_power_cut_may_leave_the_file_any_length_if_the_last_write_lengthened_it(tmp_path):
    _, last = crashed(tmp_path, [[100]], [[50, 50], [50]])
    whole = today(tmp_path).read_bytes()
    for length in range(last[0].offset, last[-1].end + 1):
        today(tmp_path).write_bytes(whole[:length])
        assert numbers(tmp_path)[-1] == surviving(last, whole, whole[:length])


def test_trading_goes_on_through_one_power_cut_after_another(tmp_path):
    """What one cut has left of a write must never come back among the frames of a later one."""
    random, acknowledged = Random(1), []
    for _ in range(40):
        write = [[random.choice([10, 400, 3000]) for _ in range(random.randint(1, 3))] for _ in range(2)]
        synced, last = crashed(tmp_path, [[random.choice([10, 400])]], write)
        acknowledged += synced
        kept = [random.random() < 0.8 for _ in range(sectors(last))]
        whole = today(tmp_path).read_bytes()
        today(tmp_path).write_bytes(left := power_cut(whole, last[0].offset, kept))
        found = list(read_frames(tmp_path, Place()))
        assert set(acknowledged) <= set(found) and len(found) == surviving(last, whole, left)
        with writer(tmp_path):
            assert not today(tmp_path).read_bytes()[found[-1].end :].strip(b"\0")


def flips(path, start, end):
    """Flips one bit of each byte in turn."""
    whole = path.read_bytes()
    for offset in range(start, end):
        path.write_bytes(whole[:offset] + bytes([whole[offset] ^ 1 << offset % 8]) + whole[offset + 1 :])
        yield offset
    path.write_bytes(whole)


def test_after_a_crash_a_flipped_bit_is_damage_anywhere_before_the_last_write(tmp_path):
    *_, last = crashed(tmp_path, [[10]], [[10, 10]], [[10], [10]], [[10, 10]])
    for _ in flips(today(tmp_path), 0, last[0].offset):
        with pytest.raises(JournalError, match=r"damaged|later release"):
            check_before_writing(tmp_path)
    for offset in flips(today(tmp_path), last[0].offset, last[-1].end + 100):
        assert check_before_writing(tmp_path).head.batch == (5 if offset < last[-1].end else 7)


def test_after_a_clean_stop_every_flipped_bit_and_every_lost_byte_is_damage(tmp_path):
    with writer(tmp_path) as log:
        log.append(commits(log.head, [10])), log.append(commits(log.head, [10, 10], day=TUESDAY))
    for segment in segments(tmp_path):
        whole = segment.path.read_bytes()
        for _ in flips(segment.path, 0, len(whole)):
            with pytest.raises(JournalError, match=r"damaged|later release"):
                check_before_writing(tmp_path)
        for length in range(len(whole)):
            segment.path.write_bytes(whole[:length])
            with pytest.raises(JournalError, match="damaged"):
                check_before_writing(tmp_path)
        segment.path.write_bytes(whole)


def test_a_frame_inside_a_members_message_does_not_make_a_torn_write_look_like_damage(tmp_path):
    [[first]] = crashed(tmp_path, [[10]])
    wire_offset = first.end + first.wire_offset - first.offset
    forged = FrameHeader(b"a guess!", 0, wire_offset, hashlib.sha256().digest()).pack(wire_offset)
    with writer(tmp_path) as log:
        [frame] = log.append(chain([batch(2)._replace(wire=forged)], first.hash))
        whole = today(tmp_path).read_bytes()
    assert whole[wire_offset:].startswith(forged)
    today(tmp_path).write_bytes(whole[: frame.offset] + bytes(8) + whole[frame.offset + 8 :])
    assert numbers(tmp_path) == [1]


class Disk:
    """What a file holds if the power is cut. As on Linux, a sync that fails forgets what it had to write."""

    def __init__(self, monkeypatch, path):
        self.path, self.durable, self.fails = path, bytearray(path.read_bytes()), False
        self.before_sync = lambda: None
        self._dirty, self._pwrite = {}, os.pwrite
        monkeypatch.setattr(os, "pwrite", self._write)
        monkeypatch.setattr(os, "fsync", self._sync)
        monkeypatch.setattr(os, "fdatasync", self._sync)

    def _write(self, descriptor, content, offset):
        if content.strip(b"\0"):  # the zeros ahead of the writer change nothing
            self._dirty.setdefault(descriptor, []).append((offset, content))
        return self._pwrite(descriptor, content, offset)

    def _sync(self, descriptor):
        if dirty := self._dirty.pop(descriptor, None):
            self.before_sync()
            if self.fails:
                raise OSError(errno.EIO, "Input/output error")
            for offset, content in dirty:
                self.durable = self.durable.ljust(offset, b"\0")
                self.durable[offset : offset + len(content)] = content


def test_a_start_builds_on_no_commit_whose_sync_failed_until_it_has_written_it_again(tmp_path, monkeypatch):
    crashed(tmp_path, [[10]])
    disk = Disk(monkeypatch, today(tmp_path))
    with writer(tmp_path) as log:
        disk.fails = True
        with pytest.raises(OSError, match="Input/output"):
            log.append(commits(log.head, [10], [10, 10]))
        disk.fails = False
        with pytest.raises(JournalError, match="an earlier write failed"):
            log.append(commits(log.head, [10]))
    with writer(tmp_path) as log:
        log.append(commits(log.head, [10]))
        durable = bytes(disk.durable)
    today(tmp_path).write_bytes(durable)
    assert numbers(tmp_path) == [1, 2, 3, 4, 5]


def test_a_reader_sees_a_commit_only_once_it_is_synced(tmp_path, monkeypatch):
    crashed(tmp_path, [[10]])
    disk, seen = Disk(monkeypatch, today(tmp_path)), []
    with writer(tmp_path) as log:
        disk.before_sync = lambda: seen.append(numbers(tmp_path))
        log.append(commits(log.head, [10, 10]))
        assert seen == [[1]] and numbers(tmp_path) == [1, 2, 3]


def test_without_locks_a_reader_takes_no_write_that_overtakes_it_for_damage(tmp_path, monkeypatch):
    with writer(tmp_path) as log:
        log.append(commits(log.head, [10]))
        search = tail._has_later_write

        def search_after_two_more_writes(*arguments):
            while log.head.batch < 3:
                log.append(commits(log.head, [10]))
            return search(*arguments)

        monkeypatch.setattr(tail, "synced_end", lambda _: None)
        monkeypatch.setattr(tail, "_has_later_write", search_after_two_more_writes)
        assert numbers(tmp_path) == [1, 2, 3]


def test_zeros_are_written_ahead_and_cut_off_when_the_day_is_over(tmp_path):
    with writer(tmp_path) as log:
        [monday] = log.append(commits(log.head, [10]))
        path = today(tmp_path)
        eventually(lambda: path.stat().st_size > 1_000_000)
        assert path.stat().st_blocks * 512 >= 1_000_000 and not path.read_bytes()[monday.end :].strip(b"\0")
        [tuesday] = log.append(commits(log.head, [10], day=TUESDAY))
        assert path.stat().st_size == monday.end
    assert today(tmp_path).stat().st_size == tuesday.end


def test_no_zero_lands_on_a_write_that_overtakes_the_zeros(tmp_path):
    with writer(tmp_path) as log:
        for size in [10, 700_000, 10, 3_000_000, 10, 10, 100_000] * 4:
            log.append(commits(log.head, [size]))
    assert numbers(tmp_path) == list(range(1, 29))


@pytest.mark.parametrize(
    "wrong",
    [
        lambda head: commits(head._replace(batch=2), [10]),
        lambda head: commits(head._replace(hash=b"1" * 32), [10]),
        lambda head: commits(head, [10, 10])[:1],
    ],
)
def test_the_writer_takes_only_whole_commits_that_follow_its_head(tmp_path, wrong):
    with writer(tmp_path) as log:
        log.append(commits(log.head, [10]))
        with pytest.raises(JournalError, match="not the next commits"):
            log.append(wrong(log.head))


def test_a_day_from_another_log_breaks_the_chain_whatever_the_next_header_says(tmp_path):
    for name, size in (("ours", 10), ("theirs", 11)):
        (tmp_path / name).mkdir()
        with writer(tmp_path / name) as log:
            log.append(commits(log.head, [size])), log.append(commits(log.head, [10], day=TUESDAY))
    monday, tuesday = segments(tmp_path / "ours")
    monday.path.write_bytes(segments(tmp_path / "theirs")[0].path.read_bytes())
    with closing(SegmentReader(tuesday)) as file:
        headers = [file.header._replace(previous=one).pack() for one in (file.header.previous, NO_HASH)]
    for header in headers:
        tuesday.path.write_bytes(header + tuesday.path.read_bytes()[len(header) :])
        with pytest.raises(JournalError, match="the chain is broken between batches 1 and 2"):
            numbers(tmp_path / "ours")


def test_a_day_that_was_started_and_never_written_lends_its_file_to_the_next(tmp_path):
    with writer(tmp_path) as log:
        log.start_day(MONDAY)
    with writer(tmp_path) as log:
        log.append(commits(log.head, [10], day=TUESDAY))
    assert list(contents(log_folder(tmp_path))) == ["000000000001-2026-12-22.log"] and numbers(tmp_path) == [1]


def test_a_section_that_a_later_release_adds_is_passed_over_and_kept(tmp_path):
    [known] = chain([batch(1)], NO_HASH)
    body = known.body[:59] + b"\x0a" + known.body[60:96] + struct.pack("<I", 5) + known.body[96:] + b"later"
    digest = hashlib.sha256(body).digest()
    assert decode(body, digest) == known.batch
    with writer(tmp_path) as log:
        log.append([Chained(known.batch, body, digest)])
    [frame], whole = read_frames(tmp_path, Place()), today(tmp_path).read_bytes()
    assert frame.hash == digest and whole.endswith(body) and whole[frame.wire_offset :].startswith(known.batch.wire)


def test_the_bytes_are_as_the_manual_describes_them(tmp_path):
    """A reader that uses docs/journal.md, and none of the log's code."""
    sections = [b'{"a/b":1}', b'{"1":[]}', b'{"2":[]}', b'{"id":1}', b"[3]", b"[]", b"8=FIX", b"[4]", b"[5]"]
    with writer(tmp_path) as log:
        log.append(chain([Batch(n, 77, MONDAY, *sections, upgraded=n == 2) for n in (1, 2)], NO_HASH))
    raw = (tmp_path / "journal" / "000000000001-2026-12-21.log").read_bytes()
    magic, version, marker, first, previous, closed_at, checksum = struct.unpack_from("<8sI8sQ32sQI", raw)
    assert (magic, version, first, previous, closed_at) == (b"LONJALOG", 2, 1, bytes(32), len(raw))
    assert checksum == zlib.crc32(raw[:68])
    at = 72
    for number, flags in ((1, 1), (2, 2)):
        own_marker, length, write_start, digest, checksum = struct.unpack_from("<8sIQ32sI", raw, at)
        assert (own_marker, write_start, checksum) == (
            marker,
            72,
            zlib.crc32(struct.pack("<Q", at) + raw[at : at + 52]),
        )
        body = raw[at + 56 : at + 56 + length]
        assert struct.unpack_from("<Qq10sB32sB", body) == (number, 77, b"2026-12-21", flags, previous, 9)
        assert list(struct.unpack_from("<9I", body, 60)) == list(map(len, sections))
        assert body[96:] == b"".join(sections) and hashlib.sha256(body).digest() == digest
        at, previous = at + 56 + length, digest
    assert at == len(raw)
