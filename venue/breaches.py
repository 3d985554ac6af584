"""A member's failure to meet a duty. The venue records it and says so. Sanctions are for people (AIAF 55)."""

from enum import StrEnum
from typing import Final

from venue.floor import Floor
from venue.reference.market import Market

BREACH: Final = "breach"  # the kind of note


class Breach(StrEnum):
    QUOTING = "quoting obligation"
    RETURN_PRICE = "return price"
    CLIENT_BID = "bid for a client"
    NIL_REPORT = "nil report"
    LATE_REPORT = "late report"
    LATE_SETTLEMENT = "late settlement"
    MARGIN_CALL = "margin call"
    PAYMENT = "payment of net cash"
    POSITION_LIMIT = "position limit"
    NEW_CLEARER = "contract with a clearing member"


def record_breach(floor: Floor, market: Market, member: str, breach: Breach, text: str, symbol: str = "") -> None:
    floor.note(BREACH, {"market": market.name, "member": member, "breach": breach, "symbol": symbol, "text": text})
    floor.tell(member, f"{market.name}: {breach} not met", text)
