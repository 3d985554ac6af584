"""MEDIP's messages, from real QuickFIX."""

from tests.support.member import BUY, SELL, serial

SAMPLE = "medip"
SESSIONS = ["ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "GAIA", "HAYA", "ISLA", "NOVA", "NOVAFEED"]
PRICES = "132=99.9|133=100.1|134=10000000|135=10000000"


def propose(maker):
    own_id = f"P{next(serial)}"
    maker.send("S", f"117={own_id}|55=OT36|{PRICES}")
    maker.expect(f"35=AI|117={own_id}|297=0")
    return own_id


def test_a_mass_quote_is_acknowledged_accepted_looked_up_and_withdrawn(members):
    alba, nova, feed = members("ALBA NOVA NOVAFEED")
    entries = f"299=P1|55=OT36|{PRICES}|299=P2|55=NOWHERE|{PRICES}"
    alba.send("i", f"117=M1|296=1|302=S1|304=2|295=2|{entries}")
    assert alba.expect("35=b|117=M1|297=0|302=S1|368=1").all(299) == ["P2"]
    nova.send("i", f"117=M2|296=1|302=S1|304=1|295=1|299=P3|55=OT36|{PRICES}")
    nova.expect("35=b|117=M2|297=5|299=P3|368=9")
    nova.order(BUY, 5_000_000, 101, "OT36", "59=3")
    nova.expect("150=F|31=100.1|30=MDIP|64=20261224")
    alba.expect("150=F|11=P1|151=5000000")
    feed.send("V", "262=V1|263=0|264=0|267=1|269=9|146=1|55=OT36")
    feed.expect("35=W|269=9|270=100.1")
    alba.send("a", "649=A1|55=OT36")
    assert "obligation: spread 0.3" in alba.expect("35=AI|649=A1|297=8|117=P1|135=5000000")[58]
    nova.send("a", "649=A2|55=[N/A]")
    nova.expect("35=AI|649=A2|297=9")
    alba.send("Z", "117=P1|298=1")
    alba.expect("35=AI|117=P1|297=6")


def test_a_maker_confirms_one_odd_lot_and_declines_another(members):
    alba, nova = members("ALBA NOVA")
    propose(alba)
    nova.order(SELL, 500_000, 99, "OT36", "59=3")
    referral = alba.expect("35=R|58=odd lot|537=1|54=2|38=500000|44=99.9")[131]
    alba.send("AJ", f"693=R1|117={referral}|694=1|55=OT36")
    nova.expect("150=F|32=500000|31=99.9")
    nova.order(SELL, 300_000, 99, "OT36", "59=3")
    alba.send("AG", f"131={alba.expect('35=R|38=300000')[131]}|658=10|146=1|55=OT36")
    nova.expect("150=4|38=300000")


def test_a_poll_cancels_a_trade_that_was_off_the_market(members):
    alba, nova = members("ALBA NOVA")
    propose(alba)
    nova.order(BUY, 5_000_000, 101, "OT36", "59=3")
    number = nova.expect("150=F|32=5000000")[527]
    terms = "570=N|55=OT36|32=5000000|31=100.1|75=20261221|60=<now>|552=1|54={}|37=NONE"
    nova.send("AE", f"571=E1|856=0|150=H|527={number}|{terms.format(BUY)}")
    nova.expect("35=AR|571=E1|939=0")
    alba.send("AE", f"571=E2|856=3|572={alba.expect('35=AE|856=1')[571]}|{terms.format(SELL)}")
    alba.expect("35=AR|571=E2|939=0")
    others = members("BRIO CIMA DUNA EBRO GAIA HAYA ISLA")
    polls = [(member, poll) for member in others for poll in member.drain("35=R")]
    assert len(polls) == 5
    for member, poll in polls:
        member.send("S", f"131={poll[131]}|117=O1|55=OT36|132=98.9|133=99.1")
        member.expect("35=AI|117=O1|297=0")
    for party in (alba, nova):
        party.expect(f"35=8|150=H|527={number}")
