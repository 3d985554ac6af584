"""The integers that the engine counts in.

A price or yield is in millionths of what is quoted: a percentage point, an index point or a euro. Cash is in cents, a
quantity is a nominal amount or a number of contracts, and a time is in microseconds since 1970-01-01 UTC.
"""

from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import Final

PRICE_DECIMALS: Final = 6
PRICE_SCALE: Final = 1_000_000
PRICE_LIMIT: Final = 1_000_000 * PRICE_SCALE
CASH_SCALE: Final = 100
CENT: Final = PRICE_SCALE // CASH_SCALE  # as a price
QUANTITY_LIMIT: Final = 10**13

SECOND: Final = 1_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
NEVER: Final = 2**61

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND: Final = timedelta(microseconds=1)


def divide(numerator: int, denominator: int) -> int:
    """The venue's one rounding: to the nearest unit, a half away from zero. No rulebook gives another."""
    if numerator < 0:
        return -divide(-numerator, denominator)
    return (2 * numerator + denominator) // (2 * denominator)


def nearest(value: Fraction) -> int:
    return divide(value.numerator, value.denominator)


def contract_cash(price: int, multiplier: int) -> int:
    """Of one contract. Rounding before multiplying by a position keeps all the positions' cash at exactly nothing."""
    return divide(price * multiplier * CASH_SCALE, PRICE_SCALE)


def to_price(value: Decimal) -> int:
    scaled = value.scaleb(PRICE_DECIMALS)
    if scaled != scaled.to_integral_value():
        raise ValueError(f"{value} has more than {PRICE_DECIMALS} decimals")
    return int(scaled)


def price_text(price: int) -> str:
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    sign = "-" if price < 0 else ""
    return f"{sign}{whole}.{str(fraction + PRICE_SCALE)[1:].rstrip('0')}" if fraction else f"{sign}{whole}"


def cash_text(cents: int) -> str:
    digits = str(abs(cents)).zfill(3)
    return f"{'-' if cents < 0 else ''}{digits[:-2]}.{digits[-2:]}"


def to_time(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def to_datetime(time: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + time * _MICROSECOND).astimezone(zone)
