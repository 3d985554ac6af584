from playwright.sync_api import expect

from gateway.console.disclosure import BLOCK
from tests.gateway.back_office.back_office import sell_buy_back
from tests.gateway.console.support import get, pick, post, request_quote, rows
from tests.gateway.translate import dialogues
from tests.support.member import BUY, SELL, cross
from tests.venue.support import px
from venue.model.auction import AuctionKind, OpenAuction, Spread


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


def quotes(venue):
    return get(venue, "/public/quotes", None)


def test_rivals_quotes_are_not_public_while_their_request_is_open(venue):
    """SEND Smart 4.3.2: destinations do not learn of each other."""
    alba, brio, cima = venue.log_on("ALBA", "BRIO", "CIMA")
    dialogues.request_quote(alba, "BRIO", "CIMA")
    request = brio.expect("35=R")
    dialogues.quote(brio, request, 100.1), dialogues.quote(cima, cima.expect("35=R"), 100.2)
    venue.move_clock("2026-12-21T11:00")
    assert quotes(venue) == []
    assert "150=F" in dialogues.respond(alba, alba.expect("35=S|133=100.1")[117])
    venue.move_clock("2026-12-21T11:01")
    assert [(each["side"], each["price"]) for each in quotes(venue)] == [("sell", "100.1"), ("sell", "100.2")]
    assert request[131] not in str(quotes(venue))


def test_a_quote_on_a_request_that_ends_at_once_still_waits_its_fifteen_minutes(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    dialogues.request_quote(alba, "BRIO")
    dialogues.quote(brio, brio.expect("35=R"), 100.1)
    dialogues.respond(alba, alba.expect("35=S")[117])
    for moment, count in (("2026-12-21T10:14", 0), ("2026-12-21T10:16", 1)):
        venue.move_clock(moment)
        assert len(quotes(venue)) == count


def test_the_close_ends_a_request_and_lets_its_quotes_out_across_a_restart(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    dialogues.request_quote(alba, "BRIO", "CIMA")
    dialogues.quote(brio, brio.expect("35=R"), 100.1)
    venue.restart("2026-12-21T17:29")
    assert quotes(venue) == []
    venue.move_clock("2026-12-21T17:31")
    assert [each["price"] for each in quotes(venue)] == ["100.1"]


def fill_the_book(venue):
    """Six levels of bids in a strip, with two orders at the best, and one offer."""
    alba = venue.log_on("ALBA")
    for price in (47, 47, 46.9, 46.8, 46.7, 46.6, 46.5):
        alba.order(BUY, 2000, price, "PS46")
    alba.order(SELL, 5000, 48, "PS46")


def test_anyone_reads_five_levels_with_their_order_counts_and_yields_live(venue):
    """SEND Smart 4.1. From 23 December 2026 the strip has 19 years and 312 days to run."""
    fill_the_book(venue)
    row = pick(rows(venue, "/public/best-prices", None), symbol="PS46")
    levels = [(level["price"], level["quantity"], level["orders"]) for level in row["bids"]]
    assert levels == [("47", 4000, 2), *((price, 2000, 1) for price in ("46.9", "46.8", "46.7", "46.6"))]
    assert (row["bid"]["price"], row["offer"]["price"]) == ("47", "48") and "ALBA" not in str(row)
    assert row["offers"][0]["yield_rate"] == f"{100 * ((100 / 48) ** (1 / (19 + 312 / 365)) - 1):.4f}"


def test_a_resting_orders_yield_follows_the_day(venue):
    """SEND Smart 4.3.1.1."""
    venue.log_on("ALBA").order(BUY, 2000, 47, "PS46", "59=6|432=20270115")
    venue.move_clock("2027-01-11T10:00")
    expected = f"{100 * ((100 / 47) ** (1 / (19 + 291 / 365)) - 1):.4f}"
    assert pick(rows(venue, "/public/best-prices", None), symbol="PS46")["bids"][0]["yield_rate"] == expected
    assert [order["yield_rate"] for order in rows(venue, "/api/instruments/PS46/orders")] == [expected]


def test_the_page_for_the_public_has_five_levels_and_a_sell_buy_back_without_a_price(console, venue):
    fill_the_book(venue)
    sell_buy_back(venue.log_on("FARO"), "1010000", "1011000")
    venue.move_clock("2026-12-21T10:16")
    assert [(each["price"], each["quantity"]) for each in published(venue)] == [(None, 1_000_000)]
    console.page.goto(f"{console.url}public")
    row = console.rows("Best prices", "PS46")
    expect(row.locator(".bid")).to_have_text("47.0000 46.9000 46.8000 46.7000 46.6000")
    expect(row.locator(".offer")).to_have_text("48.0000")
    expect(row.locator(".amount").first).to_contain_text("4,000 (2) 2,000 (1)")
    expect(row).to_contain_text("3.7659%")
    expect(console.rows("Trades", "RIOS33")).to_contain_text("Sell/buy-back")


def test_an_order_that_outlasts_its_securitys_last_value_date_has_no_yield_overnight(unstarted):
    unstarted.edit("instruments", "BO29", maturity_date="2026-12-24")
    unstarted.edit("instruments", "PS46", maturity_date="2026-12-24", reference_price="99")
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    for symbol in ("BO29", "PS46"):
        assert "150=0" in alba.order(BUY, 2000, 99, symbol, "59=6|432=20261223")
    unstarted.move_clock("2026-12-22T08:00")
    best = rows(unstarted, "/public/best-prices", None)
    assert [level["yield_rate"] for row in best for level in row["bids"]] == [None, None]


def test_the_level_of_a_spread_auction_has_no_yield(unstarted):
    settings = unstarted.config / "venue.toml"
    settings.write_text(settings.read_text().replace('"send"', '"send"\ninterposed_counterparty = "CCP"'))
    unstarted.start()
    ends_at = 1_797_847_200_000_000  # 11:00
    unstarted.execute(OpenAuction("OB36", AuctionKind.VARIABLE, ends_at, spread=Spread("BO29", px(99.5))))
    assert "150=0" in unstarted.log_on("ALBA").order(BUY, 1000, -5, more="423=6")
    [level] = pick(rows(unstarted, "/public/best-prices", None), symbol="OB36")["bids"]
    assert (level["price"], level["yield_rate"]) == ("-5", None)
