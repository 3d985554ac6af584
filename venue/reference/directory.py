"""All the reference data of one venue."""

from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Participant
from venue.reference.underlying import Underlying


@dataclass(frozen=True, slots=True)
class Directory:
    markets: dict[str, Market]
    instruments: dict[str, Instrument]
    participants: dict[str, Participant]
    underlyings: dict[str, Underlying] = field(default_factory=dict)

    @property
    def zone(self) -> ZoneInfo:
        """The venue's day follows its first market."""
        return next(iter(self.markets.values())).zone
