"""Which bilateral trades are allowed, and what type each one is (SEND Smart 4.3.1.2 and 6.1.2)."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.market.checks import check_price, check_trade_price, check_trading
from venue.market.gate import check_negotiated_size, needs_public_price
from venue.market.listing import Listing
from venue.market.value_dates import check_settlement_day, negotiated_value_date
from venue.model.bilateral import Terms
from venue.model.trade import TradeType
from venue.reference.rulebook import System

LATEST_REPORT_DAYS: Final = 10  # trading days after a trade, in which a market with a daily publication takes it

# By sell/buy-back, one firm on both sides, and same-day value.
TYPES: Final = {
    (False, False, False): TradeType.AGREED_PRICE,
    (False, True, False): TradeType.APPLICATION,
    (False, False, True): TradeType.AGREED_PRICE_SAME_DAY,
    (False, True, True): TradeType.APPLICATION_SAME_DAY,
    (True, False, False): TradeType.SELL_BUY_BACK,
    (True, True, False): TradeType.SELL_BUY_BACK_APPLICATION,
    (True, False, True): TradeType.SELL_BUY_BACK_SAME_DAY,
    (True, True, True): TradeType.SELL_BUY_BACK_APPLICATION_SAME_DAY,
}


def complete(terms: Terms, listing: Listing, now: int) -> Terms:
    """Checks the terms, and fills in their value date and type."""
    check_trading(listing)
    check_negotiated_size(listing, terms.quantity)
    terms = _dated(terms, listing)
    value_date = negotiated_value_date(listing, terms.value_date, now, terms.trade_date)
    if buy_back := terms.buy_back:
        if listing.instrument.is_derivative:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.symbol} is a derivative, which has no sell/buy-back")
        if listing.market.rules.system is System.VOICE:  # CIMD 5.6
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} takes outright trades only")
        check_price(listing, terms.price)  # the cash is the parties' own affair, so the band has nothing to hold
        if buy_back.start_cash <= 0 or buy_back.end_cash <= 0:
            raise Refusal(Reason.OTHER, "both legs of a sell/buy-back need a positive cash amount")
        if buy_back.end_date <= value_date:
            raise Refusal(Reason.OTHER, f"the second leg must settle after the first, on {value_date}")
        check_settlement_day(listing, buy_back.end_date, "end date")
    else:
        check_trade_price(listing, terms.price)
    kind = TYPES[
        buy_back is not None, terms.buyer == terms.seller, value_date == (terms.trade_date or listing.day.today)
    ]
    routed = TradeType.RFQ if goes_to_rfq(terms, listing) and not buy_back else kind
    if terms.type not in (None, kind, routed):
        raise Refusal(Reason.OTHER, f"these terms make a trade of type {_name(kind)}, not {_name(terms.type)}")
    return replace(terms, value_date=value_date, type=routed)


def _dated(terms: Terms, listing: Listing) -> Terms:
    """A trade is made when it is registered, unless its market takes reports of earlier days (AIAF 43)."""
    market, today, day = listing.market, listing.day.today, terms.trade_date
    if day is None or day == today:
        return replace(terms, trade_date=None)
    if market.rules.daily_publication is None:
        raise Refusal(Reason.OTHER, f"{market.name} registers a trade on its own day: the trade date must be {today}")
    first = max(market.calendar.add(today, -LATEST_REPORT_DAYS), listing.instrument.trading_from or date.min)
    if not first <= day < today or not market.calendar.is_business_day(day):
        raise Refusal(Reason.OTHER, f"the trade date must be a trading day from {first} to {today}")
    if terms.agreed_at is None or market.day_of(terms.agreed_at) != day:  # it is only an engine's own stamp
        return replace(terms, agreed_at=market.at(day, market.rules.closes))
    return terms


def goes_to_rfq(terms: Terms, listing: Listing) -> bool:
    """A liquid issue trades bilaterally only in size. Below it, a flagged trade goes to RFQ, and no other stands."""
    if not needs_public_price(listing, terms.quantity):
        return False
    if terms.large_in_scale and listing.market.rules.rfq_mic:
        return True
    threshold = listing.instrument.lis_pre
    text = f"{listing.symbol} is liquid: a bilateral trade below {threshold} needs the large-in-scale flag"
    raise Refusal(Reason.QUANTITY, text)


def check_same(reported: Terms, answered: Terms, today: date) -> None:
    """An acceptance repeats the terms. It may leave the optional ones out."""
    for name in ("symbol", "quantity", "price", "seller", "buyer", "value_date", "buy_back"):
        if getattr(answered, name) not in (None, getattr(reported, name)):
            raise Refusal(Reason.OTHER, f"the {name.replace('_', ' ')} differs from the report's: decline it instead")
    if answered.trade_date not in (None, reported.trade_date or today) and not reported.amends:
        raise Refusal(Reason.OTHER, "the trade date differs from the report's: decline it instead")
    if answered.amends and (answered.amends, answered.type) != (reported.amends, reported.type):
        raise Refusal(Reason.OTHER, "the report is not that reversal or correction: decline it instead")
    if answered.deferred and not reported.deferred:
        raise Refusal(Reason.OTHER, "only the reporter can ask for deferred publication")


def _name(kind: TradeType) -> str:
    return f"{kind.value:02} ({kind.name.lower().replace('_', ' ')})"
