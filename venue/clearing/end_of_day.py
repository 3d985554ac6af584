"""The end of the day. It is one step of the venue, so it commits whole or not at all, and it runs once a day."""

from collections import Counter, defaultdict
from datetime import date
from typing import TYPE_CHECKING

from venue.clearing.lacks import unpriced, waiting
from venue.clearing.risk import Pool
from venue.common.refusal import Reason, Refusal
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.breach import Breach
from venue.model.clearing.commands import DayEnded, RunEndOfDay
from venue.model.clearing.lack import Lack, Need
from venue.model.clearing.position import OUTSIDE
from venue.model.clearing.records import Balance
from venue.model.clearing.statement import (
    END_OF_DAY,
    LINES_IN_A_NOTE,
    SETTLEMENT_PRICES,
    PriceLine,
    Summary,
    statement_kind,
)
from venue.model.market_state import Phase
from venue.model.messages import Audience
from venue.model.records import Note
from venue.model.store import Table

if TYPE_CHECKING:
    from venue.clearing.house import ClearingHouse


class EndOfDay:
    def __init__(self, context: VenueContext, day: MarketDay, house: "ClearingHouse", ended: Table[date]) -> None:
        self._context = context
        self._day = day
        self._house = house
        self._ended = ended
        self.files_due = context.store.table("clearing files", str)  # "market day", until the gateway has written them
        market = day.market
        context.schedule.every(
            lambda after: market.next_at(market.rules.end_of_day, after), context.clock.now, self._run_if_due
        )
        context.hooks.on_closed.append(lambda closed: self._run_if_due() if closed is day else None)
        if house.ledger.symbols():  # a stop at its very time, or an earlier time in the configuration, must not skip it
            context.schedule.at(context.clock.now, self._run_if_due)

    @property
    def last_day(self) -> date | None:
        return self._ended.rows.get(self._day.market.name)

    @property
    def has_run(self) -> bool:
        return self.last_day == self._day.today

    def run_now(self, _: RunEndOfDay) -> None:
        day = self._day
        if self.has_run:
            raise Refusal(Reason.TOO_LATE, f"the end of {day.today} has run already")
        if not day.market.calendar.is_business_day(day.today) or self._context.clock.now < day.closes_at:
            raise Refusal(Reason.OTHER, "the end of day runs on a business day, after the close")
        self._run()

    def lacks(self) -> list[Lack]:
        """What today's run would lack; or, if there is none to come today, what the last has left waiting."""
        house, context, day = self._house, self._context, self._day
        if self.has_run or not day.market.calendar.is_business_day(day.today):
            return waiting(house, context, self.last_day) if self.last_day else []
        return [*waiting(house, context, day.today), *unpriced(house, context)]

    def catch_up(self) -> None:
        """Does what the last end of day had to leave, as far as its inputs have come. The cash goes with the next."""
        house, ended = self._house, self.last_day
        if ended is None or not self._has_left_any(ended):
            return
        house.risk.forget()
        frozen = {each.symbol for each in house.disruptions.affected()}
        while True:  # an action may wait for an expiry, and a later expiry for that action
            pending = len(house.corporate_actions.pending.rows)
            house.price_corrections.publish_late(house.settlement_prices.fix_final(ended, frozen))
            house.settlement_prices.fix_cascades(ended, frozen)
            house.exercise.carry_out(ended)
            house.expiry.expire(frozen, ended)
            house.corporate_actions.apply_due(ended)
            if len(house.corporate_actions.pending.rows) == pending:
                break
            house.series.index()
            house.series.list_due()
        house.risk.forget()

    def _has_left_any(self, ended: date) -> bool:
        house, eve = self._house, self._day.market.calendar.add(ended, 1)
        listings = (self._context.listings.by_symbol.get(symbol) for symbol in house.ledger.symbols())
        return (
            any(each.effective <= eve for each in house.corporate_actions.pending.rows.values())
            or any((each.day or ended) <= ended for each in house.exercise.instructions.rows.values())
            or any(each and house.price_corrections.is_overdue(each, ended) for each in listings)
            or bool(house.expiry.open_by(eve))
        )

    def _run_if_due(self) -> None:
        day, market = self._day, self._day.market
        due = max(market.at(day.today, market.rules.end_of_day), day.closes_at)
        has_closed = day.phase is Phase.CLOSED and market.calendar.is_business_day(day.today)
        if has_closed and self._context.clock.now >= due and not self.has_run:
            self._run()

    def _run(self) -> None:
        house, context, day = self._house, self._context, self._day
        previous = {
            each.symbol: house.valuation.mark(each.symbol).price for each in context.listings.in_market(day.market.name)
        }
        never_priced = [each for each in unpriced(house, context) if each.need is Need.FIRST_PRICE]
        house.risk.forget()
        self._settle()
        prices = self._price_lines()  # as they were before any adjustment
        house.corporate_actions.apply_due(day.today)
        left = [str(each) for each in (*waiting(house, context, day.today), *never_priced)]
        house.series.index()
        house.defaults.end_day()
        house.risk.forget()
        self._check_position_limits()
        self._report(prices, previous, left)
        house.reference_data.forget_closed()
        house.underlyings.end_day()
        self._ended.put(day.market.name, day.today)
        self.files_due.put(f"{day.market.name} {day.today}", day.market.name)

    def _settle(self) -> None:
        house = self._house
        frozen = {each.symbol for each in house.disruptions.affected()}
        house.give_ups.end_day()
        house.transfers.end_day()
        house.settlement_prices.fix(frozen)
        house.expiry.pay_the_day()
        house.exercise.carry_out(self._day.today)
        house.expiry.expire(frozen, self._day.today)
        house.deliveries.end_day()

    def _report(self, prices: list[PriceLine], previous: dict[str, int | None], left: list[str]) -> None:
        """The calls, the statements and the summary, after which the day's cash is owed."""
        house, day = self._house, self._day
        cash, outside = self._net_cash()
        required = house.guarantees.call_all(cash)
        firms = [each.code for each in house.members.everyone()]
        statements = house.statements.draw_up(firms, required, {each.symbol: each.price for each in prices}, previous)
        for statement in statements:
            for part in statement.parts():
                self._note(statement_kind(statement.member), part)
            self._context.output.events.append(DayEnded(Audience(statement.member, drop_copy=True), day.today))
        for at in range(0, len(prices), LINES_IN_A_NOTE):
            self._note(SETTLEMENT_PRICES, prices[at : at + LINES_IN_A_NOTE])
        net_cash = {member: sum(each.amount for each in balances) for member, balances in sorted(cash.items())}
        calls = {each.member: each.call for each in statements if each.call}
        house.ledger.start_afresh()
        house.payments.raise_all(cash)
        house.risk.forget()
        head, count = (day.market.name, day.today, day.next_trading_day), len(house.ledger.everything())
        self._note(END_OF_DAY, Summary(*head, firms, net_cash, outside, calls, count, left))

    def _net_cash(self) -> tuple[dict[str, list[Balance]], int]:
        """By clearing member (MEFF Clearing 25, 26.2), and what goes outside."""
        members, outside = self._house.members, 0
        pools: Counter[Pool] = Counter()
        for position in self._house.ledger.everything():
            if position.holder == OUTSIDE:
                outside += sum(position.cash.values())
            elif position.cash:
                pools[members.standing(position.holder).pool, position.contract.group] += sum(position.cash.values())
        cash: defaultdict[str, list[Balance]] = defaultdict(list)
        for (pool, group), amount in sorted(pools.items()):
            cash[members.standing(pool).clearer].append(Balance(pool, group, amount))
        return dict(cash), outside

    def _price_lines(self) -> list[PriceLine]:
        house, lines = self._house, []
        for listing in sorted(self._context.listings.in_market(self._day.market.name), key=lambda each: each.symbol):
            symbol, terms, mark = listing.symbol, listing.instrument, house.valuation.mark(listing.symbol)
            if house.ledger.is_held(symbol) or (mark.day == self._day.today and not listing.unlisted):
                interest = house.ledger.open_interest[symbol] if terms.is_derivative else None
                line = PriceLine(
                    symbol, mark.price, mark.source, listing.state.volume, interest, terms.product,
                    terms.underlying, terms.maturity_date, terms.strike, terms.multiplier or None,
                )  # fmt: skip
                lines.append(line)
        return lines

    def _check_position_limits(self) -> None:
        """Resting orders, assignments and adjustments can take an account past a limit."""
        for (pool, _), portfolio in sorted(self._house.risk.held().items(), key=lambda item: item[0]):
            for risk in sorted(portfolio.over_limits()):
                text = f"account {pool.account} has a net position of {portfolio.latent(risk)} in {risk}: reduce it"
                record_breach(self._context, self._day.market, pool.member, Breach.POSITION_LIMIT, text)

    def _note(self, kind: str, body: object) -> None:
        """Under the market's own day, which need not be the venue's."""
        self._context.store.changes.notes.append(Note(kind, self._day.today, self._context.clock.now, body))
