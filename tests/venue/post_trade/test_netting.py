from datetime import date
from decimal import Decimal

from tests.venue.support import BUY, SELL, bond, refused
from tests.venue.trading.quotes.support import M, blind, medip
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.breach import Breach
from venue.model.market_control import RecordLateSettlement
from venue.model.trade import BuyBack
from venue.queries.netting import Net, net_positions
from venue.reference.instrument import Quotation
from venue.supervision.market_control import late_interest

DIRTY = bond("BOND", quoted=Quotation.DIRTY)  # so the cash is the price times the nominal
TUESDAY, LATER = date(2026, 12, 22), date(2026, 12, 29)


def test_each_member_settles_one_net_amount_for_each_security_and_day():
    bench = blind(DIRTY)
    bench.cross(3 * M, 100)
    bench.agree("CIMA", bench.report("BRIO", "BRIO", "CIMA", 2 * M, 101))
    bench.do(CancelTrade(bench.cross(M).deal.number, "in error"))
    bench.agree("ALBA", bench.report("CIMA", "CIMA", "ALBA", M, buy_back=BuyBack(900_000_00, LATER, 901_000_00)))
    assert net_positions(bench.trades, TUESDAY) == [
        Net("ALBA", DIRTY.isin, -2 * M, 2_100_000_00),
        Net("BRIO", DIRTY.isin, M, -980_000_00),
        Net("CIMA", DIRTY.isin, M, -1_120_000_00),
    ]
    assert net_positions(bench.trades, LATER) == [
        Net("ALBA", DIRTY.isin, -M, 901_000_00),
        Net("CIMA", DIRTY.isin, M, -901_000_00),
    ]


def test_late_settlement_costs_25_percent_a_year_payable_daily_and_is_charged_once():
    assert late_interest(1_000_000_00, Decimal(25), 3) == 3 * 684_93  # 250,000 / 365 = 684.9315
    bench = blind(DIRTY)
    number = bench.cross(1_460_000).deal.number
    bench.move_to("2026-12-28T10:00")
    for day in (TUESDAY, LATER):
        with refused(Reason.OTHER):
            bench.do(RecordLateSettlement(number, SELL, day))
    bench.do(RecordLateSettlement(number, SELL, date(2026, 12, 28)))
    assert "6000.00 EUR" in bench.news("BRIO") and "ALBA" not in bench.news("BRIO")
    assert bench.breaches(Breach.LATE_SETTLEMENT) == [("ALBA", "BOND")]
    bench.restart()
    with refused(Reason.DUPLICATE):
        bench.do(RecordLateSettlement(number, SELL, date(2026, 12, 28)))


def test_medip_instructs_each_trade_at_the_end_of_the_day_and_charges_no_interest():
    bench = medip()
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    deal = bench.trades[0].deal
    for clock, instructed in (("18:29:59", False), ("18:30", True)):
        bench.restart(clock)
        assert bench.venue.trading.settlement.is_instructed(deal) is instructed
    with refused(Reason.UNSUPPORTED):
        bench.do(RecordLateSettlement(deal.number, BUY, LATER))
