"""Which instrument a message names, or which instruments it selects. All that it says of one must be true."""

from typing import Final

from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.translate import harmless, instrument_terms
from gateway.translate.fields import ISIN, NO_SYMBOL
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import refuse_present
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.reference.market import Market

DAY_SESSION: Final = "1"  # TradingSessionID (336): the one value of FIX 5.0 SP2 that fits. In 4.4 it is a market's name

_EXCHANGE_SYMBOL: Final = "8"  # SecurityIDSource (22)
_MARKET_IDS: Final = (
    Tag.SECURITY_EXCHANGE, Tag.EX_DESTINATION, Tag.MARKET_ID, Tag.MARKET_SEGMENT_ID, Tag.LAST_MKT,
    Tag.TRADING_SESSION_ID,
)  # fmt: skip
_MARKET_LISTS: Final = (Tag.NO_TRADING_SESSIONS, Tag.NO_MARKET_SEGMENTS)

IDS: Final = frozenset({Tag.SYMBOL, Tag.SECURITY_ID, Tag.SECURITY_ID_SOURCE})
ALIASES: Final = frozenset({Tag.NO_SECURITY_ALT_ID, Tag.SECURITY_ALT_ID, Tag.SECURITY_ALT_ID_SOURCE})
MARKET: Final = frozenset({*_MARKET_IDS, *_MARKET_LISTS, Tag.CURRENCY})
DETAILS: Final = ALIASES | instrument_terms.TAGS
INSTRUMENT: Final = IDS | MARKET | DETAILS  # what `read_listing` and `read_symbols` read

_BEYOND_SYMBOL: Final = INSTRUMENT - {Tag.SYMBOL}
_FILTERS: Final = MARKET | instrument_terms.TAGS
_NO_FILTERS: Final = ALIASES | instrument_terms.LOOSE_TAGS
_NONE: Final[frozenset[int]] = frozenset()


def names_instrument(fields: Fields) -> bool:
    return fields.get(Tag.SYMBOL) not in ("", NO_SYMBOL) or fields.get(Tag.SECURITY_ID) != ""


def read_listing(context: VenueContext, session: MemberSession, fields: Fields, but: frozenset[int] = _NONE) -> Listing:
    """By Symbol, by ISIN, or by both if they agree. The terms in `but` mean something else in this message."""
    listing = context.listings.by_symbol.get(fields.get(Tag.SYMBOL))
    if listing is None or fields.has_any(_BEYOND_SYMBOL):
        listing = identify(context, session, fields)
        check_listing(session, listing, fields, but)
    return listing


def check_listing(session: MemberSession, listing: Listing, fields: Fields, but: frozenset[int] = _NONE) -> None:
    check_market(session, listing.market, fields, listing.symbol)
    if fields.has_any(DETAILS):
        tag = _wrong_alias(listing, fields) or instrument_terms.untrue(listing.instrument, fields, but)
        if tag:
            name = session.fix.dictionary.describe(tag)
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{name} is not that of {listing.symbol}")


def check_market(session: MemberSession, market: Market, fields: Fields, what: str) -> None:
    tag = _elsewhere(session, market, fields, True) if fields.has_any(MARKET) else 0
    if tag == Tag.CURRENCY:
        raise Refusal(Reason.UNSUPPORTED, f"{what} trades in {market.rules.currency}, and not in that Currency (15)")
    if tag:
        name = session.fix.dictionary.describe(tag)
        text = f"{what} trades in {market.name}, with the MIC {market.rules.mic}, and {name} names another market"
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, text)


def read_symbols(context: VenueContext, session: MemberSession, fields: Fields) -> frozenset[str] | None:
    """The instruments that a request is about: the one that it names, or those that fit. None if it has no filter."""
    if names_instrument(fields):
        return frozenset({read_listing(context, session, fields).symbol})
    refuse_descriptions(session, fields)
    refuse_present(session, fields, _NO_FILTERS, "as a filter")
    kind = fields.get(Tag.SECURITY_TYPE)
    if kind and kind not in instrument_terms.DERIVATIVE_TYPES:
        raise Refusal(Reason.UNSUPPORTED, "as a filter, SecurityType (167) must be a derivative's")
    if not fields.has_any(_FILTERS):
        return None
    markets = {
        day.market.name
        for day in context.markets.by_name.values()
        if not _elsewhere(session, day.market, fields, False)
    }
    has_terms = fields.has_any(instrument_terms.TAGS)
    return frozenset(
        listing.symbol
        for listing in context.listings.by_symbol.values()
        if listing.market.name in markets
        and not (has_terms and instrument_terms.untrue(listing.instrument, fields, _NONE))
    )


def refuse_descriptions(session: MemberSession, fields: Fields) -> None:
    """Where no instrument is named."""
    known = session.fix.dictionary
    for tag in sorted(fields.positions.tags):
        if known.fields[tag].name in harmless.DESCRIPTIONS:
            raise Refusal(Reason.UNSUPPORTED, f"{known.describe(tag)} is no filter: name the instrument")


def identify(context: VenueContext, session: MemberSession, fields: Fields) -> Listing:
    """By its ids alone."""
    symbol, code, source = fields.get(Tag.SYMBOL), fields.get(Tag.SECURITY_ID), fields.get(Tag.SECURITY_ID_SOURCE)
    listing = context.listings.by_symbol.get(symbol)
    if not code:
        if listing is None and symbol in ("", NO_SYMBOL):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, "name the instrument by Symbol (55), or by ISIN in 48 with 22=4")
        return listing or context.listings.get(symbol)
    if source not in (ISIN, _EXCHANGE_SYMBOL, ""):
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, "SecurityIDSource (22) must be 4 (ISIN) or 8 (the venue's symbol)")
    is_symbol = source == _EXCHANGE_SYMBOL or (not source and code in context.listings.by_symbol)
    found = [context.listings.get(code)] if is_symbol else context.listings.by_isin.get(code, [])
    if listing is not None:
        if listing not in found:
            text = f"SecurityID (48) is not that of {symbol}: the ISIN of {symbol} is "
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, text + (listing.instrument.isin or "not set"))
        return listing
    if len(found) > 1:
        found = [listed for listed in found if not _elsewhere(session, listed.market, fields, False)] or found
        markets = context.firms.by_code[session.firm].participant.markets
        found = [listed for listed in found if listed.market.name in markets] or found
    if len(found) != 1:
        text = "is listed in several markets: give the Symbol (55)" if found else "is not listed"
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"the ISIN {code} {text}")
    return found[0]


def _elsewhere(session: MemberSession, market: Market, fields: Fields, or_its_rfq: bool) -> int:
    """The tag that names another market or currency, or 0."""
    rules = market.rules
    if fields.get(Tag.CURRENCY) not in ("", rules.currency):
        return Tag.CURRENCY
    for tag in _MARKET_IDS:
        named = fields.get(tag)
        is_any = named == (DAY_SESSION if tag == Tag.TRADING_SESSION_ID else session.fix.own_id)
        if named and not is_any and named not in (market.name, rules.mic, rules.rfq_mic if or_its_rfq else ""):
            return tag
    for tag in _MARKET_LISTS:
        wrong = [_elsewhere(session, market, entry, or_its_rfq) for entry in fields.group(tag)]
        if wrong and all(wrong):
            return wrong[0]
    return 0


def _wrong_alias(listing: Listing, fields: Fields) -> int:
    """A code in a scheme that the venue does not keep is only the sender's other name for the instrument."""
    own = {ISIN: listing.instrument.isin, _EXCHANGE_SYMBOL: listing.symbol}
    for alias in fields.group(Tag.NO_SECURITY_ALT_ID):
        code = alias.get(Tag.SECURITY_ALT_ID)
        if own.get(alias.get(Tag.SECURITY_ALT_ID_SOURCE), code) != code:
            return Tag.SECURITY_ALT_ID
    return 0
