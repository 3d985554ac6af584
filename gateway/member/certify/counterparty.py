"""The member's counterparty. It lives inside the private venue, so it gives commands and needs no session."""

from typing import Final

from gateway.member.certify.stage import COUNTERPARTY
from gateway.member.certify.verdict import Failure
from gateway.sequencer.operations import Operations
from venue.common.refusal import Refusal
from venue.common.side import Side
from venue.model.bilateral import AnswerReport, ReportTrade, Terms
from venue.model.order_commands import AnyCommand, NewOrder
from venue.model.rfq import Quote, RequestQuote, Respond
from venue.reference.participant import Trader
from venue.trading.modes import Trading

_TRADER: Final = Trader(COUNTERPARTY, COUNTERPARTY)


class Counterparty:
    def __init__(self, operations: Operations, trading: Trading, member: str) -> None:
        self._operations = operations
        self._trading = trading
        self._member = member

    async def order(self, symbol: str, side: Side, quantity: int, price: int) -> None:
        await self._do("enter its order", NewOrder(_TRADER, "order", symbol, side, quantity, price))

    async def quote(self, request_id: str, price: int) -> None:
        await self._do("quote", Quote(_TRADER, request_id, request_id, bid=price, offer=price))

    async def ask_to_buy(self, symbol: str, quantity: int) -> None:
        await self._do("ask for a quote", RequestQuote(_TRADER, "request", symbol, Side.BUY, quantity, [self._member]))

    async def accept_quote(self, request_id: str) -> None:
        request = self._trading.rfq.open.by_id.get(request_id)
        if request is None or self._member not in request.legs:
            raise Failure(f"the quote does not answer an open request of {COUNTERPARTY}")
        await self._do("accept the quote", Respond(_TRADER, "response", request.legs[self._member].quote_id))

    async def report_sale(self, symbol: str, quantity: int, price: int) -> None:
        terms = Terms(symbol, quantity, price, COUNTERPARTY, self._member)
        await self._do("report the trade", ReportTrade(_TRADER, "report", terms))

    async def accept_report(self) -> None:
        waiting = [report for report in self._trading.bilateral.pending() if report.counterparty == COUNTERPARTY]
        if not waiting:
            raise Failure(f"the report does not name {COUNTERPARTY} as the buyer")
        await self._do("accept the report", AnswerReport(_TRADER, "answer", waiting[-1].id, waiting[-1].terms))

    async def _do(self, what: str, command: AnyCommand) -> None:
        try:
            await self._operations.execute(command)
        except Refusal as refusal:
            raise Failure(f"{COUNTERPARTY} could not {what}: {refusal.text}") from None
