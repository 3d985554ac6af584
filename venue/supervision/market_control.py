"""What supervision can do to a whole market, and to who and what is admitted to it."""

from datetime import date, time
from decimal import Decimal

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import cash_text, divide, to_datetime
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.amendment import CancelTrade
from venue.model.breach import Breach
from venue.model.market_control import (
    DeclareFailure,
    EndFailure,
    Exclude,
    HaltMarket,
    RecordLateSettlement,
    SetHours,
    Suspend,
    WaiveSpread,
    WithdrawOrder,
)
from venue.model.market_state import AdmissionLost, MarketPhaseChanged, Phase
from venue.model.messages import Audience
from venue.model.notes import FAILURE, LATE_SETTLEMENT
from venue.model.order import OrderStatus
from venue.reference.calendar import add_months
from venue.supervision.instruments import Supervision
from venue.supervision.trading_day import TradingDay
from venue.trading.modes import Trading


class MarketControl:
    def __init__(
        self, context: VenueContext, trading: Trading, supervision: Supervision, trading_day: TradingDay
    ) -> None:
        self._context = context
        self._trading = trading
        self._supervision = supervision
        self._trading_day = trading_day
        self._charged = context.store.table("late settlement", date)  # "number side", to the day on which it settled

    def halt(self, command: HaltMarket) -> None:
        day = self._context.markets.get(command.market)
        if day.state.failure_since is not None:
            raise Refusal(Reason.OTHER, f"{command.market} is halted for a system failure: end that instead")
        self._set_halt(day, command.reason)

    def set_hours(self, command: SetHours) -> None:
        day = self._context.markets.get(command.market)
        if (
            command.day < day.today
            or command.day.year > day.today.year + 1
            or not day.market.calendar.is_business_day(command.day)
        ):
            raise Refusal(Reason.OTHER, f"{command.day} is not a coming trading day")
        if command.opens.tzinfo or command.closes.tzinfo or command.opens >= command.closes:
            raise Refusal(Reason.OTHER, "give two local times, the open before the close")
        if (
            command.day == day.today
            and day.is_open
            and day.market.at(command.day, command.opens) > self._context.clock.now
        ):
            raise Refusal(Reason.TOO_LATE, f"{command.market} has opened already: halt it instead")
        if command.day == day.today and self._context.clock.now >= day.closes_at:
            raise Refusal(Reason.TOO_LATE, f"{command.market} has closed, and the day's figures are final")
        if day.phase is Phase.CLOSED and day.market.at(command.day, command.closes) <= self._context.clock.now:
            raise Refusal(Reason.TOO_LATE, f"{command.closes:%H:%M} has passed, and {command.market} has yet to open")
        closes = command.closes
        if command.day == day.today and day.is_open:  # a close that is already past takes effect now
            closes = max(closes, to_datetime(self._context.clock.now, day.market.zone).time())
        day.state.hours[command.day] = command.opens, closes
        self._context.markets.save(day)
        text = f"On {command.day} it trades from {command.opens:%H:%M} to {closes:%H:%M}."
        self._context.output.announce(day.market, f"{command.market}: changed hours", text)
        self._trading_day.turn(day)

    def declare_failure(self, command: DeclareFailure) -> None:
        day = self._context.markets.get(command.market)
        if (
            day.state.failure_since is not None
            or not day.market.at(day.today, time()) <= command.since <= self._context.clock.now
        ):
            raise Refusal(Reason.OTHER, "a failure is declared once, from a time earlier today")
        day.state.failure_since = command.since
        self._set_halt(day, f"a serious system failure since {to_datetime(command.since, day.market.zone):%H:%M:%S}")

    def end_failure(self, command: EndFailure) -> None:
        context, day = self._context, self._context.markets.get(command.market)
        since = day.state.failure_since
        if since is None:
            raise Refusal(Reason.OTHER, f"no failure has been declared in {command.market}")
        for number in command.also:
            if self._trading.amendments.standing(number).deal.market != command.market:
                raise Refusal(Reason.NOT_FOUND, f"trade {number} was not made in {command.market}")
        affected = set(command.also)
        for listing in context.listings.in_market(command.market):
            for trade in context.history.latest_trades(day.market.day_of(since), listing.symbol):
                if trade.deal.time < since and not trade.deal.replaces:
                    break
                if not trade.cancelled and trade.deal.time >= since and trade.deal.value_date >= context.clock.today:
                    affected.add(trade.deal.number)
        if strays := sorted(set(command.spared) - affected):  # a mistyped number would cancel the trade that it meant
            raise Refusal(Reason.NOT_FOUND, f"trade {strays[0]} is not among those that the failure would cancel")
        cancelled = sorted(affected - set(command.spared))
        amendments = self._trading.amendments
        # A spread's legs fall together, so each is cancelled through its first.
        for number in sorted({amendments.standing_legs(number)[0].deal.number for number in cancelled}):
            amendments.cancel(CancelTrade(number, "affected by a serious system failure"))
        context.output.note(FAILURE, {"market": command.market, "since": since, "cancelled": cancelled})
        day.state.failure_since = None
        self._set_halt(day, "")

    def suspend(self, command: Suspend) -> None:
        context, day = self._context, self._context.markets.get(command.market)
        if command.market not in context.firms.get(command.firm).participant.markets:
            raise Refusal(Reason.NOT_FOUND, f"{command.firm} is not admitted to {command.market}")
        _check_sanction(day, command)
        if command.last_day is None:
            day.state.excluded_on.setdefault(command.firm, day.today)
        else:
            day.state.excluded_on.pop(command.firm, None)
        if command.last_day is not None and command.last_day < day.today:
            day.state.suspended.pop(command.firm, None)
            text = "You may trade again."
        else:
            day.state.suspended[command.firm] = command.last_day
            text = (
                f"You are suspended until the end of {command.last_day}." if command.last_day else "You are excluded."
            )
        context.markets.save(day)
        context.output.tell(command.firm, f"{command.market}: your admission", text)
        self._trading.end_lapsed("your firm is suspended from the market", command.market)
        if command.firm in day.state.suspended:
            context.output.events.append(AdmissionLost(Audience(command.firm)))
        self._trading.obligations.start(day)
        for listing in context.listings.in_market(command.market):
            self._trading.obligations.update(listing, command.firm)

    def exclude(self, command: Exclude) -> None:
        listing = self._context.listings.get(command.symbol)
        listing.state.excluded_from = listing.state.excluded_from or listing.day.next_trading_day
        self._context.output.announce(
            listing.market, f"{listing.symbol} is excluded", f"From {listing.state.excluded_from}."
        )
        self._supervision.changed(listing)

    def waive_spread(self, command: WaiveSpread) -> None:
        day = self._context.markets.get(command.market)
        day.state.spread_waived = command.waived
        text = "It is suspended until further notice." if command.waived else "It applies again to new proposals."
        self._context.output.announce(day.market, f"{command.market}: maximum spread", text)
        self._market_changed(day)

    def withdraw_order(self, command: WithdrawOrder) -> None:
        stored = self._context.history.order(command.number)
        if stored is None or stored.status is not OrderStatus.OPEN:
            raise Refusal(Reason.NOT_FOUND, f"no order {command.number} is open")
        order = self._trading.matching.blotter(stored.session).live(stored)
        self._trading.matching.cancel(order, OrderStatus.CANCELLED, text=f"withdrawn by supervision: {command.reason}")

    def record_late_settlement(self, command: RecordLateSettlement) -> None:
        context = self._context
        trade = context.history.trade(command.number)
        if trade is None or trade.cancelled:
            raise Refusal(Reason.NOT_FOUND, f"no trade {command.number} stands")
        deal, market = trade.deal, context.markets.get(trade.deal.market).market
        if market.rules.late_settlement_percent is None:
            raise Refusal(Reason.UNSUPPORTED, f"{market.name} charges no interest on late settlement")
        if not deal.value_date < command.settled_on <= context.clock.today:
            raise Refusal(Reason.OTHER, f"a late settlement falls after {deal.value_date}, and no later than today")
        key = f"{deal.number} {command.side}"
        if key in self._charged.rows:
            raise Refusal(Reason.DUPLICATE, f"that side is on record as settled on {self._charged.rows[key]}")
        self._charged.put(key, command.settled_on)
        late, harmed = (trade.buyer, trade.seller) if command.side is Side.BUY else (trade.seller, trade.buyer)
        days = (command.settled_on - deal.value_date).days
        interest = late_interest(deal.figures.net, market.rules.late_settlement_percent, days)
        text = (
            f"trade {deal.number} settled {days} days late: interest of {cash_text(interest)} {market.rules.currency}"
        )
        facts = {"number": deal.number, "market": market.name, "payer": late.member, "payee": harmed.member}
        context.output.note(LATE_SETTLEMENT, facts | {"days": days, "cash": deal.figures.net, "interest": interest})
        record_breach(context, market, late.member, Breach.LATE_SETTLEMENT, text, deal.symbol)
        context.output.tell(harmed.member, f"{market.name}: interest is due to you", text)

    def _set_halt(self, day: MarketDay, reason: str) -> None:
        name, day.state.halt_reason = day.market.name, reason
        self._context.output.announce(
            day.market, f"{name} is halted" if reason else f"{name} resumes", reason or "Trading resumes."
        )
        self._market_changed(day)
        self._context.output.events.append(MarketPhaseChanged(name, day.is_open))

    def _market_changed(self, day: MarketDay) -> None:
        self._context.markets.save(day)
        for listing in self._context.listings.in_market(day.market.name):
            self._supervision.changed(listing)


def _check_sanction(day: MarketDay, command: Suspend) -> None:
    """MEDIP 31.1 c and d, and 31.4."""
    rules, last_day, excluded_on = day.market.rules, command.last_day, day.state.excluded_on.get(command.firm)
    if last_day is None:
        return
    if excluded_on and (months := rules.shortest_exclusion_months) and day.today < add_months(excluded_on, months):
        text = f"{command.firm} was excluded on {excluded_on}, and may return from {add_months(excluded_on, months)}"
        raise Refusal(Reason.OTHER, text)
    if (months := rules.longest_suspension_months) and last_day > add_months(day.today, months):
        text = f"a suspension lasts {months} months at most, until {add_months(day.today, months)}: exclude instead"
        raise Refusal(Reason.OTHER, text)


def late_interest(cash: int, percent: Decimal, days: int) -> int:
    """It is payable daily, so each day's amount is rounded to the cent, and none is compounded. A year has 365 days."""
    numerator, denominator = percent.as_integer_ratio()
    return days * divide(cash * numerator, denominator * 100 * 365)
