"""Folders and streams that do not start level: snapshots, migration, and histories that differ."""

import asyncio
import shutil

import pytest

from gateway.config import load_config
from gateway.journal.jetstream.migration import migrate
from gateway.journal.log import read_batches, segments
from tests.cluster.support import eventually, open_orders, stream_details
from tests.simulation.process import lonja
from tests.support.member import BUY, SELL

UNTIL_JANUARY = "59=6|432=20270115"
ONE_DAY = "lease_seconds = 1.5\nkept_days = 1"


def trade_for_three_days(site):
    """ALBA never resets, and enters one lasting order a day. Returns it, and the orders' ids."""
    site.edit("sessions", "ALBA", reset="never")
    site.start()
    alba, orders = site.log_on("ALBA"), []
    for day in (21, 22, 23):
        site.move_clock(f"2026-12-{day}T12:00")
        orders.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
    return alba, orders


def check_three_days(site, alba, orders, kept):
    alba = site.reconnect(alba)
    alba.send("2", "7=1|16=0")
    assert [report[11] for report in alba.drain("43=Y|150=0")] == orders[-kept:]
    assert open_orders(alba) == set(orders)
    site.log_on("BRIO").order(SELL, 1000, 99)
    assert alba.expect("150=F")[11] == orders[0]
    assert "sound" in lonja("journal", "verify", "--data", site.data).stdout
    return alba


def test_a_new_node_and_one_long_away_start_from_the_snapshot(new_site, nats):
    site = new_site(nats.url, journal=ONE_DAY)
    site.edit("sessions", "ALBA", reset="never")
    leader, away = site.start(), site.node()
    away.start(), site.wait_for_standby(away), eventually(lambda: segments(away.data)), away.kill()
    alba, orders = trade_for_three_days(site)
    eventually(lambda: "snapshot taken" in leader.log.read_text())
    eventually(lambda: stream_details(nats, 0, site.stream)["state"]["first_seq"] > 1)
    leader.kill()

    (new := site.node()).start(), site.leader(new)
    alba = check_three_days(site, alba, orders, kept=2)
    new.kill(), away.start(), site.leader(away)
    assert open_orders(site.reconnect(alba)) == set(orders[1:])
    assert all("restoring from a snapshot" in node.log.read_text() for node in (new, away))
    assert list(away.data.glob("replaced-*/journal/*.log"))


def test_a_folder_with_another_history_is_refused_and_kept(site, new_site):
    stranger = new_site("")
    stranger.start(), stranger.log_on("ALBA").order(BUY, 1000, 99), stranger.nodes[0].kill()
    before = list(read_batches(stranger.data, 0))
    assert "lonja journal migrate" in site.refusal(site.node(stranger.data))

    site.node().start(), site.leader()
    alba = site.log_on("ALBA")
    for _ in range(10):
        alba.order(BUY, 1000, 98)
    assert "different histories" in site.refusal(site.node(stranger.data))
    assert list(read_batches(stranger.data, 0)) == before


def test_when_nats_forgets_what_it_acknowledged_the_leaders_folder_restores_it(lone_nats, new_site, tmp_path):
    site, store = new_site(lone_nats.url), lone_nats.stores[0]
    leader = site.start()
    alba = site.log_on("ALBA")
    lone_nats.stop(), shutil.copytree(store, tmp_path / "earlier"), lone_nats.start()
    eventually(lambda: site.health(leader) == "ok")
    order = alba.order(BUY, 1000, 99)
    lone_nats.kill(0), shutil.rmtree(store), (tmp_path / "earlier").rename(store), lone_nats.start()
    assert leader.process.wait(25) == 1 and "lacks the last of them" in " ".join(leader.log.read_text().split())

    settings = site.config / "venue.toml"
    settings.write_text(settings.read_text().replace(site.stream, "AFRESH"))
    assert site.migrate(leader.data, site.url).returncode == 0
    site.node().start(), site.leader()
    assert open_orders(site.reconnect(alba)) == {order[11]}


@pytest.mark.parametrize("kept", [2, 3])
def test_a_migration_that_was_cut_short_holds_nodes_back_until_it_is_repeated(new_site, nats, kept):
    site = new_site("", journal=f"lease_seconds = 1.5\nkept_days = {kept - 1}")
    alba, orders = trade_for_three_days(site)
    source = site.nodes[0]
    source.kill()

    def cut(done, total):
        raise InterruptedError

    with pytest.raises(Exception, match="not moved"):
        asyncio.run(migrate(source.data, nats.url, load_config(site.config).journal, cut))
    site.url = nats.url
    (new := site.node()).start()
    eventually(lambda: "migration" in site.health(new))

    assert site.migrate(source.data, nats.url).returncode == 0
    site.leader(new)
    alba = check_three_days(site, alba, orders, kept)
    assert "already holds a journal" in site.migrate(source.data, nats.url).stderr
    new.kill(), site.node(source.data).start(), site.leader()
    assert open_orders(site.reconnect(alba)) == set(orders[1:])
