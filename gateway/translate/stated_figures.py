"""Figures that a sender states beside a price. The price decides them, so one that disagrees is refused."""

from datetime import date
from decimal import Decimal
from typing import Final

from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.translate.fields import optional_price
from gateway.translate.member_session import MemberSession
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text, price_text
from venue.market.checks import check_price
from venue.market.listing import Listing
from venue.market.value_dates import check_settlement_day
from venue.pricing.figures import Figures

QUOTED_YIELDS: Final = frozenset({Tag.BID_YIELD, Tag.OFFER_YIELD})
TRADE_FIGURES: Final = frozenset(
    {Tag.YIELD, Tag.LAST_PAR_PX, Tag.GROSS_TRADE_AMT, Tag.ACCRUED_INTEREST_AMT, Tag.NET_MONEY}
)

_ROUNDING: Final = Decimal("0.005")  # of a yield or a price that is given to two decimals
_CENT: Final = Decimal("0.01")


def check_yield(
    session: MemberSession, fields: Fields, tag: int, listing: Listing, price: int | None, value_date: date | None
) -> None:
    if not fields.get(tag):
        return
    if price is None:
        name = session.fix.dictionary.describe(tag)
        raise Refusal(Reason.PRICE, f"{name} does not take the place of a price, even where that is a yield")
    rate = _figures(listing, price, listing.lot, value_date).yield_rate
    _compare(session, fields, tag, "" if rate is None else price_text(rate), _ROUNDING)


def check_quoted_yields(session: MemberSession, fields: Fields, listing: Listing, value_date: date | None) -> None:
    for tag, price_tag in ((Tag.BID_YIELD, Tag.BID_PX), (Tag.OFFER_YIELD, Tag.OFFER_PX)):
        check_yield(session, fields, tag, listing, optional_price(fields, price_tag), value_date)


def check_trade_figures(
    session: MemberSession, fields: Fields, listing: Listing, price: int, quantity: int, value_date: date | None
) -> None:
    if not fields.has_any(TRADE_FIGURES):
        return
    check_yield(session, fields, Tag.YIELD, listing, price, value_date)
    figures = _figures(listing, price, quantity, value_date)
    principal, accrued = figures.principal, figures.accrued or 0
    _compare(session, fields, Tag.LAST_PAR_PX, price_text(figures.price), _ROUNDING)
    _compare(session, fields, Tag.GROSS_TRADE_AMT, cash_text(principal), _CENT)
    _compare(session, fields, Tag.ACCRUED_INTEREST_AMT, cash_text(accrued), _CENT)
    _compare(session, fields, Tag.NET_MONEY, cash_text(principal + accrued), _CENT)


def _figures(listing: Listing, price: int, quantity: int, value_date: date | None) -> Figures:
    """The venue has not checked these terms yet, and not all terms can be priced."""
    day = value_date or listing.value_date
    check_price(listing, price)
    if not listing.instrument.is_derivative:
        check_settlement_day(listing, day, "value date")
    if day < (listing.instrument.issue_date or date.min) or day.year < listing.day.today.year - 1:
        raise Refusal(Reason.OTHER, f"{listing.symbol} cannot settle on {day}")
    return listing.figures(price, quantity, day)


def _compare(session: MemberSession, fields: Fields, tag: int, own: str, tolerance: Decimal) -> None:
    stated = fields.get(tag)
    if stated and not (own and abs(Decimal(stated) - Decimal(own)) <= tolerance):
        name = session.fix.dictionary.describe(tag)
        text = f"{name} disagrees with the price and the value date, which give {own or 'none'}"
        raise Refusal(Reason.PRICE, text)
