"""Each value of a field that is read is honoured or refused. test_every_field.py has the fields that are not read."""

from datetime import date

import pytest

from tests.gateway.translate.dialogues import ILLIQUID, change, look_up, quote, report, request_quote, respond, watch
from tests.support.member import BUY, SELL, cross, party, serial, stamp
from tests.support.venue import Harness

LEIS = {"ALBA": "0000FICTIONAL0ALBA33", "BRIO": "0000FICTIONAL0BRIO73", "DUNA": "0000FICTIONAL0DUNA21"}


def by_lei(code, role=1):
    return f"448={LEIS[code]}|447=N|452={role}"


def test_an_order_with_what_engines_send_by_habit_is_accepted_and_its_cancel_may_repeat_it(market):
    alba = market.log_on("ALBA")
    people = f"453=4|{party('ALBA')}|{party('ALBA', 4)}|448=7|447=B|452=3|{party('ANA', 12)}|802=1|523=Ana|803=2"
    named = "48=XSLONJA00017|22=4|167=EUSOV|460=6|461=DBXXXX|541=20361031|223=3.3|207=SEND|106=Tesoro|107=Bond"
    repeated = f"1=00002|581=1|{people}|{named}|58=hello|376=C"
    order = alba.order(BUY, 1000, 99, more=f"{repeated}|21=1|528=A|15=EUR|100=SEND|854=0|121=N|75=20261221|232=0")
    assert "150=0" in order
    assert "150=4" in change(alba, "F", order, f"{repeated}|38=1000")


def test_an_order_is_refused_for_any_value_that_would_be_dropped(market):
    alba = market.log_on("ALBA")
    for more, word in {
        "207=MARF": "SecurityExchange (207)",
        "100=XMAD": "ExDestination (100)",
        "541=20361030": "MaturityDate (541)",
        "223=4": "CouponRate (223)",
        "167=FUT": "SecurityType (167)",
        "461=OCXXXX": "CFICode (461)",
        "202=100": "StrikePrice (202)",
        "228=0.5": "Factor (228)",
        "48=037833100|22=1": "SecurityIDSource (22)",
        "48=BO29|22=8": "SecurityID (48)",
        "454=1|455=XSLONJA00025|456=4": "SecurityAltID (455)",
        "120=USD": "SettlCurrency (120)",
        "854=1": "QtyType (854)",
        "75=20261218": "TradeDate (75)",
        "236=5": "Yield (236)",
        "218=25": "Spread (218)",
        "121=Y": "ForexReq (121)",
        "78=2|79=00001|80=500|79=00002|80=500": "NoAllocs (78)",
        "78=1|79=00002|80=500": "NoAllocs (78)",
        "1=00001|78=1|79=00002": "AllocAccount (79)",
        "453=1|448=BRIOESM0XXX|447=B|452=1": "PartyIDSource (447)",
        "453=1|448=X|447=B|452=24": "PartyIDSource (447)",
        f"453=1|{party('BRIO', 17)}": "PartyRole (452) 17",
        f"453=1|{party('BRIO', 4)}": "clearing firm",
        f"453=1|{party('ALBA')}|802=1|523=OTHER|803=10": "PartySubIDType (803)",
    }.items():
        refusal = alba.order(BUY, 1000, 99, more=more)
        assert "150=8" in refusal and word in refusal[58], more
    alba.send("D", "11=M|55=OB36|54=1|60=<now>|38=1000|40=1|44=99")
    assert "Price (44)" in alba.expect("11=M|150=8")[58]


def test_a_refused_field_uses_up_its_id_and_a_resend_of_it_is_ignored(market):
    alba, order = market.log_on("ALBA"), "11=A|55=OB36|54=1|60=<now>|38=1000|40=2|44=99"
    alba.send("D", f"{order}|218=25"), alba.send("D", f"{order}|218=25", header="97=Y"), alba.send("D", order)
    assert [reply[103] for reply in alba.drain()] == ["11", "6"]


def test_one_whole_allocation_is_the_account_and_a_true_yield_passes(market):
    alba = market.log_on("ALBA")
    first = alba.order(BUY, 1000, 99, more="78=1|79=00002|80=1000")
    assert "150=0|1=00002" in first
    assert "150=0" in alba.order(BUY, 1000, 99, more=f"235=MATURITY|236={float(first[236]):.2f}")


def test_a_firm_may_be_named_by_its_lei(venue):
    duna, brio = venue.log_on("DUNA", "BRIO")
    assert "150=0" in duna.order(BUY, 1000, 99, more=f"453=1|{by_lei('DUNA')}")
    assert "no mandate" in duna.order(BUY, 1000, 99, more=f"453=1|{by_lei('BRIO')}")[58]
    assert "LEI" in duna.order(BUY, 1000, 99, more="453=1|448=0000FICTIONAL0NONE00|447=N|452=1")[58]
    duna.send("R", f"131=Q|146=1|55=OB36|54=1|38=5000|453=1|{by_lei('BRIO', 17)}")
    brio.expect("35=R|448=DUNA")


def test_a_request_and_its_replies_drop_no_term(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    for more, word in {
        "555=2|600=OB36|624=1|600=BO29|624=2": "NoLegs (555)",
        "232=1|233=MINQTY|234=1000": "StipulationType (233)",
        "236=3": "Yield (236)",
        "692=10": "QuotePriceType (692)",
    }.items():
        assert word in request_quote(alba, "BRIO", more=more)[58], more
    request_quote(alba, "BRIO")
    asked = brio.expect("35=R")
    for more, word in {
        "634=9": "OfferYield (634)",
        "232=1|233=TEXT|234=DEFER": "deferral",
        f"453=1|{party('CIMA', 17)}": "NoPartyIDs (453)",
        "537=2": "QuoteType (537)",
    }.items():
        assert word in quote(brio, asked, 100, more)[58], more
    assert "297=0" in quote(brio, asked, 100, f"54=2|453=1|{party('ALBA', 17)}")
    offer = alba.expect("35=S")[117]
    assert "ValidUntilTime (62)" in respond(alba, offer, "694=2|44=99|62=20261221-09:30:00")[58]
    assert "NoPartyIDs (453)" in respond(alba, offer, f"694=1|453=1|{party('CIMA', 17)}")[58]
    assert "150=F" in respond(alba, offer, f"694=1|54=1|453=1|{party('BRIO', 17)}")


def test_withdrawing_all_quotes_keeps_to_the_instruments_that_it_names(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    for symbol in ("OB36", "BO29"):
        request_quote(alba, "BRIO", symbol=symbol)
        quote(brio, brio.expect("35=R"), 100)
    brio.send("Z", "117=ALL|298=4|295=1|55=BO29")
    assert [reply[55] for reply in brio.drain("297=6")] == ["BO29"]


def test_a_reports_cash_must_follow_from_its_price(market):
    alba = market.log_on("ALBA")
    report(alba, "ALBA", "ALBA")
    net = alba.expect("35=AE|573=0")[118]
    assert "939=0" in report(alba, "ALBA", "ALBA", sides=f"118={net}")
    assert "NetMoney (118)" in report(alba, "ALBA", "ALBA", sides="118=101000")[58]
    for more, word in {"150=4": "ExecType (150)", "855=2": "SecondaryTrdType (855)", "30=XOFF": "LastMkt"}.items():
        assert word in report(alba, "ALBA", "ALBA", more)[58]


def dated_report(member, day, time, symbol=ILLIQUID, quantity=100_000):
    own_id, side = f"T{next(serial)}", f"37=NONE|453=1|{party(member.comp_id)}"
    other = side if symbol == ILLIQUID else f"37=NONE|453=1|{party('CLIENT', 3)}"
    terms = f"55={symbol}|32={quantity}|31=101|75={day}|60={time}"
    member.send("AE", f"571={own_id}|570=N|{terms}|552=2|54=2|{side}|54=1|{other}")
    return member.expect(f"35=AR|571={own_id}")


def test_a_reports_trade_date_is_honoured_or_refused_unless_it_is_only_the_wall_clocks(unstarted):
    unstarted.clock = "2027-03-02T10:00" if date.today() != date(2027, 3, 2) else "2027-03-09T10:00"
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    assert "939=1" in dated_report(alba, "20260901", "20260901-10:00:00")
    assert "939=0" in dated_report(alba, stamp()[:8], stamp())
    assert alba.expect("35=AE|573=0")[75] == unstarted.clock[:10].replace("-", "")


def test_a_report_of_yesterday_afternoon_keeps_its_date_where_the_rulebook_allows(tmp_path):
    """AIAF 43."""
    with Harness(tmp_path, "aiaf", "2026-12-22T09:30") as venue:
        alba = venue.log_on("ALBA")
        assert "939=0" in dated_report(alba, "20261221", "20261221-15:00:00", "BOREAL34", 1_000_000)
        assert "75=20261221" in alba.expect("35=AE|573=0")


def test_a_review_is_of_the_whole_trade(tmp_path):
    with Harness(tmp_path, "medip") as venue:
        alba, nova = venue.log_on("ALBA", "NOVA")
        alba.send("S", "117=P|55=OT36|38=10000000|132=99.9|133=100.1")
        alba.expect("117=P|297=0")
        nova.order(BUY, 10_000_000, 100.1, "OT36", "59=3")
        asked = f"856=0|150=H|527={nova.expect('150=F|32=10000000')[527]}"
        assert "whole" in nova.report("ALBA", "NOVA", 5_000_000, 100.1, "OT36", asked)[58]
        assert "939=0" in nova.report("ALBA", "NOVA", 10_000_000, 100.1, "OT36", asked)


@pytest.fixture
def holder(market):
    alba = market.log_on("ALBA")
    alba.order(BUY, 1000, 99), alba.order(BUY, 1000, 99, "BO29", "1=00002"), alba.order(BUY, 100_000, 99, "VELA31")
    return alba


def test_a_mass_status_request_obeys_its_filters(holder):
    for more, symbols in {
        "207=MARF": ["VELA31"],
        "1=00002": ["BO29"],
        "55=OB36": ["OB36"],
        "541=20290531": ["BO29"],
        "167=FUT": ["[N/A]"],
    }.items():
        holder.send("AF", f"584=S|585=7|{more}")
        assert [reply[55] for reply in holder.drain("150=I")] == symbols, more
    for more in ("106=Tesoro", "167=CORP", "461=DBXXXX", f"453=1|{party('CLIENT', 3)}"):
        holder.send("AF", f"584=S|585=7|{more}")
        assert [reply[35] for reply in holder.drain()] == ["j"], more


def test_a_mass_cancel_obeys_its_market(holder, version):
    holder.send("q", f"11=Q|530=7|60=<now>|{336 if version == 'FIX.4.4' else 1301}=MARF")
    assert [reply[55] for reply in holder.drain("150=4")] == ["VELA31"]


def test_a_look_up_obeys_its_filters_and_tells_no_secret(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    cross(brio, alba, 1000, 100)
    market.move_clock("2026-12-21T11:00")
    request_quote(alba, "BRIO", side=SELL, symbol="VELA31", quantity=100_000)
    quote(brio, brio.expect("35=R"), 100)
    respond(alba, alba.expect("35=S")[117], symbol="VELA31")
    for more, symbols in {
        "207=SEND": ["OB36"],
        f"453=1|{party('BRIO', 17)}": ["VELA31"],  # the book is blind
        f"453=1|{party('BRIO')}": [],
        "580=1|75=20261221|60=20261221-09:30:00": ["VELA31"],
        "580=2|75=20261221|75=20261221|60=20261221-09:30:00": ["OB36"],
    }.items():
        assert [each[55] for each in look_up(alba, f"569=0|{more}")[1]] == symbols, more
    for more in ("569=0|828=1", "569=0|880=X", "569=0|573=1", "569=2|54=1"):
        assert "750=2" in look_up(alba, more)[0], more


def test_reference_and_market_data_requests_obey_their_filters(market):
    alba = market.log_on("ALBA")
    alba.send("x", "320=L|559=4|207=MARF")
    assert alba.expect("35=y").all(55) == ["PG0628", "VELA31"]
    assert "281=8" in watch(alba, types="014")
    assert "35=Y" in watch(alba, "OB36|207=MARF")


def test_a_correction_that_names_another_account_or_trade_date_is_refused(venue):
    alba, brio, faro = venue.log_on("ALBA", "BRIO", "FARO")
    report(faro, "ALBA", "BRIO")
    correction = "856=0|150=G|527=1"
    assert "account" in report(alba, "ALBA", "BRIO", correction, price=102, sides="1=00002")[58]
    sides = f"552=2|54=2|37=NONE|453=1|{party('ALBA')}|54=1|37=NONE|453=1|{party('BRIO')}"
    alba.send("AE", f"571=D|{correction}|570=N|55={ILLIQUID}|32=100000|31=102|75=20261218|60=<now>|{sides}")
    assert "trade date" in alba.expect("35=AR|571=D")[58]
    assert "939=0" in report(alba, "ALBA", "BRIO", correction, price=102, sides="1=00001")
    answer = f"856=2|572={brio.expect('35=AE|856=1')[571]}"
    assert "account" in report(brio, "ALBA", "BRIO", answer, price=102, sides="1=00002")[58]
    assert "939=0" in report(brio, "ALBA", "BRIO", answer, price=102, sides="1=00001")


def test_a_cancel_of_all_quotes_keeps_to_the_account_that_it_names(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    quotes = {}
    for account in ("00001", "00002"):
        request_quote(alba, "BRIO")
        quotes[account] = quote(brio, brio.expect("35=R"), 100, f"1={account}")[117]
    brio.send("Z", "117=ALL|298=4|1=00002")
    assert [each[117] for each in brio.drain("35=AI|297=6")] == [quotes["00002"]]
