"""The one object through which the gateway reads the venue."""

from datetime import date
from zoneinfo import ZoneInfo

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.queries.clearing.root import ClearingQueries
from venue.queries.firms import FirmQueries
from venue.queries.instruments import InstrumentQueries
from venue.reference.directory import Directory
from venue.trading.modes import Trading


class Queries:
    def __init__(self, context: VenueContext, trading: Trading, clearing: ClearingHouse | None) -> None:
        self._context = context
        self._clock = context.clock
        self.instruments = InstrumentQueries(context.listings)
        self.firms = FirmQueries(context.firms)
        self.clearing = None if clearing is None else ClearingQueries(context, clearing)

    def clearing_house(self) -> ClearingQueries:
        """The same as `clearing`, but it refuses where there is none."""
        if self.clearing is None:
            raise Refusal(Reason.UNSUPPORTED, "no market of this venue has a central counterparty")
        return self.clearing

    @property
    def now(self) -> int:
        return self._clock.now

    @property
    def today(self) -> date:
        return self._clock.today

    @property
    def zone(self) -> ZoneInfo:
        return self._clock.zone

    @property
    def directory(self) -> Directory:
        return self._context.directory
