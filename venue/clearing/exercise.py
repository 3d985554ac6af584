"""Exercise and assignment of options (MEFF Financial 5.4 and 5.5, MEFF Contracts 3.3)."""

from collections import defaultdict

from venue.clearing.apportion import apportion
from venue.clearing.commands import InstructExercise
from venue.clearing.deliveries import Deliveries
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.position import Cash, Contract, Holder, Position
from venue.clearing.records import Instruction
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.reference.instrument import Instrument, Product
from venue.refusal import Reason, Refusal
from venue.units import contract_cash


class Exercise:
    def __init__(
        self, floor: Floor, day: MarketDay, members: Members, ledger: Ledger, underlyings: Underlyings,
        valuation: Valuation, deliveries: Deliveries,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._members = members
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._deliveries = deliveries
        self.instructions = floor.store.table("exercise", Instruction)

    def instruct(self, command: InstructExercise, day_has_ended: bool) -> None:
        market, today = self._day.market, self._day.today
        holder = self._members.holder(command.holder, command.trader)
        terms = self._floor.listing(command.symbol).instrument
        if not terms.is_option:
            raise Refusal(Reason.UNSUPPORTED, f"{terms.symbol} is not an option")
        until = market.rules.exercise_until
        if (
            day_has_ended
            or today > terms.expiry
            or self._floor.now >= max(market.at(today, until), self._day.closes_at)
        ):
            raise Refusal(Reason.TOO_LATE, f"instructions are taken until {until:%H:%M}, up to {terms.expiry}")
        if not market.calendar.is_business_day(today):
            raise Refusal(Reason.MARKET_CLOSED, "instructions are taken on business days")
        if today < terms.expiry and (command.abandon or not terms.american):
            what = "an instruction not to exercise" if command.abandon else "the exercise of a European option"
            raise Refusal(Reason.OTHER, f"{what} is given on the day of expiry, {terms.expiry}")
        if today == terms.expiry and not terms.physical:
            raise Refusal(Reason.UNSUPPORTED, f"{terms.symbol} is exercised automatically, if that pays")
        key = f"{holder.member} {holder.account} {terms.symbol}"
        last = self.instructions.rows.get(key) or Instruction(holder, terms.symbol)
        free = self._ledger.get(holder, Contract(terms.symbol, terms.group)).long
        free = max(0, free - (last.exercise if command.abandon else last.abandon))
        if not 0 <= command.quantity <= free:
            raise Refusal(Reason.QUANTITY, f"the account holds {free} of {terms.symbol} without another instruction")
        counts = (last.exercise, command.quantity) if command.abandon else (command.quantity, last.abandon)
        self.instructions.put(key, Instruction(holder, terms.symbol, *counts))

    def end_day(self) -> None:
        """An instruction counts for as much as the account still holds."""
        by_symbol: defaultdict[str, dict[Holder, Instruction]] = defaultdict(dict)
        for instruction in self.instructions.rows.values():
            by_symbol[instruction.symbol][instruction.holder] = instruction
        waiting = set()
        for symbol in self._ledger.symbols():
            listing = self._floor.listings.get(symbol)
            if listing and listing.instrument.is_option and not self._run(listing.instrument, by_symbol[symbol]):
                waiting.add(symbol)
        for key in [key for key, each in self.instructions.rows.items() if each.symbol not in waiting]:
            self.instructions.remove(key)

    def _run(self, terms: Instrument, instructions: dict[Holder, Instruction]) -> bool:
        """False if it has to wait for a price."""
        mark, today = self._valuation.mark(terms.symbol), self._day.today
        if not mark.is_final and (today >= terms.expiry or not instructions):
            return not instructions
        payoff = mark.price or 0
        if not mark.is_final and not terms.physical:
            close = self._underlyings.state(terms.underlying).closes.get(today)
            if close is None:
                return False
            payoff = max(0, (close - (terms.strike or 0)) * (1 if terms.product is Product.CALL else -1))
        positions = self._ledger.in_symbol(terms.symbol)
        exercised = {}
        for position in positions:
            asked = instructions.get(position.holder) or Instruction(position.holder, terms.symbol)
            automatic = position.long - asked.abandon if mark.is_final and payoff else 0  # 5.4.2.2
            exercised[position.holder] = min(position.long, max(automatic, asked.exercise))
        assigned = apportion(sum(exercised.values()), {each.holder: each.short for each in positions})  # 5.4.3
        for position in positions:
            self._settle(position, terms, payoff, exercised[position.holder], assigned[position.holder])
            if mark.is_final:
                self._ledger.close(position)
        return True

    def _settle(self, position: Position, terms: Instrument, payoff: int, exercised: int, assigned: int) -> None:
        if not (exercised or assigned):
            return
        holder, contract = position.holder, position.contract
        self._ledger.change(holder, contract, -exercised, -assigned)
        position.exercised += exercised
        position.assigned += assigned
        if terms.physical:
            bought, sold = (exercised, assigned) if terms.product is Product.CALL else (assigned, exercised)
            self._deliveries.shares(holder, terms, terms.strike or 0, bought, sold)
        else:
            self._ledger.pay(
                holder, contract, Cash.EXPIRY, (exercised - assigned) * contract_cash(payoff, terms.multiplier)
            )
        if assigned:  # 5.4.4
            self._floor.tell(holder.member, "Assignment", f"{assigned} {terms.symbol} in account {holder.account}.")
