"""What is stored about an instrument's trading."""

from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from venue.model.messages import Public
from venue.model.statistics import Statistics


class Close(Struct, array_like=True, frozen=True):
    """A day's last outright trade (SEND Smart 5.4)."""

    day: date
    price: int
    value_date: date  # once this has passed, the trade can no longer be amended


class ListingState(Struct, array_like=True):
    statistics: Statistics = field(default_factory=Statistics)
    reference: int | None = None  # set by supervision, or by the clearing house
    band_width: Decimal | None = None  # set by supervision
    halted: bool = False
    halt_reason: str = ""
    not_admitted: bool = False
    overrides_close: bool = False  # only the first release wrote it, in place of `reference_from`
    period: Statistics = field(default_factory=Statistics)  # where the live statistics cover less than the day
    halted_on: date | None = None
    excluded_from: date | None = None
    last_traded: int | None = None  # of a cleared series that has no official price, for its margin; never shown
    published_from: date | None = None  # the earliest day of a trade that was published late, since the last close
    pre_arranged_volume: int = 0
    reference_from: date | None = None  # a close of this day or a later one takes the place of `reference`
    closes: list[Close] = field(default_factory=list)  # oldest first, back to one that can no longer change
    closed_at: int = 0  # the closes count what was public at this time
    settles_from: date | None = None  # the later of its issue and its admission, as its trades last knew them

    def reference_on(self, today: date) -> int | None:
        """The last close before today, unless a reference has been set since."""
        close = next((each for each in reversed(self.closes) if each.day < today), None)
        if close is None or (self.reference is not None and close.day < (self.reference_from or date.max)):
            return self.reference
        return close.price

    @property
    def volume(self) -> int:
        """Of the day, with the trades that set no price (MEFF Exchange 10.2 D)."""
        return self.statistics.volume + self.pre_arranged_volume


class ListingChanged(Public):
    symbol: str
