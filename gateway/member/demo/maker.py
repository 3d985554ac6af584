"""Simulated members of a market whose book is made of makers' proposals."""

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.trader import Trader
from gateway.member.messages import TwoWay
from gateway.translate.fields import read_side
from venue.model.quoting import ReferralKind
from venue.reference.participant import Status
from venue.reference.rulebook import System


class Maker(Trader):
    """It keeps proposals where it is a maker, and accepts those of others anywhere."""

    def propose_all(self) -> None:
        if symbols := self.made():
            self.send(messages.mass_quote(map(self._proposal, symbols)))

    def keep_proposals(self, message: Message) -> None:
        """It fills a proposal up as soon as it trades, and makes a new one after a close or a halt."""
        is_fill = message.type == MsgType.EXECUTION_REPORT and message.get(Tag.LAST_QTY)
        if (is_fill or message.type == MsgType.SECURITY_STATUS) and message.get(Tag.SYMBOL) in self.made():
            self.propose(message.get(Tag.SYMBOL))

    def propose(self, symbol: str) -> None:
        self.send(messages.two_way_quote(self._proposal(symbol)))

    def made(self) -> list[str]:
        status = self.participant.markets
        return [each for each in self.trading_by(System.PROPOSALS) if status[self.bonds[each].market] is Status.MAKER]

    def answer_referral(self, request: Message) -> bool:
        """Whether it was one. An odd lot is confirmed; a remainder or a timed order, if its price suits."""
        kind, request_id = request.get(Tag.TEXT), request.get(Tag.QUOTE_REQ_ID)
        if kind not in list(ReferralKind):
            return False
        wish = request.group(Tag.NO_RELATED_SYM)[0]
        symbol, price = wish.get(Tag.SYMBOL), wish.get(Tag.PRICE)
        if symbol in self.trading and price:
            agrees = kind == ReferralKind.ODD_LOT or self.suits(symbol, read_side(wish).opposite, price)
            self.send((messages.accept_quote if agrees else messages.decline_request)(request_id, symbol))
        elif symbol in self.made():  # a timed order at the market meets the next proposal
            self.propose(symbol)
        return True

    def _proposal(self, symbol: str) -> TwoWay:
        """Narrow enough for the tightest obligation of the samples."""
        return self.two_way(symbol, self.random.uniform(1, 1.6))
