"""MEFF, from Thursday 3 December 2026 to 9:30 on Tuesday the 8th, the last trading day of December's Bono 10."""

from tests.support.member import BUY, SELL, Reply, party
from tests.support.served import Firm, Served
from tools.journal_fixtures.folders import add_member, block_outbox, keep_sequence_numbers, wait_for_files

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "NOVA")
FUTURE, MINI, CALL, BONO = "FIBXF7", "FMIXF7", "CVELA24F7", "FB10Z6"
RIOS_FUTURE, POWER_FUTURE, POWER_SWAP = "FRIOSF7C", "FBASE-2027M02", "SBASE-20261208"
MILLION = 1_000_000


def play(venue: Served) -> None:
    keep_sequence_numbers(venue, "NOVACOPY")
    add_member(venue, "GAIA", "Gaia Renta (fictional)", "MEFF:clearing")
    add_member(venue, "HAYA", "Haya Tesorería (fictional)", "MEFF:clearing")
    venue.start("2026-12-03T10:00")
    deposit_collateral(venue)
    thursday(venue)
    friday(venue)
    monday(venue)
    tuesday(venue)


def deposit(venue: Served, member: str, quantity: int, group: str = "financial", **more: str) -> None:
    venue.post("/api/collateral/deposit", member=member, quantity=quantity, group=group, **more)


def deposit_collateral(venue: Served) -> None:
    """Ample for all but GAIA and HAYA, which will default."""
    for member in ("ALBA", "BRIO", "CIMA", "NOVA"):
        for group in ("financial", "energy", "fixed-income"):
            for purpose in ("position", "individual", "default-fund"):
                deposit(venue, member, 2 * MILLION, group, purpose=purpose)
    for member, account in (("BRIO", "00002"), ("BRIO", "00003"), ("DUNA", "00001"), ("EBRO", "00001")):
        deposit(venue, member, MILLION, account=account)
    for member in ("GAIA", "HAYA"):
        deposit(venue, member, 50_000)
        deposit(venue, member, 250_000, purpose="default-fund")
    deposit(venue, "NOVA", MILLION, asset="BO29")
    deposit(venue, "ALBA", 1_000, asset="VELA")


def end_day(venue: Served, closes: dict[str, float], settlement: dict[str, float]) -> None:
    venue.move_clock(f"{venue.today}T18:00")
    prices = [{"kind": "close", "symbol": code, "price": price} for code, price in closes.items()]
    bonds = {"OB36": 100, "OB37": 101.05, "BO29": 99.57}
    prices += [{"kind": "settlement", "symbol": code, "price": price} for code, price in (bonds | settlement).items()]
    venue.post("/api/prices", prices=prices)
    venue.move_clock(f"{venue.today}T23:00")


def exercise(firm: Firm, contracts: int) -> None:
    account = f"453=1|{party(firm.code)}|1=00001|581=3"
    body = f"710=<id>|709=1|712=1|715=<today>|{account}|55={CALL}|60=<time>|702=1|703=EX|704={contracts}"
    firm.say("AL", body, "35=AM|710=<id>|722=0")


def allocate(firm: Firm, fill: Reply, quantity: int, account: str, taker: str = "") -> None:
    """Moves part of a trade to another of the firm's accounts, or offers it to a taker."""
    trade = f"124=1|32={quantity}|527={fill[527]}|54={fill[54]}|55={fill[55]}|53={quantity}|6={fill[31]}|75={fill[75]}"
    to = f"78=1|79={account}|80={quantity}|" + (f"539=1|524={taker}|525=D|538=14" if taker else "")
    firm.say("J", f"70=<id>|71=0|626=8|857=0|{trade}|{to}", f"35=P|70=<id>|87={3 if taker else 0}")


def thursday(venue: Served) -> None:
    alba, brio, cima, duna, ebro, nova, gaia, haya = venue.log_on(*FIRMS, "GAIA", "HAYA")
    last = {"IBEX35": 12000, "VELA": 24.6, "RIOS": 8.42}
    venue.post("/api/prices", prices=[{"kind": "last", "symbol": code, "price": price} for code, price in last.items()])
    alba.sell_to(nova, 10, 12000, FUTURE)
    alba.sell_to(gaia, 2, 12000, FUTURE)
    alba.sell_to(haya, 1, 12000, FUTURE)
    ebro.sell_to(duna, 4, 12000, MINI)
    alba.sell_to(nova, 10, 1.4, CALL)
    exercise(nova, 2)
    brio.sell_to(cima, 6, 8.4, RIOS_FUTURE)
    cima.sell_to(brio, 3, 124, BONO)
    brio.agree(alba.report_sale(brio, 1, 60, POWER_FUTURE))
    nova.agree(cima.report_sale(nova, 2, 58, POWER_SWAP))
    nova.agree(alba.report_sale(nova, MILLION, 100, "OB36", "917=20261222", "921=1000000|922=1001000"))
    end_day(venue, last, {FUTURE: 12020, CALL: 1.4, RIOS_FUTURE: 8.4, BONO: 124, POWER_FUTURE: 60.5})


def friday(venue: Served) -> None:
    """GAIA's default runs its whole course, and RIOS splits in two over the weekend."""
    venue.move_clock("2026-12-04T10:00")
    alba, brio, cima = venue.log_on("ALBA", "BRIO", "CIMA")
    venue.post("/api/defaults", member="GAIA", reason="it has ceased to pay")
    venue.post("/api/defaults/GAIA/close-out", to_member="CIMA", prices={FUTURE: 12000})
    venue.post("/api/defaults/GAIA/settle", costs={"financial": 400_000})
    venue.post("/api/positions/transfer", member="NOVA", symbol=FUTURE, long=3, to_member="BRIO", to_account="00003")
    mistake = alba.sell_to(cima, 1, 12100, FUTURE)
    venue.post(f"/api/trades/{mistake[527]}/cancel", reason="entered in error")
    venue.post("/api/corporate-actions", underlying="RIOS", action="split", before=1, after=2, effective="2026-12-07")
    brio.enter(BUY, 5, 11900, FUTURE, "59=6|432=20261218")
    settlement = {FUTURE: 12050, CALL: 1.5, RIOS_FUTURE: 8.4, BONO: 124.1, POWER_FUTURE: 61}
    end_day(venue, {"IBEX35": 12030, "VELA": 24.8, "RIOS": 8.4}, settlement)
    wait_for_files(venue, "outbox/clearing-MEFF-2026-12-04")


def monday(venue: Served) -> None:
    """Thursday's exercise fails in part, and today's leaves a delivery. The statements cannot be delivered."""
    venue.move_clock("2026-12-07T10:00")
    nova, duna = venue.log_on("NOVA", "DUNA")
    venue.post("/api/fails", member="ALBA", symbol="VELA", side="sell", quantity=50)
    exercise(nova, 3)
    duna.sell_to(nova, 1, 12050, FUTURE, sold="1=00002")  # an account without collateral, so BRIO gets a call
    prices = [{"kind": "hour", "symbol": "POWER", "date": "2026-12-08", "hour": n, "price": 60} for n in range(1, 25)]
    prices.append({"kind": "dividend", "symbol": "VELA", "date": "2027-02-15", "price": 0.3})
    prices.append({"kind": "volatility", "symbol": "VELA", "price": 30})
    venue.post("/api/prices", prices=prices)
    block_outbox(venue)
    settlement = {FUTURE: 12040, CALL: 1.6, RIOS_FUTURE: 4.25, BONO: 124.2, POWER_FUTURE: 61}
    end_day(venue, {"IBEX35": 12020, "VELA": 25, "RIOS": 4.25}, settlement)
    wait_for_files(venue, "staging/clearing-MEFF-2026-12-07/*/NOVA")


def tuesday(venue: Served) -> None:
    venue.move_clock("2026-12-08T09:30")
    alba, brio, cima, _, _, nova = venue.log_on(*FIRMS)
    venue.post("/api/prices", prices=[{"kind": "last", "symbol": "IBEX35", "price": 12030}])
    venue.post("/api/settlement-prices", symbol=BONO, price=124.3)
    alba.enter(SELL, 10, 12060, FUTURE)
    fill = cima.take(BUY, 6, 12060, FUTURE)
    allocate(cima, fill, 2, "00002", taker="BRIO")
    offer = brio.heard("35=AS|53=2")
    brio.say("AT", f"755={offer[755]}|70={offer[70]}|60=<time>|87=0", "35=AS|87=0")
    allocate(cima, fill, 1, "NONE", taker="NOVA")  # it waits
    exercise(nova, 1)
    alba.report_sale(brio, 4, 1.65, CALL)
    sides = {SELL: f"453=1|{party('ALBA')}", BUY: f"453=1|{party('NOVA')}"}
    venue.log_on("FARO").capture("55=FBASE-2027M03|32=1|31=55", sides)
    alba.answer(alba.heard("35=AE|856=1|55=FBASE-2027M03"))  # and now it waits for NOVA
    nova.say("c", "320=<id>|321=1|167=OPT|541=20270128|201=0|202=24.37|711=1|311=VELA", "35=d|323=1")

    venue.post("/api/delivery-notices", member="CIMA", symbol=BONO, bond="OB36", quantity=2)
    rights = {"action": "rights", "amount": 0.2, "expected_dividends": {"2027-01-11": "0.05"}}
    venue.post("/api/corporate-actions", underlying="RIOS", effective="2026-12-09", **rights)
    venue.post("/api/power-disruption", first="2027-02-10", last="2027-02-11", reason="a storm is forecast")
    venue.post("/api/guarantees/extraordinary", member="CIMA", group="energy", amount=5_000)
    venue.post("/api/clearing-members/EBRO/suspend", groups=["energy"])
    venue.post("/api/defaults", member="HAYA", reason="it is insolvent", unpaid=True)
