"""Exercise and assignment of options (MEFF Financial 5.4 and 5.5, MEFF Contracts 3.3)."""

from collections import defaultdict
from datetime import date

from msgspec.structs import replace

from venue.clearing.apportion import apportion
from venue.clearing.deliveries import Deliveries
from venue.clearing.history import PositionHistory
from venue.clearing.ledger import Ledger
from venue.clearing.limits import Limits
from venue.clearing.members import Members
from venue.clearing.risk import Intent, Risk
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import contract_cash, price_text
from venue.derivatives.final_prices import gain
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.commands import InstructExercise
from venue.model.clearing.position import Cash, Contract, Holder, Position
from venue.model.clearing.records import Expired, Instruction
from venue.model.messages import FollowUp
from venue.model.store import Table
from venue.reference.instrument import Instrument, Product
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group


class Exercise:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, underlyings: Underlyings,
        valuation: Valuation, deliveries: Deliveries, history: PositionHistory, risk: Risk, limits: Limits,
        expired: Table[Expired],
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._deliveries = deliveries
        self._history = history
        self._risk = risk
        self._limits = limits
        self._expired = expired
        self.instructions = context.store.table("exercise", Instruction)
        ledger.on_transfer.append(self._follow)
        for each in self.instructions.rows.values():
            self._count(each, 1)

    def standing(self, holder: Holder, symbol: str) -> Instruction:
        return self.instructions.rows.get(holder.key(symbol)) or Instruction(holder, symbol)

    def instruct(self, command: InstructExercise, day_has_ended: bool) -> None:
        holder, today = self._members.holder(command.holder, command.trader), self._day.today
        terms = self._context.listings.get(command.symbol).instrument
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
        new = Instruction(holder, terms.symbol, *counts, today)
        if command.trader:  # or it could hand the seller a gain that nothing covers
            self._limits.check_intents([*self._intents(last, -1), *self._intents(new, 1)])
            if new.exercise > last.exercise and self.doubt(terms, abandon=False):
                self._limits.check_free(holder, terms.group)
        self._replace(last, new)
        if command.quantity and (doubt := self.doubt(terms, command.abandon)):
            self._context.output.events.append(FollowUp(doubt))
            self._context.output.tell(holder.member, "Exercise instruction", f"{doubt}. Your instruction stands.")

    def doubt(self, terms: Instrument, abandon: bool) -> str:
        """Why an instruction would lose money, if it would."""
        spot = self._valuation.spot(terms.underlying)
        if not spot or not (gain(terms, spot) > 0 if abandon else gain(terms, spot) < 0):
            return ""
        where = f"its strike is {price_text(terms.strike or 0)}, and {terms.underlying} is at {price_text(spot)}"
        return f"{terms.symbol} is {'in' if abandon else 'out of'} the money: {where}"

    def carry_out(self, until: date) -> None:
        """Those given by that day, each for as much as its account still holds. One that lacks its price waits."""
        by_symbol: defaultdict[str, list[Instruction]] = defaultdict(list)
        due = {key: each for key, each in self.instructions.rows.items() if (each.day or until) <= until}
        for instruction in due.values():
            by_symbol[instruction.symbol].append(instruction)
        waiting: set[str] = set()
        for symbol in self._ledger.symbols():
            listing = self._context.listings.by_symbol.get(symbol)
            if listing and listing.instrument.is_option:
                waiting.update(
                    each.holder.key(symbol) for each in self._run(listing.instrument, by_symbol[symbol], until)
                )
        for key in sorted(due.keys() - waiting):
            self._replace(due[key], None)

    def waiting(self, until: date) -> list[Instruction]:
        """The instructions given by that day for which the day's close is missing."""
        found = (each for _, each in sorted(self.instructions.rows.items()) if (each.day or until) <= until)
        return [each for each in found if self._lacks_close(each, each.day or until)]

    def _lacks_close(self, instruction: Instruction, day: date) -> bool:
        listing = self._context.listings.by_symbol.get(instruction.symbol)
        if listing is None or listing.instrument.physical or day >= listing.instrument.expiry:
            return False
        return instruction.exercise > 0 and day not in self._underlyings.state(listing.instrument.underlying).closes

    def _follow(self, holder: Holder, to: Holder | None, contract: Contract) -> None:
        """An account keeps the instructions that it still has contracts for."""
        last = self.standing(holder, contract.symbol)
        excess = last.exercise + last.abandon - self._ledger.get(holder, contract).long
        if excess <= 0:
            return
        exercise = min(excess, last.exercise)
        abandon = excess - exercise
        self._replace(last, replace(last, exercise=last.exercise - exercise, abandon=last.abandon - abandon))
        if to is None:
            text = (
                f"Account {holder.account} no longer holds {excess} {contract.symbol} that it had an instruction for."
            )
            self._context.output.tell(holder.member, "Exercise instruction", text)
        else:
            its = self.standing(to, contract.symbol)
            day = min(filter(None, (last.day, its.day)), default=None)
            self._replace(its, replace(its, exercise=its.exercise + exercise, abandon=its.abandon + abandon, day=day))

    def _replace(self, old: Instruction, new: Instruction | None) -> None:
        key = old.holder.key(old.symbol)
        self._count(old, -1)
        if new and (new.exercise or new.abandon):
            self.instructions.put(key, new)
            self._count(new, 1)
        elif key in self.instructions.rows:
            self.instructions.remove(key)

    def _count(self, instruction: Instruction, sign: int) -> None:
        for intent, quantity in self._intents(instruction, sign):
            self._risk.intend(intent, quantity)

    def _intents(self, instruction: Instruction, sign: int) -> list[tuple[Intent, int]]:
        """For the limits. To abandon an option is to sell it for nothing."""
        holder, contract = instruction.holder, Contract(instruction.symbol, Group.FINANCIAL)
        both = (
            (Intent(holder, contract, 1, None, is_exercise=True), instruction.exercise),
            (Intent(holder, contract, -1, 0), instruction.abandon),
        )
        return [
            (intent, sign * quantity)
            for intent, quantity in both
            if quantity and contract.symbol in self._context.listings.by_symbol
        ]

    def _check_time(self, terms: Instrument, abandon: bool, day_has_ended: bool) -> None:
        """5.4.2."""
        market, today = self._day.market, self._day.today
        until = market.rules.exercise_until
        is_late = self._context.clock.now >= max(market.at(today, until), self._day.closes_at)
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

    def _run(self, terms: Instrument, instructions: list[Instruction], until: date) -> list[Instruction]:
        """Returns those that have to wait for a price."""
        mark = self._valuation.mark(terms.symbol)
        if mark.is_final:
            if terms.symbol not in self._expired.rows:
                self._expire(terms, mark.price or 0, {each.holder: each for each in instructions})
            return []
        if until >= terms.expiry:
            return instructions
        closes, waiting = self._underlyings.state(terms.underlying).closes, []
        for day in sorted({each.day or until for each in instructions}):
            of_the_day = [each for each in instructions if (each.day or until) == day]
            if terms.physical or day in closes:  # 5.5: in cash, at the close of the day of exercise
                payoff = max(0, gain(terms, closes.get(day, 0)))
                self._exercise(terms, payoff, {each.holder: each.exercise for each in of_the_day})
            else:
                waiting += of_the_day
        return waiting

    def _expire(self, terms: Instrument, payoff: int, instructions: dict[Holder, Instruction]) -> None:
        """5.4.2.2: what is in the money is exercised, and the rest is not, unless its holder says otherwise."""
        positions, wanted = self._ledger.in_symbol(terms.symbol), {}
        for position in positions:
            asked = instructions.get(position.holder) or Instruction(position.holder, terms.symbol)
            wanted[position.holder] = max(asked.exercise, position.long - asked.abandon if payoff else 0)
        had_instructions = any(
            min(each.long, wanted[each.holder]) != (each.long if payoff else 0) for each in positions
        )
        self._expired.put(
            terms.symbol,
            Expired([(each.holder, each.net) for each in positions if each.net], had_instructions, not payoff),
        )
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
        self._ledger.change(holder, contract, long=-exercised, short=-assigned)
        if not self._valuation.mark(terms.symbol).is_final:
            self._history.record(position, Side.BUY, exercised)
            self._history.record(position, Side.SELL, assigned)
        position.exercised += exercised
        position.assigned += assigned
        if terms.physical:
            side = Side.BUY if terms.product is Product.CALL else Side.SELL
            self._deliveries.shares(holder, terms, terms.strike or 0, side, exercised, self._day.today)
            self._deliveries.shares(holder, terms, terms.strike or 0, side.opposite, assigned, self._day.today)
        else:
            amount = (exercised - assigned) * contract_cash(payoff, terms.multiplier)
            self._ledger.pay(holder, contract, Cash.EXPIRY, amount)
        if assigned:  # 5.4.4
            self._context.output.tell(
                holder.member, "Assignment", f"{assigned} {terms.symbol} in account {holder.account}."
            )
