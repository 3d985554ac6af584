"""AIAF's messages, from real QuickFIX."""

from tests.support.member import BUY, SELL, party

SAMPLE = "aiaf"
SESSIONS = ["ALBA", "BRIO", "NOVA"]


def test_the_screen_names_its_quoters(members):
    alba, nova = members("ALBA NOVA")
    nova.send("a", "649=A1|55=RIOS33|263=1")
    alba.send("S", "117=Q1|537=0|55=RIOS33|132=99.9|134=600000")
    nova.expect("35=AI|649=A1|297=8|537=0|448=ALBA|132=99.9")
    alba.send("Z", "117=Q1|298=1")
    nova.expect("35=AI|649=A1|297=6|448=ALBA")


def test_special_positions_and_a_remainder(members):
    alba, brio = members("ALBA BRIO")
    assert "150=0|18=G|64=20261230" in alba.order(SELL, 900_000, 100, "RIOS33", "18=G|64=20261230")
    alba.order(SELL, 600_000, 100.1, "RIOS33")
    brio.order(BUY, 1_500_000, 100.1, "RIOS33")
    brio.expect("150=F|31=100.1|151=900000")
    remainder = alba.expect("35=R|58=remainder|38=900000|44=100.1")[131]
    alba.send("AJ", f"693=R1|117={remainder}|694=1|55=RIOS33|38=600000")
    brio.expect("150=F|32=600000|151=300000")


def test_a_timed_order_at_the_market_meets_the_next_proposal(members):
    alba, nova = members("ALBA NOVA")
    nova.send("D", "11=T1|55=BOREAL34|54=1|60=<now>|38=600000|40=1|126=20261221-11:00:00")
    assert nova.expect("11=T1|150=0|40=1")[126].startswith("20261221-11:00:00")
    alba.expect("35=R|58=timed order|448=NOVA")
    alba.send("S", "117=P1|55=BOREAL34|132=99.9|133=100.1|134=600000|135=600000")
    nova.expect("11=T1|150=F|31=100.1|448=ALBA|452=17")


def test_a_clients_request_its_trade_and_a_nil_report(members):
    (alba,) = members("ALBA")
    alba.send("R", f"131=C1|146=1|55=RIOS33|54=2|38=100000|453=1|{party('CLIENT7', 3)}")
    alba.send("S", f"131={alba.expect('35=R|54=2|38=100000')[131]}|117=C2|55=RIOS33|132=99.5|134=100000")
    alba.expect("35=AI|117=C2|297=0")
    sides = f"552=2|54=2|37=NONE|453=1|{party('CLIENT7', 3)}|54=1|37=NONE|453=1|{party('ALBA')}"
    alba.send("AE", f"571=C3|856=0|570=N|55=RIOS33|32=100000|31=99.5|75=20261221|60=<now>|{sides}")
    alba.expect("35=AE|573=0|448=CLIENT7|452=3")
    alba.send("B", "148=NIL|33=1|58=No trades")
    alba.expect("35=B|148=MATADOR: nil report received")
