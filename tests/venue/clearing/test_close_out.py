"""A defaulter's deliveries, partial close-outs, hedges and recoveries (MEFF Clearing 34.1, 35.3 and 37.4 H)."""

from datetime import date
from fractions import Fraction

import pytest

from tests.venue.clearing.support import CLIENT, Cleared, euros, holder_of, margin
from tests.venue.derivatives.support import deliveries
from tests.venue.support import BUY, SELL, px, refused
from venue.common.refusal import Reason
from venue.model.clearing import commands as c
from venue.model.clearing.position import OUTSIDE, Cash
from venue.model.clearing.records import CASH, CollateralAccount, Layer, Purpose
from venue.reference.underlying import Group


def loss(bench, member="CIMA"):
    """To the euro."""
    return round(sum(each.used for each in bench.house.defaults.what_if(member, Fraction(0)).uses) / 100)


@pytest.fixture
def bond_bought():
    """CIMA, which defaults, has bought 100 million for Tuesday at 100. They are at 97, and it is Wednesday."""
    bench = Cleared()
    bench.trade("CIMA", "BRIO", 10**8, 100, "BOND")
    bench.price("BOND", 97)
    bench.do(c.DeclareDefault("CIMA", "insolvent"))
    bench.restart("2026-12-23T10:30")
    return bench


def test_the_clearing_house_settles_in_a_defaulters_place_and_the_loss_stays_the_defaulters(bond_bought):
    assert (deliveries(bond_bought, "BRIO"), loss(bond_bought)) == ([], 3_000_000)
    assert sum(each.net for each in bond_bought.house.ledger.everything()) == 0
    with refused(Reason.OTHER, "still has positions"):
        bond_bought.do(c.SettleDefault("CIMA"))


@pytest.mark.parametrize("to", [OUTSIDE, holder_of("ALBA")])
def test_its_bonds_are_sold_in_the_market_or_to_a_member(bond_bought, to):
    bench = bond_bought
    bench.do(c.CloseOut("CIMA", to, prices={"BOND": px(96)}))
    assert loss(bench) == 4_000_000
    assert [each[1:3] for each in deliveries(bench, "ALBA")] == ([] if to == OUTSIDE else [(date(2026, 12, 24), 10**8)])
    bench.do(c.SettleDefault("CIMA"))
    summary = bench.end_day()
    bench.next_day("2026-12-28")
    assert (bench.house.ledger.everything(), sum(summary.net_cash.values()) + summary.outside) == ([], 0)


@pytest.fixture
def defaulted():
    """CIMA is long 100 futures from 12,000, and they are at 11,000."""
    bench = Cleared()
    bench.trade("CIMA", "BRIO", 100, 12000)
    bench.price("FIBXF7", 11000)
    bench.do(c.DeclareDefault("CIMA", "insolvent"))
    return bench


def test_several_takers_each_take_a_part_at_their_own_price(defaulted):
    bench = defaulted
    bench.do(c.CloseOut("CIMA", holder_of("ALBA"), prices={"FIBXF7": px(10900)}, quantities={"FIBXF7": 30}))
    bench.do(c.CloseOut("CIMA", holder_of("DUNA"), prices={"FIBXF7": px(10800)}, percent=50))
    with refused(Reason.QUANTITY, "from 1 to 35"):
        bench.do(c.CloseOut("CIMA", holder_of("BRIO"), quantities={"FIBXF7": 36}))
    bench.do(c.CloseOut("CIMA", holder_of("BRIO")))
    assert [bench.held(firm) for firm in ("ALBA", "DUNA", "BRIO")] == [(30, 0), (35, 0), (0, 65)]
    assert loss(bench) == 10 * (30 * 1100 + 35 * 1200 + 35 * 1000)
    assert bench.end_day().net_cash["ALBA"] == euros(10 * (30 * 100 + 35 * 200))


def test_a_close_out_shows_its_result_and_its_doubts_before_it_is_made(defaulted):
    house, command = defaulted.house, c.CloseOut("CIMA", holder_of("ALBA"), prices={"FIBXF7": px(1090)})
    before, plan = defaulted.state(), house.takeovers.plan(command)
    foreseen = house.liquidation.estimate("CIMA", Fraction(0), {}, plan.over_market)
    assert (plan.lots[0].result, defaulted.state()) == (-euros(1000 * 10910), before)
    assert plan.doubts == ["1090 is far from 11000, where FIBXF7 last stood"]
    defaulted.do(command)
    assert house.defaults.what_if("CIMA", Fraction(0)) == foreseen


def test_a_future_is_not_closed_out_at_nothing(defaulted):
    with refused(Reason.PRICE):
        defaulted.do(c.CloseOut("CIMA", holder_of("ALBA"), prices={"FIBXF7": 0}))


def test_a_partial_close_out_may_not_take_a_clients_hedge_alone():
    bench, client = Cleared(), ("CIMA", CLIENT)
    bench.trade(client, "BRIO", 10, 12000)
    bench.trade("BRIO", client, 100, 12000, "FMIXF7")
    bench.do(c.DeclareDefault("CIMA", "insolvent"))
    with refused(Reason.LIMIT, "add to the risk of client account"):
        bench.do(c.CloseOut("CIMA", holder_of("ALBA"), quantities={"FMIXF7": 100}))
    bench.do(c.CloseOut("CIMA", holder_of("ALBA"), percent=50))
    assert (bench.held(client), bench.held(client, "FMIXF7")) == ((5, 0), (0, 50))


def test_a_hedge_is_a_trade_in_the_defaulters_account_that_lowers_its_risk(defaulted):
    def hedge(side, holder="CIMA", other="ALBA"):
        defaulted.do(c.Hedge(holder_of(holder), holder_of(other), "FMIXF7", side, 1000, px(11000)))

    with refused(Reason.LIMIT, "no hedge"):
        hedge(BUY)
    with refused(Reason.NOT_FOUND, "no default"):
        hedge(BUY, "BRIO")
    with refused(Reason.NOT_AUTHORISED, "suspended"):
        hedge(SELL, other=("CIMA", CLIENT))
    hedge(SELL)
    defaulted.price("FIBXF7", 9000)
    assert (loss(defaulted), margin(defaulted, "CIMA").scan, defaulted.trades[-1].buyer.member) == (10**6, 0, "ALBA")


def test_an_account_is_ported_once():
    bench, client = Cleared(), ("CIMA", CLIENT)
    bench.trade(client, "BRIO", 10, 12000)
    bench.do(c.DeclareDefault("CIMA", "insolvent"))
    command = c.PortAccount(holder_of(client), holder_of(("ALBA", CLIENT)))
    bench.do(command)
    with refused(Reason.NOT_FOUND, "nothing to port"):
        bench.do(command)


@pytest.fixture
def settled():
    """Of a loss of 1,700,000 the clearing house's guarantee met 1,000,000, the fund 500,000, its resources 200,000."""
    bench = Cleared()
    bench.deposit("BRIO", 250_000, Purpose.FUND)
    bench.trade("CIMA", "BRIO", 170, 12000)
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.do(c.MoveCollateral(CollateralAccount("ALBA", Purpose.FUND, Group.FINANCIAL), 300_000, "BOND"))
    bench.price("FIBXF7", 11000)
    bench.do(c.DeclareDefault("CIMA", "insolvent"))
    bench.end_day()
    bench.do(c.CloseOut("CIMA", holder_of("BRIO")))
    bench.do(c.SettleDefault("CIMA"))
    return bench


def fund(bench, member):
    return bench.house.collateral.value(CollateralAccount(member, Purpose.FUND, Group.FINANCIAL), haircuts=False) / 100


def test_securities_in_the_fund_are_sold_and_leave_no_negative_cash(settled):
    assets = settled.house.collateral.of_member("ALBA")[0].assets
    assert 0 <= assets.get(CASH, 0) < euros(2) and assets["BOND"] < 60_000
    assert fund(settled, "ALBA") == pytest.approx(300_000 * (1 + 0.03 * 235 / 365) - 250_000, abs=0.02)


def test_a_recovery_repays_the_last_layer_first_even_after_reinstatement(settled):
    settled.do(c.SuspendMember("CIMA", ()))
    settled.restart()
    settled.do(c.RecordRecovery("CIMA", euros(300_000)))
    assert fund(settled, "BRIO") == 50_000
    with refused(Reason.QUANTITY, "up to 1400000.00"):
        settled.do(c.RecordRecovery("CIMA", euros(1_400_001)))
    settled.do(c.RecordRecovery("CIMA", euros(500_000)))
    assert (fund(settled, "BRIO"), settled.house.guarantees.house_guarantee(Group.FINANCIAL)) == (
        250_000,
        euros(100_000),
    )


def test_what_is_recovered_from_a_non_clearing_member_is_its_clearers():
    bench = Cleared()
    bench.trade("DUNA", "BRIO", 10, 12000)
    bench.price("FIBXF7", 11000)
    for command in (
        c.DeclareDefault("DUNA", "insolvent"),
        c.CloseOut("DUNA", holder_of("BRIO")),
        c.SettleDefault("DUNA"),
    ):
        bench.do(command)
    bench.do(c.RecordRecovery("DUNA", euros(40_000)))
    bench.end_day()
    assert (bench.cash("ALBA"), bench.house.recoveries.claims.rows["DUNA"][0].layer) == (
        {Cash.DEFAULT: euros(40_000)},
        Layer.CLEARER,
    )
