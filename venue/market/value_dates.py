"""The value dates that parties may agree (SEND Smart 6.1.2)."""

from datetime import date

from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.pricing.coupons import Coupons
from venue.reference.instrument import Quotation


def negotiated_value_date(listing: Listing, wanted: date | None, now: int, trade_date: date | None = None) -> date:
    """The parties' own value date, or the usual one (6.1.2). `trade_date` is for a trade of an earlier day."""
    instrument, market, today = listing.instrument, listing.market, listing.day.today
    usual = listing.usual_value_date(trade_date) if trade_date else listing.value_date
    day = wanted or usual
    if instrument.is_derivative:
        if day != listing.value_date:
            raise Refusal(Reason.OTHER, f"a trade in {listing.symbol} settles on {listing.value_date}")
        return day
    if day < listing.first_value_date:
        raise Refusal(Reason.OTHER, f"the earliest value date is {listing.first_value_date}")
    check_settlement_day(listing, day, "value date")
    if day == today != usual and trade_date is None and market.rules.same_day_cut_off is None:
        raise Refusal(Reason.TOO_LATE, "same-day value is accepted at no hour in this market")
    check_cut_off(listing, day, now)
    if instrument.floating and instrument.quoted is Quotation.CLEAN:
        next_coupon = Coupons(instrument).period(today)[1]
        if day > next_coupon:
            raise Refusal(Reason.OTHER, f"a floater settles by its next coupon date, {next_coupon}")
    return day


def check_cut_off(listing: Listing, value_date: date, now: int) -> None:
    """6.1.2: what settles today is final from the cut-off. One at the close moves with a later close (CIMD 9)."""
    cut_off, today = listing.market.rules.same_day_cut_off, listing.day.today
    if cut_off is not None and cut_off >= listing.market.rules.closes:
        cut_off = max(cut_off, listing.day.hours_on(today)[1])
    if cut_off is not None and value_date == today != listing.value_date and now > listing.market.at(today, cut_off):
        raise Refusal(Reason.TOO_LATE, f"same-day value is accepted only until {cut_off:%H:%M}")


def check_settlement_day(listing: Listing, day: date, name: str) -> None:
    maturity = listing.instrument.maturity_date
    if maturity and day >= maturity:
        raise Refusal(Reason.OTHER, f"the {name} must fall before {listing.symbol} matures on {maturity}")
    if day.year > listing.day.today.year + 70 or not listing.market.settlement_calendar.is_business_day(day):
        raise Refusal(Reason.OTHER, f"the {name} must be a business day within 70 years, and {day} is not")
