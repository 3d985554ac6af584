"""A stopped cluster of format 1, as its release left it. tools/cluster_fixture.py says what each folder holds."""

import asyncio
import json
import shutil
from contextlib import closing, suppress
from itertools import count

import pytest
from nats.js import JetStreamContext

from gateway.config.settings import JournalSettings
from gateway.journal import maintenance
from gateway.journal.database import JournalError
from gateway.journal.jetstream.connection import connect
from gateway.journal.jetstream.record import MIGRATION
from gateway.journal.jetstream.replica import Cursor, Replica
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.jetstream.stream import Stream
from gateway.journal.log import oldest_place, read_frames
from gateway.journal.upgrade.folder import upgrade_folder
from gateway.journal.upgrade.old_stream import OldRecord, OldStream
from gateway.journal.upgrade.stream import StreamUpgrade
from gateway.journal.upgrade.stream_copy import old_snapshots
from tests.cluster.conftest import MAX_PAYLOAD
from tests.cluster.support import eventually, open_orders
from tests.gateway.journal.logs import extract
from tests.simulation.process import lonja
from tests.support.member import SELL
from tools.cluster import NatsServers

NODES = ("leader", "restored", "behind", "away")
TUESDAY, WEDNESDAY, LAST = 10, 21, 36  # the first batch of each day in the stream, and its last
LEASE = 0.05


@pytest.fixture
def old(tmp_path):
    return extract("cluster", tmp_path / "old")


@pytest.fixture
def said(old):
    return json.loads((old / "answers.json").read_text())


@pytest.fixture
def old_nats(old):
    with NatsServers(old, count=1, settings=MAX_PAYLOAD) as servers:
        yield servers


@pytest.fixture
async def stream(old_nats, said):
    client = await connect(old_nats.url, JournalSettings(), "a")
    yield Stream(client, said["stream"], "a")
    await client.close()


async def upgraded(stream, data):
    """What a node does as it starts. Returns its head once it has followed the stream to the end."""
    upgrade = StreamUpgrade(stream, data, LEASE)
    await upgrade.run()
    upgrade_folder(data, await upgrade.links())
    with closing(Replica(data)) as replica:
        await replica.follow(await replica.locate(stream))
    found = maintenance.verify(data, lambda *_: None)
    return found.last_batch, found.head


async def tip(stream):
    return (await stream.read((await stream.span())[-1])).tip[:2]


async def append_as_the_old_release(stream, node):
    last = await stream.jetstream.get_msg(stream.name, (await stream.span())[-1])
    ours = {name: value for name, value in last.headers.items() if name.startswith("Lonja")}
    await stream.jetstream.publish(last.subject, b"", headers=ours | {"Lonja-Kind": "beat", "Lonja-Node": node})


@pytest.mark.parametrize("first", ["behind", "away"])
def test_nodes_that_start_in_any_order_end_on_one_chain_and_lose_nothing(old, said, old_nats, new_site, first):
    site = new_site(old_nats.url)
    shutil.copytree(old / "config", site.config, dirs_exist_ok=True)
    nodes = {name: site.node(old / name) for name in (*NODES, "new")}
    nodes[first].start(), site.leader(nodes[first])
    alba = site.connect("ALBA", said["next_number"]).log_on(reset=False)
    assert open_orders(alba) == set(said["open"])
    alba.send("2", "7=1|16=0")
    resent = [report[11] for report in alba.drain("43=Y|150=0|59=6")]
    assert resent == said["lasting"][0 if first == "behind" else 2 :]  # the stream had dropped Monday
    site.log_on("BRIO").order(SELL, 1000, 99)
    fill = alba.expect("150=F")
    assert (fill[11], int(fill[527])) == (said["lasting"][0], said["trades"][-1] + 1)

    head = maintenance.verify(site.data, lambda *_: None).head
    for node in nodes.values():
        node.start()
    for node in nodes.values():
        if node is not nodes[first]:
            site.wait_for_standby(node)
        eventually(lambda node=node: head in [one.hash for one in read_frames(node.data, oldest_place(node.data))])
        assert lonja("journal", "verify", "--data", node.data, "--head", head.hex()).returncode == 0
    assert all((old / name / "format-1" / "view.db").exists() for name in NODES)
    nodes[first].kill(), site.leader()
    assert open_orders(site.reconnect(alba)) == set(said["open"]) - {fill[11]}


async def test_nodes_that_start_at_once_leave_one_copy_and_nothing_of_format_1(old, stream):
    rivals = [StreamUpgrade(Stream(stream.client, stream.name, name), old / name, 0.5) for name in NODES]
    await asyncio.gather(*(rival.run() for rival in rivals))
    span = await stream.span()
    cursor = Cursor(stream, span.start, await stream.read(span.start))
    batches = [one.batch async for commits in cursor.batches() for one in commits]
    assert [batch.number for batch in batches] == list(range(TUESDAY, LAST + 1)) and all(b.upgraded for b in batches)
    assert not await old_snapshots(stream).batches() and len(await Snapshots(stream).batches()) == 1


class Killed(Exception):
    pass


async def test_an_upgrade_that_dies_at_any_step_is_finished_by_the_next(old, stream, monkeypatch):
    """The first attempt dies after its first change to NATS, the next after its second, and so on."""
    publish, purge, steps_left = JetStreamContext.publish, JetStreamContext.purge_stream, 0

    def counted(change):
        async def step(*arguments, **more):
            nonlocal steps_left
            if steps_left <= 0:
                raise Killed
            steps_left -= 1
            return await change(*arguments, **more)

        return step

    with monkeypatch.context() as patch:
        patch.setattr(JetStreamContext, "publish", counted(publish))
        patch.setattr(JetStreamContext, "purge_stream", counted(purge))
        for steps in count(1):
            steps_left = steps
            with suppress(Killed):
                await StreamUpgrade(stream, old / "away", LEASE).run()
                break
    assert steps > 15
    assert [await upgraded(stream, old / name) for name in NODES] == [await tip(stream)] * len(NODES)
    assert (await tip(stream))[0] == LAST


async def test_a_folder_joins_the_chain_whichever_days_it_and_the_stream_still_hold(old, stream):
    shutil.copytree(old / "leader", old / "archived")
    for day in sorted((old / "archived").glob("journal/*.db"))[:2]:
        day.unlink()
    heads = [await upgraded(stream, old / "restored")]
    await Snapshots(stream).trim(await Snapshots(stream).upload(old / "restored"), "2026-12-23")
    assert (await stream.read((await stream.span()).start)).tip.batch == WEDNESDAY - 1
    heads += [await upgraded(stream, old / name) for name in ("leader", "archived", "behind", "away")]
    assert heads == [await tip(stream)] * 5 and heads[0][0] == LAST
    found = maintenance.verify(old / "leader", lambda *_: None)
    assert (found.first_batch, found.chain_start) == (1, TUESDAY)


async def test_a_folder_of_another_history_is_still_refused(old, stream, tmp_path):
    with pytest.raises(JournalError, match="lacks the last of them"):
        await upgraded(stream, extract("send", tmp_path) / "data")


async def test_an_old_leader_keeps_its_lease_and_is_fenced_once_it_falls_silent(old, stream):
    upgrade = StreamUpgrade(stream, old / "behind", lease_seconds=600)
    running = asyncio.create_task(upgrade.run())
    await append_as_the_old_release(stream, "old:1")
    async with asyncio.timeout(30):
        while "the lease of old:1, of an earlier release" not in upgrade.trouble:
            await asyncio.sleep(0.01)
    running.cancel()
    end = (await stream.span())[-1]
    assert isinstance(await OldStream(stream.client, stream.name, "a").read(end), OldRecord)

    await StreamUpgrade(stream, old / "behind", LEASE).run()
    span = await stream.span()
    assert span.start == end + 1  # so its next append fails, and it refuses whatever it then reads
    assert {(await stream.jetstream.get_msg(stream.name, n)).headers["Lonja-Format"] for n in span} == {"2"}


async def test_an_unfinished_migration_of_the_old_release_is_not_taken_for_a_journal(old, stream):
    await append_as_the_old_release(stream, MIGRATION)
    with pytest.raises(JournalError, match="name another stream"):
        await StreamUpgrade(stream, old / "leader", LEASE).run()


def test_a_folder_of_format_1_is_migrated(old, said, lone_nats, new_site):
    site = new_site(lone_nats.url)
    shutil.copytree(old / "config", site.config, dirs_exist_ok=True)
    assert site.migrate(old / "leader", site.url).returncode == 0
    site.start()
    assert open_orders(site.connect("ALBA", said["next_number"]).log_on(reset=False)) == set(said["open"])
    (source := site.node(old / "leader")).start(), site.wait_for_standby(source)
