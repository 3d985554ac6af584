"""MEFF Contracts 2.3.1.3 and 6."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import RIOS, VELA, Cleared, euros
from tests.venue.derivatives.support import holdings, mark
from tests.venue.support import px
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import AnnounceAction
from venue.model.clearing.derivatives import PriceKind, Source
from venue.model.clearing.position import Cash
from venue.reference.underlying import Kind, Underlying

EXPIRY = date(2027, 12, 17)  # its period starts after 18 December 2026


@pytest.fixture
def bench():
    bench = Cleared(replace(VELA, lists=("dividend-future",)), replace(RIOS, lists=()), clock="2027-12-13T10:00")
    bench.trade("ALBA", "BRIO", 2, 1, "FVELAZ7D")
    return bench


def dividend(bench, amount, day, code="VELA"):
    bench.price(code, amount, PriceKind.DIVIDEND, day=date.fromisoformat(day))


def overnight(bench, kind, *terms, code="VELA", **more):
    bench.do(AnnounceAction(CorporateAction(code, kind, bench.house.day.next_trading_day, *terms, **more)))
    bench.next_day()
    bench.restart()


def final_price(bench):
    bench.move_to(f"{EXPIRY}T23:00")
    price, source = mark(bench, "FVELAZ7D")
    assert (source, holdings(bench, "ALBA")) == (Source.FINAL, {})
    return price


def test_it_settles_at_the_sum_of_the_dividends_whose_ex_dates_are_in_its_year(bench):
    for amount, day in ((5, "2026-12-18"), (0.25, "2026-12-21"), (0.5, "2027-06-01"), (0.375, "2027-12-17")):
        dividend(bench, amount, day)
    dividend(bench, 7, "2027-12-20")
    assert final_price(bench) == px(1.125)
    assert bench.cash("ALBA") == {Cash.VARIATION: euros(2 * 1000 * 0.125)}


def test_with_no_dividend_it_waits_to_be_told_so_and_then_settles_at_nothing(bench):
    bench.next_day(EXPIRY)
    assert "waits for the dividends of VELA from 2026-12-19 to 2027-12-17" in str(bench.house.end_of_day.lacks()[0])
    dividend(bench, 0, "2027-06-01")
    assert (final_price(bench), bench.cash("ALBA")) == (0, {Cash.VARIATION: -euros(2000)})


def test_dividends_that_were_paid_or_confirmed_before_an_adjustment_count_at_its_ratio(bench):
    dividend(bench, 0.5, "2027-06-01")
    dividend(bench, 0.25, "2027-12-16")  # confirmed, though it goes ex later
    overnight(bench, Action.BONUS_ISSUE, 4, 5)
    dividend(bench, 0.1, "2027-12-17")
    assert final_price(bench) == px(0.7)  # (0.5 + 0.25) x 4/5 + 0.1


def test_each_adjustment_applies_to_the_dividends_before_it_even_if_they_are_entered_late(bench):
    dividend(bench, 0.5, "2027-06-01")
    overnight(bench, Action.BONUS_ISSUE, 4, 5)
    dividend(bench, 0.3, "2027-12-14")
    overnight(bench, Action.SPLIT, 1, 2)
    dividend(bench, 0.2, "2027-03-01")
    dividend(bench, 0.5, "2027-06-01")  # once more, as a file would repeat it
    assert final_price(bench) == px(0.43)  # ((0.5 + 0.2) x 4/5 + 0.3) / 2


def test_after_a_merger_only_the_acquirers_later_dividends_are_added(bench):
    dividend(bench, 0.9, "2027-06-01")
    dividend(bench, 4, "2027-07-01", "RIOS")
    overnight(bench, Action.MERGER, 1, 3, acquirer="RIOS")
    dividend(bench, 0.05, "2027-12-15", "RIOS")
    assert final_price(bench) == px(0.35)  # 0.9 / 3 + 0.05


def test_the_future_on_the_dividend_index_settles_at_that_indexs_last_value():
    index = Underlying(code="IBEXDIV", kind=Kind.DIVIDEND_INDEX, lists=("ibex-dividend-future",))
    bench = Cleared(index, clock=f"{EXPIRY}T10:00")
    assert bench.symbols("FDIV") == ["FDIVZ7", "FDIVZ8", "FDIVZ9"]
    bench.trade("ALBA", "BRIO", 3, 480, "FDIVZ7")
    bench.close("IBEXDIV", 482.4)
    bench.end_day()
    assert (bench.cash("ALBA"), holdings(bench, "ALBA")) == ({Cash.VARIATION: euros(72)}, {})  # 3 x 10 x 2.4
