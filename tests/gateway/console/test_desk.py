"""The brokers' desk. The sample's broker has ALBA, BRIO, CIMA and NOVA, and neither DUNA nor EBRO."""

import re

from playwright.sync_api import expect

from gateway.console.routes import ROUTES
from tests.gateway.console.support import get, post, refusal, rows
from tests.support.member import BUY, SELL, cross

SAMPLE = "cimd"
M = 1_000_000
TRADE = {"symbol": "OB36", "quantity": 2 * M, "price": "100.25", "buyer": "ALBA", "seller": "BRIO", "reason": "call"}


def enter(venue, client, side, price, user="desk", **more):
    terms = {"client": client, "symbol": "OB36", "side": side, "quantity": 2 * M, "price": price, **more}
    post(venue, "/api/desk/orders", user, reason="call", **terms)
    return int(rows(venue, "/api/desk/positions", user)[0]["id"])


def test_a_broker_reaches_the_desk_and_nothing_else(venue):
    reached = {
        route.path
        for route in ROUTES
        if route.path.startswith("/api/")
        and route.path not in ("/api/login", "/api/logout")
        and venue.http(route.method, re.sub(r"{\w+}", "1", route.path), user="desk")[0] != 403
    }
    assert reached == {"/api/status", *(route.path for route in ROUTES if route.path.startswith("/api/desk"))}


def test_a_broker_is_not_given_the_alerts_made_for_a_supervisor(venue):
    member = venue.connect("DUNA")
    member.send_logon(password="wrong")
    assert member.is_dropped()
    ops, desk = (
        venue.http("GET", "/api/status", None, user, {"Cache-Control": "max-stale"})[1] for user in ("ops", "desk")
    )
    assert "DUNA" in str(ops["alerts"]) and desk["alerts"] == []


def test_other_clients_are_neither_seen_nor_acted_for(venue):
    theirs, own = enter(venue, "DUNA", "buy", 99, "ops"), enter(venue, "ALBA", "sell", 99, held=True)
    post(venue, "/api/desk/indications", client="EBRO", symbol="OB36", side="sell", reason="call")
    post(venue, "/api/desk/trades", **TRADE | {"buyer": "DUNA", "seller": "EBRO"})
    indication = rows(venue, "/api/desk/positions")[0]["id"]
    for path, body in [
        ("trades", TRADE | {"seller": "DUNA"}),
        ("orders", {"client": "DUNA", "symbol": "OB36", "side": "buy", "quantity": M, "price": 99}),
        ("indications", {"client": "DUNA", "symbol": "OB36", "side": "buy"}),
        (f"indications/{indication}/withdraw", {}),
        *((f"orders/{theirs}/{use}", {}) for use in ("hold", "release", "withdraw")),
        (f"orders/{theirs}/route", {"to": "SEND"}),
        ("show", {"orders": [theirs]}),
        ("show", {"indications": [indication]}),
        ("match", {"orders": [theirs, own]}),
    ]:
        assert refusal(venue, f"/api/desk/{path}", "desk", **body | {"reason": "call"})[0] in (403, 404), path
    for path in ("", "/positions", "/trades", "/discretion"):
        assert re.search("DUNA|EBRO", str(get(venue, f"/api/desk{path}")))
        assert not re.search("DUNA|EBRO", str(get(venue, f"/api/desk{path}", "desk"))), path


def test_a_voice_counterparty_is_named_and_an_auctions_is_not(venue):
    alba, ebro = venue.log_on("ALBA", "EBRO")
    cross(ebro, alba, 2 * M, 100)
    post(venue, "/api/auctions", symbol="OB56", kind="fixed", price=102, ends_at="2026-12-21T10:30")
    for client, side, user in (("EBRO", "sell", "ops"), ("ALBA", "buy", "desk")):
        post(venue, "/api/desk/orders", user, client=client, symbol="OB56", side=side, quantity=M, reason="call")
    auctioned, voiced = rows(venue, "/api/desk/trades", "desk")
    seller = voiced["seller"]
    assert (seller["firm"], seller["settlement_bic"], seller["is_client"]) == ("EBRO", "EBROESM0XXX", False)
    assert auctioned["seller"]["firm"] == "CIMD" and "EBRO" not in str(auctioned)


def test_each_use_of_discretion_has_its_author_and_reason(venue):
    buy, sell = enter(venue, "ALBA", "buy", 100), enter(venue, "BRIO", "sell", 100, held=True)
    post(venue, "/api/desk/indications", "desk", client="CIMA", symbol="OB36", side="buy", price=99.5, reason="chat")
    indication = rows(venue, "/api/desk/positions", "desk")[0]["id"]
    post(venue, "/api/desk/show", "desk", orders=[buy], indications=[indication], to=["DUNA"], reason="size")
    post(venue, "/api/desk/match", "desk", orders=[buy, sell], quantity=M, reason="half now")
    assert "SEND" in post(venue, f"/api/desk/orders/{sell}/route", "desk", to="SEND", reason="better bid")["warning"]
    assert refusal(venue, f"/api/desk/orders/{buy}/hold", "desk") == (400, "reason: Field required")
    uses = rows(venue, "/api/desk/discretion", "desk")[:4]
    assert [(use["action"], use["operator"], use["reason"]) for use in uses] == [
        ("route", "desk", "better bid"),
        ("match", "desk", "half now"),
        ("group", "desk", "size"),
        ("indicate", "desk", "chat"),
    ]
    assert uses[2]["details"] == {"symbol": "OB36", "side": "buy", "quantity": 2 * M, "price": "99.5", "to": ["DUNA"]}
    assert rows(venue, "/api/audit")[0]["details"] == {"order": sell, "route_to": "SEND"}


def test_a_retry_with_its_key_books_nothing(venue):
    post(venue, "/api/desk/trades", "desk", key="7", **TRADE)
    assert refusal(venue, "/api/desk/trades", "desk", key="7", **TRADE)[0] == 409


def test_a_voice_trade_goes_from_the_ticket_to_both_clients_and_the_public(console, venue):
    page, clients = console.page, venue.log_on("ALBA", "BRIO")
    console.sign_in("desk")
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_text(["Desk"])
    page.get_by_role("combobox", name="Buyer").select_option("ALBA")
    page.get_by_role("combobox", name="Seller").select_option("BRIO")
    page.get_by_label("Nominal").fill("2m")
    page.get_by_label("Price").fill("100.25")
    # 2,005,000 and 53 days of 365, from 31 October to 23 December, of a coupon of 66,000.
    expect(page.get_by_role("region", name="Ticket")).to_contain_text("2,014,583.56")
    console.press("Book trade")
    console.confirm("agreed by telephone")
    for client, other in zip(clients, ("BRIO", "ALBA"), strict=True):
        confirmation = client.expect("35=AE|55=OB36|32=2000000|31=100.25|64=20261223")
        assert other in confirmation.all(448)
    expect(console.rows("Trades")).to_contain_text("BRIOESM0XXX BRIO-PROPIA")
    expect(console.rows("Discretion")).to_contain_text("agreed by telephone")

    page.goto(f"{console.url}public")
    expect(page.get_by_role("region", name="Trades")).to_contain_text("No trade of this day has been published yet")
    venue.move_clock("2026-12-21T10:16")
    page.reload()
    expect(console.rows("Trades", "100.2500")).to_contain_text("2,000,000")
    expect(page.locator("body")).not_to_contain_text("ALBA")


def test_ticked_orders_are_matched(console, venue):
    brio = venue.log_on("BRIO")
    brio.order(SELL, 2 * M, 100)
    console.sign_in("desk")
    console.press("Order")
    console.page.get_by_role("combobox", name="Client").select_option("ALBA")
    console.page.get_by_role("combobox", name="Matching").select_option("yes")
    console.page.get_by_label("Nominal").fill("2,000,000")
    console.page.get_by_label("Price").fill("100.1")
    console.press("Enter order")
    console.confirm("call")
    for client in ("ALBA", "BRIO"):
        console.rows("Orders and indications", client).get_by_role("checkbox").check()
    console.press("Match")
    console.page.get_by_role("dialog").get_by_label("Price").fill("100.05")
    console.confirm("the middle")
    brio.expect("150=F|31=100.05")


def test_pre_trade_prices_and_weekly_aggregates_are_public_in_their_time(venue):
    venue.log_on("ALBA").order(BUY, 2 * M, 99.5)
    for price, quantity in ((102, M), (103, 3 * M)):
        post(venue, "/api/desk/trades", **TRADE | {"symbol": "OB56", "price": price, "quantity": quantity})
    assert [row["volume_due"] for row in rows(venue, "/api/deferrals")] == [None, None]
    assert get(venue, "/public/prices", None) == []
    venue.move_clock("2026-12-21T10:16")
    assert [row["bids"] for row in get(venue, "/public/prices", None)] == [
        [{"price": "99.5", "quantity": 0, "orders": 0}]
    ]
    venue.move_clock("2027-01-25T12:00")
    assert rows(venue, "/public/aggregates", None) == []
    venue.move_clock("2027-02-04T12:00")
    (week,) = rows(venue, "/public/aggregates", None)
    assert (week["monday"], week["trades"], week["volume"], week["average_price"]) == ("2026-12-21", 2, 4 * M, "102.75")
    assert [row["quantity"] for row in get(venue, "/public/trades?date=2026-12-21", None)] == [None, None]


def test_an_order_for_another_value_date_has_the_yield_that_its_owner_was_told(venue):
    alba = venue.log_on("ALBA")
    told = [alba.order(BUY, M, 90, "OB36", more)[236] for more in ("", "64=20301223")]
    assert [order["yield_rate"] for order in rows(venue, "/api/instruments/OB36/orders")] == told
    assert float(told[0]) < float(told[1])  # the same discount, over fewer years
