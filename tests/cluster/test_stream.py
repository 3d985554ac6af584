"""The stream, the lease and the replica, driven by hand against a real server."""

import asyncio
from contextlib import closing, nullcontext

import pytest

from gateway.config.settings import JournalSettings
from gateway.journal.chain import NO_HASH, chain
from gateway.journal.database import JournalError
from gateway.journal.jetstream import migration
from gateway.journal.jetstream.connection import connect
from gateway.journal.jetstream.lease import Leader, Standby
from gateway.journal.jetstream.record import Kind, Tip
from gateway.journal.jetstream.replica import Cursor, Replica
from gateway.journal.jetstream.stream import Fenced, Stream
from gateway.journal.log import log_folder, read_batches, segments
from gateway.journal.view import view_path
from tests.gateway.journal.logs import batch


async def stored(stream):
    return [bare(one.batch) async for batches in Cursor(stream).batches() for one in batches]


def bare(batch):
    """As it was before it was committed."""
    return batch._replace(previous=b"", continues=False)


async def commit(stream, batches, position, tip):
    return await stream.commit(chain(batches, tip.hash), position, tip)


async def until(is_done):
    async with asyncio.timeout(30):
        while not is_done():
            await asyncio.sleep(0.01)


class DiesAfterTwoParts(Stream):
    async def offer(self, record, after):
        if after == 4:
            raise asyncio.CancelledError
        await super().offer(record, after)


class HearsNoAnswer(Stream):
    """Each record is stored at the first attempt, which then times out."""

    async def offer(self, record, after):
        await super().offer(record, after)
        raise TimeoutError


@pytest.fixture
async def stream(lone_nats):
    client = await connect(lone_nats.url, JournalSettings(), "a")
    stream = Stream(client, "LONJA", "a")
    await stream.ensure()
    yield stream
    await client.close()


@pytest.fixture
def replica(tmp_path):
    (tmp_path / "data").mkdir()
    with closing(Replica(tmp_path / "data")) as replica:
        yield replica


async def test_a_publish_whose_answer_was_lost_is_stored_once(stream):
    batches = [batch(1, size=40_000)]
    position, _ = await commit(HearsNoAnswer(stream.client, "LONJA", "a"), batches, 0, Tip())
    assert (position, await stream.span(), await stored(stream)) == (3, range(1, 4), batches)


async def test_a_publish_that_a_stalled_server_stores_late_is_stored_once(stream, lone_nats):
    lone_nats.servers[0].pause()
    committing = asyncio.create_task(commit(stream, [batch(1)], 0, Tip()))
    await until(lambda: stream.trouble)
    await asyncio.sleep(0.2)  # the second attempt is on its way
    lone_nats.servers[0].resume()
    assert (await committing)[0] == 1 and await stored(stream) == [batch(1)] and not stream.trouble


async def test_a_commit_in_parts_counts_whole_or_not_at_all(stream, replica):
    position = await stream.append(stream.record(Kind.CLAIM, Tip()), 0)
    position, tip = await commit(stream, [batch(1)], position, Tip())
    with pytest.raises(asyncio.CancelledError):
        await commit(DiesAfterTwoParts(stream.client, "LONJA", "dead"), [batch(2), batch(3, 50_000)], position, tip)
    cursor = await Standby(stream, replica, lease_seconds=0.05).take_over(0)
    assert (cursor.position, replica.local.last_batch) == (5, 1)
    large = [batch(2, 70_000), batch(3, 70_000)]
    await Leader(stream, replica, cursor, JournalSettings()).commit(large)
    assert await stored(stream) == list(map(bare, read_batches(replica.data, 0))) == [batch(1), *large]


async def test_a_claim_fences_the_leader_before_it(stream, replica):
    cursor = await Standby(stream, replica, 1).take_over(0)
    rival = Stream(stream.client, "LONJA", "b")
    await rival.append(rival.record(Kind.CLAIM, cursor.tip), cursor.position)
    with pytest.raises(Fenced, match="b has taken over"):
        await Leader(stream, replica, cursor, JournalSettings()).commit([batch(1)])
    assert (await stored(stream), replica.local.last_batch) == ([], 0)


async def test_the_lease_is_released_even_if_a_beat_was_under_way(stream, replica):
    cursor = await Standby(stream, replica, 1).take_over(0)
    leader = Leader(HearsNoAnswer(stream.client, "LONJA", "a"), replica, cursor, JournalSettings())
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(leader.mark(Kind.BEAT), 0.05)
    await leader.mark(Kind.RELEASE)
    assert [(await stream.read(n)).kind for n in await stream.span()] == [Kind.CLAIM, Kind.BEAT, Kind.RELEASE]


async def test_a_node_that_catches_up_files_each_day_by_itself(stream, replica):
    position, tip = 0, Tip()
    for number in range(1, 8):
        position, tip = await commit(stream, [batch(number, day=f"2026-12-2{number}")], position, tip)
    await replica.follow(Cursor(stream))
    assert [(one.first, one.day.day) for one in segments(replica.data)] == [(n, 20 + n) for n in range(1, 8)]


async def test_a_follower_notices_a_history_that_changes_under_it(stream, replica):
    position, tip = await commit(stream, [batch(1)], 0, Tip())
    await stream.append(stream.record(Kind.BEAT, tip._replace(hash=b"1" * 32)), position)
    with pytest.raises(JournalError, match="changed its history"):
        await replica.follow(Cursor(stream))


async def test_a_follower_refuses_a_commit_that_does_not_follow_its_chain(stream, replica):
    position, tip = await commit(stream, [batch(1)], 0, Tip())
    await commit(stream, [batch(2)], position, tip._replace(hash=b"1" * 32))
    with pytest.raises(JournalError, match="batch 2 is missing, or does not match its hash"):
        await replica.follow(Cursor(stream))


@pytest.mark.parametrize("is_same", [True, False])
async def test_a_folder_that_ends_among_the_commits_of_one_record_goes_on_from_there(stream, replica, is_same):
    first = chain([batch(1)], NO_HASH)
    second = chain([batch(2, 40_000)], first[-1].hash)
    position = await stream.append(stream.record(Kind.CLAIM, Tip()), 0)
    await stream.commit(first + second, position, Tip())
    replica.local.commit([batch(1, size=10 if is_same else 11)])
    cursor = await replica.locate(stream)
    with nullcontext() if is_same else pytest.raises(JournalError, match="different histories"):
        await replica.follow(cursor)
    assert (replica.local.head.hash == second[-1].hash) == is_same


@pytest.mark.parametrize("moved", [[], [log_folder], [log_folder, view_path]])
def test_a_restoration_that_was_cut_short_is_finished(tmp_path, moved):
    (restored := tmp_path / "restored").mkdir()
    with closing(Replica(restored)) as complete:
        complete.local.commit([batch(1)])
    for path in moved:
        path(restored).rename(path(tmp_path))
    with closing(Replica(tmp_path)) as replica:
        assert replica.local.last_batch == 1 and not restored.exists()


async def test_a_stream_that_would_forget_is_refused(stream):
    await stream.jetstream.add_stream(name="BRIEF", subjects=["lonja.BRIEF.journal"], allow_direct=True, max_age=3600)
    with pytest.raises(JournalError, match=r"needs no max_age$"):
        await Stream(stream.client, "BRIEF", "a").ensure()


async def test_a_migration_gives_up_if_nats_is_down(lone_nats, tmp_path):
    with closing(Replica(tmp_path)) as source:
        source.local.commit([batch(1)])
    lone_nats.kill(0)
    with pytest.raises(JournalError, match="no NATS server can be reached"):
        await migration.migrate(tmp_path, lone_nats.url, JournalSettings(), print)
