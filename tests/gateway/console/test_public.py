from gateway.console.disclosure import BLOCK
from tests.gateway.console.support import get, post, request_quote
from tests.support.member import BUY, cross


def published(venue, more=""):
    return get(venue, f"/public/trades?date=2026-12-21{more}", None)


def test_a_trade_is_public_after_fifteen_minutes_and_names_nobody(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5000, 100.25)
    venue.move_clock("2026-12-21T10:14:50")
    assert published(venue) == []
    venue.move_clock("2026-12-21T10:16")
    (trade,) = published(venue)
    assert (trade["number"], trade["symbol"], trade["price"], trade["quantity"]) == (1, "OB36", "100.25", 5000)
    assert "ALBA" not in str(trade) and "BRIO" not in str(trade)


def test_amendments_reach_what_was_already_served(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    for _ in range(3):
        cross(alba, brio, 5000, 100)
    venue.move_clock("2026-12-21T10:16")
    assert len(published(venue)) == 3
    post(venue, "/api/trades/1/cancel", reason="error")
    post(venue, "/api/trades/2/correct", quantity=2000, reason="error")
    assert [trade["quantity"] for trade in published(venue)] == [2000, 5000]
    venue.move_clock("2026-12-22T10:00")
    post(venue, "/api/trades/3/cancel", reason="error")
    venue.move_clock("2026-12-23T10:00")
    assert [trade["number"] for trade in published(venue)] == [2]


def test_price_and_volume_are_each_released_fifteen_minutes_after_they_are_due(venue):
    """SEND Smart 4.4: two business days, and four weeks."""
    venue.log_on("FARO").report("ALBA", "BRIO", 700000, 102.25, "RIOS33", "856=0|852=N")
    for moment, quantities in [
        ("2026-12-23T17:44", []),
        ("2026-12-23T17:45", [None]),
        ("2027-01-18T17:44", [None]),
        ("2027-01-18T17:45", [700000]),
    ]:
        venue.move_clock(moment)
        assert [trade["quantity"] for trade in published(venue)] == quantities, moment


def test_a_list_of_several_blocks_is_whole(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    count = 2 * BLOCK + 1
    for n in range(count):
        alba.send("D", f"11=S{n}|55=OB36|54=2|60=<now>|38=1000|40=2|44=100")
    alba.drain()
    brio.order(BUY, 1000 * count, 100)
    venue.move_clock("2026-12-21T10:16")
    assert [trade["number"] for trade in published(venue)] == list(range(1, count + 1))
    assert [trade["number"] for trade in published(venue, "&after=260")] == list(range(261, count + 1))
    assert published(venue, f"&after={count}") == []


def test_a_firm_price_is_public_after_the_same_delay(venue):
    assert get(venue, "/public/quotes", None) == []
    request_quote(venue.log_on("ALBA"), "BRIO", more="537=1|44=99.5")
    venue.move_clock("2026-12-21T10:14")
    assert get(venue, "/public/quotes", None) == []
    venue.move_clock("2026-12-21T10:16")
    (quote,) = get(venue, "/public/quotes", None)
    assert (quote["side"], quote["price"], quote["quantity"]) == ("buy", "99.5", 1000000) and "ALBA" not in str(quote)
