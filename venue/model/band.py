"""Price control (SEND Smart 5.3)."""

from dataclasses import dataclass
from decimal import Decimal

from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_SCALE, price_text


@dataclass(frozen=True)
class PriceBand:
    minimum: int
    maximum: int
    unit: str  # "price" or "yield"

    def __str__(self) -> str:
        return f"{price_text(self.minimum)} to {price_text(self.maximum)}"

    def check_limit(self, price: int, sign: int) -> None:
        """Only an order's aggressive side is limited: a buy may be low, a sell may be high. Yields are the inverse."""
        if sign > 0 and price > self.maximum:
            text = f"the highest {self.unit} for this side today is {price_text(self.maximum)}"
            raise Refusal(Reason.PRICE_OUTSIDE_BAND, text)
        if sign < 0 and price < self.minimum:
            text = f"the lowest {self.unit} for this side today is {price_text(self.minimum)}"
            raise Refusal(Reason.PRICE_OUTSIDE_BAND, text)

    def check_trade(self, price: int) -> None:
        if not self.minimum <= price <= self.maximum:
            raise Refusal(Reason.PRICE_OUTSIDE_BAND, f"today's trades must be at a {self.unit} from {self}")


def band_around(
    reference: int, width: Decimal, in_yield: bool, tick: int, base: int | None = None, fewest_ticks: int = 0
) -> PriceBand:
    """`width` is in percent of a price, or in basis points of a yield. The edges round inwards to a tick.

    An option's premium can multiply in a day, so its width is a percentage of `base`, its strike. A
    percentage of a few cents is less than a tick, so `fewest_ticks` each way leave such a price room to move.
    """
    margin = max(int(width * (PRICE_SCALE if in_yield else base or reference) / 100), fewest_ticks * tick)
    minimum = -((margin - reference) // tick) * tick
    if base or fewest_ticks:
        minimum = max(minimum, tick)
    return PriceBand(minimum, (reference + margin) // tick * tick, "yield" if in_yield else "price")
