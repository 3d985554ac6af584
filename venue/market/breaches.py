"""A member's failure to meet a duty. The venue records it and says so. Sanctions are for people (AIAF 55)."""

from venue.market.context import VenueContext
from venue.model.breach import Breach
from venue.model.notes import BREACH
from venue.reference.market import Market


def record_breach(
    context: VenueContext, market: Market, member: str, breach: Breach, text: str, symbol: str = ""
) -> None:
    context.output.note(
        BREACH, {"market": market.name, "member": member, "breach": breach, "symbol": symbol, "text": text}
    )
    context.output.tell(member, f"{market.name}: {breach} not met", text)
