from datetime import UTC, date, datetime

import pytest

from tests.gateway.back_office.back_office import MILLION, day_files, pick, report, rows
from venue.common.side import Side
from venue.common.units import to_time
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.auction import AuctionKind, OpenAuction
from venue.model.voice import Broker, EnterForClient, Reassign, RegisterVoiceTrade

BROKER = Broker("ops", "by telephone")
FIFTH_TUESDAY = date(2027, 1, 26)  # after the week of 21 December


@pytest.fixture
def venue(unstarted):
    """The usual sample under this rulebook, with two illiquid issues of which one is sovereign."""
    settings = unstarted.config / "venue.toml"
    settings.write_text(settings.read_text().replace('"send"', '"cimd"'))
    unstarted.edit("instruments", "OB36", liquid="no", sovereign="yes")
    unstarted.edit("instruments", "RIOS33", liquid="no")
    unstarted.start()
    return unstarted


def trade(venue, quantity=MILLION, price=99_500_000, symbol="OB36"):
    for client, side in (("ALBA", Side.SELL), ("BRIO", Side.BUY)):
        venue.execute(EnterForClient(BROKER, client, symbol, side, quantity, price))


def test_voice_trades_give_up_names_and_instructions(venue):
    trade(venue)
    venue.execute(RegisterVoiceTrade(BROKER, "OB36", MILLION, 99_500_000, "CIMA", "ALBA"))
    assert pick(rows(venue, "trades", "ALBA"), "side counterparty counterparty_bic counterparty_account deferral") == [
        ("sell", "BRIO", "BRIOESM0XXX", "BRIO-PROPIA", "ILQD"),
        ("buy", "CIMA", "CIMAESM0XXX", "CIMA-PROPIA", "ILQD"),
    ]


def test_an_auction_trade_names_only_the_interposed_counterparty(venue):
    ends = to_time(datetime(2026, 12, 21, 12, tzinfo=UTC))
    venue.execute(OpenAuction("OB36", AuctionKind.FIXED, ends, 99_500_000))
    trade(venue, price=None)
    assert pick(rows(venue, "trades", "ALBA"), "counterparty counterparty_bic counterparty_account") == [
        ("CIMD", "", "")
    ]
    assert not any(b"BRIO" in report(venue, name, "csv", "ALBA") for name in ("trades", "orders"))
    assert pick(rows(venue, "orders", "ALBA"), "event member") == [("accepted", "ALBA"), ("filled", "ALBA")]


def test_a_sovereign_volume_is_only_ever_in_the_weekly_aggregate(venue):
    trade(venue, quantity=3 * MILLION)
    trade(venue, price=99_900_000)
    trade(venue, price=101_000_000, symbol="RIOS33")
    venue.move_clock("2027-01-25T18:00")
    assert rows(venue, "weekly-aggregates", day=date(2027, 1, 25)) == []
    venue.restart("2027-01-26T10:00")
    venue.log_on("ALBA")
    venue.move_clock("2027-01-26T18:00")
    for day in (FIFTH_TUESDAY, date(2027, 2, 1)):
        assert pick(rows(venue, "weekly-aggregates", day=day), "week_of symbol trades volume average") == [
            ("2026-12-21", "OB36", "2", "4000000", "99.6")
        ]
    assert pick([row for row in rows(venue, "summary") if row["volume"] != "0"], "symbol volume") == [
        ("RIOS33", "1000000")
    ]
    assert b"OB36" in day_files(venue, "2027-01-26")["weekly-aggregates-2027-01-26.csv"]


def test_a_published_aggregate_follows_the_cancellation_of_a_forward_trade_but_betrays_no_volume(venue):
    def published(clock):
        venue.move_clock(f"2027-01-27T{clock}")
        return pick(venue.http("GET", "/public/aggregates", user=None)[1]["rows"], "trades volume average_price")

    for millions, price in ((1, 99_000_000), (3, 101_000_000)):
        venue.execute(RegisterVoiceTrade(BROKER, "OB36", millions * MILLION, price, "CIMA", "ALBA", date(2027, 3, 1)))
    assert published("10:00") == [(2, 4 * MILLION, "100.5")]
    venue.execute(CorrectTrade(1, "misheard", price=98_000_000))
    assert published("10:20") == [(2, 4 * MILLION, "100.5")]
    venue.execute(CancelTrade(1, "it cannot settle"))
    assert published("10:40") == [(1, 3 * MILLION, "101")]
    assert b",1,3000000," in day_files(venue, "2027-01-27")["weekly-aggregates-2027-01-26.csv"]
    venue.execute(CancelTrade(2, "it cannot settle"))
    assert published("11:00") == rows(venue, "weekly-aggregates", day=FIFTH_TUESDAY) == []


def test_a_reassigned_trade_keeps_its_place_in_the_summary_and_on_the_chart(venue):
    for price in (100_100_000, 100_200_000):
        trade(venue, price=price, symbol="BO29")
    venue.execute(Reassign(1, Side.BUY, "CIMA", "misheard"))
    assert ("BO29", "100.1", "100.2") in pick(rows(venue, "summary"), "symbol open close")
    assert pick(venue.http("GET", "/api/instruments/BO29/prices")[1], "price") == [("100.1",), ("100.2",)]
