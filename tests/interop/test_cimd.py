"""CIMD's messages, from real QuickFIX."""

from datetime import datetime
from zoneinfo import ZoneInfo

from tests.support.member import BUY, SELL
from venue.common.units import to_time
from venue.model.auction import AuctionKind, CancelAuction, OpenAuction, Spread
from venue.model.voice import Broker, RegisterVoiceTrade, Show

SAMPLE = "cimd"
SESSIONS = ["ALBA", "BRIO", "NOVA", "NOVAFEED"]
BROKER = Broker("desk", "a test")


def at(hour):
    return to_time(datetime(2026, 12, 21, hour, tzinfo=ZoneInfo("Europe/Madrid")))


def test_an_order_is_shown_and_its_trade_gives_up_names_and_instructions(members, initiator):
    alba, nova = members("ALBA NOVA")
    alba.send("6", "23=I1|28=N|55=OB36|54=2|38=20000000|27=L")
    alba.send("6", "23=I2|28=C|26=I1|55=OB36|54=2|27=L")
    resting = alba.order(SELL, 1_000_000, 100)
    initiator.venue.execute(Show(BROKER, orders=(int(resting[37]),)))
    shown = nova.expect("35=6|28=N|54=2|38=1000000|44=100")
    nova.order(BUY, 1_000_000, 100)
    assert nova.expect("150=F|448=ALBA").all(523) == ["ALBAESM0XXX", "ALBA-PROPIA"]
    nova.expect(f"35=6|28=C|26={shown[23]}")
    initiator.venue.execute(RegisterVoiceTrade(BROKER, "OB36", 2_000_000, 100_000_000, "ALBA", "NOVA"))
    nova.expect("35=AE|573=0|32=2000000|448=ALBA|523=ALBAESM0XXX|803=16")


def test_a_fixed_price_auction_trades_through_the_interposed_counterparty(members, initiator):
    alba, nova, feed = members("ALBA NOVA NOVAFEED")
    initiator.venue.execute(OpenAuction("OB56", AuctionKind.FIXED, at(11), 102_000_000))
    nova.expect("35=B|148=Auction of OB56|58=Price 102")
    feed.send("e", "324=S1|55=OB56|263=0")
    feed.expect("35=f|324=S1|326=21")
    alba.send("D", "11=A1|55=OB56|54=2|60=<now>|38=3000000|40=1")
    nova.send("D", "11=A2|55=OB56|54=1|60=<now>|38=1000000|40=1")
    assert "448=ALBA" not in nova.expect("11=A2|150=F|31=102|448=CIMD")
    initiator.venue.execute(CancelAuction("OB56"))
    alba.expect("11=A1|150=4|14=1000000")


def test_an_auction_on_a_spread_gives_two_legs(members, initiator):
    alba, brio, feed = members("ALBA BRIO NOVAFEED")
    initiator.venue.execute(OpenAuction("BO29", AuctionKind.VARIABLE, at(11), spread=Spread("OB36", 100_000_000)))
    assert "150=0|423=6|44=-60" in alba.order(BUY, 10_000_000, -60, "BO29", "423=6")
    brio.order(SELL, 10_000_000, -60, "BO29", "423=6")
    feed.send("V", "262=V1|263=0|264=0|267=1|269=0|146=1|55=BO29")
    feed.expect("35=W|270=-60|271=10000000")
    initiator.venue.move_clock("2026-12-21T11:00:01")
    alba.expect("150=F|55=BO29|54=1|32=10000000")
    assert alba.expect("150=F|55=OB36|54=2|32=10000000|31=100")[37].startswith("N")
