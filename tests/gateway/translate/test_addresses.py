"""Answers go back by the route that their message came: through a hub, and to a desk."""

from tests.gateway.translate.dialogues import ILLIQUID, quote, report, respond
from tests.support.member import BUY, SELL, cross, party

ONE, TO_ONE = "115=CLIENT1|116=DESK1|144=MADRID|50=HUB|142=LONDON", "128=CLIENT1|129=DESK1|145=MADRID|57=HUB|143=LONDON"
TWO, TO_TWO = "115=CLIENT2", "128=CLIENT2"
TERMS = "55=OB36|54=1|60=<now>|38=2000|40=2|44=99"


def address(reply):
    return {f"{tag}={value}" for tag, value in reply.fields if tag in (50, 57, 115, 116, 128, 129, 142, 143, 144, 145)}


def goes_to(reply, wanted):
    return address(reply) == set(filter(None, wanted.split("|")))


def test_an_orders_reports_keep_its_address_through_a_restart_and_a_resend(market):
    alba = market.log_on("ALBA")
    alba.send("D", f"11=A|{TERMS}", header=ONE)
    assert goes_to(alba.expect("150=0"), TO_ONE)
    market.restart()
    alba, brio = market.log_on("ALBA", "BRIO")
    assert goes_to(brio.order(SELL, 1000, 99), "") and goes_to(brio.expect("150=F"), "")
    fill = alba.expect("150=F")
    market.http("POST", f"/api/trades/{fill[527]}/cancel", {"reason": "error"})
    market.move_clock("2026-12-21T18:00")
    alba.send("2", f"7={fill[34]}|16={fill[34]}")
    for reply in (fill, alba.expect("150=H"), alba.expect("150=C"), alba.expect("150=F|43=Y")):
        assert goes_to(reply, TO_ONE)


def test_two_clients_of_one_hub_each_get_their_own_fill(market):
    alba = market.log_on("ALBA")
    alba.send("D", f"11=A|{TERMS}", header=ONE)
    alba.send("D", f"11=B|{TERMS}")
    alba.send("D", "11=C|55=OB36|54=2|60=<now>|38=4000|40=2|44=99", header=TWO)
    for own_id, wanted in (("A", TO_ONE), ("B", ""), ("C", TO_TWO)):
        assert goes_to(alba.expect(f"150=F|11={own_id}"), wanted)


def test_a_request_about_an_order_is_answered_to_its_sender_or_else_to_the_orders(market):
    alba = market.log_on("ALBA")
    alba.send("D", f"11=A|{TERMS}", header=ONE)
    alba.send("AF", "584=ALL|585=7", header=TWO)
    assert goes_to(alba.expect("584=ALL"), TO_TWO)
    alba.send("G", f"11=B|41=A|{TERMS}")
    assert goes_to(alba.expect("150=5"), TO_ONE)
    alba.send("F", "11=C|41=B|55=OB36|54=1|60=<now>", header=TWO)
    assert goes_to(alba.expect("150=4"), TO_TWO)


def test_every_kind_of_refusal_and_a_long_answer_go_back(market):
    alba = market.log_on("ALBA")
    for msg_type, body, answer in (
        ("D", "11=A|55=NOPE|54=1|60=<now>|38=1000|40=2|44=99", "8"),
        ("D", "11=B", "3"),
        ("F", "11=C|41=NOPE|55=OB36|54=1|60=<now>", "9"),
        ("B", "148=Hello|33=1|58=Hello", "j"),
        ("x", "320=L|559=4", "y"),
        ("1", "112=T", "0"),
    ):
        alba.send(msg_type, body, header=ONE)
        assert goes_to(alba.expect(f"35={answer}"), TO_ONE)
    assert goes_to(alba.order(BUY, 1000, 99), "")


def test_the_logons_address_serves_for_whatever_has_none(market):
    alba = market.connect("ALBA")
    version = "|1137=9" * (alba.begin_string == "FIXT.1.1")
    alba.send("A", f"98=0|108=30|553=alba|554=alba-secret{version}", header="50=DESK|57=BONDS")
    assert goes_to(alba.expect("35=A"), "57=DESK|50=BONDS")
    market.http("POST", "/api/news", {"headline": "Hello"})
    assert goes_to(alba.expect("35=B"), "57=DESK|50=BONDS")
    alba.log_out()
    assert goes_to(market.log_on("ALBA").seen[0], "")


def test_a_subscriptions_updates_go_to_whoever_subscribed(market):
    alba, brio, cima = market.log_on("ALBA", "BRIO", "CIMA")
    alba.send("V", "262=M|263=1|264=0|267=1|269=2|146=1|55=OB36", header=ONE)
    alba.send("e", "324=S|55=OB36|263=1", header=TWO)
    assert goes_to(alba.expect("35=W"), TO_ONE) and goes_to(alba.expect("35=f"), TO_TWO)
    cross(brio, cima, 1000, 100)
    market.http("POST", "/api/instruments/OB36/halt", {"reason": "news"})
    assert goes_to(alba.expect("35=X"), TO_ONE) and goes_to(alba.expect("35=f|326=2"), TO_TWO)


def test_a_request_for_quote_and_a_report_keep_their_addresses(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    alba.send("R", f"131=Q|146=1|55=OB36|54=1|38=5000|453=1|{party('BRIO', 17)}", header=ONE)
    asked = brio.expect("35=R")
    quote(brio, asked, 100)
    offer = alba.expect("35=S")
    assert goes_to(asked, "") and goes_to(offer, TO_ONE) and "150=F" in respond(alba, offer[117])

    sides = f"552=2|54=2|37=NONE|453=1|{party('ALBA')}|54=1|37=NONE|453=1|{party('BRIO')}"
    alba.send("AE", f"571=T|570=N|55={ILLIQUID}|32=100000|31=101|75=20261221|60=<now>|{sides}", header=TWO)
    report(brio, "ALBA", "BRIO", f"856=2|572={brio.expect('35=AE|856=1')[571]}")
    assert goes_to(alba.expect("35=AE|573=0"), TO_TWO) and goes_to(brio.expect("35=AE|573=0"), "")


def test_an_address_that_cannot_be_honoured_is_refused(market):
    alba = market.log_on("ALBA")
    for own_id, (header, word) in enumerate(
        ((f"116={'x' * 65}", "64 characters"), ("128=ELSEWHERE", "DeliverToCompID"), ("115=BRIO", "OnBehalfOfCompID"))
    ):
        alba.send("D", f"11={own_id}|{TERMS}", header=header)
        assert word in alba.expect(f"11={own_id}|150=8")[58]
    alba.send("D", f"11=OK|{TERMS}", header="115=ALBA|128=LONJA")
    assert goes_to(alba.expect("11=OK|150=0"), "128=ALBA|115=LONJA")
