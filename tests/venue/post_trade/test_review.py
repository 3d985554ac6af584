from datetime import date

import pytest

from tests.venue.support import BUY, MARKET, SELL, px, refused, trader
from tests.venue.trading.quotes.support import dealer, maker, medip
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.market_control import Suspend
from venue.model.review import AnswerReview, EnterOpinion, RequestReview, SetPanel, Stage
from venue.model.rfq import Echo, News, Quote, RfqNotice
from venue.pricing.fair_value import is_off_market
from venue.rulebooks.medip import MEDIP

OTHERS = ("BRIO", "DUNA", "EBRO", "GAIA", "HAYA", "ISLA")
# Without the extremes the means are 99.90 and 100.10, so the trade stands from 99.80 to 100.20.
OPINIONS = [(90, 100.0), (99.88, 100.08), (99.9, 100.1), (99.92, 100.12), (99.95, 110)]


def mistaken(price=100.21):
    """CIMA has bought from ALBA at 10:00."""
    bench = medip(maker("EBRO"), *map(dealer, ("GAIA", "HAYA", "ISLA")))
    bench.propose("ALBA", price - 1, price)
    bench.take("CIMA", BUY, price=price)
    return bench


def claim(bench, session="CIMA"):
    bench.do(RequestReview(1, trader(session), "mine"))
    return bench.told(ReportNotice, outcome=Outcome.ALLEGED)[0].report_id


def poll(bench):
    review = claim(bench)
    bench.do(AnswerReview(review, False, trader("ALBA")))
    return review, bench.asked()


def opine(bench, asked, opinions):
    for (firm, notice), (bid, offer) in zip(asked.items(), opinions, strict=False):
        bench.do(Quote(trader(firm), bench.own_id(), notice.request_id, px(bid), px(offer)))


def test_a_trade_is_cancelled_when_the_other_party_agrees_and_neither_learns_who_it_was():
    bench = mistaken()
    review = claim(bench)
    assert "CIMA" not in repr(bench.heard_by("ALBA"))
    for stranger in ("CIMA", "BRIO"):
        with refused(Reason.NOT_FOUND):
            bench.do(AnswerReview(review, True, trader(stranger)))
    bench.restart()
    bench.do(AnswerReview(review, True, trader("ALBA")))
    assert bench.deals() == [] and "ALBA" not in repr(bench.heard_by("CIMA"))


def test_a_trade_is_cancelled_when_both_parties_ask():
    bench = mistaken()
    claim(bench)
    with refused(Reason.DUPLICATE):
        claim(bench, "CIMA/2")
    bench.restart()
    bench.do(RequestReview(1, trader("ALBA")))
    assert bench.deals() == [] and bench.venue.trading.reviews.by_id == {}


def test_only_a_party_asks_and_it_may_withdraw_until_the_answer():
    bench = mistaken()
    with refused(Reason.NOT_FOUND):
        claim(bench, "BRIO")
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.do(RequestReview(1, trader("CIMA"), symbol="BILL"))
    bench.do(AnswerReview(claim(bench), False, trader("CIMA")))
    assert [notice.to.firm for notice in bench.told(ReportNotice, outcome=Outcome.WITHDRAWN)] == ["ALBA"]
    review, _ = poll(bench)
    with refused(Reason.TOO_LATE):
        bench.do(AnswerReview(review, False, trader("CIMA")))


@pytest.mark.parametrize(("clock", "panel"), [("10:15:00", 5), ("10:15:01", 0)])
def test_only_a_request_within_15_minutes_goes_to_a_poll(clock, panel):
    bench = mistaken()
    bench.move_to(clock)
    assert len(poll(bench)[1]) == panel and len(bench.deals()) == 1


def test_the_parties_may_agree_until_shortly_after_the_close():
    bench = mistaken()
    bench.move_to("17:59")
    bench.do(AnswerReview(claim(bench), True, trader("ALBA")))
    assert bench.deals() == []
    bench = mistaken()
    bench.move_to("18:00:01")
    with refused(Reason.TOO_LATE):
        claim(bench)


@pytest.mark.parametrize(("price", "stands"), [(100.2, True), (100.2001, False)])
def test_five_other_members_are_polled_and_a_price_beyond_half_their_spread_is_cancelled(price, stands):
    bench = mistaken(price)
    _, asked = poll(bench)
    assert len(asked) == 5 and {"BRIO", "EBRO"} <= set(asked) <= set(OTHERS)
    assert not any(word in repr(asked) for word in ("ALBA", "CIMA", str(px(price))))
    with refused(Reason.NOT_FOUND):
        opine(bench, {"ALBA": asked["BRIO"]}, OPINIONS)
    opine(bench, asked, OPINIONS[:4])
    with refused(Reason.NOT_FOUND):
        opine(bench, asked, OPINIONS)
    bench.restart("10:14")
    opine(bench, dict([asked.popitem()]), OPINIONS[4:])
    assert len(bench.deals()) == stands and bench.notes("review")[0]["cancelled"] is not stands
    if stands:
        assert poll(bench)[1] == {}  # a price goes to a panel once


@pytest.mark.parametrize(
    ("claimant", "price", "off"),
    [(SELL, 99.8, False), (SELL, 99.7999, True), (BUY, 99, False), (SELL, 101, False), (BUY, 100.2001, True)],
)
def test_only_an_error_against_the_claimant_counts_in_prices_and_in_yields(claimant, price, off):
    quotes = [(px(bid), px(offer)) for bid, offer in OPINIONS]
    assert is_off_market(px(price), claimant, quotes, MEDIP, False) is off
    mirror = px(102)  # a yield falls as a price rises
    yields = [(mirror - bid, mirror - offer) for bid, offer in quotes]
    assert is_off_market(mirror - px(price), claimant, yields, MEDIP, True) is off


def test_silence_moves_a_review_on_every_15_minutes_and_after_45_the_trade_stands():
    bench = mistaken()
    review = claim(bench)
    for clock, stage in (
        ("10:14:59", Stage.AWAITING_COUNTERPARTY),
        ("10:15:00", Stage.POLLING),
        ("10:29:59", Stage.POLLING),
        ("10:44:59", Stage.AWAITING_SUPERVISION),
    ):
        bench.restart(clock)
        assert bench.venue.trading.reviews.by_id[review].stage is stage
    bench.restart("10:45")
    assert {notice.to.firm for notice in bench.told(ReportNotice)} == {"ALBA", "CIMA"} and len(bench.deals()) == 1


def test_supervision_names_the_panel_replaces_one_that_declines_and_enters_its_opinions():
    bench = mistaken()
    review = claim(bench)
    for members in (OTHERS[:4], ("ALBA", *OTHERS[:4])):
        with refused(Reason.PARTY):
            bench.do(SetPanel(review, list(members)))
    bench.do(SetPanel(review, list(OTHERS[:5])))
    bench.move_to("10:15")
    asked = bench.asked()
    assert tuple(asked) == OTHERS[:5]
    bench.decline("BRIO", asked["BRIO"].request_id)
    with refused(Reason.NOT_FOUND):
        opine(bench, asked, OPINIONS[:1])
    bench.do(SetPanel(review, list(OTHERS[1:])))
    assert list(bench.asked()) == ["ISLA"]
    for firm, (bid, offer) in zip(OTHERS[1:], OPINIONS, strict=True):
        bench.do(EnterOpinion(review, px(bid), px(offer), firm))
    assert bench.deals() == []


def test_supervision_decides_on_its_own_prices_only_once_the_poll_has_failed():
    bench = mistaken()
    decision = EnterOpinion(poll(bench)[0], px(99.9), px(100.1))
    with refused(Reason.OTHER, "polling"):
        bench.do(decision)
    bench.move_to("10:15")
    bench.do(decision)
    assert bench.deals() == []


def test_nobody_is_polled_on_a_trade_that_supervision_has_cancelled():
    bench = mistaken()
    claim(bench)
    bench.do(CancelTrade(1, "obvious"))
    bench.move_to("10:15")
    assert not bench.asked() and bench.venue.trading.reviews.by_id == {}


def test_a_review_ends_for_the_parties_and_the_panel_when_the_price_is_corrected():
    bench = medip(maker("EBRO"), *map(dealer, ("GAIA", "HAYA", "ISLA")))
    bench.propose("ALBA")
    bench.take("CIMA", BUY, price=100.2)
    _, asked = poll(bench)
    bench.do(CorrectTrade(1, "in error", quantity=5_000_000))
    assert not bench.told(ReportNotice)
    bench.do(CorrectTrade(1, "in error", px(100.15)))
    assert {notice.to.firm for notice in bench.told(ReportNotice)} == {"ALBA", "CIMA"}
    assert {notice.to.firm for notice in bench.told(RfqNotice, news=News.ENDED)} == set(asked)
    assert poll(bench)[1].keys() == asked.keys()  # the new price has not been judged


def test_a_suspended_panellist_leaves_the_panel_and_its_opinion_no_longer_counts():
    bench = mistaken()
    review, asked = poll(bench)
    opine(bench, asked, OPINIONS[:1])
    answered, silent, *others = asked
    bench.do(Suspend(MARKET, answered, date(2026, 12, 21)))
    bench.do(Suspend(MARKET, silent, date(2026, 12, 21)))
    assert [notice.to.firm for notice in bench.told(RfqNotice, news=News.ENDED)] == [silent]
    left = bench.venue.trading.reviews.by_id[review]
    assert (left.panel, left.quotes) == (others, {})


def test_an_opinion_of_another_security_does_not_count():
    bench = mistaken()
    firm, notice = poll(bench)[1].popitem()
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.do(Quote(trader(firm), "Q", notice.request_id, px(2.5), px(2.4), echo=Echo("BILL")))
