"""What any journal must do, as members see it. tests/cluster/test_journal.py runs the same on JetStream."""

import pytest

from gateway.journal.log import read_batches
from tests.cluster.support import Site, open_orders
from tests.support.member import BUY, SELL, cross


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path)
    yield site
    site.stop()


def crash(site):
    """SIGKILL, and a new start. On JetStream the node's folder is lost as well."""
    site.leader().kill()
    site.node(None if site.url else site.data).start()
    site.leader()


def order(own_id, more=""):
    return f"11={own_id}|55=OB36|54=1|60=<now>|38=1000|40=2|44=99|{more}"


class TestJournal:
    def test_what_was_acknowledged_is_recovered_in_its_order(self, site):
        site.start()
        alba, brio = site.log_on("ALBA", "BRIO")
        before, first, second = cross(brio, alba, 1000, 100), alba.order(BUY, 1000, 99), alba.order(BUY, 1000, 99)
        crash(site)
        again = site.reconnect(alba)
        assert int(again.seen[0][34]) == int(second[34]) + 1
        site.reconnect(brio).order(SELL, 1000, 99)
        fill = again.expect(f"150=F|11={first[11]}")
        assert int(fill[527]) == int(before[527]) + 1 and open_orders(again) == {second[11]}

    def test_a_resend_repeats_what_was_sent_and_ids_stay_used(self, site):
        site.start()
        alba = site.log_on("ALBA")
        sent = [alba.order(BUY, 1000, 99), alba.order(BUY, 1000, 99, more="59=3"), alba.order(BUY, 1, 99)]
        crash(site)
        alba = site.reconnect(alba)
        alba.send("2", "7=1|16=0")
        again = alba.drain("35=8|43=Y")
        assert {(one[34], one[17], one[52]) for one in sent} <= {(one[34], one[17], one[122]) for one in again}
        for report in sent:
            alba.send("D", order(report[11]))
        assert [refusal[103] for refusal in alba.drain("35=8")] == ["6"] * 3
        assert alba.order(BUY, 1000, 99)[37] not in {report[37] for report in sent}

    def test_a_turn_of_several_batches_is_recovered_whole(self, site):
        site.start()
        alba, names = site.log_on("ALBA"), [f"N{number}" for number in range(2100)]
        alba.checks = ()  # they would take most of this test's time
        alba.socket.sendall(b"".join(alba.encode("D", order(name)) for name in names))
        alba.drain()
        alba.log_out()
        site.move_clock("2026-12-21T17:31")
        crash(site)
        assert sum(b'["expired"' in batch.orders for batch in read_batches(site.data, 0)) == 2
        back = site.reconnect(alba)
        back.checks = ()
        back.send("2", f"7={int(alba.seen[-1][34]) + 1}|16=0")
        assert sorted(report[11] for report in back.drain("150=C")) == sorted(names)
