"""Each workflow from real QuickFIX, on both versions, with its stock dictionaries and with ours."""

from decimal import Decimal

import pytest

from tests.support.member import BUY, SELL, cross, party, serial
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.supervision import Halt, Resume

SESSIONS = ["ALBA", "BRIO", "CIMA", "FARO", "NOVA", "NOVACOPY", "NOVAFEED"]


def new_id():
    return f"I{next(serial)}"


def ask(initiator, destinations, more="", symbol="OB36"):
    """Returns the initiator's id for a request to buy, and the venue's."""
    own_id, named = new_id(), "|".join(party(each.comp_id, 17) for each in destinations)
    initiator.send("R", f"131={own_id}|146=1|55={symbol}|54=1|38=1000000|{more}|453={len(destinations)}|{named}")
    venue_id = initiator.expect(f"35=AI|131={own_id}|297=0")[117]
    for destination in destinations:
        destination.expect(f"35=R|131={venue_id}|54=1|38=1000000|448={initiator.comp_id}")
    return own_id, venue_id


def offer(destination, request_id, price, symbol="OB36"):
    own_id = new_id()
    destination.send("S", f"131={request_id}|117={own_id}|55={symbol}|133={price}|135=1000000")
    return destination.expect(f"35=AI|117={own_id}")


def test_an_order_is_entered_replaced_looked_up_and_cancelled(members):
    (alba,) = members("ALBA")
    first = alba.order(BUY, 10000, 99, more="59=6|432=20261230|1=00002|526=REF")
    assert "150=0|432=20261230|1=00002|526=REF" in first
    alba.send("G", f"11=G1|41={first[11]}|55=OB36|54=1|60=<now>|38=20000|40=2|44=99.5")
    alba.expect(f"11=G1|150=5|37={first[37]}|198=2|151=20000")
    alba.send("H", "11=G1|790=S1|55=OB36|54=1")
    alba.expect("150=I|790=S1|39=0")
    alba.send("F", "11=F1|41=G1|55=OB36|54=1|60=<now>")
    alba.expect("11=F1|41=G1|150=4")
    alba.send("F", "11=F2|41=F1|55=OB36|54=1|60=<now>")
    alba.expect("35=9|11=F2|102=0")
    alba.send("G", "11=G2|41=NOWHERE|55=OB36|54=1|60=<now>|38=20000|40=2|44=99.5")
    alba.expect("35=9|11=G2|102=1|434=2")
    alba.send("H", "11=NOWHERE|55=OB36|54=1")
    alba.expect("150=I|39=8|103=5")


def test_fills_of_a_bond_and_a_bill_reach_both_sides_and_the_drop_copy(members):
    faro, brio, nova, copy = members("FARO BRIO NOVA NOVACOPY")
    assert "448=ALBA" in faro.order(SELL, 10000, 100, more=f"453=1|{party('ALBA')}")
    nova.order(BUY, 30000, 100, more="59=3|110=5000")
    fill = nova.expect("150=F|32=10000|31=100|30=SEND|64=20261223")
    assert Decimal(fill[118]) == Decimal(fill[381]) + Decimal(fill[159])
    nova.expect("150=4|14=10000")
    faro.expect(f"150=F|527={fill[527]}|448=ALBA")
    copy.expect(f"35=AE|527={fill[527]}|828=0")
    bill = cross(brio, nova, 10000, 2.45, "LT0927")
    assert "423=9|31=2.45" in bill
    copy.expect(f"35=AE|527={bill[527]}|669={bill[669]}")


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"symbol": "NOWHERE"}, 1),
        ({"side": 5}, 11),
        ({"more": "99=98"}, 11),
        ({"quantity": 1}, 13),
        ({"more": "1=NOBODY"}, 15),
        ({"price": 150}, 99),
    ],
)
def test_an_order_is_refused(members, order, reason):
    refusal = members("ALBA")[0].order(**{"side": BUY, "quantity": 1000, "price": 100} | order)
    assert f"150=8|103={reason}" in refusal


def test_mass_status_and_mass_cancel(members):
    (alba,) = members("ALBA")
    alba.order(BUY, 1000, 98), alba.order(BUY, 1000, 98, "BO29")
    alba.send("AF", "584=M1|585=7")
    assert [report[912] for report in alba.drain("584=M1|911=2")] == ["N", "Y"]
    for own_id, scope, answer in [("Q1", "1|55=NOWHERE", "531=0|532=1"), ("Q2", "3", "532=0"), ("Q3", "7", "533=2")]:
        alba.send("q", f"11={own_id}|530={scope}|60=<now>")
        alba.expect(f"35=r|11={own_id}|{answer}")
    assert len(alba.drain("150=4")) == 2
    alba.send("AF", "584=M2|585=7")
    alba.expect("584=M2|911=0")


def test_supervision_corrects_and_cancels_a_trade(initiator, members):
    alba, nova, copy = members("ALBA NOVA NOVACOPY")
    fill = cross(alba, nova, 10000, 100)
    initiator.venue.execute(CorrectTrade(int(fill[527]), "wrong size", quantity=5000))
    corrected = nova.expect(f"150=G|19={fill[17]}|32=5000")
    copy.expect(f"35=AE|150=G|527={fill[527]}")
    initiator.venue.execute(CancelTrade(int(fill[527]), "an error"))
    nova.expect(f"150=H|19={corrected[17]}")
    in_stock = initiator.begin_string == "FIXT.1.1"
    copy.expect(f"35=AE|150=H|527={fill[527]}|828={24 if initiator.opted_in or in_stock else 0}")


def test_a_request_is_quoted_declined_and_accepted(members):
    nova, alba, brio, cima, feed = members("NOVA ALBA BRIO CIMA NOVAFEED")
    feed.send("AH", "644=P1|146=1|55=OB36|263=1")
    feed.drain()
    own_id, request_id = ask(nova, [alba, brio, cima], "537=0|62=20261221-15:00:00")
    cima.send("AG", f"131={request_id}|658=10|146=1|55=OB36")
    nova.expect(f"35=AG|131={own_id}|658=10|448=CIMA")
    withdrawn = offer(brio, request_id, 100.2)
    brio.send("Z", f"117={withdrawn[117]}|298=1")
    brio.expect("35=AI|297=6"), nova.expect("35=AI|297=6")
    assert "297=5" in offer(alba, request_id, 150)
    assert "297=0" in offer(alba, request_id, 100.1)
    quote = nova.expect(f"35=S|131={own_id}|133=100.1|448=ALBA")
    feed.expect("35=S|133=100.1")
    nova.send("AJ", f"693=A1|117={quote[117]}|694=1|55=OB36")
    fill = nova.expect("150=F|31=100.1|30=XDRF|693=A1")
    alba.expect(f"150=F|527={fill[527]}|54=2")
    brio.expect("35=AI|297=7")
    nova.send("AJ", f"693=A2|117={quote[117]}|694=1|55=OB36")
    nova.expect("35=AI|297=5|693=A2")
    feed.send("AH", "644=P1|146=1|55=OB36|263=2")


def test_a_quote_in_yield_is_countered_and_the_counter_accepted(members):
    nova, alba = members("NOVA ALBA")
    _, request_id = ask(nova, [alba], symbol="LT0927")
    offer(alba, request_id, 2.4, "LT0927")
    nova.send("AJ", f"693=C1|117={nova.expect('35=S|423=9')[117]}|694=2|55=LT0927|44=2.45")
    alba.expect(f"35=R|131={request_id}|537=1|44=2.45")
    alba.send("AJ", f"693=C2|117={request_id}|694=1|55=LT0927")
    nova.expect("150=F|31=2.45|423=9"), alba.expect("150=F|693=C2")


def test_a_firm_request_is_withdrawn_and_a_bad_one_refused(members):
    nova, alba = members("NOVA ALBA")
    _, request_id = ask(nova, [alba], "537=1|44=100")
    nova.send("Z", f"117={request_id}|298=1")
    nova.expect("35=AI|297=6"), alba.expect("35=AI|297=6")
    nova.send("R", f"131=BAD|146=1|55=NOWHERE|54=1|38=1000|453=1|{party('ALBA', 17)}")
    nova.expect("35=AG|131=BAD|658=1")


def test_a_request_may_ask_for_deferred_publication(members):
    nova, alba = members("NOVA ALBA")
    nova.send("R", f"131=DEFER|146=1|55=OB36|54=1|38=30000000|232=1|233=TEXT|234=DEFER|453=1|{party('ALBA', 17)}")
    nova.send("Z", f"117={alba.expect('35=R|233=TEXT|234=DEFER')[131]}|298=1")
    alba.expect("35=AI|297=7")


def test_a_report_is_accepted_and_looked_up(initiator, members):
    alba, nova, copy = members("ALBA NOVA NOVACOPY")
    assert "939=0" in alba.report("ALBA", "NOVA", 30000000, 100, "OB36", "856=0|852=N")
    alleged = nova.expect("35=AE|856=1|852=N")
    nova.send("AD", "568=L1|569=2")
    nova.expect("35=AQ|568=L1|748=1"), nova.expect(f"35=AE|568=L1|571={alleged[571]}")
    assert "939=0" in nova.report("ALBA", "NOVA", 30000000, 100, "OB36", f"856=2|572={alleged[571]}")
    (number,) = {member.expect("35=AE|573=0|32=30000000")[527] for member in (alba, nova, copy)}
    copy.send("AD", "568=L2|569=0|55=OB36|580=1|75=20261221")
    total = int(copy.expect("35=AQ|568=L2")[748])
    found = {trade[527]: trade for trade in copy.drain("35=AE|568=L2")}
    assert len(found) == total
    assert found[number][829] == ("2001" if initiator.opted_in or initiator.begin_string == "FIX.4.4" else None)
    copy.send("AD", "568=L3|569=3")
    copy.expect("35=AQ|568=L3|750=2|749=8")


def test_reports_are_declined_withdrawn_and_refused(members):
    alba, nova = members("ALBA NOVA")
    terms = "ALBA", "NOVA", 100000, 101, "RIOS33"
    first = alba.report(*terms)
    nova.report(*terms, f"856=3|572={nova.expect('35=AE|856=1')[571]}")
    alba.expect(f"35=AE|856=3|572={first[571]}")
    alba.report(*terms, f"856=6|572={alba.report(*terms)[571]}")
    nova.expect("35=AE|856=6")
    assert "939=1|751=2" in alba.report("ALBA", "NOVA", 100000, 101, "NOWHERE")
    assert "939=1|751=3" in nova.report(*terms)
    assert "939=1|751=4" in alba.report(*terms, "856=4")


def test_a_brokers_sell_buy_back_registers_at_once(members):
    faro, alba, brio = members("FARO ALBA BRIO")
    assert "939=0" in faro.report("ALBA", "BRIO", 100000, 101, "RIOS33", "856=0|917=20270121", "921=101000|922=101200")
    for member in (faro, alba, brio):
        member.expect("35=AE|573=0|917=20270121|921=101000|922=101200")


def test_the_parties_reverse_a_trade(members):
    alba, nova = members("ALBA NOVA")
    terms = "ALBA", "NOVA", 100000, 101, "RIOS33"
    alba.report(*terms)
    nova.report(*terms, f"856=2|572={nova.expect('35=AE|856=1')[571]}")
    number = alba.expect("35=AE|573=0")[527]
    assert "939=0" in alba.report(*terms, f"856=0|828=24|527={number}")
    nova.report(*terms, f"856=2|572={nova.expect('35=AE|856=1|150=H')[571]}")
    alba.expect(f"35=AE|573=0|150=H|527={number}")


def test_market_data(members):
    alba, brio, feed = members("ALBA BRIO NOVAFEED")
    kinds = "267=7|269=0|269=1|269=2|269=5|269=7|269=8|269=B"
    cross(alba, brio, 1000, 100, "BO32")
    alba.order(BUY, 5000, 99, "BO32")
    feed.send("V", f"262=M1|263=1|264=0|265=1|{kinds}|146=1|55=BO32")
    snapshot = feed.expect("35=W|262=M1|270=99|271=5000|346=1")
    assert snapshot.all(269) == list("02578B")
    cross(alba, brio, 2000, 101, "BO32")
    feed.expect("35=X|269=2|270=101|271=2000")
    brio.order(SELL, 5000, 99, "BO32")
    feed.expect("35=X|279=2|269=0|270=99")
    alba.report("ALBA", "ALBA", 5000000, 100, "BO32")
    feed.expect("35=X|269=2|271=5000000")
    feed.send("V", f"262=M1|263=2|264=0|{kinds}|146=1|55=BO32")
    feed.send("V", "262=M2|263=0|264=1|267=1|269=0|146=1|55=OB56")
    feed.expect("35=W|262=M2|268=0")
    feed.send("V", "262=M3|263=0|264=1|267=1|269=0|146=1|55=NOWHERE")
    feed.expect("35=Y|262=M3|281=0")


def test_the_security_list_status_and_news(initiator, members):
    (feed,) = members("NOVAFEED")
    feed.send("x", "320=L1|559=4")
    assert {"OB36", "LT0927", "HIPO52"} <= set(feed.expect("35=y|320=L1|560=0").all(55))
    feed.send("x", "320=L2|559=0|55=NOWHERE")
    feed.expect("35=y|320=L2|560=2")
    feed.send("e", "324=S1|55=OB41|263=1")
    feed.expect("35=f|326=17")
    initiator.venue.execute(Halt("OB41", "news pending"))
    feed.expect("35=f|326=2|325=Y")
    initiator.venue.execute(Resume("OB41"))
    feed.send("e", "324=S2|55=NOWHERE|263=0")
    feed.expect("35=f|324=S2|326=20")
    feed.send("g", "335=T1|263=0")
    assert len(feed.drain("35=h|335=T1|340=2")) == 2
    feed.send("g", "335=T2|336=3|263=0")
    feed.expect("35=h|335=T2|340=6")
    initiator.venue.operate(lambda operations: operations.send_news("Notice", "One line\nAnother"))
    assert feed.expect("35=B|148=Notice").all(58) == ["One line", "Another"]


def test_what_each_side_missed_is_resent_after_a_reconnect(members):
    alba, brio = members("ALBA BRIO")
    resting = alba.order(SELL, 1000, 100)
    alba.log_out()
    brio.order(BUY, 1000, 100)
    brio.report("BRIO", "ALBA", 100000, 101, "RIOS33")
    alba.send("R", f"131=LATE|146=1|55=OB36|54=1|38=1000|453=1|{party('BRIO', 17)}")  # QuickFIX only stores it
    alba.log_on()
    alba.expect(f"150=F|11={resting[11]}|43=Y")
    alba.expect("35=AE|856=1|43=Y|448=BRIO|448=ALBA")
    alba.expect("35=2")
    alba.expect("35=AI|131=LATE|297=0")


def test_a_password_is_changed_by_request_and_at_logon(members):
    (cima,) = members("CIMA")
    cima.send("BE", "923=U1|924=3|553=cima|554=wrong|925=second-password")
    cima.expect("35=BF|923=U1|926=4")
    cima.send("BE", "923=U2|924=3|553=cima|554=cima-secret|925=second-password")
    cima.expect("35=BF|923=U2|926=5")
    for credentials in ({554: "second-password", 925: "third-password"}, {554: "third-password"}):
        cima.log_out()
        cima.credentials = {553: "cima", **credentials}
        assert "108=30" in cima.log_on()
