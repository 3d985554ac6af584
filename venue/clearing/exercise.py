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
from venue.reference.participant import AccountKind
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

    def standing(self, holder: Holder, symbol: str) -> Instruction:
        return self.instructions.rows.get(holder.key(symbol)) or Instruction(holder, symbol)

    def instruct(self, command: InstructExercise, day_has_ended: bool) -> None:
        holder, today = self._members.holder(command.holder, command.trader), self._day.today
        terms = self._floor.listing(command.symbol).instrument
        if not terms.is_option:
            raise Refusal(Reason.UNSUPPORTED, f"{terms.symbol} is not an option")
        self._check_time(terms, command.abandon, day_has_ended)
        if command.trader and command.trader.firm in self._members.defaults.rows:  # MEFF Clearing 34.1 B
            raise Refusal(Reason.NOT_AUTHORISED, f"{command.trader.firm} is in default: call supervision")
        if self._members.standing(holder).kind is AccountKind.DAILY and self._members.own_account(holder):
            raise Refusal(Reason.ACCOUNT, "a daily account is emptied before exercise: transfer the position first")
        last = self.standing(holder, terms.symbol)
        if last.exercise and last.day not in (None, today):  # else it could be withdrawn once the price is known
            raise Refusal(Reason.TOO_LATE, f"the instruction of {last.day} stands, and waits for that day's close")
        held = self._ledger.get(holder, Contract(terms.symbol, terms.group)).long
        free = max(0, held - (last.exercise if command.abandon else last.abandon))
        if not 0 <= command.quantity <= free:
            rest = " without another instruction" if free < held else ""
            raise Refusal(Reason.QUANTITY, f"the account holds {free} of {terms.symbol}{rest}")
        counts = (last.exercise, command.quantity) if command.abandon else (command.quantity, last.abandon)
        self.instructions.put(holder.key(terms.symbol), Instruction(holder, terms.symbol, *counts, today))

    def end_day(self) -> None:
        """An instruction counts for as much as the account still holds. One that lacks its price waits."""
        by_symbol: defaultdict[str, list[Instruction]] = defaultdict(list)
        for instruction in self.instructions.rows.values():
            by_symbol[instruction.symbol].append(instruction)
        waiting: set[str] = set()
        for symbol in self._ledger.symbols():
            listing = self._floor.listings.get(symbol)
            if listing and listing.instrument.is_option:
                waiting.update(each.holder.key(symbol) for each in self._run(listing.instrument, by_symbol[symbol]))
        for key in sorted(self.instructions.rows.keys() - waiting):
            self.instructions.remove(key)

    def waiting(self) -> list[str]:
        """After the end of the day: the series whose instructions could not be carried out."""
        return sorted({each.symbol for each in self.instructions.rows.values()})

    def _check_time(self, terms: Instrument, abandon: bool, day_has_ended: bool) -> None:
        """5.4.2."""
        market, today = self._day.market, self._day.today
        until = market.rules.exercise_until
        is_late = self._floor.now >= max(market.at(today, until), self._day.closes_at)
        if day_has_ended or is_late or today > terms.expiry:
            raise Refusal(Reason.TOO_LATE, f"instructions are taken until {until:%H:%M}, up to {terms.expiry}")
        if not market.calendar.is_business_day(today):
            raise Refusal(Reason.MARKET_CLOSED, "instructions are taken on business days")
        if today < terms.expiry and (abandon or not terms.american):
            what = "an instruction not to exercise" if abandon else "the exercise of a European option"
            raise Refusal(Reason.OTHER, f"{what} is given on the day of expiry, {terms.expiry}")
        if today < terms.expiry and self._underlyings.state(terms.underlying).action_overdue:
            raise Refusal(Reason.MARKET_CLOSED, f"{terms.symbol} is not exercised while a corporate action waits")
        if today == terms.expiry and not terms.physical:
            raise Refusal(Reason.UNSUPPORTED, f"{terms.symbol} is exercised automatically, if that pays")

    def _run(self, terms: Instrument, instructions: list[Instruction]) -> list[Instruction]:
        """Returns those that have to wait for a price."""
        mark, today = self._valuation.mark(terms.symbol), self._day.today
        if mark.is_final:
            self._expire(terms, mark.price or 0, {each.holder: each for each in instructions})
            return []
        if today >= terms.expiry:
            return instructions
        closes, waiting = self._underlyings.state(terms.underlying).closes, []
        for day in sorted({each.day or today for each in instructions}):
            of_the_day = [each for each in instructions if (each.day or today) == day]
            if terms.physical or day in closes:  # 5.5: in cash, at the close of the day of exercise
                gain = (closes.get(day, 0) - (terms.strike or 0)) * (1 if terms.product is Product.CALL else -1)
                self._exercise(terms, max(0, gain), {each.holder: each.exercise for each in of_the_day})
            else:
                waiting += of_the_day
        return waiting

    def _expire(self, terms: Instrument, payoff: int, instructions: dict[Holder, Instruction]) -> None:
        """5.4.2.2: what is in the money is exercised, and the rest is not, unless its holder says otherwise."""
        positions, wanted = self._ledger.in_symbol(terms.symbol), {}
        for position in positions:
            asked = instructions.get(position.holder) or Instruction(position.holder, terms.symbol)
            wanted[position.holder] = max(asked.exercise, position.long - asked.abandon if payoff else 0)
        self._exercise(terms, payoff, wanted)
        for position in positions:
            self._ledger.close(position)

    def _exercise(self, terms: Instrument, payoff: int, wanted: dict[Holder, int]) -> None:
        positions = self._ledger.in_symbol(terms.symbol)
        exercised = {each.holder: min(each.long, wanted.get(each.holder, 0)) for each in positions}
        assigned = apportion(sum(exercised.values()), {each.holder: each.short for each in positions})  # 5.4.3
        for position in positions:
            self._settle(position, terms, payoff, exercised[position.holder], assigned[position.holder])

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
            amount = (exercised - assigned) * contract_cash(payoff, terms.multiplier)
            self._ledger.pay(holder, contract, Cash.EXPIRY, amount)
        if assigned:  # 5.4.4
            self._floor.tell(holder.member, "Assignment", f"{assigned} {terms.symbol} in account {holder.account}.")
