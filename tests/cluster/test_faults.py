"""Processes are killed and paused under order flow. The model members then check all that they were ever told."""

import pytest

from tests.cluster.support import eventually, nats_leader, open_orders
from tests.simulation.process import lonja
from tests.support.member import BUY
from tools.cluster import NatsServers

ORDER = "11=UNSURE|55=BO29|54=1|60=<now>|38=1000|40=2|44=95"
FLOW = 0.25  # seconds


@pytest.fixture
def own_nats(tmp_path):
    with NatsServers(tmp_path) as servers:
        yield servers


def is_acknowledging(site):
    return any(site.health(node) == "ok" for node in site.nodes if node.is_running)


def test_killing_the_leader_again_and_again_loses_nothing(site):
    leader, standby = site.start_pair()
    crowd = site.crowd()
    for _ in range(2):
        crowd.trade(FLOW)
        leader.kill()
        site.leader(standby)
        leader.start()
        crowd.close(), crowd.wait_for_logons(), crowd.trade(FLOW)
        site.wait_for_standby(leader)
        leader, standby = standby, leader
    assert crowd.check()["trades"]
    for node in site.nodes:
        assert "sound" in lonja("journal", "verify", "--data", node.data).stdout


def test_a_leader_that_was_paused_never_acknowledges_again(site):
    leader, standby = site.start_pair()
    crowd, cima = site.crowd(), site.log_on("CIMA")
    crowd.trade(FLOW)
    leader.pause()
    cima.send("D", ORDER)
    site.leader(standby)
    crowd.close(), crowd.wait_for_logons(), crowd.trade(FLOW)
    leader.resume()
    crowd.trade(FLOW)
    assert cima.is_dropped() and not cima.unread
    site.wait_for_standby(leader)
    assert open_orders(site.log_on("CIMA")) == set()

    standby.kill()  # what the fenced node had in memory must not come back with it
    site.leader(leader)
    crowd.close()
    assert open_orders(site.log_on("CIMA")) == set() and crowd.check()["trades"]


def test_one_nats_server_may_die_and_without_two_the_venue_waits(own_nats, new_site):
    nats, site = own_nats, new_site(own_nats.url, journal="")
    site.start_pair()
    crowd = site.crowd()

    crowd.trade(FLOW)
    nats.kill(first := nats_leader(nats, site))
    crowd.trade(FLOW)
    second = nats_leader(nats, site)
    assert crowd.check()["trades"]

    leader = site.leader()
    cima = site.log_on("CIMA")
    crowd.trade(FLOW)
    nats.kill(next(number for number in range(3) if number not in (first, second)))
    cima.send("D", ORDER)
    crowd.trade(FLOW)
    eventually(lambda: "no quorum" in site.health(leader))
    assert cima.read(timeout=2) is None and not is_acknowledging(site)
    assert site.http("GET", "/api/cluster")[1]["quorum"] is False

    nats.start()
    eventually(lambda: is_acknowledging(site))
    crowd.wait_for_logons(), crowd.trade(FLOW)
    nats.kill(second)  # so the servers that were away must have caught up
    crowd.trade(FLOW)
    nats_leader(nats, site)
    assert crowd.check()["trades"]


def test_the_leader_and_the_nats_leader_die_together(own_nats, new_site):
    site = new_site(own_nats.url)
    leader, standby = site.start_pair()
    crowd = site.crowd()
    crowd.trade(FLOW)
    own_nats.servers[nats_leader(own_nats, site)].pause()  # a dead machine closes no socket
    leader.kill()
    site.leader(standby)
    crowd.close(), crowd.wait_for_logons(), crowd.trade(FLOW)
    assert crowd.check()["trades"]


def test_a_restart_of_nats_costs_neither_the_lead_nor_a_connection(lone_nats, new_site):
    site = new_site(lone_nats.url, journal="lease_seconds = 5")
    _, standby = site.start_pair()
    alba = site.log_on("ALBA")
    first = alba.order(BUY, 1000, 99)
    lone_nats.kill(0)
    alba.send("D", ORDER)
    for node in site.nodes:
        eventually(lambda node=node: site.health(node) == "no NATS server can be reached")
    assert alba.read(timeout=0.2) is None
    lone_nats.start()
    alba.expect("150=0|11=UNSURE", timeout=60)
    site.wait_for_standby(standby)
    assert open_orders(alba) == {first[11], "UNSURE"}
