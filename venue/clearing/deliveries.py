"""Deliveries of shares and bonds: they count as settled on their value date, unless a fail is reported."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.clearing.apportion import apportion, scale
from venue.clearing.exposures import Exposures
from venue.clearing.ledger import Ledger
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import PRICE_LIMIT, contract_cash, divide
from venue.derivatives.underlyings import Underlyings
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.breach import Breach
from venue.model.clearing.commands import EndFail, ReportFail, SettleDeliveriesInCash
from venue.model.clearing.position import DEFAULTED, OUTSIDE, POSTPONED, Cash, Contract, Holder, Position
from venue.model.clearing.records import Fail
from venue.reference.instrument import Instrument
from venue.reference.underlying import Group

_YEAR: Final = 360  # days, as repo rates are quoted


class Deliveries:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, underlyings: Underlyings,
        exposures: Exposures,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._underlyings = underlyings
        self._exposures = exposures
        self.fails = context.store.table("fail", Fail)

    def shares(self, holder: Holder, terms: Instrument, price: int, side: Side, contracts: int, day: date) -> None:
        """The trade in the stock that contracts of a series end in on that day (MEFF Financial 5.4.5)."""
        contract = self._share_trade(terms.underlying, terms.symbol, day)
        if self._underlyings.state(terms.underlying).suspended:  # MEFF Contracts 4.8.2
            contract = replace(contract, value_date=day, hold=POSTPONED)
        if contracts:
            size = terms.multiplier
            self._ledger.add(holder, contract, side, contracts * size, contracts * contract_cash(price, size))

    def pending(self, symbol: str) -> dict[Contract, list[Position]]:
        """The open deliveries of a share or a bond."""
        found: dict[Contract, list[Position]] = {}
        for each in self._ledger.in_symbol(symbol):
            if each.is_open and each.contract.value_date:
                found.setdefault(each.contract, []).append(each)
        return found

    def rename(self, contract: Contract, new: Contract) -> None:
        """Its fail, if it has one, follows."""
        if contract.hold in self.fails.rows:
            self.fails.put(contract.hold, replace(self.fails.rows[contract.hold], contract=new))

    def release(self, position: Position) -> None:
        """A sound member has taken over what was held back from a defaulter, and settles it with the clearing house."""
        contract, listing = position.contract, self._context.listings.by_symbol.get(position.contract.symbol)
        if contract.hold == DEFAULTED and position.holder != OUTSIDE:
            day = self._day.market.settlement_calendar.add(self._day.today, 1)
            is_alive = listing is None or day < listing.instrument.expiry
            due = replace(contract, hold="", value_date=day if is_alive else contract.value_date)
            self._mirror(position, contract, -1)
            self._mirror(position, due, 1)
            self._ledger.move(position, position.holder, due)

    def report_fail(self, command: ReportFail) -> None:
        ledger, contract, side, today = self._ledger, command.contract, command.side, self._day.today
        failing = ledger.get(self._members.holder(command.holder), contract)
        owed = max(0, side.sign * failing.net)
        if contract.value_date != today or contract.hold or not owed:
            raise Refusal(Reason.NOT_FOUND, f"that account has no {contract.symbol} to {side} with today's value")
        quantity = owed if command.quantity is None else command.quantity
        if not 0 < quantity <= owed:
            raise Refusal(Reason.QUANTITY, f"the account has {owed} to settle")
        fail_id = self._context.numbering.next_reference("F")
        held = replace(contract, hold=fail_id)
        # The fail falls on the other side in proportion, at the failing side's own average price.
        shares = apportion(quantity, self._other_side(contract, side))
        affected = {holder: share for holder, share in shares.items() if share}
        cash = divide(failing.cost * quantity, owed)
        parts = [(failing.holder, side, quantity, cash)]
        parts += [
            (holder, side.opposite, affected[holder], -cost) for holder, cost in apportion(cash, affected).items()
        ]
        for holder, its_side, size, cost in parts:
            ledger.add(holder, contract, its_side, -size, -its_side.sign * cost)
            ledger.add(holder, held, its_side, size, its_side.sign * cost)
        self.fails.put(fail_id, Fail(fail_id, failing.holder, side, held, today))
        text = f"{quantity} {contract.symbol} did not settle on {today} (fail {fail_id})"
        record_breach(
            self._context, self._day.market, failing.holder.member, Breach.LATE_SETTLEMENT, text, contract.symbol
        )
        for holder in sorted(affected.keys() - {OUTSIDE}):
            text = f"{affected[holder]} {contract.symbol} of account {holder.account} will settle late."
            self._context.output.tell(holder.member, f"Fail {fail_id}", text)

    def buy_in_from(self, fail: Fail) -> date:
        """MEFF Financial 7.4.2: cash may come until the end of the next business day, and securities have longer."""
        days = self._day.market.rules.buy_in_days if fail.side is Side.SELL else 2
        return self._day.market.calendar.add(fail.contract.value_date or self._day.today, days)

    def is_failing(self, position: Position) -> bool:
        """It is the side that could not settle."""
        fail = self.fails.rows.get(position.contract.hold)
        return fail is not None and fail.holder == position.holder and position.is_open

    def has_fail(self, contract: Contract) -> bool:
        is_due = contract.value_date == self._day.today
        return is_due and any(replace(each.contract, hold="") == contract for each in self.fails.rows.values())

    def waiting(self) -> list[str]:
        """The fails that the clearing house is to end itself, on the next business day."""
        due = (key for key, fail in self.fails.rows.items() if self.buy_in_from(fail) <= self._day.next_trading_day)
        return sorted(due)

    def end_fail(self, command: EndFail) -> None:
        fail, price = self.fails.rows.get(command.id), command.price
        if fail is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no open fail {command.id}")
        contract = fail.contract
        if price is not None:
            self._exposures.check_price(contract, price)
            if self._day.today < self.buy_in_from(fail) and self._members.is_sound(fail.holder):
                raise Refusal(Reason.OTHER, f"the member has until {self.buy_in_from(fail)} to settle")
        self._charge(fail)
        if price is not None:
            failing = self._ledger.get(fail.holder, contract)
            value = self._exposures.value(replace(contract, value_date=self._day.today), price)
            loss = max(0, failing.cost - divide(failing.net * value, FINE))  # it does not profit from its fail
            self._ledger.pay(fail.holder, contract, Cash.BUY_IN, -loss)
            self._ledger.pay(OUTSIDE, contract, Cash.BUY_IN, loss)
        for position in self._ledger.in_contract(contract):
            self._ledger.close(position)
        self.fails.remove(fail.id)

    def settle_in_cash(self, command: SettleDeliveriesInCash) -> None:
        if not 0 < command.price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, "a price must be positive and below 1000000")
        waiting = [each for each in self._ledger.in_symbol(command.underlying) if each.contract.hold == POSTPONED]
        if not any(each.is_open for each in waiting):
            raise Refusal(Reason.NOT_FOUND, f"no delivery of {command.underlying} is postponed")
        self.cash_out(waiting, command.price)

    def cash_out(self, positions: list[Position], price: int) -> None:
        values = scale({n: each.net for n, each in enumerate(positions)}, contract_cash(price, FINE), FINE)
        for n, position in enumerate(positions):
            self._ledger.pay(position.holder, position.contract, Cash.EXPIRY, values[n] - position.cost)
            self._ledger.close(position)
            if position.contract.hold in self.fails.rows:
                self.fails.remove(position.contract.hold)

    def end_day(self) -> None:
        market, today = self._day.market, self._day.today
        for _, fail in sorted(self.fails.rows.items()):
            self._charge(fail)
        for position in self._ledger.everything():
            contract = position.contract
            if contract.value_date is None or contract.value_date > today or not position.is_open:
                continue
            if not contract.hold and position.holder != OUTSIDE and not self._members.is_sound(position.holder):
                self._step_in(position)
            elif not contract.hold:
                self._ledger.close(position)
            elif contract.hold == POSTPONED:
                last_day = market.calendar.add(contract.value_date, market.rules.postponed_delivery_days)
                if today >= last_day or not self._underlyings.state(contract.symbol).suspended:
                    trade = self._share_trade(contract.symbol, contract.series, today)
                    self._ledger.move(position, position.holder, trade)

    def _step_in(self, position: Position) -> None:
        """MEFF Fixed Income 2.7: the clearing house settles with the others, and the defaulter owes it the result."""
        held = replace(position.contract, hold=DEFAULTED)
        self._mirror(position, held, 1)
        self._ledger.move(position, position.holder, held)

    def _mirror(self, position: Position, contract: Contract, sign: int) -> None:
        """The clearing house's own side of a position."""
        self._ledger.change(
            OUTSIDE, contract, long=sign * position.short, short=sign * position.long,
            long_cost=sign * position.short_cost, short_cost=sign * position.long_cost,
            realised=-sign * position.realised,
        )  # fmt: skip

    def _other_side(self, contract: Contract, side: Side) -> dict[Holder, int]:
        return {each.holder: abs(each.net) for each in self._ledger.in_contract(contract) if side.sign * each.net < 0}

    def _share_trade(self, code: str, series: str, day: date) -> Contract:
        market = self._day.market
        value_date = market.settlement_calendar.add(day, market.rules.share_settlement_days)
        return Contract(code, Group.FINANCIAL, value_date, series=series)

    def _charge(self, fail: Fail) -> None:
        """The repo rate and a penalty, for each day's delay, go to those who wait."""
        rules, days = self._day.market.rules, (self._day.today - fail.charged_until).days
        waiting = self._other_side(fail.contract, fail.side)
        cash = abs(self._ledger.get(fail.holder, fail.contract).cost)
        numerator, denominator = (rules.repo_percent + rules.fail_penalty_percent).as_integer_ratio()
        if days > 0 and waiting:
            penalty = divide(cash * numerator * days, denominator * 100 * _YEAR)
            self._ledger.pay(fail.holder, fail.contract, Cash.PENALTY, -penalty)
            for holder, share in apportion(penalty, waiting).items():
                self._ledger.pay(holder, fail.contract, Cash.PENALTY, share)
            fail.charged_until = self._day.today
            self.fails.put(fail.id, fail)
