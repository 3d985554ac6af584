"""Each formula of MEFF Contracts 4.7, 5.7 and 6.6, alone and then through an end of day.

VELA closes at 24 and RIOS at 8. A future stands at 24.20 and leaves out a dividend of 0.30, so PLD + D is 24.50. An
option is struck at 25, and a dividend future stands at 0.90.
"""

from datetime import date
from typing import NamedTuple

import pytest

from tests.venue.clearing.support import RIOS, VELA, Cleared, euros
from tests.venue.derivatives.support import JANUARY
from tests.venue.support import px, refused
from venue.common.refusal import Reason
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import AnnounceAction
from venue.model.clearing.position import Cash

TUESDAY = date(2026, 12, 22)
# Only the second falls between the adjustment and the expiry.
DIVIDENDS = (date(2026, 12, 21), px(9)), (JANUARY, px(0.3)), (date(2027, 1, 18), px(9))


def action(kind, before=1, after=0, amount=0, acquirer=""):
    return CorporateAction("VELA", kind, TUESDAY, before, after, px(amount), acquirer, DIVIDENDS)


class Case(NamedTuple):
    action: CorporateAction
    future: float
    strike: float
    shares: int
    dividend_future: float
    dividend_shares: int
    contracts: int = 1


CASES = {
    # 24.50 x 7/8 - 0.30; 25 x 7/8 = 21.875; 100 x 8/7 = 114.29; 1000 x 8/7 = 1142.86
    "bonus issue": Case(action(Action.BONUS_ISSUE, 7, 8), 21.1375, 21.88, 114, 0.7875, 1143),
    # K = 1 - 1.20/24 = 0.95: 24.50 K - 0.30; 100/K = 105.26
    "rights": Case(action(Action.RIGHTS, amount=1.2), 22.975, 23.75, 105, 0.855, 1053),
    # K = 1 - 2/24 = 11/12: 24.50 K = 22.4583333; 25 K = 22.917; 100/K = 109.09
    "capital return": Case(action(Action.CAPITAL_RETURN, amount=2), 22.158333, 22.92, 109, 0.825, 1091),
    # K = 1 - 6/24 = 0.75
    "extraordinary dividend": Case(action(Action.EXTRAORDINARY_DIVIDEND, amount=6), 18.075, 18.75, 133, 0.675, 1333),
    # No D in the next four: 24.20 / 3, and three times the contracts
    "split": Case(action(Action.SPLIT, 1, 3), 8.066667, 8.33, 100, 0.3, 1000, contracts=3),
    "split of three for two": Case(action(Action.SPLIT, 2, 3), 16.133333, 16.67, 150, 0.6, 1500),
    # 100 / 8 = 12.5
    "consolidation": Case(action(Action.CONSOLIDATION, 8, 1), 193.6, 200, 13, 7.2, 125),
    # X/Y = 5/16: 25 x 5/16 = 7.8125
    "merger": Case(action(Action.MERGER, 5, 16, acquirer="RIOS"), 7.5625, 7.81, 320, 0.28125, 3200),
    # Annex 2 a: 24.50 x 5/16 - 0.30
    "takeover in shares": Case(action(Action.TAKEOVER, 5, 16, acquirer="RIOS"), 7.35625, 7.81, 320, 0.28125, 3200),
    # Annex 2 b: 2 / (10/8 + 5) = 0.32; 100 / 0.32 = 312.5
    "mixed takeover": Case(action(Action.TAKEOVER, 2, 5, 10, "RIOS"), 7.54, 8, 313, 0.288, 3125),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


@each_case
def test_the_formula(case):
    adjustment = case.action.adjustment(px(24), px(8))
    assert adjustment.price(px(24.2), case.action.dividend_term(JANUARY)) == px(case.future)
    assert adjustment.strike(px(25)) == px(case.strike)
    assert adjustment.price(px(0.9)) == px(case.dividend_future)
    assert (adjustment.size(100), adjustment.size(1000)) == (case.shares, case.dividend_shares)
    assert adjustment.contracts == case.contracts


@each_case
def test_positions_take_the_new_terms_overnight_and_cash_moves_only_for_rounding(case):
    bench, prices = Cleared(VELA, RIOS), {"FVELAF7": 24.2, "CVELA25F7": 0.4, "FVELAZ7D": 0.9}
    for symbol, price in prices.items():
        bench.trade("ALBA", "BRIO", 2, price, symbol)
        bench.price(symbol, price)
    bench.do(AnnounceAction(case.action))
    bench.close("VELA", 24)
    bench.close("RIOS", 8)
    bench.restart()
    assert bench.end_day().waiting == []
    rounding = euros(2 * 100 * 0.4) - 2 * case.contracts * round(
        case.shares * bench.house.valuation.mark("CVELA25F7").price / px(0.01)
    )
    paid = {Cash.ROUNDING: rounding} if abs(rounding) >= 2 * 10 else {}
    assert bench.cash("ALBA") == {Cash.PREMIUM: -euros(2 * 100 * 0.4)} | paid

    bench.restart()
    future, option, dividends = map(bench.terms, prices)
    assert (future.multiplier, option.multiplier, option.strike) == (case.shares, case.shares, px(case.strike))
    assert dividends.multiplier == case.dividend_shares
    assert {each.underlying for each in (future, option, dividends)} == {case.action.acquirer or "VELA"}
    contracts = 2 * case.contracts
    for symbol in prices:
        assert (bench.held("ALBA", symbol), bench.held("BRIO", symbol)) == ((contracts, 0), (0, contracts))

    # 4.6 and 6.5: the next variation margin is measured from the adjusted price.
    bench.next_day()
    bench.price("FVELAF7", round(case.future + 1, 6))
    bench.price("FVELAZ7D", round(case.dividend_future + 2, 6))
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.VARIATION: contracts * euros(case.shares + 2 * case.dividend_shares)}


@pytest.mark.parametrize(("cash", "in_cash"), [(15.99, False), (16, False), (16.01, True)])
def test_an_offer_settles_in_cash_once_shares_are_less_than_a_third_of_it(cash, in_cash):
    assert action(Action.TAKEOVER, 1, 1, cash, "RIOS").settles_in_cash(px(8)) is in_cash


@pytest.mark.parametrize(
    ("wrong", "reason", "saying"),
    [
        (action(Action.SPLIT, 2, 1), Reason.OTHER, "more shares after"),
        (action(Action.BONUS_ISSUE, 1, 1), Reason.OTHER, "more shares after"),
        (action(Action.CONSOLIDATION, 2, 0), Reason.OTHER, "fewer shares after"),
        (action(Action.SPLIT, 0, 2), Reason.QUANTITY, "above 0"),
        (action(Action.SPLIT, 1, 2, amount=1), Reason.OTHER, "has no amount"),
        (action(Action.SPLIT, 1, 2, acquirer="RIOS"), Reason.OTHER, "only a merger or a takeover"),
        (action(Action.SPLIT, 1, 10_001), Reason.PRICE, "10,000-fold"),
        (action(Action.RIGHTS), Reason.OTHER, "an amount for each share"),
        (action(Action.RIGHTS, amount=-1), Reason.PRICE, "from 0"),
        (action(Action.CAPITAL_RETURN, amount=24), Reason.PRICE, "no value"),
        (action(Action.MERGER, 1, 2), Reason.OTHER, "an acquirer"),
        (action(Action.MERGER, 1, 2, acquirer="VELA"), Reason.OTHER, "another company"),
        (action(Action.MERGER, 1, 2, acquirer="IBEX35"), Reason.UNSUPPORTED, "not a stock"),
        (action(Action.MERGER, 1, 2, acquirer="NONE"), Reason.UNKNOWN_INSTRUMENT, "no underlying"),
        (action(Action.TAKEOVER, 1, 2, amount=5), Reason.OTHER, "or both"),
        (action(Action.TAKEOVER), Reason.OTHER, "or both"),
    ],
)
def test_an_action_that_makes_no_sense_is_refused(wrong, reason, saying):
    with refused(reason, saying):
        Cleared(VELA, RIOS).do(AnnounceAction(wrong))
