"""Position limits (MEFF Financial 5.8, MEFF Fixed Income 2.9) and risk limits (MEFF Clearing 24)."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import (
    CLIENT,
    IBEX,
    POWER,
    VELA,
    Cleared,
    breaches,
    clearing_member,
    euros,
    margin,
    news,
    non_clearing_member,
)
from tests.venue.support import BUY, CLIENTS, OWN, SELL, refused, trader
from venue.common.refusal import Reason
from venue.model.amendment import CorrectTrade
from venue.model.breach import Breach
from venue.model.clearing import commands
from venue.model.clearing.derivatives import PriceKind
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Purpose
from venue.model.order import TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.trade import BuyBack, TradeType
from venue.reference.underlying import Group, Kind, Underlying
from venue.rulebooks.meff import MEFF

AT_ONCE = {"time_in_force": TimeInForce.IMMEDIATE_OR_CANCEL}


def order(bench, firm, side=BUY, quantity=1, price=12000, **more):
    return bench.order(firm, side, quantity, price, "FIBXF7", **more)


def over_its_limit(limited, firm="ALBA"):
    """With 120,000 euros of margin, from before it had the limit."""
    bench = Cleared()
    bench.price("FIBXF7", 12000)
    bench.trade(firm, "BRIO", 10, 12000)
    bench.reconfigure(limited)
    return bench


def limited(euros, *extra):
    """Each contract needs 12,000 euros."""
    bench = Cleared(clearing_member("ALBA", risk_limit=euros), *extra)
    bench.price("IBEX35", 12000, PriceKind.LAST)
    bench.price("FIBXF7", 12000)
    return bench


def resting(bench, symbol="FIBXF7"):
    return [(each.member, each.leaves) for each in bench.listing(symbol).orders()]


def test_the_latent_position_adds_bought_calls_to_sold_puts_and_takes_off_the_rest():
    bench = Cleared(replace(VELA, position_limit=1000))
    bench.trade("ALBA", "BRIO", 6, 0.5, "CVELA24F7")
    bench.trade("CIMA", "ALBA", 4, 0.5, "PVELA24F7")
    for side, symbol, price in ((BUY, "CVELA24G7", 0.8), (SELL, "PVELA24G7", 0.8), (BUY, "FVELAF7", 24)):
        with refused(Reason.LIMIT, "its limit is 1000"):
            bench.order("ALBA", side, 1, price, symbol)
    bench.trade(("ALBA", CLIENT), "DUNA", 10, 24, "FVELAF7")  # a client has a limit of its own
    bench.trade("ALBA", "CIMA", 1, 0.8, "PVELA24G7")
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    assert bench.held("ALBA", "FVELAF7") == (1, 0)


def test_an_account_past_its_position_limit_is_told_and_may_only_reduce():
    bench = Cleared()
    for firm in ("BRIO", "CIMA"):
        bench.trade("ALBA", firm, 7, 12000)
    bench.reconfigure(replace(IBEX, position_limit=100))
    bench.next_day()
    assert breaches(bench, Breach.POSITION_LIMIT) == ["ALBA"]
    with refused(Reason.LIMIT):
        order(bench, "ALBA")
    assert order(bench, "ALBA", SELL).leaves == 1


def test_a_limit_of_nothing_is_a_limit():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.reconfigure(replace(IBEX, position_limit=0))
    bench.end_day()
    assert breaches(bench, Breach.POSITION_LIMIT) == ["ALBA", "BRIO"]


def test_a_bonds_limit_is_on_its_nominal_and_holds_for_a_correction_too():
    bench = Cleared(Underlying(code="BOND", kind=Kind.DEBT, position_limit=5000))
    bench.trade("ALBA", "BRIO", 4000, 100, "BOND")
    with refused(Reason.LIMIT):
        bench.trade("ALBA", "CIMA", 2000, 100, "BOND", value_date=date(2027, 1, 20))
    with refused(Reason.LIMIT, "one of its sides"):
        bench.do(CorrectTrade(1, "an error", quantity=6000))


@pytest.mark.parametrize("purpose", [Purpose.POSITION, Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY, Purpose.OTHER])
def test_a_member_over_its_risk_limit_enters_no_order_until_it_deposits(purpose):
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000))
    bench.deposit("ALBA", 10**6, Purpose.FUND)
    bench.deposit("ALBA", 19_999.99, purpose)
    with refused(Reason.LIMIT, "ALBA is over its risk limit"):
        order(bench, "ALBA")
    bench.deposit("ALBA", 0.01, purpose)
    assert order(bench, "ALBA", SELL).leaves == 1
    with refused(Reason.LIMIT, "would take ALBA over its risk limit"):
        order(bench, "ALBA", BUY)


def test_a_member_over_its_risk_limit_may_close_out_at_once():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000))
    order(bench, "CIMA", BUY, 20)
    for quantity, more in ((2, {}), (11, AT_ONCE)):
        with refused(Reason.LIMIT):
            order(bench, "ALBA", SELL, quantity, **more)
    order(bench, "ALBA", SELL, 3, **AT_ONCE)
    assert (bench.held("ALBA"), order(bench, "ALBA").leaves) == ((7, 0), 1)


def test_a_forward_position_can_be_closed_over_the_limit():
    bench, forward = Cleared(), {"value_date": date(2027, 1, 20)}
    bench.trade("ALBA", "BRIO", 10**6, 100, "BOND", **forward)
    bench.reconfigure(clearing_member("ALBA", risk_limit=1000))
    with refused(Reason.LIMIT):
        bench.trade("BRIO", "ALBA", 10**6, 100, "BOND")
    bench.trade("BRIO", "ALBA", 10**6, 100, "BOND", **forward)
    assert bench.positions("ALBA") == []


def test_a_clearers_limit_stops_its_members_too():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000), "DUNA")
    for firm in ("ALBA", "DUNA"):
        with refused(Reason.LIMIT, "ALBA is over its risk limit"):
            order(bench, firm)


def test_a_non_clearing_members_limit_stops_it_alone():
    bench = over_its_limit(non_clearing_member("DUNA", "ALBA", risk_limit=100_000), "DUNA")
    with refused(Reason.LIMIT, "DUNA is over"):
        order(bench, "DUNA")
    assert order(bench, "ALBA").leaves == 1


def test_an_order_counts_with_itself_and_with_those_that_rest():
    bench = limited(120_000)
    with refused(Reason.LIMIT, "would take ALBA over"):
        order(bench, "ALBA", BUY, 11)
    first = order(bench, "ALBA", BUY, 6, 11000)
    order(bench, "ALBA", SELL, 10, 13000)  # they cannot both lose
    bench.restart()
    with refused(Reason.LIMIT):
        order(bench, "ALBA", BUY, 5, 11000)
    bench.replace(first, quantity=10)
    with refused(Reason.LIMIT):
        bench.replace(first, quantity=11)
    bench.cancel(first)
    assert order(bench, "ALBA", BUY, 10).leaves == 10


def test_an_order_above_the_market_counts_with_what_it_overpays():
    bench = limited(120_000)
    with refused(Reason.LIMIT):
        order(bench, "ALBA", BUY, 7, 13000)  # 7 x (12,000 + 10,000)
    assert order(bench, "ALBA", BUY, 5, 13000).leaves == 5


def test_an_order_that_moves_to_another_account_counts_there():
    bench = limited(0)
    bench.deposit("ALBA", 24_000)
    bench.deposit("ALBA", 12_000, account=CLIENT)
    bench.replace(order(bench, "ALBA"), account=CLIENT)
    with refused(Reason.LIMIT):
        order(bench, "ALBA", account=CLIENT)
    assert order(bench, "ALBA", BUY, 2).leaves == 2


def test_the_position_limit_counts_the_orders_that_rest():
    bench = Cleared(replace(IBEX, position_limit=100))
    order(bench, "ALBA", BUY, 7)
    with refused(Reason.LIMIT, "its limit is 100"):
        order(bench, "ALBA", BUY, 4)
    assert order(bench, "ALBA", SELL, 10, 12100).leaves == 10


@pytest.mark.parametrize(("price", "left"), [(11_990, [("ALBA", 2)]), (11_000, [])])
def test_a_price_that_takes_a_member_past_its_limit_takes_its_latest_orders_out(price, left):
    bench = limited(120_000)
    bench.trade("ALBA", "BRIO", 7, 12000)
    for quantity in (2, 1):
        order(bench, "ALBA", BUY, quantity, 11_900)
    bench.price("FIBXF7", price)
    assert "risk limit" in bench.told(OrderChanged)[0].text
    assert resting(bench) == left


def test_an_overdue_call_takes_out_the_orders_of_a_clearer_and_of_its_members():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=10**7))
    bench.move_to("2026-12-22T09:30")
    for firm in ("ALBA", "DUNA", "CIMA"):
        order(bench, firm)
    bench.move_to("10:00")
    assert resting(bench) == [("CIMA", 1)]


def test_collateral_stays_while_orders_rest_on_it():
    bench = limited(0)
    bench.deposit("ALBA", 36_000)
    order(bench, "ALBA", BUY, 2)
    with refused(Reason.LIMIT, "with its open orders"):
        bench.deposit("ALBA", -12_000.01)
    bench.deposit("ALBA", -12_000)
    assert resting(bench) == [("ALBA", 2)]


def test_a_stopped_member_may_not_close_one_leg_of_a_hedge():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.trade("BRIO", "ALBA", 10, 12060, "FIBXH7")
    bench.reconfigure(clearing_member("ALBA", risk_limit=1))
    order(bench, "CIMA", BUY, 10)
    with refused(Reason.LIMIT):
        order(bench, "ALBA", SELL, 10, **AT_ONCE)


def test_a_transfer_may_not_part_a_position_from_its_hedge():
    bench = limited(30_000)
    bench.deposit("ALBA", 200_000, account=CLIENT)
    for _ in range(5):
        bench.trade("ALBA", "BRIO", 1, 12000)
        bench.trade("BRIO", "ALBA", 10, 12000, "FMIXF7")
    with refused(Reason.LIMIT):
        bench.do(commands.TransferPosition(trader("ALBA"), Holder("ALBA", OWN), Holder("ALBA", CLIENT), "FIBXF7", 3))
    with refused(Reason.LIMIT):
        bench.do(commands.TransferPosition(trader("ALBA"), Holder("ALBA", OWN), Holder("ALBA", CLIENTS), "FIBXF7", 2))
    bench.do(commands.TransferPosition(trader("ALBA"), Holder("ALBA", OWN), Holder("ALBA", CLIENT), "FIBXF7", 2))
    assert bench.house.risk.uncovered("ALBA") == euros(24_000)


def test_two_members_cannot_move_a_loss_to_one_of_them_by_a_correction_or_a_reversal():
    bench = limited(130_000)
    bench.agree("ALBA", bench.report("BRIO", "BRIO", "ALBA", 10, 12000, "FIBXF7"))
    correction = bench.report("BRIO", "BRIO", "ALBA", 10, 13000, "FIBXF7", type=TradeType.CORRECTION, amends=1)
    with refused(Reason.LIMIT, "one of its sides"):
        bench.agree("ALBA", correction)
    for _ in range(2):
        bench.trade("CIMA", "ALBA", 10, 12000)
    reversal = bench.report("BRIO", "BRIO", "ALBA", 10, 12000, "FIBXF7", type=TradeType.REVERSAL, amends=1)
    with refused(Reason.LIMIT, "one of its sides"):
        bench.agree("ALBA", reversal)
    bench.do(CorrectTrade(1, "supervision is not bound", price=13_000_000_000))


def test_a_member_cannot_exercise_worthless_options_to_hand_their_seller_a_gain():
    bench = Cleared(VELA, clearing_member("ALBA", risk_limit=20_000))
    bench.trade("ALBA", "BRIO", 1000, 0.1, "CVELA26F7")

    def instruct(quantity):
        bench.do(commands.InstructExercise(trader("ALBA"), Holder("ALBA", OWN), "CVELA26F7", quantity))

    with refused(Reason.LIMIT):
        instruct(1000)  # 2 euros on each of 100,000 shares
    instruct(10)
    assert "out of the money: its strike is 26, and VELA is at 24" in news(bench, "ALBA")[0]


def test_a_series_without_a_price_is_checked_at_that_of_its_first_trade():
    bench = limited(100_000, IBEX, POWER)
    with refused(Reason.LIMIT):
        bench.trade("BRIO", "ALBA", 17, 60, "SBASE-2027M02")  # 15% of 17 x 672 x 60 is 102,816
    assert bench.trade("BRIO", "ALBA", 16, 60, "SBASE-2027M02")


@pytest.mark.parametrize("missing", [Purpose.INDIVIDUAL, Purpose.FUND])
def test_fixed_income_needs_its_clearers_guarantees_first(missing):
    bench = Cleared(groups=MEFF.groups)
    for firm in ("ALBA", "BRIO"):
        for purpose in (Purpose.INDIVIDUAL, Purpose.FUND):
            bench.deposit(firm, 500_000, purpose, Group.FIXED_INCOME)
    bench.deposit("ALBA", -0.01, missing, Group.FIXED_INCOME)
    with refused(Reason.LIMIT, f"ALBA must first deposit 500000 euros as its {missing} guarantee"):
        bench.trade("DUNA", "BRIO", 1000, 100, "BOND")
    bench.deposit("ALBA", 0.01, missing, Group.FIXED_INCOME)
    assert bench.trade("DUNA", "BRIO", 1000, 100, "BOND")


def test_a_repos_cash_is_near_what_its_bonds_are_worth():
    bench, end = Cleared(), date(2027, 1, 21)
    for start_cash, end_cash, leg in ((10**7, 10**7, "first"), (10**6, 10**5, "second")):
        with refused(Reason.PRICE, f"the {leg} leg"):
            bench.trade("BRIO", "ALBA", 10**6, 100, "BOND", buy_back=BuyBack(euros(start_cash), end, euros(end_cash)))


def test_a_repo_is_margined_on_its_real_cash_before_its_first_leg_settles():
    bench, end = Cleared(), date(2027, 1, 21)
    bench.trade("BRIO", "ALBA", 10**6, 100, "BOND", buy_back=BuyBack(euros(1_100_000), end, euros(1_101_000)))
    worth = 10**6 * (1 + 0.03 * 266 / 365)  # 266 days since the coupon
    borrower = margin(bench, "ALBA", Group.FIXED_INCOME)
    assert borrower.required / 100 == pytest.approx(1_101_000 - 0.97 * worth, abs=0.1)


def test_contracts_and_nominal_have_size_limits_of_their_own():
    bench = Cleared(clearing_member("ALBA", max_order_quantity=10**6, max_order_contracts=10, max_open_contracts=15))
    assert bench.trade("ALBA", "BRIO", 10**6, 100, "BOND")
    with refused(Reason.LIMIT, "is 10"):
        order(bench, "ALBA", BUY, 11)
    order(bench, "ALBA", BUY, 10)
    with refused(Reason.LIMIT, "may have 15 open, and has 10"):
        order(bench, "ALBA", BUY, 6)


def test_the_other_side_of_a_report_is_not_told_why_the_clearing_house_refuses_it():
    bench = limited(120_000)
    alleged = bench.report("ALBA", "ALBA", "CIMA", 1000, 100)
    bench.trade("ALBA", "BRIO", 10, 12000)
    with refused(Reason.LIMIT, "does not accept this trade for one of its sides"):
        bench.agree("CIMA", alleged)


def test_an_overdue_call_stops_a_member_that_has_a_risk_limit():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=10**7))
    bench.next_day()
    with refused(Reason.LIMIT, "has not met its margin call"):
        order(bench, "DUNA")
    bench.deposit("ALBA", 370_000, Purpose.OTHER, None)
    assert order(bench, "DUNA").leaves == 1


def test_members_without_a_risk_limit_or_collateral_go_on_trading():
    bench = Cleared()
    for _ in range(3):
        bench.trade("ALBA", "BRIO", 10, 12000)
        bench.next_day()
    assert (bench.held("ALBA"), bench.house.calls.is_overdue("ALBA")) == ((30, 0), True)


def test_a_member_whose_call_is_overdue_does_not_sell_its_hedge():
    bench = limited(10**6)
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.trade("BRIO", "ALBA", 100, 12000, "FMIXF7")
    bench.next_day()  # it has not given its share of the fund
    order(bench, "BRIO", BUY, 10)
    with refused(Reason.LIMIT, "has not met its margin call"):
        order(bench, "ALBA", SELL, 10, **AT_ONCE)


def test_a_suspended_member_gives_up_no_gain_but_supervision_moves_its_positions():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 11000)
    bench.trade("BRIO", "ALBA", 100, 11000, "FMIXF7")
    bench.price("FIBXF7", 12000)
    bench.do(commands.SuspendMember("ALBA"))
    bench.do(commands.TransferTrade(trader("ALBA"), "t", 1, BUY, 10, Holder("CIMA", "")))
    (offer,) = bench.house.give_ups.waiting.rows
    with refused(Reason.LIMIT):
        bench.do(commands.AnswerGiveUp(trader("CIMA"), offer, True))
    bench.do(commands.TransferPosition(None, Holder("ALBA", OWN), Holder("CIMA", OWN), "FIBXF7", 10, 0))
    assert bench.held("CIMA") == (10, 0)


def test_a_suspended_member_does_not_agree_to_a_worse_price():
    bench = Cleared()
    bench.price("FIBXF7", 12000)
    bench.agree("ALBA", bench.report("BRIO", "BRIO", "ALBA", 10, 12000, "FIBXF7"))
    bench.do(commands.SuspendMember("ALBA"))
    proposal = bench.report("BRIO", "BRIO", "ALBA", 10, 13000, "FIBXF7", type=TradeType.CORRECTION, amends=1)
    with refused(Reason.LIMIT):
        bench.agree("ALBA", proposal)


def test_a_trade_with_oneself_in_a_series_without_a_price_counts_as_it_will_be_margined():
    """It gives the series no price, so all that the buying account is to pay is uncovered: 672 hours at 60 euros."""
    bench, terms = Cleared(POWER, clearing_member("ALBA", risk_limit=40_320)), (60, "SBASE-2027M02")
    with refused(Reason.LIMIT):
        bench.trade("ALBA", ("ALBA", CLIENT), 2, *terms)
    bench.trade("ALBA", ("ALBA", CLIENT), 1, *terms)
    assert bench.house.risk.uncovered("ALBA") == euros(40_320)


def test_a_suspended_member_exercises_only_what_pays():
    bench = Cleared(VELA)  # at 24
    for symbol in ("CVELA23F7", "CVELA25F7"):
        bench.trade("ALBA", "BRIO", 10, 1, symbol)
    bench.do(commands.SuspendMember("ALBA"))
    bench.do(commands.InstructExercise(trader("ALBA"), Holder("ALBA", OWN), "CVELA23F7", 10))
    with refused(Reason.LIMIT, "has suspended ALBA"):
        bench.do(commands.InstructExercise(trader("ALBA"), Holder("ALBA", OWN), "CVELA25F7", 10))
