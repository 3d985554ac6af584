"""All the reference data of one venue."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Participant


@dataclass(frozen=True, slots=True)
class Directory:
    markets: dict[str, Market]
    instruments: dict[str, Instrument]
    participants: dict[str, Participant]

    @property
    def zone(self) -> ZoneInfo:
        """The venue's day follows its first market."""
        return next(iter(self.markets.values())).zone
