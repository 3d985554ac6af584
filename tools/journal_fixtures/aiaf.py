"""AIAF's blind broker and matador bonds, from Thursday 17 December 2026 to 13:00 on the Monday after."""

from tests.support.member import BUY, SELL, party
from tests.support.served import Served
from tools.journal_fixtures.folders import block_outbox, keep_sequence_numbers, set_key, wait_for_files

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "ISLA", "NOVA")
CLIENT = f"453=1|{party('CLIENT7', 3)}"


def play(venue: Served) -> None:
    keep_sequence_numbers(venue, "NOVACOPY")
    set_key(venue, "BLIND", "remainder_seconds = 600")  # in 30, a slow machine might not reach it
    venue.start("2026-12-17T10:00")
    thursday(venue)
    friday(venue)
    monday_morning(venue)
    monday_afternoon(venue)


def thursday(venue: Served) -> None:
    alba, brio, cima, _, isla, nova = venue.log_on(*FIRMS)
    alba.sell_to(nova, 600_000, 100.1, "RIOS33")
    alba.propose("BOREAL34", 99.9, 100.1, 1_200_000)
    nova.take(BUY, 600_000, 100.1, "BOREAL34")
    isla.agree(brio.report_sale(isla, 1_000_000, 3.41, "PG0628"))
    cima.say("B", "148=NIL|33=1|58=No trades", "35=B")
    venue.move_clock("2026-12-17T18:00")
    wait_for_files(venue, "outbox/2026-12-17/trades-*")


def friday(venue: Served) -> None:
    venue.move_clock("2026-12-18T14:00")
    alba, brio, _, duna, _, nova = venue.log_on(*FIRMS)
    alba.say("R", f"131=<id>|146=1|55=VIAS36|54=2|38=50000|{CLIENT}", answer=None)
    alba.quote(alba.heard("35=R|38=50000"), "132=101|134=50000")
    alba.capture("55=VIAS36|32=50000|31=101", {SELL: CLIENT, BUY: f"453=1|{party('ALBA')}"})
    brio.sell_to(duna, 900_000, 101.3, "VIAS36")
    duna.enter(BUY, 600_000, 100.5, "VELA31", "59=6|432=20261230")
    nova.agree(brio.report_sale(nova, 700_000, 101.6, "AUSTRAL31"))
    venue.move_clock("2026-12-18T18:00")
    wait_for_files(venue, "outbox/2026-12-18/trades-*")


def monday_morning(venue: Served) -> None:
    venue.move_clock("2026-12-21T10:00")
    alba, brio, cima, _, isla, nova = venue.log_on(*FIRMS)
    first = venue.row("/api/trades?date=2026-12-17", symbol="RIOS33")
    venue.post(f"/api/trades/{first['number']}/late-settlement", side="sell", settled_on="2026-12-21")
    venue.post("/api/markets/BLIND/waive-obligations", member="DUNA", last_day="2026-12-23")
    venue.post("/api/markets/MATADOR/spread-waiver", waived=True)
    venue.post("/api/markets/MATADOR/suspend", firm="ISLA", last_day="2026-12-22")

    # BRIO takes ALBA's price, and so owes it one.
    alba.propose("BOREAL34", 99.9, 100.1, 1_800_000)
    cima.propose("BOREAL34", 99, 101, 600_000)
    brio.take(BUY, 600_000, 100.1, "BOREAL34")

    isla.say("S", "117=<id>|537=0|55=VIAS36|132=101.1|133=101.6|134=600000|135=600000", "35=AI|297=0")
    nova.enter(BUY, 600_000, 99.9, "RIOS33")
    block_outbox(venue)  # so today's bulletin is still owed
    venue.move_clock("2026-12-21T13:00")
    wait_for_files(venue, "staging/2026-12-21/*/bulletin-*")


def monday_afternoon(venue: Served) -> None:
    alba, brio, cima, duna, isla, nova = venue.log_on(*FIRMS)
    cima.say("B", "148=NIL|33=1|58=No trades", "35=B")
    nova.take(SELL, 600_000, 99.9, "BOREAL34")  # it waits for tomorrow's publication
    nova.enter(BUY, 600_000, 101.4, "AUSTRAL31", "126=20261221-15:00:00")  # two timed orders
    duna.enter(SELL, 700_000, None, "AUSTRAL31")

    cima.enter(SELL, 1_500_000, 101.5, "VIAS36", "18=G")
    brio.enter(SELL, 900_000, 101.4, "VIAS36", "64=20261229")
    nova.say("R", f"131=<id>|146=1|55=VELA31|54=2|38=100000|{CLIENT}", "35=R|38=100000")
    (request,) = isla.ask([alba], BUY, 300_000, "VELA31")
    alba.quote(request, "133=100.9|135=300000")
    duna.report_sale(brio, 250_000, 100.05, "RIOS33")

    # What is left of BRIO's position is offered to ALBA.
    alba.enter(SELL, 600_000, 100.2, "RIOS33")
    brio.enter(BUY, 1_800_000, 100.2, "RIOS33")
    alba.heard("35=R|58=remainder|38=1200000")
