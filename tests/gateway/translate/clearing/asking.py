"""What a member asks of the clearing house. In the sample, ALBA clears DUNA's account 00001, and BRIO its 00002."""

from decimal import Decimal

from tests.support.member import BUY, SELL, party, serial
from venue.common.units import to_price
from venue.model.clearing.commands import MoveCollateral
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.reference.underlying import Group

MONDAY, TUESDAY = 20261221, 20261222
FUTURE, OPTION = "FIBXF7", "CVELA24F7"  # 10 euros a point; American, on 100 shares. Both expire on 15 January.


def trade(seller, buyer, quantity, price, symbol=FUTURE, sold_in="00001", bought_in="00001"):
    """Returns the buyer's fill."""
    sold = seller.order(SELL, quantity, price, symbol, f"1={sold_in}")
    bought = buyer.order(BUY, quantity, price, symbol, f"1={bought_in}")
    assert "150=0" in sold, sold[58]
    assert "150=0" in bought, bought[58]
    seller.expect(f"150=F|11={sold[11]}")
    return buyer.expect(f"150=F|11={bought[11]}")


def guarantee_bonds(venue, *clearers):
    """MEFF Fixed Income 2.2.3 and 2.2.4: both come before any trade."""
    for member in clearers:
        for purpose in (Purpose.INDIVIDUAL, Purpose.FUND):
            venue.execute(MoveCollateral(CollateralAccount(member, purpose, Group.FIXED_INCOME), 500_000_00))


def end_day(venue, day="2026-12-21", closes=(), **settlement_prices):
    given = [(PriceKind.SETTLEMENT, *each) for each in settlement_prices.items()]
    given += [(PriceKind.CLOSE, *each) for each in dict(closes).items()]
    if given:
        venue.execute(EnterPrices(tuple(PriceEntry(kind, code, to_price(Decimal(str(p)))) for kind, code, p in given)))
    venue.move_clock(f"{day}T23:00")


def answers(member, acknowledgement, id_tag, own_id, report):
    replies = member.drain(f"{id_tag}={own_id}")
    assert [reply[35] for reply in replies] == [acknowledgement] + [report] * (len(replies) - 1)
    return replies[0], replies[1:]


def positions(member, day=MONDAY, account="*", of=None, more="", kind=0):
    """The acknowledgement and the reports. `of` is a Parties entry, by default the session's own."""
    own_id = f"N{next(serial)}"
    named = of or party(member.comp_id)
    member.send("AN", f"710={own_id}|724={kind}|453=1|{named}|1={account}|581=3|715={day}|60=<now>|{more}")
    return answers(member, "AO", 710, own_id, "AP")


def held(member, symbol, account="00001", day=MONDAY):
    (report,) = positions(member, day, account, more=f"55={symbol}")[1]
    return quantities(report)["FIN"]


def quantities(report):
    return {entry[703]: (int(entry[704]), int(entry[705])) for entry in report.entries(703)}


def amounts(report):
    return {entry[707]: Decimal(entry[708]) for entry in report.entries(707)}


def maintain(member, kind, symbol, entry, action=1, account="00001", of=None, day=MONDAY, more=""):
    own_id = f"L{next(serial)}"
    member.send(
        "AL",
        f"710={own_id}|709={kind}|712={action}|715={day}|453=1|{party(of or member.comp_id)}|1={account}|581=3"
        f"|55={symbol}|{more}|60=<now>|702=1|{entry}",
    )
    return member.expect(f"35=AM|710={own_id}")


def collateral(member, more=""):
    own_id = f"C{next(serial)}"
    member.send("BB", f"909={own_id}|{more}")
    return answers(member, "BG", 909, own_id, "BA")


def margin(member, qualifier, more=""):
    own_id = f"M{next(serial)}"
    member.send("CH", f"1635={own_id}|1636=1|1637={qualifier}|{more}")
    return answers(member, "CI", 1635, own_id, "CJ")


def allocate(member, fill, quantity, account="NONE", taker="", named_by=527):
    own_id, to = f"J{next(serial)}", taker and f"539=1|524={taker}|525=D|538=14"
    member.send(
        "J",
        f"70={own_id}|71=0|626=8|857=0|124=1|32={quantity}|{named_by}={fill[named_by]}|54={fill[54]}|55={fill[55]}"
        f"|53={quantity}|6={fill[31]}|75={fill[75]}|78=1|79={account}|80={quantity}|{to}",
    )
    return member.expect(f"35=P|70={own_id}")


def withdraw(member, fill, alloc_id):
    own_id = f"J{next(serial)}"
    member.send("J", f"70={own_id}|71=2|626=8|72={alloc_id}|857=0|54={fill[54]}|55={fill[55]}|53=1|6=1|75={fill[75]}")
    return member.expect(f"35=P|70={own_id}")


def answer(member, report, status, account=""):
    member.send("AT", f"755={report[755]}|70={report[70]}|60=<now>|87={status}|{account and f'78=1|79={account}'}")


def define(member, terms, kind=1):
    own_id = f"S{next(serial)}"
    member.send("c", f"320={own_id}|321={kind}|{terms}")
    return member.expect(f"35=d|320={own_id}")


def is_fixt(version):
    return version != "FIX.4.4"
