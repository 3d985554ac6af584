"""CIMD over FIX: indications, voice orders and auctions. ALBA and BRIO speak FIX 4.4, and DUNA 5.0 SP2."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.gateway.translate.dialogues import change
from tests.simulation.process import killed_after
from tests.support.member import BUY, SELL, cross, serial
from tests.support.venue import Harness
from tests.venue.support import px, refused
from venue.common.refusal import Reason
from venue.common.side import Side
from venue.common.units import to_time
from venue.model.amendment import CancelTrade
from venue.model.auction import AuctionKind, OpenAuction, Spread
from venue.model.voice import Broker, EnterForClient, RegisterVoiceTrade, Show

M = 1_000_000
ILLIQUID, LIQUID, BILL = "OB56", "OB36", "LT1227"
DESK = Broker("desk", "the client asked")
HALF_PAST = "2026-12-21T10:30"


@pytest.fixture
def unstarted(tmp_path):
    harness = Harness(tmp_path, "cimd")
    yield harness
    harness.stop()


def call(venue, price=None, symbol=ILLIQUID, **terms):
    ends_at = to_time(datetime.fromisoformat(HALF_PAST).replace(tzinfo=ZoneInfo("Europe/Madrid")))
    venue.execute(
        OpenAuction(symbol, AuctionKind.FIXED if price else AuctionKind.VARIABLE, ends_at, px(price), **terms)
    )


def at_market(member, side, quantity, symbol=ILLIQUID, more=""):
    own_id = f"M{next(serial)}"
    member.send("D", f"11={own_id}|55={symbol}|54={side}|60=<now>|38={quantity}|40=1|{more}")
    return member.expect(f"35=8|11={own_id}")


def indications(venue):
    return tuple(venue._engine.core.venue.trading.voice.interests.indications)


def watch(member, symbol):
    member.send("V", f"262=W{next(serial)}|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55={symbol}")
    return member.expect("35=W")


def names(member, *others):
    member.drain()
    return [other for other in others if other in repr(member.seen)]


@pytest.mark.parametrize(("sender", "receiver"), [("ALBA", "DUNA"), ("DUNA", "ALBA")])
def test_an_ioi_reaches_only_those_that_the_broker_chooses_and_without_a_name(venue, sender, receiver):
    client, chosen, other = venue.log_on(sender, receiver, "BRIO")
    client.send("6", f"23=I1|28=N|55={BILL}|54=1|27=L|38={M}|44=2.5")
    client.send("6", f"23=I2|28=R|26=I1|55={BILL}|54=1|27={2 * M}|44=2.49")
    assert not client.drain() and not chosen.drain()
    venue.execute(Show(DESK, indications=indications(venue), to=(receiver,)))
    shown = chosen.expect(f"35=6|28=N|55={BILL}|54=1|38={2 * M}|423=9|44=2.49")
    client.send("6", f"23=I3|28=C|26=I2|55={BILL}|54=1|27=L")
    chosen.expect(f"35=6|28=C|26={shown[23]}")
    assert not other.drain() and not names(chosen, sender)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("28=N|55=NONE|27=S", "NONE"),
        (f"28=N|55={LIQUID}|27=plenty", "IOIQty"),
        (f"28=N|55={LIQUID}|27=1500", "multiple of 1000"),
        (f"28=N|55={LIQUID}|27=S|44=100.00001", "steps of 0.0001"),
        (f"28=R|55={LIQUID}|27=S", "IOIRefID"),
        (f"28=C|26=GONE|55={LIQUID}|27=S", "no live indication GONE"),
    ],
)
def test_a_bad_ioi_is_refused_with_its_cause(venue, fields, cause):
    alba = venue.log_on("ALBA")
    alba.send("6", f"23=I1|54=1|{fields}")
    assert cause in alba.expect("35=j|372=6|379=I1")[58]


def test_a_voice_fill_names_the_counterparty_and_where_it_settles(venue):
    alba, duna = venue.log_on("ALBA", "DUNA")
    venue.execute(EnterForClient(DESK, "ALBA", ILLIQUID, Side.SELL, M, px(102), date(2027, 1, 15)))
    order = alba.expect("35=8|150=0|64=20270115")
    venue.execute(Show(DESK, (int(order[37]),)))
    assert duna.expect("35=6|54=2|44=102")[58] == "value date 2027-01-15"
    duna.order(BUY, M, 102.5, ILLIQUID, "64=20270115")
    alba.expect("150=F|31=102|64=20270115|448=DUNA|452=17|523=DUNAESM0XXX|803=16|523=DUNA-PROPIA|803=10")
    duna.expect("150=F|31=102|448=ALBA|523=ALBAESM0XXX|523=ALBA-PROPIA")


def test_a_negotiated_trade_is_confirmed_and_then_cancelled_for_an_agreed_price_error(venue):
    alba, duna = venue.log_on("ALBA", "DUNA")
    venue.execute(RegisterVoiceTrade(DESK, ILLIQUID, M, px(112), "ALBA", "DUNA"))
    number = alba.expect("35=AE|573=0|31=112|448=DUNA|523=DUNA-PROPIA")[527]
    duna.expect(f"35=AE|527={number}|448=ALBA|523=ALBA-PROPIA")
    assert "939=0" in duna.report("ALBA", "DUNA", M, 112, ILLIQUID, f"856=0|828=24|527={number}")
    alleged = alba.expect("35=AE|856=1")
    assert "939=0" in alba.report("ALBA", "DUNA", M, 112, ILLIQUID, f"856=2|572={alleged[571]}")
    alba.expect(f"35=AE|150=H|527={number}"), duna.expect(f"35=AE|150=H|527={number}")


def test_the_feed_shows_the_waived_book_and_then_the_auctions_indicative_price(venue):
    alba, brio, duna = venue.log_on("ALBA", "BRIO", "DUNA")
    alba.order(BUY, 2 * M, 99.5, LIQUID), brio.order(BUY, 3 * M, 99.7, LIQUID), brio.order(BUY, 5 * M, 99.9, LIQUID)
    assert [(entry[270], entry[271]) for entry in watch(duna, LIQUID).entries(269)] == [("99.6", "0")]
    call(venue)
    alba.order(BUY, 2 * M, 102.1, ILLIQUID), alba.order(BUY, M, 101, ILLIQUID), brio.order(SELL, M, 102, ILLIQUID)
    assert [(entry[270], entry[271]) for entry in watch(duna, ILLIQUID).entries(269)] == [("102.1", str(M))] * 2


def test_no_message_of_an_auction_names_anyone_but_the_interposed_counterparty(venue):
    nova, copies, duna = venue.log_on("NOVA", "NOVACOPY", "DUNA")
    call(venue, 102.25)
    assert "Price 102.25" in repr(duna.expect("35=B"))
    order = at_market(nova, BUY, 3 * M)
    nova.send("G", f"11=LESS|41={order[11]}|55={ILLIQUID}|54=1|60=<now>|38={2 * M}|40=1")
    nova.expect(f"150=5|40=1|151={2 * M}")
    at_market(duna, SELL, M)
    number = nova.expect(f"150=F|31=102.25|32={M}|448=CIMD|452=17")[527]
    duna.expect("150=F|448=CIMD"), copies.expect(f"35=AE|527={number}|448=CIMD")
    for member in (nova, duna):
        member.send("AD", "568=ALL|569=0"), member.expect(f"35=AE|527={number}|448=CIMD")
    venue.execute(CancelTrade(int(number), "it cannot settle"))
    venue.move_clock(HALF_PAST)
    nova.expect("150=H"), nova.expect("150=4|151=0")
    assert names(nova, "DUNA") + names(copies, "DUNA") + names(duna, "NOVA") == []


def test_a_spread_order_is_in_basis_points_and_each_leg_has_its_own_fill(venue):
    alba, duna = venue.log_on("ALBA", "DUNA")
    call(venue, symbol=BILL, spread=Spread("BO29", px(99.57)))
    assert "150=0|423=6|44=-12.5" in alba.order(BUY, 10 * M, -12.5, BILL, "423=6")
    at_market(duna, SELL, 10 * M, BILL, "423=6")
    venue.move_clock(HALF_PAST)
    for member, first, second in ((alba, BUY, SELL), (duna, SELL, BUY)):
        bill = member.expect(f"35=8|150=F|55={BILL}|54={first}|448=CIMD|423=9")
        bond = member.expect(f"35=8|150=F|55=BO29|54={second}|448=CIMD|31=99.57")
        assert float(bill[31]) == pytest.approx(float(bond[236]) - 0.125, abs=0.0001)
    assert names(alba, "DUNA") + names(duna, "ALBA") == []


def test_a_sovereign_volume_reaches_members_only_in_the_weekly_aggregate(venue):
    for quantity, price in ((M, 102), (3 * M, 103)):
        venue.execute(RegisterVoiceTrade(DESK, ILLIQUID, quantity, px(price), "ALBA", "BRIO"))
    venue.restart("2027-01-26T07:00")
    duna = venue.log_on("DUNA")
    venue.move_clock("2027-01-26T08:30")
    assert duna.expect("35=B")[58] == "2 trades, volume 4000000, weighted average 102.75"
    _, public = venue.http("GET", "/public/trades?date=2026-12-21", user=None)
    assert [trade["quantity"] for trade in public] == [None, None]


def test_an_auction_in_progress_survives_a_restart_and_kill_9(venue):
    call(venue)
    first = venue.log_on("ALBA").order(BUY, 2 * M, 102.1, ILLIQUID)
    with killed_after(venue, "BRIO", "CIMA") as (brio, cima):
        second = brio.order(BUY, 2 * M, 102.1, ILLIQUID)
        at_market(cima, SELL, 3 * M)
    venue.start()
    alba, brio = venue.log_on("ALBA", "BRIO")
    assert f"270=102.1|271={3 * M}" in watch(alba, ILLIQUID)
    venue.move_clock(HALF_PAST)
    alba.expect(f"150=F|37={first[37]}|31=102.1|32={2 * M}")
    brio.expect(f"150=F|37={second[37]}|32={M}"), brio.expect(f"150=4|14={M}")


@pytest.mark.parametrize(("asker", "other"), [("ALBA", "DUNA"), ("DUNA", "ALBA")])
def test_new_instructions_are_asked_for_withdrawn_and_accepted_over_fix(venue, asker, other):
    buyer, seller = venue.log_on(asker, other)
    number = cross(seller, buyer, M, 102, ILLIQUID)[527]

    def say(member, more, side="54=1|37=NONE"):
        own_id = f"B{next(serial)}"
        terms = f"570=N|55={ILLIQUID}|32={M}|31=102|75=20261221|60=<now>"
        member.send("AE", f"571={own_id}|{more}|{terms}|552=1|{side}")
        return member.expect(f"35=AR|571={own_id}")

    assert "Account (1)" in say(buyer, f"856=4|527={number}")[58]
    asked = say(buyer, f"856=4|527={number}", "54=1|37=NONE|1=00002")
    first = seller.expect(f"35=AE|856=1|150=G|527={number}")
    assert f"{asker}-TERCEROS" in first[58]
    assert "939=0" in say(buyer, f"856=6|572={asked[571]}")
    seller.expect(f"35=AE|856=6|572={first[571]}")
    say(buyer, f"856=4|527={number}", "54=1|37=NONE|1=00002")
    assert "939=0" in say(seller, f"856=2|572={seller.expect('35=AE|856=1')[571]}")
    for member in (buyer, seller):
        member.expect(f"35=AE|150=G|573=0|527={number}|523={asker}-TERCEROS")


def test_an_order_for_the_usual_value_date_does_not_join_an_auction_that_settles_on_another(venue):
    alba = venue.log_on("ALBA")
    waiting = alba.order(BUY, M, 100, ILLIQUID)
    call(venue, 102, value_date=date(2026, 12, 30))
    assert "settles on 2026-12-30" in at_market(alba, BUY, M, more="64=20261223")[58]
    assert "150=0|64=20261230" in at_market(alba, BUY, M, more="64=20261230")
    assert "150=5" in change(alba, "G", waiting, f"38={2 * M}|40=2|44=100|64=20261223")
    with refused(Reason.UNSUPPORTED, "settles on 2026-12-30"):
        venue.execute(EnterForClient(DESK, "BRIO", ILLIQUID, Side.SELL, M, None, date(2026, 12, 23)))


@pytest.mark.parametrize(("request_", "other_kind"), [("856=0|150=H", "150=G"), ("856=4", "150=H")])
def test_a_request_about_a_trade_and_the_consent_to_it_have_that_trades_terms(venue, request_, other_kind):
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, M, 102, ILLIQUID)

    def is_taken(member, more, symbol=ILLIQUID, quantity=M, price=102, side="54=1|37=NONE"):
        own_id = f"B{next(serial)}"
        terms = f"570=N|55={symbol}|32={quantity}|31={price}|75=20261221|60=<now>"
        member.send("AE", f"571={own_id}|{more}|{terms}|552=1|{side}")
        return "939=0" in member.expect(f"35=AR|571={own_id}")

    ask, side = f"{request_}|527=1", "54=2|37=NONE|1=00002"
    assert not is_taken(alba, ask, LIQUID, side=side) and not is_taken(alba, f"{ask}|64=20261230", side=side)
    assert is_taken(alba, f"{ask}|64=20261223", side=side)
    agree = f"856=2|572={brio.expect('35=AE|856=1')[571]}"
    assert not any(is_taken(brio, f"{agree}|{more}") for more in (other_kind, "527=2", "64=20261230"))
    assert not any(is_taken(brio, agree, **terms) for terms in ({"symbol": LIQUID}, {"quantity": 1000}, {"price": 101}))
    assert is_taken(brio, agree)
