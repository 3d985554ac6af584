"""CIMD's desk and auctions: a day in November, and from Friday 18 December 2026 to 10:00 on the Monday after."""

from tests.support.member import BUY, SELL
from tests.support.served import Served
from tools.journal_fixtures.folders import keep_sequence_numbers, wait_for_files

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "NOVA")
MILLION = 1_000_000


def play(venue: Served) -> None:
    keep_sequence_numbers(venue, "NOVACOPY")
    venue.start("2026-11-10T10:00")
    book(venue, "ALBA", "NOVA", 20 * MILLION, 100.2, "OB36")  # its week's aggregate comes out on 15 December
    friday(venue)
    venue.move_clock("2026-12-21T09:55")
    desk(venue)
    auctions(venue)
    venue.move_clock("2026-12-21T10:00")
    incidents(venue)


def book(venue: Served, seller: str, buyer: str, quantity: int, price: float, symbol: str, **more: str) -> None:
    venue.post("/api/desk/trades", seller=seller, buyer=buyer, quantity=quantity, price=price, symbol=symbol, **more)


def friday(venue: Served) -> None:
    venue.move_clock("2026-12-18T10:00")
    alba, brio, cima, _, _, nova = venue.log_on(*FIRMS)
    book(venue, "BRIO", "NOVA", 15 * MILLION, 99.6, "BO29")
    book(venue, "CIMA", "ALBA", 500_000, 100.9, "VELA31")
    wrong = alba.sell_to(brio, MILLION, 100.1, "OB36")
    venue.post(f"/api/trades/{wrong[527]}/reassign", side="buy", member="CIMA", reason="misheard")

    venue.post("/api/auctions", symbol="OB56", kind="variable", ends_at="2026-12-18T11:00")
    cima.enter(SELL, 3 * MILLION, 102, "OB56")
    nova.enter(BUY, 2 * MILLION, 102, "OB56")
    venue.move_clock("2026-12-18T19:00")
    wait_for_files(venue, "outbox/2026-12-18/trades-*")


def desk(venue: Served) -> None:
    alba, brio, cima, duna, _, nova = venue.log_on(*FIRMS)
    shown = alba.enter(SELL, 3 * MILLION, 100.15, "OB36")
    nova.take(BUY, MILLION, 100.15, "OB36")
    venue.post("/api/desk/show", orders=[int(shown[37])], to=["NOVA", "DUNA"])
    duna.enter(BUY, 2 * MILLION, 100, "OB36", "64=20261229")

    # Two held orders cross, and wait for the broker.
    terms = {"symbol": "VELA31", "quantity": 800_000, "price": 100.8}
    venue.post("/api/desk/orders", client="CIMA", side="sell", held=True, **terms)
    venue.post(f"/api/desk/orders/{brio.enter(BUY, 800_000, 100.8, 'VELA31')[37]}/hold")

    cima.say("6", "23=I1|28=N|55=OB36|54=2|38=20000000|27=L|58=after the auction", answer=None)
    venue.post("/api/desk/indications", client="NOVA", symbol="VELA31", side="buy", price=100.5)
    book(venue, "BRIO", "ALBA", 2 * MILLION, 100.1, "OB36", key="call 41")


def auctions(venue: Served) -> None:
    alba, brio, cima, duna, ebro, nova = venue.log_on(*FIRMS)
    venue.post("/api/auctions", symbol="OB56", kind="fixed", price=102.1, ends_at="2026-12-21T11:00")
    alba.enter(SELL, 5 * MILLION, None, "OB56")
    nova.enter(BUY, 2 * MILLION, None, "OB56")

    venue.post("/api/auctions", symbol="RIOS33", kind="variable", ends_at="2026-12-21T11:00")
    brio.enter(SELL, 8 * MILLION, 101.4, "RIOS33")
    cima.enter(BUY, 5 * MILLION, None, "RIOS33")
    ebro.replace(ebro.enter(BUY, 5 * MILLION, 101.3, "RIOS33"), 5 * MILLION, 101.4)

    spread = {"symbol": "OB36", "price": 100}
    venue.post("/api/auctions", symbol="BO29", kind="variable", ends_at="2026-12-21T11:00", spread=spread)
    alba.enter(BUY, 10 * MILLION, -60, "BO29", "423=6")
    duna.enter(SELL, 10 * MILLION, -60, "BO29", "423=6")

    announced = {"starts_at": "2026-12-21T12:00", "ends_at": "2026-12-21T12:30"}
    venue.post("/api/auctions", symbol="LT1227", kind="fixed", price=2.5, **announced)


def incidents(venue: Served) -> None:
    alba, cima, duna, nova = venue.log_on("ALBA", "CIMA", "DUNA", "NOVA")
    venue.log_on(*FIRMS)
    moved = duna.sell_to(nova, MILLION, 2.48, "LT1227")
    nova.capture("55=LT1227|32=1000000|31=2.48", {BUY: "1=00002"}, f"856=4|527={moved[527]}")

    # A review whose panel has given one opinion of three, and which has been extended.
    cima.amend(alba.sell_to(cima, MILLION, 2.3, "LT1227"), {BUY: cima}, "H")
    alba.answer(alba.heard("35=AE|856=1"), step=3)
    review = venue.row("/api/reviews")
    panellist = venue.log_on(review["panel"][0]["member"])
    panellist.quote(panellist.heard("35=R"), "132=2.51|133=2.49")
    venue.post(f"/api/reviews/{review['id']}/extend", until="2026-12-21T12:00")
    venue.post("/api/markets/OTF/hours", date="2026-12-21", opens="08:00", closes="18:30")
