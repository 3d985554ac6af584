"""What any journal must do, as members see it. tests/cluster/test_journal.py runs the same on JetStream."""

import csv
import io
import shutil
import signal
from contextlib import suppress

import pytest

from gateway.common.resources import sample_config
from gateway.journal.log import read_batches
from gateway.journal.reader import JournalReader
from tests.cluster.support import Site, eventually, open_orders
from tests.gateway.back_office.back_office import MONDAY, TUESDAY, pick, report, rows
from tests.simulation import doomed
from tests.support.member import BUY, SELL, cross
from venue.model.clearing.statement import END_OF_DAY, statement_kind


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


def use_meff(site):
    """With enough series for the end of day to take several batches."""
    shutil.copytree(sample_config("meff"), site.config, ignore=shutil.ignore_patterns("*.toml"), dirs_exist_ok=True)
    settings = site.config / "venue.toml"
    market = '[markets.MEFF]\nrulebook = "meff"\nstrikes_each_side = 30\n'
    rest = settings.read_text().partition("[limits]")
    settings.write_text(f'comp_id = "LONJA"\nenvironment = "training"\n{market}{rest[1]}{rest[2]}')


def settle(site, symbol, price):
    assert site.http("POST", "/api/settlement-prices", {"symbol": symbol, "price": price})[0] == 200


def collect(site, day):
    """Takes away an end of day's files, if they are there."""
    folder = site.data / "outbox" / f"clearing-MEFF-{day}"
    files = {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.csv")}
    shutil.rmtree(folder, ignore_errors=True)
    return files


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
        for one in sent:
            alba.send("D", order(one[11]))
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

    @pytest.mark.parametrize("point", doomed.POINTS)
    def test_an_end_of_day_that_is_killed_finishes_once(self, site, point):
        use_meff(site)
        node = site.node()
        usual, node.command = node.command, doomed.command(node.command, point)
        site.start()
        cross(*site.log_on("BRIO", "ALBA"), 3, 12000, "FIBXF7")
        settle(site, "FIBXF7", 12010)
        with pytest.raises(OSError) if point in doomed.BEFORE_THE_COMMIT else suppress(OSError):
            site.move_clock("2026-12-21T23:00")
        assert node.process.wait(60) == -signal.SIGKILL
        with JournalReader(site.data) as journal:
            noted = [len(journal.notes(kind, MONDAY)) for kind in (statement_kind("ALBA"), END_OF_DAY)]
        assert noted == ([0, 0] if point in doomed.BEFORE_THE_COMMIT else [1, 1])
        early = collect(site, MONDAY)
        assert bool(early) == (point == "after the rename")

        node.command = [*usual[:-1], "2026-12-22T10:00"]
        site.start()
        settle(site, "FIBXF7", 12015)
        site.move_clock("2026-12-22T23:00")
        eventually((site.data / "outbox" / f"clearing-MEFF-{TUESDAY}").exists)  # the days go out in order
        late = collect(site, MONDAY)
        assert bool(early) != bool(late)
        files = early or late
        assert len(files) == 6 + 6 * 10  # the operator's, and those of the sample's six members
        for name in ("ALBA/positions", "BRIO/cash", "NOVA/guarantees"):
            member, kind = name.split("/")
            assert files[f"{name}-{MONDAY}-{member}.csv"] == report(site, kind, "csv", member)
        assert files[f"settlement-prices-{MONDAY}.csv"] == report(site, "settlement-prices", "csv")
        # Three contracts of ten euros a point gain ten points, and then five.
        paid = list(csv.DictReader(io.StringIO(files[f"net-cash-{MONDAY}.csv"].decode())))
        assert pick(paid, "member net_cash")[:2] == [("ALBA", "300.00"), ("BRIO", "-300.00")]
        assert pick(rows(site, "cash", day=TUESDAY), "member amount") == [("ALBA", "150.00"), ("BRIO", "-150.00")]
        assert pick(rows(site, "positions", "ALBA"), "bought long") == [("3", "3")]
        with JournalReader(site.data) as journal:
            assert [len(journal.notes(kind, MONDAY)) for kind in (statement_kind("ALBA"), END_OF_DAY)] == [1, 1]
