"""What members and operators find when the lead changes hands."""

import signal
import socket

import pytest

from gateway.journal.reader import JournalReader
from tests.cluster.support import eventually, open_orders
from tests.gateway.back_office.back_office import MONDAY, trade
from tests.gateway.translate.dialogues import quote, report, request_quote, respond
from tests.support.member import BUY, SELL
from tools.cluster import VenueNode

BATCH = "settlement-SEND-20261221T100000Z"
LONG_LEASE = "lease_seconds = 600"  # so only a lease that was handed over can be taken


def settlements(node):
    with JournalReader(node.data) as journal:
        return [note.body["count"] for note in journal.notes("settlement", MONDAY)]


def instructions(folder):
    return sorted(file.name for file in (folder / "outbox" / BATCH).glob("*"))


def test_members_find_everything_as_they_left_it(site):
    leader, standby = site.start_pair()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", standby.fix_port))
    alba, brio, cima, nova = site.log_on("ALBA", "BRIO", "CIMA", "NOVA")
    missed = nova.order(BUY, 1000, 100)
    nova.log_out()
    cima.order(SELL, 1000, 100)
    first, second = brio.order(BUY, 1000, 99), alba.order(BUY, 1000, 99)
    request_quote(alba, "BRIO")
    quote(brio, brio.expect("35=R"), 100.5)
    offered = alba.expect("35=S")
    report(cima, "CIMA", "BRIO")
    alleged = brio.expect("35=AE|856=1")
    alba.drain()
    last_heard = int(alba.seen[-1][34])

    leader.kill()
    site.leader(standby)
    alba, brio, cima, back = map(site.reconnect, (alba, brio, cima, nova))
    assert int(alba.seen[0][34]) == last_heard + 1
    back.send("2", f"7={int(nova.seen[-1][34]) + 1}|16=0")
    assert len(back.drain(f"150=F|43=Y|11={missed[11]}")) == 1
    cima.order(SELL, 1000, 99)
    assert brio.expect(f"150=F|11={first[11]}") and open_orders(alba) == {second[11]}
    assert "150=F|31=100.5" in respond(alba, offered[117])
    assert "939=0" in report(brio, "CIMA", "BRIO", f"856=2|572={alleged[571]}")
    assert cima.expect("35=AE|573=0")


def test_a_switchover_and_sigterm_hand_the_lease_over(new_site, nats):
    site = new_site(nats.url, journal=LONG_LEASE)
    first = site.start()
    status, answer = site.http("POST", "/api/cluster/switchover", {"reason": "upgrade"})
    assert 400 <= status < 500 and "no standby" in answer["error"]
    (second := site.node()).start()
    alba = site.log_on("ALBA")
    order = alba.order(BUY, 1000, 99)

    def roles(node):
        return sorted((one["role"], one["lag"]) for one in site.ask(node, "GET", "/api/cluster")[1]["nodes"])

    site.wait_for_standby(second)
    eventually(lambda: roles(first) == roles(second) == [("leader", 0), ("standby", 0)])
    switchover, once = ("POST", "/api/cluster/switchover", {"reason": "upgrade"}), {"Idempotency-Key": "k1"}
    assert site.ask(second, *switchover, headers=once)[0] == 200
    alba.expect("35=5"), alba.log_out()
    site.leader(second), site.wait_for_standby(first)
    assert [site.ask(node, *switchover, headers=once)[0] for node in (first, second)] == [200, 200]
    assert site.ask(second, "GET", "/api/audit")[1]["total"] == 1  # a repeat does not hand the lead back
    alba = site.reconnect(alba)
    assert open_orders(alba) == {order[11]}

    second.signal(signal.SIGTERM)
    alba.expect("35=5"), alba.log_out()
    assert second.process.wait(60) == 0
    site.leader(first)
    assert open_orders(site.reconnect(alba)) == {order[11]}


def test_a_new_leader_reads_the_configuration_again_unless_it_is_broken(site):
    leader, standby = site.start_pair()
    sessions = site.config / "sessions.csv"
    lines = sessions.read_text().splitlines()
    sessions.write_text("\n".join([*lines, lines[1].replace("ALBA,ALBA", "LATE,ALBA").replace(",alba,", ",late,")]))
    leader.signal(signal.SIGHUP)
    eventually(lambda: "ReloadConfiguration" in leader.log.read_text())
    order = site.connect("LATE").log_on(password="alba-secret").order(BUY, 1000, 99)
    leader.kill()
    site.leader(standby), leader.start(), site.wait_for_standby(leader)
    sessions.write_text("half saved")
    standby.kill()
    site.leader(leader)
    assert open_orders(site.connect("LATE").log_on(password="alba-secret")) == {order[11]}


def test_a_node_in_production_does_not_take_over_a_rehearsals_clock(site):
    site.nodes.append(VenueNode(site.config, site.folder / "rehearsal", site.url, "--clock", "2095-01-10T10:00"))
    site.start().kill()
    site.go_to_production()
    site.nodes.append(VenueNode(site.config, site.folder / "production", site.url))
    assert "the journal's clock is at 2095-01-10" in site.refusal(site.nodes[-1])


def test_scheduled_work_is_done_once(site):
    leader, standby = site.start_pair()
    alba, brio = site.log_on("ALBA", "BRIO")
    number, order = trade(alba, brio), alba.order(BUY, 1000, 99)
    site.move_clock("2026-12-21T17:31")
    eventually(lambda: settlements(standby))
    leader.kill()
    site.leader(standby), site.move_clock("2026-12-21T19:00")
    eventually(lambda: any((node.data / "outbox" / "2026-12-21").exists() for node in site.nodes))
    alba = site.reconnect(alba)
    alba.send("2", "7=1|16=0")
    assert [expiry[11] for expiry in alba.drain("150=C")] == [order[11]]
    assert [one["number"] for one in site.http("GET", "/public/trades?date=2026-12-21")[1]] == [number]
    assert (len(instructions(leader.data)), instructions(standby.data), settlements(standby)) == (2, [], [2])


@pytest.mark.parametrize("shared", [False, True])
def test_a_batch_that_the_dead_leader_had_only_staged_is_delivered(site, tmp_path, shared):
    leader, standby = site.start_pair()
    if shared:
        (tmp_path / "staging").mkdir()
        for node in site.nodes:
            (node.data / "staging").symlink_to(tmp_path / "staging")
    (leader.data / "outbox").touch()  # so that the rename fails
    trade(*site.log_on("ALBA", "BRIO"))
    site.move_clock("2026-12-21T11:00")
    eventually(lambda: "files not written" in leader.log.read_text())
    leader.kill()
    staged = {file.name: file.stat().st_ino for file in (leader.data / "staging").glob(f"{BATCH}/*/*")}
    assert eventually(lambda: settlements(standby)) == [2]
    delivered = {file.name: file.stat().st_ino for file in (standby.data / "outbox" / BATCH).iterdir()}
    assert delivered.keys() == staged.keys()
    assert (delivered == staged) is shared
    assert ("may arrive twice" in standby.log.read_text()) is not shared


def test_two_markets_run_side_by_side_on_one_nats(new_site, nats):
    one, other = new_site(nats.url), new_site(nats.url)
    other.node().start()
    leader, standby = one.start_pair()
    other.leader()
    here, there = one.log_on("ALBA"), other.log_on("ALBA")
    bid, offer = here.order(BUY, 1000, 100), there.order(SELL, 1000, 100)
    assert len(other.http("GET", "/api/cluster")[1]["nodes"]) == 1
    leader.kill()
    one.leader(standby)
    assert (open_orders(one.reconnect(here)), open_orders(there)) == ({bid[11]}, {offer[11]})
