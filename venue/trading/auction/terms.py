"""What an auction may be called on, and the prices of a spread's legs (CIMD 6.1 and 6.2)."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import ceil

from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_SCALE, divide, price_text, to_datetime, to_price
from venue.market.checks import check_lots, check_price, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.auction import Auction, AuctionKind, OpenAuction, Spread
from venue.pricing.bond_future import conversion_factor
from venue.pricing.pricer import Pricer
from venue.reference.calendar import add_months
from venue.reference.instrument import Instrument, Product, Quotation
from venue.reference.series_terms import underlying_named
from venue.reference.underlying import Kind

_WIDEST_SPREAD = 2_000 * PRICE_SCALE  # basis points


def complete(call: OpenAuction, listing: Listing, context: VenueContext) -> Auction:
    day, starts_at = listing.day, max(call.starts_at or 0, context.clock.now)
    if not listing.market.rules.auctions:
        raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} holds no auctions")
    if listing.obstacle:
        raise Refusal(Reason.MARKET_CLOSED, listing.obstacle)
    if (
        listing.market.day_of(starts_at) != day.today
        or not day.phase_at(starts_at).is_trading
        or not starts_at < call.ends_at <= day.closes_at
    ):
        raise Refusal(Reason.MARKET_CLOSED, f"an auction starts and ends later today, from {day.hours}")
    if call.reopening != bool(listing.halt_reason) or day.state.halt_reason:
        raise Refusal(Reason.MARKET_CLOSED, "a halted instrument takes a reopening auction, and no other does")
    if (call.kind is AuctionKind.FIXED) != (call.price is not None):
        raise Refusal(Reason.PRICE, "a fixed-price auction has a price, and a variable-price auction none")
    value_date = negotiated_value_date(listing, call.value_date, call.ends_at)
    if call.reopening and (call.kind is AuctionKind.FIXED or call.spread or value_date != listing.value_date):
        raise Refusal(Reason.OTHER, "a reopening is at a variable price, in one instrument, for the usual value date")
    multiple = call.multiple or listing.lot
    check_lots(listing, multiple, "multiple")
    minimum = max(call.minimum, listing.minimum_size if call.reopening else _least(listing), multiple)
    tick = listing.tick if call.reopening else _tick(listing, call.spread)
    terms = call.price, minimum, multiple, tick, value_date, call.spread, call.reopening
    auction = Auction(listing.symbol, call.kind, starts_at, call.ends_at, *terms)
    if call.spread:
        second = context.listings.get(call.spread.symbol)
        (_check_basis if second.instrument.is_derivative else _check_spread)(
            auction, call.spread, listing, second, context
        )
        multiples = ceil(Fraction(100 * _least(second), call.spread.ratio_percent * multiple))
        auction.minimum = max(minimum, multiples * multiple)  # so that the second leg meets its own
    if call.price is not None:
        check_level(auction, listing, call.price)
        if listing.band and not call.spread:
            listing.band.check_trade(call.price)
    return auction


def announcement(auction: Auction, listing: Listing) -> str:
    """6.1."""
    starts, ends = (to_datetime(time, listing.market.zone) for time in (auction.starts_at, auction.ends_at))
    spread, price, rules = auction.spread, auction.price, listing.market.rules
    kind = "Reopening" if auction.reopening else f"{auction.kind.capitalize()}-price"
    lines = [
        f"{kind} auction from {starts:%H:%M:%S} to {ends:%H:%M:%S}",
        f"In basis points against {spread.symbol} at {price_text(spread.price)}, {spread.ratio_percent}% of the nominal"
        if spread
        else "",
        f"Price {price_text(price)}" if price is not None else f"Steps of {price_text(auction.tick)}",
        f"Minimum {auction.minimum}, in multiples of {auction.multiple}",
        f"Value date {auction.value_date}",
        f"Settlement against {rules.interposed_counterparty} {rules.interposed_instructions}".strip()
        if rules.interposed_counterparty
        else "",
    ]
    return "\n".join(filter(None, lines))


def check_level(auction: Auction, listing: Listing, level: int) -> None:
    if level % auction.tick:
        raise Refusal(Reason.PRICE, f"this auction is quoted in steps of {price_text(auction.tick)}")
    if auction.spread is None:
        check_price(listing, level)
    elif abs(level) > _WIDEST_SPREAD:
        raise Refusal(Reason.PRICE, f"a spread is within {price_text(_WIDEST_SPREAD)} basis points")


def yield_at(listing: Listing, price: int, value_date: date) -> int:
    rate = listing.figures(price, listing.lot, value_date).yield_rate
    if rate is None:
        raise Refusal(Reason.UNSUPPORTED, f"{listing.symbol} has no yield, so it cannot be a leg of a spread")
    return rate


def last_level(auction: Auction, context: VenueContext) -> int | None:
    """The last public price, or else the reference, in the auction's own unit and steps."""
    listing, spread = context.listings.by_symbol[auction.symbol], auction.spread
    last = listing.state.statistics.last_or(listing.reference)
    if last is None:
        return None
    if spread:
        try:
            second = yield_at(context.listings.get(spread.symbol), spread.price, auction.value_date)
            last = 100 * (yield_at(listing, last, auction.value_date) - second)
        except Refusal:
            return None
    return divide(last, auction.tick) * auction.tick


def first_leg_price(auction: Auction, spread: Spread, level: int, first: Listing, second: Listing) -> int:
    """Refuses unless both legs can register."""
    check_trading(second)
    if second.instrument.is_derivative:
        factor = conversion_factor(first.instrument, second.instrument.expiry)
        price = divide(spread.price * factor, PRICE_SCALE) + level // 100
    else:
        price = yield_at(second, spread.price, auction.value_date) + level // 100
        if not first.in_yield:
            pricer = Pricer(replace(first.instrument, quoted=Quotation.YIELD), auction.value_date)
            price = pricer.figures(price, first.lot).price
    price = divide(price, first.tick) * first.tick
    check_trade_price(first, price)
    check_trade_price(second, spread.price)
    return price


def second_leg_quantity(spread: Spread, second: Listing, quantity: int) -> int:
    return quantity * spread.ratio_percent // (100 * _nominal(second.instrument))


def _nominal(instrument: Instrument) -> int:
    """Of one unit. A bond future's multiplier is the cash of one percent of it."""
    return 100 * instrument.multiplier if instrument.is_derivative else 1


def _least(listing: Listing) -> int:
    """6.1: in a liquid instrument each order is large in scale."""
    instrument = listing.instrument
    if listing.market.rules.auction_minimum_is_lis and instrument.liquid:
        return max(instrument.lis_post or 0, listing.minimum_size)
    return listing.minimum_size


def _tick(listing: Listing, spread: Spread | None) -> int:
    """6.2.2.2."""
    rules, maturity = listing.market.rules, listing.instrument.maturity_date or date.max
    is_short = listing.in_yield or maturity < add_months(listing.day.today, 12 * rules.auction_short_years)
    tick = rules.auction_spread_tick if spread else rules.auction_short_tick if is_short else rules.auction_tick
    return listing.tick if tick is None else to_price(tick)


def _check_spread(auction: Auction, spread: Spread, first: Listing, second: Listing, context: VenueContext) -> None:
    if not first.market.rules.interposed_counterparty or second is first or second.day is not first.day:
        raise Refusal(
            Reason.UNSUPPORTED, "a spread is between two instruments of a market with an interposed counterparty"
        )
    _check_second_leg(auction, spread, second)
    negotiated_value_date(second, auction.value_date, context.clock.now)
    yield_at(second, spread.price, auction.value_date)
    yield_at(first, first.reference or 100 * PRICE_SCALE, auction.value_date)


def _check_basis(auction: Auction, spread: Spread, first: Listing, second: Listing, context: VenueContext) -> None:
    """6.2.1 c."""
    bond, future = first.instrument, second.instrument
    kind = underlying_named(future.underlying, context.directory.underlyings, second.market.rules).kind
    if auction.kind is not AuctionKind.FIXED or future.product is not Product.FUTURE or kind is not Kind.NOTIONAL_BOND:
        raise Refusal(Reason.UNSUPPORTED, "the only spread against a derivative is on a bond future, at a fixed price")
    is_plain = bond.coupon and not bond.floating and bond.quoted is Quotation.CLEAN
    if not (first.market.rules.interposed_counterparty and is_plain and future.expiry < bond.expiry < date.max):
        text = "a fixed-rate bond that outlives the future, in a market with an interposed counterparty"
        raise Refusal(Reason.UNSUPPORTED, f"a spread against {second.symbol} needs {text}")
    _check_second_leg(auction, spread, second)


def _check_second_leg(auction: Auction, spread: Spread, second: Listing) -> None:
    lot = second.lot * _nominal(second.instrument)
    if not 0 < spread.ratio_percent <= 10_000 or auction.multiple * spread.ratio_percent % (100 * lot):
        raise Refusal(Reason.QUANTITY, f"the multiple times the ratio must make whole lots of {second.symbol}")
    check_trade_price(second, spread.price)
