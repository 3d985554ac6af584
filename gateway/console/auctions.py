"""An auction, as operators are given it."""

from datetime import date, datetime

from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.levels import optional_price
from venue.common.side import Side
from venue.common.units import price_text
from venue.model.auction import Auction, AuctionKind


class Leg(Struct):
    symbol: str
    price: str
    ratio_percent: int


class Called(Struct, kw_only=True):
    """With a `spread`, prices are in basis points."""

    symbol: str
    kind: AuctionKind
    reopening: bool
    starts_at: datetime
    ends_at: datetime
    price: str | None
    minimum: int
    multiple: int
    value_date: date
    spread: Leg | None


class Running(Struct):
    """`price` and `volume` would trade if a variable-price auction ended now. If none would, it has the best limits."""

    terms: Called
    started: bool
    crossed: bool
    price: str | None = None
    volume: int | None = None
    bid: str | None = None
    offer: str | None = None


def called(call: ApiCall, auction: Auction) -> Called:
    leg = auction.spread
    return Called(
        symbol=auction.symbol,
        kind=auction.kind,
        reopening=auction.reopening,
        starts_at=call.time(auction.starts_at),
        ends_at=call.time(auction.ends_at),
        price=optional_price(auction.price),
        minimum=auction.minimum,
        multiple=auction.multiple,
        value_date=auction.value_date,
        spread=Leg(leg.symbol, price_text(leg.price), leg.ratio_percent) if leg else None,
    )


def running(call: ApiCall, auction: Auction) -> Running:
    """No more than participants are shown (CIMD 6.2)."""
    row, orders = (
        Running(called(call, auction), auction.started, auction.crossed),
        call.trading.auctions.calls.get(auction.symbol),
    )
    if orders is None or auction.kind is AuctionKind.FIXED:
        return row
    if outcome := orders.outcome():
        row.price, row.volume = price_text(outcome.rank * orders.sign), outcome.volume
    else:
        bids, offers = orders.depth(Side.BUY, 1), orders.depth(Side.SELL, 1)
        row.bid, row.offer = (price_text(best[0][0]) if best else None for best in (bids, offers))
    return row
