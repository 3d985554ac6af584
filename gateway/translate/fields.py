"""Reading and writing the fields that several workflows share."""

from datetime import date
from typing import Final

from gateway.fix.byte_ops import plain_decimal
from gateway.fix.charset import read_text
from gateway.fix.framing import SOH
from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.fix.timestamps import read_date, read_timestamp
from gateway.fix.writer import LONGEST_TEXT, Body
from venue.common import units
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.trade import Party

NO_SYMBOL: Final = "[N/A]"
NO_ID: Final = "NONE"
ISIN: Final = "4"  # SecurityIDSource (22)
PROPRIETARY: Final = "D"  # PartyIDSource (447)
PRICE_TYPE_PER_UNIT: Final = "2"  # PriceType (423)
PRICE_TYPE_SPREAD: Final = "6"
PRICE_TYPE_YIELD: Final = "9"

# PartyRole (452)
EXECUTING_FIRM: Final = "1"
CLIENT: Final = "3"
CONTRA_FIRM: Final = "17"
CUSTOMER_ACCOUNT: Final = "24"

SIDES: Final = {"1": Side.BUY, "2": Side.SELL}
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}

UNITS: Final = frozenset({Tag.PRICE_TYPE, Tag.QTY_TYPE, Tag.SETTL_CURRENCY})  # what `check_units` reads
VALUE_DATE: Final = frozenset({Tag.SETTL_TYPE, Tag.SETTL_DATE})

_UNITS: Final = "0"  # QtyType (854)
_CONTRACTS: Final = "1"
_SECURITIES_ACCOUNT: Final = "10"  # PartySubIDType (803)
_BIC: Final = "16"
_SETTLEMENT_DAYS: Final = {"1": 0, "2": 1, "3": 2, "4": 3, "5": 4, "9": 5}  # by SettlType (63)
_CACHED: Final = 1 << 14
_LONGEST_NUMBER: Final = 64

_price_texts: Final[dict[int, str]] = {}  # prices repeat, so each is written once


def _scaled(text: str, decimals: int) -> int | None:
    """A FIX decimal as a whole number of 10^-decimals, or None if it is finer or absurdly long."""
    plain: int = plain_decimal(text, decimals)
    if plain >= 0:
        return plain
    whole, _, fraction = text.partition(".")
    fraction = fraction.rstrip("0")
    if len(text) > _LONGEST_NUMBER or len(fraction) > decimals:
        return None
    digits = whole + fraction.ljust(decimals, "0")
    return int(digits) if digits.lstrip("-") else 0


def read_quantity(text: str) -> int:
    quantity = _scaled(text, 0) if text else None
    if quantity is None:
        raise Refusal(Reason.QUANTITY, "a quantity must be given, as a whole number below 10^13")
    return quantity


def read_price(text: str) -> int:
    price = _scaled(text, units.PRICE_DECIMALS) if text else None
    if price is None:
        raise Refusal(Reason.PRICE, "a price must be given, in steps of the instrument's tick")
    return price


def price_text(price: int) -> str:
    text = _price_texts.get(price)
    if text is None:
        if len(_price_texts) >= _CACHED:
            _price_texts.clear()
        text = _price_texts[price] = units.price_text(price)
    return text


def read_cash(text: str) -> int:
    cents = _scaled(text, 2)
    if cents is None or abs(cents) >= 100 * units.QUANTITY_LIMIT:
        raise Refusal(Reason.OTHER, "a cash amount must be in whole cents, and below 10^13")
    return cents


def optional_price(fields: Fields, tag: int) -> int | None:
    return read_price(text) if (text := fields.get(tag)) else None


def optional_quantity(fields: Fields, tag: int) -> int | None:
    return read_quantity(text) if (text := fields.get(tag)) else None


def optional_date(fields: Fields, tag: int) -> date | None:
    return read_date(text) if (text := fields.get(tag)) else None


def optional_time(fields: Fields, tag: int) -> int | None:
    return read_timestamp(text) if (text := fields.get(tag)) else None


def optional_number(text: str) -> int:
    """One of the venue's own numbers, or 0 if the text cannot be one."""
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def free_text(message: Fields) -> str:
    """For another firm or an operator to read."""
    return read_text(message)[:LONGEST_TEXT].replace(SOH, " ")


def read_side(fields: Fields) -> Side:
    side = SIDES.get(fields.get(Tag.SIDE))
    if side is None:
        raise Refusal(Reason.UNSUPPORTED, "Side (54) must be 1 (buy) or 2 (sell)")
    return side


def echo_instrument(fields: Fields) -> Body:
    """For a refusal, which may be about an instrument that does not exist."""
    body: Body = {tag: fields.get(tag)[:64] for tag in (Tag.SYMBOL, Tag.SECURITY_ID, Tag.SECURITY_ID_SOURCE)}
    return body | {Tag.SYMBOL: body[Tag.SYMBOL] or NO_SYMBOL}


def read_parties(fields: Fields, role: str) -> list[str]:
    """Ids as they are given. For a firm or an account that a member names, see parties.py."""
    return [party.get(Tag.PARTY_ID) for party in fields.group(Tag.NO_PARTY_IDS) if party.get(Tag.PARTY_ROLE) == role]


def read_party(fields: Fields, role: str) -> str:
    return only_party(read_parties(fields, role), role)


def only_party(named: list[str], role: str) -> str:
    if len(set(named)) > 1:
        raise Refusal(Reason.PARTY, f"only one party may have PartyRole (452) {role}")
    return named[0] if named else ""


def parties(code: str, role: str) -> list[Body]:
    return [{Tag.PARTY_ID: code, Tag.PARTY_ID_SOURCE: PROPRIETARY, Tag.PARTY_ROLE: role}] if code else []


def nested_parties(code: str, role: str) -> list[Body]:
    entry: Body = {Tag.NESTED_PARTY_ID: code, Tag.NESTED_PARTY_ID_SOURCE: PROPRIETARY, Tag.NESTED_PARTY_ROLE: role}
    return [entry] if code else []


def party_text(code: str, role: str) -> str:
    return f"{Tag.PARTY_ID}={code}{SOH}{Tag.PARTY_ID_SOURCE}={PROPRIETARY}{SOH}{Tag.PARTY_ROLE}={role}{SOH}"


def instructions_text(party: Party) -> str:
    """Where a party settles, as sub-ids of the Parties entry before it."""
    given = [
        (value, kind)
        for value, kind in ((party.settlement_bic, _BIC), (party.settlement_account, _SECURITIES_ACCOUNT))
        if value
    ]
    entries = [f"{Tag.PARTY_SUB_ID}={value}{SOH}{Tag.PARTY_SUB_ID_TYPE}={kind}{SOH}" for value, kind in given]
    return f"{Tag.NO_PARTY_SUB_IDS}={len(entries)}{SOH}{''.join(entries)}" if entries else ""


def read_value_date(fields: Fields, listing: Listing) -> date | None:
    """SettlDate overrides SettlType, as FIX says."""
    kind = fields.get(Tag.SETTL_TYPE)
    if fields.get(Tag.SETTL_DATE) or kind in ("", "0"):
        return optional_date(fields, Tag.SETTL_DATE)
    if kind not in _SETTLEMENT_DAYS:
        raise Refusal(Reason.UNSUPPORTED, f"SettlType (63) {kind} needs a SettlDate (64)")
    return listing.market.settlement_calendar.add(listing.day.today, _SETTLEMENT_DAYS[kind])


def check_units(fields: Fields, listing: Listing, is_spread: bool = False) -> None:
    currency = listing.market.rules.currency
    if fields.get(Tag.SETTL_CURRENCY) not in ("", currency):
        raise Refusal(
            Reason.UNSUPPORTED, f"{listing.symbol} settles in {currency}, and not in that SettlCurrency (120)"
        )
    if fields.get(Tag.QTY_TYPE) not in ("", _UNITS, _CONTRACTS if listing.instrument.is_derivative else ""):
        raise Refusal(Reason.UNSUPPORTED, "QtyType (854) must be 0, or 1 for a derivative")
    kind = fields.get(Tag.PRICE_TYPE)
    if not kind or is_spread or (kind == PRICE_TYPE_PER_UNIT and listing.instrument.is_derivative):
        return
    if kind != (PRICE_TYPE_YIELD if listing.in_yield else "1"):
        unit = "yield: PriceType (423) must be 9" if listing.in_yield else "price: PriceType (423) must be 1"
        raise Refusal(Reason.UNSUPPORTED, f"{listing.symbol} is quoted in {unit}")


def execution_id(number: str, side: Side, revision: int) -> str:
    first = f"T{number}B" if side is Side.BUY else f"T{number}S"
    return f"{first}.{revision}" if revision else first
