"""SEND Smart 4.3.2."""

import itertools
from datetime import date

import pytest

from tests.venue.support import BUY, CLIENTS, SELL, SSTI_POST, Bench, encode, px, refused, trader
from venue.common.refusal import Reason, Refusal
from venue.model.rfq import Decline, Echo, News, Quote, QuotePublished, RfqNotice, State, Withdraw, WithdrawQuotes
from venue.model.trade import Executed, TradeType
from venue.rulebooks.marf import MARF
from venue.rulebooks.send import SEND

ACTIONS = {
    "destination quotes": lambda bench, request, quote: bench.quote("BRIO", request, 101),
    "destination accepts": lambda bench, request, quote: bench.accept("BRIO", request),
    "destination counters": lambda bench, request, quote: bench.counter("BRIO", request, 101),
    "destination withdraws": lambda bench, request, quote: bench.do(Withdraw(trader("BRIO"), "own")),
    "destination declines": lambda bench, request, quote: bench.do(Decline(trader("BRIO"), request)),
    "initiator accepts": lambda bench, request, quote: bench.accept("ALBA", quote),
    "initiator counters": lambda bench, request, quote: bench.counter("ALBA", quote, 99),
}
# What the article allows. Everything else is refused.
ALLOWED = {
    (State.INDICATIVE, "destination quotes"): State.FIRM_BY_DESTINATION,
    (State.INDICATIVE, "destination declines"): State.DECLINED,
    (State.FIRM_BY_INITIATOR, "destination accepts"): State.REGISTERED,
    (State.FIRM_BY_INITIATOR, "destination quotes"): State.FIRM_BY_DESTINATION,
    (State.FIRM_BY_INITIATOR, "destination declines"): State.DECLINED,
    (State.FIRM_BY_DESTINATION, "destination quotes"): State.FIRM_BY_DESTINATION,
    (State.FIRM_BY_DESTINATION, "destination withdraws"): State.INDICATIVE,
    (State.FIRM_BY_DESTINATION, "destination declines"): State.DECLINED,
    (State.FIRM_BY_DESTINATION, "initiator counters"): State.FIRM_BY_INITIATOR,
    (State.FIRM_BY_DESTINATION, "initiator accepts"): State.REGISTERED,
}
WAYS_IN = {
    State.FIRM_BY_DESTINATION: None,
    State.INDICATIVE: "destination withdraws",
    State.FIRM_BY_INITIATOR: "initiator counters",
    State.DECLINED: "destination declines",
    State.REGISTERED: "initiator accepts",
}


def state_of(bench, request):
    return State.REGISTERED if bench.trades else bench.venue.trading.rfq.open.by_id[request].legs["BRIO"].state


def news(bench, firm):
    return [event.news for event in bench.heard_by(firm) if isinstance(event, RfqNotice)]


@pytest.mark.parametrize(("state", "action"), list(itertools.product(State, ACTIONS)))
def test_a_request_moves_only_as_the_article_allows(bench, state, action):
    request = bench.request("ALBA", "BRIO", "CIMA")
    quote = bench.quote("BRIO", request, own_id="own")
    if WAYS_IN[state]:
        ACTIONS[WAYS_IN[state]](bench, request, quote)
    bench.restart()
    assert state_of(bench, request) is state
    if (state, action) in ALLOWED:
        ACTIONS[action](bench, request, quote)
        assert state_of(bench, request) is ALLOWED[state, action]
    else:
        with pytest.raises(Refusal):
            ACTIONS[action](bench, request, quote)


def test_a_price_alone_does_not_make_a_request_firm(bench):
    request = bench.request("ALBA", "BRIO", price=100)
    assert [(told.price, told.firm) for told in bench.heard_by("BRIO")] == [(px(100), False)]
    with refused(Reason.OTHER, "indicative"):
        bench.accept("BRIO", request)


def test_a_firm_request_has_a_price_and_one_destination(bench):
    with refused(Reason.OTHER):
        bench.request("ALBA", "BRIO", firm=True)
    with refused(Reason.OTHER):
        bench.request("ALBA", "BRIO", "CIMA", price=100, firm=True)
    trade = bench.accept("BRIO", bench.request("ALBA", "BRIO", side=SELL, price=100.5, firm=True))
    assert (trade.seller.member, trade.buyer.member, trade.deal.price) == ("ALBA", "BRIO", px(100.5))


@pytest.mark.parametrize("destinations", [(), ("ALBA",), ("BRIO", "NOBODY"), ("FARO",)])
def test_a_request_goes_to_other_members_of_the_market(bench, destinations):
    with refused(Reason.PARTY):
        bench.request("ALBA", *destinations)


@pytest.mark.parametrize(("rules", "mic"), [(SEND, "XDRF"), (MARF, "MARF")])
def test_accepting_one_quote_trades_it_whole_and_ends_the_others(rules, mic):
    bench = Bench(rules=rules)
    request = bench.request("ALBA", "BRIO", "CIMA", "DUNA", quantity=7000, symbol="LIQUID")
    worse, better = bench.quote("BRIO", request, 100.2), bench.quote("CIMA", request, 100.1)
    deal = bench.accept("ALBA", better).deal
    assert (deal.quantity, deal.price, deal.type, deal.mic) == (7000, px(100.1), TradeType.RFQ, mic)
    assert {event.to.session: event.side for event in bench.told(Executed)} == {"ALBA": BUY, "CIMA": SELL}
    assert news(bench, "BRIO") == news(bench, "DUNA") == [News.ENDED]
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", worse)


def test_only_the_initiator_can_trade_on_a_quote_and_only_a_destination_can_give_one(bench):
    request = bench.request("ALBA", "BRIO", "CIMA")
    quote = bench.quote("BRIO", request)
    for attempt in (
        *(lambda firm=firm: bench.accept(firm, quote) for firm in ("BRIO", "CIMA", "DUNA", "FARO")),
        lambda: bench.quote("DUNA", request),
        lambda: bench.do(Withdraw(trader("CIMA"), request)),
    ):
        with refused(Reason.NOT_FOUND):
            attempt()


def test_a_losing_destination_hears_exactly_what_it_would_have_heard_alone():
    def heard(*rivals):
        bench, told = Bench(), []
        request = bench.request("ALBA", "BRIO", *rivals)
        told += bench.heard_by("BRIO")
        bench.quote("BRIO", request, 100.5, own_id="own")
        told += bench.heard_by("BRIO")
        for rival in rivals:
            quote = bench.quote(rival, request)
            told += bench.heard_by("BRIO")
        bench.accept("ALBA", quote) if rivals else bench.move_to("17:30")
        return told + bench.heard_by("BRIO")

    assert heard("CIMA", "DUNA") == heard() and len(heard()) == 3


def test_the_parties_learn_each_others_names_and_not_their_accounts(bench):
    bench.accept("FARO", bench.quote("CIMA", bench.request("FARO", "CIMA", member="ALBA", account=CLIENTS)))
    heard = encode(bench.heard_by("CIMA"))
    assert b"ALBA" in heard and b"FARO" not in heard and CLIENTS.encode() not in heard
    assert (bench.trades[-1].buyer.member, bench.trades[-1].buyer.account) == ("ALBA", CLIENTS)


def test_a_new_quote_kills_the_old_one(bench):
    request = bench.request("ALBA", "BRIO")
    old, new = bench.quote("BRIO", request, 100, "own"), bench.quote("BRIO", request, 101, "own")
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", old)
    assert bench.accept("ALBA", new).deal.price == px(101)


def test_a_reply_on_other_terms_than_the_requests_is_refused(bench):
    request = bench.request("ALBA", "BRIO", quantity=5000)
    quote = bench.quote("BRIO", request)
    with refused(Reason.PRICE, "give an offer"):
        bench.do(Quote(trader("BRIO"), "own", request, bid=px(100)))
    with refused(Reason.QUANTITY):
        bench.quote("BRIO", request, offer_size=4000)
    with refused(Reason.QUANTITY):
        bench.accept("ALBA", quote, echo=Echo(quantity=4000))
    with refused(Reason.OTHER, "value date"):
        bench.accept("ALBA", quote, echo=Echo(value_date=date(2026, 12, 24)))
    with refused(Reason.PRICE, "on offer is 100"):
        bench.accept("ALBA", quote, price=px(99))


def test_cancelling_a_request_ends_it_for_every_destination(bench):
    request = bench.request("ALBA", "BRIO", "CIMA")
    bench.quote("BRIO", request)
    bench.do(Withdraw(trader("ALBA"), request))
    assert [news(bench, firm) for firm in ("ALBA", "BRIO", "CIMA")] == [
        [News.WITHDRAWN],
        [News.WITHDRAWN, News.ENDED],
        [News.ENDED],
    ]


def test_a_request_ends_when_its_last_destination_declines(bench):
    request = bench.request("ALBA", "BRIO", "CIMA")
    bench.do(Decline(trader("BRIO"), request))
    assert (news(bench, "ALBA"), news(bench, "CIMA")) == ([News.DECLINED], [])
    bench.do(Decline(trader("CIMA"), request))
    assert (news(bench, "ALBA"), news(bench, "BRIO")) == ([News.DECLINED, News.ENDED], [])


def test_a_session_withdraws_all_its_quotes_in_an_instrument(bench):
    gone, kept = (bench.quote("BRIO", bench.request("ALBA", "BRIO", symbol=each)) for each in ("BOND", "LIQUID"))
    bench.do(WithdrawQuotes(trader("BRIO"), frozenset({"BOND"})))
    assert [told.quote_id for told in bench.heard_by("ALBA")] == [gone]
    assert bench.accept("ALBA", kept)


def test_a_request_lasts_until_the_close(bench):
    bench.request("ALBA", "BRIO")
    assert not bench.restart("17:29:59")
    bench.move_to("17:30")
    assert news(bench, "ALBA") == news(bench, "BRIO") == [News.ENDED]


def test_a_request_and_a_quote_end_at_their_own_times_across_a_restart(bench):
    request = bench.request("ALBA", "BRIO", valid_until=bench.time("12:00"))
    bench.quote("BRIO", request, valid_until=bench.time("11:00"))
    bench.restart("11:00")
    assert news(bench, "ALBA") == news(bench, "BRIO") == [News.WITHDRAWN]
    with refused(Reason.TOO_LATE):
        bench.quote("BRIO", request, valid_until=bench.time("11:00"))
    bench.restart("12:00")
    assert news(bench, "ALBA") == news(bench, "BRIO") == [News.ENDED]


def test_a_request_has_its_own_value_date_and_the_same_day_cut_off(bench):
    today = date(2026, 12, 21)
    early, late = (bench.quote("BRIO", bench.request("ALBA", "BRIO", value_date=today)) for _ in range(2))
    assert bench.accept("ALBA", early).deal.value_date == today
    bench.move_to("14:01")
    with refused(Reason.TOO_LATE):
        bench.accept("ALBA", late)


def test_every_firm_price_is_published_without_names_before_it_can_be_accepted(bench):
    def published():
        (event,) = bench.told(QuotePublished)
        assert not any(name in encode(event.quote) for name in (b"ALBA", b"BRIO", request.encode()))
        return event.quote.side, event.quote.price

    request = bench.request("ALBA", "BRIO", price=99, firm=True)
    assert published() == (BUY, px(99))
    quote = bench.quote("BRIO", request, 101)
    assert published() == (SELL, px(101))
    bench.counter("ALBA", quote, 100)
    assert published() == (BUY, px(100))


def test_the_quotes_on_a_deferred_request_are_not_published(bench):
    bench.quote("BRIO", bench.request("ALBA", "BRIO", deferred=True))
    assert not bench.told(QuotePublished) and not bench.journal.notes


def test_a_counter_cannot_move_a_deferred_request_to_an_account_that_loses_the_deferral(bench):
    quote = bench.quote("BRIO", bench.request("ALBA", "BRIO", quantity=SSTI_POST, symbol="LIQUID", deferred=True))
    with refused(Reason.OTHER, "own accounts"):
        bench.counter("ALBA", quote, 99, account=CLIENTS)


def test_a_firm_has_a_limit_of_open_requests():
    bench = Bench(open_requests=1)
    request = bench.request("ALBA", "BRIO")
    bench.restart()
    with refused(Reason.LIMIT):
        bench.request("ALBA/2", "BRIO")
    bench.do(Withdraw(trader("ALBA"), request))
    assert bench.request("ALBA/2", "BRIO")
