from datetime import date, time

import pytest

from tests.venue.support import BUY, MARKET, refused
from tests.venue.trading.quotes.support import TEN, M, medip
from venue.common.refusal import Reason
from venue.model.market_control import DeclareFailure, EndFailure, Exclude, HaltMarket, SetHours, Suspend
from venue.model.order import OrderStatus
from venue.model.supervision import Halt

TODAY, TOMORROW = date(2026, 12, 21), date(2026, 12, 22)


def test_a_halted_market_keeps_its_proposals_and_resumes_without_lifting_a_securitys_own_halt():
    bench = medip()
    bench.propose("ALBA")
    bench.do(Halt("BILL"))
    bench.do(HaltMarket(MARKET, "disorderly prices"))
    assert "disorderly prices" in bench.news("DUNA")
    bench.restart()
    with refused(Reason.MARKET_CLOSED, "disorderly prices"):
        bench.take("CIMA", BUY)
    bench.do(HaltMarket(MARKET, ""))
    assert bench.take("CIMA", BUY).filled == TEN and bench.listing("BILL").phase == "halted"


def test_the_board_puts_off_the_open_or_the_close_of_one_day():
    bench = medip()
    bench.propose("ALBA")
    bench.do(SetHours(MARKET, TOMORROW, time(11), time(17, 30)))
    bench.do(SetHours(MARKET, TODAY, time(8), time(18)))
    assert "18:00" in bench.news("CIMA")
    bench.restart("17:59")
    assert bench.take("CIMA", BUY).filled == TEN
    phases = []
    for clock in ("18:00", "2026-12-22T10:59", "11:00", "2026-12-23T08:00"):
        bench.restart(clock)
        phases.append(bench.listing().day.phase)
    assert phases == ["closed", "pre-market", "open", "preliminary"]


@pytest.mark.parametrize(
    ("clock", "day", "opens", "reason"),
    [
        ("10:00", date(2026, 12, 18), 8, Reason.OTHER),
        ("10:00", date(2026, 12, 25), 8, Reason.OTHER),
        ("10:00", TOMORROW, 19, Reason.OTHER),
        ("10:00", TODAY, 11, Reason.TOO_LATE),
        ("17:30", TODAY, 8, Reason.TOO_LATE),
    ],
)
def test_hours_change_only_for_a_session_that_is_still_to_come(clock, day, opens, reason):
    with refused(reason):
        medip(clock=f"2026-12-21T{clock}").do(SetHours(MARKET, day, time(opens), time(19)))


def test_a_serious_failure_halts_the_market_and_cancels_the_trades_that_the_board_finds_affected():
    bench = medip()
    bench.propose("ALBA", size=5 * TEN)
    for clock in ("10:01", "10:02", "10:03", "10:04"):
        bench.move_to(clock)
        bench.take("CIMA", BUY)
    with refused(Reason.OTHER):
        bench.do(DeclareFailure(MARKET, bench.time("10:05")))
    bench.do(DeclareFailure(MARKET, bench.time("10:03")))
    assert "serious system failure" in bench.news("DUNA")
    bench.restart()
    with refused(Reason.MARKET_CLOSED):
        bench.take("CIMA", BUY)
    with refused(Reason.OTHER):
        bench.do(HaltMarket(MARKET, ""))
    for mistyped in ({"spared": (44,)}, {"also": (11,)}):
        with refused(Reason.NOT_FOUND):
            bench.do(EndFailure(MARKET, **mistyped))
    bench.do(EndFailure(MARKET, spared=(4,), also=(1,)))
    assert [trade.cancelled for trade in bench.trades] == [True, False, True, False]
    assert "resumes" in bench.news("DUNA") and bench.take("CIMA", BUY).filled == TEN


def test_a_suspended_maker_loses_its_proposals_and_its_odd_lots_until_its_last_day():
    bench = medip()
    bench.propose("ALBA")
    odd_lot = bench.take("CIMA", BUY, M)
    bench.do(Suspend(MARKET, "ALBA", TOMORROW))
    assert bench.listing().orders() == [] and bench.current(odd_lot).status is OrderStatus.CANCELLED
    assert not bench.news("BRIO")
    bench.restart("2026-12-22T17:00")
    with refused(Reason.NOT_AUTHORISED, "suspended"):
        bench.propose("ALBA")
    bench.move_to("2026-12-23T08:00")
    bench.propose("ALBA")
    assert bench.compliance().standing == "met"


def test_an_excluded_participant_stays_out_until_it_is_readmitted():
    bench = medip()
    bench.do(Suspend(MARKET, "ALBA"))
    bench.restart("2027-12-20T10:00")
    for last_day in (TODAY, date(2027, 12, 21)):
        with refused(Reason.OTHER, "may return from 2027-12-21"):
            bench.do(Suspend(MARKET, "ALBA", last_day))
    bench.move_to("2027-12-21T10:00")
    with refused(Reason.NOT_AUTHORISED):
        bench.take("ALBA", BUY)
    bench.do(Suspend(MARKET, "ALBA", TODAY))
    bench.propose("ALBA")
    assert bench.compliance().standing == "met"


def test_a_suspension_lasts_two_months_at_most():
    bench = medip()
    with refused(Reason.OTHER, "until 2027-02-21"):
        bench.do(Suspend(MARKET, "ALBA", date(2027, 2, 22)))
    bench.do(Suspend(MARKET, "ALBA", date(2027, 2, 21)))
    assert bench.listing().day.state.suspended == {"ALBA": date(2027, 2, 21)}


def test_the_exclusion_of_a_security_is_announced_and_takes_effect_on_the_next_trading_day():
    bench = medip()
    bench.do(Exclude("BOND"))
    assert "2026-12-22" in bench.news("CIMA")
    bench.propose("ALBA")
    bench.restart("2026-12-22T10:00")
    with refused(Reason.MARKET_CLOSED, "excluded"):
        bench.propose("ALBA")
    assert bench.compliance() is None


def test_a_security_that_has_been_halted_for_six_months_is_excluded_at_the_next_quarterly_review():
    bench = medip()
    bench.do(Halt("BOND"))
    bench.restart("2027-06-30T23:59")
    assert bench.listing().phase == "halted"
    bench.move_to("2027-07-01T00:00")
    assert bench.listing().phase == "unlisted" and "excluded" in bench.news("CIMA")


def test_a_close_that_is_already_past_takes_effect_now_and_brings_the_days_files():
    bench = medip()
    bench.do(SetHours(MARKET, TODAY, time(8), time(9)))
    assert "from 08:00 to 10:00" in bench.news("ALBA")
    assert not bench.listing().day.is_open and list(bench.venue.trading_day.files_due.rows) == [f"{MARKET} {TODAY}"]


def test_a_suspension_is_no_way_round_the_year_of_an_exclusion():
    """31.4."""
    bench = medip()
    bench.do(Suspend(MARKET, "CIMA"))
    bench.restart("2027-03-01T10:00")
    bench.do(Suspend(MARKET, "CIMA"))
    with refused(Reason.OTHER, "may return from 2027-12-21"):
        bench.do(Suspend(MARKET, "CIMA", date(2027, 3, 2)))


def test_hours_that_have_passed_before_the_open_are_refused():
    """The day would have no close, which ends its dated orders and brings its files."""
    with refused(Reason.TOO_LATE, "has passed"):
        medip(clock="2026-12-21T07:00").do(SetHours(MARKET, TODAY, time(5), time(6)))
