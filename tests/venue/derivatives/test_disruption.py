"""A disruption of the power market (MEFF Energy 2.7)."""

from datetime import date

import pytest

from tests.venue.clearing.support import POWER, Cleared, euros
from tests.venue.derivatives.support import cash_to_date, holdings
from tests.venue.support import px, refused
from venue.clearing.disruption import committee
from venue.common.refusal import Reason
from venue.model.clearing.commands import DecideDisruption, Decision, DeclareDisruption
from venue.model.clearing.position import Cash
from venue.reference.instrument import Product

FUTURE, SWAP, HOURS = "FBASE-2027M02", "SBASE-2027M02", 28 * 24
FEBRUARY = {"delivery_start": date(2027, 2, 1), "delivery_end": date(2027, 2, 28)}


@pytest.fixture
def bench():
    """Thursday 28 January. ALBA holds February's future and CIMA its swap, from 60, and the 10th is disrupted."""
    bench = Cleared(POWER, clock="2027-01-27T10:00")
    bench.trade("ALBA", "BRIO", 2, 60, FUTURE)
    bench.trade("CIMA", "BRIO", 1, 60, SWAP)
    bench.next_day()
    bench.do(DeclareDisruption(date(2027, 2, 10), date(2027, 2, 10), "a new tax"))
    bench.restart()
    return bench


def decide(bench, decision, future, swap):
    bench.do(DecideDisruption(decision, {FUTURE: px(future), SWAP: px(swap)}))


def test_the_committee_has_three_quarters_of_each_side_and_at_least_nine_seats():
    longs, shorts = {f"L{n:02}": 10 for n in range(12)}, {"S1": 90, "S2": 30}
    assert committee(longs, shorts) == [*sorted(longs)[:9], "S1"]
    shorts = {f"S{n:02}": 20 - n for n in range(12)}  # 174 in all, of which the first eight hold 132
    assert committee({"L": 174}, shorts) == ["L", *sorted(shorts)[:8]]
    assert committee({"L": 90, "M": 10}, {"S": 80, "M": 5, "T": 15}) == ["L", "S", "M", "T"]


def test_the_committee_is_drawn_from_the_open_interest_of_the_day_before(bench):
    assert bench.house.disruptions.current.committee == ["ALBA", "CIMA", "BRIO"]


def test_only_a_trade_that_closes_a_position_is_registered_in_an_affected_series(bench):
    with refused(Reason.MARKET_CLOSED, "only a trade that closes"):
        bench.trade("ALBA", "CIMA", 1, 60, FUTURE)
    bench.trade("CIMA", "ALBA", 1, 60, FUTURE)
    bench.trade("ALBA", "CIMA", 1, 60, "FBASE-2027M03")
    assert holdings(bench, "ALBA") == {FUTURE: 1, "FBASE-2027M03": 1}


def test_an_affected_series_outlives_its_expiry_until_the_decision(bench):
    bench.next_day("2027-02-09")
    assert bench.summaries()[-1].waiting == [
        f"{FUTURE}: its final price waits for the decision on the market disruption"
    ]
    bench.do(DecideDisruption(Decision.NONE))
    assert holdings(bench, "ALBA") == {f"SBASE-202702{day:02}": 2 for day in range(1, 29)}
    assert cash_to_date(bench, "ALBA") == 0


def test_an_adjustment_moves_the_registered_prices(bench):
    decide(bench, Decision.ADJUST, 4, -1.5)
    bench.end_day()
    assert (bench.cash("ALBA"), bench.cash("CIMA")) == ({Cash.VARIATION: -euros(2 * HOURS * 4)}, {})
    assert bench.positions("CIMA")[0].cost == euros(HOURS * 58.5)


def test_an_early_settlement_pays_in_cash_and_a_new_series_takes_the_old_ones_place(bench):
    decide(bench, Decision.SETTLE, 63, 62)
    with refused(Reason.MARKET_CLOSED, "the last trading day"):
        bench.trade("ALBA", "BRIO", 1, 60, FUTURE)
    assert bench.request_series("POWER", Product.FUTURE, **FEBRUARY) == f"{FUTURE}.2"
    bench.restart()
    bench.end_day()
    assert [bench.cash(firm) for firm in ("ALBA", "CIMA")] == [{Cash.EXPIRY: euros(HOURS * n)} for n in (2 * 3, 2)]
    assert bench.house.ledger.everything() == []


def test_a_later_cascade_does_not_fall_into_a_series_that_was_settled_early(bench):
    tenth = date(2027, 2, 10)
    settled = bench.request_series("POWER", Product.SWAP, delivery_start=tenth, delivery_end=tenth)
    decide(bench, Decision.SETTLE, 60, 60)
    bench.next_day()
    bench.trade("ALBA", "BRIO", 1, 70, f"{FUTURE}.2")
    bench.end_day()
    assert (len(holdings(bench, "ALBA")), holdings(bench, "ALBA")[f"{settled}.2"], bench.cash("ALBA")) == (28, 1, {})


def test_a_decision_gives_a_price_for_each_series_that_is_held_and_for_no_other(bench):
    for command, reason, saying in (
        (DeclareDisruption(date(2027, 3, 1), date(2027, 3, 1), "another"), Reason.OTHER, "one disruption"),
        (DecideDisruption(Decision.SETTLE, {FUTURE: px(60)}), Reason.PRICE, SWAP),
        (DecideDisruption(Decision.NONE, {FUTURE: px(60)}), Reason.OTHER, "takes no price"),
        (DecideDisruption(Decision.ADJUST, {"FBASE-2027M03": 1}), Reason.OTHER, "takes no price"),
        (DecideDisruption(Decision.ADJUST, {FUTURE: 0, SWAP: -px(10**6)}), Reason.PRICE, "below"),
    ):
        with refused(reason, saying):
            bench.do(command)
    bench.do(DecideDisruption(Decision.NONE))
    with refused(Reason.NOT_FOUND):
        bench.do(DecideDisruption(Decision.NONE))
