"""A member's copy of one book, kept from market data, and how it looks on a terminal."""

from collections import deque
from decimal import Decimal
from itertools import zip_longest
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.figures import amount, day
from gateway.translate.feed import BID, OFFER, TRADE

_DELETE: Final = "2"  # MDUpdateAction (279)
_TRADE_NOTES: Final = {"1": "changed", _DELETE: "cancelled"}
_PHASES: Final = {"17": "trading", "2": "halted", "18": "closed", "21": "in an auction"}  # SecurityTradingStatus (326)
_TAPE_LENGTH: Final = 10
_ROW: Final = "{:>6} {:>13} {:>10} | {:<10} {:>13} {:>6}"


class Ladder:
    def __init__(self, security: Fields) -> None:
        """`security` is the instrument's entry in a SecurityList."""
        self._security = security
        self._in_yield = security.get(Tag.TEXT).endswith("quoted yield")
        self._phase = ""
        self._levels: dict[str, dict[Decimal, Fields]] = {BID: {}, OFFER: {}}
        self._tape: deque[Fields] = deque(maxlen=_TAPE_LENGTH)

    def update(self, message: Message) -> None:
        if message.type == MsgType.SECURITY_STATUS:
            phase = _PHASES.get(message.get(Tag.SECURITY_TRADING_STATUS), "")
            self._phase = ": ".join(filter(None, (phase, message.get(Tag.TEXT))))
        for entry in message.group(Tag.NO_MD_ENTRIES):
            kind, price = entry.get(Tag.MD_ENTRY_TYPE), Decimal(entry.get(Tag.MD_ENTRY_PX))
            if kind == TRADE:
                self._tape.appendleft(entry)
            elif entry.get(Tag.MD_UPDATE_ACTION) == _DELETE:
                self._levels[kind].pop(price, None)
            else:
                self._levels[kind][price] = entry

    def lines(self) -> list[str]:
        security, unit = self._security, " yield" if self._in_yield else ""
        coupon = security.get(Tag.COUPON_RATE) and security.get(Tag.COUPON_RATE) + "%"
        name = security.get(Tag.TEXT if security.get(Tag.CFI_CODE) else Tag.ISSUER)  # a series has no issuer
        title = security.get(Tag.SYMBOL), name, coupon, day(security.get(Tag.MATURITY_DATE))
        rows = zip_longest(self._side(BID), self._side(OFFER), fillvalue=("", "", ""))
        return [
            "  ".join(filter(None, (*title, self._phase))),
            _ROW.format("Orders", "Quantity", "Bid" + unit, "Ask" + unit, "Quantity", "Orders"),
            *(_ROW.format(*reversed(bid), *offer).rstrip() for bid, offer in rows),
            "Latest trades (UTC)" if self._tape else "No trades yet today",
            *map(_trade, self._tape),
        ]

    def _side(self, kind: str) -> list[tuple[str, str, str]]:
        """Best first. The best bid has the highest price, and so the lowest yield."""
        levels = sorted(self._levels[kind].items(), reverse=(kind == BID) != self._in_yield)
        return [
            (_price(entry), amount(entry.get(Tag.MD_ENTRY_SIZE)), entry.get(Tag.NUMBER_OF_ORDERS))
            if entry.get(Tag.MD_ENTRY_SIZE) != "0"
            else (_price(entry), "indicative", "")  # an average of large orders (CIMD 5.2)
            for _, entry in levels
        ]


def _price(entry: Fields) -> str:
    whole, _, fraction = entry.get(Tag.MD_ENTRY_PX).partition(".")
    return f"{whole}.{fraction:0<3}"


def _trade(entry: Fields) -> str:
    size = amount(entry.get(Tag.MD_ENTRY_SIZE)) if entry.get(Tag.MD_ENTRY_SIZE) else "deferred"
    notes = f"{entry.get(Tag.TEXT)} {_TRADE_NOTES.get(entry.get(Tag.MD_UPDATE_ACTION), '')}".strip()
    return f"{entry.get(Tag.MD_ENTRY_TIME)[:8]} {size:>11} {_price(entry):>10}   {notes}".rstrip()
