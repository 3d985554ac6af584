"""An instrument's terms as the fields of FIX's Instrument block, and whether what a member says of them is true."""

from collections.abc import Callable
from decimal import Decimal
from typing import Final

from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.member_session import MemberSession
from venue.clearing.house import ClearingHouse
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind

# SecurityType (167). FIX 4.4 has none for a swap, which its CFI code then identifies.
FUTURE: Final = "FUT"
OPTION: Final = "OPT"
SWAP: Final = "CMDTYSWAP"
DERIVATIVE_TYPES: Final = (FUTURE, OPTION, SWAP)
ON_DIVIDENDS: Final = "DIVIDEND"  # SecuritySubType (762), which is otherwise a power contract's load
PUT_OR_CALL: Final = {Product.PUT: "0", Product.CALL: "1"}

# EventType (865). FIX 4.4 has only "other" for these, so EventText (868) names them too.
FIRST_DELIVERY: Final = ("13", "FIRST_DELIVERY")
LAST_DELIVERY: Final = ("14", "LAST_DELIVERY")
LAST_TRADE: Final = ("7", "LAST_TRADE")
_OTHER_EVENT: Final = "99"

_CFI_ASSETS: Final = {Kind.INDEX: "I", Kind.DIVIDEND_INDEX: "I", Kind.STOCK: "S", Kind.NOTIONAL_BOND: "D"}
_CFI_POWER_SWAP: Final = "STJCXC"

# The values of SecurityType (167) for bonds, bills and preferred shares. The venue's tables do not tell them apart.
_SECURITY_TYPES: Final = frozenset({
    "ABS", "BA", "BN", "BRADY", "CAN", "CB", "CD", "CMBS", "CMO", "CORP", "CP", "CPP", "CTB", "DN", "DUAL", "EUCD",
    "EUCORP", "EUCP", "EUFRN", "EUSOV", "EUSUPRA", "FAC", "FADN", "FRN", "GO", "MBS", "MTN", "NONE", "PEF", "PFAND",
    "PN", "PROV", "PS", "REV", "STN", "STRUCT", "SUPRA", "TB", "TBILL", "TBOND", "TCAL", "TINT", "TIPS", "TNOTE",
    "TPRN", "UST", "USTB", "XLINKD", "YANK",
})  # fmt: skip
_NOT_DEBT: Final = ("2", "4", "7", "13")  # Product (460): commodity, currency, index and financing
_EQUITY: Final = "5"

_TESTS: Final[dict[int, Callable[[Instrument, str], bool]]] = {
    Tag.SECURITY_TYPE: lambda i, code: code == _security_type(i) if i.is_derivative else code in _SECURITY_TYPES,
    Tag.PRODUCT: lambda i, code: (
        i.is_derivative or (code not in _NOT_DEBT and (code != _EQUITY or i.product is Product.PREFERRED))
    ),
    Tag.SECURITY_SUB_TYPE: lambda i, name: name.upper() == _sub_type(i) or not i.is_derivative,
    Tag.CFI_CODE: lambda i, code: _has_cfi_code(i, code),
    Tag.MATURITY_MONTH_YEAR: lambda i, month: month in (_month(i), f"{i.expiry:%Y%m%d}"),
    Tag.MATURITY_DATE: lambda i, day: day == f"{i.expiry:%Y%m%d}",
    Tag.PUT_OR_CALL: lambda i, code: code == PUT_OR_CALL.get(i.product),
    Tag.STRIKE_PRICE: lambda i, price: Decimal(price) == Decimal(fields.price_text(i.strike or 0)),
    Tag.CONTRACT_MULTIPLIER: lambda i, size: Decimal(size) == (i.multiplier or 1),
    Tag.EXERCISE_STYLE: lambda i, code: i.is_option and code == ("1" if i.american else "0"),
    Tag.SETTL_METHOD: lambda i, code: code == ("P" if i.physical or not i.is_derivative else "C"),
    Tag.COUPON_RATE: lambda i, rate: i.coupon in (Decimal(rate), 100 * Decimal(rate)),  # FIX has it as a fraction
    Tag.FACTOR: lambda i, factor: Decimal(factor) == i.pool_factor,
    Tag.UNDERLYING_SYMBOL: lambda i, code: code == i.underlying,
}
TAGS: Final[frozenset[int]] = frozenset({*_TESTS, Tag.NO_UNDERLYINGS})
# These are true of too much to serve as filters.
LOOSE_TAGS: Final[frozenset[int]] = frozenset({Tag.PRODUCT, Tag.SECURITY_SUB_TYPE, Tag.CFI_CODE})


def identifiers(terms: Instrument) -> Body:
    """A series that the venue lists by itself has no ISIN."""
    isin = {Tag.SECURITY_ID: terms.isin, Tag.SECURITY_ID_SOURCE: fields.ISIN} if terms.isin else {}
    return {Tag.SYMBOL: terms.symbol, **isin}


def derivative_terms(session: MemberSession, house: ClearingHouse | None, terms: Instrument) -> Body:
    """Nothing, for a security."""
    if house is None or not terms.is_derivative:
        return {}
    is_fixt = session.fix.is_fixt
    days = (
        (LAST_TRADE, terms.last_trading_date),
        (FIRST_DELIVERY, terms.delivery_start),
        (LAST_DELIVERY, terms.delivery_end),
    )
    return {
        Tag.SECURITY_TYPE: _security_type(terms) if is_fixt or terms.product is not Product.SWAP else None,
        Tag.SECURITY_SUB_TYPE: _sub_type(terms),
        Tag.CFI_CODE: _cfi_code(terms, house.valuation.kind(terms)),
        Tag.MATURITY_MONTH_YEAR: _month(terms),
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


def untrue(terms: Instrument, given: Fields, but: frozenset[int]) -> int:
    """The tag of a term that is not this instrument's, or 0."""
    for tag, holds in _TESTS.items():
        if tag not in but and (value := given.get(tag)) and not holds(terms, value):
            return tag
    named = [entry.get(Tag.UNDERLYING_SYMBOL) for entry in given.group(Tag.NO_UNDERLYINGS)]
    return Tag.UNDERLYING_SYMBOL if named and Tag.NO_UNDERLYINGS not in but and terms.underlying not in named else 0


def _security_type(terms: Instrument) -> str:
    return OPTION if terms.is_option else FUTURE if terms.product is Product.FUTURE else SWAP


def _sub_type(terms: Instrument) -> str:
    return ON_DIVIDENDS if terms.on_dividends else (terms.load or "").upper()


def _month(terms: Instrument) -> str:
    return f"{terms.delivery_start or terms.expiry:%Y%m}"


def _has_cfi_code(terms: Instrument, code: str) -> bool:
    """X stands for any letter. Of a security the venue knows only that it is debt, or a preferred share."""
    own = _cfi_code(terms, None) if terms.is_derivative else "X" if terms.product is Product.PREFERRED else "D"
    return all(letter == stated or "X" in (letter, stated) for letter, stated in zip(own, code, strict=False))


def _cfi_code(terms: Instrument, kind: Kind | None) -> str:
    """ISO 10962."""
    if terms.product is Product.SWAP:
        return _CFI_POWER_SWAP
    asset = "V" if terms.on_dividends else _CFI_ASSETS.get(kind, "M") if kind else "X"
    ending = ("P" if terms.physical else "C") + ("S" if terms.standard else "N")
    if terms.is_option:
        return f"O{terms.product[0]}{'A' if terms.american else 'E'}{asset}{ending}"
    return f"FCH{ending}X" if terms.load else f"FF{asset}{ending}X"
