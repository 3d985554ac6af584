"""Short pieces of business, each of which some keys should change. A probe ends at its first refusal."""

from dataclasses import replace
from datetime import date
from itertools import product

from gateway.back_office.catalogue import CATALOGUE
from gateway.back_office.scope import account_of
from tests.gateway.config.keys.trial import TEN, M
from tests.venue.clearing.support import VELA, holder_of, non_clearing_member
from tests.venue.support import BUY, CLIENTS, MARKET, SELL, bond, px, trader
from venue.common.units import MINUTE, to_datetime
from venue.model.amendment import CorrectTrade
from venue.model.auction import Spread
from venue.model.clearing.commands import DeclareDefault, EndFail, InstructExercise, ReportFail
from venue.model.clearing.derivatives import SuspendUnderlying
from venue.model.clearing.position import Contract
from venue.model.market_control import RecordLateSettlement, Suspend
from venue.model.order import TimeInForce
from venue.model.publication import free_print
from venue.model.quoting import NilReport, Propose, RequestClientBid
from venue.model.review import AnswerReview, EnterOpinion, ExtendReview, RequestReview
from venue.model.supervision import Halt
from venue.model.trade import TradeType
from venue.model.voice import AskNewInstructions, Reassign
from venue.queries.theoretical import Point, theoretical
from venue.reference.calendar import DAY
from venue.reference.instrument import Product
from venue.reference.participant import Capacity
from venue.reference.underlying import Group

TODAY, TOMORROW, FORWARD = date(2026, 12, 21), date(2026, 12, 22), date(2027, 1, 20)


# Days and hours


def christmas_week(trial):
    day = trial.listing().day
    return [turn for number in range(22, 27) for turn in day.turns(date(2026, 12, number))]


def early_offer(trial):
    trial.skip_to("2026-12-22T07:05")
    trial.offer()


def offer_before_the_open(trial):
    trial.skip_to("2026-12-22T08:56" if trial.rules.opens.hour == 9 else "2026-12-22T07:56")
    trial.offer()


def crossing_offers(trial):
    trial.offer(100)
    trial.offer(102, firm="EBRO")


# The book


def a_trade(trial):
    trial.in_book()


def a_public_trade(trial):
    """Too small to be deferred."""
    trial.in_book(quantity=3 * M, symbol=trial.liquid)


def fine_price(trial):
    trial.anyhow(100.001)


def far_price(trial):
    trial.in_book(108)


def far_yield(trial):
    trial.anyhow(2.6, symbol="BILL")


def dated_order(trial):
    trial.order("CIMA", BUY, TEN, 99, trial.booked, expire_date=date(2026, 12, 30))


def meeting_itself(trial):
    for firm in ("BRIO", "ALBA"):
        trial.offer(firm=firm)
        trial.take(firm=firm)


def for_a_client(trial):
    trial.take(account=CLIENTS)


def by_a_broker(trial):
    trial.take(firm="FARO", member="ALBA")


def what_the_buyer_learns(trial):
    learnt = [trial.in_book().counterparty_of(BUY)]
    with trial.trying():
        learnt.append(trial.outside().counterparty_of(BUY))
    return learnt


def small_offers(trial):
    for symbol, quantity in product((trial.booked, trial.liquid), (2 * M, M - 1000)):
        with trial.trying():
            trial.offer(quantity=quantity, symbol=symbol)


def who_sees_the_book(trial):
    trial.do(Suspend(MARKET, "DUNA", TODAY))
    return [firm.may_see_book(trial.market) for firm in trial.venue.context.firms.by_code.values()]


def statistics_an_hour_later(trial):
    """Where no trade is live, the key still brings the reports that follow it."""
    a_public_trade(trial)
    trial.move_to("11:00")
    listing = trial.listing(trial.liquid)
    if not trial.rules.live_book_trades:
        return reports(trial)
    return (listing.state.period if listing.has_periods else listing.state.statistics).trades


def odd_lot(trial):
    trial.offer()
    trial.take(quantity=100_000)


def preliminary_odd_lot(trial):
    trial.skip_to("2026-12-22T08:15" if trial.rules.opens.hour == 8 else "2026-12-22T09:15")
    trial.offer()
    trial.take(quantity=3 * M)


def timed_order(trial):
    trial.take(time_in_force=TimeInForce.DAY)


def wide_offer(trial):
    trial.offer(width=2)


def remainder(trial):
    trial.offer()
    trial.take(quantity=2 * TEN, time_in_force=TimeInForce.DAY)


def off_the_market(trial):
    trial.offer(99)


# Sanctions


def long_halt(trial):
    trial.do(Halt("BOND"))
    trial.listing().state.halted_on = date(2026, 11, 1)  # which spares running two months
    trial.move_to("2027-01-01T00:00")
    return trial.listing().phase


def long_suspension(trial):
    trial.do(Suspend(MARKET, "DUNA", date(2027, 2, 1)))


def early_readmission(trial):
    for excluded_on in (date(2026, 10, 1), TODAY):
        trial.do(Suspend(MARKET, "DUNA"))
        trial.listing().day.state.excluded_on["DUNA"] = excluded_on  # likewise
        trial.do(Suspend(MARKET, "DUNA", date(2026, 12, 1)))


# Duties


def obligations(trial):
    classed = (bond(name.upper(), category=name) for name in ("benchmark", "compulsory"))
    led = (bond(f"LED{day}", lead_manager="ALBA", issue_date=date(2026, 12, day)) for day in (1, 18))
    trial.reconfigure(*classed, *led)
    trial.move_to("10:02")
    return trial.venue.trading.obligations.compliance()


def obligations_on_a_finnish_holiday(trial):
    trial.skip_to("2026-12-24T10:00")
    return obligations(trial)


def allocation(trial):
    for symbols in (("FIRST", "SECOND"), ("LATER",)):
        trial.reconfigure(*(bond(symbol, category="liquid") for symbol in symbols))
    return trial.venue.trading.obligations.allocations.table.rows


def declining_a_return_price(trial):
    trial.offer()
    trial.take(firm="EBRO")
    return trial.venue.trading.rfq.open.by_id[trial.request("ALBA", "EBRO", quantity=TEN)].legs["EBRO"].owed


def screen_entry(trial):
    for bid, size in ((99, TEN), (99, 200_000), (99.005, TEN)):
        with trial.trying():
            trial.do(Propose(trader("ALBA"), trial.own_id(), "BOND", px(bid), px(100), size, size, indicative=True))


def proposal_on_the_screen(trial):
    screen_entry(trial)
    trial.offer()


def clients_request(trial):
    trial.do(RequestClientBid("ALBA", "a client", "BOND", 100_000))


def nil_report(trial):
    trial.do(NilReport(trader("EBRO")))


# Outside the book


def request_for_quote(trial):
    trial.accept("CIMA", trial.quote("ALBA", trial.request("CIMA", "ALBA", quantity=TEN)))


def report(trial):
    trial.report("ALBA", "ALBA", "CIMA", TEN)


def report_below_large_in_scale(trial):
    trial.outside(quantity=2 * M, symbol="LIQUID")


def odd_amount_outside(trial):
    with trial.trying():
        trial.outside(quantity=TEN + 500)
    trial.do(RequestClientBid("ALBA", "a client", "BOND", 500))


def same_day_value(trial):
    for clock in ("14:30", "16:00"):
        trial.skip_to(clock)
        with trial.trying():
            trial.outside(value_date=TODAY)
    trial.skip_to("2026-12-22T10:00")
    trial.call(value_date=TOMORROW)


def reversal_the_next_day(trial):
    trial.outside(value_date=FORWARD)
    trial.skip_to("2026-12-22T10:00")
    trial.report("ALBA", "ALBA", "CIMA", TEN, type=TradeType.REVERSAL, amends=1)


def correction_beyond_a_limit(trial):
    trial.in_book()
    trial.do(CorrectTrade(1, "in error", px(101)))


def reassignment(trial):
    trial.in_book()
    trial.skip_to("10:40")
    trial.do(Reassign(1, BUY, "DUNA", "misheard"))


def _with_two_own_accounts(trial):
    firm = trial.directory.participants["CIMA"]
    second = replace(firm.accounts[CLIENTS], capacity=Capacity.OWN)
    trial.reconfigure(replace(firm, accounts=firm.accounts | {CLIENTS: second}))


def new_instructions(trial):
    _with_two_own_accounts(trial)
    trial.in_book()
    trial.skip_to("10:40")
    trial.do(AskNewInstructions(1, BUY, CLIENTS))


# Auctions


def auction_calls(trial):
    for symbol in (trial.booked, trial.liquid, "SHORT", "BILL"):
        with trial.trying():
            trial.call(symbol)


def spread_auction(trial):
    trial.call(spread=Spread("SHORT", px(100)))


def auction_trade(trial):
    trial.call()
    for firm, side in (("ALBA", SELL), ("CIMA", BUY)):
        trial.order(firm, side, TEN, 100, trial.booked)
    trial.move_to("10:30")


# Erroneous trades


def _claim(trial, clock="10:10", price=100, symbol=""):
    trial.anyhow(price, symbol=symbol or trial.booked)
    trial.move_to(clock)
    trial.do(RequestReview(1, trader("CIMA")))
    return next(iter(trial.venue.trading.reviews.by_id.values()))


def unanswered_claim(trial):
    review = _claim(trial)
    times = review.contestable, review.deadline, review.decision_due
    trial.move_to("10:26")
    return times, review.deadline, review.panel


def late_claim(trial):
    return _claim(trial, "12:00").deadline


def longer_review(trial):
    trial.do(ExtendReview(_claim(trial).id, trial.time("13:00"), "a crash"))


def _poll(trial, opinions, **trade):
    """Whether the trade falls. The panel's last member gives the second opinion, and the others the first."""
    review = _claim(trial, **trade)
    trial.do(AnswerReview(review.id, False))
    for member in list(review.panel):
        trial.do(EnterOpinion(review.id, *map(px, opinions[member == review.panel[-1]]), member))
    return trial.trades[0].cancelled


def poll_just_below(trial):
    return _poll(trial, [(97, 99)] * 2, price=101)


def poll_of_a_bill(trial):
    return _poll(trial, [(2.8, 2.6)] * 2, price=2.4, symbol="BILL")


def poll_with_an_outlier(trial):
    return _poll(trial, [(99, 101), (10, 12)])


def poll_in_the_claimants_favour(trial):
    return _poll(trial, [(105, 106)] * 2)


def theoretical_prices(trial):
    _claim(trial)
    return theoretical(bond("BOND"), TOMORROW, [Point(FORWARD, px(3), None)], trial.rules)


# Publication and settlement


def deferral_asked_for(trial):
    trial.outside(deferred=True)


def deferral_either_way(trial):
    with trial.trying():
        trial.anyhow()
    deferral_asked_for(trial)


def when_it_is_free(trial):
    a_public_trade(trial)
    deal = trial.trades[0].deal
    return [free_print(deal, trial.market, max(deal.time, deal.embargo) + minutes * MINUTE) for minutes in (5, 12)]


def where_a_second_account_settles(trial):
    _with_two_own_accounts(trial)
    trial.offer()
    trial.take(account=CLIENTS)
    return account_of(trial, trial.market, trial.trades[0].buyer)


def reports(trial):
    return [name for name, report in CATALOGUE.items() if report.applies(trial.rules)]


def value_dates(trial):
    for price, symbol in ((100, "BOND"), (2.5, "BILL"), (100, "NEW")):
        trial.anyhow(price, symbol=symbol)
    trial.skip_to("2026-12-24T10:00")
    trial.anyhow()
    return [trade.deal.value_date for trade in trial.trades]


def batches(trial):
    trial.move_to("2026-12-22T00:00")
    return list(trial.venue.trading.settlement.waiting.rows.values())


def late_settlement(trial):
    trial.skip_to(f"{trial.anyhow().deal.value_date + DAY}T00:00")
    trial.do(RecordLateSettlement(1, BUY, trial.venue.context.clock.today))


# Clearing. Without a clearing house, each of these ends at its first step.


def _with_stock(trial):
    trial.venue.clearing_house()
    trial._underlyings[VELA.code] = VELA
    trial.reconfigure(replace(VELA, lists=("american-option",)))


def listed_series(trial):
    _with_stock(trial)
    return {symbol: trial.listing(symbol).reference for symbol in trial.symbols()}


def distant_series(trial):
    trial.venue.clearing_house()
    trial.request_series("IBEX35", Product.FUTURE, expiry=date(2029, 12, 21))


def _exercise(trial, clock="10:00"):
    _with_stock(trial)
    trial.trade("ALBA", "CIMA", 2, 0.5, "CVELA24F7")
    trial.skip_to(clock)
    trial.do(InstructExercise(None, holder_of("ALBA"), "CVELA24F7", 2))


def evening_exercise(trial):
    _exercise(trial, "19:00")


def delivery_date(trial):
    _exercise(trial)
    trial.end_day()
    return [each.contract for each in trial.positions("ALBA")]


def suspended_delivery(trial):
    _exercise(trial)
    trial.do(SuspendUnderlying("VELA"))
    trial.next_day(date(2026, 12, 23))
    return [each.contract for each in trial.positions("ALBA")]


def end_of_day(trial):
    trial.venue.clearing_house()
    trial.in_book()
    trial.move_to("23:00")
    return trial.journal.notes, trial.house.calls.daily.rows


def daily_price(trial):
    """Of two trades, half an hour and five minutes before the close."""
    trial.venue.clearing_house()
    for before, price in ((30, 101), (5, 99)):
        trial.skip_to(f"{to_datetime(trial.house.day.closes_at - before * MINUTE, trial.market.zone):%H:%M}")
        trial.in_book(price, 1)
    trial.end_day()
    return trial.house.valuation.mark(trial.booked).price


def uncovered_position(trial):
    trial.venue.clearing_house()
    trial.in_book(quantity=1000)


def bond_without_guarantees(trial):
    trial.agree("DUNA", trial.report("GAIA", "GAIA", "DUNA", TEN, 100, "BOND"))


def price_after_a_report(trial):
    trial.outside(101)
    trial.end_day()
    return trial.house.valuation.mark("BOND").price


def second_order(trial):
    trial.venue.clearing_house()
    trial.in_book()
    trial.in_book()


def failed_delivery(trial):
    trial.venue.clearing_house()
    trial.outside()
    trial.next_day()
    trial.do(ReportFail(holder_of("ALBA"), Contract("BOND", Group.FIXED_INCOME, TOMORROW), SELL))
    trial.next_day()
    with trial.trying():
        trial.do(EndFail(next(iter(trial.house.deliveries.fails.rows)), px(101)))
    trial.end_day()
    return trial.cash("ALBA")


def clearers_default(trial):
    trial.venue.clearing_house()
    trial.reconfigure(non_clearing_member("DUNA", "ALBA"))
    trial.do(DeclareDefault("ALBA", "unpaid margin"))
