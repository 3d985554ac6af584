"""MEDIP's bonds (OT) and bills (BT), from Thursday 17 December 2026 to 10:00 on the Monday after."""

from tests.support.member import BUY, SELL
from tests.support.served import Served
from tools.journal_fixtures.folders import keep_sequence_numbers, wait_for_files

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "GAIA", "HAYA", "ISLA", "NOVA")
MILLION = 1_000_000


def play(venue: Served) -> None:
    keep_sequence_numbers(venue, "NOVACOPY")
    venue.start("2026-12-17T09:00")
    thursday(venue)
    friday(venue)
    monday(venue)


def thursday(venue: Served) -> None:
    """ALBA quotes all day. A poll lets one trade stand, and the parties cancel another."""
    alba, brio, nova, duna = venue.log_on("ALBA", "BRIO", "NOVA", "DUNA")
    venue.log_on(*FIRMS)
    alba.propose("OT36", 99.9, 100.1, 20 * MILLION)
    brio.propose("OT29", 99.5, 99.6, 20 * MILLION)
    nova.amend(nova.take(BUY, 5 * MILLION, 100.1, "OT36"), {BUY: nova}, "H")
    alba.answer(alba.heard("35=AE|856=1"), step=3)
    for seat in venue.row("/api/reviews")["panel"]:
        panellist = venue.log_on(seat["member"])
        panellist.quote(panellist.heard("35=R"), "132=99.9|133=100.1")
    duna.amend(duna.take(SELL, 5 * MILLION, 99.5, "OT29"), {SELL: duna}, "H")
    brio.answer(brio.heard("35=AE|856=1"))
    venue.move_clock("2026-12-17T19:00")
    wait_for_files(venue, "outbox/settlement-OT-*")


def friday(venue: Served) -> None:
    """A system failure cancels a trade, and the board sanctions and excuses."""
    venue.move_clock("2026-12-18T09:00")
    alba, cima, nova, haya = venue.log_on("ALBA", "CIMA", "NOVA", "HAYA")
    alba.propose("OT36", 100, 100.2, 20 * MILLION)
    cima.propose("OT32", 100.6, 100.7, 10 * MILLION)
    nova.take(SELL, 5 * MILLION, 100, "OT36")
    venue.move_clock("2026-12-18T11:00")
    haya.take(BUY, 5 * MILLION, 100.7, "OT32")
    venue.post("/api/markets/OT/declare-failure", since="2026-12-18T10:30", reason="the screens froze")
    venue.post("/api/markets/OT/end-failure")
    venue.post("/api/markets/OT/waive-obligations", member="EBRO", last_day="2026-12-22")
    venue.post("/api/markets/BT/suspend", firm="HAYA", last_day="2026-12-21")
    venue.post("/api/markets/BT/suspend", firm="ISLA")
    venue.post("/api/instruments/OT56/halt", reason="a buy-back is announced")
    venue.move_clock("2026-12-18T19:00")
    wait_for_files(venue, "outbox/settlement-OT-20261218*")


def monday(venue: Served) -> None:
    venue.move_clock("2026-12-21T09:00")
    alba, brio, cima, duna, _, gaia, haya, _, nova = venue.log_on(*FIRMS)
    alba.propose("OT36", 99.9, 100.1, 20 * MILLION)
    brio.propose("OT36", 99.9, 100.1, 10 * MILLION)
    entry = "55={}|132={}|133={}|134=10000000|135=10000000"
    entries = f"299=M29|{entry.format('OT29', 99.5, 99.6)}|299=M41|{entry.format('OT41', 98.8, 99)}"
    cima.say("i", f"117=<id>|296=1|302=1|304=2|295=2|{entries}", "35=b|117=<id>|297=0")
    gaia.propose("BT1227", 2.52, 2.49, 20 * MILLION)
    duna.take(BUY, 10 * MILLION, 2.49, "BT1227")
    venue.move_clock("2026-12-21T09:30")
    venue.post("/api/markets/BT/declare-failure", since="2026-12-21T09:20", reason="the screens froze again")
    venue.post("/api/markets/OT/hours", date="2026-12-21", opens="08:00", closes="17:00")

    # A review whose poll has two of its five opinions, and one that waits for the other party.
    venue.move_clock("2026-12-21T10:00")
    nova.amend(nova.take(BUY, 5 * MILLION, 100.1, "OT36"), {BUY: nova}, "H")
    alba.answer(alba.heard("35=AE|856=1"), step=3)
    for seat in venue.row("/api/reviews")["panel"][:2]:
        panellist = venue.log_on(seat["member"])
        panellist.quote(panellist.heard("35=R"), "132=98.9|133=99.1")
    haya.amend(haya.take(SELL, 5 * MILLION, 99.5, "OT29"), {SELL: haya}, "H")

    duna.enter(SELL, 500_000, 98.8, "OT41", "59=3")  # an odd lot, which goes to CIMA
