"""The journals that released versions wrote still open whole, and their business goes on.

tools/journal_fixtures wrote the archives, and its scenarios say what each holds. Never write an archive again to make
a test pass: somebody's venue has such a journal.
"""

import json
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import recorded
from tests.support.member import BUY, SELL
from tests.support.served import Served, read_csv, wait_until

FORMATS = sorted((Path(__file__).parents[2] / "fixtures").glob("format*"))
MILLION = 1_000_000


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def reopen(request, tmp_path):
    """Starts today's code on a sample's archive, and checks that it has all that the release had.

    Each session is then logged on, and has been sent its old messages again.
    """
    venue = Served(tmp_path)

    def reopen(sample):
        with tarfile.open(request.param / f"{sample}.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
            archive.extractall(tmp_path)
        said = json.loads((tmp_path / "answers.json").read_text("utf-8"))
        sent = {row["comp_id"]: row["next_out"] - 1 for row in said["http"]["/api/sessions"]}
        venue.passwords = said["passwords"]
        venue.start(said["clock"])
        lost = list(recorded.http_differences(venue, said["http"]))
        for firm in venue.log_on(*said["resends"]):
            assert int(firm.seen[0][34]) > sent[firm.comp_id]
            lost += recorded.resend_differences(firm, said["resends"][firm.comp_id], sent[firm.comp_id])
            lost += recorded.inquiry_differences(firm, said["inquiries"][firm.comp_id])
        lost += recorded.report_differences(venue, said["trades_report"])
        assert not lost, "\n".join(lost)
        return venue

    yield reopen
    venue.kill()


def restart(venue, *routes):
    """What the old records and the new ones add up to outlives another start, and the journal is sound."""
    before = {route: venue.get(route) for route in ("/api/firms", *routes)}
    venue.stop()
    venue.run("journal", "verify")
    venue.start(venue.now.isoformat())
    assert not list(recorded.http_differences(venue, before))


def delivered(venue, pattern):
    wait_until(lambda: any(venue.data.glob(f"outbox/{pattern}")), pattern)
    return sorted(venue.data.glob(f"outbox/{pattern}"))


def trades(venue, day, symbol):
    """The quantity and price of those that stand, oldest first."""
    rows = sorted(venue.rows(f"/api/trades?date={day}", symbol=symbol, cancelled=False), key=lambda row: row["number"])
    return [(row["quantity"], row["price"]) for row in rows]


def test_send_and_marf_trade_on(reopen):
    venue = reopen("send")
    alba, brio, cima, duna, nova, faro, gaia = venue.log_on("ALBA", "BRIO", "CIMA", "DUNA", "NOVA", "FARO", "GAIA")

    # Friday's last batch was staged and never delivered. It has the two sides of one trade.
    assert len(delivered(venue, "settlement-SEND-20261218T163000Z/*.xml")) == 2
    delivered(venue, "2026-12-18/FNOVA20261218NOVANEGSEND.DAT")

    # Orders keep their priority, their fills so far, their references and their ids.
    nova.take(BUY, 400_000, 99.8, "BO29")
    alba.heard("150=F|55=BO29|32=300000|14=500000|39=2|1=00002|526=desk 7|6=99.8")
    brio.heard("150=F|55=BO29|32=100000|151=300000")
    cima.take(SELL, 100_000, 100, "OB36")
    duna.heard("150=F|55=OB36|32=60000|39=2")
    replaced = nova.heard("150=F|55=OB36|32=40000|151=110000|198=2")
    nova.say("D", f"11={replaced[11]}|55=OB36|54=1|60=<time>|38=1000|40=2|44=100", "150=8|103=6")
    cancelled = nova.resent("150=4|38=5000")
    nova.say("H", f"11={cancelled[11]}|55=OB36|54=1", "150=I|39=4|44=99.5")
    duna.take(BUY, 600_000, 2.45, "LT0927")
    bill = brio.heard("150=F|55=LT0927|32=600000|14=1000000|39=2")
    assert f"6={bill[31]}" in bill or f"6={bill[669]}" in bill  # both fills had that yield and that price
    nova.take(BUY, 200_000, 3.4, "PG0628")
    faro.heard("150=F|55=PG0628|448=BRIO")

    # Requests, reports and amendments get their answers.
    assert "32=2000000|31=100.35" in nova.accept(nova.resent("35=S|448=ALBA"))
    brio.heard("35=AI|297=7")
    assert "32=3000000|31=2.52" in duna.accept(duna.resent("35=R|55=LT1227|537=1"))
    countered = cima.accept(cima.resent("35=R|55=BO29|537=1|44=99.85"))
    assert venue.row("/api/deferrals", number=int(countered[527]))["flag"] == "LRGS"
    assert "31=101.45" in nova.agree(nova.resent("35=AE|856=1|55=RIOS33|32=700000"))
    assert "917=20270111|922=400480" in nova.agree(nova.resent("35=AE|856=1|55=FRN34"))
    assert "150=G|31=100.2" in duna.agree(duna.resent("35=AE|856=1|150=G"))
    assert "150=H" in cima.agree(cima.resent("35=AE|856=1|150=H"))

    # Supervision's measures hold.
    alba.enter(BUY, 1000, 103.1, "BO32", answer="150=8")  # the band is 1% around 102
    alba.enter(BUY, 1000, 103, "BO32")
    brio.enter(BUY, 30_000, 99.1, "OB41", answer="150=8|103=2")
    venue.post("/api/instruments/OB41/resume")
    brio.take(BUY, 30_000, 99.1, "OB41")
    gaia.enter(BUY, 1000, 99, "OB36", answer="150=8")
    for suspended in (cima, duna):
        suspended.enter(BUY, 100_000, 100, "VELA31", answer="150=8")
    venue.post("/api/instruments/NEW37/refuse-admission")
    assert trades(venue, "2026-12-18", "NEW37") == []

    venue.move_clock("2026-12-21T11:01")
    alba.heard("150=F|55=OB56|32=50000|31=102|151=30000")
    instructions = delivered(venue, "settlement-SEND-20261221T100000Z/*.xml")
    assert sum("CIMA-TERCEROS" in file.read_text() for file in instructions) == 1  # the account that was changed

    assert not venue.rows("/public/trades?date=2026-12-17", price="100.2")
    venue.move_clock("2026-12-21T18:00")
    nova.heard(f"150=C|11={replaced[11]}|14=40000")
    brio.heard("150=C|55=BO29|14=100000")
    assert venue.row("/public/trades?date=2026-12-17", price="100.2")["quantity"] is None
    negsend = venue.run("report", "trades", "--date", "2026-12-21", "--member", "NOVA", "--format", "negsend")
    assert delivered(venue, "2026-12-21/FNOVA*")[0].read_text("latin-1") == negsend

    restart(venue, "/api/trades", "/api/deferrals", "/api/suspensions")
    venue.move_clock("2026-12-22T09:30")
    alba, cima, duna = venue.log_on("ALBA", "CIMA", "DUNA")
    alba.enter(BUY, 1000, 100, "OB36", answer="150=8|103=2")  # SEND opens at 10:00 today
    cima.enter(BUY, 100_000, 100, "VELA31")
    duna.enter(BUY, 100_000, 100, "VELA31", answer="150=8")
    venue.move_clock("2026-12-22T10:01")
    alba.enter(BUY, 1000, 100, "OB36")
    alba.enter(BUY, 1000, 47, "PS46", answer="150=8")  # its exclusion has taken effect


def test_medip_trades_on(reopen):
    venue = reopen("medip")
    alba, brio, cima, duna, gaia, haya, nova = venue.log_on("ALBA", "BRIO", "CIMA", "DUNA", "GAIA", "HAYA", "NOVA")

    cima.accept(cima.resent("35=R|58=odd lot"))
    duna.heard("150=F|55=OT41|32=500000|31=98.8")

    # ALBA's proposal was first, and has 15 of its 20 million left.
    duna.take(BUY, 20 * MILLION, 100.1, "OT36")
    alba.heard("150=F|55=OT36|32=15000000|151=0")
    brio.heard("150=F|55=OT36|32=5000000|151=5000000")

    # With the two opinions that were given, three more complete the poll. All are a point below the trade.
    for session in venue.row("/api/reviews", stage="polling")["panel"][2:]:
        panellist = venue.log_on(session["member"])
        panellist.quote(panellist.resent("35=R|55=OT36"), "132=98.9|133=99.1")
    nova.heard("35=8|150=H|55=OT36")
    cima.answer(cima.resent("35=AE|856=1|55=OT29"))
    haya.heard("35=8|150=H|55=OT29")
    assert venue.rows("/api/reviews") == []

    nova.enter(BUY, 10 * MILLION, 2.49, "BT1227", "59=3", answer="150=8|103=2")
    venue.post("/api/markets/BT/end-failure")
    haya.enter(BUY, 10 * MILLION, 2.49, "BT1227", "59=3", answer="150=8")
    nova.take(BUY, 10 * MILLION, 2.49, "BT1227")
    gaia.heard("150=F|55=BT1227|14=20000000|151=0")

    # CIMA has quoted OT29 since 9:00, and the day's close was brought forward.
    cima.propose("OT29", 99.5, 99.6, 10 * MILLION)
    venue.move_clock("2026-12-21T17:01")
    quoted = venue.row("/api/reports/compliance", member="CIMA", symbol="OT29")
    assert (quoted["result"], round(int(quoted["quoted_seconds"]) / 3600)) == ("met", 8)
    assert {row["result"] for row in venue.rows("/api/reports/compliance", member="EBRO")} == {"waived"}
    venue.move_clock("2026-12-21T19:00")
    assert len(delivered(venue, "settlement-OT-20261221*/*.xml")) == 2 * 3
    assert len(delivered(venue, "settlement-BT-20261221*/*.xml")) == 2 * 2

    restart(venue, "/api/trades", "/api/allocations", "/api/reports/monthly-compliance")
    venue.move_clock("2026-12-22T09:00")
    gaia, haya, isla = venue.log_on("GAIA", "HAYA", "ISLA")
    gaia.propose("BT1227", 2.52, 2.49, 20 * MILLION)
    haya.take(BUY, 10 * MILLION, 2.49, "BT1227")
    isla.enter(BUY, 10 * MILLION, 2.49, "BT1227", "59=3", answer="150=8")
    haya.enter(BUY, 10 * MILLION, 102, "OT56", "59=3", answer="150=8|103=2")  # it is still halted


def test_both_of_aiafs_systems_trade_on(reopen):
    venue = reopen("aiaf")
    alba, brio, cima, duna, isla, nova = venue.log_on("ALBA", "BRIO", "CIMA", "DUNA", "ISLA", "NOVA")
    delivered(venue, "2026-12-21/bulletin-2026-12-21.csv")

    alba.accept(alba.resent("35=R|58=remainder"), "38=600000")
    brio.heard("150=F|55=RIOS33|14=1200000|151=600000")
    nova.enter(BUY, 600_000, 101.5, "VIAS36", "59=3")  # it fits neither special position
    nova.heard("150=4|55=VIAS36|14=0")
    nova.take(BUY, 1_500_000, 101.5, "VIAS36")
    cima.heard("150=F|18=G|32=1500000")
    assert "64=20261229" in nova.take(BUY, 900_000, 101.4, "VIAS36", "64=20261229")
    cima.take(SELL, 600_000, 100.5, "VELA31")
    duna.heard("150=F|55=VELA31|39=2")

    assert "32=300000|31=100.9" in isla.accept(isla.resent("35=S|55=VELA31"))
    assert "31=100.05" in brio.agree(brio.resent("35=AE|856=1|32=250000"))
    nova.quote(nova.resent("35=R|55=VELA31|38=100000"), "132=100.5|134=100000")
    assert venue.row("/api/client-bids")["answered"]

    # The order at the market meets a proposal, which the waiver lets be two points wide.
    alba.propose("AUSTRAL31", 100.5, 102.5, 700_000)
    duna.heard("150=F|55=AUSTRAL31|32=700000|31=100.5")
    duna.take(BUY, 1_200_000, 100.1, "BOREAL34")
    alba.heard("150=F|55=BOREAL34|14=1800000|151=0")
    isla.enter(BUY, 600_000, 101, "BOREAL34", "59=3", answer="150=8")
    alba.ask([brio], BUY, 600_000, "BOREAL34")  # the return price, which BRIO does not give

    venue.move_clock("2026-12-21T15:59")
    assert [row["member"] for row in venue.rows("/api/referrals")] == ["NOVA"]
    venue.move_clock("2026-12-21T16:01")
    nova.heard("150=C|55=AUSTRAL31")
    venue.move_clock("2026-12-21T18:00")
    assert venue.row("/api/breaches", breach="return price")["member"] == "BRIO"
    delivered(venue, "2026-12-21/trades-2026-12-21.csv")

    # Monday afternoon's trades come out together, from before the restart and after it.
    restart(venue, "/api/trades", "/api/late-settlements", "/api/reports/net-settlement?date=2026-12-22")
    assert not venue.rows("/public/trades?date=2026-12-21", price="99.9")
    venue.move_clock("2026-12-22T13:00")
    assert venue.row("/public/trades?date=2026-12-21", price="99.9")["quantity"] == 600_000
    assert venue.row("/api/reports/bulletin", symbol="BOREAL34")["volume"] == str(600_000 + 1_200_000)
    assert "CIMA" not in [row["member"] for row in venue.rows("/api/breaches", breach="nil report")]


def test_cimd_trades_on(reopen):
    venue = reopen("cimd")
    alba, brio, cima, duna, ebro, nova = venue.log_on("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "NOVA")

    shown = duna.resent("35=6|28=N|38=2000000")
    assert "523=ALBA-PROPIA" in brio.take(BUY, 2 * MILLION, 100.15, "OB36")
    alba.heard("150=F|55=OB36|14=3000000|39=2")
    duna.heard(f"35=6|28=C|26={shown[23]}")
    assert "64=20261229" in ebro.take(SELL, 2 * MILLION, 100, "OB36", "64=20261229")
    venue.post("/api/desk/match", orders=[int(row["id"]) for row in venue.rows("/api/desk/positions", held=True)])
    for firm in (brio, cima):
        firm.heard("150=F|55=VELA31|32=800000|31=100.8")
    cima.say("6", "23=I2|28=C|26=I1|55=OB36|54=2|27=L", answer=None)
    assert venue.row("/api/desk/positions", kind="indication")["client"] == "NOVA"
    again = {"symbol": "OB36", "quantity": 2 * MILLION, "price": 100.1, "seller": "BRIO", "buyer": "ALBA"}
    assert venue.http("/api/desk/trades", again | {"key": "call 41", "reason": "a retry"})[0] == 409

    duna.answer(duna.resent("35=AE|856=1|150=G"))
    duna.heard("35=AE|150=G|573=0|523=NOVA-TERCEROS")
    for session in venue.row("/api/reviews")["panel"][1:]:
        panellist = venue.log_on(session["member"])
        panellist.quote(panellist.resent("35=R|55=LT1227"), "132=2.51|133=2.49")
    assert trades(venue, "2026-12-21", "LT1227") == [(MILLION, "2.48")]

    # The auctions: at a fixed price, at a variable one, on a spread, and one that was only announced.
    ebro.enter(BUY, MILLION, None, "OB56")
    alba.heard("150=F|55=OB56|31=102.1|14=3000000")
    venue.move_clock("2026-12-21T11:01")
    alba.heard("150=4|55=OB56|14=3000000")
    cima.heard("150=F|55=RIOS33|32=5000000|31=101.4")
    ebro.heard("150=F|55=RIOS33|32=3000000|31=101.4")
    alba.heard("150=F|55=BO29|54=1|32=10000000")
    alba.heard("150=F|55=OB36|54=2|32=10000000|31=100")
    venue.move_clock("2026-12-21T12:01")
    alba.enter(SELL, 10 * MILLION, None, "LT1227")
    nova.enter(BUY, 10 * MILLION, None, "LT1227")
    nova.heard("150=F|55=LT1227|31=2.5|448=CIMD")

    venue.move_clock("2026-12-21T18:15")
    alba.sell_to(nova, MILLION, 100.1, "OB36")  # the hours were extended
    venue.move_clock("2026-12-21T19:00")
    delivered(venue, "2026-12-21/trades-2026-12-21.csv")

    restart(venue, "/api/trades", "/api/deferrals", "/api/auction-results")
    venue.move_clock("2027-01-19T09:00")
    assert venue.row("/public/aggregates", symbol="BO29")["volume"] == 15 * MILLION
    assert venue.row("/public/trades?date=2026-12-18", symbol="VELA31")["quantity"] == 500_000


def end_day(venue, closes, settlement):
    """With every price that it could want."""
    venue.move_clock(f"{venue.today}T18:00")
    prices = [{"kind": "close", "symbol": code, "price": price} for code, price in closes.items()]
    prices += [{"kind": "settlement", "symbol": code, "price": price} for code, price in settlement.items()]
    venue.post("/api/prices", prices=prices)
    venue.move_clock(f"{venue.today}T23:00")
    delivered(venue, f"clearing-MEFF-{venue.today}")


def positions(venue, symbol):
    rows = venue.rows("/api/positions", symbol=symbol)
    return {f"{row['member']} {row['account']}": row["net"] for row in rows if row["net"]}


def test_meff_trades_and_clears_on(reopen):
    venue = reopen("meff")
    alba, brio, cima, nova, haya = venue.log_on("ALBA", "BRIO", "CIMA", "NOVA", "HAYA")
    delivered(venue, "clearing-MEFF-2026-12-07/NOVA/positions-*")

    # BRIO's call is for DUNA's client account, and CIMA's for an extraordinary guarantee.
    venue.post("/api/collateral/deposit", member="DUNA", account="00002", group="financial", quantity=MILLION)
    venue.post("/api/collateral/deposit", member="CIMA", group="energy", purpose="extraordinary", quantity=5000)
    assert [venue.row("/api/clearing-members", code=code)["call"] for code in ("BRIO", "CIMA")] == ["0.00"] * 2

    nova.take(BUY, 4, 12060, "FIBXF7")
    alba.heard("150=F|55=FIBXF7|14=10|39=2")
    cima.take(SELL, 5, 11900, "FIBXF7")
    brio.heard("150=F|55=FIBXF7|31=11900|39=2")
    offer = nova.resent("35=AS|87=3")
    nova.say("AT", f"755={offer[755]}|70={offer[70]}|60=<time>|87=0", "35=AS|87=0")
    brio.agree(brio.resent("35=AE|856=1|55=CVELA24F7"))
    nova.agree(nova.resent("35=AE|856=1|55=FBASE-2027M03"))
    nova.say("c", "320=<id>|321=0|55=PVELA24.37-270128", "35=d|323=1|202=24.37")

    venue.post(f"/api/fails/{venue.row('/api/fails')['id']}/end")
    venue.post("/api/power-disruption/decide", decision="none")
    haya.enter(SELL, 1, 12040, "FIBXF7", answer="150=8")
    venue.post("/api/defaults/HAYA/close-out", to_member="CIMA", prices={"FIBXF7": 12040})
    venue.post("/api/defaults/HAYA/settle")
    assert venue.get("/api/clearing-members/HAYA/what-if")["settled"]
    futures = {"ALBA 00001": -23, "BRIO 00001": 5, "BRIO 00002": 2, "BRIO 00003": 3}
    futures |= {"CIMA 00001": 1, "DUNA 00002": -1, "NOVA 00001": 13}
    assert positions(venue, "FIBXF7") == futures

    closes = {"IBEX35": 12030, "VELA": 25, "RIOS": 4.25}
    settlement = {"FIBXF7": 12050, "CVELA24F7": 1.6, "FRIOSF7C": 4.25, "FBASE-2027M02": 61, "FBASE-2027M03": 55}
    settlement |= {"OB36": 100, "BO29": 99.57}
    end_day(venue, closes, settlement)
    cash = read_csv(venue.run("report", "cash", "--date", "2026-12-08", "--member", "NOVA"))
    received = {row["symbol"]: Decimal(row["amount"]) for row in cash}
    assert received["FIBXF7"] == 10 * (8 * (12050 - 12040) + 5 * (12050 - 12060))
    assert received["SBASE-20261208"] == 2 * 24 * (60 - 58)
    assert sum(Decimal(row["net_cash"]) for row in venue.rows("/api/reports/net-cash")) == 0
    assert venue.row("/api/reports/exercises", member="NOVA")["exercised"] == "1"
    assert positions(venue, "CVELA24F7") == {"ALBA 00001": -8, "BRIO 00001": 4, "NOVA 00001": 4}
    due = {row["value_date"]: row["quantity"] for row in venue.rows("/api/deliveries", member="NOVA", symbol="VELA")}
    assert due == {"2026-12-09": 300, "2026-12-10": 100}
    assert venue.row("/api/series?held=true", symbol="FRIOSF7C")["multiplier"] == round(100 / (1 - 0.2 / 4.25))

    # On the eve of the Bono 10's expiry, CIMA's three contracts become bonds to deliver.
    restart(venue, "/api/positions", "/api/collateral", "/api/defaults", "/api/end-of-day/summaries")
    venue.move_clock("2026-12-09T10:00")
    end_day(venue, closes | {"RIOS": 4.05}, settlement | {"FRIOSF7C": 4.05})
    assert positions(venue, "FB10Z6") == {}
    assert venue.row("/api/deliveries", member="CIMA", symbol="OB36")["quantity"] == 300_000
    assert positions(venue, "FIBXF7") == futures
