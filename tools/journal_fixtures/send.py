"""SEND and MARF, from Thursday 17 December 2026 to 10:00 on the Monday after."""

from tests.support.member import BUY, SELL, party
from tests.support.served import Served
from tools.journal_fixtures.folders import add_member, add_row, block_outbox, keep_sequence_numbers, wait_for_files

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "NOVA")


def play(venue: Served) -> None:
    keep_sequence_numbers(venue, "NOVACOPY")
    add_row(
        venue, "instruments", market="SEND", symbol="NEW37", isin="XSLONJA00140", product="BO",
        issuer="Tesoro de Ejemplo (fictional)", coupon="3.4", issue_date="2026-12-23", maturity_date="2037-12-23",
        lot="1000", reference_price="100", trading_from="2026-12-16", admission_date="2026-12-23",
    )  # fmt: skip
    add_member(venue, "GAIA", "Gaia Renta (fictional)", "SEND")
    venue.start("2026-12-17T10:00")
    thursday(venue)
    friday(venue)
    monday(venue)
    supervise(venue)


def thursday(venue: Served) -> None:
    alba, brio, cima, duna, nova = venue.log_on(*FIRMS)
    brio.sell_to(duna, 40_000, 100.15, "OB36")  # trade 1, which falls tomorrow
    alba.sell_to(nova, 100_000, 100.1, "OB36")
    mistake = brio.sell_to(cima, 50_000, 100.7, "BO32")
    venue.post(f"/api/trades/{mistake[527]}/cancel", reason="entered in error")

    # Two dated orders at one price. The first is partly filled.
    alba.enter(SELL, 500_000, 99.8, "BO29", f"59=6|432=20261230|1=00002|526=desk 7|453=1|{party('CCV0001', 24)}")
    brio.enter(SELL, 400_000, 99.8, "BO29", "59=6|432=20261221")
    nova.take(BUY, 200_000, 99.8, "BO29")

    nova.agree(alba.report_sale(nova, 30_000_000, 100.2, "OB36", "855=1|852=N"))
    brio.agree(cima.report_sale(brio, 1_000_000, 101, "RIOS33", "917=20270122", "921=1000000|922=1002500.5"))
    (request,) = duna.ask([alba], BUY, 2_000_000, "OB41")
    alba.quote(request, "133=99|135=2000000")
    duna.accept(duna.heard("35=S"))
    cima.enter(BUY, 10_000, 99, "OB36")  # it expires tonight
    venue.move_clock("2026-12-17T18:00")
    wait_for_files(venue, "outbox/2026-12-17/trades-*")


def friday(venue: Served) -> None:
    venue.move_clock("2026-12-18T10:00")
    alba, brio, cima, duna, nova, faro = venue.log_on(*FIRMS, "FARO")
    venue.post("/api/trades/1/cancel", reason="it cannot settle")
    trade = nova.agree(brio.report_sale(nova, 500_000, 101.4, "RIOS33", "64=20261228"))
    brio.amend(trade, {SELL: brio, BUY: nova}, "G", price=101.5)
    nova.agree(nova.heard("35=AE|856=1|150=G"))
    faro.capture("55=VELA31|32=300000|31=100.9", {SELL: f"453=1|{party('ALBA')}", BUY: f"453=1|{party('BRIO')}"})
    alba.sell_to(nova, 1_000_000, 100.05, "NEW37")
    venue.passwords["CIMA"] = "a password of its own"
    cima.say("BE", f"923=<id>|924=3|553=cima|554=cima-secret|925={venue.passwords['CIMA']}", "35=BF|926=5")
    venue.move_clock("2026-12-18T16:00")
    wait_for_files(venue, "outbox/settlement-SEND-20261218T100000Z")

    # The last batch and the day's files cannot be delivered.
    block_outbox(venue)
    duna.sell_to(nova, 70_000, 100.3, "OB36")
    venue.move_clock("2026-12-18T18:00")
    wait_for_files(venue, "staging/settlement-SEND-20261218T163000Z/*/*")


def monday(venue: Served) -> None:
    venue.move_clock("2026-12-21T09:30")
    alba, brio, cima, duna, nova, faro = venue.log_on(*FIRMS, "FARO")

    # The book: a trade that waits for its batch, a replaced order, a partly filled bill, a broker's order.
    held = alba.sell_to(cima, 20_000, 100.25, "OB36")
    venue.post(f"/api/trades/{held[527]}/account", side="buy", account="00002")
    first = nova.enter(BUY, 100_000, 100, "OB36")
    duna.enter(BUY, 60_000, 100, "OB36")
    nova.replace(first, 150_000, 100)  # which puts it behind DUNA's
    nova.cancel(nova.enter(BUY, 5_000, 99.5, "OB36"))
    nova.enter(BUY, 5_000, 150, "OB36", answer="150=8")
    brio.enter(SELL, 1_000_000, 2.45, "LT0927")
    cima.enter(BUY, 400_000, 2.45, "LT0927", "110=100000")
    faro.enter(SELL, 200_000, 3.4, "PG0628", f"453=1|{party('BRIO')}")

    # Requests: one with two quotes and a destination that is silent, a firm one, and a counter.
    to_alba, to_brio, _ = nova.ask([alba, brio, cima], BUY, 2_000_000, "OB36")
    alba.quote(to_alba, "133=100.35|135=2000000")
    brio.quote(to_brio, "133=100.4|135=2000000|62=20261221-15:00:00")
    cima.ask([duna], SELL, 3_000_000, "LT1227", "537=1|44=2.52")
    (to_cima,) = duna.ask([cima], BUY, 30_000_000, "BO29", "232=1|233=TEXT|234=DEFER")
    cima.quote(to_cima, "133=99.9|135=30000000")
    duna.say("AJ", f"693=<id>|117={duna.heard('35=S|55=BO29')[117]}|694=2|55=BO29|44=99.85", "35=AI|297=0")

    # Reports that wait for an answer: a trade, a sell/buy-back, a correction and a reversal.
    corrected = duna.agree(alba.report_sale(duna, 200_000, 100.1, "FRN34"))
    alba.amend(corrected, {SELL: alba, BUY: duna}, "G", price=100.2)
    reversed_ = brio.agree(cima.report_sale(brio, 300_000, 99.6, "HIPO52"))
    brio.amend(reversed_, {SELL: cima, BUY: brio}, "H")
    alba.report_sale(nova, 700_000, 101.45, "RIOS33")
    duna.report_sale(nova, 400_000, 100, "FRN34", "917=20270111", "921=400000|922=400480")
    venue.move_clock("2026-12-21T10:00")


def supervise(venue: Served) -> None:
    alba, brio = venue.log_on("ALBA", "BRIO")
    venue.post("/api/instruments/BO32/band", reference=102, width=1)
    alba.enter(SELL, 30_000, 99.1, "OB41")
    venue.post("/api/instruments/OB41/halt", reason="news pending")
    venue.post("/api/instruments/PS46/exclude", reason="redeemed early")

    alba.enter(SELL, 80_000, 102, "OB56")
    venue.post("/api/instruments/OB56/halt", reason="a disorderly market")
    venue.post("/api/instruments/OB56/resume", auction_ends_at="2026-12-21T10:30")
    brio.enter(BUY, 50_000, 102, "OB56")

    venue.post("/api/markets/MARF/suspend", firm="CIMA", last_day="2026-12-21")
    venue.post("/api/markets/MARF/suspend", firm="DUNA")
    venue.post("/api/markets/SEND/hours", date="2026-12-22", opens="10:00", closes="14:00")
    venue.post("/api/firms/GAIA/kill-switch", engaged=True)
    venue.post("/api/sessions/NOVA5/disable")
    venue.post("/api/news", headline="Short day", text="SEND closes at 14:00 tomorrow, día 22.")
