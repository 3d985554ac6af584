"""A broker's power trade is registered once both members have accepted it (MEFF Energy 2.9)."""

import pytest

from tests.venue.clearing.support import CLIENT, POWER, Cleared
from tests.venue.support import CLIENTS, refused, trader
from venue.common.refusal import Reason
from venue.model.bilateral import AnswerReport, Outcome, ReportNotice, WithdrawReport
from venue.model.clearing.commands import SuspendMember
from venue.model.trade import TradeType

MONTH = "FBASE-2027M02"


@pytest.fixture
def bench():
    return Cleared(POWER)


def report(bench):
    """FARO has a mandate from both."""
    return bench.report("FARO", "ALBA", "BRIO", 5, 60, MONTH)


def accept(bench, firm, alleged, account=""):
    bench.do(AnswerReport(trader(firm), bench.own_id(), alleged.report_id, alleged.terms, account))
    return next(iter(bench.told(ReportNotice)), None)


def test_the_seller_accepts_and_then_the_buyer_each_into_its_own_account(bench):
    first = report(bench)
    with refused(Reason.NOT_FOUND):
        accept(bench, "BRIO", first)
    second = accept(bench, "ALBA", first, CLIENT)
    assert (first.to.firm, second.to.firm, bench.trades) == ("ALBA", "BRIO", [])
    bench.restart()
    for firm in ("ALBA", "FARO"):
        with refused(Reason.NOT_FOUND):
            accept(bench, firm, second)
    accept(bench, "BRIO", second, CLIENTS)
    assert (bench.held(("ALBA", CLIENT), MONTH), bench.held(("BRIO", CLIENTS), MONTH)) == ((0, 5), (5, 0))
    assert bench.venue.trading.bilateral.pending() == []


@pytest.mark.parametrize("ending", ["declined", "withdrawn", "lapsed"])
def test_a_seller_that_has_accepted_is_told_if_nothing_comes_of_it(bench, ending):
    first = report(bench)
    second = accept(bench, "ALBA", first)
    if ending == "declined":
        bench.do(AnswerReport(trader("BRIO"), "no", second.report_id, None))
    elif ending == "withdrawn":
        bench.do(WithdrawReport(trader("FARO"), bench.venue.trading.bilateral.pending()[0].reporter.client_id))
    else:
        bench.move_to("18:00")
    told = [(each.outcome, each.known_as) for each in bench.told(ReportNotice) if each.to.firm == "ALBA"]
    assert (told, bench.trades) == ([(Outcome.WITHDRAWN, first.known_as)], [])


def test_the_buyer_never_hears_of_a_trade_that_the_seller_declines(bench):
    bench.do(AnswerReport(trader("ALBA"), "no", report(bench).report_id, None))
    assert (bench.heard_by("BRIO"), bench.heard_by("FARO")[0].outcome) == ([], Outcome.DECLINED)


def test_the_seller_is_checked_again_when_the_buyer_accepts(bench):
    second = accept(bench, "ALBA", report(bench))
    bench.do(SuspendMember("ALBA"))
    with refused(Reason.NOT_AUTHORISED, "one of its sides"):
        accept(bench, "BRIO", second)


def test_the_broker_cannot_make_the_trade_larger_afterwards(bench):
    accept(bench, "BRIO", accept(bench, "ALBA", report(bench)))
    with refused(Reason.NOT_AUTHORISED, "the members themselves"):
        bench.report("FARO", "ALBA", "BRIO", 50, 60, MONTH, amends=1, type=TradeType.CORRECTION)


def test_a_bond_trade_needs_only_the_brokers_mandates(bench):
    bench.report("FARO", "ALBA", "BRIO")
    assert bench.held("BRIO", "BOND") == (1000, 0)
