"""A derivative's terms as the fields of FIX's Instrument block."""

from typing import Final

from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.seat import Seat
from venue.clearing.house import ClearingHouse
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind

# SecurityType (167). FIX 4.4 has none for a swap, which its CFI code then identifies.
FUTURE: Final = "FUT"
OPTION: Final = "OPT"
SWAP: Final = "CMDTYSWAP"
ON_DIVIDENDS: Final = "DIVIDEND"  # SecuritySubType (762), which is otherwise a power contract's load
PUT_OR_CALL: Final = {Product.PUT: "0", Product.CALL: "1"}

# EventType (865). FIX 4.4 has only "other" for these, so EventText (868) names them too.
FIRST_DELIVERY: Final = ("13", "FIRST_DELIVERY")
LAST_DELIVERY: Final = ("14", "LAST_DELIVERY")
_LAST_TRADE: Final = ("7", "LAST_TRADE")
_OTHER_EVENT: Final = "99"

_CFI_ASSETS: Final = {Kind.INDEX: "I", Kind.DIVIDEND_INDEX: "I", Kind.STOCK: "S", Kind.NOTIONAL_BOND: "D"}
_CFI_POWER_SWAP: Final = "STJCXC"


def identifiers(terms: Instrument) -> Body:
    """A series that the venue lists by itself has no ISIN."""
    isin = {Tag.SECURITY_ID: terms.isin, Tag.SECURITY_ID_SOURCE: fields.ISIN} if terms.isin else {}
    return {Tag.SYMBOL: terms.symbol, **isin}


def derivative_terms(seat: Seat, house: ClearingHouse | None, terms: Instrument) -> Body:
    """Nothing, for a security."""
    if house is None or not terms.is_derivative:
        return {}
    is_fixt = seat.session.is_fixt
    swap = SWAP if is_fixt else None
    days = (
        (_LAST_TRADE, terms.last_trading_date),
        (FIRST_DELIVERY, terms.delivery_start),
        (LAST_DELIVERY, terms.delivery_end),
    )
    return {
        Tag.SECURITY_TYPE: OPTION if terms.is_option else FUTURE if terms.product is Product.FUTURE else swap,
        Tag.SECURITY_SUB_TYPE: ON_DIVIDENDS if terms.on_dividends else terms.load and terms.load.upper(),
        Tag.CFI_CODE: _cfi_code(terms, house.valuation.kind(terms)),
        Tag.MATURITY_MONTH_YEAR: f"{terms.delivery_start or terms.expiry:%Y%m}",
        Tag.MATURITY_DATE: terms.maturity_date,
        Tag.PUT_OR_CALL: PUT_OR_CALL.get(terms.product),
        Tag.STRIKE_PRICE: None if terms.strike is None else fields.price_text(terms.strike),
        Tag.CONTRACT_MULTIPLIER: terms.multiplier,
        Tag.EXERCISE_STYLE: int(bool(terms.american)) if terms.is_option else None,
        Tag.SETTL_METHOD: "P" if terms.physical else "C",
        Tag.NO_EVENTS: [
            {Tag.EVENT_TYPE: code if is_fixt else _OTHER_EVENT, Tag.EVENT_DATE: day, Tag.EVENT_TEXT: name}
            for (code, name), day in days
            if day
        ],
    }


def underlying(terms: Instrument) -> Body:
    return {Tag.NO_UNDERLYINGS: [{Tag.UNDERLYING_SYMBOL: terms.underlying}]} if terms.underlying else {}


def _cfi_code(terms: Instrument, kind: Kind) -> str:
    """ISO 10962."""
    if terms.product is Product.SWAP:
        return _CFI_POWER_SWAP
    asset = "V" if terms.on_dividends else _CFI_ASSETS.get(kind, "M")
    ending = ("P" if terms.physical else "C") + ("S" if terms.standard else "N")
    if terms.is_option:
        return f"O{terms.product[0]}{'A' if terms.american else 'E'}{asset}{ending}"
    return f"FCH{ending}X" if terms.load else f"FF{asset}{ending}X"
