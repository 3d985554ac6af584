"""A simulated member of a market that reviews erroneous trades."""

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.trader import Trader
from gateway.member.messages import Deal
from gateway.translate import trade_capture
from venue.model.trade import TradeType


class Panellist(Trader):
    def answer_review(self, message: Message) -> None:
        """It defends a reasonable price, which leaves the decision to a poll, and answers the polls of others."""
        if message.get(Tag.TRADE_REPORT_TYPE) == trade_capture.ALLEGED:
            deal = Deal.of(message)
            is_reversal = message.get(Tag.EXEC_TYPE) == trade_capture.AMENDMENTS[TradeType.REVERSAL]
            agrees = self.is_reasonable(deal) != is_reversal
            self.send(messages.answer_report(message.get(Tag.TRADE_REPORT_ID), deal, agrees))
        elif message.type == MsgType.QUOTE_REQUEST and not (poll := message.group(Tag.NO_RELATED_SYM)[0]).get(Tag.SIDE):
            opinion = self.two_way(poll.get(Tag.SYMBOL), self.random.uniform(1, 3))
            self.send(messages.two_way_quote(opinion, indicative=True, request_id=message.get(Tag.QUOTE_REQ_ID)))
