"""New settlement instructions for a voice trade, which hold only if the counterparty accepts them (CIMD 8)."""

from functools import partial

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import MINUTE
from venue.market.context import VenueContext
from venue.model.bilateral import Outcome, amendment_notice
from venue.model.trade import Party, Trade, TradeType
from venue.model.voice import AnswerNewInstructions, AskNewInstructions, InstructionRequest
from venue.post_trade.amendment import Amendments


class NewInstructions:
    def __init__(self, context: VenueContext, amendments: Amendments) -> None:
        self._context = context
        self._amendments = amendments
        self._table = context.store.table("new instructions", InstructionRequest)
        self.by_id = self._table.rows
        self._asked: set[tuple[int, Side]] = set()
        for request in sorted(self.by_id.values(), key=lambda request: (request.number, request.side)):
            self._wait(request)
        context.hooks.on_amendment.append(self._amended)

    def ask(self, command: AskNewInstructions) -> None:
        context, trader, number, side = self._context, command.trader, command.number, command.side
        known = context.history.trade(number)
        own = known.party_on(side) if known else None
        if trader and (own is None or trader.firm not in (own.member, own.entered_by)):
            raise Refusal(Reason.NOT_FOUND, f"you have no trade {number} as the {side}er")
        trade = self._amendments.standing(number)
        market = context.listings.get(trade.deal.symbol).market
        minutes = market.rules.new_instructions_minutes
        if minutes is None or trade.deal.interposed:
            raise Refusal(Reason.UNSUPPORTED, f"only supervision moves trade {number} to another account")
        if context.clock.now > trade.deal.time + minutes * MINUTE:
            raise Refusal(Reason.TOO_LATE, f"new instructions are asked for within {minutes} minutes of the trade")
        if (number, side) in self._asked:
            raise Refusal(Reason.DUPLICATE, f"new instructions for trade {number} wait for an answer already")
        party = self._moved(trade, side, command.account)
        firms = trader.firm if trader else party.member, trade.counterparty_of(side).member
        request = InstructionRequest(
            context.numbering.next_reference("I"), number, side, party.account, *firms, command.client_id,
            context.clock.now + minutes * MINUTE,
        )  # fmt: skip
        self._table.put(request.id, request)
        self._wait(request)
        where = f"{party.settlement_bic} {party.settlement_account}".strip() or "another of its accounts"
        self._tell(request, request.counterparty, Outcome.ALLEGED, f"{party.member} asks to settle at {where}")

    def answer(self, command: AnswerNewInstructions) -> None:
        request, trader = self.by_id.get(command.id), command.trader
        answers = request is not None and (trader is None or trader.firm == request.counterparty)
        if request is None or not (answers or (trader and trader.firm == request.firm and not command.agrees)):
            raise Refusal(Reason.NOT_FOUND, f"no report {command.id} waits for your answer")
        if not command.agrees:
            self._end(request.id, f"{request.counterparty} declines" if answers else "the request is withdrawn")
            return
        trade = self._amendments.standing(request.number)
        party = self._moved(trade, request.side, request.account)
        self._remove(request)
        self._amendments.change_party(trade, request.side, party, "new settlement instructions, by consent")

    def _moved(self, trade: Trade, side: Side, code: str) -> Party:
        party = self._amendments.moved(trade, side, code)
        new = self._context.firms.by_code[party.member].participant.accounts[party.account]
        return replace(party, settlement_bic=new.settlement_bic, settlement_account=new.settlement_account)

    def _amended(self, before: Trade, after: Trade) -> None:
        for request in [each for each in self.by_id.values() if after.cancelled and each.number == after.deal.number]:
            self._end(request.id, "the trade has been cancelled")

    def _wait(self, request: InstructionRequest) -> None:
        self._asked.add((request.number, request.side))
        self._context.schedule.at(request.deadline, partial(self._end, request.id, "no consent came in time"))

    def _remove(self, request: InstructionRequest) -> None:
        self._table.remove(request.id)
        self._asked.remove((request.number, request.side))

    def _end(self, request_id: str, why: str) -> None:
        if request := self.by_id.get(request_id):
            self._remove(request)
            self._tell(request, request.firm, Outcome.DECLINED, f"the instructions stay: {why}")
            self._tell(request, request.counterparty, Outcome.WITHDRAWN, f"the instructions stay: {why}")

    def _tell(self, request: InstructionRequest, firm: str, outcome: Outcome, text: str) -> None:
        if trade := self._context.history.trade(request.number):
            ids = request.id, request.client_id
            self._context.output.events.append(amendment_notice(trade, TradeType.CORRECTION, firm, outcome, *ids, text))
