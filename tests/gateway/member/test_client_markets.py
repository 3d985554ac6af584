"""The commands of `lonja client` that only the further markets have a use for."""

from datetime import UTC, datetime

import pytest

from tests.gateway.member.tools import client
from tests.support.venue import Harness
from venue.common.units import to_time
from venue.model.auction import AuctionKind, OpenAuction, Spread

NOON = datetime(2026, 12, 21, 12, tzinfo=UTC)


@pytest.fixture
def market(tmp_path, sample):
    with Harness(tmp_path, sample) as venue:
        yield venue


def says(venue, command, code=0):
    exit_code, output = client(venue.fix_port, command)
    assert exit_code == code, output
    return output


@pytest.mark.parametrize("sample", ["medip"])
def test_a_maker_quotes_sees_its_standing_and_withdraws(market):
    assert "only a market maker" in says(market, "quote 10m OT36 99.9 100.1", code=1)
    assert "in OT36 is open" in says(market, "quote 10m OT36 99.9 100.1 --session ALBA")
    own = says(market, "screen --symbol OT36 --session ALBA")
    assert "bids 10,000,000 at 99.9 and offers 10,000,000 at 100.1, obligation: spread 0.3" in own
    assert "The order waits" in says(market, "order buy 500k OT36 101 --ioc --wait 0.1")
    assert "in OT36 is withdrawn" in says(market, "withdraw --session ALBA")
    assert says(market, "screen") == "No quotes\n"


@pytest.mark.parametrize("sample", ["medip"])
def test_a_trade_is_cancelled_once_both_parties_dispute_it(market):
    assert "no such trade" in says(market, "dispute --last", code=1)
    assert "either" in says(market, "dispute", code=1)
    says(market, "quote 10m OT36 99.9 100.1 --session ALBA")
    says(market, "order buy 5m OT36 101 --ioc")
    assert "no decision yet" in says(market, "dispute 1 --wait 0")
    assert "Cancelled trade 1" in says(market, "dispute --last --session ALBA")


@pytest.mark.parametrize("sample", ["aiaf"])
def test_special_positions_timed_orders_and_clients(market):
    special_terms = says(market, "order buy 2m RIOS33 99.9 --all-or-none --value-date 2026-12-30")
    assert "all or none, for value 2026-12-30" in special_terms
    timed = says(market, f"order buy 600k BOREAL34 MARKET --expires {NOON.astimezone():%Y-%m-%dT%H:%M} --wait 0 --raw")
    assert timed.count("|126=20261221-12:00:00") == 2
    assert "client:C1 sells 20,000 RIOS33 at 100 to NOVA" in says(
        market, "report 20k RIOS33 100 --seller client:C1 --buyer NOVA"
    )


@pytest.mark.parametrize("sample", ["cimd"])
def test_an_indication_and_an_order_on_a_spread(market):
    assert "multiple of 1000" in says(market, "indicate sell OB36 --quantity 1500", code=1)
    market.execute(OpenAuction("BO29", AuctionKind.VARIABLE, to_time(NOON), spread=Spread("OB36", 100_000_000)))
    assert "at a spread of -60.5 basis points" in says(market, "order buy 10m BO29 --spread -- -60.5")
    assert "in an auction" in says(market, "watch BO29 --once")
