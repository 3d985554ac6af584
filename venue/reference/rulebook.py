"""What a rulebook can say. The mechanisms read these fields, and never ask which market they serve."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Rulebook:
    """A market's `[markets.NAME]` table may override any field."""

    name: str
    title: str
    mic: str
    currency: str = "EUR"

    timezone: str = "Europe/Madrid"
    calendar: str = "TARGET"
    holidays: tuple[date, ...] = ()  # closing days besides the calendar's
    opens: time = time(9, 0)
    closes: time = time(17, 30)

    tick: Decimal = Decimal("0.0001")
    depth: int = 20
    longest_validity_days: int = 30
    band_percent: Decimal | None = None
    band_basis_points: Decimal | None = None
    allows_self_trade_prevention: bool = True

    rfq_mic: str | None = None  # None where the market has no RFQ system
    same_day_cut_off: time | None = None  # None where there is no same-day value

    deferred_price_business_days: int = 2
    deferred_volume_days: int = 28
    public_delay_minutes: int = 15

    settlement_calendar: str = "TARGET"
    settlement_days: int = 2
    settlement_batches: tuple[time, ...] = ()  # the last one takes every trade that is still held
    holding_minutes: int = 0
    market_bic: str = ""
    depository_bic: str = ""
    segment: str = ""
