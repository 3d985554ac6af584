"""What a trade comes to, as the desk is given it."""

from datetime import date

from msgspec import Struct

from gateway.console.levels import optional_price
from venue.common.units import cash_text, price_text
from venue.pricing.figures import Figures


class Priced(Struct):
    """`price` is in percent of the nominal, also where the instrument is quoted in yield."""

    value_date: date
    price: str
    yield_rate: str | None
    principal: str
    accrued: str | None
    cash: str


def priced(figures: Figures, value_date: date) -> Priced:
    rates = price_text(figures.price), optional_price(figures.yield_rate)
    accrued = None if figures.accrued is None else cash_text(figures.accrued)
    return Priced(value_date, *rates, cash_text(figures.principal), accrued, cash_text(figures.net))
