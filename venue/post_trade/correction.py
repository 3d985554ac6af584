"""What a correction may do. It passes the gate as a new trade would, unless it only lowers the quantity."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.units import price_text
from venue.market import gate
from venue.market.checks import check_lots, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.market.value_dates import check_cut_off, negotiated_value_date
from venue.model.trade import Deal, Mode, Party, Trade, TradeType
from venue.post_trade.publication import check_still_deferred
from venue.post_trade.register import figures_of

_SAME_DAY: Final = {
    TradeType.AGREED_PRICE: TradeType.AGREED_PRICE_SAME_DAY,
    TradeType.APPLICATION: TradeType.APPLICATION_SAME_DAY,
    TradeType.SELL_BUY_BACK: TradeType.SELL_BUY_BACK_SAME_DAY,
    TradeType.SELL_BUY_BACK_APPLICATION: TradeType.SELL_BUY_BACK_APPLICATION_SAME_DAY,
}
_LATER_DAY: Final = {same_day: later for later, same_day in _SAME_DAY.items()}


def with_terms(deal: Deal, listing: Listing, price: int, quantity: int, value_date: date) -> Deal:
    figures = figures_of(listing, price, quantity, value_date, deal.buy_back)
    kind = (_SAME_DAY if value_date == deal.trade_date else _LATER_DAY).get(deal.type, deal.type)
    return replace(deal, type=kind, price=price, quantity=quantity, value_date=value_date, figures=figures)


def only_reduces(deal: Deal, price: int, quantity: int, value_date: date) -> bool:
    return (price, value_date) == (deal.price, deal.value_date) and quantity < deal.quantity


def check_correction(
    context: VenueContext, listing: Listing, trade: Trade, price: int, quantity: int, value_date: date
) -> None:
    deal = trade.deal
    if (price, quantity, value_date) == (deal.price, deal.quantity, deal.value_date):
        raise Refusal(Reason.OTHER, "a correction must change the price, the quantity or the value date")
    if deal.interposed or deal.mode is Mode.LEG:  # CIMD 10.2
        raise Refusal(Reason.UNSUPPORTED, "an auction trade is not corrected: reassign it, or cancel it")
    if deal.buy_back:
        raise Refusal(Reason.UNSUPPORTED, "a sell/buy-back is not corrected: reverse it, and report it again")
    if deal.mode is Mode.BOOK and (quantity > deal.quantity or value_date != deal.value_date):
        raise Refusal(Reason.OTHER, "a book trade keeps its value date, and its quantity can only fall")
    if quantity != deal.quantity:
        _check_quantity(listing, deal, quantity)
    if not only_reduces(deal, price, quantity, value_date):
        _check_price(context, listing, trade, price)
        if value_date != deal.value_date:
            negotiated_value_date(listing, value_date, context.clock.now)
        check_cut_off(listing, value_date, context.clock.now)


def check_parties(context: VenueContext, listing: Listing, trade: Trade, new: Deal) -> None:
    """Only once both sides are bound: a mere proposal must not find out the other firm's limits."""
    if not only_reduces(trade.deal, new.price, new.quantity, new.value_date):
        for side, party in trade.sides():
            gate.check_committed(
                context, listing, party, side, new.quantity if new.quantity > trade.deal.quantity else 0
            )


def _check_quantity(listing: Listing, deal: Deal, quantity: int) -> None:
    if deal.mode is Mode.BOOK:  # a fill may be as small as a lot, whatever the least size of an order
        check_lots(listing, quantity)
    else:
        gate.check_negotiated_size(listing, quantity)
    if deal.mode is Mode.BILATERAL and deal.type is not TradeType.RFQ and gate.needs_public_price(listing, quantity):
        text = f"{listing.symbol} is liquid: a bilateral trade is for {listing.instrument.lis_pre} or more"
        raise Refusal(Reason.QUANTITY, text)
    if quantity < deal.quantity and deal.deferral:
        check_still_deferred(listing, deal.deferral.flag, quantity)
    if quantity > deal.quantity:
        # Supervision may put an error right at any hour. More volume is new business, and is published on its own day.
        check_trading(listing)
        if deal.trade_date != listing.day.today:
            raise Refusal(Reason.TOO_LATE, "after its own day a trade's quantity can only fall: report the rest anew")


def _check_price(context: VenueContext, listing: Listing, trade: Trade, price: int) -> None:
    """On a later day the band of its own day holds too, or each correction of a close would move the band further."""
    deal = trade.deal
    check_trade_price(listing, price)
    if deal.band and deal.trade_date != listing.day.today and not deal.band[0] <= price <= deal.band[1]:
        text = f"on {deal.trade_date} trades had to be from {price_text(deal.band[0])} to {price_text(deal.band[1])}"
        raise Refusal(Reason.PRICE_OUTSIDE_BAND, text)
    for side, party in trade.sides() if listing.market.rules.corrections_keep_limits else ():
        if (limit := _limit(context, party)) is not None:
            gate.check_within_limit(listing, side, limit, price, party.order)


def _limit(context: VenueContext, party: Party) -> int | None:
    """The first release did not store it with the trade."""
    order = context.history.order(party.order) if party.order and party.limit is None else None
    return party.limit if order is None or (order.special_terms and order.special_terms.at_market) else order.price
