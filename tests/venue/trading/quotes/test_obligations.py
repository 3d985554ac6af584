from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, MARKET, bill, bond, px, refused
from tests.venue.trading.quotes.support import TEN, M, dealer, maker, medip
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.market_control import Suspend
from venue.model.quoting import Standing, WaiveObligations, Waiver
from venue.model.supervision import Halt, Resume
from venue.rulebooks.medip import MEDIP
from venue.trading.quotes.allocation import bucket
from venue.trading.quotes.obligations import obligation

HOUR = 3600


def test_each_maturity_falls_in_its_bucket_of_annex_a():
    today, bounds = date(2026, 12, 21), MEDIP.maturity_buckets
    for index, last in enumerate((date(2027, 12, 21), date(2030, 6, 21), date(2033, 6, 21), date(2038, 6, 21))):
        assert (bucket(last, today, bounds), bucket(last.replace(day=22), today, bounds)) == (index, index + 1)


@pytest.mark.parametrize(
    ("category", "year", "ticks", "millions"),
    [
        ("benchmark", 2029, 15, 10),
        ("benchmark", 2032, 25, 10),
        ("benchmark", 2036, 30, 10),
        ("benchmark", 2046, 40, 5),
        ("liquid", 2029, 5, 5),
        ("liquid", 2032, 7, 5),
        ("liquid", 2036, 10, 5),
        ("liquid", 2046, 25, 2.5),
    ],
)
def test_the_spread_and_size_of_a_bond_are_those_of_annex_g(category, year, ticks, millions):
    bench = medip(bond("X", category=category, maturity_date=date(year, 4, 30)))
    assert obligation(bench.listing("X")) == (px(Decimal(ticks) / 100), millions * M)


def test_a_bill_has_four_basis_points_and_one_security_may_have_a_spread_of_its_own():
    special_terms = bond("BOND", category="benchmark", maturity_date=date(2046, 4, 30), max_spread=px(0.5))
    bench = medip(bill("BILL", category="benchmark"), special_terms)
    assert obligation(bench.listing()) == (px(0.5), 5 * M)
    for bid, standing in ((2.54, Standing.MET), (2.5401, Standing.DEFICIENT)):
        bench.propose("ALBA", bid, 2.5, symbol="BILL")
        assert bench.compliance(symbol="BILL").standing is standing


@pytest.mark.parametrize("terms", [{"offer": 100.2001}, {"size": (TEN, 9_999_000)}, {"size": 5 * M}])
def test_a_proposal_that_misses_the_obligation_trades_but_earns_no_time(terms):
    bench = medip()
    bench.propose("ALBA", offer=100.2)
    bench.move_to("10:01")
    bench.propose("ALBA", **terms)
    bench.move_to("10:02")
    assert bench.take("CIMA", BUY, 5 * M, 101).filled == 5 * M
    bench.propose("ALBA")
    assert bench.compliance().earned_seconds == 60


@pytest.mark.parametrize(("back", "earned", "lapses"), [("10:15:00", 900, 0), ("10:15:01", 600, 1)])
@pytest.mark.parametrize("how", ["withdrawn", "traded away", "traded down"])
def test_an_absence_of_up_to_300_seconds_counts_as_quoted(how, back, earned, lapses):
    bench = medip()
    bench.propose("ALBA")
    bench.move_to("10:10")
    if how == "withdrawn":
        bench.withdraw("ALBA")
    else:
        bench.take("CIMA", BUY, TEN if how == "traded away" else 5 * M)
    bench.restart("10:12")
    bench.restart(back)
    assert ("Please quote BOND" in bench.news("ALBA")) == bool(lapses)
    bench.propose("ALBA")
    assert (bench.compliance().earned_seconds, bench.compliance().lapses) == (earned, lapses)


def test_the_clock_starts_with_the_preliminary_phase():
    bench = medip(clock="2026-12-21T07:30")
    bench.propose("ALBA")
    bench.propose("BRIO", size=5 * M)
    bench.move_to("08:10")
    assert (bench.compliance().earned_seconds, bench.compliance("BRIO").standing) == (600, Standing.DEFICIENT)
    assert bench.compliance("CIMA") is None and bench.compliance(symbol="BILL") is None


def test_five_hours_meet_the_days_obligation_and_a_second_less_is_a_breach():
    bench = medip(clock="2026-12-21T08:00")
    bench.move_to("12:30:00")
    bench.propose("ALBA")
    bench.move_to("12:30:01")
    bench.propose("BRIO")
    bench.restart("17:30")
    rows = {row["member"]: (row["earned_seconds"], row["met"]) for row in bench.notes("compliance")}
    assert rows == {"ALBA": (5 * HOUR, True), "BRIO": (5 * HOUR - 1, False)}
    assert bench.breaches(Breach.QUOTING) == [("BRIO", "BOND")]
    assert "not met" in bench.news("BRIO") and "BRIO" not in repr(bench.heard_by("ALBA"))
    bench.move_to("2026-12-22T08:00")
    assert bench.compliance().earned_seconds == 0


def test_nobody_must_quote_a_security_while_it_is_halted():
    bench = medip()
    bench.do(Halt("BOND"))
    bench.move_to("15:00")
    bench.do(Resume("BOND"))
    bench.move_to("17:30")
    assert [row["earned_seconds"] for row in bench.notes("compliance")] == [5 * HOUR] * 2
    assert bench.breaches(Breach.QUOTING) == []


def test_a_maker_is_excused_on_its_own_national_holiday():
    bench = medip(maker("ALBA", country="PT"), maker("BRIO", country="ES"), clock="2026-12-01T10:00")
    bench.move_to("17:30")  # Restauração da Independência
    assert bench.breaches(Breach.QUOTING) == [("BRIO", "BOND")]


def test_the_board_waives_a_makers_obligation_until_a_day_and_may_end_the_waiver():
    bench = medip()
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.do(WaiveObligations(Waiver(MARKET, "ALBA", "NONE", date(2026, 12, 22), "")))
    bench.do(WaiveObligations(Waiver(MARKET, "ALBA", "", date(2026, 12, 22), "a move of offices")))
    assert "waived" in bench.news("ALBA") and not bench.heard_by("BRIO")
    bench.restart("2026-12-23T17:30")
    assert bench.breaches(Breach.QUOTING) == [("ALBA", "BOND")] + [("BRIO", "BOND")] * 3
    bench.move_to("2026-12-24T10:00")
    for last_day, excused in ((date(2026, 12, 24), True), (date(2026, 12, 23), False)):
        bench.do(WaiveObligations(Waiver(MARKET, "", "BOND", last_day, "")))
        assert bench.compliance("BRIO").met is excused
    assert "apply again" in bench.news("BRIO")


def test_a_maker_owes_nothing_for_the_time_that_it_was_suspended_or_once_it_is_a_dealer():
    bench = medip()
    bench.do(Suspend(MARKET, "ALBA", date(2026, 12, 22)))
    bench.move_to("15:00")
    bench.do(Suspend(MARKET, "ALBA", date(2026, 12, 20)))
    bench.reconfigure(dealer("BRIO"))
    bench.move_to("17:30")
    assert len(bench.notes("compliance")) == 2 and bench.breaches(Breach.QUOTING) == []


def test_a_new_benchmark_is_quoted_from_the_day_after_its_pricing():
    bench = medip(bond("NEW", category="benchmark", trading_from=date(2026, 12, 21), issue_date=date(2027, 1, 6)))
    assert bench.compliance(symbol="NEW") is None
    bench.move_to("2026-12-22T08:00")
    assert bench.compliance(symbol="NEW").required_seconds == 5 * HOUR
