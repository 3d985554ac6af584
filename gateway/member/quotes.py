"""The answers to one request for quote, as its initiator holds them."""

from decimal import Decimal
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.translate.fields import CONTRA_FIRM, PRICE_TYPE_YIELD, read_party, read_side
from venue.common.side import Side

_ACCEPTED: Final = "0"  # QuoteStatus (297)
_WITHDRAWN: Final = "6"
_ENDED: Final = "7"


def quoted_price(quote: Message) -> str:
    return quote.get(Tag.BID_PX) or quote.get(Tag.OFFER_PX)


class Quotes:
    def __init__(self, request_id: str, destinations: list[str]) -> None:
        self.request_id = request_id
        self.venue_id = ""
        self.silent = set(destinations)
        self.ended = False
        self._live: dict[str, Message] = {}  # by destination

    @property
    def complete(self) -> bool:
        return self.ended or not self.silent

    def best(self) -> Message | None:
        """Of equal prices, the first to come."""
        return min(self._live.values(), key=_cost, default=None)

    def update(self, message: Message) -> None:
        if message.get(Tag.QUOTE_REQ_ID) != self.request_id:
            return
        firm = read_party([*message.group(Tag.NO_RELATED_SYM), message][0], CONTRA_FIRM)
        status = message.get(Tag.QUOTE_STATUS)
        if status == _ACCEPTED:
            self.venue_id = self.venue_id or message.get(Tag.QUOTE_ID)
        elif status == _ENDED or (status == _WITHDRAWN and not firm):
            self.ended = True
            self._live.clear()
        else:
            self.silent.discard(firm)
            self._live.pop(firm, None)
            if message.type == MsgType.QUOTE:
                self._live[firm] = message


def _cost(quote: Message) -> Decimal:
    """A buyer wants a low price, which is a high yield."""
    wants_low = (read_side(quote) is Side.BUY) != (quote.get(Tag.PRICE_TYPE) == PRICE_TYPE_YIELD)
    return Decimal(quoted_price(quote)) * (1 if wants_low else -1)
