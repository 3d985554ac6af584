"""Suspension and default, from the declaration to the final account (MEFF Clearing 32 to 37)."""

from collections import Counter
from dataclasses import replace
from datetime import date
from fractions import Fraction

import pytest

from tests.venue.clearing.support import (
    ACCOUNTS,
    CLIENT,
    IBEX,
    POWER,
    Cleared,
    breaches,
    clearing_member,
    euros,
    holder_of,
    news,
    non_clearing_member,
    required,
)
from tests.venue.support import BUY, CLIENTS, OWN, px, refused
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.clearing.commands import (
    CloseOut,
    DeclareDefault,
    DemandGuarantee,
    PortAccount,
    ReplenishHouseGuarantee,
    SettleDefault,
    SuspendMember,
)
from venue.model.clearing.position import Cash, Holder
from venue.model.clearing.records import Balance, Layer, Purpose
from venue.model.notes import CERTIFICATE
from venue.model.order import OrderStatus
from venue.reference.participant import Account, AccountKind
from venue.reference.underlying import Group

FINANCIAL, SECOND = Group.FINANCIAL, "00009"
SPONSORED = {OWN: Account(code=OWN, kind=AccountKind.SPONSORED)}


def long(*sides, extra=(), contracts=100):
    """Each has bought at 12,000 from BRIO, so that a point is worth 1,000 euros to it."""
    bench = Cleared(*extra)
    for side in sides:
        bench.trade(side, "BRIO", contracts, 12000)
    bench.price("FIBXF7", 12000)
    return bench


def declare(bench, member, unpaid=False):
    bench.do(DeclareDefault(member, "insolvent", unpaid))


def close_out(bench, member, price, account=""):
    bench.do(CloseOut(member, Holder("BRIO", OWN), account, {"FIBXF7": px(price)}))


def port(bench, source, to):
    bench.do(PortAccount(holder_of(source), holder_of(to)))


def settle(bench, member, **costs):
    bench.do(SettleDefault(member, {Group[name]: euros(cost) for name, cost in costs.items()}))
    return bench.house.members.defaults.rows[member].certificate


def used(certificate):
    """In euros and in order, by layer and owner."""
    found = Counter()
    for use in certificate.uses:
        found[use.layer, use.owner] += use.used / 100
    return [(*key, amount) for key, amount in found.items() if amount]


def end_at(bench, price):
    """The net cash in euros, with what goes outside under no name."""
    bench.price("FIBXF7", price)
    summary = bench.end_day()
    return {firm: cash / 100 for firm, cash in (summary.net_cash | {"": summary.outside}).items() if cash}


def test_a_suspension_is_by_group_reaches_those_cleared_and_spares_no_payment():
    bench = long("ALBA")
    orders = [bench.order(firm, BUY, 1, 11_900, "FIBXF7") for firm in ("ALBA", "DUNA", "CIMA")]
    bench.do(SuspendMember("ALBA", (FINANCIAL,)))
    assert [bench.current(each).status for each in orders] == [OrderStatus.CANCELLED] * 2 + [OrderStatus.OPEN]
    bench.restart()
    with refused(Reason.NOT_AUTHORISED, "suspended ALBA from the financial group"):
        bench.order("DUNA", BUY, 1, 11_900, "FIBXF7")
    bench.trade("ALBA", "BRIO", 1000, 100, "BOND")
    assert end_at(bench, 11_990) == {"ALBA": -10_000, "BRIO": 10_000}  # 32.4
    bench.next_day()
    bench.do(SuspendMember("ALBA", ()))
    assert bench.order("DUNA", BUY, 1, 11_900, "FIBXF7").leaves == 1


def test_the_clearer_hears_of_its_members_suspension_and_everyone_of_a_default():
    bench = Cleared()
    bench.do(SuspendMember("DUNA"))
    assert [bool(news(bench, firm)) for firm in ("ALBA", "BRIO", "DUNA")] == [True, False, True]
    declare(bench, "CIMA")
    assert news(bench, "BRIO") == ["CIMA is in default: insolvent."]


def test_losses_go_down_the_layers_in_the_order_of_article_37():
    bench = long("CIMA", contracts=1000)
    for purpose, amount in zip(Purpose, (500_000, 10_000, 20_000, 250_000, 30_000), strict=True):
        bench.deposit("CIMA", amount, purpose)
    bench.deposit("CIMA", 40_000, Purpose.FUND, Group.ENERGY)
    bench.deposit("CIMA", 50_000, Purpose.OTHER, None)
    bench.deposit("ALBA", 100_000, Purpose.FUND)
    bench.deposit("BRIO", 300_000, Purpose.FUND)
    bench.deposit("BRIO", 999_000, Purpose.FUND, Group.ENERGY)
    declare(bench, "CIMA")
    close_out(bench, "CIMA", 11_760)
    certificate = settle(bench, "CIMA", FINANCIAL=5_000)
    assert used(certificate) == [
        (Layer.POSITION, "CIMA", 500_000),
        (Layer.EXTRAORDINARY, "CIMA", 10_000),
        (Layer.INDIVIDUAL, "CIMA", 20_000),
        (Layer.OWN_FUND, "CIMA", 250_000),
        (Layer.OTHER, "CIMA", 30_000),
        (Layer.OTHER_GROUPS, "CIMA", 40_000),
        (Layer.GENERAL, "CIMA", 50_000),
        (Layer.HOUSE_GUARANTEE, "", 1_000_000),
        (Layer.FUND, "ALBA", 100_000),
        (Layer.FUND, "BRIO", 300_000),
        (Layer.HOUSE_RESOURCES, "", 2_405_000 - 2_300_000),
    ]
    assert (len(bench.notes(CERTIFICATE)), bench.house.collateral.of_member("CIMA")) == (1, [])
    assert end_at(bench, 11_760) == {"BRIO": 2_400_000, "": -2_400_000}


def test_the_fund_is_shared_by_contributions_and_replenished_with_the_next_call():
    bench = long("CIMA", "ALBA")
    for firm, amount in (("ALBA", 900_000), ("BRIO", 250_000)):  # 250,000 is required of each
        bench.deposit(firm, amount, Purpose.FUND)
        bench.deposit(firm, 3_000_000)
    bench.move_to("2026-12-22T09:30")
    declare(bench, "CIMA")
    close_out(bench, "CIMA", 10_900)
    assert used(settle(bench, "CIMA"))[1:] == [(Layer.FUND, "ALBA", 50_000), (Layer.FUND, "BRIO", 50_000)]
    assert "50000.00 euros of your financial contribution" in news(bench, "BRIO")[0]
    bench.restart("10:30")
    assert (breaches(bench, Breach.MARGIN_CALL), bench.house.guarantees.house_guarantee(FINANCIAL)) == ([], 0)
    assert bench.end_day().calls == {"BRIO": euros(50_000)}
    bench.do(ReplenishHouseGuarantee(FINANCIAL))
    assert bench.house.guarantees.house_guarantee(FINANCIAL) == euros(1_000_000)
    with refused(Reason.OTHER, "is whole"):
        bench.do(ReplenishHouseGuarantee(FINANCIAL))


def test_a_defaulters_cash_is_withheld_day_by_day_and_what_is_left_is_returned():
    bench = long("CIMA")
    bench.deposit("CIMA", 100_000)
    assert end_at(bench, 11_990) == {"BRIO": 10_000, "CIMA": -10_000}
    bench.next_day()
    declare(bench, "CIMA", unpaid=True)
    assert end_at(bench, 11_970) == {"BRIO": 20_000, "": -20_000}
    bench.restart("2026-12-23T10:30")
    with refused(Reason.NOT_AUTHORISED, "frozen"):
        bench.deposit("CIMA", -1)
    close_out(bench, "CIMA", 11_975)
    assert end_at(bench, 11_970) == {"BRIO": -5_000, "": 5_000}
    certificate = settle(bench, "CIMA", FINANCIAL=1_000)
    assert (used(certificate), certificate.to_member) == ([(Layer.POSITION, "CIMA", 26_000)], euros(74_000))
    bench.do(SuspendMember("CIMA", ()))
    bench.next_day()
    assert bench.order("CIMA", BUY, 1, 11_900, "FIBXF7").leaves == 1


def test_a_clients_collateral_meets_its_own_loss_and_no_other():
    bench = long("CIMA", ("CIMA", CLIENT), ("CIMA", CLIENTS))
    bench.deposit("CIMA", 500_000, account=CLIENT)
    bench.deposit("CIMA", 60_000, account=CLIENTS)
    bench.deposit("CIMA", 110_000)
    declare(bench, "CIMA")
    close_out(bench, "CIMA", 11_900)
    certificate = settle(bench, "CIMA")
    assert certificate.to_clients == [Balance(Holder("CIMA", CLIENT), FINANCIAL, euros(400_000))]
    assert used(certificate) == [(Layer.POSITION, "CIMA", 270_000), (Layer.HOUSE_GUARANTEE, "", 30_000)]


def test_what_a_clearer_left_unpaid_for_its_member_is_not_put_on_a_client():
    clients_first = clearing_member("ALBA", accounts={CLIENT: ACCOUNTS[CLIENT]})
    bench = long("DUNA", extra=[clients_first])
    bench.deposit("ALBA", 70_000)
    end_at(bench, 11_950)
    declare(bench, "ALBA", unpaid=True)
    bench.restart()
    certificate = settle(bench, "ALBA")
    assert [each.amount for each in certificate.to_clients] == [euros(70_000)]
    assert used(certificate) == [(Layer.HOUSE_GUARANTEE, "", 50_000)]


def test_a_client_is_ported_with_its_collateral_and_its_cash():
    client, new = ("CIMA", CLIENT), ("ALBA", CLIENT)
    bench = long(client)
    bench.deposit("CIMA", 80_000, account=CLIENT)
    declare(bench, "CIMA")
    assert end_at(bench, 12_030) == {"BRIO": -30_000, "": 30_000}
    for source, to in ((client, ("ALBA", CLIENTS)), ("CIMA", "ALBA")):
        with refused(Reason.ACCOUNT):
            port(bench, source, to)
    port(bench, client, new)
    bench.restart("2026-12-22T10:30")
    assert (bench.held(new), bench.house.collateral.of_member("ALBA")[0].assets) == ((100, 0), {"EUR": euros(80_000)})
    certificate = settle(bench, "CIMA")
    assert (used(certificate), certificate.to_clients, certificate.to_member) == ([], [], 0)
    assert end_at(bench, 12_040) == {"ALBA": 40_000, "BRIO": -10_000, "": -30_000}


def test_the_cost_of_a_clients_close_out_follows_its_collateral():
    bench = long(("CIMA", CLIENT))
    bench.deposit("CIMA", 80_000, account=CLIENT)
    declare(bench, "CIMA")
    close_out(bench, "CIMA", 11_950, CLIENT)
    port(bench, ("CIMA", CLIENT), ("ALBA", CLIENT))
    assert used(settle(bench, "CIMA")) == []
    assert end_at(bench, 12_000) == {"ALBA": -50_000, "BRIO": 50_000}


def test_a_close_out_takes_options_swaps_and_bonds_at_their_prices():
    bench, swap = Cleared(POWER, IBEX), "SBASE-2027M02"
    bench.trade("BRIO", "CIMA", 10, 250, "CIBX12000F7")
    bench.trade("CIMA", "BRIO", 1, 60, swap)
    bench.trade("CIMA", "BRIO", 10**6, 100, "BOND", value_date=date(2027, 4, 30))
    declare(bench, "CIMA")
    bench.do(CloseOut("CIMA", Holder("ALBA", OWN), "", {"CIBX12000F7": px(400), swap: px(-5), "BOND": px(99)}))
    losses = {each.group: each.amount / 100 for each in settle(bench, "CIMA").losses}
    assert losses == {FINANCIAL: -10 * 150, Group.ENERGY: -65 * 672, Group.FIXED_INCOME: -10_000}
    assert bench.end_day().net_cash["ALBA"] == euros(10 * 400 + 65 * 672 + 10_000)


def test_each_step_of_a_default_has_its_conditions():
    bench = long("CIMA")
    for command in (SettleDefault("CIMA"), CloseOut("CIMA", Holder("BRIO", OWN)), DeclareDefault("CIMA", "late", True)):
        with refused(Reason.NOT_FOUND):
            bench.do(command)
    declare(bench, "CIMA")
    for reason, command in (
        (Reason.DUPLICATE, DeclareDefault("CIMA", "again")),
        (Reason.TOO_LATE, SuspendMember("CIMA", ())),
        (Reason.OTHER, SettleDefault("CIMA")),
        (Reason.PARTY, CloseOut("CIMA", Holder("CIMA", CLIENT))),
        (Reason.PARTY, DemandGuarantee(FINANCIAL, 1, "CIMA")),
        (Reason.UNKNOWN_INSTRUMENT, CloseOut("CIMA", Holder("BRIO", OWN), prices={"FIBXG7": 1})),
        (Reason.PRICE, CloseOut("CIMA", Holder("BRIO", OWN), prices={"FIBXF7": -1})),
        (Reason.NOT_FOUND, CloseOut("CIMA", Holder("BRIO", OWN), CLIENT)),
    ):
        with refused(reason):
            bench.do(command)
    close_out(bench, "CIMA", 12_000)
    with refused(Reason.OTHER, "a cost"):
        settle(bench, "CIMA", FINANCIAL=-1)
    settle(bench, "CIMA")
    with refused(Reason.NOT_FOUND):
        settle(bench, "CIMA")


# A non-clearing member (37.3)


def test_its_clearer_pays_for_it_and_gets_its_collateral():
    bench = long("DUNA")
    bench.deposit("DUNA", 70_000)
    bench.deposit("BRIO", 250_000, Purpose.FUND)
    assert end_at(bench, 11_990) == {"ALBA": -10_000, "BRIO": 10_000}
    bench.next_day()
    declare(bench, "DUNA", unpaid=True)
    close_out(bench, "DUNA", 11_900)
    assert end_at(bench, 11_900) == {"ALBA": -90_000, "BRIO": 90_000}
    bench.restart("2026-12-23T10:30")
    assert used(settle(bench, "DUNA")) == [(Layer.POSITION, "DUNA", 70_000), (Layer.CLEARER, "ALBA", 30_000)]
    assert end_at(bench, 11_900) == {"ALBA": 70_000, "": -70_000}


def test_its_clients_go_to_its_clearer_whose_call_stays_met():
    bench = long(("DUNA", CLIENT))
    bench.deposit("DUNA", 1_200_000, account=CLIENT)
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    bench.end_day()
    declare(bench, "DUNA")
    with refused(Reason.PARTY, "go to its clearing member, ALBA"):
        port(bench, ("DUNA", CLIENT), ("CIMA", CLIENT))
    port(bench, ("DUNA", CLIENT), ("ALBA", CLIENT))
    bench.next_day()
    assert (bench.held(("ALBA", CLIENT)), breaches(bench, Breach.MARGIN_CALL)) == ((100, 0), ["BRIO"])


def test_a_credit_with_one_clearer_meets_the_debit_with_the_other():
    accounts = ACCOUNTS | {SECOND: Account(code=SECOND, clearer="CIMA")}
    bench = long("DUNA", ("DUNA", SECOND), extra=[non_clearing_member("DUNA", "ALBA", "CIMA", accounts=accounts)])
    bench.deposit("DUNA", 130_000, account=SECOND)
    declare(bench, "DUNA")
    close_out(bench, "DUNA", 11_900)
    assert used(settle(bench, "DUNA"))[-1] == (Layer.CLEARER, "ALBA", 70_000)
    assert end_at(bench, 11_900) == {"ALBA": -70_000, "BRIO": 200_000, "": -130_000}


def test_its_loss_is_its_clearers_even_if_that_then_defaults_too():
    bench = long("DUNA")
    bench.deposit("DUNA", 30_000)
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    for member in ("DUNA", "ALBA"):
        declare(bench, member)
    close_out(bench, "DUNA", 11_900)
    assert end_at(bench, 11_900) == {"BRIO": 100_000, "": -100_000}
    with refused(Reason.OTHER, "settled first"):
        settle(bench, "ALBA")
    assert used(settle(bench, "DUNA")) == [(Layer.POSITION, "DUNA", 30_000), (Layer.CLEARER, "ALBA", 70_000)]
    assert used(settle(bench, "ALBA")) == [(Layer.OWN_FUND, "ALBA", 70_000)]
    bench.next_day()
    assert end_at(bench, 11_900) == {}


# The members of a general clearing member in default (36)


def test_they_go_on_trading_and_answer_for_themselves_until_they_have_another():
    bench = long("DUNA", contracts=10)
    declare(bench, "ALBA")
    assert "by 2027-03-21" in news(bench, "DUNA")[-1]
    assert required(bench, "DUNA") == {Purpose.POSITION: 120_000, Purpose.INDIVIDUAL: 250_000}  # 36.2 B
    bench.trade("DUNA", "BRIO", 10, 12000)
    assert end_at(bench, 12_010) == {"BRIO": -2000, "DUNA": 2000}
    assert bench.statement("ALBA").lines == []
    bench.reconfigure(non_clearing_member("DUNA", "CIMA"))
    bench.next_day()
    assert (end_at(bench, 12_020), required(bench, "DUNA")) == ({"BRIO": -2000, "CIMA": 2000}, {})


def test_after_ninety_days_without_another_they_are_in_breach():
    sponsored = non_clearing_member("EBRO", "ALBA", own_account_only=True, accounts=SPONSORED)
    bench = Cleared(replace(IBEX, lists=()), sponsored)
    declare(bench, "ALBA")
    settle(bench, "ALBA")
    bench.do(SuspendMember("ALBA"))
    bench.move_to("2027-03-21T23:00")
    assert breaches(bench, Breach.NEW_CLEARER) == []
    bench.move_to("2027-03-22T23:00")
    assert breaches(bench, Breach.NEW_CLEARER) == ["DUNA"]  # 36.4


def test_one_that_defaults_meanwhile_is_treated_as_a_clearing_member():
    bench = long("DUNA")
    for member in ("ALBA", "DUNA"):
        declare(bench, member)
    close_out(bench, "DUNA", 11_900)
    assert used(settle(bench, "DUNA")) == [(Layer.HOUSE_GUARANTEE, "", 100_000)]  # 36.3


def test_a_sponsored_account_shares_the_fate_of_its_clearers_own():
    bench = long("EBRO", extra=[non_clearing_member("EBRO", "ALBA", own_account_only=True, accounts=SPONSORED)])
    bench.deposit("EBRO", 150_000)
    declare(bench, "ALBA")
    with refused(Reason.NOT_AUTHORISED, "suspended ALBA"):
        bench.order("EBRO", BUY, 1, 11_900, "FIBXF7")
    close_out(bench, "ALBA", 11_900)
    certificate = settle(bench, "ALBA")
    assert (used(certificate), certificate.to_member) == ([(Layer.POSITION, "EBRO", 100_000)], euros(50_000))
    assert (bench.held("EBRO"), bench.house.collateral.table.rows) == ((0, 0), {})


# What if


@pytest.mark.parametrize("member", ["CIMA", "DUNA"])
def test_what_if_changes_nothing_and_foresees_the_settlement(member):
    bench = long(member, (member, CLIENT))
    bench.deposit(member, 300_000)
    bench.deposit(member, 1_500_000, account=CLIENT)
    bench.deposit("BRIO", 250_000, Purpose.FUND)
    bench.next_day()
    before, costs = bench.state(), {FINANCIAL: euros(200_000)}
    foreseen = bench.house.defaults.what_if(member, Fraction(-1, 10), costs)
    assert (bench.state(), bool(bench.venue.take_changes()), bench.venue.context.output.events) == (before, False, [])
    assert sum(amount for *_, amount in used(foreseen)) == 2 * 1_200_000 + 200_000
    declare(bench, member)
    close_out(bench, member, 10_800)
    assert settle(bench, member, FINANCIAL=200_000) == foreseen == bench.house.defaults.what_if(member, Fraction(1))


def test_the_taker_is_paid_the_close_out_apart_from_its_variation():
    bench = long("CIMA")
    declare(bench, "CIMA")
    bench.do(CloseOut("CIMA", Holder("ALBA", OWN), prices={"FIBXF7": px(11_900)}))
    end_at(bench, 11_950)
    assert bench.cash("ALBA") == {Cash.CLOSE_OUT: euros(100_000), Cash.VARIATION: euros(-50_000)}
