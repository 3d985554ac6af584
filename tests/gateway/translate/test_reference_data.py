from decimal import Decimal

from tests.support.member import BUY
from venue.model.supervision import Halt, Resume, SetBand


def test_the_security_list_has_every_instrument_or_the_one_named(market):
    feed = market.log_on("NOVAFEED")
    feed.send("x", "320=ALL|559=4")
    feed.send("x", "320=ONE|559=0|55=[N/A]|48=XSLONJA00017|22=4")
    feed.send("x", "320=BAD|559=0|55=NONE")
    feed.send("x", "320=ODD|559=2")
    everything = feed.expect("35=y|320=ALL|560=0|893=Y|55=OB36|55=VELA31|207=MARF")
    assert (
        len(everything.all(55))
        == int(everything[393])
        == len((market.config / "instruments.csv").read_text().splitlines()) - 1
    )
    feed.expect("320=ONE|146=1|55=OB36|541=20361031|223=3.3|207=SEND|15=EUR")
    assert feed.expect("320=BAD|560=2")[58] and feed.expect("320=ODD|560=1")[58]


def test_an_instruments_status_follows_halts_bands_and_the_close(market):
    feed = market.log_on("NOVAFEED")
    feed.send("e", "324=S|55=OB36|263=1")
    feed.expect("35=f|326=17|325=N|332=110|333=90")
    for command, told in (
        (Halt("OB36", "pending news"), "326=2|58=pending news"),
        (Resume("OB36"), "326=17"),
        (SetBand("OB36", width=Decimal(2)), "332=102|333=98"),
    ):
        market.execute(command)
        assert [f"35=f|324=S|325=Y|{told}" in status for status in feed.drain()] == [True]
    market.move_clock("2026-12-21T17:30")
    feed.expect("35=f|326=18")
    feed.send("e", "324=S|55=OB36|263=2")
    feed.send("e", "324=BAD|55=NONE|263=0")
    feed.expect("35=f|324=BAD|326=20")
    market.execute(Halt("OB36"))
    assert not feed.drain()


def test_each_markets_session_status_follows_its_hours(market):
    feed = market.log_on("NOVAFEED")
    feed.send("g", "335=H|263=1")
    assert len(feed.drain("35=h|335=H|340=2|341=20261221-08:00:00.000|344=20261221-16:30:00.000")) == 2
    market.move_clock("2026-12-21T17:30")
    assert len(feed.drain("35=h|325=Y|340=3")) == 2
    feed.send("g", "335=BAD|336=2|263=0")
    feed.expect("35=h|335=BAD|340=6|567=1")


def test_an_instrument_added_to_the_configuration_trades_without_a_restart(venue):
    alba = venue.log_on("ALBA")
    terms = {"market": "SEND", "isin": "XS0000000009", "product": "LT", "quoted": "yield", "lot": 1000}
    venue.edit("instruments", "LT0128", symbol="LT0128", maturity_date="2028-01-14", **terms)
    assert "103=1" in alba.order(BUY, 1000, 2.5, "LT0128")
    venue.operate(lambda operations: operations.reload_config())
    assert "150=0|423=9" in alba.order(BUY, 1000, 2.5, "LT0128")


def test_a_request_for_updates_of_the_list_is_told_that_none_follow(venue):
    nova = venue.log_on("NOVA")
    for request_id, more, is_told in (("A", "263=1", True), ("B", "263=1|167=FUT", True), ("C", "263=0", False)):
        nova.send("x", f"320={request_id}|559=4|{more}")
        assert ("no updates follow" in nova.expect(f"35=y|320={request_id}")[58]) == is_told
