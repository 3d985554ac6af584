"""What the public learns of a trade, and from when (SEND Smart 4.1 and 4.4)."""

from enum import StrEnum

from msgspec import Struct

from venue.common.units import MINUTE
from venue.model.messages import Public
from venue.model.trade import Deal, Deferral, DeferralFlag, TradeType
from venue.reference.market import Market


class Print(Struct, frozen=True, gc=False):
    """All that is ever public about a trade."""

    number: int
    symbol: str
    time: int
    price: int | None  # a sell/buy-back has none (SEND Smart, Annex I)
    quantity: int | None  # None while the volume is deferred
    mic: str
    type: TradeType
    deferral: DeferralFlag | None = None
    conditional: bool = False


class Release(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    CANCELLED = "cancelled"


class TradePublished(Public):
    release: Release
    print: Print


class Deferred(Struct, array_like=True, frozen=True):
    number: int
    symbol: str
    deferral: Deferral


def public_print(deal: Deal, as_of: int) -> Print | None:
    deferral = deal.deferral
    if as_of < (deferral.price_due if deferral else deal.time) or as_of < deal.withheld_until:
        return None
    quantity = None if deferral and as_of < deferral.volume_due else deal.quantity
    flag, price = deferral.flag if deferral else None, None if deal.buy_back else deal.price
    return Print(deal.number, deal.symbol, deal.time, price, quantity, deal.mic, deal.type, flag, deal.conditional)


def publication_times(deal: Deal) -> tuple[int, ...]:
    """The moments at which more of a trade may become public."""
    own = (deal.deferral.price_due, deal.deferral.volume_due) if deal.deferral else (deal.time,)
    return (*own, deal.withheld_until, deal.embargo)


def free_print(deal: Deal, market: Market, now: int) -> Print | None:
    """What anyone may read free of charge."""
    as_of = now - market.rules.public_delay_minutes * MINUTE
    return public_print(deal, as_of) if as_of >= deal.embargo else None
