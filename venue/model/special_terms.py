"""The terms that only some markets allow an order."""

from datetime import date

from msgspec import Struct


class SpecialTerms(Struct, array_like=True, frozen=True, gc=False):
    quote_id: str = ""  # it is one side of a maker's proposal
    at_market: bool = False  # it has no limit, and its price means nothing
    all_or_none: bool = False  # whole, and with one counterparty (AIAF 37.4)
    value_date: date | None = None  # other than the usual one
    expire_time: int | None = None
    auction: bool = False  # it was entered for the auction that is running
    spread: bool = False  # its price is in basis points


ORDINARY = SpecialTerms()
